"""When a frame must be a keyframe: a region is too novel for its templates, or KLT is lost or stale."""

import enum
import math
from typing import Any

from numpy.typing import NDArray

from mien.tracking.flow.mesh_tracker import MeshTracker
from mien.tracking.measuring.parameters import MEASURING
from mien.tracking.settings import QUALITIES, TrackerSettings


class Need(enum.Enum):
    NONE = enum.auto()
    SOON = enum.auto()  # a second thread may make the keyframe while the frame is shown
    NOW = enum.auto()  # there is nothing to show without one


def is_every_frame_a_keyframe(settings: TrackerSettings) -> bool:
    return settings.finder == "always" or (settings.quality == "full" and settings.finder != "off")


def need_for_keyframe(
    novelty: NDArray[Any], mesh: MeshTracker, settings: TrackerSettings, faintest: float = math.inf
) -> Need:
    """Decide how soon this frame needs a keyframe.

    `novelty` has a value for each region. `faintest` is the size of the faintest taught expression, in units
    of noise.
    """
    if settings.finder == "off":
        return Need.NONE
    novelties = novelty.tolist()
    is_lost = mesh.inlier_ratio < MEASURING.least_inliers or min(novelties) > MEASURING.abrupt
    if is_lost or is_every_frame_a_keyframe(settings):
        return Need.NOW
    factor = MEASURING.quality_factors[QUALITIES.index(settings.quality)]
    factor *= min(max(faintest / MEASURING.plain_size, MEASURING.faint_factor), 1)
    held = min(mesh.age / MEASURING.passing_seconds, 1)
    limits = zip(novelties, MEASURING.passing_tolerance, MEASURING.tolerance, strict=True)
    is_novel = any(each > factor * (wide + held * (narrow - wide)) for each, wide, narrow in limits)
    is_adrift = mesh.klt_seconds > MEASURING.stale_seconds or mesh.misfit > MEASURING.most_misfit
    return Need.SOON if is_novel or is_adrift else Need.NONE
