from dataclasses import replace

import cv2
import numpy as np
import pytest
from scipy.interpolate import RBFInterpolator
from scipy.optimize import nnls
from scipy.spatial.distance import cdist

from mien.tracking.geometry.regions import FINE_SHAPE, REGIONS, normalise, soften
from mien.tracking.matching import rbf
from mien.tracking.matching.dct import dct_features
from mien.tracking.matching.parameters import MATCHING
from mien.tracking.matching.templates import TemplateStore
from mien.tracking.personal.unmixing import nonnegative_fit


def patches(seed):
    noise = np.random.default_rng(seed).standard_normal((len(REGIONS), *FINE_SHAPE), np.float32)
    return np.array([cv2.GaussianBlur(each, (0, 0), 2) for each in noise])


def template(samples):
    return dct_features(samples)[:, 0]


def test_linear_basis_matches_scipy(monkeypatch):
    monkeypatch.setattr(rbf, "MATCHING", replace(MATCHING, basis=(1.0, 0.0)))
    random = np.random.default_rng(0)
    centres, values, view = random.random((9, 4)), random.random(9), random.random((1, 4))
    places = np.vstack((centres, view))
    weights, _ = rbf.rbf_weights(cdist(places, places)[None] ** 2)
    theirs = RBFInterpolator(centres, values, kernel="linear", smoothing=MATCHING.nugget)(view)
    assert weights @ values == pytest.approx(theirs)


def test_scores_ignore_brightness_and_contrast_and_survive_the_dct():
    first, second = patches(1), patches(1) + patches(2)
    assert dct_features(3 * first + 40) == pytest.approx(dct_features(first), abs=1e-3)
    exact = np.vecdot(normalise(soften(first)), normalise(soften(second)))
    assert np.vecdot(template(first), template(second)) == pytest.approx(exact, abs=0.01)


@pytest.mark.parametrize("share", [0.0, 0.3, 0.5, 1.0])
def test_a_mix_of_two_templates_reads_as_a_mix_of_their_values(share):
    store, rest, smile = TemplateStore(1), patches(1), patches(1) + 0.5 * patches(2)
    store.add(template(rest), np.zeros(1))
    store.add(template(smile), np.ones(1))
    match = store.match(dct_features(rest + share * (smile - rest)))
    assert match.values == pytest.approx(share, abs=0.07)
    assert match.novelty.max() < store.match(dct_features(patches(3))).novelty.min() / 5


def test_the_store_is_bounded_and_never_evicts_what_was_taught():
    taught = template(patches(0))
    store = TemplateStore(1, (taught[:, None], np.ones((len(REGIONS), 1, 1))))
    for seed in range(1, 3 * MATCHING.capacity):
        store.add(template(patches(seed)), np.zeros(1))
    assert len(store) == 1 + MATCHING.capacity
    assert store.match(dct_features(patches(0))).values.min() > 0.95


def test_a_full_store_evicts_the_template_that_another_stands_in_for():
    store, twin = TemplateStore(1), MATCHING.capacity // 2
    for seed in range(MATCHING.capacity - 1):
        store.add(template(patches(seed)), np.full(1, seed))
    store.add(template(patches(twin) + 0.05 * patches(999)), np.full(1, -50))  # the newer of two alike
    store.add(template(patches(1000)), np.full(1, 1000))
    assert len(store) == MATCHING.capacity
    for seed in (*range(MATCHING.capacity - 1), 1000):
        match = store.match(dct_features(patches(seed)))
        assert match.novelty.max() < 0.1
        assert seed != twin or match.values.max() < -40


def test_forgetting_keeps_what_was_taught():
    taught = template(patches(0))
    store = TemplateStore(1, (taught[:, None], np.ones((len(REGIONS), 1, 1))))
    store.add(template(patches(1)), np.zeros(1))
    store.forget()
    assert len(store) == 1 and store.match(dct_features(patches(0))).values.min() > 0.95


@pytest.mark.parametrize("seed", range(10))
def test_nonnegative_fit_matches_scipy(seed):
    random = np.random.default_rng(seed)
    directions, view = random.standard_normal((40, 8)) + 0.5, random.standard_normal(40) + 0.5
    assert nonnegative_fit(directions.T @ directions, directions.T @ view) == pytest.approx(
        nnls(directions, view)[0]
    )
