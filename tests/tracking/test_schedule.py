from types import SimpleNamespace

import numpy as np

from mien.tracking.geometry.regions import BROWS, MOUTH, REGIONS
from mien.tracking.regressor import Reading
from mien.tracking.schedule import Need, Schedule

FOLLOWED = SimpleNamespace(pose=SimpleNamespace(scale=15), used_klt=True, inlier_ratio=1, misfit=0)


def least_novelty(hidden=(), **profile):
    """Of an open mouth, that asks for a keyframe a second after the last."""
    for amount in np.arange(0, 2, 0.005):
        schedule, novelty = Schedule(**profile), amount * np.eye(len(REGIONS))[MOUTH]
        schedule.anchored(0, [0.0] * len(REGIONS))
        if schedule.need(1, FOLLOWED, Reading(np.full(52, 0.2), 1, None, novelty, hidden)) is Need.SOON:
            return amount
    return np.inf


def test_a_hidden_region_asks_later_but_still_asks():
    assert least_novelty((BROWS,)) == least_novelty() < least_novelty((MOUTH,)) / 2 < 0.5


def test_a_profile_with_talk_asks_later_unless_it_has_a_faint_expression():
    assert least_novelty(warm=True) > 1.3 * least_novelty()
    assert least_novelty(warm=True, faintest=12) == least_novelty(faintest=12) < least_novelty()
