"""A keyframe: one crop of the face together with what the landmarker made of it."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX
from mien.face.wireframe import landmark_indices
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.regions import rectify
from mien.tracking.geometry.roi import FaceCrop, Image, Roi
from mien.tracking.landmarker.landmarker import FoundFace, Landmarker
from mien.tracking.matching.dct import dct_features

# The landmarker's points of each eye, the left first: outer and inner corner, upper lid, lower lid.
_EYES = np.array([[263, 362, 387, 386, 385, 373, 374, 380], [33, 133, 160, 159, 158, 144, 145, 153]])
# Lid gap over eye width, and the network's blink score, at the two ends of a blink.
_NARROW_GAP, _SHUT_GAP, _SHUT_SCORE = 0.27, 0.085, 0.7
_IDLE_LOOKS = (0.12, 0.12, 0.08, 0.08)  # the network's LOOK scores for eyes that look straight ahead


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
    """This field and the next two are copied from FoundFace. A profile does not store them."""
    colours: Image | None = None
    picture_size: tuple[int, int] | None = None
    bias: NDArray[np.float32] | None = None
    """Half the difference between the scores and those of the mirror image, if that was measured too."""

    @classmethod
    def of(
        cls, image: Image, face: FoundFace, landmarker: Landmarker, crop: FaceCrop | None = None
    ) -> "Keyframe":
        """Make the keyframe of a found face.

        Pass `crop` if one was already cut round it from that picture.
        """
        crop = crop or FaceCrop.of(image, face.pose.crop_roi())
        scores = landmarker.scores(face)
        return cls(crop, face.points, scores, face.certainty, face.colours, face.picture_size)

    @cached_property
    def pose(self) -> WeakPerspective:
        return WeakPerspective.of_points(self.points)

    @cached_property
    def turn(self) -> NDArray[np.float64]:
        """Yaw and pitch in degrees, whatever the roll in the picture. The face's looks depend on these."""
        return np.array(self.pose.turn)

    @cached_property
    def roi(self) -> Roi:
        return FoundFace(self.points, 1.0).roi

    @cached_property
    def crop_points(self) -> NDArray[np.float32]:
        """478 x 2, in the crop's pixels."""
        return self.crop.from_picture(self.points[:, :2])

    @cached_property
    def shape(self) -> NDArray[Any]:
        """The wireframe's nodes, N x 3 cm in the head's frame."""
        return self.pose.to_head(self.points[landmark_indices()])

    @cached_property
    def coefficients(self) -> NDArray[np.float32]:
        """The DCT coefficients of its regions, as `dct_features` gives them."""
        return dct_features(rectify(self.crop, self.pose))

    @cached_property
    def reading(self) -> NDArray[np.float32]:
        """The network's reading, which needs no rest: its scores, with the lids also measured by their gap.

        A shut eye reads 1 or more. The two ways of looking along an axis are each other's negative.
        """
        reading = self.scores.tolist()
        for blink, (outer, inner, *lids) in zip(BLINK, self.points[_EYES].tolist(), strict=True):
            gap = sum(map(math.dist, lids[:3], lids[3:])) / 3 / (math.dist(outer, inner) or math.inf)
            reading[blink] = max(
                reading[blink] / _SHUT_SCORE, (_NARROW_GAP - gap) / (_NARROW_GAP - _SHUT_GAP)
            )
        for way, back, idle in zip(LOOK, LOOK_BACK, _IDLE_LOOKS, strict=True):
            reading[way] -= reading[back] + idle
            reading[back] = -reading[way]
        return np.array(reading, np.float32)
