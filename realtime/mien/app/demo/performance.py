"""The demo's scripted performance, as a function of time."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mien.face.channels import CHANNEL_INDEX
from mien.face.easing import ramp
from mien.face.state import FaceState, Gaze, Pose

DURATION = 14.0
"""Seconds. The performance starts and ends at rest, so it loops."""
_BLINKS = (0.7, 3.05, 8.9, 13.4)
_BLINK_SECONDS = 0.32
_EASE_SECONDS = 0.35
_TURN_SECONDS = 0.55  # a head is slower than a face


@dataclass(frozen=True)
class _Beat:
    caption: str
    start: float
    end: float
    channels: Mapping[str, float] = field(default_factory=dict)
    """A name without a side moves both sides."""
    pose: tuple[float, float, float] = (0, 0, 0)
    """Yaw, pitch and roll, in degrees."""
    gaze_yaw: float = 0


_SCRIPT = (
    _Beat(
        "Smile",
        1.1,
        2.9,
        {"mouthSmile": 0.95, "cheekSquint": 0.4, "mouthUpperUp": 0.2, "mouthLowerDown": 0.4, "jawOpen": 0.18},
        (4, 0, 5),
    ),
    _Beat(
        "Surprise",
        3.3,
        5.0,
        {"jawOpen": 0.65, "mouthFunnel": 0.45, "browInnerUp": 0.9, "browOuterUp": 0.9, "eyeWide": 0.7},
        (0, 4, 0),
    ),
    _Beat("Frown", 5.2, 6.9, {"browDown": 0.95, "mouthFrown": 0.6, "eyeSquint": 0.3}, (-4, -4, 0)),
    _Beat(
        "Wink", 7.2, 8.6, {"eyeBlinkRight": 1.0, "mouthSmileRight": 0.7, "mouthSmileLeft": 0.4}, (0, 0, -6)
    ),
    _Beat("Pucker", 9.1, 10.5, {"mouthPucker": 0.95}, (0, 3, 0)),
    _Beat("Turn", 10.6, 12.0, {}, (22, 0, 2), 14),
    _Beat("Turn", 11.8, 13.4, {"mouthSmile": 0.45}, (-22, 0, -2), -14),
)


def _strength(time: float, start: float, end: float, ease: float) -> float:
    """0 outside the span, 1 within it, with smooth ends."""
    return float(ramp(min(time - start, end - time), 0, ease))


def performance(time: float) -> FaceState:
    """The performer's true channels and pose at any time, in seconds."""
    moment = time % DURATION
    angles, gaze = [0.0, 0.0, 0.0], 0.0
    blink = max(_strength(moment, start, start + _BLINK_SECONDS, 0.1) for start in _BLINKS)
    channels = {"eyeBlinkLeft": blink, "eyeBlinkRight": blink}
    for beat in _SCRIPT:
        strength = _strength(moment, beat.start, beat.end, _EASE_SECONDS)
        for name, amount in beat.channels.items():
            for side in [name] if name in CHANNEL_INDEX else [f"{name}Left", f"{name}Right"]:
                channels[side] = max(channels.get(side, 0.0), amount * strength)
        turn = _strength(moment, beat.start, beat.end, _TURN_SECONDS)
        angles = [angle + turn * aim for angle, aim in zip(angles, beat.pose, strict=True)]
        gaze += strength * beat.gaze_yaw
    for side in ("Left", "Right"):
        channels |= Gaze(gaze).channels(side)
    return FaceState(time, channels=channels, pose=Pose(*angles))


def caption(time: float) -> str:
    """What the performer is doing, in a word; empty at rest."""
    return next((beat.caption for beat in _SCRIPT if beat.start <= time % DURATION < beat.end), "")
