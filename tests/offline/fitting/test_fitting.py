import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mien.errors import MienError
from mien.face.layouts import own_layout
from mien.face.wireframe import wireframe
from mien.offline.fitting import fit_points, read_wfm
from mien.offline.fitting.correspondences import read_correspondences
from mien.offline.fitting.fit import GUIDE, carry, front_view
from tools.bench.measure_stats import fit_errors

MESH = wireframe()
FACE = front_view(MESH) * 10 + 200
CLICKS = dict(zip(GUIDE, FACE[MESH.nodes(*GUIDE)], strict=True))


@given(st.floats(-3, 3), st.floats(0.1, 50), st.integers(3, 8))
def test_the_mesh_is_found_at_any_angle_and_size(angle, scale, count):
    face = FACE @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]] * scale
    nodes = fit_points({name: face[MESH.names.index(name)] for name in GUIDE[:count]})
    assert np.allclose(nodes, face, atol=1e-4 * scale)


def test_a_point_is_met_exactly_and_drags_its_neighbours_most():
    pulled = CLICKS["mouth_corner_left"] + (6, -6)
    nodes = fit_points(CLICKS | {"mouth_corner_left": pulled})
    assert nodes[54] == pytest.approx(pulled)
    near, far = np.linalg.norm(nodes - FACE, axis=1)[MESH.nodes("inner_mouth_corner_left", "pupil_right")]
    assert near > 4 > 1 > far


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ({0: (1, 1), 1: (2, 2)}, "3 points or more"),
        ({0: (1, 1), 1: (1, 1), 2: (1, 1)}, "one place"),
        ({0: (1, 1), 1: (2, 2), 2: (np.nan, 1)}, "finite"),
        ({"nose_tipp": (1, 1)}, "Did you mean nose_tip"),
        ({100: (1, 1)}, "up to 99"),
    ],
)
def test_bad_points(points, words):
    with pytest.raises(MienError, match=words):
        fit_points(points)


def test_accuracy_on_human_placed_points(shared):
    errors = fit_errors(shared / "photos")
    assert len(errors["automatic"]) == 77
    assert errors["automatic"].mean() < 4
    assert errors["seven points, the others alone"].mean() < 8


@pytest.mark.parametrize(
    "text",
    [
        "node,x,y\neye_outer_right,1.5,2\neye_outer_left,3,4\nnose_base,5,6\n",
        "My points\n\nY;Node;X;Note\n2;Eye outer right;1,5;ok\n4;45;3\n6;9.15;5\n",
        "# clicked\n36 1.5 2\n45   3 4\nNOSE_BASE 5 6",
        "x,y\n1.5,2\n3,4\n5,6\n",
        "1.5\t2\n3\t4\n5\t6\n",
    ],
)
def test_points_as_people_write_them(tmp_path, text):
    (tmp_path / "p.txt").write_text(text, encoding="utf-16")
    placed = read_correspondences(tmp_path / "p.txt", MESH)
    assert {node: place.tolist() for node, place in placed.items()} == {36: [1.5, 2], 45: [3, 4], 33: [5, 6]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("chin,1,2\n99,3,4", "line 2: chin is given twice"),
        ("chin,1,2\nnose_tip,3", "line 2: expected a node, then x and y"),
        ("chin,1,2\nbeak,3,4", "line 2: the wireframe has no node 'beak'"),
        ("chin,1,\nnose_tip,3,4", "line 1: expected a node"),
        ("1,2\n" * 12, "no known layout has 12 points"),
        ("hello", "holds no points"),
    ],
)
def test_bad_points_files(tmp_path, text, words):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(MienError, match=words):
        read_correspondences(tmp_path / "p.csv", MESH)


@pytest.mark.parametrize("name", ["candide3.wfm", "candide3-latin1.wfm"])
def test_candide_is_read_and_carried_whole(shared, name):
    candide = read_wfm(shared / "candide" / name)
    assert (candide.rest.shape, candide.triangles.shape) == ((113, 3), (184, 3))
    nodes = carry(FACE, own_layout(), candide)
    assert nodes[31] == pytest.approx(FACE[54])
    assert nodes[38] == pytest.approx(nodes[5])  # a spare vertex on the nose's tip
    assert nodes[[67, 68, 71, 72]].mean(axis=0) == pytest.approx(FACE[73], abs=2.5)  # the left iris


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("solid cube", "line 1: expected the number of vertices"),
        ("# vertices\n3\n0 0 0\n1 0 0\n1\n0 1 2", "line 2: declares 3 vertices, but 2"),
        ("999999999", "from 1 to 2000"),
        ("1\n0 0 0\n1\n0 0 7", "line 4: a face must name three vertices"),
        ("1\n0 0 0\n1\n0 0 0", "Candide-3 has 113"),
        ("113\n" + "0 0 0\n" * 113 + "1\n0 1 2", "not at Candide-3's vertices"),
    ],
)
def test_bad_wireframes(tmp_path, text, words):
    (tmp_path / "w.wfm").write_text(text)
    with pytest.raises(MienError, match=words):
        read_wfm(tmp_path / "w.wfm")
