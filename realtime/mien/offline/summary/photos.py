"""Telling a folder of separate photos from a folder of one video's frames."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from mien.offline.study.layout import NAMED_PERSON, Layout
from mien.offline.study.recording import Recording

# In a video, at least this share of the steps between frame numbers are alike. The rest are dropped frames.
_EVEN_SHARE = 0.7
# With at least this many numbered pictures, one called neutral beside them is the video's first frame.
_FRAMES_AFTER_NEUTRAL = 5


def with_photos_apart(
    found: Sequence[Recording], layout: Layout | None, named_takes: set[str]
) -> Iterator[Recording]:
    """Split each folder of separate photos into one recording for each photo, and pass the others on.

    `named_takes` are the takes that the user's table names.
    """
    for one in found:
        if one.is_tracked or not one.frames:
            yield one
            continue
        photos = [Recording(file, f"{one.name}/{file.name}".removeprefix("/")) for file in sorted(one.frames)]
        levels = len(one.name.replace("_", "/").split("/")) if one.name else 0  # p01_joy counts as two
        has_level = len(layout or ()) > levels
        has_rows = any(named_takes & photo.aliases for photo in photos) and not named_takes & one.aliases
        if has_level or has_rows or not _are_frames(one.frames):
            yield from photos
        else:
            yield one


def _are_frames(files: Sequence[Path]) -> bool:
    """Whether the files look like a video's frames: their names differ only in a number that rises evenly."""
    stems = [file.stem for file in files]
    if len(numbered := [stem for stem in stems if "neutral" not in stem.casefold()]) >= _FRAMES_AFTER_NEUTRAL:
        stems = numbered
    patterns = {re.sub(r"\d+", "0", stem) for stem in stems}
    if len(patterns) > 1 or not re.search(r"\d", stems[0]) or NAMED_PERSON.fullmatch(stems[0]):
        return False
    steps = np.diff(sorted(int(re.sub(r"\D", "", stem)[-15:]) for stem in stems))
    if len(steps) < 2:
        return bool((steps == 1).all())
    usual = np.sort(steps)[(len(steps) - 1) // 2]
    return bool(np.mean(np.abs(steps - usual) <= usual / 2) >= _EVEN_SHARE)
