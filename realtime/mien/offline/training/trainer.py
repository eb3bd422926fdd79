"""Collects takes of a user's expressions, and makes a profile of them."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.errors import MienError
from mien.offline.training.assessment import assess
from mien.offline.training.picture import template_picture
from mien.offline.training.selection import at_rest, plateau, thinned
from mien.textfile import name_key
from mien.tracking.geometry.roi import Roi, as_bgr
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.selector import TargetSelector
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.personal.expressions import FREE, NEUTRAL, TURN, Expression, expression_named
from mien.tracking.personal.profile import MAX_TAKES, Profile, Take
from mien.tracking.personal.resting_face import RestingFace

_UNLIKE = 0.75  # resemblance that another light seldom brings a face down to
_MAX_FRAMES = 400  # held for one take; a longer one is sampled


@dataclass(frozen=True)
class TrainingResult:
    profile: Profile
    scores: Mapping[str, float]
    """For each expression, 0 to 1, on views that were held out of the fit."""
    advice: tuple[str, ...]
    picture: NDArray[np.uint8]
    """The templates, in BGR."""

    def summary(self) -> str:
        width = max(map(len, self.scores), default=0)
        scores = [f"  {name:<{width}}  {score:.2f}" for name, score in self.scores.items()]
        return "\n".join([*(["Held-out scores, from 0 to 1:"] if scores else []), *scores, *self.advice])


@dataclass
class _Filming:
    expression: Expression
    keyframes: list[Keyframe] = field(default_factory=list)
    clear: set[Keyframe] = field(default_factory=set)
    frames: int = 0
    stride: int = 1


class Trainer:
    """`begin` a take, `add` its frames, and so on; then `finish`. Call it from one thread at a time."""

    def __init__(self, existing: Profile | None = None, *, face: int = 0) -> None:
        """The takes are added to those of `existing`. `face` picks the nth largest face, from 0."""
        self._existing = list(existing.takes) if existing else []
        self._filmings: list[_Filming] = []
        self._landmarker = Landmarker()
        self._selector = TargetSelector(self._landmarker, face, AppearanceModel(existing))
        self._roi: Roi | None = None

    def begin(self, expression: str) -> None:
        if self._count() >= MAX_TAKES - 1:
            raise MienError(f"a profile holds fewer than {MAX_TAKES} takes. Start a new one.")
        meant = expression_named(expression)
        taught = [take.expression for take in self._existing] + [take.expression for take in self._filmings]
        same = (known for known in taught if name_key(known.name) == name_key(meant.name))
        self._filmings.append(_Filming(next(same, meant)))
        self._roi = None

    def add(self, image_bgr: NDArray[Any], time: float) -> bool:
        """Add a frame to the take in hand. Returns whether it holds a face."""
        if not self._filmings:
            raise MienError("begin a take before adding frames to it")
        keyframe = self._sight(as_bgr(image_bgr), time)
        if keyframe is None:
            return False
        take = self._filmings[-1]
        clear = self._selector.appearance.visibility(keyframe, time) == 1
        if take.frames % take.stride == 0:
            take.keyframes.append(keyframe)
            take.clear.update([keyframe] if clear else [])
        take.frames += 1
        if len(take.keyframes) > _MAX_FRAMES:
            take.keyframes, take.stride = take.keyframes[::2], 2 * take.stride
            take.clear &= set(take.keyframes)
        return True

    def discard(self) -> None:
        """Drop the last take."""
        del self._filmings[-1:]

    def forget(self, expression: str) -> bool:
        """Drop every take of an expression, the existing profile's too. Returns whether there was one."""
        key, before = name_key(expression_named(expression).name), self._count()
        self._existing = [take for take in self._existing if name_key(take.expression.name) != key]
        self._filmings = [take for take in self._filmings if name_key(take.expression.name) != key]
        return self._count() < before

    def finish(self) -> TrainingResult:
        takes = self._select()
        counts = Counter(take.expression.name for take in takes)
        profile = Profile(tuple(thinned(take, counts[take.expression.name]) for take in takes))
        scores, advice = assess(profile)
        if self._looks_different():
            advice.append("This face looks unlike the profile's. If it is someone else, give them their own.")
        return TrainingResult(profile, scores, tuple(advice), template_picture(profile))

    def _count(self) -> int:
        return len(self._existing) + len(self._filmings)

    def _looks_different(self) -> bool:
        views = [each.keyframes[len(each.keyframes) // 2] for each in self._filmings if each.keyframes]
        if not (views and self._existing):
            return False
        return max(map(AppearanceModel(Profile(tuple(self._existing))).resemblance, views)) < _UNLIKE

    def _sight(self, image: NDArray[Any], time: float) -> Keyframe | None:
        face = self._roi and self._landmarker.follow(image, self._roi)
        keyframe = Keyframe.of(image, face, self._landmarker) if face else self._selector.find(image, time)
        self._roi = keyframe.roi if keyframe else None
        if keyframe:
            self._selector.seen(image, keyframe.roi, time)
        return keyframe

    def _select(self) -> list[Take]:
        filmings = [each for each in self._filmings if each.keyframes]
        takes = [take for take in self._existing if take.expression.name != FREE]
        for each in filmings:
            if each.expression.name in (NEUTRAL, TURN):
                # A neutral face that is mostly "covered" shows a new look, which the label vouches for.
                clear = [view for view in each.keyframes if view in each.clear]
                views = clear if 2 * len(clear) > len(each.keyframes) else each.keyframes
                takes.append(Take(each.expression, tuple(at_rest(views, each.expression.name == TURN))))
        rests = Profile(tuple(takes))
        if not (rests.views_of(NEUTRAL) or rests.views_of(TURN)):
            raise MienError(f"training needs a take of the face at rest, named {NEUTRAL}")
        resting = RestingFace(rests.views_of(NEUTRAL), rests.views_of(TURN))
        takes += [
            plateau(each.keyframes, each.expression, resting) for each in filmings if each.expression.channels
        ]
        # Any other clear view still makes a good template.
        used = {view for take in takes for view in take.keyframes}
        others = Profile(tuple(self._existing)).views_of(FREE)
        others += [
            view for each in filmings for view in each.keyframes if view in each.clear and view not in used
        ]
        return [*takes, Take(expression_named(FREE), tuple(others))] if others else takes
