import numpy as np
import pandas as pd
import pytest

from mien import FaceState, load
from mien.face.action_units import PRESENT, action_units
from mien.face.channels import UNMEASURED
from mien.face.wireframe import wireframe
from mien.sessions import Session, save


@pytest.mark.parametrize(("gap_mm", "parted"), [(0.5, False), (4, True)])
def test_lips_part_by_their_gap_whatever_the_jaw_reads(gap_mm, parted):
    points = 7 * wireframe().rest[:, :2] * (1, -1)
    points[66] = points[62] + (0, gap_mm / 90 * (points[45, 0] - points[36, 0]))
    state = FaceState(0, channels={"jawOpen": 0.0 if parted else 0.3}, landmarks=points)
    assert (action_units(state)[25] >= PRESENT[25]) == parted


def test_an_unmeasured_unit_is_nan_and_no_face_is_zero_through_a_session_and_back(tmp_path):
    hidden = dict.fromkeys(("noseSneerLeft", "noseSneerRight", "eyeBlinkLeft"), UNMEASURED)
    states = [FaceState(0, channels=hidden | {"eyeBlinkRight": 0.8}), FaceState(1), FaceState(2, found=False)]
    save(tmp_path / "a.mien", Session.from_states(states))
    for source, output in (("a.mien", "a.csv"), ("a.csv", "b.csv")):
        save(tmp_path / output, load(tmp_path / source), file_format="openface")
        table = pd.read_csv(tmp_path / output, skipinitialspace=True)
        assert table.success.tolist() == [1, 1, 0]
        np.testing.assert_equal(table[["AU09_r", "AU09_c"]].T.to_numpy(), [[np.nan, 0, 0]] * 2)
        np.testing.assert_equal(table.AU45_r.to_numpy(), [4, 0, 0])


def test_an_unmeasured_unit_stays_empty_between_resampled_frames(tmp_path):
    hidden = dict.fromkeys(("noseSneerLeft", "noseSneerRight"), UNMEASURED)
    take = Session.from_states(FaceState(time, channels=hidden) for time in (0, 1))
    save(tmp_path / "a.csv", take, file_format="openface", fps=2)
    assert pd.read_csv(tmp_path / "a.csv", skipinitialspace=True).AU09_r.isna().tolist() == [True] * 3
