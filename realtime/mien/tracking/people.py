"""Everyone in a video at once: a Measurer for each person, and one search that hands faces to them."""

import logging
import math
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import as_bgr
from mien.tracking.geometry.roi import Image, Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.cover import is_plain, outside
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.identity.search import Search, all_faces
from mien.tracking.identity.selector import TargetSelector
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import measure
from mien.tracking.measuring.keyframes import Miss, settled
from mien.tracking.measuring.measurer import Measurer
from mien.tracking.rest.statistic import Rest, given_rest
from mien.tracking.settings import TrackerSettings

log = logging.getLogger(__name__)

MAX_PEOPLE = 100


class _Assigned(TargetSelector):
    """A selector that takes the face that it is offered, and never searches or changes person."""

    offer: Keyframe | None = None

    def seen(self, image: Image, roi: Roi, time: float) -> None:
        pass

    def find(self, image: Image, time: float) -> Keyframe | None:
        keyframe, self.offer = self.offer, None
        return keyframe

    def successor(self, image: Image, time: float) -> Keyframe | None:
        return None

    def review(self, keyframe: Keyframe, abrupt: bool) -> None:
        pass


class _Person(Measurer):
    def __init__(self, landmarker: Landmarker, settings: TrackerSettings) -> None:
        super().__init__(landmarker=landmarker)
        self.appearance: AppearanceModel = self._appearance
        self.keyframes.selector = self._selector = _Assigned(landmarker, 0, self.appearance)
        self._settings = settings
        self._keyframe: Keyframe | None = None
        self.roi, self.seen = Roi(0, 0, 1), -math.inf
        self.is_cut_away = False
        """Whether the picture has cut to someone else. A face in this person's place then proves nothing."""
        self._surroundings: NDArray[Any] = np.zeros(())

    def follow(self, image: Image, time: float, offer: Keyframe | None = None) -> Measurement | None:
        if offer:
            self._mesh, self._selector.offer = None, offer
            self.appearance.interrupt(abs(time - self.seen))
        measurement = self.measure(image, time, self._settings)
        if self._mesh:
            self.roi, self.seen = self._mesh.landmarker_roi(), time
            self._surroundings, self.is_cut_away = _surroundings(image, self.roi), False
        return measurement

    def _anchor(self, keyframe: Keyframe | Miss) -> None:
        """Accept a keyframe only if it is this person's. A stranger is left for a Measurer of their own."""
        if isinstance(keyframe, Keyframe):
            is_cut = bool(self._mesh) and self._is_cut(keyframe)
            if self._mesh and (
                not self.survives_cut(self._image, keyframe) if is_cut else self._is_other(keyframe)
            ):
                keyframe, self.is_cut_away = Miss.NO_FACE, is_cut
            else:
                self._keyframe = keyframe
        super()._anchor(keyframe)

    def _is_cut(self, keyframe: Keyframe) -> bool:
        return self._is_abrupt(keyframe) or self._change(self._image, keyframe) > IDENTITY.cut_change

    def _is_other(self, keyframe: Keyframe) -> bool:
        return self.appearance.is_stranger(keyframe) and not self.appearance.recognise([keyframe])

    def survives_cut(self, image: Image, face: Keyframe) -> bool:
        """Whether a face is this person's, across a cut. Hair, clothes and room tell look-alikes apart."""
        is_elsewhere = min(self._change(image, face) / IDENTITY.cut_change, 1.0)
        return self.appearance.resemblance(face) > np.interp(is_elsewhere, (0, 1), IDENTITY.across_cut).item()

    def _change(self, image: Image, face: Keyframe) -> float:
        """How much the face's surroundings differ from this person's last ones, apart from a change of light.

        It is the mean over the part that lies in both pictures.
        """
        change = (_surroundings(image, face.roi) - self._surroundings).reshape(-1, 3)
        change = change[~np.isnan(change[:, 0])]
        return float(np.abs(change - change.mean(axis=0)).mean()) if len(change) else 0.0

    def likeness(self) -> float:
        """How much the last face measured resembles this person."""
        return self.appearance.resemblance(self._keyframe) if self._keyframe else 0.0


