"""How a study was measured and tested, in words that a paper can quote."""

from collections.abc import Iterable
from pathlib import Path

from mien import __version__
from mien.offline.study.notes import Notes, counted, listed
from mien.offline.study.recording import Recording
from mien.offline.summary.comparisons import NOISE
from mien.offline.summary.findings import families
from mien.offline.summary.inference import ALPHA
from mien.offline.summary.measures import TITLES, USUAL_TESTS
from mien.offline.summary.request import Request
from mien.offline.summary.results import Results
from mien.sessions.formats.store import SESSION_SUFFIX, read_meta

_TESTS = {
    "paired": "Conditions with the same participants were compared with paired t tests.",
    "unpaired": (
        "Different participants were compared with Welch's or Student's t test, whichever gave the larger p."
    ),
    "pooled": "The effect of condition pooled over groups, and its interaction with group, were tested as "
    "contrasts of the cell means, with each group weighted equally and the more conservative of the "
    "Welch and "
    "the pooled-variance test.",
}


def tracking_versions(recordings: Iterable[Recording], notes: Notes) -> list[str]:
    """The versions of Mien that tracked the recordings. A mixture gets a note, since their results differ."""
    versions: dict[str, list[str]] = {}
    for one in recordings:
        meta = read_meta(one.path) if one.path.suffix.lower() == SESSION_SUFFIX else {}
        if not one.is_tracked or meta.get("origin") in ("tracked", "recorded"):
            versions.setdefault(meta.get("mien", __version__), []).append(one.name)
    if len(versions) > 1:
        which = "; ".join(f"{version} tracked {listed(names, 3)}" for version, names in versions.items())
        notes.add("versions of Mien", f"{which}. Their numbers differ, so track all the videos with one")
    return sorted(versions)


def methods(study: Results, request: Request, rest_method: str, versions: list[str]) -> str:
    people = counted(len({take["person"] for take in study.takes}), "participant")
    older = f" Mien {' and '.join(versions)} tracked the faces." * (versions not in ([], [__version__]))
    sentences = [
        f"Facial movement in {counted(len(study.digests), 'recording')} of {people} was measured with Mien "
        f"{__version__}.{older} It estimates the intensity of FACS action units in each frame, from 0 "
        "to 1, as a "
        f"change from the participant's resting face. {rest_method}",
        "Expression scores are the similarity of those units to prototypes of six posed expressions "
        "and to rest.",
        "Measures were averaged over the time in which the face was found, and then over each "
        "participant's takes. "
        "A take with a face for less than half of its time was left out.",
    ]
    if excluded := sum(one.exclude != () for one in study.digests):
        sentences.append(
            f"Spans named by the experimenter were excluded from {counted(excluded, 'recording')}."
        )
    if request.without_speech:
        sentences.append(
            "Frames with speech, detected from lip movement, were left out of the mouth's units and "
            "the scores."
        )
    return " ".join([*sentences, *_testing(study)])


def _testing(study: Results) -> Iterable[str]:
    if not (kinds := {test["test"] for test in (*study.tests, *study.event_tests)}):
        return
    if study.planned:
        yield f"The planned measures were {listed([TITLES[name] for name in study.planned], len(TITLES))}."
    else:
        yield (
            f"We examined {len(USUAL_TESTS)} measures: every unit but unit 10, which does not agree "
            "with human "
            "coders, the scores, blink rate and duration, and head speed."
        )
    yield f"A measure that varied by less than {NOISE}, the noise of video compression, was not tested."
    yield from (text for kind, text in _TESTS.items() if kind in kinds)
    if study.event_tests:
        yield (
            f"Responses to events were taken as changes from the mean of the {study.window.before:g} "
            "s before each, "
            "averaged within participants, and tested against zero in each quarter of the "
            f"{study.window.after:g} s after."
        )
    yield f"All tests were two-sided at an alpha of {ALPHA}, with Holm's correction for {families(study)}."
    yield (
        "Effect sizes are Hedges' g, which in paired tests is over the standard deviation of the differences."
    )


def settings(request: Request) -> dict[str, str]:
    """Every flag that shapes the numbers, defaults included. Files are named without their folders."""
    options, columns = request.options, request.event_columns
    values = {
        "table": request.table,
        "layout": "/".join(request.layout or ["guessed"]),
        "events": request.events,
        **(
            {"onset": columns.onset, "event-column": columns.label, "time-unit": columns.unit}
            if request.events
            else {}
        ),
        "window": f"{request.window.before:g} {request.window.after:g}",
        "compare": " ".join(request.compare or ()),
        "measures": ",".join(request.planned),
        "without-speech": request.without_speech,
        "codes": request.codes,
        **{
            name: getattr(options, name)
            for name in ("rest", "quality", "profile", "face", "rotate", "smooth", "fps")
        },
    }
    return {f"--{name}": _shown(value) for name, value in values.items()}


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return value.name if isinstance(value, Path) else "not given" if value in (None, "") else str(value)
