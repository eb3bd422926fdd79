from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mien import MienError
from mien.offline.cloning import find_portrait
from mien.offline.fitting import fit_picture
from mien.offline.landmarkers import borrowed_landmarker
from tests.app.footage import pictures


def portrait_values(image):
    portrait = find_portrait(image)
    return np.r_[portrait.points.ravel(), list(portrait.expression.values())]


@pytest.mark.parametrize("read", [fit_picture, portrait_values])
def test_threads_get_what_one_thread_does(read):
    images = list(pictures().values())
    alone = [read(image) for image in images]
    with ThreadPoolExecutor(4) as threads:
        assert np.array_equal(list(threads.map(read, images * 3)), alone * 3)


def test_landmarkers_are_used_again_even_after_a_failure(monkeypatch):
    with borrowed_landmarker() as first, borrowed_landmarker() as second:
        assert first is not second
    monkeypatch.setattr("mien.offline.landmarkers.Landmarker", lambda: pytest.fail("another was loaded"))
    for _ in range(8):
        with pytest.raises(MienError, match="no face"):
            find_portrait(np.zeros((32, 32, 3), np.uint8))
