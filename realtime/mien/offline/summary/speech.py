"""Which frames show speech, told from the lips alone. Laughing and chewing count too."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

REACH = 0.4
"""Seconds examined on each side of a frame. Raising it bridges pauses, but blurs when speech starts."""
_STEP = 0.04  # seconds between samples; it is fixed, so that the frame rate does not affect the result
# The least to-and-fro movement that counts as speech, as a value of unit 25: 4 mm of lip gap. Lowering it
# catches mumbling, but also fidgeting.
_LEAST_TRAVEL = 0.2


def speech_frames(times: NDArray[Any], lip_gaps: NDArray[Any]) -> NDArray[np.bool_]:
    """Mark the frames that show speech. `lip_gaps` is unit 25 in each frame, or NaN.

    Syllables move the lips to and fro, whereas an expression moves them one way and holds them. So speech is
    detected by how much further the lips travel than the range that they cover.
    """
    known = ~np.isnan(lip_gaps)
    if known.sum() < 2:
        return np.zeros(len(times), bool)
    # Shorten long gaps between frames, so that the number of samples stays in proportion to the frames.
    clock = np.cumsum(np.diff(times, prepend=times[0]).clip(0, 2 * REACH))
    samples, reach = np.arange(0, clock[-1] + _STEP, _STEP), round(REACH / _STEP)
    gaps = np.pad(np.interp(samples, clock[known], lip_gaps[known]), reach, "edge")
    travel = sliding_window_view(np.abs(np.diff(gaps)), 2 * reach).sum(axis=1)
    to_and_fro = travel - np.ptp(sliding_window_view(gaps, 2 * reach + 1), axis=1)
    return np.asarray(known & (np.interp(clock, samples, to_and_fro) >= _LEAST_TRAVEL))
