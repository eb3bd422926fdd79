"""The profile file: the views that a user taught, in one versioned zip of NumPy arrays.

It keeps the views, not what was fitted to them, so that a later release can fit them its own way.
"""

import json
import tokenize
import zipfile
import zlib
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError, file_error
from mien.face import CHANNELS
from mien.files import MEGABYTE, PathLike, check_readable, replacing
from mien.resources import user_folder
from mien.tracking.geometry.roi import FaceCrop, Roi
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.expressions import NEUTRAL, TURN, Expression
from mien.tracking.voice.lips import EXAMPLE_SIZE

FORMAT = "mien-profile"
VERSION = 2
"""Version 2 adds `voice`. A profile without one is saved as version 1, so that release 0.1 still reads it."""
MAX_TAKES, MAX_VIEWS = 400, 4000
MAX_BYTES = 128 * MEGABYTE
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, EOFError, OSError, LookupError, TypeError, ValueError, RuntimeError,
    SyntaxError, tokenize.TokenError,
)  # fmt: skip
_ARRAYS = {
    "pixels": ((FaceCrop.SIZE, FaceCrop.SIZE), "u1"),
    "squares": ((4,), "<f8"),
    "points": ((478, 3), "<f4"),
    "scores": ((len(CHANNELS),), "<f4"),
    "voice": ((EXAMPLE_SIZE,), "<f4"),
}
_VIEW_ARRAYS = ("pixels", "squares", "points", "scores")


def default_profile_path() -> Path:
    return user_folder() / "default.profile"


@dataclass(frozen=True)
class TrainingTake:
    """Views of one held expression."""

    expression: Expression
    keyframes: tuple[Keyframe, ...]
    part_way: tuple[Keyframe, ...] = ()
    """Views on the way into it and out of it."""


@dataclass(frozen=True)
class Profile:
    """What one user taught, for `Tracker`. It holds small grey pictures of their face."""

    takes: tuple[TrainingTake, ...]
    """The views of each expression that they held."""
    voice: NDArray[np.float32] | None = field(default=None, compare=False)
    """Examples of the user's voice with their lips' shapes, if they let Mien keep them. They hold no
    audio."""

    @property
    def expressions(self) -> tuple[str, ...]:
        """The names of the expressions that it has takes of."""
        return tuple(dict.fromkeys(take.expression.name for take in self.takes))

    def views_of(self, expression: str) -> list[Keyframe]:
        """All the held views of one expression, for Mien's own use.

        @private
        """
        return [each for take in self.takes if take.expression.name == expression for each in take.keyframes]

    def save(self, path: PathLike) -> None:
        """Write it, replacing any file of that name.

        Args:
            path: The file.

        Raises:
            MienError: If it is over the limits of the format, or cannot be written.
        """
        if (views := sum(len(take.keyframes + take.part_way) for take in self.takes)) > MAX_VIEWS:
            raise file_error(
                path, f"would hold {views} views; the limit is {MAX_VIEWS}. Teach fewer expressions."
            )
        header = {
            "format": FORMAT,
            "version": 1 if self.voice is None else VERSION,
            **({} if self.voice is None else {"voice": len(self.voice)}),
            "takes": [
                {
                    "expression": take.expression.name,
                    "channels": take.expression.channels,
                    "views": len(take.keyframes),
                    "part_way": len(take.part_way),
                }
                for take in self.takes
            ],
        }
        rows = [
            (each.crop.pixels, each.crop.roi, each.points, each.scores)
            for take in self.takes
            for each in take.keyframes + take.part_way
        ]
        with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("profile.json", json.dumps(header, indent=1))
            arrays: dict[str, Any] = dict(zip(_VIEW_ARRAYS, zip(*rows, strict=True), strict=True))
            for name, column in (arrays | ({} if self.voice is None else {"voice": self.voice})).items():
                with archive.open(f"{name}.npy", "w") as member:
                    np.lib.format.write_array(
                        member, np.array(column, _ARRAYS[name][1]), (1, 0), allow_pickle=False
                    )

    @classmethod
    def load(cls, path: PathLike) -> "Profile":
        """Read a profile of this release or an earlier one.

        Args:
            path: Its file.

        Returns:
            The profile.

        Raises:
            MienError: If it is no profile, is damaged, or is from a later release.
        """
        path = check_readable(path, MAX_BYTES)
        try:
            with zipfile.ZipFile(path) as archive:
                with archive.open("profile.json") as member:
                    header = json.loads(member.read(MEGABYTE))
                takes, examples = _read_takes(archive, header, path), header.get("voice", 0)
                if not 0 <= examples <= MAX_VIEWS:
                    raise ValueError(f"it declares {examples} examples of the voice")
                return cls(takes, _read_array(archive, "voice", examples) if examples else None)
        except MienError:
            raise
        except _DAMAGE as error:
            raise file_error(path, f"is not a Mien profile, or is damaged ({error})") from error


