import numpy as np
import pytest
from scipy import stats

from mien.offline.statistics import Settings, Take, analyse, compare_places
from tools.bench.measure_stats import places_found
from tools.synthetic.takes import perform, rise


def vectors(values):
    """One node that moves along x."""
    return np.stack([values, 0 * values], axis=-1)[:, None, None]


def test_a_planted_smaller_smile_is_found_at_both_corners():
    assert places_found(10, 30, 0.7)[1] >= 0.9


def test_groups_that_are_alike_hold_the_false_positive_rate():
    assert 0.015 <= places_found(300, 6, 1)[0] <= 0.085


@pytest.mark.parametrize("paired", [False, True])
def test_one_place_agrees_with_students_test(paired):
    random = np.random.default_rng(0)
    habits = random.normal(0, 3 * paired, 25)
    first, second = habits + random.normal(0, 1, 25), habits + random.normal(0.2, 1, 25)
    people = (range(25), range(25)) if paired else None
    found = compare_places(vectors(first), vectors(second), people=people, resamples=10_000)
    expected = (stats.ttest_rel if paired else stats.ttest_ind)(first, second).pvalue
    assert found.p_values[0] == pytest.approx([expected, 1], abs=0.015)


def test_a_person_counts_once_however_many_takes_they_have():
    first, second = np.array([1.0, 2, 3, 9]), np.array([4.0, 5, 6, 7])
    once = compare_places(vectors(first), vectors(second), people=("abcd", "efgh"))
    often = compare_places(vectors(np.r_[first, 9, 9, 9]), vectors(second), people=("abcdddd", "efgh"))
    assert often.first == pytest.approx(once.first)
    assert often.p_values == pytest.approx(once.p_values)


def test_more_expressions_make_each_place_less_sure():
    def surest(*names):
        random = np.random.default_rng(0)
        takes = [
            Take(name, str(n), perform(name, rise(2) * (1 + n % 2), random), group="aB"[n % 2] if n else "A")
            for name in names
            for n in range(24)
        ]
        return analyse(takes, Settings(frames=2, resamples=99)).comparisons[0].places.p_values.min()

    assert (surest("smile"), surest("smile", "anger")) == pytest.approx((0.01, 0.02))
