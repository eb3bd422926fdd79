"""Scenery: the light, the camera's place, the arms' pose and the picture behind an avatar of any kind."""

from dataclasses import dataclass, field

from mien.errors import MienError
from mien.render.look import Light

ARM_POSES = ("relaxed", "straight", "wide")
MOST_TURN = 180.0
MOST_BRIGHTNESS = 3.0


@dataclass(frozen=True, kw_only=True)
class Scenery:
    """What surrounds an avatar, and how it stands."""

    light: Light = field(default_factory=Light)
    """The main light, which goes round with the camera."""
    turn: float = 0.0
    """Degrees by which the camera has gone round the avatar, toward the picture's right."""
    arms: str = "relaxed"
    """A model's pose: `relaxed`, `straight` or `wide`."""
    picture: str = ""
    """An image file that fills the background, or nothing."""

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
