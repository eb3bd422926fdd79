"""Options for how the avatar is shown, which `mien live` and `mien render` share."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.errors import MienError

if TYPE_CHECKING:
    from mien.render import Look

_SIDES = range(16, 8193)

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
MusclesOption = Annotated[bool, typer.Option("--muscles", help="Show the built-in head's muscles.")]
ShapeMapOption = Annotated[
    Path | None,
    typer.Option("--shape-map", metavar="FILE", help="Which of the avatar's shapes each channel moves."),
]


def chosen_look(skin: str | None, eyes: str | None, hair: str | None) -> "Look":
    from mien.render import Look

    return Look(skin or Look.skin, eyes or Look.eyes, hair or Look.hair)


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
