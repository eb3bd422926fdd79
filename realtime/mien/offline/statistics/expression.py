"""The statistics of one expression's takes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mien.face.layouts import Layout
from mien.face.mpeg4 import FapMeter, FapSequence, clip_faps
from mien.offline.statistics.dispersion import Description, Ellipses, describe, dispersion_ellipses
from mien.offline.statistics.distances import Floats, displacement_vectors
from mien.offline.statistics.normalisation import interpolate, with_lids
from mien.offline.statistics.preparation import NormalTake
from mien.offline.statistics.resampling import FEWEST_PEOPLE, Intervals, bootstrap, percentile_interval
from mien.offline.statistics.takes import Settings
from mien.offline.statistics.trimming import TRIMS, Trim, trimmed_count
from mien.offline.study.notes import Notes, counted

FAP_RATE = 25
MOST_GROUPS = 24
_USUAL_SECONDS = 1.0  # from onset to apex, where no take has times
_SECONDS_RANGE = (0.3, 10.0)


@dataclass(frozen=True, eq=False)
class Median:
    """Some takes and their median at one level of trimming, in millimetres on the reference face."""

    name: str
    takes: Sequence[NormalTake]
    vectors: Floats
    """T x S x N x 2."""
    description: Description

    @property
    def layout(self) -> Layout:
        return self.takes[0].layout

    @property
    def people(self) -> int:
        return count_people(self.takes)

    @cached_property
    def neutral(self) -> Floats:
        """N x 2: the mean face at the onset."""
        return np.mean([take.points[0] for take in self.takes], axis=0)

    @property
    def median_frames(self) -> Floats:
        """F x N x 2: the generalized median's displacement from the neutral face, in each frame."""
        return np.concatenate([np.zeros((1, *self.neutral.shape)), self.description.median.cumsum(axis=0)])

    @cached_property
    def meter(self) -> FapMeter:
        return FapMeter(*with_lids(self.neutral, self.layout))

    def fap_values(self, displacements: Floats) -> Floats:
        """Convert ... x N x 2 displacements from the neutral face to ... x 68 FAP values."""
        return self.meter.values(with_lids(displacements, self.layout)[0])

    def faps(self) -> FapSequence:
        """Animate the median from neutral to apex, over about the median duration of the takes."""
        known = [take.seconds for take in self.takes if take.seconds]
        seconds = float(np.clip(np.median(known), *_SECONDS_RANGE)) if known else _USUAL_SECONDS
        steps = self.vectors.shape[1]
        keys = clip_faps(self.fap_values(self.median_frames))
        times = np.linspace(0, steps, steps * max(1, round(seconds * FAP_RATE / steps)) + 1)
        values = interpolate(keys[:, None], np.arange(steps + 1.0), times)[:, 0]
        return FapSequence(values, FAP_RATE, mask=self.meter.mask, name=self.name)


@dataclass(frozen=True, eq=False)
class ExpressionStatistics(Median):
    """The statistics of one expression. Every field except `by_trim` uses the chosen level of trimming."""

    by_trim: Mapping[Trim, Description]
    ellipses: Ellipses
    intervals: Intervals | None
    groups: Mapping[str, Median]

    @cached_property
    def fap_intervals(self) -> Floats | None:
        """2 x 68: low and high, for the median's FAPs at the apex."""
        if self.intervals is None:
            return None
        return percentile_interval(self.fap_values(self.intervals.medians.sum(axis=1)))

    def trimmed_at(self, trim: Trim) -> Median:
        return Median(self.name, self.takes, self.vectors, self.by_trim[trim])


def people_of(takes: Sequence[NormalTake]) -> list[str | None]:
    return [take.person.casefold() or None for take in takes]


def count_people(takes: Sequence[NormalTake]) -> int:
    """Count the distinct people. Each take with no named person counts as one more."""
    people = people_of(takes)
    return len(set(people) - {None}) + people.count(None)


def vectors_of(takes: Sequence[NormalTake]) -> Floats:
    return displacement_vectors([take.points for take in takes])


def analyse_expression(
    name: str, takes: Sequence[NormalTake], settings: Settings, notes: Notes
) -> ExpressionStatistics:
    vectors = vectors_of(takes)
    by_trim = {
        trim: describe(vectors, trim=trim, alpha=settings.alpha, metric=settings.metric) for trim in TRIMS
    }
    chosen = by_trim[settings.trim]
    if len(takes) == 1:
        notes.add(name, "the class has only one take, so it has a median but no dispersion")
    elif settings.trim != "none" and not trimmed_count(len(takes), settings.alpha):
        notes.add(name, f"nothing is trimmed: {settings.alpha:g} % of {len(takes)} takes is less than one")
    ellipses = dispersion_ellipses(vectors, kept=chosen.kept)
    intervals = _intervals(name, takes, vectors, settings, notes) if len(takes) > 1 else None
    groups = _group_medians(name, takes, settings, notes)
    return ExpressionStatistics(name, takes, vectors, chosen, by_trim, ellipses, intervals, groups)


def _group_medians(
    name: str, takes: Sequence[NormalTake], settings: Settings, notes: Notes
) -> dict[str, Median]:
    members: dict[str, list[NormalTake]] = {}
    for take in sorted((take for take in takes if take.group), key=lambda take: take.group.casefold()):
        members.setdefault(take.group, []).append(take)
    if len(members) > MOST_GROUPS:
        notes.add(
            name, f"it has {len(members)} groups; medians are given for {MOST_GROUPS} at most, if compared"
        )
        compared = {group.casefold() for group in settings.compare or ()}
        members = {group: own for group, own in members.items() if group.casefold() in compared}
    medians = {}
    for group, own in members.items():
        vectors = vectors_of(own)
        found = describe(vectors, trim=settings.trim, alpha=settings.alpha, metric=settings.metric)
        medians[group] = Median(f"{name} {group}", own, vectors, found)
    return medians


def _intervals(
    name: str, takes: Sequence[NormalTake], vectors: Floats, settings: Settings, notes: Notes
) -> Intervals | None:
    if not settings.resamples:
        return None
    people = count_people(takes)
    within = people == 1 and len(takes) >= FEWEST_PEOPLE
    if within:
        notes.add(name, "all takes are one person's, so the intervals resample takes and hold for them alone")
    elif people < FEWEST_PEOPLE:
        have = counted(people, "person", "people") if 1 < people < len(takes) else counted(len(takes), "take")
        notes.add(name, f"no intervals: they need {FEWEST_PEOPLE} or more, and there are {have}")
        return None
    return bootstrap(
        vectors,
        people=None if within else people_of(takes),
        trim=settings.trim,
        alpha=settings.alpha,
        metric=settings.metric,
        resamples=settings.resamples,
        seed=settings.seed,
    )
