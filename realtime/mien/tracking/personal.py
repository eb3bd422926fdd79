"""The personal model: what a profile's views say of this user's rest, range and taught expressions."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS, Pose
from mien.face.channels import CHANNEL_INDEX
from mien.tracking import nuisance
from mien.tracking.expressions import NEUTRAL, TURN, Expression
from mien.tracking.features import CHANNEL_PARTS, PARTS, READING_NOISE, eye_features, feature_parts, features
from mien.tracking.forms import held_forms, part_way_forms
from mien.tracking.profile import Profile
from mien.tracking.regions import CHANNEL_REGIONS, MOUTH
from mien.tracking.resting_face import RestingFace
from mien.tracking.sighting import LOOK, LOOK_BACK, Sighting
from mien.tracking.sitting import Sitting
from mien.tracking.unmixing import Unmixer, Whitening

_COUNT = len(CHANNELS)
_LEAST_RANGE = 0.3  # of a reading; less would turn the network's noise into an expression
_DEAD_ZONE, _MOST_DEAD_ZONE = 0.03, 0.12
# Nobody repeats an expression as strongly as they taught it, least of all one that they strain to make.
_EFFORT, _STRAINED_EFFORT = 0.94, 0.7
_STRAINED = ("cheekPuff", "tongueOut", "noseSneer")
_EVEN = 0.28  # a difference between the sides that is taken for the network's noise
_LEAST_SHARE = 0.12  # of a new expression's change, for a part of the face to count in it
_MOST_JAW = 0.45  # that a smile or a tongue brings with it
_JAW_OPEN = CHANNEL_INDEX["jawOpen"]
_OPEN_MOUTHED = {"tongueOut", "mouthSmileLeft", "mouthSmileRight", "mouthFunnel"}
_MOUTH_CHANNELS = np.flatnonzero(CHANNEL_REGIONS == MOUTH)

_Changes = dict[Expression, NDArray[Any]]
_Forms = list[tuple[Expression, NDArray[Any]]]


class PersonalModel:
    """Reads the finder's sightings as this user's channels. The templates learn from what it reads."""

    def __init__(self, profile: Profile) -> None:
        still, turning = profile.views_of(NEUTRAL), profile.views_of(TURN)
        self._resting = RestingFace(still, turning)
        self.rest_pitch = float(
            np.median([Pose.from_rotation(each.placement.rotation).pitch for each in still or turning])
        )
        views: dict[Expression, list[Sighting]] = {}
        for take in profile.takes:
            if take.expression.channels:
                views.setdefault(take.expression, []).extend(take.sightings)
        at_rest = self._changes([*still, *turning])
        at_rest[len(still) :, eye_features()] = 0  # in a turn, the eyes roam
        changes = {expression: self._changes(sightings) for expression, sightings in views.items()}
        forms = {expression: held_forms(rows) for expression, rows in changes.items()}
        means = {expression: rows.mean(axis=0) for expression, rows in changes.items()}
        known = {expression: mean for expression, mean in means.items() if not expression.is_new}
        nuisances = [
            nuisance.scatter(at_rest, [form for each in forms.values() for form in each]),
            nuisance.made_up_faults((still or turning)[len(still or turning) // 2]),
            *(nuisance.side_effect(mean, set(_pieces(each))) for each, mean in known.items()),
        ]
        centres = [(expression, form.mean(axis=0)) for expression in forms for form in forms[expression]]
        for expression, mean in means.items():
            if passing := [
                view for take in profile.takes if take.expression == expression for view in take.part_way
            ]:
                centres += [
                    (expression, form)
                    for form in part_way_forms(self._changes(passing), _own(expression, mean))
                ]
        self._whitening = Whitening(np.vstack(nuisances))
        self._sitting = Sitting(self._whitening)
        self.directions = {expression: self._whitening(mean) for expression, mean in means.items()}
        """Each expression's change from rest, in units of noise."""
        self._fit_ranges(at_rest[:, :_COUNT], known)
        rivals = self._fit_known([pair for pair in centres if not pair[0].is_new], changes)
        self._fit_new([pair for pair in centres if pair[0].is_new], changes, rivals)

    def read(self, sighting: Sighting, *, adapt: bool = False) -> NDArray[np.float64]:
        """The 52 channels and then the new ones, not yet clipped. Today's clear views may `adapt` the model."""
        change = features(sighting) - self._resting.at(sighting.turn)
        channels, white = self._calibrated(change), self._whitening(change)
        if unmixer := self._new or self._known:
            if adapt:
                self._sitting.watch(white, unmixer)
            white -= self._sitting.offset
        if self._known:
            amounts, trust = self._known(white)
            # Both sides go to the taught amount, and keep any clear difference that the network sees.
            seen = np.maximum(channels, 0)
            lopsided = seen - self._averages @ seen @ self._drives
            taught = self._targets @ amounts @ self._drives + lopsided - lopsided.clip(-_EVEN, _EVEN)
            channels += trust @ self._drives * (taught - seen)
            channels -= (trust * amounts) @ self._misreadings
            channels[LOOK] = np.maximum(channels[LOOK], 0) - np.maximum(channels[LOOK_BACK], 0)
            channels[LOOK_BACK] = -channels[LOOK]
        if not self._new:
            return channels
        amounts, trust = self._new(white)
        return np.concatenate((channels, trust * amounts))

    def _changes(self, sightings: Sequence[Sighting]) -> NDArray[np.float32]:
        return np.array([features(each) - self._resting.at(each.turn) for each in sightings])

    def _calibrated(self, change: NDArray[Any]) -> NDArray[np.float64]:
        return (change[:_COUNT] * READING_NOISE - self._dead_zone) / self._range

    def _fit_ranges(self, at_rest: NDArray[Any], means: _Changes) -> None:
        """An offset needs a gain with it: up to the taught strength, or else to the network's full scale."""
        self._dead_zone = np.minimum(_DEAD_ZONE + 2 * READING_NOISE * at_rest.std(axis=0), _MOST_DEAD_ZONE)
        self._dead_zone[LOOK + LOOK_BACK] = 0
        self._range = 1 - READING_NOISE * self._resting.mean[:_COUNT].clip(0, 7.5) - self._dead_zone
        reached: dict[int, list[float]] = {}
        for expression, mean in means.items():
            for channel in map(CHANNEL_INDEX.__getitem__, expression.channels):
                reached.setdefault(channel, []).append(_EFFORT * READING_NOISE * mean[channel])
        for channel, strengths in reached.items():
            self._range[channel] = max(min(strengths) - self._dead_zone[channel], _LEAST_RANGE)

    def _fit_known(self, centres: _Forms, changes: _Changes) -> list[NDArray[Any]]:
        """Returns the directions, which new expressions must compete with."""
        self._known = None
        if not centres:
            return []
        cut = [
            (piece, centre * (feature_parts() == part))
            for expression, centre in centres
            for part, piece in _pieces(expression).items()
        ]
        pieces = list(dict.fromkeys(piece for piece, _ in cut))
        directions = [self._whitening(change) for _, change in cut]
        self._known = Unmixer(directions, [pieces.index(piece) for piece, _ in cut], self._whitening)
        drives = np.array([np.isin(np.arange(_COUNT), piece) for piece in pieces], float)
        self._averages = drives / drives.sum(axis=1, keepdims=True)
        self._drives = drives / np.maximum(drives.sum(axis=0), 1)
        self._targets, self._misreadings = np.eye(len(pieces)), np.zeros((len(pieces), _COUNT))
        untaught = _MOUTH_CHANNELS[~drives[:, _MOUTH_CHANNELS].any(axis=0)]
        for index, piece in enumerate(pieces):
            names = {CHANNELS[channel] for channel in piece}
            views = [
                rows for each, rows in changes.items() if not each.is_new and piece in _pieces(each).values()
            ]
            effort = _STRAINED_EFFORT if CHANNELS[piece[0]].startswith(_STRAINED) else _EFFORT
            self._known.set_full(index, self._whitening(np.vstack(views)), effort)
            seen = self._calibrated(np.mean([change for each, change in cut if each == piece], axis=0))
            if names & _OPEN_MOUTHED and (_JAW_OPEN,) in pieces:
                self._targets[pieces.index((_JAW_OPEN,)), index] = np.clip(seen[_JAW_OPEN], 0, _MOST_JAW)
            if "cheekPuff" in names:  # the network takes it for a pucker or a press
                self._misreadings[index, untaught] = np.maximum(seen[untaught], 0)
        return directions

    def _fit_new(self, centres: _Forms, changes: _Changes, rivals: list[NDArray[Any]]) -> None:
        """A new expression competes with the known ones, so that half of its movements do not set it off."""
        energies = {each: self._whitening.energies(self.directions[each]) for each, _ in centres}
        names = [expression.name for expression in energies]
        self.names = (*CHANNELS, *names)
        regions = [PARTS[energy.argmax()].regions[0] for energy in energies.values()]
        self.channel_regions = np.array([*CHANNEL_REGIONS, *regions])
        directions = [
            self._whitening(centre)
            * (energies[each] >= _LEAST_SHARE * energies[each].sum())[self._whitening.parts]
            for each, centre in centres
        ]
        owners = [names.index(expression.name) for expression, _ in centres]
        self._new = Unmixer(directions + rivals, owners, self._whitening) if centres else None
        for index, expression in enumerate(energies):
            assert self._new
            self._new.set_full(index, self._whitening(changes[expression]), _STRAINED_EFFORT)


def _own(expression: Expression, change: NDArray[Any]) -> NDArray[Any]:
    """The change in the parts that the expression drives."""
    return change if expression.is_new else change * np.isin(feature_parts(), list(_pieces(expression)))


def _pieces(expression: Expression) -> dict[int, tuple[int, ...]]:
    """A known expression's channels by the part that shows them: a blink is two winks."""
    channels = [CHANNEL_INDEX[name] for name in expression.channels]
    return {
        part: tuple(channel for channel in channels if CHANNEL_PARTS[channel] == part)
        for part in sorted(set(CHANNEL_PARTS[channels].tolist()))
    }
