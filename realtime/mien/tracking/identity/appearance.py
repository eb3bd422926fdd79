"""What the user's skin looks like with pose and expression taken out: it tells cover, blur and strangers."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.face.wireframe import canonical_face
from mien.tracking.geometry.regions import BROWS, CHEEKS, LEFT_EYE, MOUTH, REGIONS, RIGHT_EYE
from mien.tracking.geometry.sampling import farthest_points
from mien.tracking.identity.cover import evidence, level_certainty, outside
from mien.tracking.identity.parameters import COVER, IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.profile import Profile

HIDDEN = 0.6
"""The visibility at or under which a region cannot be seen."""
_ABSENT, _COVERED, _UNUSUAL = 0.2, 0.4, 0.8
_ROWS, _COLUMNS = 32, 24
_MAX_LOOKS, _COMPARED = 24, 4
_LOST = np.float32(2.2) * (np.arange(_ROWS)[:, None] > 12)  # the weight of lost texture, below the eyes


def _grid() -> tuple[NDArray[Any], ...]:
    """The samples' x and y on the average face, in cm."""
    return np.meshgrid(np.linspace(-5, 5, _COLUMNS), np.linspace(5.4, -7.5, _ROWS))


@cache
def _skin_grid() -> tuple[NDArray[Any], NDArray[Any], NDArray[np.bool_]]:
    """Each sample's three landmarks and their weights, and which samples are skin."""
    vertices, triangles = canonical_face()
    x, y = _grid()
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


@cache
def _cores() -> NDArray[np.bool_]:
    """Regions x samples: the middle of each region, whose neighbourhood is the rest of it.

    Hair falls over the forehead, so the brows go by the eyes.
    """
    x, y = _grid()
    mouth = (abs(x) < 2.6) & (abs(y + 4.3) < 1.5)
    right, left = ((abs(x - centre) < 0.7) & (abs(y - 2.5) < 0.8) for centre in (-3.1, 3.1))
    cores = {BROWS: right | left, RIGHT_EYE: right, LEFT_EYE: left, MOUTH: mouth, CHEEKS: y < 0}
    return np.array([cores[region].ravel() for region in range(len(REGIONS))])


def _mismatch(seen: NDArray[Any], known: NDArray[Any]) -> NDArray[Any]:
    """Each region's worst local difference: 0 for the same skin, about 1 for another texture or for none."""
    now, before, both = (cv2.blur(each, (9, 9)) for each in (seen * seen, known * known, seen * known))
    difference = np.maximum(now + before - 2 * both, _LOST * (before - 4 * now))
    return (_cores() * (difference / (now + before + COVER.flat_energy)).ravel()).max(axis=1)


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
    shown: NDArray[np.bool_]
    """The regions that were not covered."""
    lasting: bool = False


class AppearanceModel:
    """A bounded set of looks of one person, at different turns of the head."""

    def __init__(self, profile: Profile | None = None) -> None:
        """The looks that a profile gives are kept for good."""
        lasting = _lasting_views(profile) if profile else []
        whole = np.ones(len(REGIONS), bool)
        self._looks = [_Look(skin_map(each), each.turn.tolist(), whole, lasting=True) for each in lasting]
        self._sharpness = self._certainty = 0.0
        self._absent, self._changed = ~whole, ~whole
        _skin_grid()  # made now, so that the first frame is no slower than the rest
        self._last_usual: float | None = None

    def resemblance(self, keyframe: Keyframe) -> float:
        """The best correlation with a stored look."""
        skin = skin_map(keyframe)
        scores = (cv2.matchTemplate(skin, look.skin, cv2.TM_CCOEFF_NORMED).item() for look in self._looks)
        return max(scores, default=0.0)

    def visibility(self, keyframe: Keyframe, time: float) -> NDArray[np.float64]:
        """For each region: 1 if clear, HIDDEN or less if not to be seen, and between if only unusual or soft.

        A region is hidden where the keyframe itself shows no such feature, or where its skin is unlike the
        person's looks while the network doubts the face, as under a hand. Clear views are learnt from.
        """
        found = evidence(keyframe)
        self._absent = outside(keyframe) | (found < COVER.regained * self._absent)
        view = _Look(skin_map(keyframe), keyframe.turn.tolist(), ~self._absent)
        sharpness, certainty = _sharpness(keyframe), level_certainty(keyframe)
        fall = self._certainty - certainty
        still_covered = (self._changed & (found < 1)).any() and fall > COVER.certainty_falls[1]
        if self._last_usual is None or not (
            still_covered or 0 <= time - self._last_usual < COVER.new_look_seconds
        ):
            self._sharpness, self._certainty, fall = sharpness, certainty, 0.0
            self._add(view)
        whole = view.shown.all()
        # A mask accounts for the network's doubt, and has no detail to be sharp.
        fall, focus = (fall, sharpness / (self._sharpness + 1e-6)) if whole else (0.0, 1.0)
        mismatch, nearest = self._nearest(view)
        limit = np.interp(fall, COVER.certainty_falls, COVER.mismatch)
        self._changed = mismatch > limit * np.where(self._changed, COVER.surely_clear, 1)
        if whole and focus > COVER.blurred[1] and not self._changed.any():
            self._last_usual = time
            self._sharpness += 0.1 * (sharpness - self._sharpness)
            self._certainty -= (0.2 if fall < 0 else 0.02) * fall
            is_new = nearest > IDENTITY.new_turn or mismatch.max() > COVER.mismatch[1] / 2
            if is_new and mismatch.max() < COVER.surely_clear * limit:
                self._add(view)
        visibility = np.full(len(REGIONS), np.interp(focus, (0, *COVER.blurred), (0, HIDDEN, 1)))
        doubted = (found < COVER.beyond_doubt) & (fall > COVER.hiding_fall)
        visibility *= np.where(self._changed, np.where(doubted, _COVERED, _UNUSUAL), 1)
        visibility[self._absent] = _ABSENT
        return visibility

    def _nearest(self, view: _Look) -> tuple[NDArray[Any], float]:
        """Each region's least mismatch among the looks at the nearest turns, and the degrees to the nearest.

        A region that the view or all those looks lack has none. The degrees are then infinite for the looks.
        """
        least = np.where(view.shown, np.inf, 0)
        turns = sorted((math.dist(look.turn, view.turn), index) for index, look in enumerate(self._looks))
        for degrees, index in turns[:_COMPARED]:
            look = self._looks[index]
            mismatch = _mismatch(view.skin, look.skin) / (1 + degrees / COVER.turn_tolerance)
            np.minimum(least, mismatch, out=least, where=look.shown)
            if least.max() < COVER.mismatch[1] / 2:
                break
        unknown = np.isinf(least)
        return np.where(unknown, 0, least), math.inf if unknown.any() else turns[0][0]

    def interrupt(self, seconds: float) -> None:
        """Time without a face does not count toward a new look."""
        if self._last_usual is not None:
            self._last_usual += seconds

    def _add(self, look: _Look) -> None:
        passing = [index for index, old in enumerate(self._looks) if not old.lasting]
        if len(passing) >= _MAX_LOOKS:
            del self._looks[passing[1]]  # the first stays, so that looks cannot drift to someone else
        self._looks.append(look)
