"""Estimates rest while frames arrive, from the frames so far, and glides to each new estimate."""

import math

import numpy as np

from mien.tracking.measures.measurement import Measurement
from mien.tracking.measures.vector import COUNT
from mien.tracking.rest.limits import PARTS, summary
from mien.tracking.rest.parameters import REST
from mien.tracking.rest.statistic import Rest, estimated_rest, seen_parts, welcome

_MOST_PEOPLE = 8  # whose frames are kept at once


class LiveRest:
    """One person's live rest. It starts from a profile's `known` rest, or else from their first frame."""

    def __init__(self, known: Rest | None = None) -> None:
        self._known = known
        self._values = np.zeros((REST.most_samples, COUNT), np.float32)
        self._counts = np.zeros((REST.most_samples, len(PARTS)))
        # The frames kept now, the frames ever kept, and the value of `_added` at the next estimate.
        self._held = self._added = self._due = 0
        self._time = self._sampled = -math.inf
        self._target = self._present = known
        self._glide_left = 0.0  # seconds until the present rest is the target
        self.given: Rest | None = None
        """A rest that the user gave, which outranks the estimate."""
        if known:
            self._held = round(REST.profile_seconds / REST.sample_seconds)
            self._values[: self._held], self._counts[: self._held] = known.measures, 1

    def at(self, frame: Measurement) -> Rest:
        """The rest to read a frame against. It comes from earlier frames only, except for the very first."""
        if self.given and self.given.has_open_eyes:
            return self.given
        if self._present is None:
            self._present = self._target = estimated_rest(
                frame.values[None], seen_parts([frame]), frame.bias, seconds=0
            )
        return self.given.with_eyes_of(self._present) if self.given else self._present

    def add(self, frame: Measurement) -> None:
        """Learn from a frame, once it has been read."""
        if (self.given and self.given.has_open_eyes) or self._present is None or self._target is None:
            return
        seconds, self._time = abs(frame.time - self._time), frame.time
        if abs(frame.time - self._sampled) >= REST.sample_seconds - 1e-3:
            self._sampled = frame.time
            self._keep(frame, self._target)
            if self._added >= self._due:
                self._due = math.ceil(self._added + REST.growth * min(self._added, self._held))
                kept, kept_seconds = slice(self._held), self._held * REST.sample_seconds
                self._target = estimated_rest(
                    self._values[kept], self._counts[kept], frame.bias, kept_seconds, self._known
                )
                self._glide_left = REST.glide_seconds
        if self._present is not self._target:
            seconds = min(seconds, REST.sample_seconds)
            arrives = seconds >= self._glide_left
            self._present = (
                self._target if arrives else self._present.toward(self._target, seconds / self._glide_left)
            )
            self._glide_left -= seconds

    def _keep(self, frame: Measurement, rest: Rest) -> None:
        """Store a frame. When the store is full, it replaces the frame whose faded weight is least."""
        settled = 1 if self._known else min(self._held * REST.sample_seconds / REST.settling_seconds, 1)
        counts = seen_parts([frame])[0] * (1 - settled * (1 - welcome(summary(frame.values), rest)))
        row = self._held
        if row == len(self._values):
            self._counts *= 1 - counts / len(self._values)  # old frames fade as far as new ones count
            row = int(self._counts.sum(axis=1).argmin())
        self._values[row], self._counts[row] = frame.values[:COUNT], counts
        self._held, self._added = max(self._held, row + 1), self._added + 1


class LiveRests:
    """A LiveRest for each person whom one tracker follows. Person 0 is the profile's, if there is one."""

    def __init__(self, known: Rest | None = None) -> None:
        self._known = known
        self._rests = {0: LiveRest(known)}
        self._in_view: int | None = None

    def of(self, frame: Measurement) -> Rest:
        """The rest to read a frame against."""
        rest = self._person(frame.person)
        self._in_view = frame.person
        return rest.at(frame)

    def learn(self, frame: Measurement | None) -> None:
        """Learn from a frame that has been read. None means that the face has left."""
        if frame is None:
            self._in_view = None
        else:
            self._person(frame.person).add(frame)

    def give(self, person: int, rest: Rest) -> None:
        self._person(person).given = rest

    def _person(self, number: int) -> LiveRest:
        if number not in self._rests:
            before = None if self._in_view is None else self._rests[self._in_view]
            if len(self._rests) == _MOST_PEOPLE:
                del self._rests[min(self._rests.keys() - {0, self._in_view}, key=self._worth)]
            # A grimace can pass for a stranger, so a rest that the user gave stays while the face is in view.
            self._rests[number] = before if before and before.given else LiveRest(self._known)
        return self._rests[number]

    def _worth(self, number: int) -> tuple[bool, int]:
        """The sort key for forgetting people: the earliest goes first, unless the user gave their rest."""
        return self._rests[number].given is not None, number
