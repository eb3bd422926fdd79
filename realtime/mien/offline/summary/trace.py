"""What the review page shows of a recording, gathered in a fixed amount of memory as its blocks pass."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mien.face.measures import UNITS
from mien.offline.summary.measures import Block

# The number of time bins, of which a long recording fills at least half. More bins give finer curves, but a
# larger page.
_BINS = 256
# A unit is shown only if its peak reaches this value. Lowering it shows more faces that look like rest.
_LEAST_PEAK = 0.1


class Peak(NamedTuple):
    value: float
    time: float
    landmarks: NDArray[Any]
    """N x 2 pixels."""


class Trace:
    def __init__(self, fps: float) -> None:
        self.bin_seconds, self.start, self.end = 1 / fps, np.nan, np.nan
        self._bins = np.full((_BINS, len(UNITS) + 2), np.nan, np.float32)
        self.peaks: dict[str, Peak] = {}
        """The frame in which each unit is highest, among the frames that count."""
        self.calmest: Peak | None = None
        """The frame whose units add up to least."""

    def add(self, block: Block, counted: Block) -> None:
        """Add a block to the curves. Moments are chosen from `counted`, its copy from `Block.counted`."""
        frames = block.frames
        self.start, self.end = np.fmin(self.start, frames.times[0]), frames.times[-1]
        while (self.end - self.start) / self.bin_seconds >= _BINS - 1:
            merged = np.fmax(self._bins[::2], self._bins[1::2])
            self._bins, self.bin_seconds = np.vstack([merged, merged * np.nan]), 2 * self.bin_seconds
        places = np.rint((frames.times - self.start) / self.bin_seconds).astype(int)
        bins, firsts = np.unique(np.maximum.accumulate(places).clip(0, _BINS - 1), return_index=True)
        values = np.column_stack([block.values[:, : len(UNITS)], block.speech, block.excluded])
        self._bins[bins] = np.fmax(self._bins[bins], np.fmax.reduceat(values, firsts))

        def moment(values: NDArray[Any], at: np.intp) -> Peak:
            return Peak(float(values[at]), float(frames.times[at]), frames.landmarks[at].copy())

        units = counted.values[:, : len(UNITS)]
        for name, curve in zip(UNITS, np.nan_to_num(units.T, nan=-1), strict=True):
            if curve.max() > (self.peaks[name].value if name in self.peaks else -1):
                self.peaks[name] = moment(curve, curve.argmax())
        sums = np.where(np.isnan(units).all(axis=1), np.inf, np.nansum(block.values[:, : len(UNITS)], axis=1))
        if sums.min() < (self.calmest.value if self.calmest else np.inf):
            self.calmest = moment(sums, sums.argmin())

    @property
    def moments(self) -> dict[str, Peak]:
        """The frames that are worth a look: `rest`, and the peak of each unit that moves."""
        moved = {name: peak for name, peak in self.peaks.items() if peak.value >= _LEAST_PEAK}
        return {"rest": self.calmest, **moved} if self.calmest else {}

    @property
    def curves(self) -> dict[str, NDArray[np.float32]]:
        """Arrays by name, with a value for each time bin that holds a frame.

        `place` is the bin's position from 0 to 1. Each unit, `speech` and `excluded` give their greatest
        value in the bin.
        """
        filled = np.flatnonzero(~np.isnan(self._bins[:, -1]))
        places = filled / max(int(filled[-1]), 1)
        names = ("place", *UNITS, "speech", "excluded")
        return dict(zip(names, np.column_stack([places, self._bins[filled]]).T, strict=True))
