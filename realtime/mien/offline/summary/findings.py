"""The tests that pass the correction, in words."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from mien.offline.study.notes import counted
from mien.offline.study.report import Row
from mien.offline.summary.inference import ALPHA
from mien.offline.summary.measures import TITLES
from mien.offline.summary.results import Results
from mien.offline.summary.tables import responses

_LEAST_BASE = 0.01  # a change is not given as a percentage of a mean smaller than this


class Finding(NamedTuple):
    within: str
    measure: str
    claim: str
    evidence: str

    def __str__(self) -> str:
        return f"{self.within}{': ' * bool(self.within)}{self.measure} {self.claim}; {self.evidence}."


def clearest(tests: Iterable[Row]) -> list[Row]:
    """Sort the tests by p, keeping only the best of a measure's four quarters after an event."""
    best: dict[tuple[str, ...], Row] = {}
    for test in sorted(tests, key=lambda test: test["p"]):
        best.setdefault(tuple(test[key] for key in ("within", "a", "b", "measure")), test)
    return list(best.values())


def findings(study: Results) -> list[Finding]:
    """The significant results in words: first for whole takes, then for events.

    Within each, they are in order of p, except that expression scores come last.
    """
    peaks = {
        (", ".join(filter(None, (row["group"], row["condition"], row["event"]))), row["measure"]): row
        for row in responses(study)
    }
    found = []
    for tests in (study.tests, study.event_tests):
        passed = [test for test in clearest(tests) if test["p_holm"] <= ALPHA]
        # Units come before scores, which are made from them.
        for test in sorted(passed, key=lambda test: TITLES[test["measure"]].endswith("score")):
            found.append(_finding(test, peaks.get((test["within"], test["measure"]))))
    return found


def p_text(p: float) -> str:
    return "< 0.001" if p < 0.001 else f"{p:.3f}"


def freedom_text(freedom: float) -> str:
    return f"{freedom:.1f}".removesuffix(".0")


def families(study: Results) -> str:
    """Which tests each correction covers."""
    sizes = {"of whole takes": len(study.tests), "of changes after events": len(study.event_tests)}
    return ", and apart from those for ".join(
        f"{counted(size, 'test')} {what}" for what, size in sizes.items() if size
    )


def _finding(test: Row, peak: Row | None) -> Finding:
    difference, is_interaction = test["difference"], test["test"] == "interaction"
    when = f" from {test['start']:g} to {test['end']:g} s" if "start" in test else ""
    if test["test"] == "baseline":
        claim = f"{'rises' if difference > 0 else 'falls'} by {abs(difference):.3f}{when}"
        if peak and peak["peak"] * difference > 0:
            claim += f", with its peak of {peak['peak']:+.3f} at {1000 * peak['peak_time']:.0f} ms"
    else:
        claim = f"{f'less its baseline,{when}, ' * bool(when)}is {'higher' if difference > 0 else 'lower'}"
        claim += f" for {test['b']} than for {test['a']}, {test['mean_b']:z.3f} against {test['mean_a']:z.3f}"
        if test["mean_a"] >= _LEAST_BASE and test["mean_b"] >= 0 and not is_interaction:
            claim += f" ({100 * difference / test['mean_a']:+.0f} %)"
    p = p_text(test["p_holm"])
    size = "" if math.isnan(test["hedges_g"]) else f", g = {test['hedges_g']:.2f}"  # it needs three people
    evidence = (
        f"t({freedom_text(test['df'])}) = {test['t']:.2f}{size}, corrected p {p if p[0] == '<' else f'= {p}'}"
    )
    return Finding(
        test["within"] + " (interaction)" * is_interaction, TITLES[test["measure"]], claim, evidence
    )
