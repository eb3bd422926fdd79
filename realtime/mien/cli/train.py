from pathlib import Path
from typing import Annotated

import typer

from mien.cli.camera_options import CameraRateOption, CameraSizeOption
from mien.cli.take_options import FaceOption
from mien.cli.view_options import parse_size
from mien.errors import MienError
from mien.files import check_not_input, check_writable


def command(
    source: Annotated[
        str | None,
        typer.Argument(
            metavar="SOURCE",
            help="A camera's number or name, or a stream's URL; with --labels, a video or a folder of "
            "pictures. The default is the first camera.",
        ),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="The profile. The default is the one that `mien live` uses.",
        ),
    ] = None,
    labels: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Rows of start,end,expression, in seconds.")
    ] = None,
    expression: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Add an expression of your own to the guide. Repeatable."),
    ] = None,
    forget: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Drop the profile's earlier takes of this. Repeatable."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an existing profile; otherwise it is added to.")
    ] = False,
    face: FaceOption = 0,
    camera_size: CameraSizeOption = None,
    camera_fps: CameraRateOption = None,
) -> None:
    """Teach Mien your face: guided in a window, or from a video and its labels.

    The profile holds small grey pictures of your face.
    """
    from mien.media.pictures import write_image
    from mien.offline.training import Trainer, TrainingResult, train_from_labels
    from mien.tracking.personal.profile import Profile, default_profile_path

    if labels and (source is None or expression):
        raise MienError(
            "--labels goes with a video, and without --expression: mien train VIDEO --labels FILE"
        )
    path = output or default_profile_path()
    picture = path.with_name(f"{path.stem}-templates.png")
    for target in (path, picture):
        check_not_input(target, source, labels)
        check_writable(target)
    try:
        existing = Profile.load(path) if path.exists() and path.stat().st_size and not overwrite else None
    except MienError as error:
        raise MienError(f"{str(error).rstrip('.')}. It is left as it is; --overwrite replaces it.") from error
    trainer = Trainer(existing, face=face)
    for name in forget or ():
        if not trainer.forget(name):
            raise MienError(f"{path}: holds no take of {name} to forget")
    result: TrainingResult | None
    if labels and source:
        result = train_from_labels(source, labels, trainer)
    else:
        from mien.app.training.command import guided_training

        size = parse_size(camera_size) if camera_size else None
        result = guided_training(
            source, trainer, expression or (), camera_size=size, camera_fps=camera_fps, face=face
        )
    if result is None:
        print("The training was cancelled. Nothing was saved.")
        return
    result.profile.save(path)
    write_image(picture, result.picture)
    print(result.summary())
    print(f"{'Added to' if existing else 'Wrote'} {path}\nWrote {picture}")
