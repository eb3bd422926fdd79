"""MToon on the doll's round head, against the equations of its specification."""

import numpy as np
import pytest

from mien import FaceState, Pose
from mien.gltf.colours import to_linear, to_srgb
from mien.gltf.model import load_model
from mien.render import Light, OffscreenRenderer
from mien.render.gltf.framing import HALF_VIEW, frame_head
from mien.sessions import Session, save
from tests.gltf.doll import Doll, dressed
from tests.gltf.puppet import Puppet, vrm0

SIDE = 128
RED, BLUE, WHITE, BLACK = (255, 0, 0), (0, 0, 255), (255, 255, 255), (0, 0, 0)


class Shot:
    """A picture, with the true normal and view direction at each pixel well inside the head."""

    def __init__(self, doll, path, *states):
        del doll.tree["meshes"][0]["primitives"][1:]
        with OffscreenRenderer((SIDE, SIDE), doll.save(path), background="lime") as renderer:
            self.picture = [renderer.render(state) for state in states or [FaceState(0)]][-1][..., ::-1]
        y, x = (np.mgrid[:SIDE, :SIDE] + 0.5) / SIDE * 2 - 1
        views = np.stack([-x * HALF_VIEW, y * HALF_VIEW, np.ones_like(x)], -1)
        views /= np.linalg.norm(views, axis=-1, keepdims=True)
        self.framing = frame_head(load_model(path))
        eye = (self.framing.eye - (0, 1.61, 0)) / 0.11
        squares = (views @ eye) ** 2 - eye @ eye + 1
        inside = squares > 0.15
        self.views, self.colours = views[inside], self.picture[inside].astype(float)
        self.normals = eye - (self.views @ eye - np.sqrt(squares[inside]))[:, None] * self.views
        self.cosines = self.normals @ Light().direction()

    def error(self, linear):
        return np.percentile(np.abs(self.colours - 255 * to_srgb(np.clip(linear, 0, 1))), 97)

    def count(self, colour):
        return (np.abs(self.picture.astype(int) - colour) < 60).all(2).sum()


@pytest.fixture
def shot(tmp_path):
    return lambda doll, *states: Shot(doll, tmp_path / "doll.vrm", *states)


def black_doll(**toon):
    doll = Doll()
    doll.material("face")["pbrMetallicRoughness"] = {"baseColorFactor": [0, 0, 0, 1]}
    doll.toon("face").update(shadeColorFactor=[0, 0, 0], **toon)
    return doll


@pytest.mark.parametrize(("shift", "toony"), [(-0.5, 0.8), (0, 0)])
def test_light_gives_way_to_the_shade_colour_in_a_toony_step(shot, shift, toony):
    doll = Doll()
    doll.material("face")["pbrMetallicRoughness"] = {"baseColorTexture": doll.texture([[(240, 180, 120)]])}
    doll.toon("face").update(
        shadeColorFactor=[0.2, 0.5, 1],
        shadeMultiplyTexture=doll.texture([[(200, 100, 250)]]),
        shadingShiftFactor=shift + 0.4,
        shadingShiftTexture=doll.texture([[RED]], scale=-0.4),
        shadingToonyFactor=toony,
    )
    seen = shot(doll)
    lit = np.interp(seen.cosines + shift, (toony - 1, 1 - toony), (0, 1))[:, None]
    base, shade = to_linear(np.array([(240, 180, 120), (200, 100, 250)]) / 255)
    assert seen.error(lit * base + (1 - lit) * shade * (0.2, 0.5, 1)) < 4


def test_the_rim_glows_where_the_surface_turns_away(shot):
    doll = black_doll(
        parametricRimColorFactor=[1, 0.5, 1], parametricRimFresnelPowerFactor=2, parametricRimLiftFactor=0.2
    )
    doll.toon("face")["rimMultiplyTexture"] = doll.texture([[(255, 255, 0)]])
    seen = shot(doll)
    assert seen.error((1.2 - (seen.normals * seen.views).sum(1, keepdims=True)) ** 2 * (1, 0.5, 0)) < 4


