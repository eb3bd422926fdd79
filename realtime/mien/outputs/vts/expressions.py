"""Switches the model's expressions and hotkeys by the names of the channels beyond the 52."""

from collections.abc import Mapping
from typing import Any

from mien.face.channels import CHANNEL_INDEX
from mien.gltf.presets import preset_named
from mien.outputs.status import Reporter
from mien.outputs.vts.api import Api, ApiError
from mien.textfile import name_key

_ON, _OFF = 0.6, 0.4  # weights: the gap keeps a wavering taught expression from flickering
_TOGGLES = ("ToggleItemScene", "ScreenColorOverlay")  # kinds of hotkey that a second press undoes


class Expressions:
    def __init__(self, reporter: Reporter) -> None:
        self._reporter = reporter
        self._wanted: set[str] = set()
        self._started: set[str] = set()  # since the last `switch`, even if they have ended again
        self._shown: set[str] = set()  # as VTube Studio was last told

    def follow(self, channels: Mapping[str, float]) -> None:
        wanted = {
            name
            for name, weight in channels.items()
            if name not in CHANNEL_INDEX and weight >= (_OFF if name in self._wanted else _ON)
        }
        self._started |= wanted - self._wanted
        self._wanted = wanted

    def forget_the_past(self) -> None:
        """Drop the expressions that came and went while there was no connection, so that none plays now."""
        self._started.clear()

    async def restore(self, api: Api) -> None:
        """Switch the shown expressions on again, since VTube Studio may have restarted.

        Hotkeys are left out: setting an expression twice is harmless, but pressing a hotkey twice is not.
        """
        for name in sorted(self._shown & self._wanted):
            await self._set(api, name, True, hotkeys=False)

    async def switch(self, api: Api) -> None:
        started, self._started = self._started, set()
        for name in sorted(self._shown - self._wanted):
            await self._set(api, name, False)
            self._shown.remove(name)
        for name in sorted((self._wanted | started) - self._shown):
            await self._set(api, name, True)
            self._shown.add(name)

    async def _set(self, api: Api, name: str, on: bool, *, hotkeys: bool = True) -> None:
        """Switch the expression or hotkey of this name.

        The lists are fetched each time, since the user may have loaded another model.
        """
        try:
            found = _named(name, (await api.ask("ExpressionState", details=False)).get("expressions"))
            found = found or _named(name, (await api.ask("HotkeysInCurrentModel")).get("availableHotkeys"))
            if found is None:
                self._reporter.warn_once(f"The model has no expression or hotkey called {name!r}.")
            elif str(found.get("file")).endswith(".exp3.json"):
                await api.ask("ExpressionActivation", expressionFile=found["file"], active=on)
            elif hotkeys and (on or found.get("type") in _TOGGLES):
                await api.ask("HotkeyTrigger", hotkeyID=found["hotkeyID"])
        except ApiError as error:
            if error.ends_session:
                raise
            self._reporter.warn_once(f"VTube Studio did not switch {name!r}: {error}")


def _named(name: str, entries: list[dict[str, Any]] | None) -> dict[str, Any] | None:
    """Find an entry by its exact name, then by any spelling, then by its other VRM name (Joy for happy)."""
    for key in (str, name_key, preset_named):
        for entry in entries or ():
            if key(name) and key(name) == key(entry.get("name") or ""):
                return entry
    return None
