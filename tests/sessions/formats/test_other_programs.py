"""Tables as other programs and people's own scripts write them."""

import numpy as np
import pandas as pd
import pytest

from mien import CHANNELS, FaceState, Gaze, MienError, Pose
from mien.sessions import Session, load, save


@pytest.fixture
def odd(shared):
    return shared / "odd-files"


@pytest.fixture
def read(tmp_path):
    def written(text, **options):
        (tmp_path / "a.csv").write_text(text, "utf-8")
        return load(tmp_path / "a.csv", **options)

    return written


@pytest.mark.parametrize(
    ("name", "rows", "seconds", "warning"),
    [
        ("mp-frame-timestamp.csv", 12, 1.1, ""),
        ("mp-timestamp.csv", 12, 1.1, ""),
        ("mp-time-s.csv", 12, 1.1, ""),
        ("mp-time-ms.csv", 12, 0.363, "read as milliseconds"),
        ("mp-frame-neutral.csv", 12, 11 / 30, "passed over columns: _neutral"),
        ("of-no-timestamp.csv", 12, 110 / 30, "taken at 30 a second"),
        ("ll-df2997.csv", 200, 6.640, ""),
        ("ll-cut.csv", 99, 98 / 60, "line 101: the last row is cut off"),
    ],
)
def test_real_tables_have_their_times(odd, caplog, name, rows, seconds, warning):
    take = load(odd / name)
    assert take.times == pytest.approx(np.linspace(0, seconds, rows), abs=4e-3)
    assert take.channel_names == CHANNELS
    assert take.found.all()
    assert caplog.text.count(warning) == 1 if warning else not caplog.text


@pytest.mark.parametrize(
    ("heading", "stamps"),
    [
        ("timestamp_ms", ("0", "500", "1000")),
        ("Time [\u00b5s]", ("0", "500000", "1000000")),
        ("seconds", ("0", "0.5", "1")),
        ("t", ("0:00", "0:00.5", "00:00:01")),
        ("timestamp", ("1700000000000", "1700000000500", "1700000001000")),
        ("timestamp", ("1700000000.25", "1700000000.75", "1700000001.25")),
        ("Frame Number", ("0", "15", "30")),
        ("# time", ("0", "0.5", "1")),
    ],
)
def test_clocks_under_any_heading(read, heading, stamps):
    take = read(
        "\n".join(f"{first},{rest}" for first, rest in [(heading, "jawOpen"), *((s, 1) for s in stamps)])
    )
    assert take.times == pytest.approx([0, 0.5, 1], abs=1e-6)


def test_a_slow_take_of_our_own_stays_in_seconds(tmp_path, caplog):
    save(tmp_path / "a.csv", Session.from_states(FaceState(10.0 * n) for n in range(3)))
    assert load(tmp_path / "a.csv").times.tolist() == [0, 10, 20]
    assert not caplog.text


def test_columns_that_are_not_read_are_named(read, caplog):
    rows = [f"{n},2024-01-01 10:00,0.5,,7,0.25,0.1" for n in range(2)]
    take = read("\n".join(["frame,timestamp,jawOpen,tongueOut,age,smirk,jaw_open", *rows]))
    assert (take.channel("jawOpen").tolist(), take.channel_names[52:]) == ([0.5, 0.5], ("smirk",))
    assert "passed over columns: timestamp, tongueOut, age, jaw_open" in caplog.text


@pytest.mark.parametrize("blank", ["", "nan", "NA", "None"])
@pytest.mark.parametrize("header", ["frame,jawOpen,eyeBlinkLeft", "frame,AU12_r,pose_Rx", "frame,AU12,Yaw"])
def test_blank_cells_are_no_face(read, header, blank):
    take = read(f"{header}\n0,{blank},{blank}\n1,0.1,0.2\n2,0.1,{blank}\n3,0.5,0.3\n4,{blank},{blank}\n")
    assert take.found.tolist() == [False, True, False, True, False]


def test_one_bad_time_does_not_hand_the_clock_to_the_frames(read):
    take = read("frame,timestamp,jawOpen\n0,0,1\n1,0.1,1\n2,,\n3,0.3,1")
    assert take.times == pytest.approx([0, 0.1, 0.2, 0.3])
    assert take.found.tolist() == [True, True, False, True]
    with pytest.raises(MienError, match="line 2: timestamp must be a finite number"):
        read("frame,timestamp,jawOpen\n0,#DIV/0!,1\n1,0.1,1")


def test_the_real_blank_row(odd):
    assert load(odd / "take-nan.csv").found.tolist() == [True, False, True]


def test_no_face_is_invented_where_only_another_was_seen(odd, tmp_path, cli):
    assert cli("export", odd / "of-multi-gap.csv", "-o", tmp_path / "a.csv", "--fps", 30).code == 0
    assert pd.read_csv(tmp_path / "a.csv").found.tolist() == [1] * 3 + [0] * 6 + [1] * 3
    assert load(odd / "of-multi-gap.csv", face=1).found.tolist() == [True] * 12


