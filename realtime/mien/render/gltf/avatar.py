"""A glTF or VRM model as an avatar."""

import math
from contextlib import ExitStack, closing

import numpy as np
from OpenGL import GL

from mien.face.clock import Clock
from mien.face.state import FaceState, Pose
from mien.files import PathLike
from mien.gltf.emotions import Strengths
from mien.gltf.faults import interpreting
from mien.gltf.materials import Material
from mien.gltf.model import load_model
from mien.gltf.rotations import turns_about
from mien.gltf.skeleton import Skeleton
from mien.render.gl import FloatTexture, blend_over, portrait_camera
from mien.render.gltf.framing import HALF_VIEW, frame_head, rise
from mien.render.gltf.shading import Programs, Shading
from mien.render.gltf.surfaces import Surface, Textures
from mien.render.look import Light
from mien.render.scenery import Scenery

_SOLID = 0.98  # alpha from which a blended surface hides what is behind it
_INVISIBLE = 0.004  # alpha below which a blended pixel is not drawn
_NEVER = 2.0  # an alpha that no pixel reaches


class GltfAvatar:
    """Draws a glTF or VRM model.

    `shape_map` is a file of `channel, shape, weight` rows. `body`, `light`, `turn`, `arms` and `emotions` can
    be assigned at any time.

    `abilities` says in a phrase what works on the model, and `unmatched` lists the channels that move
    nothing. A channel that is named after one of the `expression_names` shows that expression.
    """

    def __init__(self, path: PathLike, *, shape_map: PathLike | None = None) -> None:
        self._model = model = load_model(path, shape_map)
        self.unmatched = model.unmatched
        self.abilities = model.abilities
        self.expression_names = model.shapes.expression_names
        self.body = True
        self.light, self.turn, self.arms, self.emotions = Light(), 0.0, Scenery.arms, Strengths()
        self.view = np.eye(4)  # zoom and pan, in clip space
        self._weights = model.shapes.weights(FaceState(0.0, found=False))
        self._clock, self._seconds = Clock(), 0.0  # since the last cut, for textures that flow
        with ExitStack() as stack, interpreting(path):
            self._framing = frame_head(model)
            self._skeleton = Skeleton(model)
            self._programs = stack.enter_context(closing(Programs()))
            self._textures = stack.enter_context(closing(Textures(model.document)))
            self._motions = stack.enter_context(closing(FloatTexture(self._skeleton.motions[:, :3])))
            self._parts: dict[int | None, tuple[Surface, Shading]] = {}
            skin = self._skeleton.skin()
            for index, triangles in model.geometry.triangles.items():
                material = model.materials[index]
                # Load the textures now, so that a damaged one cannot end a stream later.
                self._textures.load(material)
                shading = Shading(material, self._textures)
                shading.program(self._programs)  # compile now too, so that a driver's error comes early
                surface = Surface(model.geometry, skin, triangles, material)
                stack.callback(surface.mesh.close)
                self._parts[index] = surface, shading
            self._cleanup = stack.pop_all()

    def update(self, state: FaceState) -> None:
        self._model.shapes.check_taught(state)
        self._model.shapes.strengths = self.emotions
        self._weights = self._model.shapes.step(state)
        self._skeleton.body, self._skeleton.arms = self.body, self.arms
        self._skeleton.step(state)
        seconds = self._clock.tick(state)
        self._seconds = 0.0 if seconds is None else self._seconds + seconds

    def draw(self, width: int, height: int) -> None:
        framing = self._framing
        camera = portrait_camera(framing.target, framing.span, framing.distance, width / height)
        camera[1] += rise(width / height) * camera[3]
        self._programs.stage(
            camera=self.view @ camera,
            eye=framing.eye,
            half_view=HALF_VIEW,
            light=self.light.direction(),
            radiance=self.light.radiance(),
        )
        turned = turns_about(framing.target[None], Pose(yaw=-self.turn).rotation()[None])
        self._motions.write((turned @ self._skeleton.motions)[:, :3])
        morphs, expressions = self._weights
        materials = self._model.tinted(expressions)
        parts = [
            (
                surface,
                shading
                if materials[index] is shading.material
                else Shading(materials[index], self._textures),
            )
            for index, (surface, shading) in self._parts.items()
        ]
        parts.sort(key=lambda part: _turn_to_draw(part[1].material, part[0].depth))
        GL.glDepthFunc(GL.GL_LEQUAL)  # decals lie exactly on the skin
        for surface, shading in parts:
            surface.morph(morphs)
            if (cutoff := _solid_from(shading.material)) <= 1:
                self._draw(surface, shading, (cutoff, _NEVER), solid=True)
        blend_over()
        for surface, shading in parts:
            material = shading.material
            least = surface.least_alpha * self._textures.least_alpha[material.pictures.get("base")]
            if material.alpha_mode == "BLEND" and material.colour[3] * least < _solid_from(material):
                GL.glDepthMask(material.writes_depth)
                self._draw(surface, shading, (_INVISIBLE, _solid_from(material)), solid=False)
        GL.glDepthFunc(GL.GL_LESS)

    def close(self) -> None:
        self._cleanup.close()

    def _draw(self, surface: Surface, shading: Shading, alphas: tuple[float, float], *, solid: bool) -> None:
        uniforms = {"motions": self._motions, **shading.uniforms(alphas, solid, self._seconds)}
        (GL.glDisable if shading.material.double_sided else GL.glEnable)(GL.GL_CULL_FACE)
        shading.program(self._programs).use(**uniforms)
        surface.mesh.draw()
        if shading.outlined:  # the outline is the back faces of an inflated copy
            GL.glEnable(GL.GL_CULL_FACE)
            GL.glCullFace(GL.GL_FRONT)
            shading.program(self._programs, outline=True).use(**uniforms)
            surface.mesh.draw()
            GL.glCullFace(GL.GL_BACK)


def _turn_to_draw(material: Material, depth: float) -> tuple[float, float]:
    """The sort key for drawing, which goes first by the author's render queue.

    Within a queue, MToon keeps the file's order, and other blended materials go from far to near.
    """
    return material.queue, depth if material.alpha_mode == "BLEND" and not material.toon else math.inf


def _solid_from(material: Material) -> float:
    """The alpha from which a material's pixels are opaque and hide what is behind them."""
    if material.alpha_mode != "BLEND":
        return material.cutoff if material.alpha_mode == "MASK" else 0.0
    # Files often mark a whole body as blended; without depth its teeth would show through its lips.
    return _NEVER if material.toon or material.colour[3] < _SOLID else _SOLID
