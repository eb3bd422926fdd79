"""Rules 1-4 of Raouzaiou, Spyrou, Karpouzis and Kollias: two profiles of FAP ranges make a third.

Rule 2 as printed does not reproduce the paper's own Table 2, so it differs here: the nearer archetype weighs
more, and both the centre and the length of a range are scaled.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple


class Range(NamedTuple):
    """The values that a FAP takes in an expression."""

    low: float
    high: float

    @property
    def centre(self) -> float:
        return (self.low + self.high) / 2

    def scaled(self, factor: float) -> "Range":
        """Multiply both ends by `factor`, which must not be negative."""
        return Range(self.low * factor, self.high * factor)


FapProfile = Mapping[int, Range]
"""The ranges of the FAPs that an expression involves, by FAP number."""

_NEUTRAL = Range(0.0, 0.0)


def scale_profile(profile: FapProfile, factor: float) -> FapProfile:
    """Make a milder or stronger form of a profile, by scaling each FAP's range.

    `factor` is the paper's a_I / a_A: the wanted activation divided by the archetype's.
    """
    return {number: span.scaled(factor) for number, span in profile.items()}


def merge_profiles(first: FapProfile, second: FapProfile, weight: float) -> FapProfile:
    """Apply rules 1-4 to two profiles that are already scaled to the target's activation.

    `weight` is the first profile's share.
    """
    merged: dict[int, Range] = {}
    for number in sorted({*first, *second}):  # rule 1
        one, other = first.get(number), second.get(number)
        if one is None or other is None:  # rule 4
            merged[number] = _mean(one or _NEUTRAL, other or _NEUTRAL, 0.5)
        elif one.centre * other.centre >= 0:  # rule 2
            merged[number] = _mean(one, other, weight)
        elif (shared := Range(max(one.low, other.low), min(one.high, other.high))).low <= shared.high:
            merged[number] = shared  # rule 3
    return merged


def mix_profiles(weighted: Sequence[tuple[FapProfile, float]]) -> FapProfile:
    """A plain weighted sum, in which a FAP that is not involved counts as 0."""
    mixed: dict[int, Range] = {}
    for profile, weight in weighted:
        for number, span in profile.items():
            low, high = mixed.get(number, _NEUTRAL)
            mixed[number] = Range(low + weight * span.low, high + weight * span.high)
    return dict(sorted(mixed.items()))


def _mean(one: Range, other: Range, weight: float) -> Range:
    """The weighted mean of two ranges. Averaging their ends also averages their centres and their lengths."""
    return Range(*(weight * mine + (1 - weight) * theirs for mine, theirs in zip(one, other, strict=True)))
