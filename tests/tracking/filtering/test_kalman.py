import numpy as np
import pytest
from filterpy.common import van_loan_discretization
from filterpy.kalman import KalmanFilter

from mien import FaceState
from mien.tracking.filtering.kalman import MUSCLE_RATE, MuscleFilter, discretise
from mien.tracking.filtering.smoothing import smooth_series, smooth_states

DYNAMICS = MUSCLE_RATE * np.array([[0.0, 1, 0], [-1, -2, 1], [0, 0, 0]])
DRIVE = np.array([[0.0], [0], [1]])


def oracle(first, variance):
    kalman = KalmanFilter(3, 1)
    kalman.x, kalman.P = first * np.array([1.0, 0, 1]), variance * np.outer([1, 0, 1], [1, 0, 1])
    kalman.H, kalman.R = np.array([[1.0, 0, 0]]), np.array([[variance]])
    return kalman


@pytest.mark.parametrize("seconds", [0.001, 1 / 50, 0.1, 0.2])
def test_discretisation_matches_van_loan(seconds):
    for ours, theirs in zip(
        discretise(seconds), van_loan_discretization(DYNAMICS, DRIVE, seconds), strict=True
    ):
        assert ours == pytest.approx(theirs, abs=1e-5)


def test_the_linear_filter_matches_filterpy_over_uneven_intervals():
    random = np.random.default_rng(1)
    ours, theirs = MuscleFilter(np.array([0.3]), np.array([0.01])), oracle(0.3, 0.01)
    for seconds, value in zip(random.integers(5, 90, 40) / 1000, random.random(40), strict=True):
        ours.step(seconds, np.array([value]), np.array([0.01]), process_noise=2.0, adaptive_gain=0.0)
        advance, noise = van_loan_discretization(DYNAMICS, DRIVE, seconds)
        theirs.predict(F=advance, Q=2 * noise)
        theirs.update(value)
        assert ours.state[0] == pytest.approx(theirs.x, abs=1e-6)


def test_agility_is_prompt_in_motion_and_as_stiff_at_rest():
    noise = 0.01 * np.random.default_rng(2).standard_normal(90)
    outputs = []
    for adaptive_gain in (0.0, 0.05):
        kalman, values = MuscleFilter(np.zeros(1), np.full(1, 4e-4)), []
        for value in noise + (np.arange(90) >= 60):
            kalman.step(1 / 30, np.array([value]), np.full(1, 4e-4), 4e-4, adaptive_gain)
            values.append(kalman.values()[0])
        outputs.append(np.array(values))
    plain, agile = outputs
    assert agile[20:60].std() < 0.4 * noise.std()
    assert agile[60] > 0.9 > 0.5 > plain[60]


def test_prediction_leads_a_ramp():
    kalman = MuscleFilter(np.zeros(1), np.full(1, 1e-5))
    for frame in range(1, 15):
        kalman.step(1 / 30, np.array([frame / 15]), np.full(1, 1e-5), 1.0, 0.0)
    assert kalman.values(0.03)[0] > kalman.values()[0] + 0.02


def test_smoothing_both_ways_cuts_noise_with_no_lag():
    times = np.arange(300) / 30
    truth = np.sin(3 * times)
    noisy = truth + 0.1 * np.random.default_rng(3).standard_normal(300)
    smooth = smooth_series(times, noisy[:, None])[:, 0]
    errors = [np.std((np.roll(smooth, shift) - truth)[5:-5]) for shift in (-1, 0, 1)]
    assert errors[1] < min(0.07, errors[0], errors[2])


def test_smoothing_keeps_every_frame_and_has_no_seams():
    values = np.random.default_rng(4).uniform(0.3, 0.7, 1200)
    states = [FaceState(index / 30, channels={"jawOpen": value}) for index, value in enumerate(values)]
    *smooth, gap = smooth_states([*states, FaceState(40.0, found=False)])
    whole = smooth_series(np.arange(1200) / 30, values[:, None])[:, 0]
    assert [state.channels["jawOpen"] for state in smooth] == pytest.approx(whole, abs=1e-6)
    assert not gap.found
