"""Tidy tables: one observation a row, with units in the columns' names. The page shows the same rows."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from mien.face.mpeg4 import fap_table
from mien.offline.statistics.dispersion import MEASURES
from mien.offline.statistics.expression import ExpressionStatistics, Median
from mien.offline.statistics.findings import ShapeFinding, every_place
from mien.offline.statistics.groups import GroupTest
from mien.offline.statistics.study import Study
from mien.offline.study.report import Rows


def dispersion(study: Study) -> Rows:
    for name, expression in study.expressions.items():
        for (trim, description), measure in itertools.product(expression.by_trim.items(), MEASURES):
            intervals = expression.intervals if trim == study.settings.trim else None
            low, high = getattr(intervals, measure) if intervals else (None, None)
            yield {
                "expression": name,
                "trim": trim,
                "measure": measure,
                "value": getattr(description, measure),
                "low": low,
                "high": high,
                "unit": "mm^2" if measure == "variance" else "mm",
                "takes": len(expression.takes),
            }


def takes(study: Study) -> Rows:
    for expression in study.expressions.values():
        whole, chosen = expression.by_trim["none"], expression.description
        for number, take in enumerate(expression.takes):
            yield {
                "expression": take.expression,
                "take": take.name,
                "person": take.person,
                "group": take.group,
                "onset": take.onset,
                "apex": take.apex,
                "frames": take.length,
                "seconds": take.seconds,
                "to_others_mm": whole.to_others[number],
                "to_median_mm": whole.to_median[number],
                "trimmed_share": 1 - chosen.kept[number].mean(),
                "set_median": int(number == chosen.set_median),
            }


def displacements(study: Study) -> Rows:
    for name, expression in study.expressions.items():
        for take, ends in zip(expression.takes, expression.vectors.sum(axis=1), strict=True):
            for node, (x, y) in zip(expression.layout.names, ends.tolist(), strict=True):
                yield {"expression": name, "take": take.name, "node": node, "dx_mm": x, "dy_mm": y}


def medians(study: Study) -> Rows:
    for name, expression in study.expressions.items():
        for row in _frames_of(expression):
            yield {"expression": name, **row}


def _frames_of(median: Median) -> Rows:
    for frame, moves in enumerate(median.median_frames):
        rows = np.hstack([median.neutral + moves, moves]).tolist()
        for node, values in zip(median.layout.names, rows, strict=True):
            place = dict(zip(("x_mm", "y_mm", "dx_mm", "dy_mm"), values, strict=True))
            yield {"frame": frame, "node": node, **place}


def faps(study: Study) -> Rows:
    for expression in study.expressions.values():
        yield from faps_of(expression)


def faps_of(expression: ExpressionStatistics) -> Rows:
    values, bounds = expression.fap_values(expression.median_frames[-1]), expression.fap_intervals
    for fap in itertools.compress(fap_table(), expression.meter.mask):
        low, high = (None, None) if bounds is None else bounds[:, fap.index]
        yield {
            "expression": expression.name,
            "fap": fap.number,
            "name": fap.name,
            "value": values[fap.index],
            "low": low,
            "high": high,
            "unit": fap.unit,
            "mm": values[fap.index] * expression.meter.units[fap.unit],
        }


def ellipses(study: Study) -> Rows:
    columns = ("dx_mm", "dy_mm", "long_sd_mm", "short_sd_mm", "angle_degrees")
    for name, expression in study.expressions.items():
        found = expression.ellipses
        rows = np.column_stack([found.centres, found.radii, found.angles])
        rows[found.counts < 2, 2:] = np.nan
        for node, count, values in zip(expression.layout.names, found.counts, rows.tolist(), strict=True):
            yield {
                "expression": name,
                "node": node,
                "takes": count,
                **dict(zip(columns, values, strict=True)),
            }


def trimmed(study: Study) -> Rows:
    for name, expression in study.expressions.items():
        removed = (~expression.description.kept).sum(axis=2)
        for take, step in np.argwhere(removed).tolist():
            about = {"expression": name, "take": expression.takes[take].name}
            yield {**about, "step": step + 1, "vectors": removed[take, step], "of": expression.layout.size}


def comparisons(study: Study) -> Rows:
    for test in study.comparisons:
        row: dict[str, Any] = {"expression": test.expression}
        for side, *values in zip(
            ("first", "second"), test.groups, test.takes, test.result.people, strict=True
        ):
            row |= dict(zip((side, f"{side}_takes", f"{side}_people"), values, strict=True))
        yield row | {
            "people_in_both": test.result.paired,
            "distance_mm": test.result.distance,
            "chance_distance_mm": test.result.chance_distance,
            "p": test.result.p_value,
            "p_holm": test.p_holm,
        }


def places(study: Study) -> Rows:
    for test in study.comparisons:
        for finding in every_place(study, test):
            yield place_row(test, finding)


def place_row(test: GroupTest, finding: ShapeFinding) -> dict[str, Any]:
    return {
        "expression": test.expression,
        "first": test.groups[0],
        "second": test.groups[1],
        "node": finding.node,
        "axis": finding.axis,
        "first_mm": finding.first,
        "second_mm": finding.second,
        "difference_mm": finding.second - finding.first,
        "direction": finding.direction,
        "p_corrected": finding.p_value,
    }


def group_medians(study: Study) -> Rows:
    for name, expression in study.expressions.items():
        for group, median in expression.groups.items():
            for row in _frames_of(median):
                yield {"expression": name, "group": group, **row}


def interpolation(study: Study) -> Rows:
    """The paper's Table 1: interpolation error by the number of frames dropped between two kept ones."""
    steps = study.settings.frames - 1
    errors: dict[int, list[Any]] = {}
    for expression in study.expressions.values():
        for take in expression.takes:
            between = max(0, math.ceil((take.apex - take.onset) / steps) - 1)
            errors.setdefault(between, []).append(take.interpolation_errors)
    for between, parts in sorted(errors.items()):
        yield {"frames_between": between, "takes": len(parts), **_spread(np.concatenate(parts), "mm")}


