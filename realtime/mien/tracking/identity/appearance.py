"""What the user's skin looks like with pose and expression taken out: it tells cover, blur and strangers."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face
from mien.tracking.geometry.sampling import farthest_points
from mien.tracking.identity.parameters import IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.profile import Profile

_ROWS, _COLUMNS = 32, 24
_MAX_LOOKS, _COMPARED = 24, 4
_LOST = np.float32(2.2) * (np.arange(_ROWS)[:, None] > 12)  # the weight of lost texture, below the eyes


@cache
def _skin_grid() -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
    """Each sample's three landmarks and their weights, and which samples are skin."""
    vertices, triangles = canonical_face()
    x, y = np.meshgrid(np.linspace(-5, 5, _COLUMNS), np.linspace(5.4, -7.5, _ROWS))  # cm
    corners = np.dstack([vertices[triangles, :2], np.ones(triangles.shape)])
    weights = (np.c_[x.ravel(), y.ravel(), np.ones(x.size)] @ np.linalg.inv(corners)).astype(np.float32)
    holder = np.minimum(np.minimum(weights[..., 0], weights[..., 1]), weights[..., 2]).argmax(axis=0)
    eyes = np.hypot((abs(x) - 3.1) / 1.7, (y - 2.6) / 0.75) < 1
    between_lips = np.hypot(x / 2.6, (y + 4.3) / 0.4) < 1
    beside_chin = abs(x) > 3.2 + 0.4 * (y + 7.5)
    return triangles[holder], weights[holder, np.arange(x.size), None], ~(eyes | between_lips | beside_chin)


def skin_map(keyframe: Keyframe) -> NDArray[np.float32]:
    """The face's texture on the average face's shape, in units of its own contrast."""
    corners, weights, skin = _skin_grid()
    where = (weights @ keyframe.crop.from_picture(keyframe.points[:, :2]).take(corners, axis=0)).reshape(
        _ROWS, _COLUMNS, 2
    )
    soft = cv2.GaussianBlur(keyframe.crop.texture, (5, 5), 1)
    texture = np.log(cv2.remap(soft, where, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)) * skin
    return texture / np.float32(1.4 * cv2.norm(texture, cv2.NORM_L1) / np.count_nonzero(skin) + 0.02)


def _mismatch(seen: NDArray[Any], known: NDArray[Any]) -> float:
    """The worst local difference: 0 for the same skin, about 1 for another texture or for none."""
    now, before, both = (cv2.blur(each, (9, 9)) for each in (seen * seen, known * known, seen * known))
    return float(
        (
            np.maximum(now + before - 2 * both, _LOST * (before - 4 * now))
            / (now + before + IDENTITY.flat_energy)
        ).max()
    )


def _sharpness(keyframe: Keyframe) -> float:
    middle = keyframe.crop.pixels[30:100, 36:92].astype(np.float32)
    fine = cv2.norm(middle, cv2.GaussianBlur(middle, (7, 7), 1.5), cv2.NORM_L1)
    return fine / (cv2.norm(middle, cv2.blur(middle, (25, 25)), cv2.NORM_L1) + 1e-6)


def _lasting_views(profile: Profile) -> list[Keyframe]:
    """One view of each take, and one for each turn of the head."""
    views = [each for take in profile.takes for each in take.keyframes]
    turned = farthest_points(np.array([each.turn for each in views]), _MAX_LOOKS // 2)
    held = [take.keyframes[len(take.keyframes) // 2] for take in profile.takes[-2 * _MAX_LOOKS :]]
    return held + [views[index] for index in turned]


@dataclass
class _Look:
    skin: NDArray[np.float32]
    turn: list[float]
    lasting: bool = False


class AppearanceModel:
    """A bounded set of clear looks of one person, at different turns of the head."""

    def __init__(self, profile: Profile | None = None) -> None:
        """The looks that a profile gives are kept for good."""
        lasting = _lasting_views(profile) if profile else []
        self._looks = [
            _Look(skin_map(keyframe), keyframe.turn.tolist(), lasting=True) for keyframe in lasting
        ]
        self._sharpness = self._certainty = 0.0
        self._covered = False
        _skin_grid()  # made now, so that the first frame is no slower than the rest
        self._last_clear: float | None = None

    def resemblance(self, keyframe: Keyframe) -> float:
        """The best correlation with a stored look."""
        skin = skin_map(keyframe)
        scores = (cv2.matchTemplate(skin, look.skin, cv2.TM_CCOEFF_NORMED).item() for look in self._looks)
        return max(scores, default=0.0)

    def visibility(self, keyframe: Keyframe, time: float) -> float:
        """1 for a clear view, which is also learnt from; 0.6 or less for a covered or blurred one."""
        skin, sharpness, turn = skin_map(keyframe), _sharpness(keyframe), keyframe.turn.tolist()
        if self._last_clear is None or not 0 <= time - self._last_clear < IDENTITY.new_look_seconds:
            self._sharpness, self._certainty, self._last_clear = sharpness, keyframe.certainty, time
            self._add(_Look(skin, turn))
            return 1.0
        mismatch, look = self._nearest(skin, turn)
        cover = mismatch / float(
            np.interp(self._certainty - keyframe.certainty, IDENTITY.certainty_falls, IDENTITY.cover_mismatch)
        )
        fault = max(
            cover / (IDENTITY.surely_clear if self._covered else 1),
            IDENTITY.blurred * self._sharpness / (sharpness + 1e-6),
        )
        self._covered = fault > 1
        if self._covered:
            return max(0.2, 0.6 / fault)
        self._last_clear = time
        self._sharpness += 0.1 * (sharpness - self._sharpness)
        rise = keyframe.certainty - self._certainty
        self._certainty += (0.2 if rise > 0 else 0.02) * rise
        if cover < IDENTITY.surely_clear and (
            math.dist(look.turn, turn) > IDENTITY.new_turn or mismatch > IDENTITY.cover_mismatch[1] / 2
        ):
            self._add(_Look(skin, turn))
        return 1.0

    def _nearest(self, skin: NDArray[Any], turn: list[float]) -> tuple[float, _Look]:
        """The least mismatch among the looks at the nearest turns, with an allowance for the turn."""
        best = (math.inf, self._looks[0])
        for look in sorted(self._looks, key=lambda each: math.dist(each.turn, turn))[:_COMPARED]:
            mismatch = _mismatch(skin, look.skin) / (1 + math.dist(look.turn, turn) / IDENTITY.turn_tolerance)
            if mismatch < best[0]:
                best = (mismatch, look)
            if mismatch < IDENTITY.cover_mismatch[1] / 2:
                break
        return best

    def interrupt(self, seconds: float) -> None:
        """Time without a face does not count toward a new look."""
        if self._last_clear is not None:
            self._last_clear += seconds

    def _add(self, look: _Look) -> None:
        passing = [index for index, old in enumerate(self._looks) if not old.lasting]
        if len(passing) >= _MAX_LOOKS:
            del self._looks[passing[1]]  # the first stays, so that looks cannot drift to someone else
        self._looks.append(look)
