"""Makes Matplotlib figures in Mien's style, and saves them to files."""

import io
import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mien.errors import file_error
from mien.files import PathLike, replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

log = logging.getLogger(__name__)

CHART_SUFFIXES = (".png", ".svg", ".pdf")
_STYLE: Any = {
    "text.parse_math": False,  # users' names stay text: a dollar sign is no formula
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "svg.hashsalt": "mien",
}
_UNDATED: Any = {".svg": {"Date": None, "Creator": None}, ".pdf": {"CreationDate": None}}


def check_chart_name(path: PathLike) -> None:
    if Path(path).suffix.lower() not in CHART_SUFFIXES:
        raise file_error(path, f"a chart's name must end in one of {', '.join(CHART_SUFFIXES)}")


@contextmanager
def chart_style(**more: Any) -> Iterator[None]:
    """Apply Mien's style while figures are made and saved. `more` holds further Matplotlib settings."""
    from matplotlib import rc_context

    settings: Any = {**_STYLE, **more}
    with rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


def save_chart(path: PathLike, figure: "Figure") -> None:
    """Save a figure with no date in the file, so that the same figure always gives the same bytes."""
    suffix = Path(path).suffix.lower()
    drawn = io.BytesIO()  # Matplotlib's PDF writer does not survive a failed write
    figure.savefig(drawn, format=suffix.lstrip("."), metadata=_UNDATED.get(suffix))
    with replacing(path) as scratch:
        scratch.write_bytes(drawn.getvalue())


@contextmanager
def chart(path: PathLike, inches: tuple[float, float]) -> Iterator["Figure"]:
    """A figure that is saved when the block ends, with a font for any script that its text is in."""
    from matplotlib.figure import Figure

    check_chart_name(path)
    with chart_style():
        figure = Figure(inches, 120, layout="constrained")
        yield figure
        _add_fonts(path, figure)
        save_chart(path, figure)


def _add_fonts(path: PathLike, figure: "Figure") -> None:
    """Let the figure's text fall back on the system's fonts, for the letters that its own lacks."""
    from matplotlib import font_manager, rcParams
    from matplotlib.text import Text

    texts = figure.findobj(Text)
    own = font_manager.get_font(font_manager.findfont(font_manager.FontProperties()))
    letters = {letter for text in texts for letter in text.get_text() if letter.isprintable()}
    missing = {letter for letter in letters if not own.get_char_index(ord(letter))}
    if not missing:
        return
    families = list(rcParams["font.family"])
    for file, family, covered in _fonts_with(missing):
        if covered & missing:
            font_manager.fontManager.addfont(file)  # its cached list lacks fonts that were installed later
            families.append(family)
            missing -= covered
    rcParams["font.family"] = families
    for text in texts:
        text.set_fontfamily(families)
    if missing:
        log.warning(
            "%s: no installed font has %s, so boxes stand for them", path, "".join(sorted(missing))[:20]
        )


def _fonts_with(letters: set[str]) -> list[tuple[str, str, set[str]]]:
    """The file, family and covered letters of each installed font that has some of these letters.

    Fonts that cover the most come first, and upright ones win a tie.
    """
    from matplotlib import font_manager
    from matplotlib.ft2font import FT2Font

    found = []
    for file in font_manager.findSystemFonts():
        try:
            font = FT2Font(file)
            entry = font_manager.ttfFontProperty(font)  # it refuses bitmap fonts, such as colour emoji
        except (OSError, RuntimeError, ValueError):
            continue
        covered = {letter for letter in letters if font.get_char_index(ord(letter))}
        if covered and "lastresort" not in entry.name.lower().replace(" ", ""):  # it draws only boxes
            found.append(
                ((-len(covered), entry.style != "normal", entry.weight != 400, file), entry.name, covered)
            )
    return [(rank[-1], family, covered) for rank, family, covered in sorted(found, key=lambda each: each[0])]
