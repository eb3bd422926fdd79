import numpy as np
import pytest

from mien import MienError
from mien.app.training.guide import COUNTDOWN_SECONDS, Guide, Phase
from mien.capture import Frame
from mien.offline.training import custom_step
from tests.capture.doubles import eventually


class Notebook:
    """A trainer whose result is the list of its takes. A black picture holds no face."""

    def __init__(self):
        self.takes = []

    def begin(self, expression):
        self.takes.append((expression, []))

    def add(self, image, time):
        self.takes[-1][1].append(time)
        return bool(image.any())

    def discard(self):
        self.takes.pop()

    def forget(self, expression):
        self.takes = [take for take in self.takes if take[0] != expression]

    def finish(self):
        if "neutral" not in dict(self.takes):
            raise MienError("no rest")
        return self.takes


class User:
    def __init__(self, guide):
        self.guide, self.time = guide, 0.0

    def waits(self, seconds=0.0, *, seen=True):
        self.guide.see(Frame(np.full((1, 1, 3), seen, np.uint8), self.time, 0))
        self.time += seconds + 1e-3
        self.guide.advance(self.time)
        return self.guide.phase

    def holds(self, *, seen=True):
        assert self.waits(COUNTDOWN_SECONDS) is Phase.HOLD
        self.waits(self.guide.step.seconds, seen=seen)
        eventually(lambda: self.waits() is not Phase.CHECKING)

    def finishes(self):
        self.guide.finish()
        eventually(lambda: self.waits() is not Phase.LEARNING)
        return [name for name, _ in self.guide.result or ()]


@pytest.fixture
def guide():
    guide = Guide(Notebook(), map(custom_step, ("neutral", "smile", "jawOpen")))
    guide.proceed()
    yield guide
    guide.close()


@pytest.fixture
def user(guide):
    return User(guide)


def test_each_take_gets_only_the_frames_of_its_hold(guide, user):
    for _ in range(3):
        user.holds()
    assert guide.phase is Phase.EXTRAS
    assert user.finishes() == ["neutral", "smile", "jawOpen"]
    assert [len(times) for _, times in guide.result] == [1, 1, 1]
    assert guide.result[0][1] == [pytest.approx(COUNTDOWN_SECONDS, abs=0.01)]


def test_the_avatar_shows_the_expression_during_the_countdown(guide, user):
    user.holds()
    user.waits(1)
    assert guide.phase is Phase.COUNTDOWN and guide.shown().channels["mouthSmileLeft"] == 1


def test_a_take_without_a_face_waits_to_be_tried_again(guide, user):
    user.holds(seen=False)
    assert user.waits(60) is Phase.MISSED
    guide.proceed()
    user.holds()
    assert user.finishes() == ["neutral"]


@pytest.mark.parametrize("interruption", [Guide.proceed, Guide.skip, Guide.redo, Guide.skip_rest])
def test_an_interrupted_take_is_dropped(guide, user, interruption):
    user.holds()
    user.waits(COUNTDOWN_SECONDS)
    interruption(guide)
    assert user.finishes() == ["neutral"]


def test_redo_goes_back_to_the_last_take(guide, user):
    user.holds()
    user.holds()
    guide.redo()
    user.holds()
    assert guide.step.expression == "jawOpen"
    assert user.finishes() == ["neutral", "smile"]


def test_a_step_chosen_from_the_results_is_replaced_and_no_other_is_asked_for(guide, user):
    user.holds()
    user.holds()
    user.finishes()
    guide.choose(0)
    user.holds()
    assert guide.phase is Phase.EXTRAS
    assert user.finishes() == ["smile", "neutral"]


def test_a_refused_name_or_training_can_be_put_right(guide, user):
    guide.skip_rest()
    guide.add("yaw")
    assert "another name" in guide.problem
    guide.add("smirk")
    user.holds()
    assert (user.finishes(), guide.problem) == ([], "no rest")
    guide.choose(0)
    user.holds()
    assert user.finishes() == ["smirk", "neutral"]
