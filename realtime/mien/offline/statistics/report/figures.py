"""The figures, each as SVG and PDF."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import EllipseCollection, LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Polygon
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from mien.face.layouts import REGIONS, Layout
from mien.media.charts import chart_style, save_chart
from mien.offline.statistics.distances import Floats
from mien.offline.statistics.expression import ExpressionStatistics, Median
from mien.offline.statistics.findings import LEVEL
from mien.offline.statistics.groups import GroupTest
from mien.offline.statistics.study import Study

_INK, _GREY, _PALE, _BLUE, _ORANGE = "#1c2430", "#a9b1bc", "#f6f1ec", "#1769aa", "#d55e00"
_SLATE = "#7c8796"
_STYLE: Any = {
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), _GREY),
    **dict.fromkeys(("xtick.labelcolor", "ytick.labelcolor"), _INK),
    "svg.fonttype": "none",  # a browser then finds a font for any script
    "pdf.fonttype": 42,
}
_LONGEST_LABEL = 18
_SHORTEST_ARROW = 1.0  # millimetres
_SCALE_BAR = 10
_LONGEST_ARROW = 16.0  # millimetres on the page's face
# The factors by which a difference may be magnified. Larger ones would make noise look like a finding.
_GAINS = (5, 4, 2)
_UNDER_LEGEND = 0.92  # the share of a figure's height that lies below the legend
_MARGINS = np.array([8, 12])


def write_figures(folder: Path, study: Study, stems: Mapping[str, str]) -> dict[str, Path]:
    """Write each figure as SVG and PDF, and return the SVG files by name.

    The names are `distances`, `tracking`, `STEM-ellipses` and `difference-N`.
    """
    expressions = list(study.expressions.values())
    reach = np.vstack([_drawn_points(one) for one in expressions])
    bounds = np.array([reach.min(axis=0) - _MARGINS, reach.max(axis=0) + _MARGINS])
    written = {}
    with chart_style(**_STYLE):
        figures = {f"{stems[one.name]}-ellipses": _face(one, bounds) for one in expressions}
        if classes := [one for one in expressions if len(one.takes) > 1]:
            figures["distances"] = _distances(classes)
        if any(take.tracking_errors for one in expressions for take in one.takes):
            figures["tracking"] = _tracking(expressions)
        for number, test in enumerate(study.comparisons, 1):
            figures[f"difference-{number}"] = _difference(test, *study.compared(test), bounds)
        for name, figure in figures.items():
            written[name] = folder / f"{name}.svg"
            for path in (written[name], folder / f"{name}.pdf"):
                save_chart(path, figure)
    return written


def _drawn_points(expression: ExpressionStatistics) -> Floats:
    rows = expression.layout.region(*REGIONS)
    found, moves = expression.ellipses, expression.median_frames
    centres, reach = np.nan_to_num(found.centres), found.radii[:, :1]
    extremes = np.array([moves[0], moves[-1], centres - 0.7 * reach, centres + 0.7 * reach])
    return (expression.neutral + extremes)[:, rows].reshape(-1, 2)


def _face(expression: ExpressionStatistics, bounds: Floats) -> Figure:
    """The neutral face in grey, the median's apex in black, and each node's ellipse."""
    width, height = bounds[1] - bounds[0]
    figure = Figure((3.6, 3.6 * height / width))
    layout, neutral, moves = expression.layout, expression.neutral, expression.median_frames[-1]
    axes = _face_axes(figure, (0, 0, 1, 1), bounds, layout, neutral + moves)
    _draw_lines(axes, layout, neutral, _GREY, 0.7)
    _draw_lines(axes, layout, neutral + moves, _INK, 1.0)
    shown = _shown_nodes(layout, neutral, bounds)
    found = expression.ellipses
    spread = shown[found.counts[shown] > 1]
    axes.add_collection(
        EllipseCollection(
            2 * found.radii[spread, 0],
            2 * found.radii[spread, 1],
            found.angles[spread],
            units="xy",
            offsets=(neutral + found.centres)[spread],
            offset_transform=axes.transData,
            facecolors=_BLUE + "30",
            edgecolors=_BLUE,
            linewidths=0.6,
            zorder=3,
        )
    )
    moved = shown[np.linalg.norm(moves[shown], axis=1) > _SHORTEST_ARROW]
    _draw_arrows(axes, neutral[moved], moves[moved], _ORANGE)
    _draw_scale(axes, bounds, _SCALE_BAR, f"{_SCALE_BAR} mm")
    return figure


def _difference(test: GroupTest, first: Median, second: Median, bounds: Floats) -> Figure:
    """Two panels: both medians' apexes on one neutral face, and the second's movement minus the first's."""
    width, height = bounds[1] - bounds[0]
    figure = Figure((7.2, 3.6 * height / width / _UNDER_LEGEND))
    layout, neutral = first.layout, (first.neutral + second.neutral) / 2
    apexes = [neutral + median.median_frames[-1] for median in (first, second)]
    axes = _face_axes(figure, (0, 0, 0.5, _UNDER_LEGEND), bounds, layout, apexes[0])
    lines = [
        _draw_lines(axes, layout, apex, colour, 1.0, dashes)
        for apex, colour, dashes in zip(apexes, (_INK, _BLUE), ("solid", (0, (3, 1))), strict=True)
    ]
    legend: Any = {"loc": "lower center", "bbox_to_anchor": (0.5, 0.98), "ncols": 2, "frameon": False}
    axes.legend(lines, [f" {_label(name)}" for name in test.groups], **legend)  # a leading _ would hide one
    _draw_scale(axes, bounds, _SCALE_BAR, f"{_SCALE_BAR} mm")

    axes = _face_axes(figure, (0.5, 0, 0.5, _UNDER_LEGEND), bounds, layout, neutral)
    _draw_lines(axes, layout, neutral, _GREY, 0.7)
    shown, gaps = _shown_nodes(layout, neutral, bounds), test.places.second - test.places.first
    longest = np.linalg.norm(gaps[shown], axis=1).max()
    gain = next((gain for gain in _GAINS if gain * longest <= _LONGEST_ARROW), 1)
    sure = (test.places.p_values[shown] <= LEVEL).any(axis=1)
    for nodes, colour, label in ((shown[~sure], _SLATE, "May be chance"), (shown[sure], _ORANGE, "Differs")):
        axes.plot(
            *neutral[nodes].T, "o", color=colour, ms=3.2 if colour == _ORANGE else 1.6, mew=0, label=label
        )
        _draw_arrows(axes, neutral[nodes], gain * gaps[nodes], colour)
    axes.legend(**legend, handletextpad=0)
    _draw_scale(axes, bounds, _SCALE_BAR, f"{_SCALE_BAR / gain:g} mm of difference")
    return figure


