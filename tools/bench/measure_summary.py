"""`mien summary`: python -m tools.bench.measure_summary [speed] [memory] [calibration] [scores] [blinks]"""

import contextlib
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import psutil

from mien import Tracker, open_frames
from mien.face.scores import EXPRESSIONS
from mien.offline.study.notes import Notes
from mien.offline.study.recording import Recording
from mien.offline.summary import Blink, expression_scores, find_blinks
from mien.offline.summary.digest import Digest, Digester
from mien.offline.summary.epochs import Event, EventWindow
from mien.offline.summary.inference import ALPHA
from mien.offline.summary.results import analyse
from mien.sessions import load
from mien.textfile import read_rows
from tools.bench.named import run_named
from tools.synthetic.studies import Person, perform, write_study

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
_SLACK = 1.0  # frames by which a labelled frame may lie outside a blink that is found


def run_summary(people: int, seconds: float, *flags: str, suffix: str = ".mien") -> str:
    """Measure a `mien summary` process on two groups in two conditions, with an event every 6 s."""
    with tempfile.TemporaryDirectory() as scratch:
        events = np.arange(1, seconds - 2, 6).tolist()
        write_study(Path(scratch, "study"), people, seconds, conditions="ab", events=events, suffix=suffix)
        Path(scratch, "events.csv").write_text("".join(f"{line}\n" for line in ("time", *events)))
        command = [sys.executable, "-m", "mien", "summary", "study", "-o", "out", "--events", "events.csv"]
        start, peak, cpu = time.perf_counter(), 0, 0.0
        process = psutil.Popen([*command, *flags], cwd=scratch, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak, cpu = max(peak, process.memory_info().rss), sum(process.cpu_times()[:4])
            time.sleep(0.05)
        if process.returncode:
            sys.exit("mien summary failed")
        spent = f"{time.perf_counter() - start:.1f} s ({cpu:.1f} s of CPU), {peak / 2**20:.0f} MB"
        return f"{4 * people} {suffix} takes of {seconds:g} s {' '.join(flags)}: {spent}"


def speed() -> None:
    for suffix in (".mien", ".csv"):
        print(run_summary(50, 60, suffix=suffix), "(target: 60 s)", flush=True)


def memory() -> None:
    for seconds in (60, 1800):
        print(run_summary(2, seconds), flush=True)


def population(people: int, takes: int) -> list[list[Digest]]:
    """For each made-up person, the digests of 12 s takes with events to which nobody responds."""
    random, events = np.random.default_rng(1), [Event(time, "tone") for time in (1.0, 4.3, 9.1)]

    def digested(person: Person) -> Digest:
        digester = Digester(perform(person, 12, random).stream(), events, EventWindow())
        for _ in digester:
            pass
        return digester.finish()

    return [
        [digested(person) for _ in range(takes)] for person in (Person.drawn(random) for _ in range(people))
    ]


def false_positive_rates(
    pool: Sequence[Sequence[Digest]], trials: int, sizes: Sequence[int], *, paired: bool = False
) -> tuple[float, float, float]:
    """Three false-positive rates, from studies in which there is no real effect.

    They are the share of tests with p <= 0.05, the share of studies with any finding in the takes, and the
    share with any finding in the events.

    The groups are drawn from one pool. A person's takes are conditions if `paired`, and else repeats.
    """
    random, single, found = np.random.default_rng(2), [], np.zeros(2)
    for _ in range(trials):
        groups = np.repeat(np.arange(len(sizes)), sizes)
        digests = {
            Recording(Path(), f"{person}/{take}", str(person), str(group), str(take) * paired): digest
            for person, group in zip(random.permutation(len(pool)), groups, strict=False)
            for take, digest in enumerate(random.permutation(np.array(pool[int(person)])))
        }
        study = analyse(digests, EventWindow(), None, Notes())
        single += [test["p"] <= ALPHA for test in study.tests]
        found += [
            any(test["p_holm"] <= ALPHA for test in tests) for tests in (study.tests, study.event_tests)
        ]
    return float(np.mean(single)), found[0] / trials, found[1] / trials


def calibration() -> None:
    pool = population(400, 2)
    for sizes, paired in (((12, 12), False), ((6, 20), False), ((12,), True), ((12, 12), True)):
        single, takes, events = false_positive_rates(pool, 1000, sizes, paired=paired)
        design = f"{' and '.join(map(str, sizes))} people in {1 + paired} condition(s)"
        print(f"{design}: {single:.1%} of tests; a finding in {takes:.1%} of studies, of events {events:.1%}")


def named_expression(clip: Path) -> str:
    """The one of the six expressions with the highest mean score, or neutral if its own mean is over 0.5."""
    rest = next(clip.parent.glob("neutral-1.*"), clip)
    with Tracker() as tracker, open_frames(rest) as calm, open_frames(clip) as frames:
        tracker.set_rest(next(iter(calm)).image)
        states = [tracker.process(frame.image, frame.time) for frame in frames]
    means = np.mean([list(expression_scores(state).values()) for state in states if state.found], axis=0)
    return EXPRESSIONS[-1 if means[-1] > 0.5 else int(means[:-1].argmax())]


def scores() -> None:
    named = Counter((clip.stem.split("-")[0], named_expression(clip)) for clip in DATA.glob("emotions/*/*"))
    print(f"| Asked | {' | '.join(EXPRESSIONS)} |")
    for asked in dict.fromkeys(name for name in EXPRESSIONS for one, _ in named if one == name):
        print(f"| {asked} | {' | '.join(str(named[asked, name] or '') for name in EXPRESSIONS)} |")
    print(f"{sum(named[name, name] for name in EXPRESSIONS)} of {named.total()} are named as asked")


def blink_labels() -> Iterator[tuple[str, list[int], list[tuple[int, ...]]]]:
    """Each clip's name, a frame with shut eyes from each blink, and the spans that are not judged."""
    for _, (clip, *cells) in list(read_rows(Path(__file__).with_name("blinks.csv")))[1:]:
        shut, unsure, *_ = (*cells, "", "")
        yield (
            clip,
            list(map(int, shut.split())),
            [tuple(map(int, span.split("-"))) for span in unsure.split()],
        )


def judge_blinks(
    found: Sequence[Blink], times: Sequence[float], shut: Sequence[int], unsure: Sequence[tuple[int, ...]]
) -> tuple[list[int], list[int]]:
    """The labels that were missed, and the first frames of false blinks.

    A blink matches at most one label.
    """
    missed, false = list(shut), []
    for blink in found:
        start, end = np.interp([blink.start, blink.end], times, range(len(times))) + np.array(
            [-_SLACK, _SLACK]
        )
        if hits := [frame for frame in missed if start <= frame <= end]:
            missed.remove(hits[0])
        elif not any(first <= end and start <= last for first, last in unsure):
            false.append(round(start + _SLACK))
    return missed, false


def blinks() -> None:
    labelled = missed = false = 0
    for clip, shut, unsure in blink_labels():
        session = load(DATA / clip)
        lost, wrong = judge_blinks(find_blinks(session), session.times.tolist(), shut, unsure)
        if lost or wrong:
            print(f"{clip}: missed {lost}, false {wrong}", flush=True)
        labelled, missed, false = labelled + len(shut), missed + len(lost), false + len(wrong)
    hits = labelled - missed
    f1 = 2 * hits / (2 * hits + missed + false)
    print(f"{hits} of {labelled} blinks found, and {false} false: F1 {f1:.3f}")


def main() -> None:
    run_named(__doc__, speed, memory, calibration, scores, blinks)


if __name__ == "__main__":
    main()
