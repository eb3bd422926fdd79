"""Reading a tracked recording once, in blocks, to write its table of frames and gather what a study needs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mien.errors import file_error
from mien.face.measures import MEASURES
from mien.offline.bulk.job import Job, Result
from mien.offline.study.recording import Span
from mien.offline.summary.agreement import Code, Matcher, Pairs
from mien.offline.summary.blinks import Blink, BlinkDetector
from mien.offline.summary.epochs import Epochs, Event, EventWindow
from mien.offline.summary.measures import Block, Floats, blocks
from mien.offline.summary.tally import Tally
from mien.offline.summary.trace import Trace
from mien.sessions.formats.table import write_table
from mien.sessions.inputs import open_states, with_progress
from mien.sessions.stream import StateStream

_HEADER = ("frame", "time", "found", "confidence", "yaw", "pitch", "roll", *MEASURES, "speech", "excluded")
_LINE = ",".join(["%d,%.6f,%d,%.3f", *["%.2f"] * 3, *["%.4f"] * len(MEASURES), "%d,%d"])


@dataclass(frozen=True)
class Digest:
    takes: list[tuple[str, dict[str, float]]]
    """The label and measures of each labelled take. If there are none, the whole recording with no label."""
    blinks: list[Blink]
    events: int
    trials: list[tuple[Event, Floats]]
    curves: dict[str, Floats]
    trace: Trace
    pairs: Pairs


class Digester:
    """Makes the Digest of a recording. Iterate over all its blocks, and then call `finish`.

    If `events` is None, the start of each of the recording's markers is an event.
    """

    def __init__(
        self,
        stream: StateStream,
        events: Sequence[Event] | None,
        window: EventWindow,
        *,
        exclude: Sequence[Span] = (),
        without_speech: bool = False,
        codes: Sequence[Code] = (),
    ) -> None:
        self._stream, self._exclude, self._without_speech = stream, exclude, without_speech
        self._trace, self._matcher = Trace(stream.fps), Matcher(codes, stream.fps)
        self._events = (
            [Event(mark.start, mark.label) for mark in stream.markers] if events is None else events
        )
        self._epochs, self._detector = Epochs(self._events, window), BlinkDetector()
        # A marker that lasts only a frame or two marks an event, not a take.
        spans = [mark for mark in stream.markers if mark.end - mark.start > 1.5 / stream.fps]
        self._tallies = [(span.label, Tally(span.start, span.end)) for span in spans] or [("", Tally())]

    def __iter__(self) -> Iterator[Block]:
        for block in blocks(self._stream, self._stream.fps, self._exclude):
            frames, counted = block.frames, block.counted(self._without_speech)
            for _, tally in self._tallies:
                tally.add(counted)
            self._epochs.add(counted)
            self._matcher.add(counted)
            self._trace.add(block, counted)
            closures = np.minimum(frames.channel("eyeBlinkLeft"), frames.channel("eyeBlinkRight"))
            closures = np.where(frames.found & ~block.excluded, closures, math.nan)
            for time, closure in zip(frames.times.tolist(), closures.tolist(), strict=True):
                self._detector.step(time, closure)
            yield block

    def finish(self) -> Digest:
        curves, blinks = self._epochs.finish(), self._detector.finish()
        takes = [(label, tally.row(blinks)) for label, tally in self._tallies]
        return Digest(
            takes, blinks, len(self._events), self._epochs.trials, curves, self._trace, self._matcher.finish()
        )


@dataclass(frozen=True, kw_only=True)
class DigestJob(Job):
    """Writes a recording's table of frames, and returns its Digest in `Result.product`."""

    events: tuple[Event, ...] | None
    window: EventWindow
    exclude: tuple[Span, ...]
    without_speech: bool
    codes: tuple[Code, ...]

    def run(self, result: Result) -> None:
        stream = open_states(self.source, face=self.options.face)
        result.warnings += filter(None, [stream.caveat])
        digester = Digester(
            with_progress(stream, self.source.name),
            self.events,
            self.window,
            exclude=self.exclude,
            without_speech=self.without_speech,
            codes=self.codes,
        )

        def lines() -> Iterator[str]:
            for block in digester:
                yield _lines(block, result.frames)
                result.frames += len(block.frames)
                result.faces += int(block.frames.found.sum())
            if not result.frames:
                raise file_error(self.source, "has no frames")

        write_table(self.output, _HEADER, lines())
        result.product = digester.finish()


def _lines(block: Block, first: int) -> str:
    frames = block.frames
    numbers = np.arange(first, first + len(frames))
    table = np.column_stack(
        [
            numbers,
            frames.times,
            frames.found,
            frames.confidence,
            block.angles,
            block.values,
            block.speech,
            block.excluded,
        ]
    )
    return "\n".join([_LINE % tuple(row) for row in (table + 0.0).tolist()]).replace("nan", "")
