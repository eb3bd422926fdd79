"""Each median on the avatar: an animation, and a strip of its frames."""

import itertools
import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image as Pillow

from mien.capture.frame import Image
from mien.errors import MienError
from mien.face.mpeg4 import FapSequence
from mien.files import replacing
from mien.offline.statistics.expression import Median
from mien.offline.statistics.normalisation import interpolate
from mien.offline.statistics.report.names import FileNames
from mien.offline.statistics.study import Study
from mien.offline.statistics.trimming import TRIMS
from mien.physics.fap import fap_states

if TYPE_CHECKING:
    from mien.render import OffscreenRenderer

log = logging.getLogger(__name__)

_SIZE = (400, 500)
_FACE = np.s_[55:390, 55:345, ::-1]  # crops a picture to the face, and turns BGR into RGB
_BACKGROUND = "#e9edf2"
_PICTURES = 9
_STRIP_STEP = 2
_REST_MS, _STEP_MS, _HOLD_MS = 500, 70, 1100


def write_films(folder: Path, study: Study, names: FileNames) -> tuple[dict[str, Path], str]:
    """Draw each median on the avatar. Returns the files by name, and the reason if none could be drawn.

    The names are `STEM-median`, `STEM-frames`, `STEM-trim-LEVEL` and `STEM/GROUP`.
    """
    try:
        from mien.render import OffscreenRenderer

        renderer = OffscreenRenderer(_SIZE, background=_BACKGROUND)
    except (MienError, ImportError, OSError) as error:
        log.warning("the report has no avatar: %s", error)
        return {}, "it needs OpenGL, which was not available where this report was made"
    written: dict[str, Path] = {}
    times = itertools.count(0.0, 60.0)  # pictures a minute apart give the skin time to settle
    with renderer:
        for name, expression in study.expressions.items():
            stem, pictures = names.stem(name), _film(renderer, expression, times, _PICTURES)
            animation, strip = folder / f"{stem}-median.webp", folder / f"{stem}-frames.jpg"
            # The loop starts at the apex, which is then what a printed page shows.
            first, *rest = map(Pillow.fromarray, pictures[::-1] + pictures[1:-1])
            rise = [_STEP_MS] * (_PICTURES - 2)
            with replacing(animation) as scratch:
                durations = [_HOLD_MS, *rise, _REST_MS, *rise]
                first.save(
                    scratch, save_all=True, append_images=rest, duration=durations, quality=85, method=1
                )
            with replacing(strip) as scratch:
                Pillow.fromarray(np.hstack(pictures[::_STRIP_STEP])).save(scratch, quality=92)
            written |= {animation.stem: animation, strip.stem: strip}
            stills = {names.stem(name, group): median for group, median in expression.groups.items()}
            if len(expression.takes) > 1:
                stills |= {f"{stem}-trim-{trim}": expression.trimmed_at(trim) for trim in TRIMS}
            for key, median in stills.items():
                same = np.array_equal(median.median_frames, expression.median_frames)
                written[key] = folder / f"{key}.jpg"
                with replacing(written[key]) as scratch:
                    apex = pictures[-1] if same else _film(renderer, median, times, 1)[0]
                    Pillow.fromarray(apex).save(scratch, quality=88)
    return written, ""


def _film(renderer: "OffscreenRenderer", median: Median, times: Iterator[float], count: int) -> list[Image]:
    """Render `count` faces from onset to apex. A count of 1 gives only the apex."""
    faps = median.faps()
    values = interpolate(faps.values[:, None], np.linspace(0, 1, len(faps)), np.linspace(1, 0, count)[::-1])
    states = fap_states(FapSequence(values[:, 0], mask=faps.mask))
    return [renderer.still(replace(state, time=next(times)))[_FACE] for state in states]
