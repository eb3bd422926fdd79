import numpy as np
import pytest
from scipy import stats

from mien.offline.summary.inference import contrast, mean_of_known, one_sample


def unpaired(first, second):
    return contrast((first, second), (-1, 1))


def sample(people, seed, mean=0.0, spread=1.0):
    values = np.random.default_rng(seed).normal(mean, spread, (people, 4))
    values[0, 1] = values[:3, 2] = np.nan
    return values


def assert_as_scipy(found, expected):
    assert found.t == pytest.approx(expected.statistic)
    assert found.freedom == pytest.approx(expected.df)
    assert found.p == pytest.approx(expected.pvalue)
    assert np.array(found.interval) == pytest.approx(np.array(expected.confidence_interval()))


@pytest.mark.parametrize(("spread", "pooled"), [(0.2, False), (5, True)])
def test_the_unpaired_test_is_the_more_cautious_of_scipys_two(spread, pooled):
    small, large = sample(7, 0), sample(25, 1, 0.8, spread)
    chosen, other = (
        stats.ttest_ind(large, small, equal_var=one, nan_policy="omit") for one in (pooled, not pooled)
    )
    assert (chosen.pvalue > other.pvalue).all()
    assert_as_scipy(unpaired(small, large), chosen)


def test_skewed_groups_of_unequal_size_hold_their_rate_in_the_tail():
    small, large = np.split(np.random.default_rng(0).lognormal(0, 0.7, (26, 100_000)), [6])
    assert (unpaired(small, large).p <= 0.002).mean() < 0.002  # Welch's alone gives several times that


def test_the_paired_test_agrees_with_scipy():
    first, second = sample(9, 0), sample(9, 1, 0.8)
    assert_as_scipy(one_sample(second - first), stats.ttest_rel(second, first, nan_policy="omit"))


def test_hedges_g_has_no_bias_in_small_groups():
    random = np.random.default_rng(0)
    first, second = random.normal(0, 2, (4, 40_000)), random.normal(2, 2, (5, 40_000))
    assert unpaired(first, second).hedges_g.mean() == pytest.approx(1, abs=0.02)  # Cohen's d gives 1.13
    assert one_sample(second).hedges_g.mean() == pytest.approx(1, abs=0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [np.empty((0, 1)), [[0.3]], [[0.3], [0.3]], [[np.nan], [np.nan]]])
def test_too_few_people_or_no_spread_is_no_test(values):
    values = np.array(values)
    assert np.isnan([one_sample(values).p, unpaired(values, values + 1).p, one_sample(values).hedges_g]).all()


def test_a_weighted_mean_passes_over_what_is_unknown():
    assert mean_of_known(np.array([[1, np.nan], [5, 7]]), [3, 1]).tolist() == [2, 7]
