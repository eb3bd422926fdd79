"""The time between consecutive states, for anything that carries motion from one to the next."""

from mien.face.state import FaceState

MAX_GAP_SECONDS = 1.0


class Clock:
    def __init__(self) -> None:
        self._last: FaceState | None = None

    def tick(self, state: FaceState) -> float | None:
        """Seconds since the last state, or None at a cut, where motion starts afresh.

        A cut is the first state, a step back in time, a long gap, or a different face at the same time. So a
        still picture is not affected by those before it.
        """
        last, self._last = self._last, state
        if last is None:
            return None
        seconds = state.time - last.time
        if seconds == 0:
            return 0.0 if (state.pose, state.channels) == (last.pose, last.channels) else None
        return seconds if 0 < seconds <= MAX_GAP_SECONDS else None
