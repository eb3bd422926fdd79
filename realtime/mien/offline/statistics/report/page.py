"""report.html: one file, with its pictures inside and no scripts."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from mien.offline.statistics.expression import FAP_RATE, ExpressionStatistics, count_people
from mien.offline.statistics.findings import LEVEL, findings
from mien.offline.statistics.normalisation import REFERENCE_FACE
from mien.offline.statistics.report import tables
from mien.offline.statistics.report.names import FileNames
from mien.offline.statistics.study import Study
from mien.offline.study.report import fill_page

_FAPS_SHOWN = 6


def write_page(
    path: Path,
    study: Study,
    names: FileNames,
    pictures: Mapping[str, Path],
    table_files: Mapping[str, str],
    avatar_fault: str,
) -> None:
    takes = [take for expression in study.expressions.values() for take in expression.takes]
    fill_page(
        path,
        Path(__file__).with_name("report.html"),
        pictures,
        study=study,
        settings=study.settings,
        expressions=list(study.expressions.values()),
        takes=takes,
        people=count_people(takes) if all(take.person for take in takes) else None,
        layouts=sorted({str(take.layout) for take in takes}),
        names=names,
        findings=partial(findings, study),
        level=LEVEL,
        avatar_fault=avatar_fault,
        table_files=table_files,
        largest_faps=_largest_faps,
        trimmed=_trimmed,
        comparisons=list(tables.comparisons(study)),
        interpolation=list(tables.interpolation(study)),
        tracking=list(tables.tracking_by_expression(study)),
        reference=REFERENCE_FACE,
        fap_rate=FAP_RATE,
    )


def _largest_faps(expression: ExpressionStatistics) -> list[dict[str, Any]]:
    """Rows for the FAPs that move most. The inner lips' are left out, because they repeat the outer lips'."""
    rows = list(tables.faps_of(expression))
    names = {row["name"] for row in rows}
    rows = [row for row in rows if f"{row['name']}_o" not in names]
    return sorted(rows, key=lambda row: -abs(row["mm"]))[:_FAPS_SHOWN]


def _trimmed(expression: ExpressionStatistics) -> list[dict[str, Any]]:
    """A row for each take that was trimmed at all, with the most trimmed first."""
    lost, remoteness = ~expression.description.kept, expression.by_trim["none"].to_others
    rows = [
        {
            "take": expression.takes[number].name,
            "share": 100 * lost[number].mean(),
            "steps": (np.flatnonzero(lost[number].any(axis=1)) + 1).tolist(),
            "to_others": remoteness[number],
        }
        for number in np.flatnonzero(lost.any(axis=(1, 2))).tolist()
    ]
    return sorted(rows, key=lambda row: (-row["share"], -row["to_others"]))
