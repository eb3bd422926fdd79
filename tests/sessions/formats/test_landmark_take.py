import numpy as np
import pytest

from mien import MienError, Pose
from mien.face.channels import channel_vector
from mien.face.wireframe import wireframe
from mien.physics import MuscleHead
from mien.sessions import load
from mien.sessions.formats.landmarks import read_landmarks, write_pts


def seen(channels, roll=0.0, size=20):
    """The built-in head's 68 points in a picture."""
    head = MuscleHead()
    shape = head.node_rest + np.tensordot(channel_vector(channels), head.node_displacements, 1)
    return (shape @ Pose(roll=roll).rotation().T)[:68, :2] * (size, -size) + 300


def test_a_folder_of_landmark_files_plays_from_its_first_face(tmp_path):
    faces = {1: seen({}), 2: seen({"jawOpen": 0.6}, size=25), 10: seen({"mouthSmileLeft": 0.8}, roll=15)}
    for number, points in faces.items():
        np.savetxt(tmp_path / f"S005_{number}_landmarks.txt", points)
    (tmp_path / "readme.txt").write_text("Three frames")
    rest, gape, smirk = load(tmp_path)
    assert max(rest.channels.values()) < 1e-6
    assert gape.channels["jawOpen"] == pytest.approx(0.6, abs=0.15)
    assert smirk.channels["mouthSmileLeft"] > 0.5 > 0.2 > smirk.channels["mouthSmileRight"]
    assert smirk.pose.roll == pytest.approx(15, abs=2)
    assert smirk.landmarks == pytest.approx(faces[10], abs=1e-3)


def test_one_file_keeps_all_its_points_and_says_that_it_has_no_channels(cli, shared, tmp_path):
    source = shared / "photos" / "neutral-points" / "001.tem"
    assert cli("export", source, "-o", tmp_path / "a.pts").err == ""
    assert read_landmarks(tmp_path / "a.pts") == pytest.approx(read_landmarks(source), abs=1e-3)
    assert "no neutral" in cli("export", source, "-o", tmp_path / "a.csv").err
    assert load(tmp_path / "a.csv").landmarks[0] == pytest.approx(read_landmarks(source), abs=6e-3)


def test_files_of_two_layouts_are_refused(tmp_path):
    for count in (66, 68):
        write_pts(tmp_path / f"{count}.pts", wireframe().rest[:count, :2])
    with pytest.raises(MienError, match=r"68\.pts: has 68 points, and 66\.pts has 66"):
        load(tmp_path)
