import numpy as np
import pytest
from PIL import Image

from mien import MienError
from mien.sessions.formats.landmarks import read_landmarks, write_pts

POINTS = np.array([[160.0, 120.0], [320.5, 240.0]])


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.pts", "version: 1\nn_points:  2\n{\n161 121\n321.5 241\n}\n"),
        ("a.PTS", "\ufeffVersion: 1\r\nN_POINTS:2\r\n\r\n{\r\n161\t121\r\n321,5\t241\r\n}"),
        ("a.tem", "2\n160\t120\n320.5\t240\n1\n0\n2\n0 1\n"),
        ("a.asf", "# points\n2\n# model\n0 4 0.25 0.25 0 0 1\n0 4 0.50078125 0.5 1 0 1\n# host\nlost.jpg\n"),
        ("S005_001_00000001_landmarks.txt", "   1.6000000e+02   1.2000000e+02\n   3.2050000e+02   2.4e+02\n"),
        ("typed.txt", "x,y\n160,120\n320.5, 240\n"),
    ],
)
def test_each_layout_gives_pixels_from_zero(tmp_path, name, text):
    (tmp_path / name).write_text(text, encoding="utf-8", newline="")
    assert read_landmarks(tmp_path / name) == pytest.approx(POINTS)


def test_asf_points_are_shares_of_their_picture(tmp_path):
    Image.new("L", (100, 200)).save(tmp_path / "host.bmp")
    (tmp_path / "a.asf").write_text("1\n0 4 0.5 0.25 0 0 0\nhost.bmp\n")
    assert read_landmarks(tmp_path / "a.asf").tolist() == [[50, 50]]


def test_a_real_pts_file_is_written_back_with_its_own_numbers(shared, tmp_path):
    for path in (shared / "landmarks").glob("*.pts"):
        write_pts(tmp_path / "again.pts", read_landmarks(path))
        first, second = (np.loadtxt(file, skiprows=3, max_rows=68) for file in (path, tmp_path / "again.pts"))
        assert second == pytest.approx(first, abs=5.1e-4)
    assert read_landmarks(shared / "photos" / "neutral-points" / "001.tem").shape == (189, 2)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.pts", "n_points: 3\n{\n1 2\n}\n", "line 1: declares 3 points but holds 1"),
        ("a.pts", "n_points: 99999999999\n{\n1 2\n}\n", "line 1: the number of points"),
        ("a.pts", "n_points: 2\n{\ninf 2\n1 2\n}\n", "line 3: .*finite"),
        ("a.txt", "1 2\n3\n", "line 2: expected a point"),
        ("a.txt", "1 2\n3 1e30\n", "line 2: .*outside"),
        ("a.tem", "5\n1 2\n", "line 1: declares 5"),
        ("a.txt", "just notes\n", "no points"),
    ],
)
def test_malformed_files_are_refused_with_the_line(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(MienError, match=message):
        read_landmarks(tmp_path / name)
