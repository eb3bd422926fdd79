"""A session's channels over time, as a picture."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX
from mien.face.measures import GAZE
from mien.files import PathLike
from mien.media.charts import chart
from mien.sessions.choice import both_sides, chosen
from mien.sessions.session import POSE_COLUMNS, Session

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COLOURS = ("#1f6fb2", "#d9711a", "#2e8b57")
_MOST_ROWS = 14
_STILL = 0.05  # a channel whose range is smaller counts as still
_MOST_POINTS = 4000  # on a curve


def write_plot(path: PathLike, session: Session, *, channels: Sequence[str] = ()) -> None:
    """Plot a row for each of `channels`, with left and right together.

    By default, the channels that move most are plotted, and the taught ones.
    """
    rows = chosen(session.channel_names, channels) if channels else _liveliest(session)
    has_pose = bool(session.poses[:, :3].any())
    heights = [1.0] * len(rows) + [1.8] * has_pose
    with chart(path, (12, 1.2 + 0.58 * sum(heights))) as figure:
        axes = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
        for axis, (title, names) in zip(axes, rows.items(), strict=False):
            _draw_row(axis, session, title, [session.channel(name) for name in names], names)
            if names[0] not in GAZE:  # which is in degrees
                axis.set(ylim=(-0.04, 1.04), yticks=(0, 1))
        if has_pose:
            _draw_row(axes[-1], session, "head, degrees", list(session.poses.T[:3]), POSE_COLUMNS[:3])
        for marker in session.markers:
            place = (marker.start + marker.end) / 2, 1.08
            axes[0].text(*place, marker.label[:30], ha="center", transform=axes[0].get_xaxis_transform())
        axes[-1].set_xlabel("seconds" + ("" if session.found.all() else " (grey: no face)"))
        figure.suptitle(", ".join(filter(None, (session.subject, session.source)))[:120], fontsize=11)


def _liveliest(session: Session) -> dict[str, list[str]]:
    groups = both_sides(session.channel_names)
    ranges = {
        title: max(np.ptp(session.channel(name)[session.found]) for name in names)
        if session.found.any()
        else 0
        for title, names in groups.items()
    }
    taught = [title for title, names in groups.items() if names[0] not in CHANNEL_INDEX][:_MOST_ROWS]
    ranked = sorted(groups.keys() - taught, key=lambda title: (-ranges[title], title))[:_MOST_ROWS]
    shown = [title for title in ranked if ranges[title] >= _STILL] or ranked[:3]
    return {title: groups[title] for title in sorted(shown) + taught}


def _draw_row(axis: "Axes", session: Session, title: str, curves: list[Any], names: Sequence[str]) -> None:
    for curve, name, colour in zip(curves, names, _COLOURS, strict=False):
        times, values = _thinned(session.times, np.where(session.found, curve, np.nan))
        label = re.sub("^.*(?=Left$|Right$)", "", name).lower()
        axis.plot(times, values, "o" if len(times) == 1 else "-", color=colour, linewidth=1.1, label=label)
    if len(curves) > 1:
        axis.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize=8, labelspacing=0.2)
    edges = np.flatnonzero(np.diff(~session.found, prepend=False, append=False)).reshape(-1, 2)
    gaps = session.times[edges.clip(max=len(session) - 1)]
    takes = [(marker.start, marker.end) for marker in session.markers]
    for spans, colour in ((takes, "#fdf3d0"), (gaps, "#e2e2e2")):
        bars = [(start, end - start) for start, end in spans]
        axis.broken_barh(
            bars, (0, 1), color=colour, linewidth=0, transform=axis.get_xaxis_transform(), zorder=0
        )
    if session.times[-1] > session.times[0]:
        axis.set_xlim(session.times[0], session.times[-1])
    axis.set_ylabel(title[:30], rotation=0, ha="right", va="center")


def _thinned(times: NDArray[Any], values: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """The lowest and highest value of each stretch, so that a blink survives in an hour's plot."""
    if len(times) <= _MOST_POINTS:
        return times, values
    starts = np.linspace(0, len(times), _MOST_POINTS // 2, endpoint=False, dtype=int)
    extremes = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
    return times[starts].repeat(2), extremes.ravel()
