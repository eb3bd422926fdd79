"""Options that `mien track`, `mien export` and `mien render` share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from mien.sessions import StateStream

_RATES = (0.1, 1000)


def check_rate(fps: float | None) -> float | None:
    if fps is not None and not _RATES[0] <= fps <= _RATES[1]:
        raise typer.BadParameter(f"a rate is from {_RATES[0]} to {_RATES[1]} frames a second")
    return fps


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
SmoothOption = Annotated[bool, typer.Option("--smooth", help="Smooth both ways in time (RTS), with no lag.")]
LandmarksOption = Annotated[
    bool, typer.Option("--landmarks", help="Add the head's position and the landmarks to Mien's CSV.")
]
OverwriteOption = Annotated[bool, typer.Option("--overwrite", help="Replace a session that exists.")]
RateOption = Annotated[
    float | None, typer.Option("--fps", metavar="RATE", callback=check_rate, help="Resample to this rate.")
]
TakeOption = Annotated[
    str | None,
    typer.Option(
        "--take", metavar="NAME", help="Only this take of a session: its label, or its number from 1."
    ),
]


def open_take(
    source: Path, *, profile: Path | None, face: int, take: str | None, smooth: bool
) -> "StateStream":
    from mien.sessions import open_states

    stream = open_states(source, profile=profile, face=face)
    if take is not None:
        stream = stream.take(take)
    if smooth:
        from mien.tracking.smoothing import smooth_states

        stream = stream.through(smooth_states)
    return stream
