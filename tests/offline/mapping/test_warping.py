import numpy as np
import pytest

from mien import MienError
from mien.face.wireframe import wireframe
from mien.offline.cloning import find_portrait
from mien.offline.mapping import warp_photo
from tests.render.portrait.sitter import head_portrait


@pytest.mark.parametrize("rows", [range(100), range(68), range(3, 68)], ids=["own", "ibug", "unknown"])
def test_the_face_goes_where_its_points_do(rows):
    portrait, names = head_portrait(), wireframe().names
    cm, moved = portrait.pixels_per_cm, portrait.nodes.copy()
    moved[["lip_lower" in name or name.startswith(("chin", "jaw_lower")) for name in names], 1] += 1.2 * cm
    moved[["mouth_corner" in name for name in names], 1] += 0.5 * cm
    warped = warp_photo(portrait.image, portrait.nodes[rows], moved[rows])
    checked = wireframe().nodes("inner_lip_upper", "inner_lip_lower", "lip_lower", "nose_tip", "pupil_left")
    assert find_portrait(warped, crop=False).nodes[checked] == pytest.approx(moved[checked], abs=0.35 * cm)
    assert np.array_equal(warped[:20, :20], portrait.image[:20, :20])


def test_points_from_another_picture_are_refused():
    portrait = head_portrait()
    with pytest.raises(MienError, match="do not lie on"):
        warp_photo(portrait.image, 2 * portrait.nodes, 2 * portrait.nodes)