@pytest.mark.parametrize(
    "text",
    [
        "frame,jawOpen\n0,1\n1,1\n4,1",
        "frame,timestamp,AU12_r\n1,0,1\n3,0.1,1\n9,0.4,1",
        "time,face_id,jawOpen\n0,0,1\n0.1,0,1\n0.1,1,0\n0.2,1,0\n0.4,0,1",
    ],
)
def test_skipped_frames_have_no_face(read, caplog, text):
    assert read(text).found.tolist() == [True, True, False, False, True]
    assert "frames are missing" in caplog.text


def test_keyframes_far_apart_are_no_gap(read):
    assert read("frame,jawOpen\n0,0\n10,1\n20,0\n90,1").found.tolist() == [True] * 4


def test_rows_numbered_with_a_hash_are_kept_and_comments_named(read, caplog):
    assert len(read("#,time,jawOpen\n#1,0,0\n# a note\n#2,1,1")) == 2
    assert len(read("time,jawOpen\n0,0\n#1,1\n2,0")) == 2
    assert "line 3: rows that start with #" in caplog.text


@pytest.mark.parametrize(
    ("clock", "stamps"),
    [
        (30, ["00:00:59;28", "00:00:59;29", "00:01:00;02"]),
        (30, ["00;09;59;28", "00;09;59;29", "00;10;00;00"]),
        (60, ["00:00:59;58", "00:00:59;59", "00:01:00;04"]),
        (30, ["23:59:59;28", "23:59:59;29", "00:00:00;00"]),
    ],
)
def test_drop_frame_timecode_steps_evenly(read, clock, stamps):
    take = read("\n".join(["My take; day 2", "Timecode,JawOpen", *(f"{stamp},0" for stamp in stamps)]))
    assert take.times == pytest.approx(np.arange(3) * 1.001 / clock)


@pytest.mark.parametrize("kind", ["csv", "livelink", "openface"])
@pytest.mark.parametrize("kept", [1, 14, 90])
def test_a_cut_off_last_row_is_named_and_the_rest_read(tmp_path, read, caplog, kind, kept):
    save(tmp_path / "whole.csv", Session.from_states(FaceState(n / 60) for n in range(4)), file_format=kind)
    *lines, last = (tmp_path / "whole.csv").read_text().splitlines()
    assert len(read("\n".join([*lines, last[:kept]]))) == 3
    assert caplog.text.count("line 5: the last row is cut off") == 1


def test_openface_for_one_picture_has_a_row_for_each_face(read):
    text = "face, confidence, AU12_r\n0, 0.9, 5\n1, 0.8, 1\n"
    first, second = read(text), read(text, face=1)
    assert (first.times.tolist(), first.channel("mouthSmileLeft").tolist()) == ([0], [1])
    assert (second[0].confidence, second[0].channels["mouthSmileLeft"]) == pytest.approx((0.8, 0.2))


def test_openfaces_gaze_from_its_angles_alone(tmp_path):
    glance = Gaze(12, -7).channels("Left") | Gaze(12, -7).channels("Right")
    state = FaceState(0, channels=glance, pose=Pose(20, 10, 5))
    save(tmp_path / "a.csv", Session.from_states([state]), file_format="openface")
    pd.read_csv(tmp_path / "a.csv").filter(regex="frame|pose|angle").to_csv(tmp_path / "b.csv", index=False)
    gaze = load(tmp_path / "b.csv")[0].gaze
    assert (gaze.yaw, gaze.pitch) == pytest.approx((12, -7), abs=0.01)


def test_pyfeats_units_and_pose(odd, caplog):
    take, theirs = load(odd / "py-feat.csv"), pd.read_csv(odd / "py-feat.csv")
    for channel, unit in {"mouthSmileLeft": "AU12", "browInnerUp": "AU01", "eyeBlinkRight": "AU43"}.items():
        assert take.channel(channel) == pytest.approx(theirs[unit].to_numpy(), abs=1e-6)
    assert take.poses[:, :3] == pytest.approx(
        theirs[["Yaw", "Pitch", "Roll"]].to_numpy() * (-1, 1, -1), abs=1
    )
    # The file's own points bear the sign out: toward the right shoulder, the right eye is the lower.
    across, down = (take.landmarks[:, 45] - take.landmarks[:, 36]).T
    assert np.corrcoef(take.poses[:, 2], np.arctan2(-down, across))[0, 1] > 0.7
    assert "AU11, AU24, anger" in caplog.text


def test_pyfeats_faces_count_from_the_widest(read, caplog):
    rows = ["5,50,0.9,0.1,0.2,0,0,0,0", "9,90,0.9,0.7,0.2,0,0,0,0", ",,,,,,,,1", "9,90,0.9,0.8,0.2,0,0,0,2"]
    text = "\n".join(["FaceRectX,FaceRectWidth,FaceScore,AU12,Yaw,X,Y,Z,frame", *rows])
    assert read(text).channel("mouthSmileLeft") == pytest.approx([0.7, 0, 0.8])
    assert read(text, face=1).channel("mouthSmileLeft") == pytest.approx([0.1])
    assert "angles are not read" in caplog.text
    with pytest.raises(MienError, match="no rows with face 2"):
        read(text, face=2)
