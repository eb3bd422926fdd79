"""Whose face is tracked: the first choice, finding it again, posters and strangers."""

import math
from contextlib import suppress
from typing import Any

from mien.errors import MienError
from mien.tracking.geometry.roi import Image, Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.liveness import shows_life
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.identity.search import ChangeDetector, Search, all_faces, nth_face, small_copy
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker


class TargetSelector:
    """Tracks the first face chosen, unless it never moves (a poster) and another face does.

    Another person is tracked as a stand-in only while the chosen one is away.
    """

    def __init__(self, landmarker: Landmarker, rank: int, known: AppearanceModel) -> None:
        self._landmarker, self._search, self._rank = landmarker, Search(landmarker), rank
        self._chosen = self.appearance = known
        self._stranger: AppearanceModel | None = None  # a stand-in who was seen beside the chosen person
        self._searched = False
        self._roi: Roi | None = None
        self._rivals: list[Keyframe] = []  # the other faces that the last search in `successor` found
        self._rival_search = Search(landmarker)  # separate, so that `_search` is still keen just after a loss
        self._room = ChangeDetector()
        self._scene: Any = None  # a small copy of a recent picture with the subject in it
        self._scene_scale = 1.0
        self._scene_square = Roi(0, 0, 1)
        self._seen = self._looked = self._scene_time = -math.inf

    def seen(self, image: Image, roi: Roi, time: float) -> None:
        self._roi, self._seen = roi, time
        self.appearance.liveness.place(roi, time)
        if abs(time - self._scene_time) >= IDENTITY.scene_seconds:
            self._scene_time, self._scene_square = time, roi
            self._scene, self._scene_scale = small_copy(image)

    def find(self, image: Image, time: float) -> Keyframe | None:
        """Search for the subject in a picture in which no face is being followed."""
        if self._roi is None:
            return self._choose(image)
        away = abs(time - self._seen)
        awaited = away <= IDENTITY.patience_seconds
        keyframes = self._search.faces(image, near=[self._roi])
        bystanders = [each for each in keyframes if self._was_bystander(each)]
        others = [each for each in keyframes if each not in bystanders]
        for appearance in (self._chosen, self.appearance):
            if keyframe := appearance.recognise(others):
                self.appearance = appearance
                appearance.interrupt(away)
                return keyframe
        for keyframe in sorted(others, key=self._chosen.resemblance, reverse=True):
            if awaited and not self.admits(keyframe):
                continue
            # A face in the awaited person's place is taken to be theirs, but turned or covered.
            if not (awaited and keyframe.roi.holds(self._roi)):
                self.appearance = AppearanceModel()
            return keyframe
        if bystanders and not awaited:
            self.appearance = self._stranger = AppearanceModel()
            return bystanders[0]
        return None

    def admits(self, keyframe: Keyframe) -> bool:
        """Whether to go on with this face.

        A passer-by is refused: that is a stranger who came in front by degrees, and not with a cut.
        """
        return not (self.appearance.eclipsed and self.appearance.is_stranger(keyframe))

    def _was_bystander(self, keyframe: Keyframe) -> bool:
        """Whether a face was in this place while the subject was in another."""
        subject, place = (each.scaled(self._scene_scale) for each in (self._scene_square, keyframe.roi))
        if place.holds(subject) or self._chosen.resemblance(keyframe) > IDENTITY.unmistakable:
            return False
        faces = self._landmarker.detect(self._scene, Roi(place.x, place.y, 2.5 * place.side))
        return any(not face.holds(subject) for face in faces)

    def review(self, keyframe: Keyframe, abrupt: bool) -> None:
        """Check whose face a keyframe shows.

        A stand-in may prove to be the chosen person, and a face that changed abruptly may be someone else.
        """
        if self.appearance not in (self._chosen, self._stranger) and self._chosen.recognise([keyframe]):
            self.appearance = self._chosen
        elif abrupt and not self.appearance.shows_through(keyframe):
            self.appearance = AppearanceModel()

    def successor(self, image: Image, time: float) -> Keyframe | None:
        """Find a face to take over: the chosen person's from a stand-in, or a living face from a poster."""
        if self._roi is None or abs(time - self._looked) < IDENTITY.return_seconds:
            return None
        self._looked = time
        standing_in = self.appearance is not self._chosen
        lifeless = self.appearance.liveness.lifeless_seconds(time)
        if not (standing_in or (lifeless >= IDENTITY.lifeless_seconds[0] and self._room.has_changed(image))):
            return None
        earlier = self._rivals
        self._rivals = self._rival_search.faces(image, [each.roi for each in earlier], besides=[self._roi])
        if standing_in and (keyframe := self._chosen.recognise(self._rivals)):
            if self._chosen.liveness.proven or not self.appearance.liveness.proven:
                self.appearance = self._chosen
                return keyframe
            self._chosen = self.appearance
        for rival in self._rivals:
            # Someone who only walks by was not in that place at the last look.
            before = next((each for each in earlier if each.roi.holds(rival.roi)), None)
            is_farther = rival.roi.side < self._roi.side
            if (
                before
                and lifeless >= IDENTITY.lifeless_seconds[int(is_farther)]
                and shows_life(before, rival)
            ):
                self.appearance = AppearanceModel()
                self._chosen = self._chosen if standing_in else self.appearance
                return rival
        return None

    def switch(self, image: Image) -> Keyframe | None:
        """Choose the next face to the right, round again from the left, if there is another."""
        current = self._roi
        faces = all_faces(self._landmarker, image)
        others = [each for each in faces if not (current and each.roi.holds(current))]
        if not others:
            return None
        self._chosen = self.appearance = AppearanceModel()
        self._chosen.liveness.proven = True  # the user's choice stands
        start = current.x if current else -math.inf
        return min(others, key=lambda each: (each.roi.x < start, each.roi.x))

    def _choose(self, image: Image) -> Keyframe | None:
        """Make the first choice of a face.

        The first picture gets the whole search, since it may be the only one. A later picture gets it only if
        the quick search finds enough faces.
        """
        promising = not self._searched or len(self._search.faces(image)) > self._rank
        self._searched = True
        with suppress(MienError):
            if promising:
                keyframe = nth_face(self._landmarker, image, self._rank, self._chosen)
                self._chosen.liveness.proven = bool(self._rank or self._chosen.recognise([keyframe]))
                return keyframe
        return None
