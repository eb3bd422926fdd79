"""A Matplotlib figure that ends up in a file."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mien.errors import file_error
from mien.files import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CHART_SUFFIXES = (".png", ".svg", ".pdf")


def check_chart_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in CHART_SUFFIXES:
        raise file_error(path, f"a chart's name must end in one of {', '.join(CHART_SUFFIXES)}")


@contextmanager
def chart(path: PathLike, inches: tuple[float, float]) -> Iterator["Figure"]:
    """Users' names stay text in it: a dollar sign is no formula, and a missing letter is no fault."""
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    check_chart_name(path)
    style: Any = {
        "text.parse_math": False,
        "font.size": 9,
        "axes.spines.top": False,
        "axes.spines.right": False,
    }
    with rc_context(style), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        figure = Figure(inches, 120, layout="constrained")
        yield figure
        with replacing(path) as scratch:
            figure.savefig(scratch, format=scratch.suffix.lower().lstrip("."))
