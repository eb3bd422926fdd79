"""A whole study: takes in, every expression's statistics out."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from mien.errors import MienError, file_error
from mien.face.layouts import Layout
from mien.files import PathLike, list_folder
from mien.offline.statistics.expression import ExpressionStatistics, Median, analyse_expression
from mien.offline.statistics.groups import Classes, GroupTest, run_comparisons
from mien.offline.statistics.plausibility import note_backward_takes, note_people_as_classes
from mien.offline.statistics.preparation import NormalTake, prepare
from mien.offline.statistics.reading import find_takes, read_takes
from mien.offline.statistics.takes import Settings, Take
from mien.offline.study.notes import Note, Notes, counted, listed
from mien.offline.study.roster import Roster
from mien.progress import progress

MOST_TAKES = 10_000
"""The limit for one expression, because the table of distances grows with the square of the takes."""
MOST_EXPRESSIONS = 200
_ROSTER_NAME = "takes.csv"
# When layouts are compared, points beyond this many are no advantage.
_ENOUGH = 66


@dataclass(frozen=True, eq=False)
class Study:
    """The statistics of each expression in a set of takes. `write_report` writes them out."""

    name: str
    """The title of its report."""
    settings: Settings
    """The settings that it was analysed with."""
    expressions: Mapping[str, ExpressionStatistics]
    """Each expression's medians and dispersion, by name."""
    comparisons: Sequence[GroupTest]
    """The tests between groups."""
    notes: Sequence[Note]
    """What was left out or doubtful, and why."""

    def compared(self, test: GroupTest) -> tuple[Median, Median]:
        """Look up what a test compared.

        Args:
            test: One of `comparisons`.

        Returns:
            The medians of its two groups.
        """
        among = self.expressions[test.expression].groups if test.expression else self.expressions
        return among[test.groups[0]], among[test.groups[1]]


def analyse(takes: Iterable[Take], settings: Settings | None = None, *, name: str = "") -> Study:
    """Find each expression's median and dispersion, and test the groups.

    Args:
        takes: The takes. One that cannot be used is left out, with a warning and a note in the study.
        settings: How to analyse them. None is the defaults.
        name: The title of the report.

    Returns:
        The results.

    Raises:
        MienError: If no take can be used, or a setting is out of range.
    """
    return _analyse(takes, settings or Settings(), name, Notes())


def analyse_folder(
    folder: PathLike,
    settings: Settings | None = None,
    *,
    table: PathLike | None = None,
    truth: PathLike | None = None,
    person_pattern: str | None = None,
    ignore: Iterable[PathLike] = (),
    rotate: int = 0,
) -> Study:
    """Read and analyse a folder of takes, as `mien stats` does.

    Args:
        folder: It has a folder for each expression, with the takes in those. One session will do too.
        settings: How to analyse them. None is the defaults.
        table: A CSV file of people, groups, onsets and apexes.
        truth: A folder of true landmarks, for the tracking error.
        person_pattern: A regular expression that finds the person in a take's name.
        ignore: Files and folders that are no takes, such as the report's.
        rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.

    Returns:
        The results.

    Raises:
        MienError: If it holds no take that can be used, or a table has a fault.
    """
    folder, notes = Path(folder), Notes()
    if table is None and not folder.is_file():
        table = next((file for file in list_folder(folder) if file.name.lower() == _ROSTER_NAME), None)
    if truth is not None and not list_folder(truth):
        raise file_error(truth, "the folder is empty")
    try:
        pattern = re.compile(person_pattern or "(?!)")
    except re.error as error:
        raise MienError(f"the person pattern {person_pattern!r} is no regular expression: {error}") from error
    sources = find_takes(folder, (*ignore, table, truth), notes)
    for at, source in enumerate(sources):
        if found := pattern.search(source.own_name):
            sources[at] = replace(source, person=found[min(1, pattern.groups)] or source.person)
    if not sources:
        raise file_error(folder, "holds no takes; it needs a folder for each expression, and takes in those")
    _check_sizes(Counter(source.condition for source in sources))
    roster = Roster(table, ("expression", "onset", "apex")).match(sources) if table else None

    def takes() -> Iterator[Take]:
        for source in progress(sources, "Reading takes"):
            yield from read_takes(source, notes, roster, Path(truth) if truth else None, rotate)
        if roster:
            roster.note_doubts(notes)

    study = _analyse(takes(), settings or Settings(), folder.resolve().name, notes)
    every = [take for expression in study.expressions.values() for take in expression.takes]
    if truth and not any(take.tracking_errors for take in every):
        notes.add(Path(truth).name, "holds true points for no take; it needs EXPRESSION/TAKE/ landmark files")
    if person_pattern and not any(pattern.search(take.name) for take in every):
        notes.add(person_pattern, "the person pattern matches no take's name")
    return study


