"""Which takes are compared with which."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from mien.errors import MienError, did_you_mean
from mien.offline.statistics.expression import count_people, people_of, vectors_of
from mien.offline.statistics.places import Places, compare_places
from mien.offline.statistics.preparation import NormalTake
from mien.offline.statistics.resampling import Comparison, compare_groups, holm_adjusted
from mien.offline.statistics.takes import Settings
from mien.offline.study.notes import Notes, listed
from mien.progress import progress

Classes = dict[str, list[NormalTake]]
_Pair = tuple[str, Sequence[str], list[list[NormalTake]]]


@dataclass(frozen=True)
class GroupTest:
    expression: str
    """Empty where the two groups are themselves expressions."""
    groups: tuple[str, str]
    takes: tuple[int, int]
    result: Comparison
    p_holm: float
    places: Places
    """The test at each node, with p values corrected for the number of places and of the study's tests."""


def run_comparisons(classes: Classes, settings: Settings, notes: Notes) -> list[GroupTest]:
    if not settings.resamples:
        return []
    pairs = [pair for pair in _pairs(classes, settings.compare, notes) if _is_testable(pair, notes)]
    results, places = [], []
    for _, _, (first, second) in progress(pairs, "Comparing groups"):
        alone = count_people(first + second) == 1  # then takes are all that can be permuted
        vectors = vectors_of(first), vectors_of(second)
        dealing: dict[str, Any] = {"resamples": settings.resamples, "seed": settings.seed}
        dealing["people"] = None if alone else (people_of(first), people_of(second))
        results.append(compare_groups(*vectors, metric=settings.metric, **dealing))
        found = compare_places(*vectors, **dealing)
        places.append(replace(found, p_values=(found.p_values * len(pairs)).clip(max=1)))
    adjusted = holm_adjusted([result.p_value for result in results])
    return [
        GroupTest(expression, (names[0], names[1]), (len(first), len(second)), result, p_holm, where)
        for (expression, names, (first, second)), result, p_holm, where in zip(
            pairs, results, adjusted, places, strict=True
        )
    ]


def _pairs(classes: Classes, asked: Sequence[str] | None, notes: Notes) -> Iterator[_Pair]:
    groups = {take.group.casefold(): take.group for takes in classes.values() for take in takes if take.group}
    expressions = {name.casefold(): name for name in classes}
    keys = [name.casefold() for name in asked] if asked else sorted(groups)
    if len(keys) != 2:
        if keys:
            notes.add(
                "groups", f"no comparison: choose two of {listed(sorted(groups.values()))} with --compare"
            )
    elif all(key in groups for key in keys):
        for name, takes in classes.items():
            sides = [[take for take in takes if take.group.casefold() == key] for key in keys]
            yield name, [groups[key] for key in keys], sides
    elif all(key in expressions for key in keys):
        names = [expressions[key] for key in keys]
        yield "", names, [classes[name] for name in names]
    else:
        known = [*groups.values(), *classes]
        advice = "".join(did_you_mean(key, known) for key in keys if key not in groups | expressions)
        given = listed(list(groups.values())) or "none given"
        raise MienError(
            f"{' and '.join(asked or ())} are neither two groups ({given}) "
            f"nor two expressions ({listed(list(classes))}).{advice}"
        )


def _is_testable(pair: _Pair, notes: Notes) -> bool:
    expression, names, sides = pair
    subject = expression or " and ".join(names)
    if few := [name for name, takes in zip(names, sides, strict=True) if len(takes) < 2]:
        notes.add(subject, f"no comparison: {few[0]} has fewer than two takes")
        return False
    if str(sides[0][0].layout) != str(sides[1][0].layout):
        notes.add(subject, "no comparison: their point layouts differ")
        return False
    if count_people(sides[0] + sides[1]) == 1:
        notes.add(subject, "all takes are one person's, so the test permutes takes and holds for them alone")
    return True
