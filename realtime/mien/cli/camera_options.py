"""Options for the live source, which `mien live`, `mien train` and `mien doctor` share."""

from typing import Annotated

import typer

from mien.cli.take_options import check_rate, check_rotate

CameraSizeOption = Annotated[
    str | None,
    typer.Option("--camera-size", metavar="WxH", help="The size to ask of the camera.  [default: 640x480]"),
]
CameraRateOption = Annotated[
    float | None,
    typer.Option(
        "--camera-fps", metavar="RATE", callback=check_rate, help="The rate to ask of it.  [default: 30]"
    ),
]
CameraRotateOption = Annotated[
    int | None,
    typer.Option(
        "--rotate",
        metavar="90|180|270",
        callback=check_rotate,
        help="Turn the picture clockwise first. `mien live` remembers it for a camera; 0 undoes it.",
    ),
]
