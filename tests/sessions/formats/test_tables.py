"""The three CSV dialects."""

import csv

import numpy as np
import pandas as pd
import pytest

from mien import CHANNELS, FaceState, Gaze, MienError, Pose
from mien.face.wireframe import wireframe
from mien.sessions import Session, load, save
from tests.sessions.takes import performance

AWKWARD = ["smirk", "=1+1", "time", "x_0", "a, b", "\u7b11", "Jaw Open", "take", ":-)", "expression:z", "'=q"]


@pytest.fixture
def take():
    return Session.from_states(performance(taught=["smirk"], faceless=[0, 5]))


def assert_alike(first, second, *, landmarks=True):
    assert first.channel_names == second.channel_names
    assert first.found.tolist() == second.found.tolist()
    assert first.times == pytest.approx(second.times, abs=1e-6)
    assert first.channels == pytest.approx(second.channels, abs=5.1e-5)
    assert first.confidence == pytest.approx(second.confidence, abs=5.1e-5)
    assert first.poses[:, :3] == pytest.approx(second.poses[:, :3], abs=5.1e-4)
    if landmarks:
        assert first.poses[:, 3:] == pytest.approx(second.poses[:, 3:], abs=5.1e-5)
        assert first.landmarks == pytest.approx(second.landmarks, abs=5.1e-3, nan_ok=True)


@pytest.mark.parametrize("landmarks", [False, True])
def test_our_csv_comes_back_with_any_taught_name(tmp_path, landmarks):
    take = Session.from_states(performance(taught=AWKWARD, faceless=[0, 5]))
    save(tmp_path / "a.csv", take, landmarks=landmarks)
    assert_alike(load(tmp_path / "a.csv"), take, landmarks=landmarks)
    header = list(pd.read_csv(tmp_path / "a.csv").columns)
    assert header[:59] == ["frame", "time", "found", "confidence", "yaw", "pitch", "roll", *CHANNELS]
    assert not [name for name in header if name.startswith("=")]


@pytest.mark.parametrize(
    ("encoding", "separator", "change"),
    [
        ("utf-8-sig", ";", lambda rows: [[cell.replace(".", ",") for cell in row] for row in rows]),
        ("utf-8", ",", lambda rows: [[cell.replace(".", ",") for cell in row] for row in rows]),
        ("utf-16", "\t", lambda rows: [["My take"], [], *rows, [""] * 9]),
        (
            "cp1252",
            ",",
            lambda rows: [[cell.upper().replace("SMIRK", "smirk") for cell in rows[0]], *rows[1:]],
        ),
        ("utf-8", ",", lambda rows: [["note", *rows[0]], *(["fine", *row] for row in rows[1:])]),
        (
            "utf-8",
            ",",
            lambda rows: [[*r[:2], {"0": "FALSE", "1": "TRUE"}.get(r[2], r[2]), *r[3:]] for r in rows],
        ),
    ],
)
def test_our_csv_after_a_spreadsheet_saved_it(tmp_path, take, encoding, separator, change):
    save(tmp_path / "a.csv", take, landmarks=True)
    rows = list(csv.reader((tmp_path / "a.csv").read_text().splitlines()))
    with (tmp_path / "b.CSV").open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=separator).writerows(change(rows))
    assert_alike(load(tmp_path / "b.CSV"), take)


