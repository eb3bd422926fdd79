"""Looking for faces: in a whole picture at once, or a few tiles a frame. Results come largest first."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Any

import cv2

from mien.errors import MienError
from mien.tracking.geometry.roi import Image, Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker, largest_first, search_tiles

_SMALL_SIZE = 256
_BLOCKS = (32, 32)  # of the small copy, which average the camera's noise away


def all_faces(landmarker: Landmarker, image: Image, thorough: bool = True) -> list[Keyframe]:
    return [Keyframe.of(image, face, landmarker) for face in landmarker.find(image, thorough)]


def nth_face(
    landmarker: Landmarker, image: Image, rank: int, known: AppearanceModel | None = None
) -> Keyframe:
    """The face that `--face` asks for: the nth largest, counted from 0.

    Face 0 is instead the `known` person, if they are in the picture.
    """
    faces = all_faces(landmarker, image, thorough=rank > 0)
    if not faces:
        raise MienError("no face was found")
    if not 0 <= rank < len(faces):
        raise MienError(f"there is no face {rank}: the picture has {len(faces)}, counted from 0")
    return (known.recognise(faces) if known and not rank else None) or faces[rank]


def small_copy(image: Image) -> tuple[Any, float]:
    """The picture at about 256 pixels along its longer side, and its scale."""
    height, width = image.shape[:2]
    scale = _SMALL_SIZE / max(height, width)
    size = math.ceil(width * scale), math.ceil(height * scale)
    return cv2.resize(image, size, interpolation=cv2.INTER_NEAREST), scale


class ChangeDetector:
    """Tells whether anything has moved in a room. Where nothing has, no network need look again."""

    def __init__(self) -> None:
        self._blocks: Any = None

    def has_changed(self, image: Image) -> bool:
        """Whether the picture differs from the last one for which this returned True."""
        blocks = cv2.resize(small_copy(image)[0], _BLOCKS, interpolation=cv2.INTER_AREA)
        if self._blocks is not None and cv2.norm(blocks, self._blocks, cv2.NORM_INF) < IDENTITY.room_change:
            return False
        self._blocks = blocks
        return True


class Search:
    """Spreads the search for faces over frames.

    It searches hard just after the face is lost, and nearly stops in a still room.
    """

    def __init__(self, landmarker: Landmarker) -> None:
        self._landmarker = landmarker
        self._size, self._misses = (0, 0), 0
        self._tiles: list[Roi] = []
        self._far_tiles: Iterator[Roi] = iter(())
        self._room = ChangeDetector()
        self._unsearched = 0  # far tiles that have not been looked at since the room last changed

    def _due_tiles(self, image: Image, near: Sequence[Roi]) -> list[Roi]:
        height, width = image.shape[:2]
        if self._size != (width, height):
            self._size, self._tiles = (width, height), search_tiles(width, height)
            self._far_tiles = itertools.cycle(self._tiles[1:])
        self._misses += 1
        is_keen = self._misses <= IDENTITY.keen_frames
        whole, far, still = (self._misses % frames == 1 for frames in IDENTITY.search_frames)
        has_changed = is_keen or (whole and self._room.has_changed(image))
        if has_changed:
            self._unsearched = len(self._tiles) - 1
        tiles = []
        if has_changed or still:
            # A face that was small is too far for the pass over the whole picture.
            tiles = [Roi(roi.x, roi.y, 2.5 * roi.side) for roi in near if 4 * roi.side < max(width, height)]
            tiles.append(self._tiles[0])
        if is_keen or still or (far and self._unsearched > 0):
            tiles += itertools.islice(self._far_tiles, 1)
            self._unsearched -= 1
        return tiles

    def faces(self, image: Image, near: Sequence[Roi] = (), besides: Sequence[Roi] = ()) -> list[Keyframe]:
        """Run the searches that are due in this frame, and return the faces that are not in `besides`.

        They may cover the whole picture, the surroundings of the ROIs in `near`, and the next far tile.
        """
        rois = list(besides)
        faces = []
        for tile in self._due_tiles(image, near):
            for roi in self._landmarker.detect(image, tile):
                if not any(roi.holds(other) for other in rois):
                    rois.append(roi)
                    faces.append(self._landmarker.confirm(image, roi))
        new = [face for face in faces if face and not any(face.roi.holds(other) for other in besides)]
        self._misses *= not new
        return [Keyframe.of(image, face, self._landmarker) for face in largest_first(new)]
