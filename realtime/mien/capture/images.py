"""Photos, and folders of numbered pictures read as a video."""

import logging
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Self

import numpy as np

from mien.capture.frame import MAX_PIXELS, Frame, Image
from mien.errors import MienError, file_error
from mien.files import PathLike, check_readable, list_folder

log = logging.getLogger(__name__)

IMAGE_SUFFIXES = frozenset(
    {".jpg", ".jpeg", ".jfif", ".png", ".bmp", ".tif", ".tiff", ".webp", ".avif", ".ppm", ".pgm"}
)
DEFAULT_FPS = 30.0
_DECODERS = ("JPEG", "PNG", "BMP", "TIFF", "WEBP", "AVIF", "PPM", "GIF")


def read_image(path: PathLike) -> Image:
    """A picture in 8-bit BGR, turned upright by its EXIF tag. What is transparent becomes white."""
    from PIL import Image as Pillow
    from PIL import ImageOps

    path = check_readable(path)
    too_large = file_error(path, f"is too large; the limit is {MAX_PIXELS // 1_000_000} megapixels")
    try:
        with warnings.catch_warnings(action="ignore"), Pillow.open(path, formats=_DECODERS) as stored:
            if stored.width * stored.height > MAX_PIXELS:
                raise too_large
            picture = ImageOps.exif_transpose(stored)
            if picture.mode.startswith(("I", "F")):
                picture = Pillow.fromarray(_to_eight_bits(np.asarray(picture)))
            if picture.has_transparency_data:
                white = Pillow.new("RGBA", picture.size, "white")
                picture = Pillow.alpha_composite(white, picture.convert("RGBA"))
            pixels = bytearray(picture.convert("RGB").tobytes("raw", "BGR"))
            return np.frombuffer(pixels, np.uint8).reshape(picture.height, picture.width, 3)
    except Pillow.DecompressionBombError as error:
        raise too_large from error
    except Pillow.UnidentifiedImageError as error:
        raise file_error(path, "is not a picture that Mien reads (JPEG, PNG, BMP, TIFF, WebP)") from error
    except (OSError, ValueError, SyntaxError, EOFError) as error:
        raise file_error(path, f"the picture is damaged ({error})") from error


def _to_eight_bits(grey: np.ndarray) -> Image:
    """Deep grey pictures seldom fill their range (12 bits stored in 16), so the brightest pixel sets it."""
    grey = np.nan_to_num(grey.astype(np.float32), posinf=0).clip(0)
    return np.rint(grey * (255 / max(float(grey.max()), 1e-9))).astype(np.uint8)


def list_images(folder: PathLike) -> list[Path]:
    """A folder's pictures in natural order: 1, 2, 10."""
    return [path for path in list_folder(folder) if path.suffix.lower() in IMAGE_SUFFIXES and path.is_file()]


class ImageFolder:
    """A folder's pictures, or a single picture, as frames at a fixed rate."""

    def __init__(self, path: PathLike, *, fps: float = DEFAULT_FPS) -> None:
        self.path = Path(path)
        self.paths = [self.path] if self.path.is_file() else list_images(path)
        if not self.paths:
            raise file_error(path, "the folder holds no pictures")
        self.fps = fps
        self.frame_count = len(self.paths)
        self.size = self._first_size()

    def _first_size(self) -> tuple[int, int]:
        errors = []
        for path in self.paths:
            try:
                height, width = read_image(path).shape[:2]
            except MienError as error:
                errors.append(error)
            else:
                return width, height
        raise errors[0]

    def __iter__(self) -> Iterator[Frame]:
        """A picture that cannot be read is a black frame, so that the later ones keep their numbers."""
        for index, path in enumerate(self.paths):
            try:
                image = read_image(path)
            except MienError as error:
                log.warning("%s; frame %d is left blank", error, index)
                image = np.zeros((self.size[1], self.size[0], 3), np.uint8)
            yield Frame(image, index / self.fps, index)

    def close(self) -> None:
        """Nothing stays open between pictures."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
