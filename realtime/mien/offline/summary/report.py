"""The tables, the figures and report.html."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mien.face.measures import SIDES
from mien.offline.study.report import Row, fill_page, write_tables
from mien.offline.summary import figures, tables
from mien.offline.summary.findings import clearest, families, findings, freedom_text, p_text
from mien.offline.summary.inference import ALPHA, mean_of_known
from mien.offline.summary.measures import SIGNALS, TITLES
from mien.offline.summary.results import Results
from mien.sessions.rest import SURE_REST

_MOST_COMPARISONS = 40  # on the page; the CSV files hold all


def write_report(study: Results, folder: Path, **about: object) -> Path:
    """Write the tables, the figures and report.html, and return the page's path.

    `about` is passed to the template, and holds such things as the study's name and how it was read.
    """
    written = write_tables(folder / "tables", tables.TABLES, study)
    means = {cell: mean_of_known(np.array(list(people.values()))) for cell, people in study.means.items()}
    responses = sorted(
        tables.responses(study), key=lambda row: (row["measure"][:2] != "AU", -abs(row["peak"]))
    )
    fill_page(
        folder / "report.html",
        Path(__file__).with_name("summary.html"),
        figures.write_figures(folder / "figures", study),
        study=study,
        people={take["person"] for take in study.takes},
        notes=list(dict.fromkeys(study.notes)),
        findings=findings(study),
        means=dict(list(means.items())[: figures.MOST_CELLS]),
        comparisons=_by_comparison(study.tests),
        event_comparisons=_by_comparison(clearest(study.event_tests)),
        responses=responses,
        curve_sets=figures.curve_sets(study),
        table_files=written,
        titles=TITLES,
        signals=SIGNALS,
        alpha=ALPHA,
        p_text=p_text,
        freedom_text=freedom_text,
        families=families(study),
        agreement=list(tables.agreement(study)),
        sides=SIDES,
        sure_rest=SURE_REST,
        **about,
    )
    return folder / "report.html"


def _by_comparison(tests: Sequence[Row]) -> list[list[Row]]:
    """Group the tests by comparison. The groups, and the tests within each, start with the smallest p."""
    comparisons = defaultdict(list)
    for test in sorted(tests, key=lambda test: test["p"]):
        comparisons[test["within"], test["a"], test["b"]].append(test)
    return list(comparisons.values())[:_MOST_COMPARISONS]
