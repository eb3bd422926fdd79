"""Materials, reduced to what a face needs: colour, glow, alpha, and MToon's shade, rim and outline."""

import io
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mien.errors import file_error
from mien.gltf.document import Document, Json, extension, number, numbers
from mien.gltf.mtoon import DEPTH_WRITING_QUEUE, QUEUES, from_unity

MAX_IMAGE_PIXELS = 8192 * 8192
REPEAT, LINEAR = 10497, 9729
_DRAWN_SIDE = 2048  # larger textures are reduced to this
_FORMATS = ("PNG", "JPEG", "WEBP", "AVIF")
_GLASS_ALPHA = 0.1  # of a material that transmits all light
# MToon's textures, and their keys in a file.
_TOON_LAYERS = {
    "shade": "shadeMultiplyTexture",
    "shift": "shadingShiftTexture",
    "rim": "rimMultiplyTexture",
    "width": "outlineWidthMultiplyTexture",
    "flow": "uvAnimationMaskTexture",
    "matcap": "matcapTexture",
}
LAYERS = ("base", "glow", *_TOON_LAYERS)  # what a material's textures are for


@dataclass(frozen=True)
class Picture:
    """An image and its sampler, in OpenGL's constants."""

    image: int
    wrap: tuple[int, int] = (REPEAT, REPEAT)
    magnify: int = LINEAR
    premultiplied: bool = False  # so that filtering does not spread the colour of unseen texels


@dataclass(frozen=True, kw_only=True)
class Toon:
    """The settings of an MToon material, which has no vertex colours and is drawn in its author's order."""

    # Added to the cosine of the angle to the light. Where the sum is 0, shade and light mix equally.
    shift: float
    shift_scale: float  # a factor on the `shift` texture, which is added to `shift`
    toony: float  # 1 gives a hard step from shade to light
    rim_power: float
    rim_lift: float
    outline_width: float  # metres, or a share of half the picture's side if `outline_on_screen`
    outline_on_screen: bool
    outline_mix: float  # how far the surface's colour multiplies the outline's
    flow: tuple[float, float, float]  # the textures' motion in a second: along u, along v, and radians


@dataclass(frozen=True, eq=False, kw_only=True)
class Material:
    """A material, with linear colours.

    `placement`, `rotations` and `uv_sets` have a row for each of LAYERS.
    """

    colour: NDArray[np.float64]
    emission: NDArray[np.float64]
    shade: NDArray[np.float64]
    rim: NDArray[np.float64]
    matcap: NDArray[np.float64]
    outline: NDArray[np.float64]
    pictures: Mapping[str, Picture]  # by layer
    placement: NDArray[np.float64]  # the texture transform's offset u, v and scale u, v
    rotations: tuple[float, ...]
    uv_sets: tuple[int, ...]
    alpha_mode: str
    cutoff: float
    double_sided: bool
    relief: float  # without `toon`, how much of the light and shade it shows: 0 is unlit
    toon: Toon | None
    queue: float
    writes_depth: bool

    @property
    def drawn_uv_sets(self) -> tuple[int, int]:
        """The two UV sets that a vertex carries. A layer that asks for a third uses the first."""
        used = [uv_set for name, uv_set in zip(LAYERS, self.uv_sets, strict=True) if name in self.pictures]
        first = used[0] if used else 0
        return first, next((uv_set for uv_set in used if uv_set != first), first)

    def uv_rows(self) -> NDArray[np.float64]:
        """Layers x 2 x 4: each layer's transform of (u, v, 1), then 1 if it reads the second UV set."""
        sine, cosine = np.sin(self.rotations), np.cos(self.rotations)
        u, v, across, down = self.placement.T
        first, second = self.drawn_uv_sets
        other = np.equal(self.uv_sets, second) & (first != second)
        rows = [[cosine * across, sine * down, u, other], [-sine * across, cosine * down, v, other]]
        return np.array(rows).transpose(2, 0, 1)


def read_material(document: Document, index: int | None) -> Material:
    entry = {} if index is None else document.item("materials", index)
    unity = extension(document.tree, "VRM").get("materialProperties") or []
    if index is not None and index < len(unity):
        entry = from_unity(entry, unity[index])
    material = _as_written(document, entry)
    if transmission := number(extension(entry, "KHR_materials_transmission"), "transmissionFactor", 0):
        clear = material.colour * (1, 1, 1, 1 - (1 - _GLASS_ALPHA) * transmission)
        material = replace(material, colour=clear, alpha_mode="BLEND", queue=QUEUES["BLEND"])
    if (base := material.pictures.get("base")) and material.alpha_mode != "OPAQUE":
        twins = [name for name in ("base", "shade") if material.pictures.get(name) == base]
        pictures = {**material.pictures, **dict.fromkeys(twins, replace(base, premultiplied=True))}
        return replace(material, pictures=pictures)
    return material