class PeopleMeasurer:
    """Numbers people from 0 as they appear, the larger first, as `Tracker(face=n)` does at the start."""

    def __init__(self, settings: TrackerSettings | None = None) -> None:
        self.rests: dict[int, Rest] = {}
        """The rest of each person who is in the picture given to `set_rest`, by their number."""
        self._settings = settings or TrackerSettings()
        self._landmarker = Landmarker()
        self._search = Search(self._landmarker)
        self._people: list[_Person] = []
        self._present: set[int] = set()
        self._resting: list[Keyframe] = []
        self._started = self._is_full = False

    def set_rest(self, image_bgr: NDArray[Any]) -> bool:
        """Take the rest of everyone in this picture, before the first frame.

        Return False if it has no face.
        """
        image, landmarker = as_bgr(image_bgr), self._landmarker
        self._resting = [settled(landmarker, image, face) for face in all_faces(landmarker, image)]
        return bool(self._resting)

    def measure(self, image_bgr: NDArray[Any], time: float) -> dict[int, Measurement]:
        """Measure the next picture, and return a Measurement for each person found, by their number."""
        image, people = as_bgr(image_bgr), self._people
        followed = {number: people[number].follow(image, time) for number in sorted(self._present)}
        seen = self._one_to_a_face({number: each for number, each in followed.items() if each})
        absent = {number: person for number, person in enumerate(people) if number not in seen}
        if self._started:
            lately = [each.roi for each in absent.values() if time - each.seen < IDENTITY.patience_seconds]
            faces = self._search.faces(image, lately, besides=[people[number].roi for number in seen])
        else:
            faces = all_faces(self._landmarker, image)
        known = _recognised(image, faces, absent, time)
        for face in faces:
            if (number := known.get(face)) is None and (number := self._newcomer(face, time)) is None:
                continue
            if measurement := people[number].follow(image, time, face):
                seen[number] = measurement
        self._started, self._present = True, set(seen)
        return seen

    def _one_to_a_face(self, seen: dict[int, Measurement]) -> dict[int, Measurement]:
        """Drop duplicates, since two Measurers may settle on one face where people cross.

        The person whom the face most resembles keeps it.
        """
        followed = {number: self._people[number] for number in seen}

        def is_outdone(one: _Person) -> bool:
            rivals = [other for other in followed.values() if other.roi.holds(one.roi)]
            return len(rivals) > 1 and max(rivals, key=_Person.likeness) is not one

        return {number: seen[number] for number, person in followed.items() if not is_outdone(person)}

    def _newcomer(self, face: Keyframe, time: float) -> int | None:
        """Add a person for a new face, and return their number.

        Return None if there are too many people, or if this may be a partial view of someone known, for whom
        it is better to wait.
        """
        awaited = any(0 < time - each.seen < IDENTITY.patience_seconds for each in self._people)
        if self._started and (outside(face).any() or (awaited and not is_plain(face))):
            return None
        if len(self._people) == MAX_PEOPLE:
            if not self._is_full:
                log.warning("only the first %d people are tracked", MAX_PEOPLE)
            self._is_full = True
            return None
        number = len(self._people)
        self._people.append(_Person(self._landmarker, self._settings))
        if resting := _same_person(self._resting, face):
            self.rests[number] = given_rest([Measurement.of_view(resting, measure(resting))])
        elif self._resting:
            log.warning("face %d is not in the picture of rest, so finds its own", number)
        return number


def _same_person(faces: list[Keyframe], first: Keyframe) -> Keyframe | None:
    """Whichever of `faces` is the person of `first`, if any is."""
    (known := AppearanceModel()).visibility(first, 0.0)
    alike = [face for face in faces if not known.is_stranger(face)]
    in_place = [face for face in alike or faces if face.roi.holds(first.roi)]
    return max(in_place or alike, key=known.resemblance, default=None)


def _surroundings(image: Image, roi: Roi) -> NDArray[Any]:
    """10 x 10 x 3 logarithms of the colours of a head and what is round it; NaN beyond the picture."""
    wide = Roi(roi.x, roi.y, 1.3 * roi.side)
    colours = cv2.resize(wide.sample(image, 60), (10, 10), interpolation=cv2.INTER_AREA)
    reach = wide.side * np.linspace(-0.5, 0.5, 10)
    across, down = (
        abs(middle + reach - size / 2) < size / 2
        for middle, size in zip(roi[:2], image.shape[1::-1], strict=True)
    )
    return np.where(np.outer(down, across)[..., None], np.log(colours + 20.0), np.nan)


def _recognised(
    image: Image, faces: list[Keyframe], absent: dict[int, _Person], time: float
) -> dict[Keyframe, int]:
    """Match faces to absent people, and return the number of each face that is recognised.

    The best likenesses are paired first. A weaker one will do for someone who was recently in that very
    place.
    """
    pairs = [
        (person.appearance.resemblance(face), face, number)
        for face in faces
        for number, person in absent.items()
    ]
    known: dict[Keyframe, int] = {}
    for likeness, face, number in sorted(pairs, key=lambda pair: -pair[0]):
        person = absent[number]
        if face in known or number in known.values():
            continue
        is_near = time - person.seen < IDENTITY.patience_seconds and face.roi.holds(person.roi)
        is_same = likeness > IDENTITY.same_person or (is_near and not person.appearance.is_stranger(face))
        if person.survives_cut(image, face) if person.is_cut_away else is_same:
            known[face] = number
    return known
