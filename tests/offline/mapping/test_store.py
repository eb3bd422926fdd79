import json
from pathlib import Path

import numpy as np
import pytest

from mien import MienError
from mien.offline.mapping import classify, fit_mapping, load_mapping, save_mapping
from tests.offline.mapping.faces import pairs

SAMPLE = Path(__file__).parent / "samples/version-1.mapping"
"""Made-up faces of 6 points, whose smile moves each corner of the mouth 4 out and 3 up."""
FACE = np.array([(70.0, 60), (130, 60), (100, 60), (100, 95), (80, 125), (120, 125)])


def test_version_1_still_reads_and_predicts():
    mapping = load_mapping(SAMPLE)
    smile = FACE + np.array([(0, 0)] * 4 + [(-4, -3), (4, -3)])
    assert mapping.apply(FACE) == pytest.approx(smile, abs=0.2)
    assert classify([mapping], FACE, smile).name == "smile"


def test_a_saved_mapping_is_the_same(tmp_path):
    neutral, expressive = pairs(8)
    mapping = fit_mapping(neutral, expressive, name="sourire é").mapping
    save_mapping(tmp_path / "m", mapping)
    loaded = load_mapping(tmp_path / "m")
    assert np.array_equal(loaded.apply(neutral[0]), mapping.apply(neutral[0]))
    assert loaded.read(neutral[0], expressive[0]) == mapping.read(neutral[0], expressive[0])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "version 2 mapping"),
        ({"format": "other"}, "is not a mapping"),
        ({"weights": [1, 1]}, "damaged"),
        ({"still": [0] * 6}, "damaged"),
        ({"reference": [float("nan")] * 12}, "damaged"),
        ({"memory": []}, "damaged"),
        ({"rule": None}, "damaged"),
    ],
)
def test_damage_is_named(tmp_path, change, message):
    (path := tmp_path / "m").write_text(json.dumps(json.loads(SAMPLE.read_text()) | change))
    with pytest.raises(MienError, match=message):
        load_mapping(path)