def _as_written(document: Document, entry: Json) -> Material:
    extensions, base = entry.get("extensions") or {}, entry.get("pbrMetallicRoughness") or {}
    stem, glossy = "baseColor", extension(entry, "KHR_materials_pbrSpecularGlossiness")
    if glossy and base.keys().isdisjoint(("baseColorFactor", "baseColorTexture")):  # no standard base colour
        stem, base = "diffuse", glossy
    toon = extension(entry, "VRMC_materials_mtoon")
    listed = base.get(f"{stem}Texture"), entry.get("emissiveTexture"), *map(toon.get, _TOON_LAYERS.values())
    textures = [texture or {} for texture in listed]
    pictures = {
        name: _picture(document, item.get("index", -1)) for name, item in zip(LAYERS, textures, strict=True)
    }
    transforms = [{**texture, **extension(texture, "KHR_texture_transform")} for texture in textures]
    moves = [extension(texture, "KHR_texture_transform") for texture in textures]
    strength = number(extension(entry, "KHR_materials_emissive_strength"), "emissiveStrength", 1)
    strength *= number(extension(entry, "VRMC_materials_hdr_emissiveMultiplier"), "emissiveMultiplier", 1)
    alpha_mode = entry["alphaMode"] if entry.get("alphaMode") in ("MASK", "BLEND") else "OPAQUE"
    writes_depth = alpha_mode == "BLEND" and bool(toon.get("transparentWithZWrite"))
    queue = DEPTH_WRITING_QUEUE if writes_depth else QUEUES[alpha_mode]
    return Material(
        colour=numbers(base, f"{stem}Factor", (1, 1, 1, 1)),
        emission=numbers(entry, "emissiveFactor", (0, 0, 0)) * strength,
        shade=numbers(toon, "shadeColorFactor", (0, 0, 0)),
        rim=numbers(toon, "parametricRimColorFactor", (0, 0, 0)),
        matcap=numbers(toon, "matcapFactor", (1, 1, 1)),
        outline=numbers(toon, "outlineColorFactor", (0, 0, 0)),
        pictures={name: picture for name, picture in pictures.items() if picture},
        placement=np.array([[*numbers(m, "offset", (0, 0)), *numbers(m, "scale", (1, 1))] for m in moves]),
        rotations=tuple(number(move, "rotation", 0) for move in moves),
        uv_sets=tuple(int(transform.get("texCoord", 0)) for transform in transforms),
        alpha_mode=alpha_mode,
        cutoff=number(entry, "alphaCutoff", 0.5),
        double_sided=bool(entry.get("doubleSided")),
        relief=0.0 if "KHR_materials_unlit" in extensions else 1.0,
        toon=_toon(toon) if "VRMC_materials_mtoon" in extensions else None,
        queue=queue + number(toon, "renderQueueOffsetNumber", 0),
        writes_depth=writes_depth,
    )


def _toon(entry: Json) -> Toon:
    mode = entry.get("outlineWidthMode")
    u, v, turn = (
        number(entry, f"uvAnimation{way}SpeedFactor", 0) for way in ("ScrollX", "ScrollY", "Rotation")
    )
    return Toon(
        shift=number(entry, "shadingShiftFactor", 0),
        shift_scale=number(entry.get("shadingShiftTexture") or {}, "scale", 1),
        toony=number(entry, "shadingToonyFactor", 0.9),
        rim_power=number(entry, "parametricRimFresnelPowerFactor", 5),
        rim_lift=number(entry, "parametricRimLiftFactor", 0),
        outline_width=number(entry, "outlineWidthFactor", 0)
        * (mode in ("worldCoordinates", "screenCoordinates")),
        outline_on_screen=mode == "screenCoordinates",
        outline_mix=number(entry, "outlineLightingMixFactor", 1),
        flow=(u, v, turn),
    )


def image_of(texture: Json) -> int | None:
    sources = (extension(texture, "EXT_texture_webp"), texture, extension(texture, "EXT_texture_avif"))
    return next((owner["source"] for owner in sources if owner.get("source") not in (None, -1)), None)


def _picture(document: Document, index: int) -> Picture | None:
    if index == -1:
        return None
    texture = document.item("textures", index)
    if (image := image_of(texture)) is None:
        return None
    document.item("images", image)
    sampler = document.item("samplers", texture["sampler"]) if texture.get("sampler", -1) != -1 else {}
    wrap = int(sampler.get("wrapS", REPEAT)), int(sampler.get("wrapT", REPEAT))
    return Picture(image, wrap, int(sampler.get("magFilter", LINEAR)))


def open_image(document: Document, index: int) -> Image.Image:
    """Open an image, reading only its header, and check that its size is within the limit."""
    label = f"its image {document.item('images', index).get('name') or index}"
    too_large = file_error(document.path, f"{label} is larger than 8192 x 8192 pixels, the limit")
    try:
        with warnings.catch_warnings(action="ignore"):
            image = Image.open(io.BytesIO(document.image(index)), formats=_FORMATS)
    except Image.DecompressionBombError:
        raise too_large from None
    except OSError:
        raise file_error(document.path, f"{label} is damaged, or is not PNG, JPEG, WebP or AVIF") from None
    if image.width * image.height > MAX_IMAGE_PIXELS:
        raise too_large
    return image


def rgba_pixels(document: Document, index: int, image: Image.Image) -> NDArray[np.uint8]:
    """An open image as RGBA with straight alpha, top row first."""
    document.reserve(4 * min(image.width * image.height, _DRAWN_SIDE**2))
    try:
        deep = image.mode.startswith("I")  # 16-bit grey, which `convert` would clip
        shallow = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8)) if deep else image
        return np.asarray(shallow.convert("RGBA"))
    except (OSError, SyntaxError) as error:
        raise file_error(document.path, f"its image {index} is damaged ({error})") from None


def read_pixels(document: Document, index: int) -> NDArray[np.uint8]:
    """An image at the size at which it is drawn."""
    with open_image(document, index) as image:
        size = min(image.width, _DRAWN_SIDE), min(image.height, _DRAWN_SIDE)
        pixels: Any = rgba_pixels(document, index, image)
        return pixels if size == image.size else cv2.resize(pixels, size, interpolation=cv2.INTER_AREA)
