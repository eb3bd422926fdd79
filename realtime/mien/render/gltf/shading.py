"""A material as a shader and its uniforms. Each mix of features is a program of its own."""

from collections.abc import Collection
from typing import Any

import numpy as np

from mien.gltf.colours import to_srgb
from mien.gltf.materials import LAYERS, Material
from mien.render.gl import ShaderProgram
from mien.render.gltf.surfaces import Textures

_PASS, _FLOW, _PLACEMENTS = 7, 8, 9  # rows of `numbers` in model_material.glsl


class Programs:
    """The shader programs by set of features, each compiled on first use.

    `stage` takes the uniforms that all the draws of one picture share.
    """

    def __init__(self) -> None:
        self._programs: dict[frozenset[str], ShaderProgram] = {}
        self._scene: dict[str, Any] = {}
        self._staged: set[frozenset[str]] = set()

    def stage(self, **scene: Any) -> None:
        self._scene, self._staged = scene, set()

    def __getitem__(self, features: frozenset[str]) -> ShaderProgram:
        if features not in self._programs:
            self._programs[features] = ShaderProgram("model.vert", "model.frag", sorted(features))
        if features not in self._staged:
            self._staged.add(features)
            self._programs[features].use(**self._scene)
        return self._programs[features]

    def close(self) -> None:
        for program in self._programs.values():
            program.close()


class Shading:
    def __init__(self, material: Material, textures: Textures) -> None:
        self.material = material
        pictures, toon, placements = dict(material.pictures), material.toon, material.uv_rows()
        # VRoid fills the layers that it does not use with black.
        black = {name for name, picture in pictures.items() if picture in textures.black}
        shade = LAYERS.index("shade")
        switches = {
            "TOON": toon,
            "CUTOUT": material.alpha_mode != "OPAQUE",
            "GLOWING": material.emission.any() and "glow" not in black,
            "FRESNEL": material.rim.any(),
            "FLOWING": toon and any(toon.flow),
            "SHADE_PREMULTIPLIED": "shade" in pictures and pictures["shade"].premultiplied,
            "SHADE_IS_BASE": "shade" in pictures
            and pictures["shade"] == pictures.get("base")
            and np.array_equal(placements[shade], placements[0]),
        }
        if "matcap" in black:
            del pictures["matcap"]
        self._features = _switched_on(switches, pictures)
        self.outlined = bool(toon and toon.outline_width > 0)
        self._textures = {f"{name}_picture": textures[picture] for name, picture in pictures.items()}
        self._numbers = numbers = np.zeros((_PLACEMENTS + 2 * len(LAYERS), 4), np.float32)
        numbers[0] = material.colour if toon else to_srgb(material.colour)
        numbers[1:6, :3] = material.emission, material.shade, material.rim, material.matcap, material.outline
        numbers[1, 3] = material.relief
        numbers[_PLACEMENTS:] = placements.reshape(-1, 4)
        if toon:
            numbers[2:6, 3] = toon.toony, toon.rim_power, toon.rim_lift, toon.outline_mix
            numbers[6, :2] = toon.shift, toon.shift_scale
            numbers[6, 3 if toon.outline_on_screen else 2] = toon.outline_width

    def program(self, programs: Programs, *, outline: bool = False) -> ShaderProgram:
        return programs[self._features | {"OUTLINE"} if outline else self._features]

    def uniforms(self, alphas: tuple[float, float], solid: bool, seconds: float) -> dict[str, Any]:
        """The uniforms of a pass that draws this range of alpha, either `solid` or blended.

        `seconds` is the time into the performance, which moves animated textures.
        """
        self._numbers[_PASS, :3] = *alphas, solid
        if self.material.toon:
            self._numbers[_FLOW, :3] = [speed * seconds for speed in self.material.toon.flow]
        return {"numbers": self._numbers, **self._textures}


def _switched_on(switches: dict[str, Any], layers: Collection[str]) -> frozenset[str]:
    return frozenset([*filter(switches.get, switches), *(f"{name.upper()}_PICTURE" for name in layers)])
