import base64
import csv
import io
import json
import re
import shutil
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from mien.errors import MienError
from mien.face import CHANNELS
from mien.face.mpeg4 import fap_named
from mien.media.pictures import PictureSink, write_image
from mien.offline.fitting import fit_picture
from mien.sessions import load
from mien.sessions.formats.fap import read_fap
from mien.tracking.landmarker.landmarker import Landmarker
from tests.app.footage import pictures
from tests.conftest import unavailable
from tools.synthetic.takes import perform, rise, write_study, write_take

SAMPLE = Path(__file__).parent / "samples/summary-1.json"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def no_opengl(monkeypatch):
    def refuse():
        raise MienError("Drawing needs OpenGL 3.3.")

    monkeypatch.setattr("mien.render.offscreen.headless_context", refuse)


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def assert_holds(found, stored):
    """Later versions may add keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(found[key], value)
    elif isinstance(stored, list):
        for pair in zip(found, stored, strict=True):
            assert_holds(*pair)
    else:
        assert type(found) is type(stored)


def test_a_whole_report_with_no_opengl(cli, tmp_path, no_opengl):
    takes, out = tmp_path / "takes", tmp_path / "takes/report"
    write_study(takes, 20, ["smile", "surprise"], frames=(4, 8))
    write_take(takes / "smile/odd", perform("anger", 2 * rise(5), np.random.default_rng(0)))
    arguments = ("stats", takes, "-o", out, "--trim", "sequence", "--compare", "smile", "surprise")
    assert cli(*arguments, "--resamples", 50).code == 0

    found = summary(out)
    assert_holds(found, json.loads(SAMPLE.read_text()))
    smile = found["expressions"]["smile"]
    assert (smile["takes"], smile["trimmed"]) == (11, ["odd"])
    assert (
        smile["variance"] == smile["by_trim"]["sequence"]["variance"] < smile["by_trim"]["none"]["variance"]
    )
    page = Page(out / "report.html")
    assert "The avatar is not shown: it needs OpenGL" in page.text
    assert all(f"{smile['by_trim'][trim]['mad']:.3f}" in page.text for trim in smile["by_trim"])
    assert all(address.startswith(("data:", "#")) for address in page.addresses)
    assert str(tmp_path) not in page.text
    assert {"distances.svg", "smile-ellipses.pdf"} <= {path.name for path in (out / "figures").iterdir()}
    rows = list(csv.DictReader((out / "tables/dispersion.csv").read_text().splitlines()))
    assert len(rows) == 2 * 4 * 3
    assert load(out / "smile.fap")[-1].channels["mouthSmileLeft"] > 0.5
    assert load(out / "surprise.fap")[-1].channels["jawOpen"] > 0.3

    # The report now lies among the takes, and is not one.
    assert cli(*arguments, "--resamples", 50).code == 0
    assert summary(out) == found


def test_every_fault_is_named_and_the_rest_is_analysed(cli, tmp_path, no_opengl):
    takes, random = tmp_path / "takes", np.random.default_rng(0)
    write_study(takes, 5, ["smile"], frames=(3, 3))
    write_take(takes / "smile/unknown-layout", perform("smile", rise(3), random)[:, :30])
    write_take(takes / "smile/other-layout", perform("smile", rise(3), random)[:, 17:])
    write_take(takes / "smile/one-frame", perform("smile", rise(1), random))
    write_take(takes / "lonely/only", perform("anger", rise(3), random))
    (takes / "hollow").mkdir()
    (takes / "smile/empty-take").mkdir()
    (takes / "smile/broken.mp4").write_text("not a video")
    (takes / "smile/p0000/001.pts").write_text("n_points: 68\n{\n1 2\n}")
    for number in range(2):
        write_image(takes / f"smile/faceless/{number}.png", np.zeros((64, 64, 3), np.uint8))

    result = cli("stats", takes, "-o", tmp_path / "out", "--resamples", 20)
    assert result.code == 0
    page = Page(tmp_path / "out/report.html")
    for name, cause in {
        "smile/unknown-layout": "30 points",
        "smile/other-layout": "mixed point layouts",
        "smile/one-frame": "one frame",
        "lonely": "only one take",
        "hollow": "empty",
        "smile/empty-take": "empty",
        "smile/broken": "not a video",
        "smile/p0000": "001.pts",
        "smile/faceless": "no face",
    }.items():
        assert any(f" {name}: " in line and cause in line for line in result.err.splitlines()), name
        assert name in page.text
    assert str(tmp_path) not in page.text
    found = summary(tmp_path / "out")["expressions"]
    assert {name: about["takes"] for name, about in found.items()} == {"lonely": 1, "smile": 5}
    assert found["lonely"]["variance"] is None
    assert (tmp_path / "out/lonely.fap").is_file()


def test_names_stay_text(tmp_path, no_opengl):
    from mien.offline.statistics import Settings, Take, analyse, write_report

    names = ["<script>$x_$</script>", "../=\u7b11"]
    faces = [perform("smile", rise(2), np.random.default_rng(seed)) for seed in range(2)]
    takes = [Take(name, "=1+1", face) for name in names for face in faces]
    page = Page(write_report(analyse(takes, Settings(frames=2, resamples=0)), tmp_path / "out"))
    assert "script" not in page.tags
    assert all(name in page.text for name in names)
    assert [path.name for path in tmp_path.iterdir()] == ["out"]
    assert len(list(tmp_path.glob("out/*.fap"))) == 2
    assert ",'=1+1," in (tmp_path / "out/tables/takes.csv").read_text(encoding="utf-8-sig")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["absent", "-o", "out"], "absent: no such folder"),
        (["empty", "-o", "out"], "empty: holds no takes"),
        (["takes", "-o", "takes"], "also the folder of takes"),
        (["takes", "-o", "takes/smile"], "among the takes"),
        (["takes", "-o", "takes/smile/p0000/000.pts"], "is a file"),
        (["takes", "-o", "out", "--alpha", "80"], "0 to 50"),
        (["takes", "-o", "out", "--frames", "1"], "2 to 50"),
        (["takes", "-o", "out", "--person-pattern", "("], "no regular expression"),
    ],
)
def test_refusals(cli, tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    write_study(tmp_path / "takes", 1, ["smile"], frames=(2, 2))
    (tmp_path / "empty").mkdir()
    result = cli("stats", *arguments)
    assert result.code == 1
    assert words in result.err
    assert not (tmp_path / "out").exists()


def test_a_smaller_smile_is_shown_with_its_place_and_direction(cli, tmp_path):
    takes, out, random = tmp_path / "takes", tmp_path / "out", np.random.default_rng(0)
    groups = {"controls": 1, "pa/tients": 0.7}
    people = [(f"{group[0]}{number}", group) for group in groups for number in range(30)]
    for person, group in people:
        write_take(takes / "smile" / person, perform("smile", rise(2) * groups[group], random))
    (takes / "takes.csv").write_text("take,group\n" + "".join(f"{name},{group}\n" for name, group in people))
    result = cli("stats", takes, "-o", out, "--frames", 2, "--resamples", 199)
    assert re.search(
        r"mouth corner moves (up|outward) \d.\d mm less in pa/tients than in controls", result.out
    )

    found = summary(out)
    corners = [row for row in found["places"] if row["node"].startswith("mouth_corner")]
    assert {(row["node"][13:], row["direction"], row["difference_mm"] > 0) for row in corners} == {
        ("left", "less outward", False),
        ("right", "less outward", True),
        ("left", "less up", False),
        ("right", "less up", False),
    }
    assert not any(row["node"].startswith(("brow", "eye", "ear")) for row in found["places"])
    files = [about["fap"] for about in found["expressions"]["smile"]["groups"].values()]
    assert files == ["groups/smile/controls.fap", "groups/smile/pa_tients.fap"]
    lifts = [read_fap(out / file).values[-1, fap_named("raise_l_cornerlip_o").index] for file in files]
    assert lifts[1] / lifts[0] == pytest.approx(0.7, abs=0.1)
    page = Page(out / "report.html")
    assert "Where pa/tients and controls differ: smile" in page.text
    assert (out / "figures/difference-1.pdf").is_file()
    if "no avatar" in result.err:
        unavailable(result.err)
    faces = [
        np.array(Image.open(out / f"figures/smile/{name}.jpg"), int) for name in ("controls", "pa_tients")
    ]
    assert np.abs(faces[0] - faces[1]).max() > 40
    assert "Figure\u00a09" in page.text and len(list(out.glob("figures/smile-trim-*.jpg"))) == 4


def test_videos_and_pictures_are_turned_first(cli, tmp_path):
    faces = [np.rot90(pictures()[name]).copy() for name in ("rest", "rest", "open", "open")]
    with PictureSink(tmp_path / "takes/gape/video.mp4", 10) as sink:
        for number, face in enumerate(faces):
            sink.write(face)
            write_image(tmp_path / f"takes/gape/stills/{number}.png", face)
    for take in ("video", "stills"):  # true points, upright
        write_take(tmp_path / "truth/gape" / take, fit_picture(pictures()["rest"])[None])
    (tmp_path / "truth/gape/stills/000.pts").rename(tmp_path / "truth/gape/stills/0.pts")
    cli("stats", tmp_path / "takes", "-o", tmp_path / "out", "--truth", tmp_path / "truth", "--rotate", 90)
    (row,) = summary(tmp_path / "out")["tracking_error"]
    assert row["frames"] == 2 and row["maximum_px"] < 3


def test_candide_takes_the_wireframe_s_place(cli, shared, tmp_path, no_opengl):
    write_study(tmp_path / "takes", 3, ["smile"], frames=(3, 3))
    candide = shared / "candide/candide3.wfm"
    assert cli("stats", tmp_path / "takes", "-o", tmp_path / "out", "--wireframe", candide).code == 0
    assert summary(tmp_path / "out")["expressions"]["smile"]["nodes"] == 113
    assert load(tmp_path / "out/smile.fap")[-1].channels["mouthSmileLeft"] > 0.5


def test_the_median_of_77_real_smiles_is_a_smile_on_the_avatar(cli, shared, tmp_path):
    for neutral in (shared / "photos/neutral").glob("*.jpg"):
        take = tmp_path / "takes/smile" / neutral.stem
        take.mkdir(parents=True)
        shutil.copy(neutral, take / "0.jpg")
        shutil.copy(shared / "photos/smile" / neutral.name, take / "1.jpg")
    result = cli("stats", tmp_path / "takes", "-o", tmp_path / "out", "--resamples", 0)
    assert summary(tmp_path / "out")["expressions"]["smile"]["takes"] == 77
    channels = load(tmp_path / "out/smile.fap")[-1].channels
    lips_part = {"mouthLowerDownLeft", "mouthLowerDownRight"}  # by 4 mm, as half of these smiles show teeth
    assert set(sorted(set(channels) - lips_part, key=channels.get)[-2:]) == {
        "mouthSmileLeft",
        "mouthSmileRight",
    }
    if "no avatar" in result.err:
        unavailable(result.err)

    # The finder judges the page's own animation.
    (address,) = [one for one in Page(tmp_path / "out/report.html").addresses if "image/webp" in one]
    animation, finder, smiles = (
        Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))),
        Landmarker(),
        [],
    )
    for frame in (animation.n_frames // 2, 0):
        animation.seek(frame)
        (face,) = finder.find(np.array(animation.convert("RGB"))[..., ::-1].copy())
        smiles.append(finder.scores(face)[CHANNELS.index("mouthSmileLeft")])
    assert smiles[1] > smiles[0] + 0.3
