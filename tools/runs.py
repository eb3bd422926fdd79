"""One tracker's run over some frames, with its cost."""

import time
from collections.abc import Iterable
from dataclasses import dataclass, field

from measures import curves
from numpy.typing import NDArray
from peer_link import Peer
from stages import LANDMARKS, Stages

from mien import FaceState, Tracker

_BLOCK = 60  # frames that one tracker takes before the next has its turn

Frames = Iterable[tuple[NDArray, float]]


@dataclass
class Run:
    tracker: Tracker | Peer
    states: list[FaceState] = field(default_factory=list)
    cpu: list[float] = field(default_factory=list)
    wall: list[float] = field(default_factory=list)
    """Seconds for each frame."""
    stages: Stages = field(default_factory=Stages)
    finder_frames: int = 0

    @property
    def curves(self) -> NDArray:
        return curves(self.states)

    def take(self, frames: Frames) -> None:
        with self.stages.watching():
            for image, moment in frames:
                calls, cpu, wall = self.stages.calls[LANDMARKS], time.process_time(), time.perf_counter()
                self.states.append(self.tracker.process(image, moment))
                cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
                if isinstance(self.tracker, Peer):
                    cpu, wall = self.tracker.cpu, self.tracker.wall
                self.cpu.append(cpu)
                self.wall.append(wall)
                self.finder_frames += self.stages.calls[LANDMARKS] > calls


def side_by_side(frames: Frames, *trackers: Tracker | Peer) -> list[Run]:
    """The trackers take turns on the same decoded frames, so that a change in the machine's load hits all."""
    runs, source = [Run(tracker) for tracker in trackers], iter(frames)
    while block := [frame for _, frame in zip(range(_BLOCK), source, strict=False)]:
        for run in runs:
            run.take(block)
    return runs
