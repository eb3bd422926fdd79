import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien import MienError
from mien.face.mpeg4 import FapMeter, fap_named, fap_table, fap_units
from mien.face.wireframe import wireframe

FACE = wireframe()


def test_the_table_agrees_with_the_published_one(shared):
    with (shared / "fap" / "fap_table.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [(fap.number, fap.name) for fap in fap_table()] == [(int(r["number"]), r["name"]) for r in rows]
    assert [fap.unit or "na" for fap in fap_table()] == [row["unit"] for row in rows]


@pytest.mark.parametrize(
    ("name", "point", "move", "between"),
    [
        ("stretch_r_cornerlip_o", "8.4", (-1, 0, 0), ("8.3", "8.4", 0)),
        ("lower_t_midlip", "2.2", (0, -1, 0), ("9.15", "2.2", 1)),
        ("squeeze_l_eyebrow", "4.1", (-1, 0, 0), ("3.5", "3.6", 0)),
        ("close_t_l_eyelid", "3.1", (0, -1, 0), ("3.1", "3.3", 1)),
    ],
)
def test_a_move_of_one_facial_distance_is_1024(name, point, move, between):
    first, second = (FACE.rest[FACE.feature_points[end], between[2]] for end in between[:2])
    displacements = np.zeros_like(FACE.rest)
    displacements[FACE.feature_points[point]] = np.multiply(move, first - second)
    values = FapMeter(FACE.rest, FACE.feature_points).values(displacements)
    assert values[fap_named(name).index] == pytest.approx(1024)
    assert np.count_nonzero(values) == 1


@given(st.floats(0.01, 100), st.integers(0, 99), st.sampled_from([2, 3]))
def test_values_survive_a_trip_through_a_face_of_any_size(scale, seed, dimensions):
    meter = FapMeter(FACE.rest[:, :dimensions] * scale + 7, FACE.feature_points)
    values = np.random.default_rng(seed).uniform(-500, 500, (3, 68)) * meter.mask
    assert meter.values(meter.displacements(values)) == pytest.approx(values)


def test_68_points_give_nearly_the_same_units():
    few = {point: node for point, node in FACE.feature_points.items() if node < 68}
    units, full = fap_units(FACE.rest[:68], few), fap_units(FACE.rest, FACE.feature_points)
    assert 0.1 < units.pop("IRISD") / units["ES"] < 0.2
    assert units == pytest.approx({unit: full[unit] for unit in units}, rel=0.03)


def test_a_face_in_picture_coordinates_is_refused():
    with pytest.raises(MienError, match="upright"):
        fap_units(FACE.rest * (1, -1, 1), FACE.feature_points)
