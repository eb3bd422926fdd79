import re
import shutil

import cv2
import numpy as np
import pytest

from mien import FaceState, load, open_frames
from mien.capture import read_image
from mien.media.pictures import write_image
from mien.sessions import Session, save
from tests.app.footage import film, pictures, session
from tests.cli.props import film_couple, odd_profile
from tests.cli.tables import rows, takes
from tests.conftest import uses_dask
from tools.synthetic.studies import LATENCY, write_study

EVENTS = (1.03, 4.51, 8.2)


def peak(output, unit):
    (value,) = takes(output, f"{unit}_peak").values()
    return float(value)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made-up") / "study"
    write_study(folder, 10, 12, events=EVENTS)
    (folder / "events.csv").write_text("onset,event\n" + "".join(f"{time},tone\n" for time in EVENTS))
    return folder


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_a_smaller_smile_and_a_response_are_found(cli, study, out):
    outcome = cli("summary", study, "-o", out, "--events", study / "events.csv")
    assert (outcome.code, outcome.err.count("warning")) == (0, 0)
    passed = [row for row in rows(out / "tables/tests.csv") if float(row["p_holm"]) <= 0.05]
    (smile,) = (row for row in passed if row["measure"].startswith("AU"))
    assert [smile[key] for key in ("measure", "a", "b", "people_b")] == ["AU12", "controls", "patients", "10"]
    assert float(smile["difference"]) / float(smile["mean_a"]) == pytest.approx(-0.3, abs=0.07)
    responses = [row for row in rows(out / "tables/responses.csv") if row["measure"] == "AU04"]
    assert [float(row["peak_time"]) for row in responses] == pytest.approx([LATENCY] * 2, abs=0.021)
    assert all(float(row["low"]) < 0.4 < float(row["high"]) for row in responses)
    page = (out / "report.html").read_text("utf-8")
    for text in (outcome.out, re.sub("</?b>", "", page)):
        assert "AU12 lip corner puller is lower for patients than for controls" in text
        assert re.search(r"AU4 brow lowerer rises .* at 400 ms", text)
    assert {source[:5] for source in re.findall(r'(?:src|href)="([^#].*?)"', page)} == {"data:"}
    frames = rows(out / "frames/patients/p11/film.csv")
    assert np.mean([float(row["AU12"]) for row in frames]) == pytest.approx(
        float(takes(out, "AU12_mean")["patients/p11/film"]), abs=1e-4
    )


def test_a_comparison_sets_the_sign_and_a_window_the_span(cli, study, out):
    events = study / "events.csv"
    cli(
        "summary",
        study,
        "-o",
        out,
        "--events",
        events,
        "--compare",
        "Patients",
        "controls",
        "--window",
        0.1,
        0.6,
    )
    assert {row["b"] for row in rows(out / "tables/tests.csv")} == {"controls"}
    times = [float(row["time"]) for row in rows(out / "tables/curves.csv")]
    assert (min(times), max(times)) == (-0.1, 0.6)
    outcome = cli("summary", study, "-o", out, "--layout", "condition/person/take", "-j", 2)
    assert set(takes(out, "condition").values()) == {"controls", "patients"}
    assert "1 file (events.csv): not read" in outcome.err
    assert not (out / "tables/curves.csv").exists() and not list(out.glob("figures/curves*"))


def test_a_table_says_who_is_who_and_its_text_stays_text(cli, tmp_path, out):
    for name in "abc":
        session(tmp_path / f"in/{name}.mien", rest=5, smile=5)
    (table := tmp_path / "t.csv").write_text(
        "File;Subject;Group\na.mien;=1+1;<i>\nin/B;笑;<I>\nz;9;x\n", "utf-16"
    )
    outcome = cli("summary", tmp_path / "in", "-o", out, "--table", table)
    assert takes(out, "person") == {"a": "'=1+1", "b": "笑", "c": "c"}
    assert takes(out, "group") == {"a": "<i>", "b": "<i>", "c": ""}
    assert [row["condition"] for row in rows(out / "tables/takes.csv")] == ["rest", "smile"] * 3
    assert {row["event"] for row in rows(out / "tables/curves.csv")} == {"rest", "smile"}
    assert "z on line 4" in outcome.err and "none is given for 1 recording: c" in outcome.err
    assert "<i>" not in (out / "report.html").read_text("utf-8")


