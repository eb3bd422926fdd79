"""Options that several commands share, so that they read the same everywhere."""

from pathlib import Path
from typing import Annotated

import typer

ProfileOption = Annotated[
    Path | None, typer.Option("--profile", metavar="FILE", help="A profile made by `mien train`.")
]
AvatarOption = Annotated[
    Path | None,
    typer.Option("--avatar", metavar="FILE", help="A glTF, GLB or VRM model, or a portrait photo."),
]
SeedOption = Annotated[int, typer.Option("--seed", min=0, help="The same seed gives the same result.")]
