"""Pictures of the made-up avatar, and of real ones."""

import io

import numpy as np
import pytest
from PIL import Image

from mien import FaceState, MienError, Pose, Tracker
from mien.render import OffscreenRenderer
from tests.gltf.puppet import PARTS, Puppet, both, vrm0, vrm1

RED, WHITE = (255, 0, 0), (255, 255, 255)


@pytest.fixture
def shots(tmp_path):
    """RGB pictures of a puppet, at rest if no channels are given."""

    def take(puppet, *channels, size=(160, 160)):
        with OffscreenRenderer(size, puppet.save(tmp_path / "a.vrm"), background="black") as renderer:
            return [renderer.still(FaceState(0, channels=given))[..., ::-1] for given in channels or [{}]]

    return take


def spots(picture, colour):
    """The x and y of each pixel of a colour, or of a part of the puppet."""
    colour = np.multiply(PARTS[colour][-1], 255) if isinstance(colour, str) else colour
    return np.argwhere((np.abs(picture.astype(int) - colour) < 12).all(2))[:, ::-1]


@pytest.mark.parametrize("make", [Puppet, vrm0, vrm1])
def test_a_puppet_winks_smiles_and_opens_its_jaw(shots, make):
    rest, wink, smile, jaw = shots(make(), {}, {"eyeBlinkRight": 1}, both("mouthSmile"), {"jawOpen": 1})
    assert spots(rest, "right eye")[:, 0].max() < 80 < spots(rest, "left eye")[:, 0].min()
    assert len(spots(wink, "right eye")) == 0
    assert len(spots(wink, "left eye")) == len(spots(rest, "left eye")) > 100
    width, height = np.ptp(spots(rest, "mouth"), axis=0)
    assert np.ptp(spots(smile, "mouth")[:, 0]) > 1.8 * width
    assert np.ptp(spots(jaw, "mouth")[:, 1]) > 2.5 * height


@pytest.mark.parametrize("size", [(320, 80), (80, 320)])
def test_any_picture_holds_the_whole_head(shots, size):
    face = spots(shots(Puppet(), size=size)[0], "face")
    assert (face.min(0) > 2).all()
    assert (face.max(0) < np.subtract(size, 3)).all()
    assert np.ptp(face[:, 1]) > 35


@pytest.mark.parametrize("kind", ["PNG", "WEBP"])
def test_textures_are_upright(shots, kind):
    puppet = Puppet()
    puppet.paint("face", [[(200, 90, 40, 255), (40, 90, 200, 255)], [(90, 90, 90, 0)] * 2], kind)
    (picture,) = shots(puppet)
    first, second, below = (spots(picture, c).mean(0) for c in ((200, 90, 40), (40, 90, 200), (90, 90, 90)))
    assert first[0] < below[0] < second[0]
    assert first[1] < below[1] - 20


@pytest.mark.parametrize(
    ("mode", "alpha", "seen"),
    [("OPAQUE", 0, RED), ("MASK", 100, WHITE), ("MASK", 160, RED), ("BLEND", 128, (255, 127, 127))],
)
def test_alpha_modes(shots, mode, alpha, seen):
    puppet = Puppet()
    x, y = spots(shots(puppet)[0], "mouth").mean(0).astype(int)
    puppet.paint("mouth", [[(*RED, alpha)]])
    puppet.material("mouth")["alphaMode"] = mode
    np.testing.assert_allclose(shots(puppet)[0][y, x], seen, atol=2)


def test_unseen_texels_do_not_darken_their_neighbours(shots):
    puppet = Puppet()
    x, y = spots(shots(puppet)[0], "mouth").mean(0).astype(int)
    puppet.paint("mouth", np.tile([(*RED, 255), (0, 0, 0, 0)], (256, 128, 1)))
    puppet.material("mouth")["alphaMode"] = "BLEND"
    np.testing.assert_allclose(shots(puppet)[0][y, x], (255, 127, 127), atol=3)


def test_light_falls_only_on_lit_materials(shots):
    puppet = Puppet()
    x, y = spots(shots(puppet)[0], "face").mean(0).astype(int)
    puppet.material("face")["pbrMetallicRoughness"]["baseColorFactor"] = [0.3, 0.3, 0.3, 1]
    assert shots(puppet)[0][y, x, 0] == pytest.approx(149, abs=1)  # 0.3 in sRGB
    del puppet.material("face")["extensions"]
    assert 155 < shots(puppet)[0][y, x, 0] < 180


def test_emission_lights_a_black_surface(shots):
    puppet = Puppet()
    puppet.material("face").update(
        pbrMetallicRoughness={"baseColorFactor": [0, 0, 0, 1]}, emissiveFactor=[1, 0, 0], extensions={}
    )
    assert len(spots(shots(puppet)[0], RED)) > 4000


def test_avif_textures(shots):
    puppet = Puppet()
    puppet.paint("face", np.full((16, 16, 4), (200, 90, 40, 255)), "AVIF")
    assert len(spots(shots(puppet)[0], (200, 90, 40))) > 4000


def test_vrm_0_takes_its_materials_from_unitys_settings(shots):
    puppet = vrm0()
    x, y = spots(shots(puppet)[0], "face").mean(0).astype(int)
    puppet.tree["extensions"]["VRM"]["materialProperties"] = [
        {
            "shader": "VRM/MToon",
            "floatProperties": {"_BlendMode": 2},
            "vectorProperties": {"_Color": [1, 0.5, 0, 0.5]},
        }
    ]
    np.testing.assert_allclose(shots(puppet)[0][y, x], (126, 63, 0), atol=4)