def test_a_matcap_is_upright_and_does_not_turn_with_the_head(shot):
    doll = black_doll()
    doll.toon("face")["matcapTexture"] = doll.texture(
        np.kron([[RED, BLUE], [BLACK, BLACK]], np.ones((16, 16, 1)))
    )
    seen = shot(doll, FaceState(0, pose=Pose(yaw=90)))
    x, y, _ = seen.normals.T
    for where, colour in (((x < -0.3) & (y > 0.3), RED), ((x > 0.3) & (y > 0.3), BLUE), (y < -0.3, BLACK)):
        np.testing.assert_allclose(np.median(seen.colours[where], axis=0), colour, atol=2)


@pytest.mark.parametrize(
    ("mode", "width"), [("none", 0.02), ("worldCoordinates", 0.02), ("screenCoordinates", 0.1)]
)
def test_an_outline_has_its_width_and_colour(shot, mode, width):
    seen = shot(
        black_doll(
            outlineWidthMode=mode,
            outlineWidthFactor=width,
            outlineColorFactor=[1, 0, 0],
            outlineLightingMixFactor=0,
        )
    )
    pixels = {
        "none": 0,
        "worldCoordinates": width / seen.framing.span * SIDE,
        "screenCoordinates": width * SIDE / 2,
    }
    outer, inner = (np.sqrt(area / np.pi) for area in (SIDE**2 - seen.count((0, 255, 0)), seen.count(BLACK)))
    assert np.sqrt(inner**2 + seen.count(RED) / np.pi) - inner == pytest.approx(pixels[mode], abs=1)
    assert outer - inner == pytest.approx(pixels[mode], abs=1)


def test_a_texture_narrows_the_outline_of_an_untextured_surface(shot):
    doll = black_doll(
        outlineWidthMode="worldCoordinates",
        outlineWidthFactor=0.02,
        outlineColorFactor=[1, 0, 0],
        outlineLightingMixFactor=0,
    )
    doll.toon("face")["outlineWidthMultiplyTexture"] = doll.texture(
        [[BLACK]] + [[WHITE]] * 15 + [[BLACK]] * 16
    )
    seen = shot(doll)
    rows = np.nonzero((seen.picture == RED).all(2))[0]
    assert len(rows) > 300 and rows.max() < np.nonzero((seen.picture == BLACK).all(2))[0].mean() + 6


@pytest.mark.parametrize("toon", [True, False])
def test_each_texture_has_its_own_uv_set_and_transform(shot, toon):
    doll = Doll()
    doll.toon("face")["shadingShiftFactor"] = 2
    flipped = {"KHR_texture_transform": {"offset": [1, 0], "scale": [-1, 1]}}
    doll.material("face").update(
        pbrMetallicRoughness={"baseColorTexture": doll.texture([[RED] * 16 + [BLACK] * 16])},
        emissiveTexture=doll.texture([[BLUE] * 16 + [BLACK] * 16], texCoord=1, extensions=flipped),
        emissiveFactor=[1, 1, 1],
        **({} if toon else {"extensions": {"KHR_materials_unlit": {}}}),
    )
    seen = shot(doll)
    x, y, _ = seen.normals.T
    clear = np.minimum(abs(x), abs(y)) > 0.2
    np.testing.assert_allclose(seen.colours[clear], 255 * np.c_[x < 0, 0 * x, y < 0][clear], atol=3)


def test_textures_flow_where_their_mask_lets_them(shot):
    doll = Doll()
    doll.material("face")["pbrMetallicRoughness"] = {
        "baseColorTexture": doll.texture([[RED] * 16 + [BLUE] * 16])
    }
    mask = doll.texture([[WHITE]] * 16 + [[BLACK]] * 16)
    doll.toon("face").update(
        shadingShiftFactor=2, uvAnimationScrollXSpeedFactor=1, uvAnimationMaskTexture=mask
    )
    seen = shot(doll, FaceState(7), FaceState(7.5))
    x, y, _ = seen.normals.T
    clear = np.minimum(abs(x), abs(y)) > 0.3
    np.testing.assert_array_equal(seen.colours[clear, 0] > 128, (x * y > 0)[clear])


