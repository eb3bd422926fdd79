"""Hotkeys by Windows's RegisterHotKey."""

import ctypes
import queue
import threading
from collections.abc import Sequence
from ctypes import wintypes
from typing import Any

from mien.app.runtime.chords import FUNCTION_KEYS, PAD_KEYS, Chord

_MASKS = {"Alt": 1, "Ctrl": 2, "Shift": 4, "Super": 8}
_NO_REPEAT, _WM_QUIT, _WM_HOTKEY = 0x4000, 0x12, 0x312
_VIRTUAL_KEYS = {  # letters and digits are not listed: each uses its ASCII code
    **{name: code for code, name in enumerate(FUNCTION_KEYS, 0x70)},
    **{name: code for code, name in enumerate(PAD_KEYS, 0x60)},
}


class WindowsKeys:
    """Registers the hotkeys, and waits for them, on a thread of its own.

    Windows sends a hotkey to the thread that registered it, and GLFW takes all of the main thread's messages.
    """

    def __init__(self, user32: Any = None) -> None:
        self._user32 = user32 or getattr(ctypes, "windll").user32  # noqa: B009 - only Windows has it
        self._pressed: queue.SimpleQueue[Chord] = queue.SimpleQueue()
        self._thread: threading.Thread | None = None

    def register(self, chords: Sequence[Chord]) -> set[Chord]:
        self.close()
        answer: queue.SimpleQueue[set[Chord]] = queue.SimpleQueue()
        self._thread = threading.Thread(
            target=self._listen, args=(chords, answer), name="mien-hotkeys", daemon=True
        )
        self._thread.start()
        return answer.get()

    def pressed(self) -> list[Chord]:
        return [self._pressed.get() for _ in range(self._pressed.qsize())]

    def close(self) -> None:
        if self._thread and self._user32.PostThreadMessageW(self._thread.native_id, _WM_QUIT, 0, 0):
            self._thread.join()
        self._thread = None

    def _listen(self, chords: Sequence[Chord], answer: "queue.SimpleQueue[set[Chord]]") -> None:
        user32, message = self._user32, wintypes.MSG()
        user32.PeekMessageW(ctypes.byref(message), None, 0, 0, 0)  # which gives this thread a message queue
        granted = {
            number: chord
            for number, chord in enumerate(chords, 1)
            if user32.RegisterHotKey(
                None, number, chord.mask(_MASKS) | _NO_REPEAT, _VIRTUAL_KEYS.get(chord.key) or ord(chord.key)
            )
        }
        answer.put(set(granted.values()))
        while user32.GetMessageW(ctypes.byref(message), None, 0, 0) > 0:
            if message.message == _WM_HOTKEY and message.wParam in granted:
                self._pressed.put(granted[message.wParam])
        for number in granted:
            user32.UnregisterHotKey(None, number)
