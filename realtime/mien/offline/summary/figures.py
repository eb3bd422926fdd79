"""The report's drawings, as SVG."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from mien.face.measures import UNITS
from mien.media.charts import chart
from mien.offline.study.report import Row
from mien.offline.summary.comparisons import Cell, People
from mien.offline.summary.findings import clearest
from mien.offline.summary.inference import ALPHA, mean_of_known, one_sample
from mien.offline.summary.measures import SIGNALS, TITLES, USUAL_TESTS
from mien.offline.summary.results import Results

# Okabe and Ito's colours, which colour-blind readers can tell apart, with the page's blue first.
_COLOURS = ("#1769aa", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#1c2430", "#8c8c8c")
_GREY = "#a9b1bc"
_PANELS, _ACROSS = 6, 3
MOST_CELLS, MOST_EVENTS = 16, 6
_LONGEST_LABEL = 26


def write_figures(folder: Path, study: Results) -> dict[str, Path]:
    """Write the figures, and return their files by name: `people`, and `curves-N` with N from 1."""
    for earlier in [*folder.glob("curves-[0-9].svg"), folder / "people.svg"]:
        earlier.unlink(missing_ok=True)
    drawn: dict[str, Path] = {}
    if study.means:
        _draw_people(drawn.setdefault("people", folder / "people.svg"), study)
    for number, cells in enumerate(curve_sets(study).values(), 1):
        drawn[f"curves-{number}"] = folder / f"curves-{number}.svg"
        _draw_curves(drawn[f"curves-{number}"], study, cells)
    return drawn


def curve_sets(study: Results) -> dict[str, list[Cell]]:
    """Group the curves into figures: one for all if they are few, or else one for each kind of event."""
    cells = list(study.curves)
    if len(cells) <= len(_COLOURS) // 2:
        return {"each event": cells} if cells else {}
    events = list(dict.fromkeys(cell.event for cell in cells))[:MOST_EVENTS]
    return {event: [cell for cell in cells if cell.event == event][: len(_COLOURS)] for event in events}


def _chosen(tests: Sequence[Row], sizes: Mapping[str, float], planned: Sequence[str]) -> list[str]:
    """Choose the measures to draw: the planned ones, those with a finding, then the units that move most.

    Expression scores are drawn only if they were planned, because they repeat the units.
    """
    passed = [test["measure"] for test in clearest(tests) if test["p_holm"] <= ALPHA]
    names = [name for name in planned if name in sizes]
    names += [name for name in passed if name in UNITS or name not in SIGNALS]
    units = [name for name in UNITS if name in USUAL_TESTS and not math.isnan(sizes[name])]
    names += sorted(units, key=lambda name: -sizes[name])
    return list(dict.fromkeys(names))[:_PANELS]


@contextmanager
def _panels(path: Path, names: Sequence[str], height: float, **sharing: bool) -> Iterator[tuple[Any, Any]]:
    rows = max(1, math.ceil(len(names) / _ACROSS))
    with chart(path, (9, 0.4 + rows * height)) as figure:
        grid = figure.subplots(rows, _ACROSS, squeeze=False, gridspec_kw={"hspace": 0.1}, **sharing).ravel()  # type: ignore[call-overload]
        for axes, name in zip(grid, names, strict=False):
            axes.set_title(TITLES[name], loc="left", fontsize=10)
        for axes in grid[len(names) :]:
            axes.set_visible(False)
        yield figure, zip(grid, names, strict=False)


def _stacked(people: People) -> Any:
    return np.array(list(people.values()))


def _label(cell: Cell) -> str:
    text = "".join(filter(str.isprintable, str(cell)))  # SVG can hold no control character
    return text if len(text) <= _LONGEST_LABEL else f"{text[:12]}…{text[-13:]}"


def _draw_people(path: Path, study: Results) -> None:
    cells = list(study.means)[:MOST_CELLS]
    groups = list(dict.fromkeys(cell.group for cell in cells))
    means = np.array([mean_of_known(_stacked(study.means[cell])) for cell in cells])
    names = _chosen(study.tests, dict(zip(TITLES, np.fmax.reduce(means), strict=True)), study.planned)
    with _panels(path, names, 0.8 + 0.3 * len(cells), sharey=True) as (_, panels):
        for axes, name in panels:
            least, most = 0.0, 0.1
            for row, cell in enumerate(cells):
                values = _stacked(study.means[cell])[:, list(TITLES).index(name)]
                colour, found = _COLOURS[groups.index(cell.group) % len(_COLOURS)], one_sample(values)
                least, most = np.fmin.reduce(values, initial=least), np.fmax.reduce(values, initial=most)
                scatter = 0.4 * ((np.arange(len(values)) * 0.618 + 0.5) % 1 - 0.5)
                axes.plot(
                    values, row + scatter, "o", color=colour, alpha=0.45, markersize=4, markeredgewidth=0
                )
                axes.plot(found.value, row, "|", color="#1c2430", markersize=11, markeredgewidth=2)
                axes.plot(found.interval, [row, row], color="#1c2430", linewidth=1.2, scalex=False)
            axes.set_yticks(range(len(cells)), map(_label, cells))
            axes.set_ylim(len(cells) - 0.5, -0.5)
            axes.set_xlim(least - 0.03 * (most - least), most + 0.08 * (most - least))


def _draw_curves(path: Path, study: Results, cells: Sequence[Cell]) -> None:
    offsets = study.window.offsets
    found = [one_sample(_stacked(study.curves[cell])) for cell in cells]
    sizes = np.fmax.reduce(np.abs(np.vstack([one.value for one in found])))
    names = _chosen(study.event_tests, dict(zip(SIGNALS, sizes, strict=True)), study.planned)
    reach = 2 * np.fmax.reduce(sizes, initial=0.01)  # wider intervals would flatten the curves
    with _panels(path, names, 2.1, sharex=True, sharey=True) as (figure, panels):
        lines: list[Any] = []
        for axes, name in panels:
            column, lines = SIGNALS.index(name), []
            axes.axhline(0, color=_GREY, linewidth=0.7)
            axes.axvline(0, color=_GREY, linewidth=0.7)
            for one, colour in zip(found, _COLOURS, strict=False):
                low, high = (bound[:, column].clip(-reach, reach) for bound in one.interval)
                axes.fill_between(offsets, low, high, color=colour, alpha=0.18, linewidth=0)
                lines += axes.plot(offsets, one.value[:, column], color=colour, linewidth=1.4)
            axes.margins(x=0)
        figure.supxlabel("Seconds from the event", fontsize=9)
        figure.supylabel("Change from baseline", fontsize=9)
        labels = [f"{_label(cell).lstrip('_')} (n = {len(study.curves[cell])})" for cell in cells]
        if lines:
            figure.legend(lines, labels, loc="outside upper center", ncols=min(3, len(cells)), frameon=False)
