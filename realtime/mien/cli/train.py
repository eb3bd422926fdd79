from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mien.cli.camera_options import CameraRateOption, CameraRotateOption, CameraSizeOption
from mien.cli.take_options import FaceOption
from mien.cli.view_options import parse_size
from mien.errors import MienError
from mien.files import check_not_input, check_writable

if TYPE_CHECKING:
    from mien.offline.training import TrainingResult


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
    keep_weak: Annotated[
        bool, typer.Option("--keep-weak", help="With --labels, learn the takes that score badly too.")
    ] = False,
    undo: Annotated[
        bool, typer.Option("--undo", help="Put the profile back as it was before the last training.")
    ] = False,
    face: FaceOption = 0,
    rotate: CameraRotateOption = None,
    camera_size: CameraSizeOption = None,
    camera_fps: CameraRateOption = None,
) -> None:
    """Teach Mien your face: guided in a window, or from a video and its labels.

    The profile holds small grey pictures of your face.
    """
    from mien.app.runtime.profiles import chosen_profile_path
    from mien.media.pictures import write_image
    from mien.offline.training import Trainer, TrainingResult, train_from_labels
    from mien.offline.training.history import previous_path, save_with_undo, templates_path
    from mien.tracking.personal.profile import Profile

    if labels and (source is None or expression):
        raise MienError(
            "--labels goes with a video, and without --expression: mien train VIDEO --labels FILE"
        )
    if keep_weak and not labels:
        raise MienError("--keep-weak goes with --labels. The window asks about each weak take.")
    path = output or chosen_profile_path()
    if undo:
        if source or expression or forget or overwrite:
            raise MienError("--undo goes with -o alone: mien train --undo [-o FILE]")
        _undo(path)
        return
    picture = templates_path(path)
    for target in (path, picture, previous_path(path)):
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

    def save(result: TrainingResult) -> None:
        save_with_undo(result.profile, path)
        write_image(picture, result.picture)

    result: TrainingResult | None
    if labels and source:
        result = train_from_labels(source, labels, trainer, leave_out_weak=not keep_weak, rotate=rotate or 0)
        _report(result, labels)
        save(result)
    else:
        from mien.app.training.command import guided_training

        size = parse_size(camera_size) if camera_size else None
        result = guided_training(
            source,
            trainer,
            save,
            expression or (),
            camera_size=size,
            camera_fps=camera_fps,
            face=face,
            rotate=rotate,
        )
        if result is None:
            print("The training was cancelled. Nothing was saved.")
            return
        print(result.summary())
    print(f"{'Added to' if existing else 'Wrote'} {path}\nWrote {picture}")
    print(f"If it tracks worse: mien train --undo{' -o ' + str(output) if output else ''}")


def _undo(path: Path) -> None:
    from mien.offline.training.history import undo_training

    done = "Restored" if undo_training(path) else "There was no profile before. Removed"
    print(f"{done} {path}\nA second --undo brings the training back.")


def _report(result: "TrainingResult", labels: Path) -> None:
    """Print the result, and raise if it is too weak to save."""
    print(result.summary(), flush=True)
    if not result.sound:
        raise MienError(
            f"{labels}: too weak to learn from: {', '.join(result.weak)}. "
            "Nothing was saved; --keep-weak saves it all the same."
        )
    if result.left_out:
        print("The takes that were left out would make tracking worse. --keep-weak learns them too.")
    print("Saving...", flush=True)