def test_an_expression_changes_the_shade_colour(shot):
    doll = Doll()
    doll.toon("face")["shadingShiftFactor"] = -2
    bind = {"material": 0, "type": "shadeColor", "targetValue": [0, 0, 1, 1]}
    doll.tree["extensions"]["VRMC_vrm"]["expressions"] = {"custom": {"Gloom": {"materialColorBinds": [bind]}}}
    assert shot(doll, FaceState(0, channels={"Gloom": 0.5})).error(np.array([0.1, 0.1, 0.6])) < 2


def test_unitys_settings_mean_the_same_as_vrm_1s(tmp_path):
    """In cosines, shade ends at `_ShadeShift` and full light starts at lerp(1, that, `_ShadeToony`)."""
    puppet = vrm0()
    floats = {"_ShadeShift": -0.4, "_ShadeToony": 0.5, "_OutlineWidthMode": 1, "_OutlineWidth": 0.2}
    vectors = {"_ShadeColor": [0.5, 0.5, 1], "_MainTex": [0.1, 0.2, 2, 0.5]}
    puppet.paint("face", [[(*RED, 255)]])
    unity = {"floatProperties": floats, "vectorProperties": vectors, "textureProperties": {"_MainTex": 0}}
    puppet.tree["extensions"]["VRM"]["materialProperties"] = [
        {"shader": "VRM/MToon", "renderQueue": -1, **unity}
    ]
    material = load_model(puppet.save(tmp_path / "a.vrm")).materials[0]
    toon = material.toon
    assert (toon.toony - 1 - toon.shift, 1 - toon.toony - toon.shift) == pytest.approx((-0.4, 0.3))
    assert (toon.outline_width, toon.outline_mix, material.queue) == pytest.approx((0.002, 0, 2000))
    assert (*material.shade, *material.placement[0]) == pytest.approx(
        (0.214, 0.214, 1, 0.1, 0.3, 2, 0.5), abs=1e-3
    )


def test_the_body_can_be_switched_off_at_any_time_and_a_still_repeats(tmp_path):
    with OffscreenRenderer((64, 64), dressed().save(tmp_path / "a.vrm"), body=False) as renderer:

        def shifted(start):
            places = [FaceState(start + i / 5, pose=Pose(x=0.2 * (i > 0), z=-0.6)) for i in range(4)]
            first, *_, last = (renderer.render(state).astype(int) for state in places)
            return (np.abs(last - first).max(2) > 24).sum()

        assert shifted(0) == 0
        renderer.avatar.body = True
        turned = FaceState(3, pose=Pose(20, 5, 10, z=-0.5))
        before = renderer.still(turned)
        assert shifted(20) > 400
        np.testing.assert_array_equal(renderer.still(turned), before)


def test_a_tall_picture_gives_its_room_to_the_body(tmp_path):
    with OffscreenRenderer((60, 180), Puppet().save(tmp_path / "a.glb"), background="black") as renderer:
        rows = np.flatnonzero(renderer.still(FaceState(0)).any((1, 2)))
    assert 5 < rows.min() < 30 and rows.max() == 179


def test_the_render_command_can_keep_the_body_still(tmp_path, cli):
    states = [FaceState(i / 10, pose=Pose(x=0.2 * (i > 0), z=-0.6)) for i in range(6)]
    save(tmp_path / "take.mien", Session.from_states(states))
    for flag, moves in (("--body", True), ("--no-body", False)):
        folder, avatar = tmp_path / flag[2:], Puppet().save(tmp_path / "a.glb")
        assert (
            cli(
                "render",
                tmp_path / "take.mien",
                "--avatar",
                avatar,
                "--size",
                64,
                flag,
                "-o",
                folder / "%d.png",
            ).code
            == 0
        )
        assert (len({frame.read_bytes() for frame in folder.iterdir()}) > 1) == moves
