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
        self.takes, self.fault, self.saved, self.disk_full = [], "", None, False

    def begin(self, expression):
        self.takes.append((expression, []))

    def add(self, image, time):
        self.takes[-1][1].append(time)
        return bool(image.any())

    def discard(self):
        self.takes.pop()

    def check(self):
        return self.fault

    def forget(self, expression, but_last):
        self.takes[:-1] = [take for take in self.takes[:-1] if take[0] != expression]

    def save(self, result):
        if self.disk_full:
            raise MienError("the disk is full")
        self.saved = result

    def finish(self, leave_out_weak, insist):
        self.insisted = insist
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
def notebook():
    return Notebook()


@pytest.fixture
def guide(notebook):
    guide = Guide(notebook, map(custom_step, ("neutral", "smile", "jawOpen")), notebook.save)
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


@pytest.mark.parametrize(
    ("choice", "asked_next", "learnt", "insisted"),
    [
        (Guide.proceed, "smile", ["neutral"], set()),
        (Guide.skip, "jawOpen", ["neutral"], set()),
        (Guide.keep_take, "jawOpen", ["neutral", "smile"], {"smile"}),
    ],
)
def test_a_take_that_fails_its_check_waits_for_a_choice(
    guide, user, notebook, choice, asked_next, learnt, insisted
):
    user.holds()
    notebook.fault = "smile did not show"
    user.holds()
    assert (user.waits(60), guide.problem) == (Phase.DOUBTED, "smile did not show")
    choice(guide)
    assert guide.step.expression == asked_next
    assert (user.finishes(), notebook.insisted) == (learnt, insisted)


def test_a_good_take_outlasts_a_bad_second_try(guide, user, notebook):
    user.holds()
    first = notebook.takes[0]
    guide.choose(0)
    notebook.fault = "not at rest"
    user.holds()
    user.finishes()
    assert guide.result == [first]


def test_a_failed_saving_loses_nothing(guide, user, notebook):
    user.holds()
    user.finishes()
    notebook.disk_full = True
    guide.save()
    assert guide.phase is Phase.SAVING
    guide.wait()
    assert (guide.phase, guide.problem) == (Phase.RESULTS, "the disk is full")
    notebook.disk_full = False
    guide.save()
    guide.wait()
    assert guide.phase is Phase.SAVED and notebook.saved[0][0] == "neutral"
