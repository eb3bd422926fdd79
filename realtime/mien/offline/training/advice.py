"""What can be wrong with a take, and the few pieces of advice that help most."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from mien.tracking.personal.expressions import NEUTRAL, TURN

_MOST_ADVICE = 3
_MOST_NAMED = 4  # expressions in one piece of advice


class Cause(Enum):
    """What can be wrong with a take, with the most serious first. Each value is the advice for the user.

    In the advice, `{s}` is the ending of a verb whose subject is `{names}`.
    """

    STRANGER = "This face looks unlike the profile's. If it is someone else, give them their own."
    NOT_AT_REST = "{names} need{s} a relaxed face: eyes open, mouth shut, no talking or smiling."
    OTHER_EYE = "{names} need{s} that eye shut and the other open. Skip winks if you cannot."
    ABSENT = "{names} did not show. Copy the avatar, make it big, and hold it."
    FAINT = "{names} look{s} like rest. Make it stronger, or light your face better."
    LUCK = "{names} may have passed by luck, as most takes failed. Train again, and copy the avatar."
    CONFUSED = "{names} cannot be told apart well. Take them again, and make them differ more."
    UNSTEADY = "{names} did not stay still. Hold it for the whole take."
    NO_TURN = "{names} need{s} your head to move: turn it to each side, then up and down."
    ONE_FRAME = "{names} cannot be scored from one frame. Give it half a second or more."
    TURN_WANTED = (
        f"Train {TURN} too: circle your head slowly with a relaxed face. It stops nods from moving the brows."
    )


@dataclass(frozen=True)
class Fault:
    cause: Cause
    names: tuple[str, ...] = ()

    def __str__(self) -> str:
        names = list(self.names)
        if len(names) > _MOST_NAMED:
            names[_MOST_NAMED - 1 :] = [f"{len(names) - _MOST_NAMED + 1} more"]
        listed = " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))
        return self.cause.value.format(names=listed, s="s" * (len(names) == 1))


def confusion(first: str, second: str) -> Fault:
    """The fault for an expression that is mistaken for another. If the other is rest, it is too faint."""
    if second in (NEUTRAL, TURN):
        return Fault(Cause.FAINT, (first,))
    return Fault(Cause.CONFUSED, tuple(sorted((first, second))))


def best_advice(faults: Iterable[Fault]) -> tuple[str, ...]:
    """One piece of advice for each of the most serious causes, naming the expressions that it concerns."""
    names: dict[Cause, dict[str, None]] = {}
    for fault in faults:
        names.setdefault(fault.cause, {}).update(dict.fromkeys(fault.names))
    return tuple(str(Fault(cause, tuple(names[cause]))) for cause in Cause if cause in names)[:_MOST_ADVICE]
