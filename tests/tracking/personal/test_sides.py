import pytest

from mien import FaceState, Tracker
from mien.offline.training import Trainer
from mien.render import OffscreenRenderer
from tests.tracking.filming import timed, track


@pytest.mark.parametrize("name", ["smirk", "mouthSmileLeft"])
def test_a_taught_one_sided_expression_does_not_fire_on_the_other_side(name):
    with OffscreenRenderer((360, 360)) as renderer:
        rest, left, right = (
            renderer.still(FaceState(0, channels=each))
            for each in ({}, {"mouthSmileLeft": 0.9}, {"mouthSmileRight": 0.9})
        )
    trainer = Trainer()
    for expression, picture, start in (("neutral", rest, 0), (name, left, 1)):
        trainer.begin(expression)
        for image, time in timed([picture] * 6, start):
            trainer.add(image, time)
    states = track(timed([rest] * 3 + [left] * 6 + [right] * 6), Tracker(trainer.finish().profile))
    assert states[8].channels[name] > 0.8 and states[-1].channels[name] < 0.1
