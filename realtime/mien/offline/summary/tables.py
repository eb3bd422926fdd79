"""Tidy tables: one observation a row."""

import math
from collections.abc import Callable

import numpy as np

from mien.offline.study.recording import Recording
from mien.offline.study.report import Row, Rows
from mien.offline.summary.agreement import agreement_rows
from mien.offline.summary.inference import count_known, one_sample
from mien.offline.summary.measures import SIGNALS, TITLES, Floats
from mien.offline.summary.results import Results


def takes(study: Results) -> Rows:
    return iter(study.takes)


def people(study: Results) -> Rows:
    for cell, values in study.means.items():
        for person, means in values.items():
            about = {"person": person, "group": cell.group, "condition": cell.condition}
            yield about | dict(zip(TITLES, means.tolist(), strict=True))


def blinks(study: Results) -> Rows:
    for recording, digest in study.digests.items():
        for blink in digest.blinks:
            times = {"start": blink.start, "end": blink.end, "seconds": blink.duration}
            yield _about(recording) | times | {"closure": blink.closure}


def tests(study: Results) -> Rows:
    return map(_with_small_p, study.tests)


def trials(study: Results) -> Rows:
    for recording, digest in study.digests.items():
        for event, changes in digest.trials:
            about = _about(recording) | {"event": event.label, "time": event.time}
            yield about | dict(zip(SIGNALS, changes.tolist(), strict=True))


def curves(study: Results) -> Rows:
    offsets = study.window.offsets.tolist()
    for cell, own in study.curves.items():
        values = np.array(list(own.values()))
        found, about = one_sample(values), cell._asdict()
        columns = (column.T.tolist() for column in (found.value, *found.interval, count_known(values)))
        for name, *curve in zip(SIGNALS, *columns, strict=True):
            for time, change, low, high, count in zip(offsets, *curve, strict=True):
                yield {
                    **about,
                    "measure": name,
                    "time": time,
                    "change": change,
                    "low": low,
                    "high": high,
                    "people": count,
                }


def responses(study: Results) -> Rows:
    """Each curve's greatest change after the event, and when it last passed half of that on the way there."""
    offsets = study.window.offsets
    for cell, own in study.curves.items():
        values = np.array(list(own.values()))
        found = one_sample(values)
        low, high = found.interval
        for column, name in enumerate(SIGNALS):
            curve = found.value[:, column]
            if (sizes := np.nan_to_num(np.abs(curve)) * (offsets > 0)).any():
                at = int(sizes.argmax())
                yield cell._asdict() | {
                    "measure": name,
                    "people": len(values),
                    "peak": curve[at],
                    "low": low[at, column],
                    "high": high[at, column],
                    "peak_time": offsets[at],
                    "half_rise_time": _half_rise(offsets[: at + 1], curve[: at + 1] / curve[at]),
                }


def event_tests(study: Results) -> Rows:
    return map(_with_small_p, study.event_tests)


def agreement(study: Results) -> Rows:
    return agreement_rows(digest.pairs for digest in study.digests.values())


def notes(study: Results) -> Rows:
    for note in dict.fromkeys(study.notes):
        yield {"subject": note.subject, "skipped": int(note.skipped), "note": note.text}


TABLES: dict[Callable[[Results], Rows], str] = {
    takes: "a row for each video or labelled take",
    people: "each person's means in each condition",
    blinks: "each blink",
    tests: "every test between groups or conditions",
    trials: "each event's mean change from its baseline",
    curves: "the mean change around each kind of event, with its interval over people",
    responses: "each curve's peak and its time",
    event_tests: "every test of a change after an event",
    agreement: "each unit's agreement with the human codes",
    notes: "what was skipped, and other warnings",
}


def _about(recording: Recording) -> Row:
    return {"recording": recording.name} | {
        key: getattr(recording, key) for key in ("person", "group", "condition")
    }


def _with_small_p(test: Row) -> Row:
    """Format a test's p values to six significant digits, since six decimals would turn a small p into 0."""
    return test | {key: f"{test[key]:.6g}" for key in ("p", "p_holm")}


def _half_rise(offsets: Floats, shares: Floats) -> float:
    below = np.flatnonzero(shares < 0.5)
    if not len(below):
        return math.nan
    around = slice(below[-1], below[-1] + 2)
    return float(np.interp(0.5, shares[around], offsets[around]))
