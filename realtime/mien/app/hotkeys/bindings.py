"""Registers the hotkeys with the system, and turns their presses into actions. Main thread only."""

import logging
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Protocol

from mien.app.runtime.chords import Chord, parse_chord
from mien.app.runtime.display import is_wayland
from mien.errors import MienError

log = logging.getLogger(__name__)

_WAYLAND = "Wayland does not let Mien register hotkeys, so they work only while Mien's window has the focus."
_XWAYLAND = (
    "On Wayland, hotkeys work only while a program that runs through X11 has the focus, as most games do."
)


class SystemKeys(Protocol):
    def register(self, chords: Sequence[Chord]) -> set[Chord]:
        """Register these chords in place of all earlier ones, and return those that the system granted."""

    def pressed(self) -> list[Chord]:
        """The chords pressed since the last call."""

    def close(self) -> None: ...


class Hotkeys:
    def __init__(self) -> None:
        self.limit = _WAYLAND if is_wayland() else _XWAYLAND * bool(os.environ.get("WAYLAND_DISPLAY"))
        """A message on how this desktop limits hotkeys; empty if it does not."""
        self.refused: set[str] = set()
        """The actions whose keys the system did not grant."""
        self._system: SystemKeys | None = None
        self._bound: Mapping[str, str] = {}
        self._actions: dict[Chord, str] = {}

    def bind(self, bindings: Mapping[str, str]) -> None:
        """Register a chord for each action. Does nothing if `bindings` is the same as in the last call."""
        if bindings == self._bound:
            return
        self._bound = bindings
        self._actions = {parse_chord(text): action for action, text in bindings.items()}
        try:
            self._system = self._system or (None if is_wayland() else _system_keys())
        except (MienError, OSError) as error:
            self.limit = f"Hotkeys work only while Mien's window has the focus: {error}"
        granted = self._system.register(list(self._actions)) if self._system else self._actions.keys()
        self.refused = {action for chord, action in self._actions.items() if chord not in granted}
        if bindings and not self._system:
            log.warning("%s", self.limit)
        if self.refused:
            keys = ", ".join(bindings[action] for action in sorted(self.refused))
            log.warning(
                "The system refused the hotkey %s. Another program may hold it; choose another.", keys
            )

    def pressed(self, in_window: Sequence[str] = ()) -> list[str]:
        """The actions whose hotkeys were pressed since the last call.

        `in_window` holds the chords pressed in Mien's window. They count only on a desktop where hotkeys
        cannot be registered.
        """
        if self._system:
            return [self._actions[chord] for chord in self._system.pressed() if chord in self._actions]
        return [action for chord, action in self._actions.items() if str(chord) in in_window]

    def close(self) -> None:
        if self._system:
            self._system.close()


def _system_keys() -> SystemKeys:
    if sys.platform == "win32":
        from mien.app.hotkeys.windows import WindowsKeys

        return WindowsKeys()
    if sys.platform == "darwin":
        from mien.app.hotkeys.macos import MacKeys

        return MacKeys()
    from mien.app.hotkeys.x11 import X11Keys

    return X11Keys()
