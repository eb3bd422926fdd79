"""How the user has framed an avatar, and how far its head turns."""

from dataclasses import dataclass

from mien.errors import MienError

LEAST_ZOOM, MOST_ZOOM = 0.1, 5.0
MOST_PAN = 5.0
MOST_HEAD_GAIN = 3.0


def check_head_gain(gain: float) -> float:
    if not 0 <= gain <= MOST_HEAD_GAIN:
        raise MienError(f"the head gain must be from 0 to {MOST_HEAD_GAIN:g}, not {gain:g}")
    return gain


@dataclass(frozen=True)
class ZoomPan:
    """The usual picture, scaled about its centre, then moved right and up by shares of its sides."""

    zoom: float = 1.0
    x: float = 0.0
    y: float = 0.0

    def __post_init__(self) -> None:
        if not LEAST_ZOOM <= self.zoom <= MOST_ZOOM:
            raise MienError(f"the zoom must be from {LEAST_ZOOM:g} to {MOST_ZOOM:g}, not {self.zoom:g}")
        if not (abs(self.x) <= MOST_PAN and abs(self.y) <= MOST_PAN):
            raise MienError(f"the pan must be from {-MOST_PAN:g} to {MOST_PAN:g}, not {self.x:g},{self.y:g}")

    def panned(self, right: float, up: float) -> "ZoomPan":
        return _limited(self.zoom, self.x + right, self.y + up)

    def zoomed(self, factor: float, x: float, y: float) -> "ZoomPan":
        """Zoom by a factor about the point (x, y), which is in the units of the pan and stays in place."""
        zoom = min(MOST_ZOOM, max(LEAST_ZOOM, self.zoom * factor))
        factor = zoom / self.zoom
        return _limited(zoom, x + (self.x - x) * factor, y + (self.y - y) * factor)


def _limited(zoom: float, x: float, y: float) -> ZoomPan:
    return ZoomPan(zoom, *(min(MOST_PAN, max(-MOST_PAN, share)) for share in (x, y)))
