import cv2
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mien.face.similarity import similarity_2d, similarity_3d


def test_the_plane_fit_is_weighted_least_squares():
    moving, fixed = np.random.default_rng(0).normal(size=(2, 9, 2)) @ (1, 1j)
    weights = np.arange(9.0)
    design = np.c_[moving, np.ones(9)] * np.sqrt(weights)[:, None]
    expected = np.linalg.lstsq(design, fixed * np.sqrt(weights))[0]
    assert np.concatenate(similarity_2d(moving, fixed, weights)) == pytest.approx(expected)


@pytest.mark.parametrize("mirror", [1, -1])
def test_the_space_fit_matches_opencvs_and_never_reflects(mirror):
    moving, noise = np.random.default_rng(1).normal(size=(2, 20, 3))
    fixed = 3 * Rotation.from_rotvec([0.3, -1, 0.5]).apply(moving * [1, 1, mirror]) + 5 + 0.1 * noise
    rotation, scale, shift = similarity_3d(moving, fixed)
    theirs, their_scale = cv2.estimateAffine3D(moving, fixed, force_rotation=True)
    assert np.c_[rotation, shift] == pytest.approx(theirs) and scale == pytest.approx(their_scale)
