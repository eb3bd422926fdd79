"""Photos; and folders of numbered pictures, animated pictures and stacks, read as a video."""

import itertools
import logging
import statistics
import warnings
from collections.abc import Generator, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Self

import numpy as np

from mien.capture.frame import MAX_PIXELS, Frame, Image, check_rotation, rotated
from mien.errors import MienError, file_error
from mien.files import PathLike, check_readable, list_folder, name_passed_over

log = logging.getLogger(__name__)

_STACK_SUFFIXES = frozenset({".png", ".apng", ".tif", ".tiff", ".webp", ".avif", ".avifs"})
IMAGE_SUFFIXES = _STACK_SUFFIXES | {
    ".jpg", ".jpeg", ".jpe", ".jfif", ".heic", ".heif", ".hif", ".bmp", ".ppm", ".pgm"
}  # fmt: skip
DEFAULT_FPS = 30.0
_DECODERS = ("JPEG", "PNG", "BMP", "TIFF", "WEBP", "AVIF", "PPM", "GIF")
_RATE_SAMPLE = 15  # frames of an animation from which its rate is estimated


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    """Open a picture with Pillow, without decoding it.

    Any fault in it within the block becomes a MienError.
    """
    from PIL import Image as Pillow

    decoders: tuple[str, ...] = _DECODERS
    try:
        with check_readable(path).open("rb") as file:
            if file.read(8)[4:] == b"ftyp":
                from pi_heif import register_heif_opener

                register_heif_opener()
                decoders += ("HEIF",)
        with warnings.catch_warnings(action="ignore"):
            stored = Pillow.open(path, formats=decoders)
        with stored:
            yield stored
    except Pillow.DecompressionBombError as error:
        raise _too_large(path) from error
    except Pillow.UnidentifiedImageError as error:
        cause = "is not a picture that Mien reads (JPEG, PNG, HEIC, BMP, TIFF, WebP, AVIF)"
        raise file_error(path, cause) from error
    except (OSError, ValueError, SyntaxError, EOFError, RuntimeError, TypeError) as error:
        raise file_error(path, f"the picture is damaged ({str(error).strip()})") from error


def _too_large(path: Path) -> MienError:
    return file_error(path, f"is too large; the limit is {MAX_PIXELS // 1_000_000} megapixels")


def _pages(stored: Any) -> range:
    """The frames' numbers. A JPEG's further pictures are previews, and an APNG may start with a poster."""
    if stored.format == "MPO":
        return range(1)
    with warnings.catch_warnings(action="ignore"):
        return range(bool(stored.info.get("default_image")), getattr(stored, "n_frames", 1))


def _decoded(path: Path, stored: Any) -> Image:
    from PIL import Image as Pillow
    from PIL import ImageOps

    if stored.width * stored.height > MAX_PIXELS:
        raise _too_large(path)
    with warnings.catch_warnings(action="ignore"):
        picture = ImageOps.exif_transpose(stored)
        if picture.mode.startswith(("I", "F")):
            picture = Pillow.fromarray(_to_eight_bits(np.asarray(picture)))
        if picture.has_transparency_data:
            white = Pillow.new("RGBA", picture.size, "white")
            picture = Pillow.alpha_composite(white, picture.convert("RGBA"))
        pixels = bytearray(picture.convert("RGB").tobytes("raw", "BGR"))
    return np.frombuffer(pixels, np.uint8).reshape(picture.height, picture.width, 3)


def read_image(path: PathLike) -> Image:
    """Read a picture, and turn it upright by its EXIF tag. What is transparent becomes white.

    Args:
        path: A JPEG, PNG, HEIC, BMP, TIFF, WebP, AVIF or PPM file.

    Returns:
        Height x width x 3 bytes, in BGR order.

    Raises:
        MienError: If it is missing, damaged or too large.
    """
    with _opened(Path(path)) as stored:
        if (count := len(_pages(stored))) > 1:
            log.warning("%s: only one of its %d pictures is read", path, count)
        return _decoded(Path(path), stored)