def test_a_data_frame_saved_by_pandas_reads_back(tmp_path, take):
    take.to_frame(landmarks=True).to_csv(tmp_path / "a.csv")
    assert_alike(load(tmp_path / "a.csv"), take)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,age\nAnn,3", "no header row"),
        ("time,jawOpen", "line 1: has a header but no frames"),
        ("time,jawOpen\n0,0\n1,inf", "line 3: jawOpen must be a finite number"),
        ("time,jawOpen,smirk\n0,0,0\n1,0,inf", "line 3: smirk must be a finite number"),
        ("time,jawOpen\n0,0\n1,55", "line 3: jawOpen must be from 0 to 1"),
        ("time,jawOpen,yaw\n0,0,0\n1,0\n2,0,0", "line 3: has 2 values for 3 columns"),
        ("time,jawOpen\n0,0,0", "line 2: has 3 values for 2 columns"),
        ("time,jawOpen\n1,0\n0,0", "line 3: the time 0 s cannot follow 1 s"),
        ("time,jawOpen\n0,0\n1e9,0", "line 3: the time"),
        ("time,found,jawOpen\n0,2,0", "line 2: found must be 0 or 1"),
        ("Timecode,JawOpen\n12:00:00:00.000,0\nnoon,0", "line 3: a timecode is"),
        ("frame, timestamp, AU01_r\n1, 0, 0\n2, 0.1, inf", "line 3: AU01_r must be a finite"),
    ],
)
def test_malformed_tables_are_refused_with_the_line(tmp_path, text, message):
    (tmp_path / "a.csv").write_text(text)
    with pytest.raises(MienError, match=rf"a\.csv.*{message}"):
        load(tmp_path / "a.csv")


def test_the_real_live_link_take_is_written_back_alike(shared, tmp_path):
    path = shared / "takes" / "livelink.csv"
    take = load(path)
    assert (len(take), take.fps) == (600, pytest.approx(30, abs=0.02))
    save(tmp_path / "a.csv", take, file_format="livelink", fps=take.fps)
    theirs, ours = pd.read_csv(path), pd.read_csv(tmp_path / "a.csv")
    assert list(ours.columns) == list(theirs.columns)
    # The app's clock drifts and it dropped a frame, so its rows are brought to our even times.
    parts = theirs.pop("Timecode").str.split(":", expand=True).astype(float)
    times = parts.to_numpy() @ (3600, 60, 1, 1 / 60)
    even = times[0] + np.arange(len(ours)) / take.fps
    theirs = pd.DataFrame({name: np.interp(even, times, theirs[name]) for name in theirs})
    assert ours.iloc[:, 1:57].to_numpy() == pytest.approx(theirs.iloc[:, :56].to_numpy(), abs=4e-3)
    for angle in ("LeftEyeYaw", "LeftEyePitch", "RightEyeYaw", "RightEyePitch"):
        assert np.std(ours[angle] - theirs[angle]) < 0.02  # the app's eyes also converge by a fixed angle


@pytest.mark.parametrize("fps", [2, 24, 25, 29.97, 30, 60, 120])
def test_live_link_keeps_values_and_times_at_any_rate(tmp_path, fps):
    take = Session.from_states(performance(130, fps=fps))
    save(tmp_path / "a.csv", take, file_format="livelink", fps=fps)
    again = load(tmp_path / "a.csv")
    assert again.times == pytest.approx(take.times, abs=2e-5)
    assert again.channels == pytest.approx(take.channels, abs=1e-6)
    assert again.poses[:, :3] == pytest.approx(take.poses[:, :3], abs=1e-4)


def test_live_link_is_resampled_to_sixty(tmp_path):
    states = [FaceState(0), FaceState(0.3), FaceState(1.3, channels={"jawLeft": 1})]
    save(tmp_path / "a.csv", Session.from_states(states), file_format="livelink")
    table = pd.read_csv(tmp_path / "a.csv")
    assert (len(table), table.Timecode[61], table.JawLeft[48]) == (79, "00:00:01:01.000", pytest.approx(0.5))


@pytest.mark.parametrize("clock", [24, 25, 30, 60])
def test_live_link_timecodes_of_other_clocks_pass_midnight(tmp_path, clock):
    stamps = [f"{second}:{frame:02}.500" for second in ("23:59:59", "00:00:00") for frame in range(clock)]
    rows = [f"{stamp},61,0.5" for stamp in stamps[3:-1]] + [f"{stamps[-1]},0"]
    (tmp_path / "a.csv").write_text("\n".join(["Timecode,BlendShapeCount,JawOpen", *rows]))
    take = load(tmp_path / "a.csv")
    assert take.times == pytest.approx(np.arange(len(rows)) / clock)
    assert take.found.tolist() == [True] * (len(rows) - 1) + [False]


