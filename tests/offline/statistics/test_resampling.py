import numpy as np
import pytest

from mien.errors import MienError
from mien.offline.statistics import bootstrap, compare_groups, describe
from mien.offline.statistics.dispersion import MEASURES
from mien.offline.statistics.resampling import holm_adjusted
from tools.bench.measure_stats import coverage, false_positive_rate, smiles

THRICE = [person for person in range(16) for _ in range(3)]


def draw(people, seed=0):
    return smiles(np.random.default_rng(seed), people)


@pytest.mark.parametrize(
    ("first", "second"),
    [
        (range(12), range(12, 32)),
        (THRICE[:24], THRICE[24:]),
        (range(12), range(12)),
        (range(10), range(5, 18)),
    ],
    ids=["independent", "repeated takes", "paired", "partly paired"],
)
def test_false_positives_stay_at_five_per_cent(first, second):
    assert 0.01 <= false_positive_rate(150, first, second) <= 0.1


def test_and_would_not_if_people_were_ignored():
    assert false_positive_rate(30, THRICE[:24], THRICE[24:], named=False) > 0.15


@pytest.mark.parametrize("metric", ["l2", "l1", "chessboard"])
def test_a_real_difference_is_found(metric):
    found = compare_groups(draw(range(20)), 1.6 * draw(range(20), 1), metric=metric, resamples=199)
    assert found.p_value <= 0.01
    assert found.distance > found.chance_distance


def test_pairing_finds_what_people_s_differences_hide():
    first, second = np.split(draw([*range(14)] * 2), 2)
    assert compare_groups(first, 1.12 * second).p_value > 0.1
    paired = compare_groups(first, 1.12 * second, people=(range(14), range(14)))
    assert paired.p_value < 0.01
    assert paired.paired == 14


def test_the_same_takes_twice_do_not_differ():
    assert compare_groups(draw(range(9)), draw(range(9)), resamples=99).p_value == 1


def test_seeds():
    vectors = draw(range(20))
    for run in (
        lambda seed: bootstrap(vectors, resamples=50, seed=seed).mad,
        lambda seed: compare_groups(vectors[:9], vectors[9:], resamples=50, seed=seed),
    ):
        assert run(1) == run(1) != run(2)


def test_intervals_hold_the_true_values():
    assert coverage(60, 30).min() >= 0.85


@pytest.mark.parametrize("trim", ["none", "frame", "vector"])
@pytest.mark.parametrize("metric", ["l2", "chessboard"])
def test_intervals_lie_round_the_estimates(trim, metric):
    vectors = draw(range(30))
    estimates, intervals = (run(vectors, trim=trim, metric=metric) for run in (describe, bootstrap))
    for name in MEASURES:
        low, high = getattr(intervals, name)
        assert low < getattr(estimates, name) < high < 4 * low
        assert np.sqrt(low * high) == pytest.approx(getattr(estimates, name), rel=0.01)


def test_repeating_a_person_s_take_does_not_narrow_an_interval():
    vectors, people = draw(range(15)).repeat(6, axis=0), np.arange(15).repeat(6)
    by_person, by_take = (np.ptp(bootstrap(vectors, people=named).variance) for named in (people, None))
    assert by_person > 2 * by_take


def test_identical_takes_have_intervals_of_zero():
    assert bootstrap(np.full((6, 2, 3, 2), 0.3), resamples=20).mad == pytest.approx((0, 0), abs=1e-6)


def test_too_few_people():
    with pytest.raises(MienError, match="5 people or more, not 2"):
        bootstrap(draw(range(8)), people="aaaabbbb")


def test_holm_is_the_closed_bonferroni_test():
    p = np.array([0.04, 0.001, 0.3, 0.012, 0.011, 0.9])
    subsets = [np.array([mask >> at & 1 for at in range(6)], bool) for mask in range(1, 64)]
    closed = [max(min(1, one.sum() * p[one].min()) for one in subsets if one[at]) for at in range(6)]
    assert holm_adjusted(p.tolist()) == pytest.approx(closed)
