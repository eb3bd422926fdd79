"""Whose face is tracked: the first choice, finding it again, and strangers."""

import math
from typing import Any

import cv2

from mien.tracking.geometry.roi import Image, Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.identity.search import Search
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker

_SCENE_SIZE = 256  # pixels along the longer side


class TargetSelector:
    """Keeps to the person first chosen. Another stands in only while that one is away."""

    def __init__(self, landmarker: Landmarker, rank: int, known: AppearanceModel) -> None:
        self._landmarker, self._search, self._rank = landmarker, Search(landmarker), rank
        self._chosen = self.appearance = known
        self._stranger: AppearanceModel | None = None  # a stand-in who was seen beside the chosen person
        self._searched = False
        self._roi: Roi | None = None
        self._scene: Any = None  # a small copy of a late picture with the subject in it
        self._scene_scale = 1.0
        self._scene_square = Roi(0, 0, 1)
        self._seen = self._looked = self._scene_time = -math.inf

    def seen(self, image: Image, roi: Roi, time: float) -> None:
        self._roi, self._seen = roi, time
        if abs(time - self._scene_time) < IDENTITY.scene_seconds:
            return
        self._scene_time, self._scene_square = time, roi
        height, width = image.shape[:2]
        self._scene_scale = _SCENE_SIZE / max(height, width)
        size = (math.ceil(width * self._scene_scale), math.ceil(height * self._scene_scale))
        self._scene = cv2.resize(image, size)

    def find(self, image: Image, time: float) -> Keyframe | None:
        """The subject, in a picture in which no face is being followed."""
        if self._roi is None:
            return self._choose(image)
        away = abs(time - self._seen)
        keyframes = self._search.faces(image, near=self._roi)
        bystanders = [each for each in keyframes if self._was_bystander(each)]
        others = [each for each in keyframes if each not in bystanders]
        for appearance in (self._chosen, self.appearance):
            if keyframe := _recognise(appearance, others):
                self.appearance = appearance
                appearance.interrupt(away)
                return keyframe
        for keyframe in sorted(others, key=self._chosen.resemblance, reverse=True):
            if away > IDENTITY.patience_seconds or not keyframe.roi.holds(
                self._roi
            ):  # else it is turned or covered
                self.appearance = AppearanceModel()
            return keyframe
        if bystanders and away > IDENTITY.patience_seconds:
            self.appearance = self._stranger = AppearanceModel()
            return bystanders[0]
        return None

    def _was_bystander(self, keyframe: Keyframe) -> bool:
        """Whether a face was in this place while the subject was in another."""
        selector, place = (each.scaled(self._scene_scale) for each in (self._scene_square, keyframe.roi))
        if place.holds(selector) or self._chosen.resemblance(keyframe) > IDENTITY.unmistakable:
            return False
        faces = self._landmarker.detect(self._scene, Roi(place.x, place.y, 2.5 * place.side))
        return any(not face.holds(selector) for face in faces)

    def review(self, keyframe: Keyframe, abrupt: bool) -> None:
        """A stand-in may prove to be the chosen person, and a face that changed all at once someone else."""
        if self.appearance not in (self._chosen, self._stranger) and _recognise(self._chosen, [keyframe]):
            self.appearance = self._chosen
        elif abrupt and not _recognise(self.appearance, [keyframe]):
            self.appearance = AppearanceModel()

    def returned(self, image: Image, time: float) -> Keyframe | None:
        """The chosen person, if a stand-in is being tracked and they are back."""
        if self.appearance is self._chosen or abs(time - self._looked) < IDENTITY.return_seconds:
            return None
        self._looked = time
        if keyframe := _recognise(self._chosen, self._search.faces(image, besides=self._roi)):
            self.appearance = self._chosen
        return keyframe

    def switch(self, image: Image) -> Keyframe | None:
        """Choose the next face to the right, round again from the left, if there is another."""
        current = self._roi
        others = [each for each in self._search.all_faces(image) if not (current and each.roi.holds(current))]
        if not others:
            return None
        self._chosen = self.appearance = AppearanceModel()
        start = current.x if current else -math.inf
        return min(others, key=lambda each: (each.roi.x < start, each.roi.x))

    def _choose(self, image: Image) -> Keyframe | None:
        if self._searched:
            keyframes = self._search.faces(image)
        else:  # the first picture may be the only one, so it gets the whole search at once
            keyframes = self._search.all_faces(image, thorough=self._rank > 0)
        self._searched = True
        if len(keyframes) <= self._rank:
            return None
        return (None if self._rank else _recognise(self._chosen, keyframes)) or keyframes[self._rank]


def _recognise(appearance: AppearanceModel, keyframes: list[Keyframe]) -> Keyframe | None:
    scores = [appearance.resemblance(keyframe) for keyframe in keyframes]
    return keyframes[scores.index(max(scores))] if scores and max(scores) > IDENTITY.same_person else None
