"""A glTF or VRM model as an avatar."""

from contextlib import ExitStack

import numpy as np
from OpenGL import GL

from mien.face.state import FaceState
from mien.files import PathLike
from mien.gltf.colours import to_srgb
from mien.gltf.document import interpreting
from mien.gltf.materials import Material
from mien.gltf.model import load_model
from mien.render.gl import Program, blend_over, portrait_camera
from mien.render.gltf.framing import frame_head
from mien.render.gltf.surfaces import Surface, Textures
from mien.render.look import Light

_SOLID = 0.98  # alpha from which a blended surface hides what is behind it
_INVISIBLE = 0.004
_NEVER = 2.0  # an alpha that no pixel reaches
_FIRST_ASPECTS = 0.85, 2.0  # the pictures that the model is first cut for


class GltfAvatar:
    """`shape_map` is a file of `channel, shape, weight` rows. `body` can be assigned at any time.

    `abilities` says in a phrase what works on it, and `unmatched` lists the idle channels. A channel that has
    one of the `expression_names` shows that expression of the avatar's own.
    """

    def __init__(self, path: PathLike, *, shape_map: PathLike | None = None) -> None:
        self._model = load_model(path, shape_map)
        self.unmatched = self._model.unmatched
        self.abilities = self._model.abilities
        self.expression_names = self._model.shapes.expression_names
        self.body = True
        self._state = FaceState(0.0, found=False)
        self._weights = self._model.shapes.weights(self._state)
        self._surfaces: dict[int | None, Surface] = {}
        self._aspects = _FIRST_ASPECTS
        with ExitStack() as stack, interpreting(path):
            self._framing = frame_head(self._model)
            self._plain = Program("model.vert", "model_plain.frag")
            self._glowing = Program("model.vert", "model_glowing.frag")
            self._textures = Textures(self._model.document)
            for close in (self._plain.close, self._glowing.close, self._textures.close, self._drop_surfaces):
                stack.callback(close)
            for index in self._model.geometry.triangles:  # now, so that a damaged one cannot end a stream
                self._textures.load(self._model.materials[index])
            self._cut()
            self._cleanup = stack.pop_all()

    def update(self, state: FaceState) -> None:
        self._model.shapes.check_taught(state)
        self._state = state
        self._weights = self._model.shapes.step(state)

    def draw(self, width: int, height: int) -> None:
        aspect, (tallest, widest) = width / height, self._aspects
        if not tallest <= aspect <= widest:
            self._aspects = min(tallest, aspect / 1.3), max(widest, aspect * 1.3)
            self._cut()
        camera = portrait_camera(self._framing.target, self._framing.span, self._framing.distance, aspect)
        motions = self._model.motions(self._state) - np.eye(4)
        for program in (self._plain, self._glowing):
            program.use(camera=camera, motions=motions, light=Light().direction())
        morphs, expressions = self._weights
        materials = self._model.tinted(expressions)
        blended = []
        for index, surface in self._surfaces.items():
            surface.morph(morphs)
            if self._draw_solid_part(surface, materials[index]):
                blended.append((surface, materials[index]))
        blend_over()
        GL.glDepthFunc(GL.GL_LEQUAL)  # decals lie exactly on the skin
        blended.sort(key=lambda pair: (pair[1].queue, 0 if pair[1].toon else pair[0].depth))
        for surface, material in blended:
            GL.glDepthMask(material.writes_depth)
            self._draw(surface, material, (_INVISIBLE, _solid_from(material)), solid=False)
        GL.glDepthFunc(GL.GL_LESS)

    def close(self) -> None:
        self._cleanup.close()

    def _draw_solid_part(self, surface: Surface, material: Material) -> bool:
        """Returns whether some of the surface remains to be blended."""
        if (cutoff := _solid_from(material)) <= 1:
            self._draw(surface, material, (cutoff, _NEVER), solid=True)
        least_alpha = material.colour[3] * surface.least_alpha * self._textures.least_alpha[material.picture]
        return material.alpha_mode == "BLEND" and least_alpha < cutoff

    def _draw(
        self, surface: Surface, material: Material, alphas: tuple[float, float], *, solid: bool
    ) -> None:
        (GL.glDisable if material.double_sided else GL.glEnable)(GL.GL_CULL_FACE)
        (self._glowing if material.emission.any() else self._plain).use(
            colour=to_srgb(material.colour),
            picture=self._textures[material.picture],
            premultiplied=bool(material.picture and material.picture.premultiplied),
            emission=material.emission,
            emission_picture=self._textures[material.emission_picture],
            placement=material.uv_matrix(),
            relief=material.relief,
            alphas=alphas,
            solid=solid,
        )
        surface.mesh.draw()

    def _cut(self) -> None:
        """Keep only triangles that can come into the picture: most of a body never does."""
        geometry, shares = self._model.geometry, self._model.shares()
        inside = self._framing.sees(geometry.positions, *self._aspects)
        morphed = np.bincount(geometry.morphs.indices // 6, minlength=len(inside)) > 0
        inside |= (shares.any(1) | morphed)[:, None]
        self._drop_surfaces()
        for index, triangles in geometry.triangles.items():
            if len(kept := triangles[np.all(np.any(inside[triangles], 1), 1)]):
                material = self._model.materials[index]
                self._surfaces[index] = Surface(self._plain, geometry, shares, kept, material)

    def _drop_surfaces(self) -> None:
        for surface in self._surfaces.values():
            surface.mesh.close()
        self._surfaces = {}


def _solid_from(material: Material) -> float:
    """The alpha from which a material's pixels are opaque and hide what is behind them."""
    if material.alpha_mode != "BLEND":
        return material.cutoff if material.alpha_mode == "MASK" else 0.0
    # Files often mark a whole body as blended; without depth its teeth would show through its lips.
    return _NEVER if material.toon or material.colour[3] < _SOLID else _SOLID