def is_stack(path: Path) -> bool:
    """Whether this is an animated picture or a TIFF of several pages, and so a video in all but name."""
    return path.suffix.lower() in _STACK_SUFFIXES and _page_count(path) > 1


def _page_count(path: Path) -> int:
    try:
        with _opened(path) as stored:
            return len(_pages(stored))
    except MienError:
        return 1  # reading it says what is wrong


def _stack(path: Path) -> Generator[tuple[Image, float], None, None]:
    """Each picture, and the seconds for which it shows; 0 where the file does not say."""
    with _opened(path) as stored:
        for page in _pages(stored):
            stored.seek(page)
            yield _decoded(path, stored), stored.info.get("duration", 0) / 1000


def _to_eight_bits(grey: np.ndarray) -> Image:
    """Scale a deep grey picture to 8 bits by its brightest pixel.

    Such pictures seldom fill their range, as when 12 bits are stored in 16.
    """
    grey = np.nan_to_num(grey.astype(np.float32), posinf=0).clip(0)
    return np.rint(grey * (255 / max(float(grey.max()), 1e-9))).astype(np.uint8)


def list_images(folder: PathLike) -> list[Path]:
    """A folder's pictures in natural order: 1, 2, 10."""
    return [path for path in list_folder(folder) if path.suffix.lower() in IMAGE_SUFFIXES and path.is_file()]


class ImageFolder:
    """A folder's or a file's pictures as frames at a fixed rate. An animation has its own times."""

    def __init__(self, path: PathLike, *, fps: float = DEFAULT_FPS, rotate: int = 0) -> None:
        """List the pictures, in the order 1, 2, 10.

        Args:
            path: A folder, or one picture file.
            fps: The frames a second to give them.
            rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.

        Raises:
            MienError: If there are no pictures.
        """
        self._rotate = check_rotation(rotate)
        self.path = Path(path)
        """The folder, or the one file."""
        self.paths = [self.path] if self.path.is_file() else list_images(path)
        """The pictures' files, in order."""
        if not self.paths:
            raise file_error(path, "the folder holds no pictures")
        self.fps = fps
        """Frames a second."""
        self.frame_count = _page_count(self.path) if self.path.is_file() else len(self.paths)
        """How many frames there are."""
        self._is_stack = self.frame_count > len(self.paths)
        size, self.fps = self._stack_size_and_rate() if self._is_stack else (self._first_size(), fps)
        self.size = (size[1], size[0]) if rotate % 180 else size
        """The width and height of the first picture in pixels, after it is rotated."""

    def _stack_size_and_rate(self) -> tuple[tuple[int, int], float]:
        with closing(_stack(self.path)) as pictures:
            image, seconds = next(pictures)
            durations = [seconds]
            with suppress(MienError):  # the loop over the frames warns of it
                durations += (shown for _, shown in itertools.islice(pictures, _RATE_SAMPLE * (seconds > 0)))
        usual = statistics.median(durations)
        return (image.shape[1], image.shape[0]), 1 / usual if usual else self.fps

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
        return self._stack_frames() if self._is_stack else self._file_frames()

    def _stack_frames(self) -> Iterator[Frame]:
        time, count = 0.0, 0
        try:
            for image, seconds in _stack(self.path):
                yield Frame(rotated(image, self._rotate), time, count)
                time, count = time + (seconds or 1 / self.fps), count + 1
        except MienError as error:
            log.warning("%s; read %d of %d frames", error, count, self.frame_count)

    def _file_frames(self) -> Iterator[Frame]:
        """A picture that cannot be read is a black frame, so that the later ones keep their numbers."""
        if self.path.is_dir():
            pictures = set(self.paths)
            others = (file.name for file in list_folder(self.path) if file not in pictures and file.is_file())
            name_passed_over(self.path, "as frames, since they are not pictures", others)
        for index, path in enumerate(self.paths):
            try:
                image = rotated(read_image(path), self._rotate)
            except MienError as error:
                log.warning("%s; frame %d is left blank", error, index)
                image = np.zeros((self.size[1], self.size[0], 3), np.uint8)
            yield Frame(image, index / self.fps, index)

    def close(self) -> None:
        """Do nothing, since no file stays open between pictures."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
