"""The made-up studies of `shared/data/studies`, each of which once gave a wrong result in silence."""

import shutil
import subprocess
import sys

import numpy as np
import pytest

from mien import load
from mien.media.pictures import PictureSink, write_image
from tests.app.footage import film, pictures
from tests.cli.tables import rows, takes


@pytest.fixture
def copy_of(shared, tmp_path, monkeypatch):
    def copy(name):
        shutil.copytree(shared / "studies" / name, tmp_path / name, copy_function=shutil.copyfile)
        for folder in (tmp_path / name, *(tmp_path / name).rglob("*/")):
            folder.chmod(0o755)
        monkeypatch.chdir(tmp_path / name)
        return tmp_path / name

    return copy


def test_resuming_never_returns_another_run_s_numbers(cli, copy_of):
    top = copy_of("resume")

    def jaw(*flags):
        assert cli("summary", "study", "-o", "out", "--no-review", *flags).code == 0
        return takes(top / "out", "AU26_mean")

    first = jaw()
    assert jaw("--rest", "open-mouth.png") != first == jaw()
    shutil.copy("open-mouth.png", "study/p01/neutral.png")
    with_photo = jaw()
    (top / "study/p01/neutral.png").unlink()
    assert with_photo != first == jaw()


def test_tracking_resumes_only_its_own_flags_and_version(cli, tmp_path, monkeypatch):
    film(tmp_path / "in/a.mp4", rest=4, smile=4)

    def track(*flags):
        outcome = cli("track", tmp_path / "in", "-o", tmp_path / "out", *flags)
        return "Already done" in outcome.out, (tmp_path / "out/a.csv").read_bytes()

    (_, plain), (_, smooth) = track(), track("--smooth")
    assert plain != smooth and track() == (False, plain) and track() == (True, plain)
    monkeypatch.setattr("mien.offline.bulk.ledger.__version__", "9.0")
    assert track() == (False, plain)


def test_a_video_of_the_same_name_does_not_replace_a_session(cli, copy_of):
    top = copy_of("same-name")
    assert cli("track", "day1", "-o", "out", "--format", "mien").code == 0
    before = (top / "out/rec.mien").read_bytes()
    outcome = cli("track", "day2", "-o", "out", "--format", "mien")
    assert outcome.code == 1 and "another video" in outcome.err
    assert (top / "out/rec.mien").read_bytes() == before


def test_a_stale_session_does_not_hide_the_video_beside_it(cli, copy_of):
    top = copy_of("stale-twin")
    assert "the video is tracked in its place" in cli("summary", "study", "-o", "out").err
    assert np.array_equal(
        load(top / "out/sessions/p01/talk.mien").channels, load("study/p01/talk.mp4").channels
    )


@pytest.mark.parametrize(
    ("table", "column", "expected"),
    [
        ("crossover.csv", "condition", ["drug", "b", "a", "drug", "a", "b"]),
        ("one-row.csv", "condition", ["a", "b"] * 3),
        ("full.csv", "group", ["x", "x", "y", "y", "", ""]),
    ],
)
def test_a_row_with_a_person_and_a_take_means_that_person_s_take(cli, copy_of, table, column, expected):
    top = copy_of("tables")
    assert cli("summary", "study", "-o", "out", "--table", table).code == 0
    assert list(takes(top / "out", "person").values()) == ["p01", "p01", "p02", "p02", "p03", "p03"]
    assert list(takes(top / "out", column).values()) == expected


def test_a_missing_group_is_no_group(cli, copy_of):
    top = copy_of("tables")
    assert (
        "the group is missing (n/a)"
        in cli("summary", "study", "-o", "out", "--table", "participants-na.tsv").err
    )
    assert "" in (groups := set(takes(top / "out", "group").values())) and "n/a" not in groups


@pytest.mark.parametrize(
    ("words", "first", "second", "warning"),
    [
        ("bids_events.tsv", "go@2 stop@5", "go@2 stop@5", "missing (n/a), so these are left out: line 4"),
        ("ms_thousands.csv", "rose@2 lemon@5", "rose@2 lemon@5", ""),
        ("ms_thousands_de.csv", "rose@2 lemon@5", "rose@2 lemon@5", ""),
        ("eprime_ms_nozero.txt --time-unit ms", "sad@2 happy@5", "sad@2 happy@5", ""),
        ("psychopy.csv", "happy@2.01 sad@5.01", "", "no event for 2 recordings"),
        ("psychopy.csv --onset thisRow.t --event-column stimulus", "event@0.01 a.png@2 b.png@5", "", ""),
        ("eprime.txt", "happy@2 sad@5", "", ""),
        ("elan_tab.txt", "rose@2 lemon@5", "rose@2 lemon@5", ""),
        ("elan_columns.txt", "rose@2 lemon@5", "rose@2 lemon@5", ""),
        ("fill.csv", "rose@2 lemon@5", "rose@3 lemon@6", "that of the row above"),
        ("Aa.csv", "A@2 a@5", "A@2 a@5", ""),
    ],
)
def test_events_as_programs_write_them(cli, copy_of, words, first, second, warning):
    top = copy_of("events")
    outcome = cli("summary", "study", "-o", "out", "--no-review", "--events", *words.split())
    assert outcome.code == 0 and warning in outcome.err
    trials = rows(top / "out/tables/trials.csv")
    found = [
        " ".join(f"{row['event']}@{float(row['time']):g}" for row in trials if row["recording"] == name)
        for name in ("p01/sweet", "p02/sweet")
    ]
    assert found == [first, second]


