"""Options for reading and tracking a take, which most commands share."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.errors import file_error

if TYPE_CHECKING:
    from mien.sessions import StateStream

_RATES = (0.1, 1000)


class Quality(StrEnum):
    LIGHT = "light"
    BALANCED = "balanced"
    BEST = "best"
    FULL = "full"


def check_rate(fps: float | None) -> float | None:
    if fps is not None and not _RATES[0] <= fps <= _RATES[1]:
        raise typer.BadParameter(f"a rate is from {_RATES[0]} to {_RATES[1]} frames a second")
    return fps


def check_rotate(degrees: int | None) -> int | None:
    if degrees not in (None, 0, 90, 180, 270):
        raise typer.BadParameter("choose 90, 180 or 270 degrees, or 0 for none")
    return degrees


InputArgument = Annotated[
    Path,
    typer.Argument(
        metavar="INPUT", help="A session, CSV, FAP or landmark file; a video or pictures to track."
    ),
]
FaceOption = Annotated[
    int,
    typer.Option("--face", min=0, metavar="N", help="Which face to follow: 0 is the largest, 1 the next."),
]
RotateOption = Annotated[
    int,
    typer.Option(
        "--rotate",
        metavar="90|180|270",
        callback=check_rotate,
        show_default=False,
        help="Turn the picture clockwise first.",
    ),
]
RestOption = Annotated[
    str | None,
    typer.Option(
        "--rest",
        metavar="SECONDS|FILE|auto",
        help="A moment, photo or video of the person at rest. The default, auto, finds it in the video.",
    ),
]
QualityOption = Annotated[
    Quality,
    typer.Option(
        "--quality", case_sensitive=False, help="full runs the network on every frame; the others save CPU."
    ),
]
SmoothOption = Annotated[bool, typer.Option("--smooth", help="Smooth both ways in time (RTS), with no lag.")]
LandmarksOption = Annotated[
    bool, typer.Option("--landmarks", help="Add the head's position and the landmarks to Mien's CSV.")
]
OverwriteOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace a session or an ELAN file that exists.")
]
ReplaceVideoOption = Annotated[
    bool, typer.Option("--overwrite", help="Replace even the video that the take was made from.")
]
RateOption = Annotated[
    float | None, typer.Option("--fps", metavar="RATE", callback=check_rate, help="Resample to this rate.")
]
FolderRateOption = Annotated[
    float, typer.Option("--fps", metavar="RATE", callback=check_rate, help="The rate of picture folders.")
]
SchedulerOption = Annotated[
    str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
]
VoiceOption = Annotated[
    bool, typer.Option("--voice", help="Move a mouth that cannot be seen by the video's own sound.")
]
StartOption = Annotated[
    float | None, typer.Option("--start", metavar="SECONDS", help="Leave out what comes before this.")
]
EndOption = Annotated[
    float | None, typer.Option("--end", metavar="SECONDS", help="Leave out what comes after this.")
]
SoundOption = Annotated[bool, typer.Option("--sound/--no-sound", help="Keep the take's sound.")]
TakeOption = Annotated[
    str | None,
    typer.Option(
        "--take", metavar="NAME", help="Only this take of a session: its label, or its number from 1."
    ),
]


def open_take(
    source: Path,
    *,
    profile: Path | None,
    face: int,
    take: str | None,
    smooth: bool,
    rotate: int,
    rest: str | None,
    quality: Quality,
    voice: bool,
    span: tuple[float | None, float | None],
    sound: bool,
) -> "StateStream":
    from mien.sessions import open_states

    stream = open_states(
        source, profile=profile, face=face, rotate=rotate, rest=rest, quality=quality.value, voice=voice
    )
    if take is not None:
        stream = stream.take(take)
    if smooth:
        from mien.tracking.filtering.smoothing import smooth_states

        stream = stream.through(smooth_states)
    return (stream if sound else replace(stream, sound=None)).trimmed(*span)


def check_not_footage(output: Path, source: Path, stream: "StateStream") -> None:
    """Refuse to overwrite the camera's video of this take or of another, since it cannot be made again."""
    from mien.media.pictures import is_footage

    its_own = output.stem == source.stem or output.name == Path(stream.source).name
    if (its_own or output.with_suffix(".mien").exists()) and is_footage(output):
        raise file_error(output, "is a take's own video. Choose another name, or replace it with --overwrite")
