"""What `mien live` remembers between runs: settings.json in the user's folder."""

import json
import logging
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from mien.errors import MienError, did_you_mean, file_error
from mien.face.channels import channel_named
from mien.files import MEGABYTE, write_text
from mien.render.look import BACKGROUND, Look, parse_background, parse_colour
from mien.resources import user_folder
from mien.textfile import name_key, read_text
from mien.tracking.settings import TrackerSettings

log = logging.getLogger(__name__)

VERSION = 1
TUNING = frozenset({"smoothing", "prediction", "gains"})
"""The settings that go to the tracker."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    smoothing: float = TrackerSettings.smoothing
    prediction: float = TrackerSettings.prediction
    gains: Mapping[str, float] = field(default_factory=dict)
    skin: str = Look.skin
    eyes: str = Look.eyes
    hair: str = Look.hair
    background: str = BACKGROUND
    mirror: bool = False
    show_camera: bool = True
    show_wireframe: bool = True

    def __post_init__(self) -> None:
        for names, kind, wording in (
            (("gains",), Mapping, "a table of channels and numbers"),
            (("skin", "eyes", "hair", "background"), str, "a colour"),
            (("mirror", "show_camera", "show_wireframe"), bool, "true or false"),
        ):
            for name in names:
                if not isinstance(getattr(self, name), kind):
                    raise MienError(f"{name} must be {wording}")
        for name, value in (
            ("smoothing", self.smoothing),
            ("prediction", self.prediction),
            *self.gains.items(),
        ):
            if type(value) not in (int, float) or abs(value) > 1e9:
                raise MienError(f"{name} must be a number, not {value!r:.40}")
        self.for_tracker()
        object.__setattr__(self, "gains", {name: gain for name, gain in self.gains.items() if gain != 1})
        for name in ("skin", "eyes", "hair", "background"):
            if (colour := getattr(self, name)) != getattr(Settings, name):  # parsing loads Pillow
                (parse_background if name == "background" else parse_colour)(colour)

    @cached_property
    def look(self) -> Look:
        return Look(self.skin, self.eyes, self.hair)

    def for_tracker(self) -> TrackerSettings:
        return TrackerSettings(smoothing=self.smoothing, gains=self.gains, prediction=self.prediction)

    def changes(self) -> dict[str, Any]:
        """What differs from the defaults."""
        defaults = asdict(Settings())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}


def parse_gains(texts: Iterable[str], channels: Iterable[str]) -> dict[str, float]:
    """From `jawOpen=1.5`. A name without its side, such as `mouthSmile`, means both sides."""
    known = {name_key(name): name for name in channels}
    gains: dict[str, float] = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        try:
            gain = float(number.replace(",", "."))
        except ValueError:
            name = ""
        if not name:
            raise MienError(f"--gain takes a channel and a number, such as jawOpen=1.5, not {text!r}")
        key = name_key(channel_named(name) or name)
        keys = [key] if key in known else [key + side for side in ("left", "right") if key + side in known]
        if not keys:
            raise MienError(f"--gain: there is no channel {name!r}.{did_you_mean(name, known.values())}")
        gains.update({known[key]: gain for key in keys})
    return gains


def settings_path() -> Path:
    return user_folder() / "settings.json"


def read_settings(path: Path) -> Settings:
    """The defaults where there is no file."""
    if not path.exists():
        return Settings()
    advice = "Mend it, or start afresh with `mien live --reset-settings`."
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
        raise file_error(path, f"{cause}. Upgrade, or start afresh with `mien live --reset-settings`.")
    known = asdict(Settings())
    for name in stored.keys() - known.keys():
        log.warning("%s: there is no setting %r.%s", path, name, did_you_mean(name, known))
    try:
        return Settings(**{name: value for name, value in stored.items() if name in known})
    except MienError as error:
        raise file_error(path, f"{str(error).rstrip('.')}. {advice}") from error


class SettingsStore:
    """The settings in force, and among them those to be remembered in `path`, if there is one."""

    def __init__(self, path: Path | None, *, reset: bool = False) -> None:
        self.path = path
        self._saved = read_settings(path) if path and not reset else None
        self.current = self._remembered = self._saved or Settings()

    def change(self, **changes: Any) -> None:
        self.override(**changes)
        self._remembered = replace(self._remembered, **changes)

    def override(self, **changes: Any) -> None:
        """Change for this run only."""
        self.current = replace(self.current, **changes)

    def save(self) -> None:
        """Write the file if anything changed. A folder that cannot be written must not end a live show."""
        if self.path and self._remembered != self._saved:
            self._saved = self._remembered
            stored = {"version": VERSION, **self._saved.changes()}
            try:
                write_text(self.path, json.dumps(stored, indent=2, ensure_ascii=False) + "\n")
            except MienError as error:
                log.warning("%s; the settings will not be remembered", error)
