"""The built-in head's look, and the background. A colour is text: `#rrggbb`, or a CSS name such as `lime`."""

import math
import re
from dataclasses import dataclass
from numbers import Real

from mien.errors import MienError, did_you_mean

BACKGROUND = "#2b303b"
"""The default colour behind an avatar."""
TRANSPARENT = "transparent"
"""The value of `background` that leaves it clear."""
HAIRSTYLES = ("bob", "short", "none")


def parse_colour(text: str) -> tuple[float, float, float]:
    """Parse a colour as sRGB from 0 to 1. The `#` may be left out, since shells take it for a comment."""
    word = text.strip()
    if re.fullmatch("#?[0-9a-fA-F]{6}", word):
        red, green, blue = bytes.fromhex(word.removeprefix("#"))
        return red / 255, green / 255, blue / 255
    from PIL import ImageColor

    try:
        red, green, blue = ImageColor.getrgb(word)[:3]
    except ValueError:
        advice = did_you_mean(word, ImageColor.colormap)
        raise MienError(f"{text!r} is not a colour: give #rrggbb, or a name such as lime.{advice}") from None
    return min(red, 255) / 255, min(green, 255) / 255, min(blue, 255) / 255


def parse_background(text: str) -> tuple[float, float, float, float]:
    """A colour or `transparent`, as red, green, blue and alpha."""
    return (0.0, 0.0, 0.0, 0.0) if text.strip().casefold() == TRANSPARENT else (*parse_colour(text), 1.0)


def is_key(background: tuple[float, float, float, float]) -> bool:
    """Whether a background is there to be replaced: transparent, or vivid as a green screen is."""
    *colour, alpha = background
    return not alpha or max(colour) - min(colour) > 0.35


@dataclass(frozen=True, kw_only=True)
class Light:
    """The main light on an avatar."""

    yaw: float = -28.0
    """Degrees from the camera toward the picture's right."""
    pitch: float = 24.0
    """Degrees above the camera."""
    strength: float = 1.0
    """A factor on the brightness."""
    colour: str = "#ffffff"
    """Its tint, as `#rrggbb` or a CSS name."""

    def __post_init__(self) -> None:
        if not math.isfinite(self.yaw + self.pitch + self.strength) or self.strength < 0:
            raise MienError("A light needs finite angles and a strength of 0 or more.")
        parse_colour(self.colour)

    def radiance(self) -> tuple[float, ...]:
        """The light's red, green and blue in linear units. All are 1 for the default light."""
        return tuple(self.strength * part**2.2 for part in parse_colour(self.colour))

    def direction(self) -> tuple[float, float, float]:
        """The unit vector toward the light: +x picture right, +y up, +z toward the camera."""
        yaw, pitch = math.radians(self.yaw), math.radians(self.pitch)
        return math.sin(yaw) * math.cos(pitch), math.sin(pitch), math.cos(yaw) * math.cos(pitch)


@dataclass(frozen=True)
class Look:
    """How the built-in head looks. A colour is `#rrggbb` or a CSS name."""

    skin: str = "#dba788"
    """The colour of the skin, which that of the lips follows."""
    eyes: str = "#54808c"
    """The colour of the irises."""
    hair: str = "#4a2f20"
    """The colour of the hair and the brows."""
    light: Light = Light()
    """The light on it."""
    build: float = 0.0
    """From 0, feminine, to 1, masculine."""
    hairstyle: str = "bob"
    """`bob`, `short` or `none`."""

    def __post_init__(self) -> None:
        for colour in (self.skin, self.eyes, self.hair):
            parse_colour(colour)
        if not (isinstance(self.build, Real) and 0 <= self.build <= 1):
            raise MienError(f"A build is a number from 0, feminine, to 1, masculine, not {self.build!r}.")
        if self.hairstyle not in HAIRSTYLES:
            raise MienError(f"{self.hairstyle!r} is not a hairstyle: give one of {', '.join(HAIRSTYLES)}.")