def _face_axes(figure: Figure, box: Any, bounds: Floats, layout: Layout, points: Floats) -> Axes:
    """Add axes in millimetres, and shade in the skin of the face that `points` describe."""
    axes = figure.add_axes(box, xlim=bounds[:, 0], ylim=bounds[:, 1], xticks=[], yticks=[])
    axes.set_axis_off()
    if jaw := max(layout.curves["outline"], key=len, default=None):
        brows = points[layout.region("brows"), 1].max()
        axes.add_patch(Polygon(_with_forehead(points[list(jaw)], brows + 10), color=_PALE, lw=0))
    return axes


def _draw_lines(
    axes: Axes, layout: Layout, points: Floats, colour: str, weight: float, style: Any = "solid"
) -> Any:
    curves = [points[list(curve)] for lines in layout.curves.values() for curve in lines if len(curve) > 1]
    return axes.add_collection(LineCollection(curves, colors=colour, lw=weight, linestyles=[style]))


def _shown_nodes(layout: Layout, neutral: Floats, bounds: Floats) -> NDArray[np.intp]:
    shown = np.array(sorted({*layout.region(*REGIONS), *layout.nodes.values()}))
    return shown[((neutral[shown] > bounds[0] + 4) & (neutral[shown] < bounds[1] - 4)).all(axis=1)]


