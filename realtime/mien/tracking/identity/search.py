"""Looking for a face, a few tiles a frame. Results come largest first."""

import itertools
from collections.abc import Iterator

from mien.tracking.geometry.roi import Image, Roi
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import FoundFace, Landmarker, largest_first, search_tiles


class Search:
    def __init__(self, landmarker: Landmarker) -> None:
        self._landmarker = landmarker
        self._size, self._misses = (0, 0), 0
        self._tiles: list[Roi] = []
        self._far_tiles: Iterator[Roi] = iter(())

    def faces(self, image: Image, near: Roi | None = None, besides: Roi | None = None) -> list[Keyframe]:
        """Faces in the whole picture, round `near`, and in the next far tile; not the one in `besides`."""
        height, width = image.shape[:2]
        if self._size != (width, height):
            self._size, self._tiles = (width, height), search_tiles(width, height)
            self._far_tiles = itertools.cycle(self._tiles[1:])
        self._misses += 1
        keen = self._misses <= IDENTITY.keen_frames  # after that, an empty chair costs one pass a frame
        tiles = self._tiles[:1] if keen or self._misses % 2 else []
        if keen or not tiles:
            tiles += itertools.islice(self._far_tiles, 1)
        if near and 4 * near.side < max(width, height):  # too far for the whole picture's pass
            tiles.insert(0, Roi(near.x, near.y, 2.5 * near.side))
        rois = [besides] if besides else []
        faces = []
        for tile in tiles:
            for roi in self._landmarker.detect(image, tile):
                if not any(roi.holds(other) for other in rois):
                    rois.append(roi)
                    faces.append(self._landmarker.confirm(image, roi))
        self._misses *= not any(faces)
        return self._keyframes(image, largest_first(list(filter(None, faces))))

    def all_faces(self, image: Image, thorough: bool = True) -> list[Keyframe]:
        """The whole search at once."""
        return self._keyframes(image, self._landmarker.find(image, thorough))

    def _keyframes(self, image: Image, faces: list[FoundFace]) -> list[Keyframe]:
        return [Keyframe.of(image, face, self._landmarker) for face in faces]
