"""The personal model: what a profile's views say of this user's rest and taught expressions."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.tracking.geometry.regions import CHANNEL_REGIONS
from mien.tracking.geometry.sampling import nearest_to_mean
from mien.tracking.landmarker.keyframe import LOOK, LOOK_BACK, Keyframe
from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import COUNT, MEASURE_REGIONS, measure
from mien.tracking.personal import nuisance
from mien.tracking.personal.drift import AppearanceDrift
from mien.tracking.personal.expressions import NEUTRAL, TURN, Expression
from mien.tracking.personal.features import CHANNEL_PARTS, PARTS, eye_features, feature_parts, features
from mien.tracking.personal.parameters import PERSONAL
from mien.tracking.personal.profile import Profile, TrainingTake
from mien.tracking.personal.prototypes import held_prototypes, part_way_prototypes
from mien.tracking.personal.resting_face import RestingFace
from mien.tracking.personal.taught import KnownExpressions, Lesson, NewExpressions, pieces_of
from mien.tracking.personal.unmixing import Whitening
from mien.tracking.reading.evidence import subtract_rest
from mien.tracking.reading.reader import read
from mien.tracking.rest.statistic import given_rest


class PersonalModel:
    """Measures how much of each taught expression a keyframe shows, and corrects the channels by that."""

    def __init__(self, profile: Profile) -> None:
        still, turning = profile.views_of(NEUTRAL), profile.views_of(TURN)
        resting = still or turning
        self._resting = RestingFace(still, turning)
        views = [Measurement.of_view(each, measure(each)) for each in resting]
        self.rest = replace(given_rest(views), taught=None)
        at_rest = self._changes([*still, *turning])
        at_rest[len(still) :, eye_features()] = 0  # in a turn, the eyes roam
        takes = _merged(profile.takes)
        changes = {take.expression: self._changes(take.keyframes) for take in takes}
        groups = {expression: held_prototypes(rows) for expression, rows in changes.items()}
        means = {expression: rows.mean(axis=0) for expression, rows in changes.items()}
        known_means = {expression: mean for expression, mean in means.items() if not expression.is_new}
        nuisances = [
            nuisance.scatter(at_rest, [group for each in groups.values() for group in each]),
            nuisance.made_up_faults(resting[len(resting) // 2]),
            *(nuisance.side_effect(mean, set(pieces_of(each))) for each, mean in known_means.items()),
        ]
        self._whitening = Whitening(np.vstack(nuisances))
        self._drift = AppearanceDrift(self._whitening)
        self.directions = {expression: self._whitening(mean) for expression, mean in means.items()}
        """Each expression's change from rest, in units of noise."""
        self.faintest = float(min(map(np.linalg.norm, self.directions.values()), default=np.inf))
        known: list[Lesson] = []
        new: list[Lesson] = []
        for take, expression in zip(takes, means, strict=True):
            prototypes = [group.mean(axis=0) for group in groups[expression]] + self._part_way(
                take, means[expression]
            )
            reading = self._untaught(take.keyframes[nearest_to_mean(changes[expression])])
            (new if expression.is_new else known).append(
                Lesson(expression, changes[expression], prototypes, reading)
            )
        self._known = KnownExpressions(known, self._whitening) if known else None
        rivals = self._known.directions if self._known else []
        self._new = NewExpressions(new, self._whitening, rivals) if new else None
        self.names = (*CHANNELS, *(lesson.expression.name for lesson in new))
        self.channel_regions = np.array([*CHANNEL_REGIONS, *(self._new.regions if self._new else ())])
        # The profile's own measures are how far each part is from rest, then the measures of the known
        # expressions, then those of the new ones.
        regions = [part.regions[0] for part in PARTS], self._known.regions if self._known else []
        self._ends = np.cumsum([len(each) for each in regions]).tolist()
        self.measure_regions = np.array(
            [*MEASURE_REGIONS, *regions[0], *regions[1], *self.channel_regions[len(CHANNELS) :]]
        )

    def measure(self, keyframe: Keyframe, *, adapt: bool = False) -> NDArray[np.float32]:
        """The keyframe's measures, followed by the profile's own.

        Set `adapt` for a clear view from today, from which the model then learns the drift in appearance.
        """
        change = features(keyframe) - self._resting.at(keyframe.turn)
        white, taught = self._whitening(change), self._new or self._known
        if adapt and taught:
            self._drift.watch(white, taught.unmixer)
        white -= self._drift.offset
        start, end = PERSONAL.resting_change
        moved = np.clip((np.sqrt(self._whitening.energies(white)) - start) / (end - start), 0, 1)
        amounts = [each.measure(change, white) for each in (self._known, self._new) if each]
        return np.concatenate((measure(keyframe), moved, *amounts), dtype=np.float32)

    def correct(
        self, untaught: NDArray[Any], taught: NDArray[Any], at_rest: NDArray[Any] | None = None
    ) -> NDArray[np.float64]:
        """Correct the reader's 52 channels by what was taught, and append the new ones. None is clipped.

        `taught` is the profile's own measures of the frame, and `at_rest` those of a rest that the user gave.
        """
        moved, known, new = taught[: self._ends[0]], taught[slice(*self._ends)], taught[self._ends[1] :]
        channels = untaught * moved.clip(0, 1)[CHANNEL_PARTS]
        if self._known:
            self._known.correct(channels, known)
        channels = np.concatenate((channels, new))
        if at_rest is None or not len(at_rest):
            return channels
        offset = self.correct(np.zeros(len(CHANNELS)), at_rest).clip(0, PERSONAL.most_at_rest)
        offset[LOOK + LOOK_BACK] = 0
        return (channels - offset) / (1 - offset)

    def read(self, keyframe: Keyframe) -> NDArray[np.float64]:
        """One view's raw channels against the profile's own rest, by which training judges its takes."""
        values = self.measure(keyframe)
        return self.correct(read(subtract_rest(values, self.rest)), values[COUNT:])

    def _untaught(self, keyframe: Keyframe) -> NDArray[np.float64]:
        return read(subtract_rest(measure(keyframe), self.rest))

    def _changes(self, keyframes: Sequence[Keyframe]) -> NDArray[np.float32]:
        return np.array([features(each) - self._resting.at(each.turn) for each in keyframes])

    def _part_way(self, take: TrainingTake, full: NDArray[Any]) -> list[NDArray[Any]]:
        """The prototypes of the views on the way into an expression.

        Those that look more like another expression are left out: the way to a tongue, for example, is an
        open jaw.
        """
        if not take.part_way:
            return []
        own = take.expression.is_new or np.isin(feature_parts(), list(pieces_of(take.expression)))
        prototypes = part_way_prototypes(self._changes(take.part_way), full * own)
        return [
            prototype
            for prototype in prototypes
            if set(self._most_like(prototype * own).channels) & set(take.expression.channels)
        ]

    def _most_like(self, change: NDArray[Any]) -> Expression:
        white = self._whitening(change)
        cosines = {each: white @ way / (np.linalg.norm(way) + 1e-6) for each, way in self.directions.items()}
        return max(cosines, key=cosines.__getitem__)


def _merged(takes: Sequence[TrainingTake]) -> list[TrainingTake]:
    """Merge the takes into one for each expression that drives a channel."""
    merged: dict[Expression, TrainingTake] = {}
    for take in takes:
        if take.expression.channels:
            before = merged.get(take.expression, TrainingTake(take.expression, ()))
            merged[take.expression] = TrainingTake(
                take.expression, before.keyframes + take.keyframes, before.part_way + take.part_way
            )
    return list(merged.values())
