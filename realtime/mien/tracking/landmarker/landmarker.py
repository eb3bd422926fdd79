"""The landmarker: the networks that find faces and measure the keyframes that become templates."""

import logging
import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS, other_side
from mien.face.wireframe import landmark_indices
from mien.tracking.geometry.pose import WeakPerspective
from mien.tracking.geometry.roi import CROP_MARGIN, Image, Roi
from mien.tracking.landmarker.networks import Network
from mien.tracking.landmarker.parameters import DETECTOR

log = logging.getLogger(__name__)

_DETECTOR_SIZE = 128
_LANDMARK_SIZE = 256
_EYE_CORNERS = (33, 263)
# The blendshape network's input points, and its outputs after `_neutral`.
_SCORED_POINTS = np.array([
    0, 1, 4, 5, 6, 7, 8, 10, 13, 14, 17, 21, 33, 37, 39, 40, 46, 52, 53, 54, 55, 58, 61, 63, 65, 66, 67, 70,
    78, 80, 81, 82, 84, 87, 88, 91, 93, 95, 103, 105, 107, 109, 127, 132, 133, 136, 144, 145, 146, 148, 149,
    150, 152, 153, 154, 155, 157, 158, 159, 160, 161, 162, 163, 168, 172, 173, 176, 178, 181, 185, 191, 195,
    197, 234, 246, 249, 251, 263, 267, 269, 270, 276, 282, 283, 284, 285, 288, 291, 293, 295, 296, 297, 300,
    308, 310, 311, 312, 314, 317, 318, 321, 323, 324, 332, 334, 336, 338, 356, 361, 362, 365, 373, 374, 375,
    377, 378, 379, 380, 381, 382, 384, 385, 386, 387, 388, 389, 390, 397, 398, 400, 402, 405, 409, 415, 454,
    466, 468, 469, 470, 471, 472, 473, 474, 475, 476, 477,
])  # fmt: skip
_SCORED_CHANNELS = np.array([CHANNEL_INDEX[name] for name in sorted(CHANNELS) if name != "tongueOut"])
_OTHER_SIDES = [CHANNEL_INDEX[other_side(name)] for name in CHANNELS]


@dataclass(frozen=True, eq=False)
class FoundFace:
    points: NDArray[np.float32]
    """478 x 3, in pixels: x right, y down, z away from the camera."""
    certainty: float
    """The network's logit that this is a face: about 20 for a clear one."""
    colours: Image | None = None
    """478 x 3: the picture's RGB at each point."""
    picture_size: tuple[int, int] | None = None
    """Width and height. Points may lie outside."""

    @property
    def nodes(self) -> NDArray[np.float32]:
        """The wireframe's nodes, N x 2 pixels."""
        return self.points[landmark_indices(), :2]

    @cached_property
    def pose(self) -> WeakPerspective:
        return WeakPerspective.of_points(self.points)

    @cached_property
    def roi(self) -> Roi:
        return Roi.around(self.points, *self.points[list(_EYE_CORNERS)])


def _anchors() -> NDArray[np.float32]:
    grids = []
    for cells, repeats in ((16, 2), (8, 6)):
        rows, columns = np.mgrid[:cells, :cells].reshape(2, -1)
        grids.append(np.repeat((np.c_[columns, rows] + 0.5) * _DETECTOR_SIZE / cells, repeats, axis=0))
    return np.concatenate(grids).astype(np.float32)


def search_tiles(width: int, height: int, levels: int = 3) -> list[Roi]:
    """The whole picture, then ever smaller overlapping tiles, in which far faces are big enough to find."""
    tiles = [Roi((width - 1) / 2, (height - 1) / 2, max(width, height))]
    for level in range(1, levels):
        side = max(width, height) / 1.9**level
        if side < 0.7 * _DETECTOR_SIZE:
            break
        columns, rows = (
            np.linspace(side / 2, extent - side / 2, math.ceil((extent - side) / (0.7 * side)) + 1)
            if extent > side
            else [extent / 2]
            for extent in (width, height)
        )
        level_tiles = [Roi(float(x), float(y), side) for y in rows for x in columns]
        tiles += sorted(level_tiles, key=lambda tile: math.hypot(tile.x - width / 2, tile.y - height * 0.4))
    return tiles


def largest_first(faces: list[FoundFace]) -> list[FoundFace]:
    """Sort faces by size. Those of much the same size keep their order, which puts the clearest first."""
    waiting, ordered = list(faces), []
    while waiting:
        large = DETECTOR.same_size * max(face.roi.side for face in waiting)
        ordered.append(next(face for face in waiting if face.roi.side >= large))
        waiting.remove(ordered[-1])
    return ordered