def _read_takes(archive: zipfile.ZipFile, header: dict[str, Any], path: Path) -> tuple[TrainingTake, ...]:
    if header["format"] != FORMAT or header["version"] < 1:
        raise ValueError("unknown format")
    if header["version"] > VERSION:
        cause = f"is a version {header['version']} profile, and this Mien reads up to {VERSION}. Update Mien."
        raise file_error(path, cause)
    if any(take["views"] < 1 or take["part_way"] < 0 for take in header["takes"]):
        raise ValueError("a take has no views")
    counts = [take["views"] + take["part_way"] for take in header["takes"]]
    if len(counts) > MAX_TAKES:
        raise ValueError(f"it declares {len(counts)} takes; {MAX_TAKES} are allowed")
    if not counts or sum(counts) > MAX_VIEWS:
        raise ValueError(f"it declares {sum(counts)} views; 1 to {MAX_VIEWS} are allowed")
    pixels, rois, points, scores = (_read_array(archive, name, sum(counts)) for name in _VIEW_ARRAYS)
    if (rois[:, 2] < 1).any() or (np.ptp(points, axis=1) < 0.1).any():
        raise ValueError("a view has no size")
    keyframes = (
        Keyframe(FaceCrop(picture, Roi(*roi)), *measured)
        for picture, roi, *measured in zip(pixels, rois.tolist(), points, scores, strict=True)
    )
    takes = tuple(
        TrainingTake(
            _read_expression(take), *(tuple(islice(keyframes, take[key])) for key in ("views", "part_way"))
        )
        for take in header["takes"]
    )
    if not any(take.expression.name in (NEUTRAL, TURN) for take in takes):
        raise ValueError("it has no neutral face")
    return takes


def _read_expression(take: dict[str, Any]) -> Expression:
    # Channels are stored, so that a name keeps its meaning when a later release knows more names.
    name, channels = take["expression"], tuple(take["channels"])
    if not (isinstance(name, str) and name and (channels == (name,) or set(channels) <= set(CHANNELS))):
        raise ValueError("an expression has unknown channels")
    return Expression(name, channels)


def _read_array(archive: zipfile.ZipFile, name: str, count: int) -> NDArray[Any]:
    """Read one array from the zip. Its declared shape and type are checked before memory is allocated."""
    shape, kind = _ARRAYS[name]
    with archive.open(f"{name}.npy") as member:
        np.lib.format.read_magic(member)
        if np.lib.format.read_array_header_1_0(member) != ((count, *shape), False, np.dtype(kind)):
            raise ValueError(f"{name} has the wrong shape")
        size = count * int(np.prod(shape)) * np.dtype(kind).itemsize
        values = np.frombuffer(member.read(size + 1), kind).reshape(count, *shape)
    if name != "pixels" and not (np.abs(values) < 1e6).all():
        raise ValueError(f"{name} holds impossible numbers")
    return values
