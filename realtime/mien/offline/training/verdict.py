"""Which of a training's new takes are weak, and what is left without them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mien.offline.training.advice import Cause, Fault
from mien.offline.training.assessment import GOOD_SCORE, assess
from mien.offline.training.checks import expression_fault, is_rest, rest_fault
from mien.offline.training.selection import thinned
from mien.tracking.personal.expressions import NEUTRAL, TURN
from mien.tracking.personal.model import PersonalModel
from mien.tracking.personal.profile import Profile, TrainingTake

# If a training has at least this many expressions and most of them fail, the user is assumed to have ignored
# the prompts, and the others to have passed by luck.
_RUN = 4


@dataclass(frozen=True)
class Verdict:
    takes: list[TrainingTake]
    """The new takes that stay."""
    scores: dict[str, float]
    faults: list[Fault]
    weak: list[str]
    left_out: list[str]
    sound: bool


def judge(
    old: Sequence[TrainingTake], new: Sequence[TrainingTake], may_go: Callable[[str], bool] = lambda _: False
) -> Verdict:
    """Find which of the new takes are weak, and why.

    A weak expression's new takes are left out if `may_go` is true of its name, and the remaining takes are
    then scored again.
    """
    names = list(dict.fromkeys(take.expression.name for take in new))
    needed = None if any(map(is_rest, old)) else NEUTRAL if NEUTRAL in names else TURN
    faults = _not_as_asked(old, new)
    weak = {name for fault in faults for name in fault.names}
    scores: dict[str, float] = {}
    while True:
        left_out = {name for name in weak if name != needed and may_go(name)}
        staying = [take for take in new if take.expression.name not in left_out]
        fitted = thinned([*old, *staying])
        scored, causes = assess(fitted[: len(old)], fitted[len(old) :])
        scores |= {name: score for name, score in scored.items() if name not in left_out}
        low = {name for name in names if name not in left_out and scores.get(name, 1) < GOOD_SCORE}
        # A weak expression also lowers the scores of the takes of rest, so leave it out before blaming them.
        going = {name for name in low - {NEUTRAL, TURN} if may_go(name)}
        going = going or {name for name in low if name != needed and may_go(name)}
        weak |= going or low
        faults += [fault for fault in causes if not going or going.intersection(fault.names)]
        if going:
            continue
        asked = {name for name in names if name not in (NEUTRAL, TURN) and may_go(name)}
        if len(asked) < _RUN or not 0 < len(asked - weak) < len(asked) / 2:
            break
        faults.append(Fault(Cause.LUCK, tuple(name for name in names if name in asked - weak)))
        weak |= asked
    hollow = bool(new) and not staying
    return Verdict(
        staying,
        scores,
        faults,
        [name for name in names if name in weak],
        [name for name in names if name in left_out],
        not hollow and not (needed in weak and may_go(needed)),
    )


def _not_as_asked(old: Sequence[TrainingTake], new: Sequence[TrainingTake]) -> list[Fault]:
    causes = [rest_fault(take) if is_rest(take) else None for take in new]
    if not all(map(is_rest, new)):
        rests = [*filter(is_rest, old), *filter(is_rest, new)]
        untaught = PersonalModel(Profile(tuple(thinned(rests))))
        causes = [
            cause if is_rest(take) else expression_fault(take, untaught)
            for take, cause in zip(new, causes, strict=True)
        ]
    return [Fault(cause, (take.expression.name,)) for take, cause in zip(new, causes, strict=True) if cause]
