"""Krinidis and Pitas's cloning: the source's landmark displacements, scaled by FAPUs, move the photo's nodes.

FAPUs are MPEG-4's units of facial distance. The channels supply what the landmarks do not: the eyes and nose,
the nodes that the source lacks, the expression in the source's calmest frames, and the frames in which its
landmarks cannot be trusted. Lengths are in centimetres.
"""

import logging
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mien.errors import MienError
from mien.face import FaceState
from mien.face.deformation import SpringMesh
from mien.face.easing import RestEaser, ramp
from mien.face.wireframe import wireframe
from mien.render.portrait.motion import ChannelMotion, fapu_scales
from mien.render.portrait.photo import Floats, Portrait
from mien.sessions import Session
from mien.sessions.frontal import FrontalFace, usable_frames

log = logging.getLogger(__name__)

# The nodes that follow the source's landmarks, by the start of their names. The outline and the cheeks are
# left out, because their points slide as the head turns.
_CLONED = ("brow", "lip", "inner_", "mouth", "chin")
# The nodes that only the channels move. The springs carry no cloned movement to them.
_HELD = ("eye", "lid", "pupil", "ear", "temple", "forehead_top", "nos", "cheekbone", "cheek_inner")
_UNSEEN = ("browDownLeft", "browDownRight")  # landmarks hardly move in a scowl, so its channels are added
# Degrees of head turn over which the channels take over from the landmarks.
_TRUSTED_TURN = (20.0, 40.0)
# The range of tracking confidence over which trust in the landmarks rises from none to full.
_TRUSTED_CONFIDENCE = (0.2, 0.5)
# The least seconds that a change from landmarks to channels, or back, may take.
_HANDOVER = 0.25
# The most centimetres that landmarks may move a node from where the channels put it.
_FARTHEST = 1.5
# A lip gap under this many centimetres in the calmest frames is the landmarks' error on shut lips.
_SHUT = 0.25
_LIPS = [[f"inner_lip_{lip}{side}" for side in ("_right", "", "_left")] for lip in ("upper", "lower")]


def scaled(state: FaceState, intensity: float) -> FaceState:
    """Scale a state's channels by `intensity`, except blinks and gaze, which have no part in its strength."""
    channels = {
        name: value if name.startswith(("eyeBlink", "eyeLook")) else min(1.0, intensity * value)
        for name, value in state.channels.items()
    }
    return replace(state, channels=channels)


def retargeted(
    take: Session, portrait: Portrait, intensity: float, keep_expression: bool
) -> Iterator[FaceState]:
    """Yield the take's states, with their landmarks replaced by the places of the portrait's nodes.

    If the take has no usable landmarks, the states have none either.
    """
    states = (scaled(state, intensity) for state in take)
    source = _frontal_face(take)
    if source is None:
        yield from (replace(state, landmarks=state.landmarks[:0]) for state in states)
        return
    driver = ChannelMotion(portrait, keep_expression=keep_expression)
    wanted = _displacements(take, source, driver, intensity)
    spread, easer = _spread(source.nodes), RestEaser()
    extra, trust, before = np.zeros((len(wireframe().names), 2)), 0.0, -np.inf
    for state, shifts in zip(states, wanted, strict=True):
        by_channels = driver(easer(state)).nodes[:, :2]
        deserved = 0.0
        if shifts is not None:
            extra = spread @ (shifts - driver(_seen(state)).nodes[source.nodes, :2])
            extra /= np.maximum(np.linalg.norm(extra, axis=1, keepdims=True) / _FARTHEST, 1)
            deserved = ramp(np.hypot(state.pose.yaw, state.pose.pitch), *_TRUSTED_TURN[::-1])
            deserved *= ramp(state.confidence, *_TRUSTED_CONFIDENCE)
        step, before = abs(state.time - before) / _HANDOVER, state.time
        trust += np.clip(deserved - trust, -step, step)
        yield replace(state, landmarks=portrait.nodes + (by_channels + trust * extra) @ portrait.axes[:2, :2])


def _seen(state: FaceState) -> FaceState:
    return replace(state, channels={**state.channels, **dict.fromkeys(_UNSEEN, 0.0)})


def _frontal_face(take: Session) -> FrontalFace | None:
    frames = usable_frames(take)
    try:
        return FrontalFace(take, frames) if len(frames) else None
    except MienError as error:
        log.warning("%s: %s; the clone follows its channels alone", take.source or "the take", error)
        return None


def _displacements(
    take: Session, source: FrontalFace, driver: ChannelMotion, intensity: float
) -> Iterator[Floats | None]:
    """Yield each frame's K x 2 displacements on the portrait, for the source's K nodes.

    A frame without usable landmarks gives None.
    """
    scales = intensity * fapu_scales(driver.units, source.meter.units)[source.nodes, :2]
    calm = np.median(source.points(source.calm), axis=0)
    start = np.median([driver(_seen(scaled(take[int(n)], intensity))).nodes for n in source.calm], axis=0)
    start = start[source.nodes, :2]
    names = [wireframe().names[node] for node in source.nodes]
    if set(names).issuperset(_LIPS[0] + _LIPS[1]):
        # Lips that meet must meet on the photo too, so their gap is copied as an absolute distance and not
        # as a change from the calm frames.
        upper, lower = ([names.index(name) for name in lip] for lip in _LIPS)
        gaps = (calm[upper] - calm[lower])[:, 1]
        shown = (start - driver(FaceState(0.0)).nodes[source.nodes, :2])[:, 1]
        error = np.mean(
            gaps * ramp(gaps[1], _SHUT / 2, _SHUT) * scales[lower, 1] - shown[upper] + shown[lower]
        )
        start[["lip_lower" in name for name in names], 1] -= error
    count = 0
    for block in source.blocks:
        for frame, points in zip(block, source.points(block), strict=True):
            yield from [None] * (frame - count)
            yield start + scales * (points - calm)
            count = frame + 1
    yield from [None] * (len(take) - count)


def _spread(nodes: list[int]) -> Floats:
    """A matrix, all nodes x K, by which the springs carry the cloned nodes' movement to the other nodes."""
    names = wireframe().names
    cloned = np.array([name.startswith(_CLONED) and node in nodes for node, name in enumerate(names)])
    known = cloned | np.array([name.startswith(_HELD) for name in names])
    return SpringMesh(wireframe()).spread(np.diag(cloned.astype(float))[:, nodes], known)
