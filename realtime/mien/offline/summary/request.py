"""All that the user asks of one run of `mien summary`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from mien.offline.bulk.job import Options
from mien.offline.study.layout import Layout
from mien.offline.summary.epochs import EventWindow
from mien.offline.summary.events import EventColumns


@dataclass(frozen=True, kw_only=True)
class Request:
    inputs: Sequence[Path]
    output: Path
    table: Path | None = None
    layout: Layout | None = None
    events: Path | None = None
    event_columns: EventColumns = field(default_factory=EventColumns)
    window: EventWindow = field(default_factory=EventWindow)
    codes: Path | None = None
    compare: Sequence[str] | None = None
    planned: Sequence[str] = ()
    """The measures to test. If empty, the usual ones are tested."""
    without_speech: bool = False
    options: Options = field(default_factory=Options)
    """The tracking options, for the recordings that are not tracked yet."""
    review: bool = True
    video: bool = False
    overwrite: bool = False
    processes: int | None = None
    """How many processes to use. If None, the amount of work decides."""
    scheduler: str | None = None
    command: str = ""
    """The command line, for the report to quote."""
