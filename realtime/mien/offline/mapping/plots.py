"""Pictures of a fit, and of a predicted face."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mien.files import PathLike
from mien.media.charts import chart
from mien.offline.mapping.alignment import as_points, from_vectors
from mien.offline.mapping.anatomy import known_layout
from mien.offline.mapping.fitting import MappingFit, method_label

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_GREY, _BLUE, _ORANGE = "#9aa1ab", "#1f6fb2", "#d9711a"
_MODES_DRAWN = 3
_SIGMAS = 2


def write_fit_plots(path: PathLike, fit: MappingFit) -> None:
    """Draw a fit's variance, its errors, the mapping among the modes, and the first modes.

    Args:
        path: A .png, .svg or .pdf file.
        fit: From `fit_mapping`.

    Raises:
        MienError: If the file cannot be written.
    """
    mapping, model = fit.mapping, fit.mapping.model
    with chart(path, (13, 8.4)) as figure:
        figure.suptitle(
            f"{mapping.name[:60]}: {len(fit.neutral)} pairs of {mapping.point_count} points", size=13
        )
        top, bottom = figure.subfigures(2, squeeze=False)[:, 0]
        variance, errors, space = top.subplots(1, 3, width_ratios=(1, 1, 1.5))
        _draw_variance(variance, fit)
        _draw_errors(errors, fit)
        _draw_eigenspace(space, fit)
        mean, *modes = bottom.subplots(1, 1 + min(_MODES_DRAWN, len(model.modes)), sharex=True, sharey=True)
        neutral = _points(fit.neutral.mean(axis=0))
        _draw_faces(
            mean, "Mean faces", {"neutral": neutral, "expression": _points(fit.expressive.mean(axis=0))}
        )
        mean.plot(*neutral[mapping.still].T, "o", color=_BLUE, markersize=3, label="still points")
        for number, axes in enumerate(modes):
            step = _SIGMAS * np.sqrt(model.variances[number]) * model.modes[number]
            title = (
                f"Mode {number + 1}: {model.variances[number] / model.variances.sum():.0%} of the variance"
            )
            ends = {
                f"-{_SIGMAS} SD": _points(model.mean - step),
                f"+{_SIGMAS} SD": _points(model.mean + step),
            }
            _draw_faces(axes, title, ends)
        for axes in (mean, *modes):
            _add_legend(axes)


def write_prediction_plot(path: PathLike, title: str, before: NDArray[Any], after: NDArray[Any]) -> None:
    with chart(path, (6, 6.5)) as figure:
        axes = figure.subplots()
        _draw_faces(axes, title[:60], {"neutral": before, "predicted": after})
        _add_legend(axes)


def _points(vector: NDArray[Any]) -> NDArray[np.float64]:
    return as_points(from_vectors(vector))


def _add_legend(axes: "Axes") -> None:
    axes.legend(loc="lower center", ncols=3, frameon=False, columnspacing=0.8)


def _draw_faces(axes: "Axes", title: str, faces: dict[str, NDArray[Any]]) -> None:
    """Draw two faces on top of each other, with lines through their points if the layout is known."""
    first, second = faces.values()
    layout = known_layout(first)
    curves = [list(curve) for lines in layout.curves.values() for curve in lines] if layout else []
    axes.plot(*np.stack([first, second]).transpose(2, 0, 1), color=_GREY, linewidth=0.4)
    for (label, points), colour in zip(faces.items(), (_GREY, _ORANGE), strict=True):
        axes.plot(*points.T, ".", color=colour, markersize=3, label=label)
        for curve in curves:
            axes.plot(*points[curve].T, color=colour, linewidth=1.1)
    axes.set(title=title, aspect="equal", ymargin=0.1)
    axes.yaxis.set_inverted(True)
    axes.set_axis_off()


def _draw_variance(axes: "Axes", fit: MappingFit) -> None:
    kept = len(fit.mapping.model.modes)
    explained = 100 * fit.mapping.model.explained[: max(30, kept)]
    numbers = np.arange(1, len(explained) + 1)
    axes.bar(numbers, np.diff(explained, prepend=0), color=np.where(numbers <= kept, _BLUE, _GREY))
    axes.plot(numbers, explained, ".-", color=_BLUE, markersize=4)
    axes.set(title=f"Variance: {fit.explained:.1%} in {kept} modes", xlabel="mode", ylabel="%", ylim=(0, 102))
    axes.locator_params("x", integer=True)


def _draw_errors(axes: "Axes", fit: MappingFit) -> None:
    colours = [_ORANGE if method == fit.mapping.rule else _GREY for method in fit.errors]
    labels = [method_label(method).replace(" ", "\n") for method in fit.errors]
    axes.bar_label(axes.bar(labels, list(fit.errors.values()), color=colours), fmt="%.2f")
    axes.set(title="Error on held-out pairs", ylabel="pixels")


def _draw_eigenspace(axes: "Axes", fit: MappingFit) -> None:
    """Plot the pairs and their predictions in the two modes along which the expression moves most."""
    mapping = fit.mapping
    before, after = (mapping.model.parameters(faces) for faces in (fit.neutral, fit.expressive))
    predicted = mapping.model.parameters(fit.neutral + mapping.memory.recall(before))
    shown = np.resize(np.sort(np.argsort(-((after - before) ** 2).mean(axis=0))[:2]), 2)
    axes.plot(*np.stack([before, after])[..., shown].transpose(2, 0, 1), color=_GREY, linewidth=0.5)
    axes.plot(*before[:, shown].T, "+", color="#444a54", label="neutral")
    axes.plot(*after[:, shown].T, "o", color=_ORANGE, fillstyle="none", markersize=5, label="expression")
    axes.plot(*predicted[:, shown].T, ".", color=_BLUE, label="predicted")
    axes.set(title="The mapping in eigenspace", xlabel=f"mode {shown[0] + 1}", ylabel=f"mode {shown[1] + 1}")
    axes.legend()