def test_videos_are_tracked_once_and_a_bad_one_stops_nothing(cli, tmp_path):
    study, out = tmp_path / "study", tmp_path / "study/out"
    film(study / "ann/joy.mp4", rest=4, smile=6)
    film(study / "ann/calm.mp4", rest=6)
    (study / "ann/torn.mp4").write_text("no video")
    for name in ("open", "smile"):
        write_image(study / f"ann/{name}.png", pictures()[name])
    first = cli("summary", study, "-o", out)
    assert first.code == 1 and "2 tracked" in first.out and "torn.mp4: is not a video" in first.err
    joy = takes(out, "joy_mean")
    assert float(joy["ann/joy"]) > 0.4 and float(joy["ann/calm"]) < 0.05
    assert "ann/torn" in (out / "report.html").read_text("utf-8")
    (study / "ann/torn.mp4").unlink()
    assert "0 tracked, 2 already done" in cli("summary", study, "-o", out).out
    assert takes(out, "joy_mean") == joy
    assert "2 tracked" in cli("summary", study, "-o", out, "--overwrite").out
    cli("summary", study, "-o", tmp_path / "other")
    assert takes(tmp_path / "other", "joy_mean") == joy  # the first summary's files are no recordings


@uses_dask
def test_a_cluster_tracks_and_summarises(cli, tmp_path, out, monkeypatch):
    from distributed import LocalCluster

    monkeypatch.chdir(tmp_path)
    film(tmp_path / "in/a.mp4", rest=3, open=3)
    local = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    }
    with LocalCluster(n_workers=1, threads_per_worker=1, processes=False, protocol="tcp", **local) as cluster:
        assert cli("summary", "in", "-o", "out", "--scheduler", cluster.scheduler_address).code == 0
        assert cluster.scheduler.n_tasks == 3  # tracking, the digest and the portraits
    assert peak(out, "AU26") > 0.4


def test_rest_comes_from_the_flag_or_the_table(cli, tmp_path, out):
    video = film(tmp_path / "a.mp4", smile=5, rest=5)
    write_image(photo := tmp_path / "photos/smile.png", pictures()["smile"])
    (table := tmp_path / "t.csv").write_text("take,rest\na,photos/smile.png\n")
    cli("summary", video, "-o", out, "--rest", 0.8)
    by_flag = load(out / "sessions/a.mien").channels
    cli("summary", video, "-o", out, "--rest", 0.8, "--table", table)
    by_table = load(out / "sessions/a.mien").channels
    assert np.array_equal(by_flag, load(video, rest=0.8).channels)
    assert np.array_equal(by_table, load(video, rest=photo).channels)
    assert np.abs(by_flag - by_table).max() > 0.1


def test_a_person_s_neutral_video_or_photo_is_the_rest_of_all_their_videos(cli, tmp_path, out):
    for person in ("ann", "bob", "eve"):
        film(tmp_path / f"in/{person}/joy.mp4", smile=4)
    film(tmp_path / "in/ann/Neutral-1.mp4", open=2, rest=3)
    write_image(photo := tmp_path / "in/bob/rest.png", pictures()["rest"])
    outcome = cli("summary", tmp_path / "in", "-o", out)
    assert "eve: no neutral photo or video" in outcome.err
    assert "passed over" not in outcome.err
    for person, rest in (("ann", tmp_path / "in/ann/Neutral-1.mp4"), ("bob", photo)):
        expected = load(tmp_path / f"in/{person}/joy.mp4", rest=rest)
        assert np.array_equal(load(out / f"sessions/{person}/joy.mien").channels, expected.channels)
        assert float(takes(out, "AU12_mean")[f"{person}/joy"]) > 0.6
    assert np.abs(read_image(out / "rest/ann/Neutral-1.png") - pictures()["rest"].astype(int)).mean() < 3
    assert "0 tracked, 4 already done" in cli("summary", tmp_path / "in", "-o", out).out


def test_a_neutral_folder_of_pictures_is_a_rest_too(cli, tmp_path, out):
    film(tmp_path / "in/ann/joy.mp4", smile=4)
    for number in range(3):
        write_image(tmp_path / f"in/ann/neutral/{number}.png", pictures()["rest"])
    assert cli("summary", tmp_path / "in", "-o", out).code == 0
    expected = load(tmp_path / "in/ann/joy.mp4", rest=tmp_path / "in/ann/neutral")
    assert np.array_equal(load(out / "sessions/ann/joy.mien").channels, expected.channels)