def _draw_arrows(axes: Axes, starts: Floats, moves: Floats, colour: str) -> None:
    if len(starts):
        arrows: Any = {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.0035, "headwidth": 4}
        axes.quiver(*starts.T, *moves.T, color=colour, zorder=4, **arrows)


def _draw_scale(axes: Axes, bounds: Floats, length: float, label: str) -> None:
    x, y = bounds[0] + (6, 3)
    axes.plot([x, x + length], [y, y], color=_INK, lw=1.5, solid_capstyle="butt")
    axes.text(x, y + 2, label, color=_INK, size=8)


def _with_forehead(jaw: Floats, top: float) -> Floats:
    """The jaw line, closed by an arc that reaches the height `top`."""
    turn = np.linspace(0, np.pi, 30)[:, None]
    middle = (jaw[0] + jaw[-1]) / 2
    arc = np.sign(np.cos(turn)) * np.abs(np.cos(turn)) ** 0.7 * (jaw[-1] - middle)
    return np.vstack([jaw, middle + arc + np.abs(np.sin(turn)) ** 0.7 * (0, top - middle[1])])


def _distances(expressions: list[ExpressionStatistics]) -> Figure:
    """Each take's distance to the median of all, with the MAD and its interval."""
    height = 1.05 + 0.42 * len(expressions)
    figure = Figure((6.4, height))
    labels = [_label(one.name) for one in expressions]
    left = (0.3 + 0.085 * max(map(len, labels))) / 6.4
    axes = figure.add_axes((left, 0.5 / height, 0.98 - left, 1 - 0.9 / height))
    places = np.vstack(
        [
            np.column_stack([one.by_trim["none"].to_median, row + _scatter(len(one.takes))])
            for row, one in enumerate(expressions)
        ]
    )
    cut = np.concatenate([1 - one.description.kept.mean(axis=(1, 2)) >= 0.5 for one in expressions])
    axes.plot(*places[~cut].T, "o", color=_BLUE, alpha=0.45, ms=3.2, mew=0, label="Take")
    if cut.any():
        axes.plot(*places[cut].T, "x", color=_ORANGE, ms=4.5, label="Half or more trimmed")
    spans = [
        [(end, row) for end in one.intervals.mad] for row, one in enumerate(expressions) if one.intervals
    ]
    axes.add_collection(LineCollection(spans, colors=_INK, lw=2, zorder=3))
    mads = [one.description.mad for one in expressions]
    label = "MAD, with 95 % interval" if spans else "MAD"
    axes.plot(mads, range(len(mads)), "|", color=_INK, ms=15, mew=1.8, zorder=4, label=label)
    axes.set_yticks(range(len(labels)), labels)
    axes.set(ylim=(len(labels) - 0.5, -0.5), xlim=(0, None), xlabel="Distance to the generalized median (mm)")
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False, handletextpad=0.2)
    return figure


def _tracking(expressions: list[ExpressionStatistics]) -> Figure:
    """The paper's Figure 6: the error against the frame."""
    figure = Figure((6.4, 2.6))
    axes = figure.add_axes((0.1, 0.19, 0.88, 0.77), xlabel="Frame", ylabel="Tracking error (pixels)")
    lines = [
        np.array([(error.frame, error.pixels) for error in take.tracking_errors])
        for one in expressions
        for take in one.takes
        if take.tracking_errors
    ]
    axes.add_collection(LineCollection(lines, colors=_BLUE, lw=0.8, alpha=0.5))
    axes.plot(*np.vstack(lines).T, "o", color=_BLUE, alpha=0.5, ms=3, mew=0)
    axes.set_ylim(0, None)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    return figure


def _scatter(count: int) -> Floats:
    """Offsets that spread points evenly across a row, by the golden ratio."""
    return ((np.arange(count) * 0.618034 + 0.5) % 1 - 0.5) * 0.6


def _label(name: str) -> str:
    text = "".join(letter if letter.isprintable() else " " for letter in name)
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "\u2026"
