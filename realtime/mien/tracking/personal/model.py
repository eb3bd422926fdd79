"""The personal model: what a profile's views say of this user's rest and taught expressions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.tracking.geometry.regions import CHANNEL_REGIONS
from mien.tracking.geometry.sampling import nearest_to_mean
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal import nuisance
from mien.tracking.personal.drift import AppearanceDrift
from mien.tracking.personal.expressions import NEUTRAL, TURN, Expression
from mien.tracking.personal.features import CHANNEL_PARTS, eye_features, feature_parts, features
from mien.tracking.personal.parameters import PERSONAL
from mien.tracking.personal.profile import Profile, Take
from mien.tracking.personal.prototypes import held_prototypes, part_way_prototypes
from mien.tracking.personal.resting_face import RestingFace
from mien.tracking.personal.taught import KnownExpressions, Lesson, NewExpressions, pieces_of
from mien.tracking.personal.unmixing import Whitening
from mien.tracking.reading.evidence import Baseline, Sample
from mien.tracking.reading.reader import ExpressionReader


class PersonalModel:
    """Reads the landmarker's keyframes as this user's channels. The templates learn from what it reads."""

    def __init__(self, profile: Profile) -> None:
        still, turning = profile.views_of(NEUTRAL), profile.views_of(TURN)
        resting = still or turning
        self._resting = RestingFace(still, turning)
        typical = resting[self._resting.typical]
        self.rest, self.rest_rotation = Sample.of(typical), typical.pose.head_rotation()
        self._reader, self._baseline = ExpressionReader(), Baseline(self.rest, self.rest, gaze_from=self.rest)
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

    def read(
        self, keyframe: Keyframe, untaught: NDArray[Any] | None = None, *, adapt: bool = False
    ) -> NDArray[np.float64]:
        """The 52 channels, then the new ones; not clipped. Today's clear views may `adapt` the model.

        `untaught` is the reader's 52, which by default are read against the profile's own rest.
        """
        change = features(keyframe) - self._resting.at(keyframe.turn)
        white, taught = self._whitening(change), self._new or self._known
        if adapt and taught:
            self._drift.watch(white, taught.unmixer)
        white -= self._drift.offset
        start, end = PERSONAL.resting_change
        moved = np.clip((np.sqrt(self._whitening.energies(white)) - start) / (end - start), 0, 1)
        channels = (self._untaught(keyframe) if untaught is None else untaught) * moved[CHANNEL_PARTS]
        if self._known:
            self._known.correct(channels, change, white)
        return np.concatenate((channels, self._new.read(change, white))) if self._new else channels

    def _untaught(self, keyframe: Keyframe) -> NDArray[np.float64]:
        return self._reader.read(Sample.of(keyframe), self._baseline)

    def _changes(self, keyframes: Sequence[Keyframe]) -> NDArray[np.float32]:
        return np.array([features(each) - self._resting.at(each.turn) for each in keyframes])

    def _part_way(self, take: Take, full: NDArray[Any]) -> list[NDArray[Any]]:
        """Without those that look more like something else, as the way to a tongue is an open jaw."""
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


def _merged(takes: Sequence[Take]) -> list[Take]:
    """One take for each expression that drives a channel."""
    merged: dict[Expression, Take] = {}
    for take in takes:
        if take.expression.channels:
            before = merged.get(take.expression, Take(take.expression, ()))
            merged[take.expression] = Take(
                take.expression, before.keyframes + take.keyframes, before.part_way + take.part_way
            )
    return list(merged.values())
