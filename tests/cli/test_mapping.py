import shutil
from pathlib import Path

import numpy as np
import pytest

from mien.capture.images import read_image
from mien.media.pictures import write_image
from mien.offline.cloning import read_portrait
from mien.offline.mapping import fit_mapping, load_mapping, save_mapping
from mien.sessions.formats.landmarks import read_landmarks, write_pts
from tests.offline.mapping.faces import pairs
from tests.render.portrait.sitter import head_portrait


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    neutral, smiling = pairs(4)
    for folder, faces in (("neutral", neutral), ("smile", smiling)):
        Path(folder).mkdir()
        for name, face in zip("abcd", faces, strict=True):
            np.savetxt(f"{folder}/{name}.txt", face)
    save_mapping("smile.mapping", fit_mapping(neutral, smiling, name="smile").mapping)
    write_image("wall.png", np.full((200, 200, 3), 128, np.uint8))


def test_fit_reports_plots_and_warns_of_what_it_leaves_out(cli):
    Path("smile/a.txt").rename("smile/A.TXT")
    shutil.copy("smile/b.txt", "smile/alone.txt")
    for folder in ("neutral", "smile"):
        shutil.copy("wall.png", folder)
    outcome = cli("mapping", "fit", "neutral", "smile", "-o", "m", "--name", "$\\bad{$ 笑")
    assert outcome.code == 0
    for part in (
        "4 pairs of 68 points",
        "Variance explained",
        "no change",
        "mean displacement",
        "paper's rule",
    ):
        assert part in outcome.out
    assert "alone.txt" in outcome.err
    assert "wall.png: no face" in outcome.err
    assert load_mapping("m").name == "$\\bad{$ 笑"
    assert read_image("m.png").std() > 10


def test_fit_replaces_a_mapping_and_no_other_file(cli):
    Path("take.mien").write_text("a recording")
    shutil.copy("wall.png", "smile")
    assert "is not a mapping" in cli("mapping", "fit", "neutral", "smile", "-o", "take.mien").err
    outcome = cli("mapping", "fit", "neutral", "smile", "-o", "m", "--plots", "smile/wall.png")
    assert "among the faces" in outcome.err
    assert Path("take.mien").read_text() == "a recording"
    assert cli("mapping", "fit", "neutral", "smile", "-o", "smile.mapping", "--rule", "Paper").code == 0
    assert load_mapping("smile.mapping").rule == "paper"


def test_apply_writes_points_or_a_plot(cli):
    assert (
        cli("mapping", "apply", "smile.mapping", "neutral/a.txt", "-o", "a.pts", "--intensity", 0.5).code == 0
    )
    expected = load_mapping("smile.mapping").apply(read_landmarks("neutral/a.txt"), intensity=0.5)
    assert read_landmarks("a.pts") == pytest.approx(expected, abs=1e-3)
    assert cli("mapping", "apply", "smile.mapping", "neutral/a.txt", "-o", "a.svg").code == 0
    assert "<svg" in Path("a.svg").read_text()


def test_a_warped_photo_smiles_and_is_classified(cli):
    write_image("me.png", head_portrait().image)
    write_pts("me.pts", head_portrait().nodes[:68])
    for face in (["me.png"], ["me.pts", "--photo", "me.png"]):
        assert cli("mapping", "apply", "smile.mapping", *face, "-o", "out.png", "--intensity", 1.5).code == 0
        assert read_portrait("out.png").expression["mouthSmileLeft"] > 0.3
    assert cli("mapping", "classify", "smile.mapping", "me.png", "out.png").out.startswith("smile (intensity")
    assert cli("mapping", "classify", "smile.mapping", "me.png", "me.png").out == "none\n"


def test_classify_takes_folders_and_several_mappings(cli):
    save_mapping("frown.mapping", fit_mapping(*pairs(4, "frown"), name="frown").mapping)
    shutil.copy("neutral/d.txt", "smile")
    lines = cli("mapping", "classify", "frown.mapping", "smile.mapping", "neutral", "smile").out.splitlines()
    assert [line.split(" (")[0] for line in lines] == ["a: smile", "b: smile", "c: smile", "d: none"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("fit neutral others -o m", "no file in neutral has a partner in others"),
        ("fit neutral short -o m", "a.txt: has 40 points, but"),
        ("fit neutral nowhere -o m", "nowhere: no such folder"),
        ("fit neutral smile -o neutral/a.txt", "call the mapping"),
        ("fit neutral smile -o wall.png/m", "cannot be written"),
        ("fit neutral smile -o m --plots m.doc", "m.doc: a chart's name"),
        ("apply smile.mapping wall.png -o x.png", "wall.png: no face was found"),
        ("apply smile.mapping short/a.txt -o x.pts", "a.txt: has 40 points, but the mapping 'smile' has 68"),
        ("apply smile.mapping neutral/a.txt -o x.doc", "x.doc: the name must end in .pts"),
        ("apply smile.mapping neutral/a.txt -o x.pts --intensity 9", "intensity must be from -5 to 5"),
        ("apply smile.mapping neutral/a.txt --photo wall.png -o x.png", "wall.png: no face was found"),
        ("apply neutral/a.txt neutral/a.txt -o x.pts", "a.txt: is not a mapping"),
        ("classify smile.mapping neutral/a.txt short/a.txt", "must share one layout"),
    ],
)
def test_bad_input_gets_a_message(cli, arguments, message):
    for name in ("others/z.txt", "short/a.txt"):
        Path(name).parent.mkdir()
        np.savetxt(name, pairs(1)[0, 0, :40])
    outcome = cli("mapping", *arguments.split())
    assert (outcome.code, message in outcome.err) == (1, True), outcome.err
    assert not [*Path().glob("m*"), *Path().glob("x.*")]
