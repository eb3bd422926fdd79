"""Each median on the avatar: an animation, and a strip of its frames."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from PIL import Image as Pillow

from mien.capture.frame import Image
from mien.errors import MienError
from mien.face.mpeg4 import FapSequence
from mien.files import replacing
from mien.offline.statistics.expression import Expression
from mien.offline.statistics.normalisation import interpolate
from mien.offline.statistics.study import Study
from mien.physics.fap import fap_states

if TYPE_CHECKING:
    from mien.render import OffscreenRenderer

log = logging.getLogger(__name__)

_SIZE = (400, 500)
_FACE = np.s_[55:390, 55:345, ::-1]  # its part of the picture, in RGB
_BACKGROUND = "#e9edf2"
_PICTURES = 9
_STRIP_STEP = 2
_REST_MS, _STEP_MS, _HOLD_MS = 500, 70, 1100


def write_films(folder: Path, study: Study, stems: Mapping[str, str]) -> tuple[dict[str, Path], str]:
    """The pictures by the names `STEM-median` and `STEM-frames`; or none, and why."""
    try:
        from mien.render import OffscreenRenderer

        renderer = OffscreenRenderer(_SIZE, background=_BACKGROUND)
    except (MienError, ImportError, OSError) as error:
        log.warning("the report has no avatar: %s", error)
        return {}, "it needs OpenGL, which was not available where this report was made"
    written: dict[str, Path] = {}
    with renderer:
        for number, (name, expression) in enumerate(study.expressions.items()):
            pictures = [picture[_FACE] for picture in _film(renderer, expression, number)]
            animation, strip = folder / f"{stems[name]}-median.webp", folder / f"{stems[name]}-frames.jpg"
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
    return written, ""


def _film(renderer: "OffscreenRenderer", expression: Expression, number: int) -> list[Image]:
    faps = expression.faps()
    values = interpolate(faps.values[:, None], np.linspace(0, 1, len(faps)), np.linspace(0, 1, _PICTURES))
    states = fap_states(FapSequence(values[:, 0], mask=faps.mask))
    # Pictures a minute apart give the skin time to settle.
    times = 60.0 * (number * _PICTURES + np.arange(_PICTURES))
    return [
        renderer.still(replace(state, time=time)) for state, time in zip(states, times.tolist(), strict=True)
    ]
