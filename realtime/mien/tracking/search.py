"""Looking for a face, a few tiles a frame. Results come largest first."""

import itertools
from collections.abc import Iterator

from mien.tracking.finder import Finder, FoundFace, largest_first, search_tiles
from mien.tracking.sighting import Sighting
from mien.tracking.square import Image, Square

_KEEN_FRAMES = 12


class Search:
    def __init__(self, finder: Finder) -> None:
        self._finder = finder
        self._size, self._misses = (0, 0), 0
        self._tiles: list[Square] = []
        self._far_tiles: Iterator[Square] = iter(())

    def faces(
        self, image: Image, near: Square | None = None, besides: Square | None = None
    ) -> list[Sighting]:
        """Faces in the whole picture, round `near`, and in the next far tile; not the one in `besides`."""
        height, width = image.shape[:2]
        if self._size != (width, height):
            self._size, self._tiles = (width, height), search_tiles(width, height)
            self._far_tiles = itertools.cycle(self._tiles[1:])
        self._misses += 1
        keen = self._misses <= _KEEN_FRAMES  # after that, an empty chair costs one pass a frame
        tiles = self._tiles[:1] if keen or self._misses % 2 else []
        if keen or not tiles:
            tiles += itertools.islice(self._far_tiles, 1)
        if near and 4 * near.side < max(width, height):  # too far for the whole picture's pass
            tiles.insert(0, Square(near.x, near.y, 2.5 * near.side))
        squares = [besides] if besides else []
        faces = []
        for tile in tiles:
            for square in self._finder.detect(image, tile):
                if not any(square.holds(other) for other in squares):
                    squares.append(square)
                    faces.append(self._finder.confirm(image, square))
        self._misses *= not any(faces)
        return self._sightings(image, largest_first(list(filter(None, faces))))

    def all_faces(self, image: Image, thorough: bool = True) -> list[Sighting]:
        """The whole search at once."""
        return self._sightings(image, self._finder.find(image, thorough))

    def _sightings(self, image: Image, faces: list[FoundFace]) -> list[Sighting]:
        return [Sighting.of(image, face, self._finder) for face in faces]
