"""Options that `mien track`, `mien export` and `mien render` share."""

from typing import Annotated

import typer

_RATES = (0.1, 1000)


def check_rate(fps: float | None) -> float | None:
    if fps is not None and not _RATES[0] <= fps <= _RATES[1]:
        raise typer.BadParameter(f"a rate is from {_RATES[0]} to {_RATES[1]} frames a second")
    return fps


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
