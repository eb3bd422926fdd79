"""Materials, reduced to what a face needs: colour, glow, alpha, and how much light falls on it."""

import io
import math
import warnings
from dataclasses import dataclass, replace
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray
from PIL import Image

from mien.errors import file_error
from mien.gltf.colours import to_linear
from mien.gltf.document import Document, Json, extension, number, numbers

MAX_IMAGE_PIXELS = 8192 * 8192
REPEAT, LINEAR = 10497, 9729
TOON_RELIEF = 0.55  # enough to part the chin from the neck, with no outlines
_DRAWN_SIDE = 2048  # larger textures are reduced to this
_FORMATS = ("PNG", "JPEG", "WEBP", "AVIF")
_GLASS_ALPHA = 0.1  # of a material that transmits all light
# By MToon's _BlendMode. The last is blended and writes depth.
_VRM0_ALPHA_MODES = ("OPAQUE", "MASK", "BLEND", "BLEND")
_VRM0_SHADERS = ("VRM/UnlitTexture", "VRM/UnlitCutout", "VRM/UnlitTransparent", "VRM/UnlitTransparentZWrite")


@dataclass(frozen=True)
class Picture:
    """An image and its sampler, in OpenGL's constants."""

    image: int
    wrap: tuple[int, int] = (REPEAT, REPEAT)
    magnify: int = LINEAR
    premultiplied: bool = False  # so that filtering does not spread the colour of unseen texels


@dataclass(frozen=True, eq=False, kw_only=True)
class Material:
    """Colours are linear. `placement` is the texture transform's offset u, v and scale u, v."""

    colour: NDArray[np.float64]
    picture: Picture | None
    emission: NDArray[np.float64]
    emission_picture: Picture | None
    placement: NDArray[np.float64]
    rotation: float
    uv_set: int
    alpha_mode: str
    cutoff: float
    double_sided: bool
    relief: float  # how much of the light and shade it shows: 0 is unlit
    toon: bool = False  # MToon: no vertex colours, and layered in the author's own order
    queue: float = 0.0
    writes_depth: bool = False

    def uv_matrix(self) -> NDArray[np.float64]:
        sine, cosine = math.sin(self.rotation), math.cos(self.rotation)
        u, v, across, down = self.placement
        return np.array([[cosine * across, sine * down, u], [-sine * across, cosine * down, v], [0, 0, 1]])


def read_material(document: Document, index: int | None) -> Material:
    material = _as_written(document, index)
    if material.picture and material.alpha_mode != "OPAQUE":
        return replace(material, picture=replace(material.picture, premultiplied=True))
    return material


def _as_written(document: Document, index: int | None) -> Material:
    entry = {} if index is None else document.item("materials", index)
    glossy = extension(entry, "KHR_materials_pbrSpecularGlossiness")
    base = glossy or entry.get("pbrMetallicRoughness") or {}
    stem = "diffuse" if glossy else "baseColor"
    texture, glow = base.get(f"{stem}Texture") or {}, entry.get("emissiveTexture") or {}
    transform = extension(texture or glow, "KHR_texture_transform")
    strength = number(extension(entry, "KHR_materials_emissive_strength"), "emissiveStrength", 1)
    material = Material(
        colour=numbers(base, f"{stem}Factor", (1, 1, 1, 1)),
        picture=_picture(document, texture.get("index", -1)),
        emission=numbers(entry, "emissiveFactor", (0, 0, 0)) * strength,
        emission_picture=_picture(document, glow.get("index", -1)),
        placement=np.r_[numbers(transform, "offset", (0, 0)), numbers(transform, "scale", (1, 1))],
        rotation=number(transform, "rotation", 0),
        uv_set=int(transform.get("texCoord", (texture or glow).get("texCoord", 0))),
        alpha_mode=entry["alphaMode"] if entry.get("alphaMode") in ("MASK", "BLEND") else "OPAQUE",
        cutoff=number(entry, "alphaCutoff", 0.5),
        double_sided=bool(entry.get("doubleSided")),
        relief=0.0 if "KHR_materials_unlit" in (entry.get("extensions") or {}) else 1.0,
    )
    if transmission := number(extension(entry, "KHR_materials_transmission"), "transmissionFactor", 0):
        clear = material.colour * (1, 1, 1, 1 - (1 - _GLASS_ALPHA) * transmission)
        return replace(material, colour=clear, alpha_mode="BLEND")
    if toon := extension(entry, "VRMC_materials_mtoon"):
        writes_depth = bool(toon.get("transparentWithZWrite"))
        queue = (2501 if writes_depth else 3000) + number(toon, "renderQueueOffsetNumber", 0)
        return replace(material, relief=TOON_RELIEF, toon=True, queue=queue, writes_depth=writes_depth)
    unity = extension(document.tree, "VRM").get("materialProperties") or []
    return (
        _as_unity(document, material, unity[index]) if index is not None and index < len(unity) else material
    )


def _as_unity(document: Document, material: Material, unity: Json) -> Material:
    """VRM 0.x keeps its real materials as Unity shader settings; the glTF ones are rough stand-ins."""
    shader, floats = unity.get("shader"), unity.get("floatProperties") or {}
    if shader in _VRM0_SHADERS:
        mode = _VRM0_SHADERS.index(shader)
    elif shader == "VRM/MToon":
        given = _VRM0_ALPHA_MODES.index(material.alpha_mode)
        mode = min(3, max(0, int(number(floats, "_BlendMode", given))))
    else:
        return material
    vectors, textures = unity.get("vectorProperties") or {}, unity.get("textureProperties") or {}
    return replace(
        material,
        colour=to_linear(numbers(vectors, "_Color", (1, 1, 1, 1)))
        if "_Color" in vectors
        else material.colour,
        picture=material.picture or _picture(document, textures.get("_MainTex", -1)),
        alpha_mode=_VRM0_ALPHA_MODES[mode],
        cutoff=number(floats, "_Cutoff", material.cutoff),
        double_sided=material.double_sided or floats.get("_CullMode") == 0,
        relief=TOON_RELIEF if shader == "VRM/MToon" else 0.0,
        toon=True,
        queue=number(unity, "renderQueue", 3000),
        writes_depth=mode == 3,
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
    """An image whose header is read and whose size is within the limit."""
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
