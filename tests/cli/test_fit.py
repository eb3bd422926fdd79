import cv2
import numpy as np
import pytest

from mien.capture import read_image
from mien.media.pictures import write_image
from mien.offline.fitting import fit_picture
from mien.sessions.formats.landmarks import read_landmarks

POINTS = (
    "node,x,y\neye_outer_right,60,70\neye_outer_left,140,70\nnose_base,100,110\n"
    "mouth_corner_right,78,135\nmouth_corner_left,122,135\n"
)


@pytest.fixture
def drawing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_image("drawing.png", np.full((200, 200, 3), 90, np.uint8))
    (tmp_path / "points.csv").write_text(POINTS)
    return tmp_path


@pytest.mark.parametrize(
    ("output", "points", "overlay"),
    [
        ("drawing.pts", "drawing.pts", "drawing.wireframe.png"),
        ("fit.jpg", "fit.pts", "fit.jpg"),
        ("out", "out/drawing.pts", "out/drawing.wireframe.png"),
    ],
)
def test_a_drawing_is_fitted_from_five_points(cli, drawing, output, points, overlay):
    assert cli("fit", "drawing.png", "--points", "points.csv", "-o", output).code == 0
    assert read_landmarks(points)[[36, 54]].tolist() == [[60, 70], [122, 135]]
    assert read_image(overlay)[70, 60, 1] > 130


def test_a_fit_is_adjusted_afterwards(cli, drawing):
    (drawing / "moves.csv").write_text("chin_bottom,101,190\n")
    cli("fit", "drawing.png", "--points", "points.csv", "-o", "fit.csv")
    cli("fit", "drawing.png", "--points", "fit.csv", "-o", "fit.pts")
    before = read_landmarks("fit.pts")
    assert (
        cli("fit", "drawing.png", "--points", "fit.pts", "--adjust", "moves.csv", "-o", "fit.pts").code == 0
    )
    assert np.flatnonzero((read_landmarks("fit.pts") != before).any(axis=1)).tolist() == [8]


def test_swapped_sides_get_a_warning(cli, drawing):
    (drawing / "points.csv").write_text(
        POINTS.replace("left", "L").replace("right", "left").replace("L", "right")
    )
    assert "seem swapped" in cli("fit", "drawing.png", "--points", "points.csv", "-o", "out").err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["drawing.png", "-o", "out"], "drawing.png: no face was found. Click its points with --window"),
        (["absent.png", "-o", "out"], "absent.png: no such file"),
        (["drawing.png", "--points", "points.csv", "-o", "drawing.png"], "also an input"),
        (["drawing.png", "--points", "points.csv", "-o", "points.csv"], "also an input"),
        (["drawing.png", "--points", "far.csv", "-o", "out"], "far outside the 200 x 200 picture"),
        (["drawing.png", "-o", "out.doc"], "give a .pts"),
        ([".", "-o", "out.pts"], "name of a folder"),
        (["absent", "-o", "out.pts"], "absent: no such file"),
    ],
)
def test_refusals(cli, drawing, arguments, words):
    (drawing / "far.csv").write_text(POINTS.replace("140", "1400"))
    result = cli("fit", *arguments)
    assert result.code == 1
    assert words in result.err
    assert sorted(path.name for path in drawing.iterdir()) == ["drawing.png", "far.csv", "points.csv"]


def test_a_photo_is_fitted_with_candide(cli, shared, tmp_path):
    photo, candide = shared / "photos/neutral/002.jpg", shared / "candide/candide3.wfm"
    assert cli("fit", photo, "--wireframe", candide, "-o", tmp_path / "fit.pts").code == 0
    nodes, true = (
        read_landmarks(tmp_path / "fit.pts"),
        read_landmarks(shared / "photos/neutral-points/002.tem"),
    )
    assert len(nodes) == 113
    assert np.abs(nodes[[53, 20, 64, 31]] - true[[18, 27, 87, 93]]).max() < 5


def test_a_fit_starts_klt_through_known_movement(cli, shared, tmp_path):
    photo = cv2.resize(
        read_image(shared / "photos/neutral/002.jpg"), (340, 340), interpolation=cv2.INTER_AREA
    )
    for number in range(6):
        turn = cv2.getRotationMatrix2D((150, 250), number, 1 + number / 100)
        write_image(tmp_path / f"frames/{number}.bmp", cv2.warpAffine(photo, turn, (340, 340)))
    assert cli("fit", tmp_path / "frames", "-o", tmp_path / "take").code == 0
    expected = fit_picture(photo) @ turn[:, :2].T + turn[:, 2]
    assert np.linalg.norm(read_landmarks(tmp_path / "take/frame_00005.pts") - expected, axis=1).mean() < 1
    assert (tmp_path / "take/wireframe.mp4").is_file()


def test_a_followed_video_is_a_take(cli, shared, tmp_path):
    from mien.offline.statistics import Settings, analyse_folder

    assert cli("fit", shared / "clips/smile.mp4", "-o", tmp_path / "smile/one").code == 0
    smile = analyse_folder(tmp_path, Settings(resamples=0)).expressions["smile"]
    assert smile.median_frames[-1, 54, 0] - smile.median_frames[-1, 48, 0] > 5  # millimetres wider
