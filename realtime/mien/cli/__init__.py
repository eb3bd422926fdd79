"""The command line. Each command is a thin module that imports its heavy work only when it runs."""

import logging
import os
import sys
from importlib import import_module
from typing import Annotated

import typer

import mien
from mien.errors import MienError
from mien.progress import show_progress

_COMMANDS = (
    "demo", "live", "track", "train", "render", "export",
    "fit", "stats", "summary", "mapping", "clone", "emotion", "doctor",
)  # fmt: skip
_INTERRUPTED = 130


def _print_version(asked: bool) -> None:
    if asked:
        print(f"mien {mien.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Track a face from a webcam or a video, drive avatars with it, and analyse expressions."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in _COMMANDS:
        module = import_module(f"mien.cli.{name}")
        command = module.command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name, cls=getattr(module, "Command", None))(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    # Mien's matrices are small: BLAS threads would only spin.
    for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"):
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    log = logging.getLogger("mien")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("mien: warning: %(message)s"))
    log.addHandler(handler)
    show_progress()
    try:
        build_app()(arguments, prog_name="mien")
    except MienError as error:
        _fail(str(error))
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    finally:
        show_progress(False)
        log.removeHandler(handler)


def _fail(message: str) -> None:
    print(f"mien: {message}", file=sys.stderr)
    sys.exit(1)