def tracking(study: Study) -> Rows:
    for name, expression in study.expressions.items():
        for take in expression.takes:
            for error in take.tracking_errors:
                yield {
                    "expression": name,
                    "take": take.name,
                    "frame": error.frame,
                    "nodes": error.nodes,
                    "error_px": error.pixels,
                    "error_per_cent": error.per_cent,
                }


def tracking_by_expression(study: Study) -> Rows:
    for name, expression in study.expressions.items():
        if errors := [error for take in expression.takes for error in take.tracking_errors]:
            yield {
                "expression": name,
                "frames": len(errors),
                **_spread([error.pixels for error in errors], "px"),
                "mean_per_cent": float(np.mean([error.per_cent for error in errors])),
            }


def notes(study: Study) -> Rows:
    for note in study.notes:
        yield {"subject": note.subject, "skipped": int(note.skipped), "text": note.text}


TABLES: dict[Callable[[Study], Rows], str] = {
    dispersion: "each measure at each level of trimming",
    takes: "each take's person, onset, apex and distances",
    displacements: "each take's displacement of each node at the apex",
    medians: "each median's nodes in each frame",
    faps: "each median's FAPs at the apex",
    ellipses: "each node's dispersion ellipse",
    trimmed: "the vectors removed from each take and step",
    comparisons: "the permutation tests",
    places: "the difference between the groups at each node, along each axis",
    group_medians: "each group's median's nodes in each frame",
    interpolation: "the error of keeping only a few frames",
    tracking: "the error in each frame that has true points",
    notes: "what was skipped, and other warnings",
}


def _spread(values: Any, unit: str) -> dict[str, float]:
    spread = {"median": np.median(values), "maximum": np.max(values), "mean": np.mean(values)}
    spread["sd"] = np.std(values, ddof=min(1, len(values) - 1))
    return {f"{name}_{unit}": float(value) for name, value in spread.items()}
