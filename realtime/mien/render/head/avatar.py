"""The built-in head as an avatar."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OpenGL import GL

from mien.face.clock import Clock
from mien.face.state import FaceState, Pose
from mien.gltf.rotations import turns_about
from mien.physics.anatomy import Floats, anatomy
from mien.physics.body import Body, Posture
from mien.render.gl import Mesh, ShaderProgram, Texture, blend_over, portrait_camera
from mien.render.head.complexion import lengthened
from mien.render.head.eyes import lid_shade
from mien.render.head.fibres import Fibres
from mien.render.head.figure import BENDING, EYES, MOUTH, Figure
from mien.render.head.hair import HairSwing, hair_tangents, wispy
from mien.render.head.lighting import skin_exposure
from mien.render.head.marks import Creases, brow_colour, marked, marks
from mien.render.head.mouth import lip_opening, mouth_shade
from mien.render.head.parts import NECK_PIVOT, SPINE, Part, head_weight, joined
from mien.render.look import Light, Look

# The smallest area that a picture shows, and the height of the lens, in centimetres.
_FRAME_BOTTOM, _FRAME_HEIGHT, _FRAME_WIDTH, _LENS_HEIGHT = -20.0, 34.0, 27.0, -2.0
_CAMERA_DISTANCE = 85.0
_BREATH_RISE = np.array([0.4, 0.12])  # centimetres, of the chest and the head
_WET = (*EYES, *MOUTH)  # drawn as one mesh
_SHADERS = {
    "skin": "skin",
    "ears": "matte",
    "shirt": "matte",
    "wet": "wet",
    "lashes": "strands",
    "hair": "strands",
    "fibres": "strands",
}
_DISSECTED = 0.75  # how far the skin pales behind the muscles


class HeadAvatar:
    """Draws the built-in head.

    `look`, `show_muscles`, `body`, `light`, `turn` and `view` can be assigned at any time. If `light` is set,
    it replaces the look's light.

    `light` outranks the look's.
    """

    def __init__(self, look: Look) -> None:
        self.look = look
        self.show_muscles = False
        self.body = True
        self.view = np.eye(4)
        self.light: Light | None = None
        self.turn = 0.0
        self._body, self._clock = Body(), Clock()
        self._state = FaceState(-np.inf)
        self._bones = _bones(Pose(), Posture())
        self._creases = Creases(anatomy())
        self._programs = {
            name: ShaderProgram("head.vert", f"head_{name}.frag")
            for name in ("skin", "matte", "wet", "strands")
        }
        self._meshes: dict[str, Mesh] = {}
        self._textures: dict[str, Texture] = {}
        self._staged: tuple[float, Light, bytes] | None = None
        self._dress()

    def update(self, state: FaceState) -> None:
        if not np.isfinite(state.pose.yaw + state.pose.pitch + state.pose.roll):
            state = replace(state, pose=self._state.pose)
        self._state, posture = state, self._body.step(state)
        self._bones = _bones(state.pose, posture if self.body else Posture())
        self._move(self._clock.tick(state))

    def draw(self, width: int, height: int) -> None:
        if self.look is not self._worn and replace(self.look, light=self._worn.light) != self._worn:
            self._dress()
        lamp = self.light or self.look.light
        light = np.array(lamp.direction())
        if self._staged != (staging := (width / height, lamp, self.view.tobytes())):
            self._staged = staging
            scene = {"camera": self.view @ _camera(width / height), "light": light}
            for program in self._programs.values():
                program.use(**scene, radiance=lamp.radiance())
        bones = turns_about(NECK_PIVOT[None], Pose(yaw=-self.turn).rotation()[None]) @ self._bones
        for program in self._programs.values():
            program.use(bones=bones)

        figure = self._figure
        skin = figure.positions["skin"]
        opening = lip_opening(figure.anatomy, skin)
        GL.glEnable(GL.GL_CULL_FACE)
        self._draw_skin(
            skin_exposure(light @ bones[1, :3, :3], skin - figure.mouth_shift, opening, self.look.hairstyle)
        )
        self._draw("shirt", paleness=0)
        self._draw_wet(opening)
        blend_over()
        GL.glDepthMask(False)
        GL.glDisable(GL.GL_CULL_FACE)
        self._write("lashes", position=figure.positions["lashes"])
        self._draw("lashes")
        if self.show_muscles:
            self._draw_muscles(skin)
        if self._swing:
            self._draw_hair()

    def close(self) -> None:
        self._undress()
        for program in self._programs.values():
            program.close()

    def _dress(self) -> None:
        self._undress()
        look = self._worn = self.look
        self._figure = figure = Figure(look)
        self._fibres: Fibres | None = None
        parts = {name: part for name, part in figure.parts.items() if name not in _WET}
        parts["wet"] = joined(*(figure.parts[name] for name in _WET))
        skin, picture = parts["skin"], marks(look.build)
        parts["skin"], self._marked = _first(replace(skin, texture=picture), marked(skin, picture))
        parts["shirt"] = lengthened(parts["shirt"])
        self._swing = None
        if hair := parts.get("hair"):
            self._swing = HairSwing(hair, look.hairstyle)
            parts["hair"], self._wisps = _first(hair, wispy(hair))
        for name, part in parts.items():
            self._add(name, part, part.normals())
        self._move(None)

    def _undress(self) -> None:
        for held in (self._meshes, self._textures):
            while held:
                held.popitem()[1].close()

    def _move(self, seconds: float | None) -> None:
        self._figure.step(self._state)
        self._creases.follow(self._figure.head.channels, seconds)
        if self._swing:
            self._figure.positions["hair"] = self._swing.positions(self._bones[1], seconds)

    def _add(self, name: str, part: Part, normals: Floats) -> None:
        count = len(part.positions)
        attributes = {
            "position": part.positions,
            "normal": normals,
            "albedo": part.colours,
            "gloss": np.broadcast_to(part.gloss, count),
            "follow": head_weight(part.positions) if name in BENDING else np.ones(count),
            "exposure": np.ones((count, 2)),
            "uv": np.zeros((count, 2)) if part.uv is None else part.uv,
            "creases": np.zeros((count, 3)),
            "tangent": hair_tangents(part) if name == "hair" else normals,
        }
        self._meshes[name] = Mesh(self._programs[_SHADERS[name]], part.triangles, attributes)
        if part.texture is not None:
            self._textures[name] = Texture(part.texture, mipmaps=True)

    def _write(self, name: str, **attributes: Floats) -> None:
        for attribute, values in attributes.items():
            self._meshes[name].write(attribute, values)

    def _draw(self, name: str, triangles: slice = slice(None), shader: str = "", **uniforms: Any) -> None:
        program = self._programs[shader or _SHADERS[name]]
        program.use(picture=self._textures.get(name), **uniforms)
        self._meshes[name].draw(triangles)

    def _draw_skin(self, exposure: Floats) -> None:
        figure = self._figure
        self._write(
            "skin",
            position=figure.positions["skin"],
            normal=figure.normals["skin"],
            exposure=exposure,
            creases=self._creases.depths(),
        )
        paleness = _DISSECTED * self.show_muscles
        self._draw("skin", slice(self._marked, None), "matte", paleness=paleness)
        self._draw("skin", slice(self._marked), brows=brow_colour(self.look), paleness=paleness)
        if figure.ears:
            position, normal = figure.positions["ears"], figure.normals["ears"]
            self._write("ears", position=position, normal=normal, exposure=figure.ears.exposure(exposure))
            self._draw("ears")

    def _draw_hair(self) -> None:
        """Draw the inside before the outside, and solid hair before wispy, so that soft edges blend."""
        self._write("hair", position=self._figure.positions["hair"])
        solid, wisps = slice(self._wisps, None), slice(self._wisps)
        GL.glEnable(GL.GL_CULL_FACE)
        GL.glDisable(GL.GL_BLEND)
        GL.glDepthMask(True)
        GL.glCullFace(GL.GL_FRONT)
        self._draw("hair", solid, "matte", paleness=0)
        GL.glCullFace(GL.GL_BACK)
        self._draw("hair", solid)
        blend_over()
        GL.glDepthMask(False)
        for hidden in (GL.GL_FRONT, GL.GL_BACK):
            GL.glCullFace(hidden)
            self._meshes["hair"].draw(wisps)

    def _draw_wet(self, opening: float) -> None:
        positions, normals = self._figure.positions, self._figure.normals
        shades = [
            lid_shade(anatomy(), positions["skin"], eye, positions[name]) for eye, name in enumerate(EYES)
        ]
        mouth = np.concatenate([positions[name] for name in MOUTH]) - self._figure.mouth_shift
        shades.append(mouth_shade(mouth, opening))
        self._write(
            "wet",
            position=np.concatenate([positions[name] for name in _WET]),
            normal=np.concatenate([normals[name] for name in _WET]),
            exposure=np.concatenate(shades).repeat(2),
        )
        self._draw("wet")

    def _draw_muscles(self, skin: Floats) -> None:
        head = self._figure.head
        if self._fibres is None:
            self._fibres = Fibres(anatomy(), head.muscles)
            self._add("fibres", self._fibres.part, self._fibres.normals)
        self._write(
            "fibres", position=self._fibres.positions(skin), albedo=self._fibres.colours(head.activations)
        )
        self._draw("fibres")


def _first(part: Part, chosen: NDArray[np.bool_]) -> tuple[Part, int]:
    """Put the chosen triangles first, so that they can be drawn alone. Returns the part and their count."""
    return replace(part, triangles=part.triangles[np.argsort(~chosen, kind="stable")]), int(chosen.sum())


def _bones(pose: Pose, posture: Posture) -> Floats:
    """The 4 x 4 matrices that place the chest and the head. Both turn about the neck, which leans."""
    lean, bones = posture.lean.rotation(), np.array([np.eye(4), np.eye(4)])
    bones[:, :3, :3] = lean, pose.rotation()
    bones[:, :3, 3] = NECK_PIVOT - bones[:, :3, :3] @ NECK_PIVOT + lean @ SPINE - SPINE
    bones[:, 1, 3] += posture.breath * _BREATH_RISE
    return bones


def _camera(aspect: float) -> Floats:
    """The camera's matrix. Its lens is shifted to keep the bust's base below a picture of any shape."""
    height = max(_FRAME_HEIGHT, _FRAME_WIDTH / aspect)
    camera = portrait_camera((0, _LENS_HEIGHT, 0), height * min(1, aspect), _CAMERA_DISTANCE, aspect)
    camera[1] -= camera[3] * (1 + 2 * (_FRAME_BOTTOM - _LENS_HEIGHT) / height)
    return camera
