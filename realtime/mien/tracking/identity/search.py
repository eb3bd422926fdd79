"""Looking for faces: in a whole picture at once, or a few tiles a frame. Results come largest first."""

import itertools
from collections.abc import Iterator, Sequence

from mien.errors import MienError
from mien.tracking.geometry.roi import Image, Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker, largest_first, search_tiles


def all_faces(landmarker: Landmarker, image: Image, thorough: bool = True) -> list[Keyframe]:
    return [Keyframe.of(image, face, landmarker) for face in landmarker.find(image, thorough)]


def nth_face(
    landmarker: Landmarker, image: Image, rank: int, known: AppearanceModel | None = None
) -> Keyframe:
    """What `--face` means: the nth largest, from 0; but face 0 is the `known` person, if they are there."""
    faces = all_faces(landmarker, image, thorough=rank > 0)
    if not faces:
        raise MienError("no face was found")
    if not 0 <= rank < len(faces):
        raise MienError(f"there is no face {rank}: the picture has {len(faces)}, counted from 0")
    return (known.recognise(faces) if known and not rank else None) or faces[rank]


_WHOLE_FRAMES, _FAR_FRAMES = 3, 6  # between passes over the picture and over far tiles, once no longer keen


class Search:
    def __init__(self, landmarker: Landmarker) -> None:
        self._landmarker = landmarker
        self._size, self._misses = (0, 0), 0
        self._tiles: list[Roi] = []
        self._far_tiles: Iterator[Roi] = iter(())

    def faces(self, image: Image, near: Sequence[Roi] = (), besides: Sequence[Roi] = ()) -> list[Keyframe]:
        """Faces in the whole picture, round those `near`, and in the next far tile; none of `besides`."""
        height, width = image.shape[:2]
        if self._size != (width, height):
            self._size, self._tiles = (width, height), search_tiles(width, height)
            self._far_tiles = itertools.cycle(self._tiles[1:])
        self._misses += 1
        keen = self._misses <= IDENTITY.keen_frames
        tiles = self._tiles[:1] if keen or self._misses % _WHOLE_FRAMES == 1 else []
        if keen or self._misses % _FAR_FRAMES == 0:
            tiles += itertools.islice(self._far_tiles, 1)
        # These are too far for the whole picture's pass.
        tiles[:0] = [Roi(roi.x, roi.y, 2.5 * roi.side) for roi in near if 4 * roi.side < max(width, height)]
        rois = list(besides)
        faces = []
        for tile in tiles:
            for roi in self._landmarker.detect(image, tile):
                if not any(roi.holds(other) for other in rois):
                    rois.append(roi)
                    faces.append(self._landmarker.confirm(image, roi))
        new = [face for face in faces if face and not any(face.roi.holds(other) for other in besides)]
        self._misses *= not new
        return [Keyframe.of(image, face, self._landmarker) for face in largest_first(new)]