def test_milliseconds_that_pass_for_seconds_are_an_error(cli, copy_of):
    top = copy_of("events")
    (top / "zero.csv").write_text("time\n0\n2000\n5000\n")
    for table in ("eprime_ms_nozero.txt", "zero.csv"):
        outcome = cli("summary", "study", "-o", "out", "--events", table)
        assert outcome.code == 1 and f"{table}: " in outcome.err and "milliseconds" in outcome.err


@pytest.mark.parametrize("pattern", ["{person}/{face}.jpg", "{face}/{person}.jpg", "{person}_{face}.jpg"])
def test_photos_are_conditions_and_no_video(cli, shared, tmp_path, pattern):
    smiles = sorted((shared / "photos/smile").iterdir())[:4]
    for number, smile in enumerate(smiles):
        for face in ("neutral", "smile"):
            (path := tmp_path / "in" / pattern.format(person=f"p0{number}", face=face)).parent.mkdir(
                parents=True, exist_ok=True
            )
            shutil.copyfile(shared / "photos" / face / smile.name, path)
    outcome = cli("summary", tmp_path / "in", "-o", tmp_path / "out")
    assert "these photos are their people's rest" in outcome.err
    people = rows(tmp_path / "out/tables/people.csv")
    calm, smiling = (
        [float(row["AU12"]) for row in people if row["condition"] == face] for face in ("neutral", "smile")
    )
    alone = [load(smile, rest=shared / "photos/neutral" / smile.name).channel("AU12")[0] for smile in smiles]
    assert (
        max(calm) < 0.02 and len(calm) == 4 and smiling == pytest.approx(alone, abs=1e-4) and max(alone) > 0.5
    )
    assert {row["blinks_per_minute"] for row in people} == {""}


def test_a_table_or_a_layout_makes_numbered_pictures_photos(cli, tmp_path):
    for number, face in enumerate(("rest", "smile", "open")):
        write_image(tmp_path / f"in/joy/{number}.png", pictures()[face])
    (table := tmp_path / "t.csv").write_text("photo,person\n0.png,a\n1.png,b\n2.png,c\n")
    for flags, count in (((), 1), (("--table", table), 3), (("--layout", "condition/person"), 3)):
        outcome = cli("summary", tmp_path / "in", "-o", tmp_path / "out", *flags)
        assert len(takes(tmp_path / "out", "person")) == count
        assert ("are a video's frames" in outcome.out) == (count == 1)


def test_a_removed_participant_leaves_nothing_behind(cli, tmp_path):
    study, out = tmp_path / "in", tmp_path / "out"
    for person in ("annabel", "zacharias"):
        film(study / person / "neutral.mp4", rest=3)
        film(study / person / "joy.mp4", smile=3)
    assert cli("summary", study, "-o", out, "--video").code == 0
    (mine := out / "frames/my notes.csv").write_text("mine")
    shutil.rmtree(study / "zacharias")
    assert cli("summary", study, "-o", out).code == 0
    for path in out.rglob("*"):
        assert "zacharias" not in path.name and (path.is_dir() or b"zacharias" not in path.read_bytes())
    assert mine.exists() and (out / "videos/annabel/joy.mp4").exists()
    cli("summary", study, "-o", out, "--smooth", "--no-review")
    assert not [
        name for name in ("videos", "review.html") if (out / name).exists()
    ]  # they showed other numbers


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a process's file size")
@pytest.mark.parametrize(
    ("name", "has_face", "blamed"),
    # Only the measures of a face wait in the temporary folder, so with no face the output fails first.
    [("take.csv", False, "take.csv"), ("take.mien", False, "take.mien"), ("take.csv", True, "set TMPDIR")],
)
def test_a_full_disk_is_not_blamed_on_the_input(tmp_path, name, has_face, blamed):
    with PictureSink(tmp_path / "input.mp4", 10) as sink:
        for _ in range(30):
            sink.write(pictures()["rest"] * has_face)
    limited = "import resource as r, mien.__main__ as m; r.setrlimit(r.RLIMIT_FSIZE, (2000, 2000)); m.main()"
    command = [sys.executable, "-B", "-c", limited, "track", "input.mp4", "-o", name]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    message = done.stderr.splitlines()[-1]
    assert done.returncode == 1 and blamed in message and "input.mp4:" not in message
