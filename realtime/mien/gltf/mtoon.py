"""Converts MToon's settings from VRM 0.x, which stores those of Unity's shader, to VRM 1.0."""

from typing import Any

import numpy as np

from mien.gltf.colours import to_linear
from mien.gltf.document import Json, number, numbers

# By Unity's _BlendMode. The last is blended and writes depth.
_ALPHA_MODES = ("OPAQUE", "MASK", "BLEND", "BLEND")
_UNLIT_SHADERS = ("VRM/UnlitTexture", "VRM/UnlitCutout", "VRM/UnlitTransparent", "VRM/UnlitTransparentZWrite")
_OUTLINE_MODES = {1: "worldCoordinates", 2: "screenCoordinates"}
_TEXTURES = {
    "_ShadeTexture": "shadeMultiplyTexture",
    "_SphereAdd": "matcapTexture",
    "_RimTexture": "rimMultiplyTexture",
    "_OutlineWidthTexture": "outlineWidthMultiplyTexture",
    "_UvAnimMaskTexture": "uvAnimationMaskTexture",
}
QUEUES = {"OPAQUE": 2000, "MASK": 2450, "BLEND": 3000}  # Unity's, in which lower numbers are drawn first
DEPTH_WRITING_QUEUE = 2501


def from_unity(entry: Json, unity: Json) -> Json:
    """Rewrite a VRM 0.x material in the form of 1.0.

    `unity` holds the real settings, and the glTF `entry` is only a rough fallback for them.
    """
    shader, floats = unity.get("shader"), unity.get("floatProperties") or {}
    vectors, textures = unity.get("vectorProperties") or {}, unity.get("textureProperties") or {}
    if shader in _UNLIT_SHADERS:
        mode = _UNLIT_SHADERS.index(shader)
    elif shader == "VRM/MToon":
        given = _ALPHA_MODES.index(entry["alphaMode"]) if entry.get("alphaMode") in _ALPHA_MODES else 0
        mode = min(3, max(0, int(number(floats, "_BlendMode", given))))
    else:
        return entry
    u, v, across, down = numbers(vectors, "_MainTex", (0, 0, 1, 1)).tolist()
    offset = [u, 1 - v - down]  # Unity's v runs upward
    placed = {"KHR_texture_transform": {"offset": offset, "scale": [across, down]}}

    def texture(name: str, stand_in: Json | None = None) -> Json | None:
        return {"index": textures[name], "extensions": placed} if name in textures else stand_in

    def colour(name: str, stand_in: Any = None, size: int = 3) -> Any:
        given = vectors.get(name)
        return to_linear(numbers({name: [*given, 1][:size]}, name, (0,) * size)) if given else stand_in

    plain = entry.get("pbrMetallicRoughness") or {}
    base = {
        "baseColorFactor": colour("_Color", plain.get("baseColorFactor"), 4),
        "baseColorTexture": texture("_MainTex", plain.get("baseColorTexture")),
    }
    usual = DEPTH_WRITING_QUEUE if mode == 3 else QUEUES[_ALPHA_MODES[mode]]
    queue = number(unity, "renderQueue", -1)
    toon: Json = {
        "transparentWithZWrite": mode == 3,
        "renderQueueOffsetNumber": queue - usual if queue > 0 else 0,
    }
    if shader == "VRM/MToon":
        toon |= {new: texture(old) for old, new in _TEXTURES.items()} | _numbers(floats)
        toon["shadeColorFactor"] = colour("_ShadeColor", to_linear(np.array([0.97, 0.81, 0.86])))
        toon["parametricRimColorFactor"] = colour("_RimColor")
        toon["outlineColorFactor"] = colour("_OutlineColor")
    else:
        toon |= {"shadingShiftFactor": 2, "shadingToonyFactor": 1}  # lit from every side
    return {
        "pbrMetallicRoughness": base,
        "emissiveFactor": colour("_EmissionColor", entry.get("emissiveFactor")),
        "emissiveTexture": texture("_EmissionMap", entry.get("emissiveTexture")),
        "alphaMode": _ALPHA_MODES[mode],
        "alphaCutoff": floats.get("_Cutoff", entry.get("alphaCutoff")),
        "doubleSided": entry.get("doubleSided") or floats.get("_CullMode") in (0, 1),
        "extensions": {"VRMC_materials_mtoon": toon},
    }


def _numbers(floats: Json) -> Json:
    # Shade turns to light over a range of the cosine of the angle to the light. VRM 0.x gives the ends of
    # that range, and 1.0 gives its middle and half its width.
    dark, toony = number(floats, "_ShadeShift", 0), number(floats, "_ShadeToony", 0.9)
    lit = 1 + (dark - 1) * toony
    return {
        "shadingShiftFactor": -(dark + lit) / 2,
        "shadingToonyFactor": 1 - (lit - dark) / 2,
        "parametricRimFresnelPowerFactor": number(floats, "_RimFresnelPower", 1),
        "parametricRimLiftFactor": number(floats, "_RimLift", 0),
        "outlineWidthMode": _OUTLINE_MODES.get(int(number(floats, "_OutlineWidthMode", 0))),
        "outlineWidthFactor": number(floats, "_OutlineWidth", 0) / 100,
        "outlineLightingMixFactor": number(floats, "_OutlineLightingMix", 1)
        * (floats.get("_OutlineColorMode") == 1),
        "uvAnimationScrollXSpeedFactor": number(floats, "_UvAnimScrollX", 0),
        "uvAnimationScrollYSpeedFactor": -number(floats, "_UvAnimScrollY", 0),
        "uvAnimationRotationSpeedFactor": 2 * np.pi * number(floats, "_UvAnimRotation", 0),  # from turns
    }
