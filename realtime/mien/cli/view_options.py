"""Options for how the avatar is shown, which the commands that draw or export one share."""

import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mien.errors import MienError

if TYPE_CHECKING:
    from mien.render import Look
    from mien.render.scenery import Scenery

_SIDES = range(16, 8193)
_BUILDS = {"feminine": 0.0, "neutral": 0.5, "masculine": 1.0}

SizeOption = Annotated[
    str | None, typer.Option("--size", metavar="WxH", help="Size of the picture in pixels, such as 1280x720.")
]
MirrorOption = Annotated[
    bool | None, typer.Option("--mirror/--no-mirror", help="Move the avatar as a mirror image would.")
]
BodyOption = Annotated[
    bool | None, typer.Option("--body/--no-body", help="Let the avatar's body lean, sway and breathe.")
]
BackgroundOption = Annotated[
    str | None,
    typer.Option(
        "--background",
        metavar="COLOUR",
        help="#RRGGBB, a name such as lime for a chroma key, or `transparent`.",
    ),
]
SkinOption = Annotated[
    str | None, typer.Option("--skin", metavar="COLOUR", help="The built-in head's skin: a name or #RRGGBB.")
]
EyesOption = Annotated[
    str | None, typer.Option("--eyes", metavar="COLOUR", help="The built-in head's irises.")
]
HairOption = Annotated[
    str | None, typer.Option("--hair", metavar="COLOUR", help="The built-in head's hair and brows.")
]
BuildOption = Annotated[
    str | None,
    typer.Option(
        "--build", metavar="BUILD", help="The built-in head's build: feminine, neutral, masculine, or 0 to 1."
    ),
]
HairstyleOption = Annotated[
    str | None,
    typer.Option("--hairstyle", metavar="STYLE", help="The built-in head's hair: bob, short or none."),
]
MusclesOption = Annotated[bool, typer.Option("--muscles", help="Show the built-in head's muscles.")]
ZoomOption = Annotated[
    float | None, typer.Option("--zoom", metavar="0.1..5", help="Enlarge the avatar by this factor.")
]
PanOption = Annotated[
    str | None,
    typer.Option("--pan", metavar="X,Y", help="Move it right and up, by shares of the picture: 0.25,-0.1."),
]
HeadGainOption = Annotated[
    float | None, typer.Option("--head-gain", metavar="0..3", help="Scale the head's turns by this factor.")
]
ShapeMapOption = Annotated[
    Path | None,
    typer.Option("--shape-map", metavar="FILE", help="Which of the avatar's shapes each channel moves."),
]
LightOption = Annotated[
    str | None,
    typer.Option(
        "--light",
        metavar="SIDE,HEIGHT",
        help="Where the light is, in degrees right of the camera and above it: -28,24.",
    ),
]
LightColourOption = Annotated[
    str | None,
    typer.Option("--light-colour", metavar="COLOUR", help="The light's colour: a name or #RRGGBB."),
]
BrightnessOption = Annotated[
    float | None, typer.Option("--brightness", metavar="0..3", help="Scale the light by this factor.")
]
TurnOption = Annotated[
    float | None,
    typer.Option(
        "--turn", metavar="DEGREES", help="Take the camera round the avatar, to the right: -180 to 180."
    ),
]
ArmsOption = Annotated[
    str | None, typer.Option("--arms", metavar="POSE", help="A model's arms: relaxed, straight or wide.")
]
BackgroundPictureOption = Annotated[
    Path | None,
    typer.Option("--background-picture", metavar="FILE", help="A picture that fills the background."),
]
EmotionOption = Annotated[
    list[str] | None,
    typer.Option(
        "--emotion",
        metavar="NAME=N",
        help="The strength of a VRM's emotion, from 0, off, to 2: Joy=0.5. Repeatable.",
    ),
]


def chosen_scenery(
    usual: "Scenery",
    *,
    light: str | None,
    colour: str | None,
    brightness: float | None,
    turn: float | None,
    arms: str | None,
    picture: Path | None,
) -> "Scenery":
    """`usual`, changed by the flags that were given."""
    from mien.capture.images import read_image

    yaw, pitch = _two_numbers(light, "a light is two angles, such as -28,24") if light else (None, None)
    if picture:
        read_image(picture)  # so that a bad one is refused before any work
    lamp = replace(usual.light, **given(yaw=yaw, pitch=pitch, strength=brightness, colour=colour))
    pose, path = arms and arms.strip().casefold(), picture and str(picture.absolute())
    return replace(usual, light=lamp, **given(turn=turn, arms=pose, picture=path))


def given(**flags: Any) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def parse_emotions(texts: Iterable[str] | None) -> dict[str, float]:
    """Parse `Joy=0.5` or `happy=0.5` into strengths, keyed by VRM 1.0's names for the emotions."""
    from mien.gltf.emotions import EMOTIONS
    from mien.gltf.presets import preset_named

    strengths = {}
    for text in texts or ():
        name, _, number = text.partition("=")
        emotion = preset_named(name)
        if emotion not in EMOTIONS or not re.fullmatch(r"\s*([0-9]+[.,]?[0-9]*|[.,][0-9]+)\s*", number):
            raise MienError(
                "--emotion takes Joy, Fun, Angry, Sorrow or Surprised, and a number, such as "
                f"Joy=0.5, not {text!r}"
            )
        strengths[emotion] = float(number.replace(",", "."))
    return strengths


def chosen_look(
    skin: str | None, eyes: str | None, hair: str | None, build: str | None, hairstyle: str | None
) -> "Look":
    from mien.render import Look

    return Look(
        skin or Look.skin,
        eyes or Look.eyes,
        hair or Look.hair,
        build=parse_build(build) if build else Look.build,
        hairstyle=(hairstyle or Look.hairstyle).strip().casefold(),
    )


def parse_build(text: str) -> float:
    word = text.strip().casefold()
    if re.fullmatch(r"0?[.,][0-9]+|0|1([.,]0*)?", word):
        return float(word.replace(",", "."))
    if word not in _BUILDS:
        raise MienError(f"a build is {', '.join(_BUILDS)} or a number from 0 to 1, not {text!r}")
    return _BUILDS[word]


def parse_pan(text: str) -> tuple[float, float]:
    return _two_numbers(text, "a pan is two numbers, right and up, such as 0.25,-0.1")


def _two_numbers(text: str, rule: str) -> tuple[float, float]:
    try:
        x, y = map(float, text.split(","))
    except ValueError:
        raise MienError(f"{rule}, not {text!r}") from None
    return x, y


def parse_size(text: str) -> tuple[int, int]:
    """Width and height from `1280x720`; one number is a square."""
    given = re.fullmatch(r"\s*([0-9]{1,9})\s*(?:[xX*,\u00d7]\s*([0-9]{1,9})\s*)?", text)
    if not given:
        raise MienError(f"a size is a width and a height, such as 1280x720, not {text!r}")
    width, height = int(given[1]), int(given[2] or given[1])
    if width not in _SIDES or height not in _SIDES:
        raise MienError(
            f"the size {text} is out of range: each side is from {_SIDES[0]} to {_SIDES[-1]} pixels"
        )
    return width, height
