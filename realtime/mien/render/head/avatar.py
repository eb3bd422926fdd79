"""The built-in head as an avatar."""

from dataclasses import replace
from typing import Any

import numpy as np
from OpenGL import GL

from mien.face.state import FaceState
from mien.physics.anatomy import Floats, anatomy
from mien.render.gl import Mesh, Program, Texture, blend_over, portrait_camera
from mien.render.head.complexion import brow_colour, crease_weights, marked, marks
from mien.render.head.eyes import lid_shade
from mien.render.head.fibres import Fibres
from mien.render.head.figure import EYES, MOUTH, Figure
from mien.render.head.hair import hair_tangents
from mien.render.head.lighting import skin_exposure
from mien.render.head.mouth import lip_opening, mouth_shade
from mien.render.head.parts import NECK_PIVOT, Part, head_weight
from mien.render.look import Look

# The least that a picture shows, and the height of the lens, in centimetres.
_FRAME_BOTTOM, _FRAME_HEIGHT, _FRAME_WIDTH, _LENS_HEIGHT = -20.0, 34.0, 27.0, -2.0
_CAMERA_DISTANCE = 85.0
_SHADERS = {"skin": "skin", "shirt": "matte", "hair": "strands", "lashes": "strands", "fibres": "strands"}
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
        skin = figure.parts["skin"]
        plain = ~marked(skin)
        self._plain_from = int(np.sum(~plain))
        sorted_skin = replace(skin, triangles=skin.triangles[np.argsort(plain, kind="stable")])
        for name, part in {**figure.parts, "skin": sorted_skin}.items():
            self._add(name, part, figure.normals[name])

    def update(self, state: FaceState) -> None:
        self._figure.step(state)
        pose = state.pose
        if np.isfinite(pose.yaw + pose.pitch + pose.roll):
            self._turn = pose.rotation()

    def draw(self, width: int, height: int) -> None:
        if self.look != self._painted:
            self._repaint()
        light = np.array(self.look.light.direction())
        scene = {"camera": _camera(width / height), "turn": self._turn, "pivot": NECK_PIVOT, "light": light}
        for program in self._programs.values():
            program.use(**scene, strength=self.look.light.strength, paleness=0)

        figure, head = self._figure, anatomy()
        skin = figure.positions["skin"]
        opening = lip_opening(head, skin)
        GL.glEnable(GL.GL_CULL_FACE)
        self._draw("shirt")
        self._draw_skin(skin_exposure(light @ self._turn, skin, opening))
        for eye, name in enumerate(EYES):
            self._draw_wet(name, lid_shade(head, skin, eye, figure.positions[name]))
        for name in MOUTH:
            self._draw_wet(name, mouth_shade(figure.positions[name], opening))
        blend_over()
        GL.glDepthMask(False)
        GL.glDisable(GL.GL_CULL_FACE)
        self._draw("lashes", position=figure.positions["lashes"])
        if self.show_muscles:
            self._draw_muscles(skin)
        GL.glEnable(GL.GL_CULL_FACE)
        for culled in (GL.GL_FRONT, GL.GL_BACK):  # the hair's inside first, so that soft edges blend over it
            GL.glCullFace(culled)
            GL.glDepthMask(culled == GL.GL_BACK)
            self._draw("hair")

    def close(self) -> None:
        held: list[Any] = [*self._meshes.values(), *self._textures.values(), *self._programs.values()]
        for resource in held:
            resource.close()

    def _program(self, name: str) -> Program:
        return self._programs[_SHADERS.get(name, "wet")]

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
            "creases": np.zeros((count, 2)),
            "tangent": hair_tangents() if name == "hair" else normals,
        }
        self._meshes[name] = Mesh(self._program(name), part.triangles, attributes)
        if part.texture is not None:
            self._textures[name] = Texture(part.texture, mipmaps=True)

    def _repaint(self) -> None:
        if replace(self.look, light=self._painted.light) != self._painted:
            for name, part in self._figure.dressed(self.look).items():
                self._meshes[name].write("albedo", part.colours)
        self._painted = self.look

    def _write(self, name: str, **attributes: Floats) -> Mesh:
        for attribute, values in attributes.items():
            self._meshes[name].write(attribute, values)
        return self._meshes[name]

    def _moved(self, name: str, **attributes: Floats) -> Mesh:
        figure = self._figure
        return self._write(name, position=figure.positions[name], normal=figure.normals[name], **attributes)

    def _draw(self, name: str, **attributes: Floats) -> None:
        self._program(name).use(picture=self._textures.get(name))
        self._write(name, **attributes).draw()

    def _draw_skin(self, exposure: Floats) -> None:
        causes = np.array([self._figure.head.channels[name] for name in self._crease_channels], np.float32)
        mesh = self._moved("skin", exposure=exposure, creases=np.tensordot(causes, self._creases, 1))
        paleness = _DISSECTED * self.show_muscles
        self._programs["matte"].use(paleness=paleness)
        mesh.draw(slice(self._plain_from, None))
        self._programs["skin"].use(
            picture=self._textures["skin"], brows=brow_colour(self.look), paleness=paleness
        )
        mesh.draw(slice(self._plain_from))

    def _draw_wet(self, name: str, shade: Floats) -> None:
        self._programs["wet"].use()
        self._moved(name, exposure=shade.repeat(2)).draw()

    def _draw_muscles(self, skin: Floats) -> None:
        head = self._figure.head
        if self._fibres is None:
            self._fibres = Fibres(anatomy(), head.muscles)
            self._add("fibres", self._fibres.part, self._fibres.normals)
        self._draw(
            "fibres", position=self._fibres.positions(skin), albedo=self._fibres.colours(head.activations)
        )


def _camera(aspect: float) -> Floats:
    """A shifted lens keeps the bust's base below the picture, whatever its shape."""
    height = max(_FRAME_HEIGHT, _FRAME_WIDTH / aspect)
    camera = portrait_camera((0, _LENS_HEIGHT, 0), height * min(1, aspect), _CAMERA_DISTANCE, aspect)
    camera[1] -= camera[3] * (1 + 2 * (_FRAME_BOTTOM - _LENS_HEIGHT) / height)
    return camera
