"""What `mien live` remembers between runs: settings.json in the user's folder."""

import json
import logging
import threading
from dataclasses import replace
from pathlib import Path
from typing import Any

from mien.app.runtime.preferences import NAMES, LiveSettings, from_stored
from mien.errors import MienError, did_you_mean, file_error
from mien.files import MEGABYTE, write_text
from mien.resources import user_folder
from mien.textfile import read_text

log = logging.getLogger(__name__)

# Earlier versions have fewer settings, with the same meanings, so their files are read as they are.
VERSION = 3
RESET = "mien live --reset-settings"


def settings_path() -> Path:
    return user_folder() / "settings.json"


def read_settings(path: Path) -> LiveSettings:
    """Read the settings file, or return the defaults if there is none."""
    if not path.exists():
        return LiveSettings()
    advice = f"Mend it, or start afresh with `{RESET}`."
    try:
        stored = json.loads(read_text(path, MEGABYTE))
    except MienError as error:
        raise MienError(f"{error}. {advice}") from error
    except (ValueError, RecursionError) as error:
        raise file_error(path, f"is not valid JSON. {advice}", getattr(error, "lineno", None)) from error
    if not isinstance(stored, dict) or type(version := stored.pop("version", None)) is not int:
        raise file_error(path, f'is not a settings file, as it lacks "version": {VERSION}. {advice}')
    if version > VERSION:
        cause = f"a newer Mien wrote it (version {version}; this one reads {VERSION})"
        raise file_error(path, f"{cause}. Upgrade, or start afresh with `{RESET}`.")
    for name in stored.keys() - set(NAMES):
        log.warning("%s: there is no setting %r.%s", path, name, did_you_mean(name, NAMES))
    try:
        return from_stored({name: value for name, value in stored.items() if name in NAMES})
    except MienError as error:
        raise file_error(path, f"{str(error).rstrip('.')}. {advice}") from error


def _after_reset(path: Path) -> LiveSettings:
    """The default settings, except that a hidden camera stays hidden.

    If the file is damaged, the camera is hidden too, since the file may have said so.
    """
    try:
        return LiveSettings(show_camera=read_settings(path).show_camera)
    except MienError:
        return LiveSettings(show_camera=False)


class SettingsStore:
    """Holds the settings in force, and the part of them that is saved to `path`, if there is a path."""

    def __init__(self, path: Path | None, *, reset: bool = False) -> None:
        self.path = path
        self._changing = threading.RLock()  # the tracker and the source load on other threads
        self._saved = read_settings(path) if path and not reset else None
        self.current = self._remembered = self._saved or (_after_reset(path) if path else LiveSettings())

    def change(self, **changes: Any) -> None:
        with self._changing:
            self.override(**changes)
            self._remembered = replace(self._remembered, **changes)

    def change_entry(self, table: str, key: str, value: Any) -> None:
        """Change and remember one entry of a mapping. Entries overridden for this run are not remembered."""
        with self._changing:
            in_force = {**getattr(self.current, table), key: value}
            self.change(**{table: {**getattr(self._remembered, table), key: value}})
            self.override(**{table: in_force})

    def override(self, **changes: Any) -> None:
        """Change for this run only."""
        with self._changing:
            self.current = replace(self.current, **changes)

    def save(self) -> None:
        """Write the file if anything changed. A failure is only a warning, so it cannot end a live show."""
        if self.path and self._remembered != self._saved:
            self._saved = self._remembered
            stored = {"version": VERSION, **self._saved.changes()}
            text = json.dumps(stored, indent=2)  # escaped, as a path need not be Unicode
            try:
                write_text(self.path, text + "\n")
            except MienError as error:
                log.warning("%s; the settings will not be remembered", error)
