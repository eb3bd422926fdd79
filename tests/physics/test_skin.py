"""The modes and their exact integration, against the full equation M u'' + C u' + K u = R."""

import numpy as np
import pytest
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import splu

from mien.physics.anatomy import anatomy
from mien.physics.muscles import muscle_from
from mien.physics.oscillators import Oscillators
from mien.physics.skin import MASS_DAMPING, STIFFNESS_DAMPING, Skin
from mien.physics.solution import load_solution
from mien.resources import read_model

MUSCLES = read_model("muscles.json")["muscles"]
SMILER = [entry["name"] for entry in MUSCLES].index("zygomaticus major")


@pytest.fixture(scope="module")
def skin():
    return Skin(anatomy())


@pytest.fixture(scope="module")
def solution():
    return load_solution(anatomy(), MUSCLES)


def loads(skin, entry):
    return entry["strength"] * np.array(skin.muscle_loads(muscle_from(entry)))


def test_the_packed_modes_balance_every_muscle_on_the_full_springs(skin, solution):
    pulls = np.vstack([loads(skin, entry) for entry in MUSCLES]).T
    settled = solution.shapes.T @ solution.settled[:, : pulls.shape[1]]
    assert np.abs(settled - skin.settle(pulls)).max() < 1e-3, (
        "out of date? Run tools/packaging/pack_assets.py"
    )


def test_the_modes_move_as_the_full_system_does(skin, solution):
    load, step = loads(skin, MUSCLES[SMILER])[0], 0.0005
    mass, stiffness = sparse.diags(skin.masses), skin.stiffness
    damping = MASS_DAMPING * mass + STIFFNESS_DAMPING * stiffness
    trapezoid = splu((2 / step * mass + damping + step / 2 * stiffness).tocsc())
    position, velocity = np.zeros((2, len(load)))
    modes, size = Oscillators(solution.frequencies, solution.decay_rates), np.linalg.norm(skin.settle(load))
    for _ in range(4):
        for _ in range(20):
            mean = trapezoid.solve(load + 2 / step * (mass @ velocity) - stiffness @ position)
            position, velocity = position + step * mean, 2 * mean - velocity
        modes.advance(solution.settled[:, 2 * SMILER], 20 * step)
        assert np.linalg.norm(modes.positions @ solution.shapes - position) < 0.05 * size


@pytest.mark.parametrize("decay", [5.0, 40.0, 300.0], ids=["under", "critical", "over"])
def test_an_oscillator_follows_its_equation(decay):
    def slope(_, state):
        return state[1], 1600 * (2 - state[0]) - 2 * decay * state[1]

    oscillator = Oscillators(np.array([40.0]), np.array([decay]))
    for seconds in (0.01, 0.07, 0.02):
        oscillator.advance(np.array([2.0]), seconds)
    assert oscillator.positions[0] == pytest.approx(
        solve_ivp(slope, (0, 0.1), (0, 0), rtol=1e-8).y[0, -1], 1e-4
    )


def test_edited_muscles_take_effect_without_a_new_build(solution):
    stronger = [{**entry, "strength": 2 * entry["strength"]} for entry in MUSCLES]
    before, after = (
        each.settled[:, 0] @ each.shapes for each in (solution, load_solution(anatomy(), stronger))
    )
    assert after == pytest.approx(2 * before, abs=1e-3)
