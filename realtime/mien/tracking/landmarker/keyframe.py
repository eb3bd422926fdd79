"""A keyframe: one crop of the face together with what the landmarker made of it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX
from mien.face.wireframe import landmark_indices
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.regions import normalise, rectify
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.landmarker.landmarker import FoundFace, Landmarker

# The landmarker's points, left side first.
_EYE_CORNERS = np.array([[263, 33], [362, 133]])
_LIDS = np.array([[[387, 386, 385], [160, 159, 158]], [[373, 374, 380], [144, 145, 153]]])
# Lid gap over eye width, and the network's blink score, at the two ends of a blink.
_NARROW_GAP, _SHUT_GAP, _SHUT_SCORE = 0.27, 0.085, 0.7
_IDLE_OUTWARD, _IDLE_DOWNWARD = 0.12, 0.08  # what the network reads for eyes that look ahead


def sides(name: str) -> list[int]:
    """The indices of a channel's left and right."""
    return [CHANNEL_INDEX[name + "Left"], CHANNEL_INDEX[name + "Right"]]


BLINK, SQUINT, WIDE = map(sides, ("eyeBlink", "eyeSquint", "eyeWide"))
# Opposite ways of looking, in matching order.
LOOK, LOOK_BACK = sides("eyeLookOut") + sides("eyeLookDown"), sides("eyeLookIn") + sides("eyeLookUp")


@dataclass(frozen=True, eq=False)
class Keyframe:
    crop: FaceCrop
    points: NDArray[np.float32]
    """The landmarker's 478 x 3 points, in pixels."""
    scores: NDArray[np.float32]
    """The network's own 52 scores."""
    certainty: float = 0.0
    """This and the next two are as FoundFace has them. A profile does not keep them."""
    colours: Image | None = None
    picture_size: tuple[int, int] | None = None

    @classmethod
    def of(cls, image: Image, face: FoundFace, landmarker: Landmarker) -> "Keyframe":
        return cls.in_crop(
            FaceCrop.of(image, WeakPerspective.of_points(face.points).crop_roi()), face, landmarker
        )

    @classmethod
    def in_crop(cls, crop: FaceCrop, face: FoundFace, landmarker: Landmarker) -> "Keyframe":
        return cls(
            crop, face.points, landmarker.scores(face), face.certainty, face.colours, face.picture_size
        )

    @cached_property
    def pose(self) -> WeakPerspective:
        return WeakPerspective.of_points(self.points)

    @cached_property
    def turn(self) -> NDArray[np.float64]:
        """Yaw and pitch as the face's looks depend on them: degrees, whatever the roll in the picture."""
        x, y, z = self.pose.rotation[2]  # toward the camera, in the head's frame
        return np.degrees([np.arctan2(-x, z), np.arctan2(-y, np.hypot(x, z))])

    @cached_property
    def roi(self) -> Roi:
        return FoundFace(self.points, 1.0).roi

    @cached_property
    def shape(self) -> NDArray[Any]:
        """The wireframe's nodes, N x 3 cm in the head's frame."""
        return self.pose.to_head(self.points[landmark_indices()])

    @cached_property
    def vectors(self) -> NDArray[np.float32]:
        """Regions x pixels: the normalised patches."""
        return normalise(rectify(self.crop, self.pose))

    @cached_property
    def reading(self) -> NDArray[np.float32]:
        """The network's reading, which needs no rest: its scores, with the lids also measured by their gap.

        A shut eye reads 1 or more. The two ways of looking along an axis are each other's negative.
        """
        reading = self.scores.copy()
        upper, lower = self.points[_LIDS]
        outer, inner = self.points[_EYE_CORNERS]
        gap = np.linalg.norm(upper - lower, axis=2).mean(axis=1) / np.linalg.norm(outer - inner, axis=1)
        reading[BLINK] = np.maximum(
            reading[BLINK] / _SHUT_SCORE, (_NARROW_GAP - gap) / (_NARROW_GAP - _SHUT_GAP)
        )
        reading[LOOK] -= reading[LOOK_BACK] + np.repeat([_IDLE_OUTWARD, _IDLE_DOWNWARD], 2)
        reading[LOOK_BACK] = -reading[LOOK]
        return reading
