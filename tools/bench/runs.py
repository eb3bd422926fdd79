"""One tracker's run over some frames, with its cost."""

import time
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass, field
from itertools import islice

from numpy.typing import NDArray

from mien import FaceState, Tracker
from tools.bench.measures import curves
from tools.bench.peer_link import Peer
from tools.bench.stages import Stages

_BLOCK = 60  # frames that one tracker takes before the next has its turn

Frames = Iterable[tuple[NDArray, float]]


@dataclass
class Run:
    tracker: Tracker | Peer
    states: list[FaceState] = field(default_factory=list)
    cpu: list[float] = field(default_factory=list)
    wall: list[float] = field(default_factory=list)
    """Seconds for each frame."""
    stages: Stages | None = None
    """Times each stage, if given. That costs a little, so runs whose speeds are compared have none."""

    @property
    def curves(self) -> NDArray:
        return curves(self.states)

    @property
    def keyframe_share(self) -> float:
        assert self.stages
        return self.stages.keyframe_share

    def take(self, frames: Frames) -> None:
        with self.stages.watching() if self.stages else nullcontext():
            for image, moment in frames:
                cpu, wall = time.process_time(), time.perf_counter()
                self.states.append(self.tracker.process(image, moment))
                cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
                if isinstance(self.tracker, Peer):
                    cpu, wall = self.tracker.cpu, self.tracker.wall
                self.cpu.append(cpu)
                self.wall.append(wall)
                if self.stages:
                    self.stages.end_frame()


def side_by_side(frames: Frames, *runs: Run) -> None:
    """Run the trackers in turns on the same decoded frames, so that changes in machine load affect all."""
    source = iter(frames)
    while block := list(islice(source, _BLOCK)):
        for run in runs:
            run.take(block)
