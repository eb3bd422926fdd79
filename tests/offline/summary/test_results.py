from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from mien.offline.study.notes import Notes
from mien.offline.study.recording import Recording
from mien.offline.summary.epochs import EventWindow
from mien.offline.summary.results import analyse
from tools.bench.measure_summary import false_positive_rates, population


@pytest.fixture(scope="module")
def pool():
    return population(40, 2)


def smile_test(takes):
    """From a person, a condition and a digest for each take."""
    digests = {
        Recording(Path(), str(number), str(person), "", condition): digest
        for number, (person, condition, digest) in enumerate(takes)
    }
    return next(
        test for test in analyse(digests, EventWindow(), None, Notes()).tests if test["measure"] == "AU12"
    )


def smiles(digests):
    return np.array([digest.takes[0][1]["AU12_mean"] for digest in digests])


def test_identical_groups_hold_the_false_positive_rate(pool):
    single, takes, _ = false_positive_rates(pool, 200, (6, 6))
    assert 0.03 < single < 0.065
    assert takes <= 0.08  # uncorrected, it is about 0.7


def test_people_are_counted_and_not_their_takes(pool):
    test = smile_test((person, "ab"[person % 2], digest) for person in range(10) for digest in pool[person])
    means = [smiles(takes).mean() for takes in pool[:10]]
    assert (test["test"], test["people_a"], test["people_b"]) == ("unpaired", 5, 5)
    assert test["p"] == pytest.approx(stats.ttest_ind(means[1::2], means[::2], equal_var=False).pvalue)


def test_the_same_people_are_paired_and_a_dropout_is_left_out(pool):
    takes = [
        (person, "ab"[take], pool[person][take]) for take in (1, 0) for person in range(8)[:: 1 - 2 * take]
    ]
    test = smile_test([*takes, (8, "a", pool[8][0])])
    first, second = (smiles(takes[take] for takes in pool[:8]) for take in (0, 1))
    assert (test["test"], test["people_a"]) == ("paired", 8)
    assert test["t"] == pytest.approx(stats.ttest_rel(second, first).statistic)


def test_one_person_in_both_does_not_make_a_paired_study(pool):
    test = smile_test([(0, "b", pool[0][1]), *((one, "ab"[one % 2], pool[one][0]) for one in range(10))])
    assert (test["test"], test["people_a"], test["people_b"]) == ("unpaired", 4, 5)
