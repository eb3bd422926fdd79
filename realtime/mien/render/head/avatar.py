"""The built-in head as an avatar."""

from dataclasses import replace
from typing import Any

import numpy as np
from OpenGL import GL

from mien.face.state import FaceState
from mien.physics.anatomy import Floats, anatomy
from mien.render.gl import Mesh, Program, Texture, blend_over, portrait_camera
from mien.render.head.eyes import lid_shade
from mien.render.head.fibres import Fibres
from mien.render.head.figure import EYES, MOUTH, Figure
from mien.render.head.hair import hair_tangents
from mien.render.head.lighting import skin_exposure
from mien.render.head.marks import brow_colour, crease_weights, marked, marks
from mien.render.head.mouth import lip_opening, mouth_shade
from mien.render.head.parts import NECK_PIVOT, Part, head_weight, joined
from mien.render.look import Light, Look

# The least that a picture shows, and the height of the lens, in centimetres.
_FRAME_BOTTOM, _FRAME_HEIGHT, _FRAME_WIDTH, _LENS_HEIGHT = -20.0, 34.0, 27.0, -2.0
_CAMERA_DISTANCE = 85.0
_WET = (*EYES, *MOUTH)  # drawn as one mesh
_SHADERS = {
    "skin": "skin",
    "shirt": "matte",
    "wet": "wet",
    "lashes": "strands",
    "hair": "strands",
    "fibres": "strands",
}
_DISSECTED = 0.75  # how far the skin pales behind the muscles


class HeadAvatar:
    """`look` and `show_muscles` can be assigned at any time."""

    def __init__(self, look: Look) -> None:
        self.look = self._painted = look
        self.show_muscles = False
        self._figure = figure = Figure(look)
        self._turn = np.eye(3)
        self._fibres: Fibres | None = None
        creases = crease_weights(anatomy())
        self._crease_channels, self._creases = list(creases), np.array(list(creases.values()), np.float32)
        self._programs = {
            name: Program("head.vert", f"head_{name}.frag") for name in ("skin", "matte", "wet", "strands")
        }
        self._meshes: dict[str, Mesh] = {}
        self._textures = {"skin": Texture(marks(), mipmaps=True)}
        self._staged: tuple[float, Light] | None = None
        parts = _merged(figure.parts)
        skin, plain = parts["skin"], ~marked(parts["skin"])
        parts["skin"] = replace(skin, triangles=skin.triangles[np.argsort(plain, kind="stable")])
        self._marked = int(np.sum(~plain))  # the first so many triangles
        for name, part in parts.items():
            self._add(name, part, part.normals())

    def update(self, state: FaceState) -> None:
        self._figure.step(state)
        pose = state.pose
        if np.isfinite(pose.yaw + pose.pitch + pose.roll):
            self._turn = pose.rotation()

    def draw(self, width: int, height: int) -> None:
        if self.look != self._painted:
            self._repaint()
        light = np.array(self.look.light.direction())
        if self._staged != (width / height, self.look.light):
            self._staged = width / height, self.look.light
            scene = {"camera": _camera(width / height), "pivot": NECK_PIVOT, "light": light}
            for program in self._programs.values():
                program.use(**scene, strength=self.look.light.strength)

        figure, head = self._figure, anatomy()
        skin = figure.positions["skin"]
        opening = lip_opening(head, skin)
        GL.glEnable(GL.GL_CULL_FACE)
        self._draw("shirt", paleness=0)
        self._draw_skin(skin_exposure(light @ self._turn, skin, opening))
        self._draw_wet(opening)
        blend_over()
        GL.glDepthMask(False)
        GL.glDisable(GL.GL_CULL_FACE)
        self._write("lashes", position=figure.positions["lashes"])
        self._draw("lashes")
        if self.show_muscles:
            self._draw_muscles(skin)
        GL.glEnable(GL.GL_CULL_FACE)
        GL.glCullFace(GL.GL_FRONT)  # the hair's inside first, so that the outside's soft edges blend over it
        self._draw("hair")
        GL.glCullFace(GL.GL_BACK)
        GL.glDepthMask(True)
        self._meshes["hair"].draw()

    def close(self) -> None:
        held: list[Any] = [*self._meshes.values(), *self._textures.values(), *self._programs.values()]
        for resource in held:
            resource.close()

    def _add(self, name: str, part: Part, normals: Floats) -> None:
        count = len(part.positions)
        attributes = {
            "position": part.positions,
            "normal": normals,
            "albedo": part.colours,
            "gloss": np.broadcast_to(part.gloss, count),
            "follow": head_weight(part.positions) if name in ("skin", "shirt") else np.ones(count),
            "exposure": np.ones((count, 2)),
            "uv": np.zeros((count, 2)) if part.uv is None else part.uv,
            "creases": np.zeros((count, 3)),
            "tangent": hair_tangents() if name == "hair" else normals,
        }
        self._meshes[name] = Mesh(self._programs[_SHADERS[name]], part.triangles, attributes)
        if part.texture is not None:
            self._textures[name] = Texture(part.texture, mipmaps=True)

    def _repaint(self) -> None:
        if replace(self.look, light=self._painted.light) != self._painted:
            for name, part in _merged(self._figure.dressed(self.look)).items():
                self._meshes[name].write("albedo", part.colours)
        self._painted = self.look

    def _write(self, name: str, **attributes: Floats) -> None:
        for attribute, values in attributes.items():
            self._meshes[name].write(attribute, values)

    def _draw(self, name: str, triangles: slice = slice(None), shader: str = "", **uniforms: Any) -> None:
        program = self._programs[shader or _SHADERS[name]]
        program.use(turn=self._turn, picture=self._textures.get(name), **uniforms)
        self._meshes[name].draw(triangles)

    def _draw_skin(self, exposure: Floats) -> None:
        figure = self._figure
        causes = np.array([figure.head.channels[name] for name in self._crease_channels], np.float32)
        self._write(
            "skin",
            position=figure.positions["skin"],
            normal=figure.normals["skin"],
            exposure=exposure,
            creases=np.tensordot(causes, self._creases, 1),
        )
        paleness = _DISSECTED * self.show_muscles
        self._draw("skin", slice(self._marked, None), "matte", paleness=paleness)
        self._draw("skin", slice(self._marked), brows=brow_colour(self.look), paleness=paleness)

    def _draw_wet(self, opening: float) -> None:
        positions, normals = self._figure.positions, self._figure.normals
        shades = [
            lid_shade(anatomy(), positions["skin"], eye, positions[name]) for eye, name in enumerate(EYES)
        ]
        shades.append(mouth_shade(np.concatenate([positions[name] for name in MOUTH]), opening))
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


def _merged(parts: dict[str, Part]) -> dict[str, Part]:
    others = {name: part for name, part in parts.items() if name not in _WET}
    return {**others, "wet": joined(*(parts[name] for name in _WET))}


def _camera(aspect: float) -> Floats:
    """A shifted lens keeps the bust's base below the picture, whatever its shape."""
    height = max(_FRAME_HEIGHT, _FRAME_WIDTH / aspect)
    camera = portrait_camera((0, _LENS_HEIGHT, 0), height * min(1, aspect), _CAMERA_DISTANCE, aspect)
    camera[1] -= camera[3] * (1 + 2 * (_FRAME_BOTTOM - _LENS_HEIGHT) / height)
    return camera
