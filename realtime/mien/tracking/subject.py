"""Whose face is tracked: the first choice, finding it again, and strangers."""

import math
from typing import Any

import cv2

from mien.tracking.finder import Finder
from mien.tracking.likeness import SAME_PERSON, Likeness
from mien.tracking.search import Search
from mien.tracking.sighting import Sighting
from mien.tracking.square import Image, Square

_RETURN_SECONDS = 0.5  # between looks for the chosen person while a stand-in is tracked
_PATIENCE = 3.0  # seconds before a bystander may stand in
_UNMISTAKABLE = 0.94  # resemblance
_SCENE_SECONDS = 0.7
_SCENE_SIZE = 256  # pixels along the longer side


class Subject:
    """Keeps to the person first chosen. Another stands in only while that one is away."""

    def __init__(self, finder: Finder, rank: int, known: Likeness) -> None:
        self._finder, self._search, self._rank = finder, Search(finder), rank
        self._chosen = self.likeness = known
        self._stranger: Likeness | None = None  # a stand-in who was seen beside the chosen person
        self._searched = False
        self._square: Square | None = None
        self._scene: Any = None  # a small copy of a late picture with the subject in it
        self._scene_scale = 1.0
        self._scene_square = Square(0, 0, 1)
        self._seen = self._looked = self._scene_time = -math.inf

    def seen(self, image: Image, square: Square, time: float) -> None:
        self._square, self._seen = square, time
        if abs(time - self._scene_time) < _SCENE_SECONDS:
            return
        self._scene_time, self._scene_square = time, square
        height, width = image.shape[:2]
        self._scene_scale = _SCENE_SIZE / max(height, width)
        size = (math.ceil(width * self._scene_scale), math.ceil(height * self._scene_scale))
        self._scene = cv2.resize(image, size)

    def find(self, image: Image, time: float) -> Sighting | None:
        """The subject, in a picture in which no face is being followed."""
        if self._square is None:
            return self._choose(image)
        away = abs(time - self._seen)
        sightings = self._search.faces(image, near=self._square)
        bystanders = [each for each in sightings if self._was_bystander(each)]
        others = [each for each in sightings if each not in bystanders]
        for likeness in (self._chosen, self.likeness):
            if sighting := _recognise(likeness, others):
                self.likeness = likeness
                likeness.interrupt(away)
                return sighting
        for sighting in sorted(others, key=self._chosen.resemblance, reverse=True):
            if away > _PATIENCE or not sighting.square.holds(self._square):  # else it is turned or covered
                self.likeness = Likeness()
            return sighting
        if bystanders and away > _PATIENCE:
            self.likeness = self._stranger = Likeness()
            return bystanders[0]
        return None

    def _was_bystander(self, sighting: Sighting) -> bool:
        """Whether a face was in this place while the subject was in another."""
        subject, place = (each.scaled(self._scene_scale) for each in (self._scene_square, sighting.square))
        if place.holds(subject) or self._chosen.resemblance(sighting) > _UNMISTAKABLE:
            return False
        faces = self._finder.detect(self._scene, Square(place.x, place.y, 2.5 * place.side))
        return any(not face.holds(subject) for face in faces)

    def review(self, sighting: Sighting, abrupt: bool) -> None:
        """A stand-in may prove to be the chosen person, and a face that changed all at once someone else."""
        if self.likeness not in (self._chosen, self._stranger) and _recognise(self._chosen, [sighting]):
            self.likeness = self._chosen
        elif abrupt and not _recognise(self.likeness, [sighting]):
            self.likeness = Likeness()

    def returned(self, image: Image, time: float) -> Sighting | None:
        """The chosen person, if a stand-in is being tracked and they are back."""
        if self.likeness is self._chosen or abs(time - self._looked) < _RETURN_SECONDS:
            return None
        self._looked = time
        if sighting := _recognise(self._chosen, self._search.faces(image, besides=self._square)):
            self.likeness = self._chosen
        return sighting

    def switch(self, image: Image) -> Sighting | None:
        """Choose the next face to the right, round again from the left, if there is another."""
        current = self._square
        others = [
            each for each in self._search.all_faces(image) if not (current and each.square.holds(current))
        ]
        if not others:
            return None
        self._chosen = self.likeness = Likeness()
        start = current.x if current else -math.inf
        return min(others, key=lambda each: (each.square.x < start, each.square.x))

    def _choose(self, image: Image) -> Sighting | None:
        if self._searched:
            sightings = self._search.faces(image)
        else:  # the first picture may be the only one, so it gets the whole search at once
            sightings = self._search.all_faces(image, thorough=self._rank > 0)
        self._searched = True
        if len(sightings) <= self._rank:
            return None
        return (None if self._rank else _recognise(self._chosen, sightings)) or sightings[self._rank]


def _recognise(likeness: Likeness, sightings: list[Sighting]) -> Sighting | None:
    scores = [likeness.resemblance(sighting) for sighting in sightings]
    return sightings[scores.index(max(scores))] if scores and max(scores) > SAME_PERSON else None
