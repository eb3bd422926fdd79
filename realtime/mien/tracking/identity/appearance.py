"""What the user's skin looks like without pose and expression, for detecting cover, blur and strangers."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien.tracking.geometry.regions import BROWS, CHEEKS, LEFT_EYE, MOUTH, REGIONS, RIGHT_EYE
from mien.tracking.geometry.sampling import farthest_points
from mien.tracking.geometry.surface import SurfaceGrid
from mien.tracking.identity.cover import evidence, is_plain, level_certainty, outside
from mien.tracking.identity.liveness import Liveness
from mien.tracking.identity.parameters import COVER, IDENTITY
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.profile import Profile

HIDDEN = 0.6
"""The visibility at or under which a region cannot be seen."""
_ABSENT, _COVERED, _UNUSUAL = 0.2, 0.4, 0.8
_ROWS, _COLUMNS = 32, 24
_HALVES = np.s_[:14], np.s_[14:], np.s_[:, :10], np.s_[:, 14:]  # upper, lower, right, left
_MAX_LOOKS, _COMPARED = 24, 4
_LOST = np.float32(2.2) * (np.arange(_ROWS)[:, None] > 12)  # the weight of lost texture, below the eyes


def _grid() -> tuple[NDArray[Any], ...]:
    """The samples' x and y on the average face, in cm."""
    return np.meshgrid(np.linspace(-5, 5, _COLUMNS), np.linspace(5.4, -7.5, _ROWS))


@cache
def _skin_grid() -> tuple[SurfaceGrid, NDArray[np.bool_]]:
    """The samples, and which of them are skin."""
    x, y = _grid()
    eyes = np.hypot((abs(x) - 3.1) / 1.7, (y - 2.6) / 0.75) < 1
    between_lips = np.hypot(x / 2.6, (y + 4.3) / 0.4) < 1
    beside_chin = abs(x) > 3.2 + 0.4 * (y + 7.5)
    return SurfaceGrid(x, y), ~(eyes | between_lips | beside_chin)


@lru_cache(maxsize=1)  # the selector and the cover check ask in turn
def skin_map(keyframe: Keyframe) -> NDArray[np.float32]:
    """The face's texture on the average face's shape, in units of its own contrast."""
    grid, skin = _skin_grid()
    where, soft = grid.among(keyframe.crop_points), cv2.GaussianBlur(keyframe.crop.texture, (5, 5), 1)
    texture = np.log(cv2.remap(soft, where, None, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)) * skin
    return texture / np.float32(1.4 * cv2.norm(texture, cv2.NORM_L1) / np.count_nonzero(skin) + 0.02)


