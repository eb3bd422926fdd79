"""FaceState: the one value that flows from the tracker to every sink.

The head's frame is right-handed: +x is the performer's left, +y up, +z out of the face. With the head
square to the camera, that is picture right, picture up, and toward the camera.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNELS, other_side

# Degrees of eye rotation at a full eyeLook channel.
GAZE_YAW_RANGE = 34.0
GAZE_PITCH_RANGE = 31.0
_REST = dict.fromkeys(CHANNELS, 0.0)


@dataclass(frozen=True)
class Pose:
    """The head's rotation in degrees, and its position in metres from the camera.

    The position assumes a face of average size and a lens of 60 degrees. All zeros means that it is unknown.
    """

    yaw: float = 0.0
    """Degrees toward the performer's left."""
    pitch: float = 0.0
    """Degrees upward."""
    roll: float = 0.0
    """Degrees toward the performer's right shoulder."""
    x: float = 0.0
    """Metres toward the picture's right."""
    y: float = 0.0
    """Metres upward."""
    z: float = 0.0
    """Metres along the camera's axis, which are negative in front of it."""

    def rotation(self) -> NDArray[np.float64]:
        """The 3 x 3 matrix that turns the head: Ry(yaw) Rx(-pitch) Rz(roll)."""
        yaw, pitch, roll = math.radians(self.yaw), math.radians(self.pitch), math.radians(self.roll)
        sy, sp, sr = math.sin(yaw), math.sin(pitch), math.sin(roll)
        cy, cp, cr = math.cos(yaw), math.cos(pitch), math.cos(roll)
        return np.array(
            [
                [cy * cr - sy * sp * sr, -cy * sr - sy * sp * cr, sy * cp],
                [cp * sr, cp * cr, sp],
                [-sy * cr - cy * sp * sr, sy * sr - cy * sp * cr, cy * cp],
            ]
        )

    @classmethod
    def from_rotation(
        cls, rotation: NDArray[np.floating], x: float = 0.0, y: float = 0.0, z: float = 0.0
    ) -> "Pose":
        """Make a pose from a matrix.

        Args:
            rotation: A 3 x 3 matrix, as `rotation` gives it.
            x: Metres toward the picture's right.
            y: Metres upward.
            z: Metres along the camera's axis.

        Returns:
            The pose with those angles and that position.
        """
        top, middle, bottom = rotation[:3].tolist()
        yaw, roll = math.atan2(top[2], bottom[2]), math.atan2(middle[0], middle[1])
        pitch = math.asin(min(1.0, max(-1.0, middle[2])))
        return cls(math.degrees(yaw), math.degrees(pitch), math.degrees(roll), x, y, z)

    def mirrored(self) -> "Pose":
        """The same pose as a mirror shows it."""
        return replace(self, yaw=-self.yaw, roll=-self.roll, x=-self.x)


@dataclass(frozen=True)
class Gaze:
    """Eye rotation within the head, in degrees: yaw positive to the performer's left, pitch up."""

    yaw: float = 0.0
    """Degrees toward the performer's left."""
    pitch: float = 0.0
    """Degrees upward."""

    def channels(self, side: str) -> dict[str, float]:
        """Turn this gaze into channels.

        Args:
            side: The eye, `"Left"` or `"Right"`.

        Returns:
            That eye's four eyeLook channels, by name.
        """
        outward = self.yaw / GAZE_YAW_RANGE * (1 if side == "Left" else -1)
        upward = self.pitch / GAZE_PITCH_RANGE
        amounts = {"Out": outward, "In": -outward, "Up": upward, "Down": -upward}
        return {f"eyeLook{way}{side}": min(1.0, max(0.0, amount)) for way, amount in amounts.items()}


@dataclass(frozen=True, eq=False)
class FaceState:
    """One face at one moment: what the tracker gives, and what avatars, senders and recorders take.

    It cannot be changed. Left and right are the performer's own. `FaceState(time, found=False)` means that
    there is no face, and its other fields are then zero or empty.

    A channel that could not be measured, such as one under a hand, is negative zero. That equals 0, so
    avatars rest, and `numpy.signbit` tells it apart.
    """

    time: float
    """Seconds."""
    found: bool = True
    """Whether there is a face."""
    confidence: float = 1.0
    """From 0 to 1. It is 0.6 or less while a part of the face is hidden or blurred."""
    channels: Mapping[str, float] = field(default_factory=dict)
    """The 52 channels from 0 to 1 (those not given are 0), then any taught expressions."""
    pose: Pose = Pose()
    """The head's rotation and position."""
    landmarks: NDArray[np.float32] = field(default_factory=lambda: np.empty((0, 2), np.float32))
    """The wireframe's nodes, N x 2 pixels, x right and y down; no rows where they are unknown."""
    rest_confidence: float | None = None
    """From 0 to 1: how well the person's rest is known. None where the source does not say."""
    presence: Mapping[int, bool] | None = None
    """Whether each action unit is present, by its number, where another program's file says so."""
    heard: bool = False
    """Whether the mouth's channels come from the voice, since the camera could not see it. They may then be
    set though no face is `found`."""

    def __post_init__(self) -> None:
        landmarks = np.array(self.landmarks, np.float32).reshape(-1, 2)
        landmarks.flags.writeable = False
        object.__setattr__(self, "landmarks", landmarks)
        object.__setattr__(self, "channels", MappingProxyType({**_REST, **self.channels}))
        if not self.found:
            object.__setattr__(self, "confidence", 0.0)

    def __reduce__(self) -> tuple[Any, ...]:
        """Lets users copy a state and pass it between their own processes."""
        values = (self.time, self.found, self.confidence, dict(self.channels), self.pose, self.landmarks)
        return FaceState, (*values, self.rest_confidence, self.presence, self.heard)

    def eye_gaze(self, side: str) -> Gaze:
        """Where one eye looks, from its eyeLook channels.

        Args:
            side: `"Left"` or `"Right"`.

        Returns:
            Its angles within the head, in degrees.
        """
        out, inward, up, down = (self.channels[f"eyeLook{way}{side}"] for way in ("Out", "In", "Up", "Down"))
        leftward = out - inward if side == "Left" else inward - out
        return Gaze(GAZE_YAW_RANGE * leftward, GAZE_PITCH_RANGE * (up - down))

    @property
    def gaze(self) -> Gaze:
        """The mean gaze of the two eyes."""
        left, right = self.eye_gaze("Left"), self.eye_gaze("Right")
        return Gaze((left.yaw + right.yaw) / 2, (left.pitch + right.pitch) / 2)

    def mirrored(self) -> "FaceState":
        """Channels and pose as in a mirror. Landmarks stay in the camera's picture."""
        channels = {other_side(name): value for name, value in self.channels.items()}
        return replace(self, channels=channels, pose=self.pose.mirrored())
