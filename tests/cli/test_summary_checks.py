"""What lets a reviewer trust a summary: the review page, exclusions, planned tests and human codes."""

import base64
import re

import cv2
import numpy as np
import pympi
import pytest

import mien
from mien import FaceState
from mien.media.pictures import write_image
from mien.sessions import Session, save
from tests.app.footage import film, pictures
from tests.cli.tables import rows
from tools.synthetic.studies import write_study


def smiling(path, amounts, **others):
    """A take at 10 frames a second."""
    states = (
        FaceState(
            at / 10,
            channels={
                "mouthSmileLeft": amount,
                "mouthSmileRight": amount,
                **{name: each[at] for name, each in others.items()},
            },
        )
        for at, amount in enumerate(amounts)
    )
    save(path, Session.from_states(states))


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture
def two_smiles(tmp_path):
    """Ann smiles from 2 to 4 s, and Bob from 5 to 6 s."""
    smiling(tmp_path / "in/ann/talk.mien", [0] * 20 + [0.8] * 20 + [0] * 40)
    smiling(tmp_path / "in/bob/talk.mien", [0] * 50 + [0.6] * 10 + [0] * 20)
    return tmp_path / "in"


def portraits(page):
    found = re.findall(r'src="data:image/jpeg;base64,(.*?)" alt="(.*?)"', page.read_text("utf-8"))
    return {alt: cv2.imdecode(np.frombuffer(base64.b64decode(data), np.uint8), 1) for data, alt in found}


def test_the_review_shows_the_faces_and_the_report_does_not(cli, tmp_path, out):
    film(tmp_path / "in/ann/talk.mp4", rest=4, smile=4, open=4)
    write_image(tmp_path / "in/ann/neutral.png", pictures()["rest"])
    assert "doubtful" not in cli("summary", tmp_path / "in", "-o", out).err
    shown = portraits(out / "review.html")
    for alt, unit in (
        ("Rest", None),
        ("The peak of AU12 lip corner puller", "mouthSmileLeft"),
        ("The peak of AU26 jaw drop", "jawOpen"),
    ):
        with mien.Tracker() as tracker:
            tracker.set_rest(shown["Rest"])
            channels = tracker.process(shown[alt], 0.0).channels
        assert [name for name in ("mouthSmileLeft", "jawOpen") if channels[name] > 0.35] == [unit] * bool(
            unit
        )
    assert not re.search("image/(jpeg|png|webp)", (out / "report.html").read_text("utf-8"))


def test_a_rest_that_grins_is_flagged(cli, tmp_path, out):
    video = film(tmp_path / "talk.mp4", rest=4)
    for face, doubtful in (("smile", True), ("open", True), ("rest", False)):
        write_image(photo := tmp_path / f"{face}.png", pictures()[face])
        cli("summary", video, "-o", out, "--rest", photo, "--no-review")
        assert ("rest is doubtful" in (out / "report.html").read_text("utf-8")) == doubtful


def test_a_large_review_has_pages(cli, tmp_path, out):
    write_study(tmp_path / "in", 21, 1)
    cli("summary", tmp_path / "in", "-o", out)
    pages = [(out / name).read_text("utf-8") for name in ("review.html", "review/page-2.html")]
    assert [page.count("<h3") for page in pages] == [40, 2] and 'href="../review.html"' in pages[1]


def test_a_table_leaves_out_spans(cli, two_smiles, tmp_path, out):
    (table := tmp_path / "t.csv").write_text(
        "take,exclude\nann/talk,1.95 to 2.45; 0:02.5-0:02.95\nann/talk,6.95-end\n"
    )
    cli("summary", two_smiles, "-o", out, "--table", table)
    ann = rows(out / "tables/takes.csv")[0]
    assert [float(ann[key]) for key in ("excluded", "tracked", "AU12_mean")] == pytest.approx(
        [0.25, 1, 0.8 / 6], abs=0.005
    )
    assert sum(row["excluded"] == "1" for row in rows(out / "frames/ann/talk.csv")) == 20
    table.write_text("person,exclude\nbob,all\n")
    cli("summary", two_smiles, "-o", out, "--table", table)
    assert [row["person"] for row in rows(out / "tables/people.csv")] == ["ann"]
    table.write_text("person,exclude\nbob,15-Dec\n")
    assert (
        "t.csv, line 2: `exclude` holds spans" in cli("summary", two_smiles, "-o", out, "--table", table).err
    )


