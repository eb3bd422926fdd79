"""What the user's skin looks like with pose and expression taken out: it tells cover, blur and strangers."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face
from mien.tracking.picking import most_varied
from mien.tracking.profile import Profile
from mien.tracking.sighting import Sighting

SAME_PERSON = 0.78  # correlation of two skin maps
_ROWS, _COLUMNS = 32, 24
_MAX_LOOKS = 24
_NEW_TURN = 8.0  # degrees from every stored look at which a view is stored as another
_TURN_TOLERANCE = 14.0  # degrees of turn that double the mismatch allowed
_COVERED = 0.42  # mismatch, in units of the face's own contrast
_BLURRED = 0.65  # share of the usual sharpness
_NEW_LOOK_SECONDS = 8.0  # a change that stays this long is glasses or a lamp, not a hand
_NEIGHBOURS = np.ones((3, 3), np.uint8)


@cache
def _skin_grid() -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
    """Each sample's three finder points and their weights, and which samples are skin."""
    vertices, triangles = canonical_face()
    x, y = np.meshgrid(np.linspace(-5, 5, _COLUMNS), np.linspace(6, -7.5, _ROWS))  # cm
    corners = np.dstack([vertices[triangles, :2], np.ones(triangles.shape)])
    weights = (np.c_[x.ravel(), y.ravel(), np.ones(x.size)] @ np.linalg.inv(corners)).astype(np.float32)
    holder = np.minimum(np.minimum(weights[..., 0], weights[..., 1]), weights[..., 2]).argmax(axis=0)
    eyes = np.hypot((abs(x) - 3.1) / 1.7, (y - 2.6) / 0.75) < 1
    between_lips = np.hypot(x / 2.6, (y + 4.3) / 0.4) < 1
    beside_chin = abs(x) > 3.2 + 0.4 * (y + 7.5)
    return triangles[holder], weights[holder, np.arange(x.size), None], ~(eyes | between_lips | beside_chin)


def skin_map(sighting: Sighting) -> NDArray[np.float32]:
    """The face's texture on the average face's shape, in units of its own contrast."""
    corners, weights, skin = _skin_grid()
    where = sighting.view.from_picture((weights @ sighting.points[corners, :2]).reshape(_ROWS, _COLUMNS, 2))
    soft = cv2.GaussianBlur(sighting.view.texture, (5, 5), 1)
    texture = np.log(cv2.remap(soft, where, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)) * skin  # type: ignore[call-overload]
    return texture / np.float32(1.4 * np.abs(texture).sum() / skin.sum() + 0.02)


def _mismatch(first: NDArray[Any], second: NDArray[Any]) -> float:
    """The worst local difference that a slip of one sample does not explain."""
    excess = np.zeros_like(first)
    for one, other in ((first, second), (second, first)):
        np.maximum(excess, cv2.erode(other, _NEIGHBOURS) - one, out=excess)
        np.maximum(excess, one - cv2.dilate(other, _NEIGHBOURS), out=excess)
    return float(cv2.blur(np.minimum(excess, 1.5), (9, 9)).max())


def _sharpness(sighting: Sighting) -> float:
    middle = sighting.view.texture[30:100, 36:92]
    fine = cv2.norm(middle, cv2.GaussianBlur(middle, (7, 7), 1.5), cv2.NORM_L1)
    return fine / (float(np.abs(middle - 1).sum()) + 1e-6)


def _lasting_views(profile: Profile) -> list[Sighting]:
    """One view of each take, and one for each turn of the head."""
    views = [each for take in profile.takes for each in take.sightings]
    turned = most_varied(np.array([each.turn for each in views]), _MAX_LOOKS // 2)
    held = [take.sightings[len(take.sightings) // 2] for take in profile.takes[-2 * _MAX_LOOKS :]]
    return held + [views[index] for index in turned]


@dataclass
class _Look:
    skin: NDArray[np.float32]
    turn: NDArray[Any]
    lasting: bool = False


class Likeness:
    """A bounded set of clear looks of one person, at different turns of the head."""

    def __init__(self, profile: Profile | None = None) -> None:
        """The looks that a profile gives are kept for good."""
        lasting = _lasting_views(profile) if profile else []
        self._looks = [_Look(skin_map(sighting), sighting.turn, lasting=True) for sighting in lasting]
        self._sharpness = 0.0
        self._last_clear: float | None = None

    def resemblance(self, sighting: Sighting) -> float:
        """The best correlation with a stored look."""
        skin = skin_map(sighting)
        scores = (cv2.matchTemplate(skin, look.skin, cv2.TM_CCOEFF_NORMED).item() for look in self._looks)
        return max(scores, default=0.0)

    def clarity(self, sighting: Sighting, time: float) -> float:
        """1 for a clear view, which is also learnt from; 0.6 or less for a covered or blurred one."""
        skin, sharpness = skin_map(sighting), _sharpness(sighting)
        if self._last_clear is None or time - self._last_clear > _NEW_LOOK_SECONDS:
            self._sharpness, self._last_clear = sharpness, time
            self._add(_Look(skin, sighting.turn))
            return 1.0
        turns = [math.dist(look.turn, sighting.turn) for look in self._looks]
        mismatch, nearest = math.inf, 0
        for index in np.argsort(turns):
            allowance = 1 + turns[index] / _TURN_TOLERANCE
            if allowance > 1 + (min(turns) + _NEW_TURN) / _TURN_TOLERANCE or mismatch < _COVERED / 3:
                break
            mismatch, nearest = min(
                (mismatch, nearest), (_mismatch(skin, self._looks[index].skin) / allowance, index)
            )
        fault = max(mismatch / _COVERED, _BLURRED * self._sharpness / max(sharpness, 1e-6))
        if fault > 1:
            return max(0.2, 0.6 / fault)
        self._last_clear = time
        self._sharpness += 0.1 * (sharpness - self._sharpness)
        look = self._looks[nearest]
        if turns[nearest] > _NEW_TURN or (look.lasting and mismatch > _COVERED / 2):
            self._add(_Look(skin, sighting.turn))
        elif mismatch < 0.7 * _COVERED and not look.lasting:
            look.skin += 0.1 * (skin - look.skin)
        return 1.0

    def interrupt(self, seconds: float) -> None:
        """Time without a face does not count toward a new look."""
        if self._last_clear is not None:
            self._last_clear += seconds

    def _add(self, look: _Look) -> None:
        passing = [index for index, old in enumerate(self._looks) if not old.lasting]
        if len(passing) >= _MAX_LOOKS:
            del self._looks[passing[0]]
        self._looks.append(look)
