"""Faces from photos and landmark files, and the pairing of two folders by name."""

import logging
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.capture.images import IMAGE_SUFFIXES
from mien.errors import MienError, file_error
from mien.face.layouts import own_layout
from mien.files import PathLike, check_readable, list_folder
from mien.offline.cloning.photos import read_portrait
from mien.offline.mapping.alignment import as_points
from mien.offline.mapping.anatomy import known_layout
from mien.offline.mapping.model import ExpressionMapping, checked_points
from mien.progress import progress
from mien.render.portrait.photo import Portrait
from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES, read_landmarks

log = logging.getLogger(__name__)

_NAMES_LISTED = 5


@dataclass(frozen=True, eq=False)
class Pairs:
    """People's neutral and expressive faces, in matching order."""

    names: list[str]
    """The name that each person's two files share."""
    neutral: list[NDArray[np.float64]]
    """N x 2 pixels for each person."""
    expressive: list[NDArray[np.float64]]
    """N x 2 pixels for each person."""


def is_photo(path: PathLike) -> bool:
    return Path(path).suffix.lower() in IMAGE_SUFFIXES


def read_face(path: PathLike, *, like: ExpressionMapping | None = None) -> NDArray[np.float64]:
    """Read a face's landmarks from a landmark file, or find them in a photo.

    Args:
        path: The file. Of a photo, the largest face is taken.
        like: A mapping whose layout of landmarks the faces should have.

    Returns:
        N x 2 pixels.

    Raises:
        MienError: If it cannot be read, has no face, or cannot be had in that layout.
    """
    if is_photo(path):
        portrait = read_portrait(path, crop=False)
        return checked_points(_in_layout(path, portrait, like) if like else portrait.nodes)
    if check_readable(path).suffix.lower() not in LANDMARK_SUFFIXES:
        kinds = ", ".join(sorted(LANDMARK_SUFFIXES))
        raise file_error(path, f"is neither a photo nor a landmark file ({kinds})")
    points = checked_points(read_landmarks(path), f"{path}: the face")
    if like and len(points) != like.point_count:
        cause = f"has {len(points)} points, but the mapping {like.name!r} has {like.point_count}"
        raise file_error(path, f"{cause}: they must share one layout")
    return points


def _in_layout(path: PathLike, portrait: Portrait, mapping: ExpressionMapping) -> NDArray[Any]:
    layout = known_layout(as_points(mapping.reference))
    if layout and layout.name == "MediaPipe":
        return portrait.points[: layout.size, :2]
    if layout and (rows := own_layout().rows_for(layout)):
        return portrait.nodes[rows]
    cause = f"Mien cannot find the {mapping.point_count} points of the mapping {mapping.name!r} in a photo"
    raise file_error(path, f"{cause}: give a landmark file in that layout")


def read_pairs(
    neutral_folder: PathLike, expressive_folder: PathLike, *, like: ExpressionMapping | None = None
) -> Pairs:
    """Read two folders of photos or landmark files, which pair by name.

    The suffix and the letter case do not matter. A file that cannot be used is left out, with a warning.

    Args:
        neutral_folder: The people at rest.
        expressive_folder: The same people with the expression.
        like: A mapping whose layout of landmarks the faces should have.

    Returns:
        Their landmarks.

    Raises:
        MienError: If no pair can be used, or the layouts differ.
    """
    files = _pair_files(Path(neutral_folder), Path(expressive_folder))
    pairs = Pairs([], [], [])
    first: tuple[Path, int] | None = None
    for paths in progress(files, "Reading faces"):
        try:
            faces = [read_face(path, like=like) for path in paths]
        except MienError as error:
            log.warning("%s; its pair is left out", str(error).rstrip("."))
            continue
        first = first or (paths[0], len(faces[0]))
        for path, face in zip(paths, faces, strict=True):
            if len(face) != first[1]:
                cause = f"has {len(face)} points, but {first[0]} has {first[1]}: they must share one layout"
                raise file_error(path, cause)
        pairs.names.append(paths[0].stem)
        pairs.neutral.append(faces[0])
        pairs.expressive.append(faces[1])
    if not pairs.names:
        raise MienError(f"no pair of files in {neutral_folder} and {expressive_folder} holds two faces")
    return pairs


def _faces_by_name(folder: Path) -> dict[str, list[Path]]:
    named: dict[str, list[Path]] = {}
    for path in list_folder(folder):
        if path.suffix.lower() in IMAGE_SUFFIXES | LANDMARK_SUFFIXES and path.is_file():
            named.setdefault(path.stem.casefold(), []).append(path)
    if not named:
        raise file_error(folder, "holds no photos or landmark files")
    return named


def _pair_files(neutral_folder: Path, expressive_folder: Path) -> list[tuple[Path, Path]]:
    neutral, expressive = _faces_by_name(neutral_folder), _faces_by_name(expressive_folder)
    names = [name for name in neutral if name in expressive]
    if not names:
        examples = " and ".join(next(iter(side.values()))[0].name for side in (neutral, expressive))
        raise MienError(
            f"no file in {neutral_folder} has a partner in {expressive_folder}: "
            f"files pair by name, and these have names such as {examples}"
        )
    for folder, own, other in (
        (neutral_folder, neutral, expressive),
        (expressive_folder, expressive, neutral),
    ):
        if alone := [paths[0].name for name, paths in own.items() if name not in other]:
            more = f" and {len(alone) - _NAMES_LISTED} more" * (len(alone) > _NAMES_LISTED)
            listed = ", ".join(alone[:_NAMES_LISTED]) + more
            log.warning("%s: left out, with no file of the same name to pair with: %s", folder, listed)
    # A face may have both a photo and a landmark file. The files are preferred only if every face has one.
    choices = [side[name] for name in names for side in (neutral, expressive)]
    by_photo = not all(any(not is_photo(path) for path in paths) for paths in choices)

    def chosen(paths: list[Path]) -> Path:
        return min(paths, key=lambda path: is_photo(path) != by_photo)

    return [(chosen(neutral[name]), chosen(expressive[name])) for name in names]
