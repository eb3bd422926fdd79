"""Writing summary.json, which holds a study's results for other programs to read."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import mien
from mien.files import write_text
from mien.offline.statistics.dispersion import MEASURES, Description
from mien.offline.statistics.expression import ExpressionStatistics
from mien.offline.statistics.findings import findings
from mien.offline.statistics.normalisation import REFERENCE_FACE
from mien.offline.statistics.report import tables
from mien.offline.statistics.report.names import FileNames
from mien.offline.statistics.study import Study

VERSION = 1


def write_summary(path: Path, study: Study, names: FileNames) -> None:
    chosen = ("frames", "steady", "trim", "alpha", "metric", "resamples", "seed")
    summary = {
        "version": VERSION,
        "mien": mien.__version__,
        "unit": "mm",
        "reference_face": REFERENCE_FACE,
        "settings": {name: getattr(study.settings, name) for name in chosen},
        "expressions": {name: _about(one, names) for name, one in study.expressions.items()},
        "comparisons": list(tables.comparisons(study)),
        "places": [
            tables.place_row(test, one) for test in study.comparisons for one in findings(study, test)
        ],
        "interpolation_error": list(tables.interpolation(study)),
        "tracking_error": list(tables.tracking_by_expression(study)),
        "notes": [asdict(note) for note in study.notes],
    }
    write_text(path, json.dumps(summary, indent=2, allow_nan=False) + "\n")


def _about(expression: ExpressionStatistics, names: FileNames) -> dict[str, Any]:
    chosen, intervals = expression.description, expression.intervals
    touched = ~chosen.kept.min(axis=(1, 2))
    return {
        "takes": len(expression.takes),
        **_measures(chosen),
        "intervals": intervals and {name: getattr(intervals, name) for name in MEASURES},
        "people": expression.people,
        "layout": expression.layout.name,
        "nodes": expression.layout.size,
        "set_median": expression.takes[chosen.set_median].name,
        "trimmed": [take.name for take, cut in zip(expression.takes, touched, strict=True) if cut],
        "by_trim": {trim: _measures(description) for trim, description in expression.by_trim.items()},
        "fap": names.fap(expression.name),
        "groups": {
            group: {"takes": len(one.takes), "people": one.people, "fap": names.fap(expression.name, group)}
            for group, one in expression.groups.items()
        },
    }


def _measures(description: Description) -> dict[str, float | None]:
    return {name: None if math.isnan(value := getattr(description, name)) else value for name in MEASURES}
