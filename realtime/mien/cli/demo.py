import itertools
import math
from pathlib import Path
from typing import Annotated

import typer

from mien.cli.take_options import check_rate
from mien.cli.view_options import SizeOption, parse_size
from mien.errors import MienError

_LONGEST = 3600


def command(
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", metavar="FILE", help="Write a video, a GIF or a picture; open no window."
        ),
    ] = None,
    size: SizeOption = None,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="N", help="Stop after this long. The performance repeats every 14 s."),
    ] = None,
    fps: Annotated[
        float | None, typer.Option(metavar="RATE", callback=check_rate, help="The rate of the file.")
    ] = None,
    loop: Annotated[bool, typer.Option("--loop", help="Perform until the window is closed.")] = False,
) -> None:
    """See the whole live path at work, with no camera.

    The built-in head performs, the tracker follows its pictures, and a second head mimics it: in a window,
    or in a video where there is no display.
    """
    from mien.app.runtime.signals import StopRequest

    if seconds is not None and not 0 < seconds <= _LONGEST:
        raise MienError(f"--seconds must be above 0 and at most {_LONGEST}.")
    if loop and output:
        raise MienError("--loop is for the window. For a longer file, give --seconds.")
    pixels = parse_size(size) if size else None
    with StopRequest() as stop:
        from mien.app.demo.command import DURATION, write_demo
        from mien.app.runtime.display import display_fault

        if output is None and not (fault := display_fault()):
            from mien.app.live.demo import show_demo

            show_demo(stop, seconds=seconds or (math.inf if loop else DURATION), size=pixels)
            return
        if output is None:
            names = (Path(f"mien-demo{f'-{n}' * (n > 1)}.mp4") for n in itertools.count(1))
            output = next(name for name in names if not name.exists()).resolve()
            print(f"Making a video, as {fault}.", flush=True)
        write_demo(output, stop, seconds=seconds, size=pixels, fps=fps)
    print(f"Wrote {output}")
