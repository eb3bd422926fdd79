"""mien clone"""

from pathlib import Path
from typing import Annotated

import typer

from mien.cli.options import ProfileOption
from mien.cli.take_options import (
    EndOption,
    FaceOption,
    Quality,
    QualityOption,
    RateOption,
    ReplaceVideoOption,
    RestOption,
    RotateOption,
    SmoothOption,
    SoundOption,
    StartOption,
    TakeOption,
    VoiceOption,
    check_not_footage,
    open_take,
)
from mien.cli.view_options import BackgroundOption, SizeOption, parse_size


def command(
    source: Annotated[
        Path, typer.Argument(metavar="SOURCE", help="A video, a photo, a session, a CSV take or a FAP file.")
    ],
    onto: Annotated[
        Path, typer.Option("--onto", metavar="PHOTO", help="A portrait that you have the right to use.")
    ],
    output: Annotated[
        Path,
        typer.Option("-o", "--output", metavar="OUT", help="An .mp4, .mov, .webm or .gif, or a .png."),
    ],
    size: SizeOption = None,
    background: BackgroundOption = None,
    fps: RateOption = None,
    at: Annotated[
        float | None,
        typer.Option("--at", metavar="SECONDS", help="One picture's moment; else the most expressive."),
    ] = None,
    intensity: Annotated[
        float, typer.Option("--intensity", metavar="X", help="Scale the expression, from 0 to 3.")
    ] = 1.0,
    head_motion: Annotated[
        bool, typer.Option("--head-motion/--no-head-motion", help="Turn the head with the source's.")
    ] = True,
    keep_expression: Annotated[
        bool, typer.Option("--keep-expression", help="Take the photo's own smile for its resting face.")
    ] = False,
    crop: Annotated[
        bool, typer.Option("--crop/--no-crop", help="Cut a wide photo to the head and shoulders.")
    ] = True,
    sound: SoundOption = True,
    onto_face: Annotated[
        int,
        typer.Option("--onto-face", min=0, metavar="N", help="Which face of the photo: 0 is the largest."),
    ] = 0,
    take: TakeOption = None,
    smooth: SmoothOption = False,
    profile: ProfileOption = None,
    face: FaceOption = 0,
    rotate: RotateOption = 0,
    rest: RestOption = None,
    quality: QualityOption = Quality.FULL,
    overwrite: ReplaceVideoOption = False,
    start: StartOption = None,
    end: EndOption = None,
    voice: VoiceOption = False,
) -> None:
    """Put one person's expression on another's photo."""
    from mien.files import check_not_input, check_writable
    from mien.offline.cloning import clone, read_portrait

    check_not_input(output, source, rest, onto, profile)
    check_writable(output)
    stream = open_take(
        source,
        profile=profile,
        face=face,
        take=take,
        smooth=smooth,
        rotate=rotate,
        rest=rest,
        quality=quality,
        voice=voice,
        span=(start, end),
        sound=sound,
    )
    if not overwrite:
        check_not_footage(output, source, stream)
    count = clone(
        stream,
        read_portrait(onto, crop=crop, face=onto_face),
        output,
        size=parse_size(size) if size else None,
        fps=fps,
        at=at,
        intensity=intensity,
        head_motion=head_motion,
        keep_expression=keep_expression,
        sound=True,
        background=background or "black",
    )
    print(f"Wrote {output}" + f" ({count} frames)" * (count > 1))
