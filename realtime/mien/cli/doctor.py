import shutil
import textwrap

import typer

from mien.cli.camera_options import CameraRateOption, CameraSizeOption
from mien.cli.view_options import parse_size

_COLOURS = {"ok": "green", "note": "yellow", "fault": "red"}
_INDENT = 23


def command(camera_size: CameraSizeOption = None, camera_fps: CameraRateOption = None) -> None:
    """Check the cameras and their real rates, OpenGL, video and tracking, and say how to mend each fault.

    A note is a limit of this machine. Only a fault makes the exit status 1.
    """
    from mien.app.doctor import examine

    faults = 0
    width = max(40, shutil.get_terminal_size((200, 24)).columns - _INDENT - 1)
    for finding in examine(parse_size(camera_size) if camera_size else None, camera_fps):
        lines = textwrap.wrap(finding.text, width, break_long_words=False, break_on_hyphens=False)
        typer.secho(f"{finding.level:<7}", fg=_COLOURS[finding.level], nl=False)
        typer.echo(f"{finding.topic:<{_INDENT - 7}}" + f"\n{'':{_INDENT}}".join(lines))
        faults += finding.level == "fault"
    typer.echo(f"{faults} fault{'s' * (faults != 1)}." if faults else "No faults.")
    raise typer.Exit(1 if faults else 0)