@pytest.mark.parametrize(("offset", "seen"), [(1, RED), (-1, WHITE)])
def test_blended_mtoon_is_layered_in_its_authors_order(shots, offset, seen):
    puppet = vrm1()
    x, y = spots(shots(puppet)[0], "mouth").mean(0).astype(int)
    for part, place in (("face", 0), ("mouth", offset)):
        toon = {"VRMC_materials_mtoon": {"renderQueueOffsetNumber": place}}
        puppet.material(part).update(alphaMode="BLEND", extensions=toon)
    np.testing.assert_allclose(shots(puppet)[0][y, x], seen, atol=8)


def test_expressions_change_materials(shots):
    old, new = vrm0(), vrm1()
    old.tree["extensions"]["VRM"]["blendShapeMaster"]["blendShapeGroups"].append(
        {
            "name": "Blush",
            "materialValues": [
                {"materialName": "face", "propertyName": "_Color", "targetValue": [1, 0, 0, 1]}
            ],
        }
    )
    new.paint("face", [[(*WHITE, 255), (*RED, 255)]])
    texture = new.material("face")["pbrMetallicRoughness"]["baseColorTexture"]
    texture["extensions"] = {"KHR_texture_transform": {"scale": [0.5, 1]}}
    new.tree["extensions"]["VRMC_vrm"]["expressions"]["custom"] = {
        "Blush": {"textureTransformBinds": [{"material": 0, "offset": [0.5, 0], "scale": [0.5, 1]}]}
    }
    for puppet in (old, new):
        rest, blushing = shots(puppet, {}, {"blush": 1})
        assert len(spots(rest, WHITE)) > 4000 > 10 * len(spots(rest, RED))
        assert len(spots(blushing, RED)) > 4000 > 10 * len(spots(blushing, WHITE))


def png(size):
    encoded = io.BytesIO()
    Image.new("1", size).save(encoded, "PNG")
    return encoded.getvalue()


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"no picture", "image 0 is damaged"),
        (lambda: png((900, 900))[:80], "image 0 is damaged"),
        (lambda: png((9000, 9000)), "larger than 8192 x 8192"),
    ],
)
def test_bad_textures_are_refused_on_loading(shots, make, cause):
    puppet = Puppet()
    puppet.paint("face", [[(*RED, 255)]])
    puppet.tree["images"][0]["bufferView"] = puppet.view(make())
    with pytest.raises(MienError, match=f"a.vrm: .*{cause}"):
        shots(puppet)


def changed(before, after):
    return np.argwhere(np.abs(before.astype(int) - after).max(2) > 24)[:, ::-1]


@pytest.mark.parametrize(
    "name", ["talkinghead_brunette-t.glb", "talkinghead_vroid.glb", "valid_AIAN_F_2_Busi.glb"]
)
def test_real_avatars_move_the_right_parts(shared, name):
    with OffscreenRenderer((320, 320), shared / "avatars" / name) as renderer:
        rest, right, left, smile, jaw = (
            renderer.still(FaceState(0, channels=channels))
            for channels in (
                {},
                {"eyeBlinkRight": 1},
                {"eyeBlinkLeft": 1},
                both("mouthSmile"),
                {"jawOpen": 1},
            )
        )
        assert not {"jawOpen", *both("eyeBlink"), *both("mouthSmile")} & set(renderer.avatar.unmatched)
    moved = [changed(rest, picture) for picture in (right, left, smile, jaw)]
    assert min(map(len, moved)) > 25
    right_eye, left_eye, *mouths = (np.median(pixels, axis=0) for pixels in moved)
    assert right_eye[0] < 150 < 170 < left_eye[0]
    assert all(mouth[1] > left_eye[1] + 25 for mouth in mouths)


def test_the_tracker_reads_a_real_avatar_back(shared):
    shown = FaceState(0, channels={"jawOpen": 0.8}, pose=Pose(20, 10, -10))
    with OffscreenRenderer((400, 400), shared / "avatars" / "talkinghead_brunette-t.glb") as renderer:
        states = FaceState(0), FaceState(0, channels=shown.channels), shown
        shut, rest, seen = (Tracker().process(renderer.still(state), 0) for state in states)
    assert seen.channels["jawOpen"] > shut.channels["jawOpen"] + 0.3
    for angle in ("yaw", "pitch", "roll"):
        turned = getattr(seen.pose, angle) - getattr(rest.pose, angle)
        assert turned == pytest.approx(getattr(shown.pose, angle), abs=7)


@pytest.mark.parametrize("name", ["cryptovoxels.vrm", "vrm1_isBinary_Overrides.vrm"])
def test_real_avatars_without_shapes_turn_their_heads(shared, name):
    with OffscreenRenderer((96, 96), shared / "avatars" / name) as renderer:
        rest, tilted = (renderer.still(FaceState(0, pose=Pose(roll=roll))) for roll in (0, 25))
    assert len(changed(rest, tilted)) > 300


def test_pixivs_override_check_stays_green(shared):
    """Its panel turns red if a blink shows through a binary expression that should fade it."""
    with OffscreenRenderer((64, 64), shared / "avatars" / "vrm1_isBinary_Overrides.vrm") as renderer:
        for smile in (0, 0.4, 0.6, 1):
            picture = renderer.still(FaceState(0, channels={**both("eyeBlink"), **both("mouthSmile", smile)}))
            _, green, red = np.median(picture[16:48, 16:48], axis=(0, 1))
            assert green > 2 * red
