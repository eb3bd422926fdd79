"""The four curves that the rules are made of. Each is continuous, and none is steep."""

from mien.tracking.reading.parameters import READING, Span


def rise(value: float, full: float) -> float:
    """Scale a change into evidence, from 0 at rest to 1 at its full scale.

    It starts as a parabola and goes on as a line. So noise round rest gives almost nothing, and yet there is
    no dead zone in which a faint movement is lost.
    """
    if value <= 0:
        return 0.0
    share = value / full
    share *= share * (1 + READING.knee) / (share + READING.knee)
    return share if share < READING.headroom else READING.headroom


def ramp(value: float, span: Span) -> float:
    """From 0 at the span's start to 1 at its end."""
    start, end = span
    return 0.0 if value <= start else 1.0 if value >= end else (value - start) / (end - start)


def backed(doubtful: float, sure: float) -> float:
    """Limit doubtful evidence to what sure evidence supports, since light and glasses draw furrows too."""
    most = READING.support * sure
    return doubtful if doubtful < most else most


def unless(rival: float) -> float:
    """The factor, from 1 to 0, on an expression that a rival of this strength would also explain."""
    return 1 - rival / READING.exclusion if rival < READING.exclusion else 0.0