@cache
def _cores() -> NDArray[np.bool_]:
    """Regions x samples: the samples at which a change of the skin counts for each region.

    The brows are judged by the eyes, because hair falls over the forehead. The mouth is judged by the whole
    lower face, because the network moves a mouth out from under a hand.
    """
    x, y = _grid()
    right, left = ((abs(x - centre) < 0.7) & (abs(y - 2.5) < 0.8) for centre in (-3.1, 3.1))
    cores = {BROWS: right | left, RIGHT_EYE: right, LEFT_EYE: left, MOUTH: y < 0, CHEEKS: y < 0}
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
    """The profile's views that become permanent looks: one from each take, and a spread of head turns."""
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
    """A bounded set of looks of one person. A look is a skin map at some turn of the head."""

    def __init__(self, profile: Profile | None = None) -> None:
        """The looks that a profile gives are kept for good."""
        lasting = _lasting_views(profile) if profile else []
        whole = np.ones(len(REGIONS), bool)
        self._looks = [_Look(skin_map(each), each.turn.tolist(), whole, lasting=True) for each in lasting]
        self.liveness = Liveness()
        # The last check's time and the network's certainty then, if the face was clear.
        self._clear = math.inf, 0.0
        self._sharpness = self._certainty = self._scale = 0.0  # of the usual view
        self._settled = False  # whether a view has repeated, as none does in a folder of different people
        self.eclipsed = False
        """Whether something has come in front of a part of the face."""
        self._absent, self._changed, self._covered = ~whole, ~whole, ~whole
        _skin_grid()  # made now, so that the first frame is no slower than the rest
        self._last_usual: float | None = None

    def resemblance(self, keyframe: Keyframe) -> float:
        """The best correlation with a stored look."""
        skin = skin_map(keyframe)
        scores = (cv2.matchTemplate(skin, look.skin, cv2.TM_CCOEFF_NORMED).item() for look in self._looks)
        return max(scores, default=0.0)

    def recognise(self, keyframes: list[Keyframe]) -> Keyframe | None:
        """The keyframe that most resembles this person, or None if none is surely them."""
        scores = [self.resemblance(keyframe) for keyframe in keyframes]
        return keyframes[scores.index(max(scores))] if scores and max(scores) > IDENTITY.same_person else None

    def is_stranger(self, keyframe: Keyframe) -> bool:
        """Whether no half of the face matches this person.

        A hand, hat or glasses leave one half that does.
        """
        doubtful, plain, resized = IDENTITY.same_half
        is_resized = abs(self._scale / keyframe.pose.scale - 1) > IDENTITY.other_size
        least = (resized if is_resized else plain) if is_plain(keyframe) else doubtful
        return not self._shares_a_half(skin_map(keyframe), least)

    def shows_through(self, keyframe: Keyframe) -> bool:
        """Whether a half of the face, at least, is surely this person's."""
        return self._shares_a_half(skin_map(keyframe), IDENTITY.same_person)

    def _shares_a_half(self, skin: NDArray[np.float32], least: float) -> bool:
        pairs = ((skin[half], look.skin[half]) for look in reversed(self._looks) for half in _HALVES)
        return any(cv2.matchTemplate(*pair, cv2.TM_CCOEFF_NORMED).item() > least for pair in pairs)

    def visibility(self, keyframe: Keyframe, time: float, novelty: float = math.inf) -> NDArray[np.float64]:
        """Each region's visibility: 1 if clear, at most HIDDEN if hidden, and between if unusual or blurred.

        A region is hidden where the keyframe itself shows no such feature, or where its skin is unlike the
        person's looks while the network doubts the face, as under a hand. Clear views are learnt from.
        """
        beyond = outside(keyframe)
        if self._is_still_clear(keyframe, time, novelty) and not beyond.any():
            self.liveness.read(keyframe, [True] * len(REGIONS))
            return np.ones(len(REGIONS))
        found = evidence(keyframe)
        self._absent = beyond | (found < COVER.regained * self._absent)
        view = _Look(skin_map(keyframe), keyframe.turn.tolist(), ~self._absent)
        sharpness, certainty = _sharpness(keyframe), level_certainty(keyframe)
        if is_fresh := self._is_new_look(time, found, self._certainty - certainty):
            self._last_usual, self._scale = time, keyframe.pose.scale
            self._sharpness, self._certainty = sharpness, certainty
            self._add(view)
        # Certainty and sharpness count only for a whole face. A mask would explain the network's doubt, and
        # has no detail to be sharp.
        whole = view.shown.all()
        fall, focus = (self._certainty - certainty, sharpness / (self._sharpness + 1e-6)) if whole else (0, 1)
        mismatch, shows_more = self._nearest(view)
        limit = np.interp(fall, COVER.certainty_falls, COVER.mismatch)
        self._changed = mismatch > limit * np.where(self._changed, COVER.surely_clear, 1)
        changed, worst = self._changed.any(), mismatch.max()
        if not changed:
            self.liveness.read(keyframe, view.shown.tolist())
        if whole and focus > COVER.blurred[1] and not changed and not is_fresh:
            self._last_usual, self._scale = time, keyframe.pose.scale
            self._sharpness += 0.1 * (sharpness - self._sharpness)
            self._certainty -= (0.2 if fall < 0 else 0.02) * fall
            self._settled = self._settled or self.resemblance(keyframe) > IDENTITY.unmistakable
            if shows_more or worst > COVER.same_look:
                self._add(view)
        visibility = np.full(len(REGIONS), np.interp(focus, (0, *COVER.blurred), (0, HIDDEN, 1)))
        # What was covered stays so while its skin differs and the network doubts, even if a part shows again.
        self._covered = (
            self._changed & (self._covered | (found < COVER.beyond_doubt)) & (fall > COVER.hiding_fall)
        )
        visibility *= np.where(self._covered, _COVERED, np.where(self._changed, _UNUSUAL, 1))
        visibility[self._absent] = _ABSENT
        self._clear = (time, keyframe.certainty) if visibility.min() == 1 else (math.inf, 0.0)
        is_hidden = bool(visibility.min() <= HIDDEN)
        self.eclipsed = (is_hidden or bool(fall > COVER.hiding_fall)) and (
            self.eclipsed or (self._settled and self._is_still_there(keyframe, is_hidden))
        )
        return visibility

    def _is_still_there(self, keyframe: Keyframe, is_hidden: bool) -> bool:
        """Whether this is the same person behind something. Quick cover may leave no half surely theirs."""
        return self.shows_through(keyframe) or (is_hidden and not self.is_stranger(keyframe))

    def _is_still_clear(self, keyframe: Keyframe, time: float, novelty: float) -> bool:
        """Whether the check for cover can be skipped, because the face was clear a moment ago.

        Cover that had come since would be novel to the templates, or would lower the network's certainty.
        """
        (then, certainty), (seconds, most_novelty, fall) = self._clear, COVER.still_clear
        return 0 <= time - then < seconds and novelty < most_novelty and keyframe.certainty > certainty - fall

    def _is_new_look(self, time: float, found: NDArray[Any], fall: float) -> bool:
        """Whether to accept this view as the person's usual look.

        The first view is accepted. So is a change that has lasted, unless all the evidence still points to a
        hand.
        """
        if self._last_usual is None:
            return True
        if 0 <= time - self._last_usual < COVER.new_look_seconds:
            return False
        return not (fall > COVER.certainty_falls[1] and (self._changed & (found < 1)).any())

    def _nearest(self, view: _Look) -> tuple[NDArray[Any], bool]:
        """Each region's least mismatch with the looks at the nearest turns, and whether the view shows more.

        It shows more if it has a region that all those looks lack. A region that the view or the looks lack
        has a mismatch of 0.
        """
        least = np.where(view.shown, np.inf, 0)
        turns = sorted((math.dist(look.turn, view.turn), index) for index, look in enumerate(self._looks))
        for degrees, index in turns[:_COMPARED]:
            look = self._looks[index]
            mismatch = _mismatch(view.skin, look.skin) / (1 + degrees / COVER.turn_tolerance)
            np.minimum(least, mismatch, out=least, where=look.shown)
            if least.max() < COVER.same_look:
                break
        unknown = np.isinf(least)
        return np.where(unknown, 0, least), bool(unknown.any())

    def interrupt(self, seconds: float) -> None:
        """Note `seconds` without a face, which do not count toward accepting a change as a new look."""
        if self._last_usual is not None:
            self._last_usual += seconds

    def _add(self, look: _Look) -> None:
        passing = [index for index, old in enumerate(self._looks) if not old.lasting]
        if len(passing) >= _MAX_LOOKS:
            del self._looks[passing[1]]  # the first stays, so that looks cannot drift to someone else
        self._looks.append(look)