def test_the_tracking_flags_reach_the_tracker(cli, tmp_path, out):
    couple = film_couple(tmp_path / "couple.mp4")
    cli("summary", couple, "-o", out, "--face", 1)
    assert peak(out, "AU12") > 0.5 > peak(out, "AU26")
    plain = load(out / "sessions/couple.mien").channel("mouthSmileLeft")
    cli("summary", couple, "-o", out, "--face", 1, "--smooth")
    assert np.abs(load(out / "sessions/couple.mien").channel("mouthSmileLeft") - plain).max() > 0.01
    for number, face in enumerate(["rest"] * 3 + ["open"] * 3):
        write_image(tmp_path / f"turned/{number}.png", cv2.rotate(pictures()[face], cv2.ROTATE_180))
    cli(
        "summary",
        tmp_path / "turned",
        "-o",
        out,
        "--rotate",
        180,
        "--fps",
        5,
        "--profile",
        odd_profile(tmp_path),
    )
    (row,) = rows(out / "tables/takes.csv")
    assert abs(float(row["roll_mean"])) < 5 and float(row["seconds"]) == 1.2 and float(row["AU01_peak"]) > 0.5


def test_the_video_has_the_face_beside_its_curves(cli, tmp_path, out):
    film(tmp_path / "in/filmed.mp4", rest=3, smile=5)
    session(tmp_path / "in/played.mien", rest=3, smile=5)
    shutil.copy(tmp_path / "in/played.mien", tmp_path / "in/both.mien")
    shutil.copy(tmp_path / "in/filmed.mp4", tmp_path / "in/both.mp4")
    assert cli("summary", tmp_path / "in", "-o", out, "--video").code == 0
    for name, own_footage in (("filmed", True), ("played", False), ("both", True)):
        with open_frames(out / f"videos/{name}.mp4") as frames:
            first, *others, last = (frame.image.astype(int) for frame in frames)
        side = len(first)
        face = cv2.resize(last[:, :side].astype(np.uint8), (240, 240), interpolation=cv2.INTER_AREA)
        assert len(others) == 6 and (np.abs(face.astype(int) - pictures()["smile"]).mean() < 5) == own_footage
        orange = [np.count_nonzero(one[:, side:, 2] > one[:, side:, 0] + 60) for one in (first, last)]
        assert orange[1] > orange[0] + 30


def test_what_is_not_measured_stays_an_empty_cell(cli, tmp_path, out):
    (take := tmp_path / "of.csv").write_text(
        "frame,timestamp,success,AU12_r\n1,0,1,2.5\n2,0.1,1,5\n3,0.2,0,0\n"
    )
    assert cli("summary", take, "-o", out).code == 0
    frames, (row,) = rows(out / "frames/of.csv"), rows(out / "tables/takes.csv")
    assert [(one["AU12"], one["AU09"], one["joy"]) for one in frames] == [
        ("0.5000", "", ""),
        ("1.0000", "", ""),
        ("", "", ""),
    ]
    assert [row[key] for key in ("AU12_mean", "AU09_mean", "AU09_present", "blinks")] == [
        "0.750000",
        "",
        "",
        "",
    ]


def test_a_study_with_no_face_still_has_a_report(cli, tmp_path, out):
    save(
        take := tmp_path / "none.mien", Session.from_states(FaceState(n / 10, found=False) for n in range(5))
    )
    assert "in no mean or test" in cli("summary", take, "-o", out).err
    assert takes(out, "tracked") == {"none": "0.000000"} and (out / "report.html").is_file()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("nowhere -o out", "nowhere: no such file"),
        ("empty -o out", "empty: holds no video"),
        ("in -o in", "is also an input"),
        ("in -o mine", "already holds report.html"),
        ("in -o mine/report.html", "is a file"),
        ("in -o out --events out/tables/e.csv", "lies where the summary writes"),
        ("in -o out --layout persons", "Did you mean person?"),
        ("in -o out --window 1 0", "--window takes"),
        ("in -o out --compare rest grin", "called 'grin'; there are rest, smile"),
        ("in -o out --compare rest rest", "are not two groups"),
    ],
)
def test_refusals(cli, tmp_path, monkeypatch, words, message):
    monkeypatch.chdir(tmp_path)
    session(tmp_path / "in/a.mien", rest=3, smile=3)
    for name in ("empty", "mine"):
        (tmp_path / name).mkdir()
    (tmp_path / "mine/report.html").write_text("mine")
    outcome = cli("summary", *words.split())
    assert outcome.code == 1 and message in outcome.err
    assert (tmp_path / "mine/report.html").read_text() == "mine"
