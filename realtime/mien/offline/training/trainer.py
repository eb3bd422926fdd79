"""Collects takes of a user's expressions, and makes a profile of them."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.capture.frame import as_bgr
from mien.errors import MienError
from mien.offline.training.advice import Cause, Fault, best_advice
from mien.offline.training.checks import is_rest
from mien.offline.training.picture import template_picture
from mien.offline.training.selection import at_rest, plateau, thinned
from mien.offline.training.verdict import judge
from mien.textfile import name_key
from mien.tracking.geometry.roi import Roi
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.identity.selector import TargetSelector
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.landmarker.landmarker import Landmarker
from mien.tracking.personal.expressions import FREE, NEUTRAL, TURN, Expression, expression_named
from mien.tracking.personal.profile import MAX_TAKES, Profile, TrainingTake
from mien.tracking.personal.resting_face import RestingFace

# A face that resembles the profile less than this may be someone else's. A change of light seldom lowers the
# resemblance so far.
_UNLIKE = 0.75
# The expression must be held for at least this share of a guided take, or it was only a passing one.
_LEAST_HELD = 0.25
_MAX_FRAMES = 400  # the most frames held in memory for one take; a longer take is subsampled


@dataclass(frozen=True)
class TrainingResult:
    """A new profile, and how well its takes went."""

    profile: Profile
    """What was learned. Its `save` writes it."""
    scores: Mapping[str, float]
    """For each expression, 0 to 1, on views that were held out of the fit."""
    advice: tuple[str, ...]
    """Up to three sentences on what would improve it."""
    picture: NDArray[np.uint8]
    """The templates, as height x width x 3 bytes in BGR order."""
    weak: tuple[str, ...] = ()
    """The expressions whose new takes scored badly, or did not show what was asked for."""
    left_out: tuple[str, ...] = ()
    """The weak expressions whose new takes were left out of the profile."""
    sound: bool = True
    """Whether the profile is worth saving.

    It is not if every new take was left out, or if the take of rest that everything depends on is weak.
    """

    def summary(self) -> str:
        """What `mien train` prints."""
        marks = dict.fromkeys(self.weak, "weak") | dict.fromkeys(self.left_out, "left out")
        scores = {name: f"{score:.2f}" for name, score in self.scores.items()}
        width = max(map(len, names := scores | marks), default=0)
        rows = [
            f"  {name:<{width}}  {scores.get(name, '-'):4}  {marks.get(name, '')}".rstrip() for name in names
        ]
        return "\n".join(
            [*(["Scores from 0 to 1, on frames not trained on:"] if rows else []), *rows, *self.advice]
        )


@dataclass(eq=False)
class _Filming:
    expression: Expression
    keyframes: list[Keyframe] = field(default_factory=list)
    clear: set[Keyframe] = field(default_factory=set)
    frames: int = 0
    stride: int = 1


class Trainer:
    """Makes a profile from pictures of a person holding each expression. Call it from one thread at a time.

    For each expression, `begin` a take and `add` its frames. Then `finish`.
    """

    def __init__(self, existing: Profile | None = None, *, face: int = 0) -> None:
        """Start a training.

        Args:
            existing: A profile to add to. A new profile needs a take of `neutral` or `turn`.
            face: Which face to take: 0 is the largest, 1 the next, and so on.
        """
        self._existing = list(existing.takes) if existing else []
        self._voice = existing.voice if existing else None
        self._filmings: list[_Filming] = []
        self._landmarker = Landmarker()
        self._selector = TargetSelector(self._landmarker, face, AppearanceModel(existing))
        self._roi: Roi | None = None

    def begin(self, expression: str) -> None:
        """Start a take.

        Args:
            expression: A known name such as `smile`, a channel, or a new name, which becomes a channel of its
                own.

        Raises:
            MienError: If the name cannot be used, or the profile is full.
        """
        if self._count() >= MAX_TAKES - 1:
            raise MienError(f"a profile holds fewer than {MAX_TAKES} takes. Start a new one.")
        meant = expression_named(expression)
        taught = [take.expression for take in self._existing] + [take.expression for take in self._filmings]
        same = (known for known in taught if name_key(known.name) == name_key(meant.name))
        self._filmings.append(_Filming(next(same, meant)))
        self._roi = None

    def add(self, image_bgr: NDArray[np.uint8], time: float) -> bool:
        """Add a frame to the take that has begun.

        Args:
            image_bgr: Height x width x 3 bytes in BGR order, as OpenCV holds a picture. Grey and BGRA do too.
            time: When it was taken, in seconds.

        Returns:
            Whether it holds a face.

        Raises:
            MienError: If no take has begun.
        """
        if not self._filmings:
            raise MienError("begin a take before adding frames to it")
        keyframe = self._sight(as_bgr(image_bgr), time)
        if keyframe is None:
            return False
        take = self._filmings[-1]
        clear = self._selector.appearance.visibility(keyframe, time).min() == 1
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

    def forget(self, expression: str, *, but_last: bool = False) -> bool:
        """Drop every take of an expression, those of the existing profile too.

        Args:
            expression: Its name.
            but_last: Whether to spare the take that has begun, which then replaces the others.

        Returns:
            Whether there was any.
        """
        key, before = name_key(expression_named(expression).name), self._count()
        spared = self._filmings[-1:] if but_last else []
        self._existing = [take for take in self._existing if name_key(take.expression.name) != key]
        self._filmings = [
            take for take in self._filmings if take in spared or name_key(take.expression.name) != key
        ]
        return self._count() < before

    def check(self) -> str:
        """Say why the current take should be made again. Empty if it is good, or cannot be judged yet."""
        if not (self._filmings and (filming := self._filmings[-1]).keyframes):
            return "No face was seen."
        name, rests = filming.expression.name, self._rests()
        if name == FREE or not rests:
            return ""
        if name in (NEUTRAL, TURN):
            verdict = judge([], [_rest_take(filming)])
        else:
            take = plateau(filming.keyframes, filming.expression, _resting_face(rests))
            verdict = judge(rests, [take])
            if not verdict.weak and len(take.keyframes) < _LEAST_HELD * len(filming.keyframes):
                return str(Fault(Cause.UNSTEADY, (name,)))
        return (
            best_advice(fault for fault in verdict.faults if name in fault.names)[0] if verdict.weak else ""
        )

    def finish(self, *, leave_out_weak: bool = False, insist: Collection[str] = ()) -> TrainingResult:
        """Fit the profile, and judge each take. Nothing is saved.

        Args:
            leave_out_weak: Whether to leave out the new takes that are weak.
            insist: The expressions whose takes are learned even if they are weak.

        Returns:
            The profile, with its scores and advice.

        Raises:
            MienError: If there is no take of rest.
        """
        old = [take for take in self._existing if take.expression.name != FREE]
        new = self._new_takes()
        spared = {name_key(expression_named(name).name) for name in insist}
        verdict = judge(old, new, lambda name: leave_out_weak and name_key(name) not in spared)
        profile = Profile(
            tuple(thinned([*old, *verdict.takes, *self._free_take(verdict.takes)])), self._voice
        )
        faults = [*verdict.faults]
        if self._looks_different():
            faults.append(Fault(Cause.STRANGER))
        if TURN not in (*profile.expressions, *verdict.weak):
            faults.append(Fault(Cause.TURN_WANTED))
        return TrainingResult(
            profile,
            verdict.scores,
            best_advice(faults),
            template_picture(profile),
            tuple(verdict.weak),
            tuple(verdict.left_out),
            verdict.sound,
        )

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

    def _new_rests(self) -> list[TrainingTake]:
        resting = (each for each in self._filmings if each.expression.name in (NEUTRAL, TURN))
        return [_rest_take(each) for each in resting if each.keyframes]

    def _rests(self) -> list[TrainingTake]:
        return [*filter(is_rest, self._existing), *self._new_rests()]

    def _new_takes(self) -> list[TrainingTake]:
        if not (rests := self._rests()):
            raise MienError(f"training needs a take of the face at rest, named {NEUTRAL}")
        resting = _resting_face(rests)
        shown = (each for each in self._filmings if each.keyframes and each.expression.channels)
        return self._new_rests() + [plateau(each.keyframes, each.expression, resting) for each in shown]

    def _free_take(self, new: list[TrainingTake]) -> list[TrainingTake]:
        """Gather the clear views that no take uses into the `talk` take, as they make good templates."""
        used = {view for take in new for view in take.keyframes}
        views = Profile(tuple(self._existing)).views_of(FREE)
        views += [view for each in self._filmings for view in each.keyframes if view in each.clear]
        views = [view for view in views if view not in used]
        return [TrainingTake(expression_named(FREE), tuple(views))] if views else []


def _rest_take(filming: _Filming) -> TrainingTake:
    # If most views seem covered, the person has a new look. The label says that it is rest, so use them all.
    clear = [view for view in filming.keyframes if view in filming.clear]
    views = clear if 2 * len(clear) > len(filming.keyframes) else filming.keyframes
    return TrainingTake(filming.expression, tuple(at_rest(views, filming.expression.name == TURN)))


def _resting_face(rests: list[TrainingTake]) -> RestingFace:
    profile = Profile(tuple(rests))
    return RestingFace(profile.views_of(NEUTRAL), profile.views_of(TURN))