def test_the_real_openface_file_is_written_back_alike(shared, tmp_path):
    path = shared / "takes" / "openface.csv"
    save(tmp_path / "a.csv", load(path), file_format="openface")
    theirs, ours = pd.read_csv(path), pd.read_csv(tmp_path / "a.csv")
    ours = ours.drop(columns=ours.filter(like="eye_lmk_").columns)  # which this older file lacks
    assert set(ours.columns) - set(theirs.columns) == {" face_id", " gaze_angle_x", " gaze_angle_y"}
    for columns, precision in (
        ("frame|time|conf|succ|gaze_[01]|pose_R", 1e-4),
        ("pose_T", 0.051),
        (" [xy]_|_r$", 0.0051),
    ):
        for name in ours.filter(regex=columns):
            assert ours[name].to_numpy() == pytest.approx(theirs[name].to_numpy(), abs=precision), name


def test_openfaces_pose_agrees_with_its_own_3d_points(shared):
    path = shared / "takes" / "openface.csv"
    row = pd.read_csv(path, skipinitialspace=True).iloc[50]
    points = np.array([[row[f"X_{n}"], -row[f"Y_{n}"], -row[f"Z_{n}"]] for n in range(17, 68)])
    average = wireframe().rest[17:68]
    left, _, right = np.linalg.svd((points - points.mean(axis=0)).T @ (average - average.mean(axis=0)))
    seen, read = Pose.from_rotation(left @ right), load(path)[50].pose
    assert read.pitch < -15
    assert (read.yaw, read.pitch, read.roll) == pytest.approx((seen.yaw, seen.pitch, seen.roll), abs=8)
    assert (read.x, read.y, read.z) == pytest.approx(points.mean(axis=0) / 1000, abs=0.02)


def test_openface_signs_and_action_units(tmp_path):
    smile = {"mouthSmileLeft": 0.8, "mouthSmileRight": 0.4, "jawOpen": 0.1}
    glance = Gaze(10, 0).channels("Left") | Gaze(10, 0).channels("Right")
    states = [
        FaceState(0, channels=smile | glance),
        FaceState(1, pose=Pose(20, 0, 0)),
        FaceState(2, found=False),
    ]
    states += [FaceState(3, pose=Pose(0, 0, 20)), FaceState(4, pose=Pose(30, -20, 10))]
    save(tmp_path / "a.csv", Session.from_states(states), file_format="openface")
    table = pd.read_csv(tmp_path / "a.csv", skipinitialspace=True)
    assert table.loc[0, ["AU12_r", "AU12_c", "AU26_r", "AU26_c", "AU25_r"]].tolist() == [3, 1, 0.5, 0, 1]
    # Looking to one's left is to the picture's right, +x; with y down and z away, that turn is negative.
    turns = table.gaze_angle_x[0], table.pose_Ry[1], table.pose_Rz[3]
    assert np.degrees(turns) == pytest.approx([10, -20, -20], abs=1e-3)
    again = load(tmp_path / "a.csv")
    assert again.found.tolist() == [True, True, False, True, True]
    assert again.poses[4, :3] == pytest.approx([30, -20, 10], abs=1e-3)


def test_openface_with_two_faces_and_few_columns(tmp_path):
    (tmp_path / "a.csv").write_text("frame,face_id,timestamp,AU12_r\n1,0,0,5\n1,1,0,1\n2,0,0,5\n2,1,0,2")
    second = load(tmp_path / "a.csv", face=1)
    assert second.channel("mouthSmileLeft") == pytest.approx([0.2, 0.4])
    assert second.times == pytest.approx([0, 1 / 30])
    with pytest.raises(MienError, match="no rows with face_id 2"):
        load(tmp_path / "a.csv", face=2)


@pytest.mark.parametrize(
    ("header", "points"), [("X_0,Y_0,Z_0,x_0,y_0", [[4, 5]]), ("X_0,Y_0,Z_0,p_0,p_1", [])]
)
def test_openfaces_points_in_space_are_not_taken_for_pixels(tmp_path, header, points):
    (tmp_path / "a.csv").write_text(f"frame,timestamp,{header}\n1,0,1,2,3,4,5")
    assert load(tmp_path / "a.csv")[0].landmarks.tolist() == points
