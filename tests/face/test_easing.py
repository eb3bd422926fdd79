import numpy as np
import pytest

from mien.face import FaceState, Pose
from mien.face.easing import EASE_SECONDS, HOLD_SECONDS, RETURN_SECONDS, RestEaser


def face(time):
    return FaceState(time, channels={"jawOpen": 0.8, "smirk": 1.0}, pose=Pose(20, -10, 5, z=-0.5))


def lost(time):
    return FaceState(time, found=False)


def test_a_found_face_passes_untouched():
    easer = RestEaser()
    for state in map(face, (0, 0.1, 0.2)):
        assert easer(state) is state


@pytest.mark.parametrize("fps", [7, 30, 240])
def test_a_lost_face_holds_and_then_eases_to_rest(fps):
    easer = RestEaser()
    easer(face(0))
    times = np.arange(1, 2 * fps) / fps
    shown = [easer(lost(time)) for time in times]
    jaw = np.array([state.channels["jawOpen"] for state in shown])
    assert jaw[times <= HOLD_SECONDS] == pytest.approx(0.8)
    assert jaw[times >= HOLD_SECONDS + EASE_SECONDS] == pytest.approx(0)
    assert -2 / fps < np.diff(jaw).min() < 0 >= np.diff(jaw).max()
    assert [state.pose.yaw for state in shown] == pytest.approx(jaw * 25)
    assert shown[-1].pose == Pose(z=-0.5)
    assert shown[-1].channels["smirk"] == 0
    assert not any(state.found for state in shown)


def test_a_face_that_returns_is_eased_in():
    easer = RestEaser()
    easer(face(0))
    easer(lost(5))
    assert easer(face(5 + RETURN_SECONDS / 2)).channels["jawOpen"] == pytest.approx(0.4)
    assert easer(face(5.01 + RETURN_SECONDS)).channels["jawOpen"] == 0.8


def test_a_dropped_frame_does_not_show():
    easer = RestEaser()
    states = [face(0), lost(0.03), face(0.07), lost(0.1), face(0.13)]
    assert [easer(state).channels["jawOpen"] for state in states] == pytest.approx([0.8] * 5)


def test_a_clock_that_restarts_forgets_the_face():
    easer = RestEaser()
    easer(face(10))
    assert easer(lost(0)).channels["jawOpen"] == 0