def test_speech_is_marked_and_can_be_left_out_of_the_mouth(cli, tmp_path, out):
    talk = [0.0] * 30 + [0.0, 0.3] * 15 + [0.0] * 30 + [0.3] * 30  # syllables, and then a jaw held open
    smiling(tmp_path / "a.mien", talk, jawOpen=talk, browInnerUp=talk)
    cli("summary", tmp_path / "a.mien", "-o", out, "--without-speech")
    marked = np.flatnonzero([row["speech"] == "1" for row in rows(out / "frames/a.csv")])
    assert (marked[0], marked[-1]) == pytest.approx((30, 60), abs=3) and (np.diff(marked) == 1).all()
    (row,) = rows(out / "tables/takes.csv")
    assert float(row["AU12_mean"]) == pytest.approx(0.1, abs=0.008)
    assert float(row["AU01_mean"]) == pytest.approx(np.mean(talk), abs=0.001)


def test_sides_and_gaze_are_summarised(cli, tmp_path, out):
    state = {"mouthSmileLeft": 0.8, "eyeLookOutLeft": 0.5, "eyeLookInRight": 0.5}
    save(tmp_path / "a.mien", Session.from_states(FaceState(at / 10, channels=state) for at in range(5)))
    cli("summary", tmp_path / "a.mien", "-o", out)
    (row,) = rows(out / "tables/people.csv")
    assert [float(row[key]) for key in ("AU12_left", "AU12_right", "AU12")] == pytest.approx([0.8, 0, 0.4])
    assert float(row["gaze_yaw"]) == pytest.approx(FaceState(0, channels=state).gaze.yaw)


def test_planned_measures_are_the_family_and_the_report_says_how_it_was_made(cli, tmp_path, out):
    write_study(tmp_path / "my study", 8, 8, conditions="ab", events=[2])
    (tmp_path / "e.csv").write_text("time\n2\n")
    outcome = cli(
        "summary",
        tmp_path / "my study",
        "-o",
        out,
        "--events",
        tmp_path / "e.csv",
        "--measures",
        "au4,AU12_left",
    )
    tests, after = rows(out / "tables/tests.csv"), rows(out / "tables/event_tests.csv")
    assert {row["measure"] for row in tests} == {"AU04", "AU12_left"} and {
        row["measure"] for row in after
    } == {"AU04"}
    assert {row["test"] for row in tests} == {"paired", "unpaired", "pooled", "interaction"}
    page = (out / "report.html").read_text("utf-8")
    assert (
        f"{len(tests)} tests of whole takes, and apart from those for {len(after)} tests of changes" in page
    )
    assert re.search(r"t\([\d.]+\) = ", outcome.out)
    assert "mien summary &#34;my study&#34; --output out --events e.csv --measures au4,AU12_left" in page
    assert f"measured with Mien {mien.__version__}" in page and tmp_path.name not in page
    assert "never tested" in cli("summary", tmp_path / "my study", "-o", out, "--measures", "AU10").err


def test_two_people_give_no_g_of_nan(cli, tmp_path, out):
    for person, amount in (("p1", 0.8), ("p2", 0.8001)):
        smiling(tmp_path / f"in/{person}/a.mien", [0] * 5)
        smiling(tmp_path / f"in/{person}/b.mien", [amount] * 5)
    outcome = cli("summary", tmp_path / "in", "-o", out, "--measures", "AU12")
    assert "1 finding" in outcome.out and "nan" not in outcome.out.replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("c.csv", "take,start,end,AU12,AU24\nann/talk,0,2,0,0\nann/talk,2,5,1,1\nann/talk,5,8,0,0\n"),
        (
            "c.csv",
            "Person;Onset (ms);Offset (ms);au "
            "12\nann;0;2.000;no\n;2.000;5.000;D\n;5.000;8.000;0\nbob;0;1;9\n",
        ),
        ("ann.txt", "AU12\t\t00:00:02.000\t2.0\t00:00:05.000\t5.0\t00:00:03.000\t3.0\t\n"),
        ("ann.txt", "AU12\t2000\t5000\t4\n"),
        ("ann_talk_codes.txt", "FACS\tann\t2.0\t5.0\t3.0\tR12D+24\n"),
        ("c.txt", "Begin Time - msec\tEnd Time - msec\tAU12\tFile\n2000\t5000\t12C\tann/talk.eaf\n"),
    ],
)
def test_codes_in_every_form(cli, two_smiles, tmp_path, out, name, text):
    (tmp_path / name).write_text(text)
    outcome = cli("summary", two_smiles, "-o", out, "--no-review", "--codes", tmp_path / name)
    assert outcome.code == 0, outcome.err
    (row,) = rows(out / "tables/agreement.csv")
    found = [float(row[key]) for key in ("f1", "auc", "recall", "observations")]
    assert row["unit"] == "AU12" and found == pytest.approx([0.8, 5 / 6, 2 / 3, 80], abs=1e-5)