class Landmarker:
    """Finds faces and their landmarks in 8-bit BGR pictures. Use it from one thread at a time."""

    def __init__(self) -> None:
        cv2.setNumThreads(1)  # on crops this small, OpenCV's other threads would only spin
        self._detector = Network("face_detector.tflite")
        self._landmarks = Network("face_landmarks_detector.tflite")
        self._blendshapes = Network("face_blendshapes.tflite")
        self._anchors = _anchors()
        self._warned = False

    def _detect(self, image: Image, tile: Roi) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        pixels = cv2.cvtColor(tile.cut(image, _DETECTOR_SIZE, cv2.BORDER_CONSTANT), cv2.COLOR_BGR2RGB)
        rows, logits = self._detector(pixels - np.float32(127.5), 1 / 127.5)
        return rows[0], logits.ravel()

    def detect(self, image: Image, tile: Roi) -> list[Roi]:
        """Crops of the faces in a tile, best first."""
        rows, logits = self._detect(image, tile)
        likely = np.flatnonzero(logits > DETECTOR.likely_logit)
        to_picture = tile.to_picture(_DETECTOR_SIZE)
        seen: list[Roi] = []
        rois = []
        for index in likely[np.argsort(-logits[likely])]:
            row = rows[index].reshape(-1, 2)
            centre, right_eye, left_eye = (row[[0, 2, 3]] + self._anchors[index] - 0.5) @ to_picture[:, :2].T
            x, y = (centre + to_picture[:, 2]).tolist()
            side = CROP_MARGIN * float(row[1].max()) * tile.side / _DETECTOR_SIZE
            roi = Roi(x, y, side, math.atan2(*(left_eye - right_eye)[::-1]))
            if side < DETECTOR.least_side or any(roi.holds(other) for other in seen):
                continue
            seen.append(roi)
            # Lettering and foliage can pass for a far face, but seldom again when seen close and upright.
            close = roi._replace(side=1.5 * side)
            if (
                logits[index] > DETECTOR.sure_logit
                or self._detect(image, close)[1].max() > DETECTOR.confirmed_logit
            ):
                rois.append(roi)
        return rois

    def landmarks(self, image: Image, roi: Roi) -> FoundFace | None:
        """The face in a crop, if there is one."""
        pixels = cv2.cvtColor(roi.cut(image, _LANDMARK_SIZE), cv2.COLOR_BGR2RGB)
        values, logit, *_ = self._landmarks(pixels, 1 / 255)
        if not logit.item() > 0:
            return None
        points = values.reshape(-1, 3)
        places = points[None, :, :2] - np.float32(0.5)  # pixel centres are integers
        colours: Any = cv2.remap(pixels, places, None, cv2.INTER_NEAREST, borderMode=cv2.BORDER_REPLICATE)
        points[:, :2] = cv2.transform(places, roi.to_picture(_LANDMARK_SIZE))[0]
        points[:, 2] *= roi.side / _LANDMARK_SIZE
        return FoundFace(points, logit.item(), colours[0], (image.shape[1], image.shape[0]))

    def confirm(self, image: Image, roi: Roi) -> FoundFace | None:
        """Measure a face that the detector saw, first in its crop and then in the one that its points give.

        The networks can mistake an upside-down face for an upright one. Such a face gives None.
        """
        face = self.landmarks(image, roi)
        face = face and self.follow(image, face.roi)
        doubtful = face and face.certainty < DETECTOR.upright_certainty
        return None if face and doubtful and self._is_inverted(image, face) else face

    def _is_inverted(self, image: Image, face: FoundFace) -> bool:
        """Whether the networks are surer of a face in that place when the picture is turned over."""
        roi = face.roi
        for other in self.detect(image, Roi(roi.x, roi.y, 2 * roi.side, roi.angle + math.pi)):
            is_opposite = math.cos(other.angle - roi.angle) < 0
            # The false face shares only the eyes with the true one, so their centres lie well apart.
            is_near = math.hypot(other.x - roi.x, other.y - roi.y) < 0.6 * roi.side
            inverted = self.follow(image, other) if is_opposite and is_near else None
            if inverted and inverted.certainty > face.certainty + DETECTOR.inverted_margin:
                if not self._warned:
                    self._warned = True
                    log.warning("a face is upside down; if the camera is, use --rotate 180")
                return True
        return False

    def follow(self, image: Image, roi: Roi) -> FoundFace | None:
        """Measure the face that is expected in this crop, and again if the crop fitted it badly."""
        face = self.landmarks(image, roi)
        return face if face is None or face.roi.fits(roi) else self.landmarks(image, face.roi)

    def scores(self, face: FoundFace) -> NDArray[np.float32]:
        """The network's own 52 scores in the order of CHANNELS, uncorrected."""
        scores = np.zeros(len(CHANNELS), np.float32)
        scores[_SCORED_CHANNELS] = self._blendshapes(face.points[_SCORED_POINTS, :2])[0].ravel()[1:]
        return scores

    def scores_in_mirror(self, image: Image, roi: Roi) -> NDArray[np.float32] | None:
        """The scores of the face's mirror image, with its sides swapped back.

        They would equal its own if the networks treated left and right alike.
        """
        middle = (_LANDMARK_SIZE - 1) / 2
        mirrored: Any = cv2.flip(roi.cut(image, _LANDMARK_SIZE), 1)
        face = self.landmarks(mirrored, Roi(middle, middle, _LANDMARK_SIZE))
        return None if face is None else self.scores(face)[_OTHER_SIDES]

    def find(self, image: Image, thorough: bool = False) -> list[FoundFace]:
        """Find the faces in a picture, largest first.

        Smaller tiles are searched only until a face is found, unless `thorough` is set.
        """
        faces: list[FoundFace] = []
        for tile in search_tiles(image.shape[1], image.shape[0]):
            for roi in self.detect(image, tile):
                if not any(roi.holds(face.roi) for face in faces) and (face := self.confirm(image, roi)):
                    faces.append(face)
            if faces and not thorough:
                break
        return largest_first(faces)
