"""Distances, medians, trimming and dispersion, each against the equations written out plainly."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import minimize

from mien.errors import MienError
from mien.offline import statistics as stats
from mien.offline.statistics.distances import as_columns
from mien.offline.statistics.medians import exact_medians, quick_medians

ORDERS = {"l2": 2, "l1": 1, "chessboard": np.inf}
every_metric = pytest.mark.parametrize("metric", ORDERS)
hundredths = st.integers(-5000, 5000).map(lambda number: number / 100)


def sample(takes=12, seed=0):
    return np.random.default_rng(seed).standard_t(4, (takes, 3, 5, 2)) + 2


def total(centre, vectors, metric):
    return np.linalg.norm(vectors - centre, ORDERS[metric], axis=-1).mean(axis=(1, 2)).sum()


@pytest.mark.parametrize(("metric", "expected"), [("l2", 5), ("l1", 7), ("chessboard", 4)])
def test_known_distances(metric, expected):
    moved = np.zeros((2, 5, 2))
    moved[1, 0] = 3, -4
    assert stats.vector_distance((3, -4), (0, 0), metric=metric) == expected
    assert stats.frame_distance(moved, 0 * moved, metric=metric).tolist() == [0, expected / 5]
    assert stats.sequence_distance(moved, 0 * moved, metric=metric) == expected / 10


@every_metric
@given(arrays(float, (3, 2, 3, 2), elements=hundredths))
def test_metric_laws(metric, three):
    for distance, (a, b, c) in (
        (stats.sequence_distance, three),
        (stats.frame_distance, three[:, 0]),
        (stats.vector_distance, three[:, 0, 0]),
    ):
        ab, ba, aa, ac, cb = (
            distance(*pair, metric=metric) for pair in ((a, b), (b, a), (a, a), (a, c), (c, b))
        )
        assert aa == 0
        assert ab == ba
        assert (ab > 0) == (a != b).any()
        assert ab <= ac + cb + 1e-9


@every_metric
@pytest.mark.parametrize("flatness", [1, 0.01])
def test_generalized_median_matches_a_general_optimiser(metric, flatness):
    vectors = sample(9)[:, :1] * (1, flatness)
    median = stats.generalized_median(vectors, metric=metric)
    for node in range(vectors.shape[2]):
        column = vectors[:, :, [node]]
        best = minimize(
            total,
            column.mean(axis=0).ravel(),
            (column, metric),
            "Nelder-Mead",
            tol=1e-11,
            options={"maxiter": 2000},
        )
        assert total(median[0, node], column, metric) <= best.fun + 1e-9
        assert median[0, node] == pytest.approx(best.x, abs=1e-4)


@every_metric
@given(arrays(float, st.tuples(st.integers(1, 9), st.just(2), st.just(2), st.just(2)), elements=hundredths))
def test_generalized_median_is_never_worse_than_the_set_median(metric, vectors):
    totals = [total(take, vectors, metric) for take in vectors]
    assert totals[stats.set_median(vectors, metric=metric)] == pytest.approx(min(totals))
    median = stats.generalized_median(vectors, metric=metric)
    assert total(median, vectors, metric) <= min(totals) + 1e-9
    for nudge in np.random.default_rng(0).normal(0, 0.01, (5, *median.shape)):
        assert total(median, vectors, metric) <= total(median + nudge, vectors, metric) + 1e-9


@pytest.mark.parametrize("takes", [8, 60])
def test_quick_medians_are_near_the_exact_ones(takes):
    vectors = sample(takes)
    counts = np.random.default_rng(1).multinomial(takes, np.full(takes, 1 / takes), 30)
    columns, weights = as_columns(vectors), np.tile(counts.astype(np.float32), (15, 1, 1))
    quick = quick_medians(columns, weights, "l2", stats.generalized_median(vectors).reshape(-1, 2))
    exact = exact_medians(columns, weights.astype(float), "l2")
    error = np.linalg.norm(quick - exact, axis=-1).mean()
    assert error < 0.1 * np.linalg.norm(exact - exact.mean(axis=1, keepdims=True), axis=-1).mean()


@every_metric
def test_dispersion_follows_equations_11_to_14(metric):
    vectors = sample()
    found = stats.describe(vectors, metric=metric)

    def distances(centre):
        return np.array([total(centre, take[None], metric) for take in vectors])

    assert found.variance == pytest.approx((distances(vectors.mean(axis=0)) ** 2).sum() / 11)
    assert found.median_distance == pytest.approx(np.median([distances(take).sum() / 11 for take in vectors]))
    assert found.mad == pytest.approx(np.median(distances(found.median)))
    assert found.set_median == stats.set_median(vectors, metric=metric)


@every_metric
@pytest.mark.parametrize("trim", ["sequence", "frame", "vector"])
def test_planted_outliers_are_the_ones_trimmed(trim, metric):
    random = np.random.default_rng(3)
    vectors = random.normal(size=(20, 3, 5, 2))
    shape = {"sequence": (20, 1, 1), "frame": (20, 3, 1), "vector": (20, 3, 5)}[trim]
    planted = np.broadcast_to(random.random(shape).argsort(axis=0) < 2, (20, 3, 5))
    vectors[planted] += 15
    assert np.array_equal(stats.trim_outliers(vectors, trim=trim, metric=metric), ~planted)
    found = stats.describe(vectors, trim=trim, metric=metric)
    assert np.array_equal(found.kept, ~planted)
    assert found.median == pytest.approx(stats.generalized_median(vectors, metric=metric, kept=~planted))
    assert found.variance < stats.describe(vectors, metric=metric).variance / 3


def test_trimming_sequences_equals_leaving_them_out():
    vectors = sample(20)
    trimmed = stats.describe(vectors, trim="sequence", alpha=25)
    rest = stats.describe(vectors[trimmed.kept[:, 0, 0]])
    assert len(rest.kept) == 15
    for name in ("variance", "median_distance", "mad", "median", "mean"):
        assert getattr(trimmed, name) == pytest.approx(getattr(rest, name))


def test_trimming_spares_small_classes_and_identical_takes():
    assert stats.trim_outliers(sample(9)).all()
    assert stats.trim_outliers(sample(2), alpha=50).all()
    assert stats.trim_outliers(np.ones((20, 2, 3, 2)), trim="vector").all()


def test_one_take_has_a_median_and_no_dispersion():
    found = stats.describe(sample(1), trim="frame")
    assert found.median == pytest.approx(sample(1)[0])
    assert np.isnan([found.variance, found.median_distance, found.mad]).all()


def test_ellipses_recover_a_known_spread():
    ends = (np.random.default_rng(0).normal(size=(4000, 2)) @ (3, 1j)) * np.exp(1j * np.radians(30)) + 5 + 1j
    halves = np.stack([ends.real, ends.imag], axis=-1)[:, None, None].repeat(2, axis=1) / 2
    found = stats.dispersion_ellipses(halves)
    assert found.centres[0] == pytest.approx([5, 1], abs=0.15)
    assert found.radii[0] == pytest.approx([3, 1], rel=0.04)
    assert found.angles[0] == pytest.approx(30, abs=1.5)


@pytest.mark.parametrize(
    ("vectors", "options", "words"),
    [
        (np.zeros((3, 5, 2)), {}, "takes x steps x nodes x 2"),
        ([[[[0, 0]]], [[[0, 0], [1, 1]]]], {}, "one array"),
        (sample() * np.nan, {}, "finite"),
        (sample(), {"metric": "l3"}, "l2, l1, chessboard"),
        (sample(), {"trim": "all"}, "none, sequence"),
        (sample(), {"alpha": float("nan")}, "0 to 50"),
    ],
)
def test_bad_arguments(vectors, options, words):
    with pytest.raises(MienError, match=words):
        stats.describe(vectors, **options)
