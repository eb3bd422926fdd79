"""Scenery: the light, the camera's place, the arms' pose and the picture behind an avatar of any kind."""

from dataclasses import dataclass, field

from mien.errors import MienError
from mien.render.look import Light

ARM_POSES = ("relaxed", "straight", "wide")
MOST_TURN = 180.0
MOST_BRIGHTNESS = 3.0


@dataclass(frozen=True, kw_only=True)
class Scenery:
    """`turn` is the degrees by which the camera has gone round the avatar, toward picture right.

    The light goes round with the camera. `picture` is an image file that fills the background, or empty.
    """

    light: Light = field(default_factory=Light)
    turn: float = 0.0
    arms: str = "relaxed"
    picture: str = ""

    def __post_init__(self) -> None:
        if not abs(self.turn) <= MOST_TURN:
            raise MienError(
                f"the turn must be from {-MOST_TURN:g} to {MOST_TURN:g} degrees, not {self.turn:g}"
            )
        if self.light.strength > MOST_BRIGHTNESS:
            raise MienError(
                f"the brightness must be from 0 to {MOST_BRIGHTNESS:g}, not {self.light.strength:g}"
            )
        if self.arms not in ARM_POSES:
            raise MienError(f"the arms must be one of {', '.join(ARM_POSES)}, not {self.arms!r:.40}")