def test_codes_for_whole_takes_meet_their_peaks(cli, two_smiles, tmp_path, out):
    (codes := tmp_path / "c.csv").write_text("take,AU12,AU4\nann/talk,4,0\nbob/talk,3,1\n")
    cli("summary", two_smiles, "-o", out, "--codes", codes)
    assert [(row["unit"], row["f1"], row["icc"]) for row in rows(out / "tables/agreement.csv")] == [
        ("AU04", "0.000000", ""),
        ("AU12", "1.000000", "1.000000"),
    ]


def test_an_exported_elan_file_is_corrected_and_read_back(cli, two_smiles, tmp_path, out):
    eaf = tmp_path / "codes/ann/talk.eaf"
    assert cli("export", two_smiles / "ann/talk.mien", "-o", eaf).code == 0
    document = pympi.Elan.Eaf(str(eaf), suppress_version_warning=True)
    assert document.get_annotation_data_for_tier("AU12") == [(2000, 4000, "E")]
    document.add_annotation("AU12", 6000, 7000, "B")
    document.to_file(str(tmp_path / "corrected.eaf"))
    (tmp_path / "corrected.eaf").replace(eaf)
    cli("summary", two_smiles, "-o", out, "--codes", tmp_path / "codes")
    found = {row["unit"]: row for row in rows(out / "tables/agreement.csv")}
    assert (found["AU12"]["f1"], found["AU04"]["coded_present"]) == ("0.800000", "0")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("take,AU12\ntalk,1\n", "could be of ann/talk, bob/talk"),
        ("take,AU12\nann/talk,7\n", "line 2: AU12 holds 0 or 1"),
        ("take,start,end,AU12\nann/talk,3,2,1\n", "line 2: a span needs a start"),
        ("take,frame,AU12\nann/talk,3,1\n", "numbers frames"),
        ("take,AU43\nann/talk,1\n", "no code for a unit that Mien measures"),
        ("take,smile\nann/talk,1\n", "needs a header"),
    ],
)
def test_bad_codes_are_refused(cli, two_smiles, tmp_path, out, text, message):
    (codes := tmp_path / "c.csv").write_text(text)
    outcome = cli("summary", two_smiles, "-o", out, "--codes", codes)
    assert outcome.code == 1 and "c.csv" in outcome.err and message in outcome.err


def test_a_folder_holds_each_take_s_events(cli, two_smiles, tmp_path, out):
    for name, time in (("ann_talk_events.tsv", 1), ("bob_events.csv", 4)):
        (tmp_path / "events").mkdir(exist_ok=True)
        (tmp_path / "events" / name).write_text(f"onset\n{time}\n")
    cli("summary", two_smiles, "-o", out, "--events", tmp_path / "events")
    assert [(row["person"], float(row["time"])) for row in rows(out / "tables/trials.csv")] == [
        ("ann", 1),
        ("bob", 4),
    ]


def test_flags_name_the_events_columns_and_unit(cli, two_smiles, tmp_path, out):
    (tmp_path / "log.csv").write_text("cross.started,face.started,block,picture\n500,1500,first,kitten\n")
    events = "--events", tmp_path / "log.csv", "--onset", "face.started", "--event-column", "picture"
    cli("summary", two_smiles, "-o", out, *events, "--time-unit", "ms")
    assert {(row["event"], float(row["time"])) for row in rows(out / "tables/trials.csv")} == {
        ("kitten", 1.5)
    }
