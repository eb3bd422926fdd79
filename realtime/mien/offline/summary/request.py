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
    """The measures to test; none for the usual ones."""
    without_speech: bool = False
    options: Options = field(default_factory=Options)
    """For what has to be tracked."""
    review: bool = True
    video: bool = False
    overwrite: bool = False
    processes: int | None = None
    """None chooses by the amount of work."""
    scheduler: str | None = None
    command: str = ""
    """As the report quotes it."""
