"""The built-in head as an avatar."""

from dataclasses import replace
from typing import Any

import numpy as np
from OpenGL import GL

from mien.face.state import FaceState
from mien.physics.anatomy import LIP_MARGIN_RING, LOWER_LIP, UPPER_LIP, Floats, anatomy
from mien.render.gl import Mesh, Program, Texture, blend_over, portrait_camera
from mien.render.head.complexion import brow_colour, crease_weights, marks
from mien.render.head.eyes import lid_shade
from mien.render.head.fibres import Fibres
from mien.render.head.figure import EYES, MOUTH, Figure
from mien.render.head.hair import hair_tangents
from mien.render.head.lighting import skin_exposure
from mien.render.head.mouth import mouth_shade
from mien.render.head.parts import NECK_PIVOT, Part, head_weight
from mien.render.look import Look

_FRAME_BOTTOM, _FRAME_HEIGHT, _FRAME_WIDTH = (
    -20.0,
    34.5,
    27.0,
)  # the least that a picture shows, in centimetres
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
        for name, part in figure.parts.items():
            self._add(name, part, figure.normals[name])

    def update(self, state: FaceState) -> None:
        self._figure.step(state)
        pose = state.pose
        if np.isfinite(pose.yaw + pose.pitch + pose.roll):
            self._turn = pose.rotation()

    def draw(self, width: int, height: int) -> None:
        if self.look != self._painted:
            self._repaint()
        span = max(_FRAME_HEIGHT, _FRAME_WIDTH * height / width)
        camera = portrait_camera((0, -2, 0), span * min(1, width / height), _CAMERA_DISTANCE, width / height)
        camera[1] -= camera[3] * (
            1 + 2 * (_FRAME_BOTTOM + 2) / span
        )  # a lens shift keeps the bust's base below
        light = np.array(self.look.light.direction())
        for program in self._programs.values():
            program.use(
                camera=camera,
                turn=self._turn,
                pivot=NECK_PIVOT,
                light=light,
                strength=self.look.light.strength,
            )

        figure, head = self._figure, anatomy()
        skin = figure.positions["skin"]
        lips = skin[head.mouth_rings[LIP_MARGIN_RING], 1]
        opening = max(0.0, float(np.median(lips[UPPER_LIP[7:-7]]) - np.median(lips[LOWER_LIP[5:-5]])))
        causes = np.array([figure.head.channels[name] for name in self._crease_channels], np.float32)
        GL.glEnable(GL.GL_CULL_FACE)
        self._programs["skin"].use(brows=brow_colour(self.look), paleness=_DISSECTED * self.show_muscles)
        self._draw_moved(
            "skin",
            skin_exposure(light @ self._turn, skin, opening),
            creases=np.tensordot(causes, self._creases, 1),
        )
        self._draw("shirt")
        for eye, name in enumerate(EYES):
            self._draw_moved(name, np.outer(lid_shade(head, skin, eye, figure.positions[name]), (1, 1)))
        for name in MOUTH:
            self._draw_moved(name, np.outer(mouth_shade(figure.positions[name], opening), (1, 1)))
        GL.glDisable(GL.GL_CULL_FACE)
        blend_over()
        GL.glDepthMask(False)
        self._draw("lashes", position=figure.positions["lashes"])
        if self.show_muscles:
            self._draw_muscles(skin)
        GL.glDepthMask(True)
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

    def _draw(self, name: str, **attributes: Floats) -> None:
        for attribute, values in attributes.items():
            self._meshes[name].write(attribute, values)
        self._program(name).use(**({"picture": self._textures[name]} if name in self._textures else {}))
        self._meshes[name].draw()

    def _draw_moved(self, name: str, exposure: Floats, **attributes: Floats) -> None:
        figure = self._figure
        self._draw(
            name,
            position=figure.positions[name],
            normal=figure.normals[name],
            exposure=exposure,
            **attributes,
        )

    def _draw_muscles(self, skin: Floats) -> None:
        head = self._figure.head
        if self._fibres is None:
            self._fibres = Fibres(anatomy(), head.muscles)
            self._add("fibres", self._fibres.part, self._fibres.normals)
        self._draw(
            "fibres", position=self._fibres.positions(skin), albedo=self._fibres.colours(head.activations)
        )
