"""A model's triangles on the graphics card: one mesh for each material."""

from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from OpenGL import GL

from mien.gltf.colours import to_srgb
from mien.gltf.document import Document
from mien.gltf.geometry import Geometry
from mien.gltf.materials import Material, Picture, read_pixels
from mien.render.gl import Mesh, Texture

_RUN = 64  # triangles that stay together when a surface that is not blended is sorted by depth
_WRAPS = (GL.GL_REPEAT, GL.GL_CLAMP_TO_EDGE, GL.GL_MIRRORED_REPEAT)


class Textures:
    """A model's textures, by Picture. `least_alpha` also has an entry for None, which is no picture."""

    def __init__(self, document: Document) -> None:
        self._document = document
        self._textures: dict[Picture, Texture] = {}
        self.black: set[Picture] = set()
        self.least_alpha: dict[Picture | None, float] = {None: 1.0}

    def __getitem__(self, picture: Picture) -> Texture:
        return self._textures[picture]

    def load(self, material: Material) -> None:
        for picture in material.pictures.values():
            if picture in self._textures:
                continue
            pixels = read_pixels(self._document, picture.image)
            self.least_alpha[picture] = pixels[..., 3].min() / 255
            if not pixels[..., :3].any():
                self.black.add(picture)
            texels: Any = cv2.cvtColor(pixels, cv2.COLOR_RGBA2mRGBA) if picture.premultiplied else pixels
            self._textures[picture] = Texture(texels, mipmaps=True)
            for axis, wrap in zip((GL.GL_TEXTURE_WRAP_S, GL.GL_TEXTURE_WRAP_T), picture.wrap, strict=True):
                GL.glTexParameteri(GL.GL_TEXTURE_2D, axis, wrap if wrap in _WRAPS else GL.GL_REPEAT)
            if picture.magnify == GL.GL_NEAREST:
                GL.glTexParameteri(GL.GL_TEXTURE_2D, GL.GL_TEXTURE_MAG_FILTER, GL.GL_NEAREST)

    def close(self) -> None:
        for texture in self._textures.values():
            texture.close()


def _drawing_order(depths: NDArray[np.float32], material: Material) -> NDArray[np.intp]:
    """The order in which to draw triangles, found once since a head turns little.

    Larger depths are nearer.
    """
    if material.alpha_mode == "BLEND":
        return np.arange(len(depths)) if material.toon else np.argsort(depths, kind="stable")
    # Near to far, so that hidden pixels are never shaded; in runs, so that vertices are still shared.
    runs = np.arange(len(depths)) // _RUN
    return np.argsort(-(np.bincount(runs, depths) / np.bincount(runs))[runs], kind="stable")


class Surface:
    """The triangles of one material. Morphs are added on the CPU, which has no limit on their number."""

    def __init__(
        self,
        geometry: Geometry,
        skin: tuple[NDArray[np.float32], NDArray[np.float32]],
        triangles: NDArray[np.int64],
        material: Material,
    ) -> None:
        triangles = triangles[_drawing_order(geometry.positions[triangles, 2].sum(1), material)]
        used, corners = np.unique(triangles, return_inverse=True)
        self._rest = geometry.vertices[used]
        self._morphs = geometry.morphs[(6 * used[:, None] + np.arange(6)).ravel()]
        self._moving = np.diff(self._morphs.indptr) > 0
        self._weights = np.zeros(self._morphs.shape[1], np.float32)
        self._columns = np.zeros(self._morphs.shape[1], bool)  # the slots that have been used so far
        self._used_morphs = self._morphs[:, self._columns]
        colours = np.ones((len(used), 4)) if material.toon else geometry.colours[used]
        self.least_alpha = float(colours[:, 3].min())
        self.depth = float(self._rest[:, 2].mean())
        attributes: dict[str, NDArray[Any]] = {
            "position": self._rest[:, :3],
            "normal": self._rest[:, 3:],
            "uv_sets": geometry.uvs[used],
            "tint": to_srgb(colours),
            "bones": skin[0][used],
            "shares": skin[1][used],
        }
        self.mesh = Mesh(None, corners, attributes)  # in the order of model.vert

    def morph(self, weights: NDArray[np.float64]) -> None:
        wanted = (weights * self._moving).astype(np.float32)
        if np.array_equal(wanted, self._weights):
            return
        self._weights = wanted
        if wanted[~self._columns].any():
            self._columns |= wanted != 0
            self._used_morphs = self._morphs[:, self._columns]
        vertices: Any = self._rest + (self._used_morphs @ wanted[self._columns]).reshape(-1, 6)
        self.mesh.write("position", vertices[:, :3])
        self.mesh.write("normal", vertices[:, 3:])