def _analyse(takes: Iterable[Take], settings: Settings, name: str, notes: Notes) -> Study:
    classes: Classes = {}
    spellings: dict[str, str] = {}
    groups: dict[str, str] = {}
    for take in takes:
        label = take.expression.strip() or "unlabelled"
        label = spellings.setdefault(label.casefold(), label)
        group = groups.setdefault(take.group.casefold(), take.group)
        if prepared := prepare(replace(take, expression=label, group=group), settings, notes):
            classes.setdefault(label, []).append(prepared)
    if not classes:
        raise MienError(f"{name + ': ' if name else ''}no take could be analysed")
    _check_sizes({label: len(members) for label, members in classes.items()})
    classes = _in_shared_layouts(classes, notes)
    if not note_people_as_classes(classes, name, notes):
        note_backward_takes(classes, notes)
    comparisons = run_comparisons(classes, settings, notes)
    # A lone class shows the progress of its own steps.
    labels = progress(classes, "Analysing expressions") if len(classes) > 1 else classes
    expressions = {label: analyse_expression(label, classes[label], settings, notes) for label in labels}
    return Study(name, settings, expressions, comparisons, notes)


def _check_sizes(sizes: Mapping[str, int]) -> None:
    if len(sizes) > MOST_EXPRESSIONS:
        raise MienError(f"there are {len(sizes):,} expressions; the limit is {MOST_EXPRESSIONS}")
    for label, size in sizes.items():
        if size > MOST_TAKES:
            raise MienError(f"{label} has {size:,} takes; the limit is {MOST_TAKES:,} in one expression")


def _in_shared_layouts(classes: Classes, notes: Notes) -> Classes:
    """Convert the takes to one layout of points for the whole study.

    An expression gets a layout of its own if that keeps more of its takes.
    """
    every = [take for takes in classes.values() for take in takes]
    common = _best_layout(every)
    shared: Classes = {}
    for label, takes in classes.items():
        layout = _best_layout(takes, common)
        if layout is not common:
            notes.add(
                label,
                f"mixed point layouts: it is analysed in {layout} and others in {common}, "
                "so their figures cannot be compared",
            )
        shared[label] = []
        for take in takes:
            if (cut := take.in_layout(layout)) is None:
                notes.skip(take.title, f"mixed point layouts: it has {take.layout}, and the others {layout}")
            else:
                shared[label].append(cut)
        if larger := [take for take in takes if take.layout.size > layout.size and take.in_layout(layout)]:
            names = f"{counted(len(larger), 'take')} ({listed([take.name for take in larger])})"
            smaller = listed([take.title for take in every if str(take.layout) == str(layout)], 3)
            notes.add(
                label,
                f"mixed point layouts: {names} cut from {larger[0].layout} to {layout}, as in {smaller}",
            )
    return shared


def _best_layout(takes: Sequence[NormalTake], preferred: Layout | None = None) -> Layout:
    """Choose the layout with the best product of its points and the takes that can be converted to it.

    A smaller layout must thus make up in takes what it loses in points. `preferred` is chosen instead if it
    keeps at least as many takes.
    """
    layouts = {str(take.layout): take.layout for take in takes}
    counts = Counter(str(take.layout) for take in takes)

    def holders(layout: Layout) -> int:
        return sum(count for name, count in counts.items() if layouts[name].rows_for(layout) is not None)

    best = max(
        layouts.values(), key=lambda layout: (holders(layout) * min(layout.size, _ENOUGH), layout.size)
    )
    return (
        preferred
        if preferred and (str(preferred) == str(best) or holders(preferred) >= holders(best))
        else best
    )
