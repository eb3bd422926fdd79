"""Action units, scores and gaze, wherever a channel can be named; and OpenFace's table."""

import numpy as np
import pandas as pd
import pytest

from mien import FaceState, MienError, load
from mien.face.channels import UNMEASURED
from mien.offline.summary import expression_scores
from mien.sessions import Session, save
from tests.app.footage import film

STATES = [
    FaceState(
        0.0,
        channels={"mouthSmileLeft": 0.9, "mouthSmileRight": 0.5, "eyeLookUpLeft": 0.4, "eyeLookUpRight": 0.4},
    ),
    FaceState(0.1, found=False),
    FaceState(
        0.2,
        channels={
            "browDownLeft": 0.6,
            "browDownRight": 0.6,
            "mouthDimpleLeft": UNMEASURED,
            "mouthDimpleRight": UNMEASURED,
        },
    ),
]
TAKE = Session.from_states(STATES)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("AU12", [0.7, np.nan, 0]),
        ("au4", [0, np.nan, 0.6]),
        ("AU12_right", [0.5, np.nan, 0]),
        ("AU14", [0, np.nan, np.nan]),
        ("gaze_pitch", [STATES[0].gaze.pitch, np.nan, 0]),
    ],
)
def test_a_unit_is_named_as_a_channel_is(name, expected):
    assert TAKE.channel(name) == pytest.approx(expected, nan_ok=True)


def test_scores_of_a_session_are_those_of_its_frames():
    scores = expression_scores(TAKE)
    assert {name: values[0] for name, values in scores.items()} == pytest.approx(
        expression_scores(STATES[0]), abs=1e-6
    )
    assert scores["joy"][0] == TAKE.channel("joy")[0] > 0.8 and np.isnan(scores["joy"][1])
    with pytest.raises(MienError, match="Did you mean"):
        TAKE.channel("AU13")


def test_a_data_frame_has_units_only_on_request():
    assert "AU12" not in TAKE.to_frame()
    assert TAKE.to_frame(units=True)[["AU12", "gaze_yaw"]].iloc[0].tolist() == pytest.approx([0.7, 0])


def test_export_chooses_units(cli, tmp_path):
    save(tmp_path / "a.mien", TAKE)
    for name in ("a.csv", "a.png"):
        assert cli("export", tmp_path / "a.mien", "-o", tmp_path / name, "--channels", "AU12,joy").code == 0
    table = pd.read_csv(tmp_path / "a.csv")
    assert list(table.columns[-2:]) == ["AU12", "joy"] and table["AU12"][0] == pytest.approx(0.7)


def test_the_openface_table_is_all_numbers_and_has_its_points(tmp_path):
    tracked = load(film(tmp_path / "a.mp4", rest=2))
    save(
        path := tmp_path / "a.csv",
        Session.from_states(
            [*STATES, FaceState(0.3, True, 1, tracked[0].channels, tracked[0].pose, tracked[0].landmarks)]
        ),
        file_format="openface",
    )
    table, plain = pd.read_csv(path).rename(columns=str.strip), np.loadtxt(path, delimiter=",", skiprows=1)
    assert all(map(pd.api.types.is_numeric_dtype, table.dtypes)) and plain.shape == table.shape
    assert table["AU14_r"].isna().tolist()[:3] == [False, False, True]
    face = table.iloc[-1]
    corners = [np.array([face[f"{axis}_{node}"] for axis in "XYZ"]) for node in (36, 45)]
    assert 75 < np.linalg.norm(corners[0] - corners[1]) < 105 and corners[0][2] > 100  # millimetres
    assert (face["eye_lmk_x_8"], face["eye_lmk_y_8"]) == pytest.approx((face["x_36"], face["y_36"]), abs=0.2)
    assert "eye_lmk_Z_55" in table


def test_an_imported_file_keeps_its_own_presence(cli, tmp_path):
    (source := tmp_path / "of.csv").write_text(
        "frame,timestamp,success,AU04_r,AU04_c\n1,0,1,0.4,1\n2,0.1,1,2.0,0\n3,0.2,1,0.3,1\n"
    )
    cli("export", source, "-o", tmp_path / "a.mien")
    cli("export", tmp_path / "a.mien", "-o", tmp_path / "again.csv", "--format", "openface")
    assert pd.read_csv(tmp_path / "again.csv")[" AU04_c"].tolist() == [1, 0, 1]
    cli("summary", source, "-o", tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/tables/takes.csv")["AU04_present"][0] == pytest.approx(2 / 3, abs=1e-4)
