"""Hotkeys by macOS's RegisterEventHotKey, which needs no permission. They arrive while GLFW polls."""

import ctypes
from collections.abc import Sequence
from ctypes import byref, c_int32, c_uint32, c_ulong, c_void_p, sizeof
from typing import Any

from mien.app.hotkeys.keycodes import scancode
from mien.app.runtime.chords import Chord

_CARBON = "/System/Library/Frameworks/Carbon.framework/Carbon"
_MASKS = {"Super": 1 << 8, "Shift": 1 << 9, "Alt": 1 << 11, "Ctrl": 1 << 12}
_KEYBOARD, _DIRECT_OBJECT, _HOT_KEY_ID, _SIGNATURE = map(int.from_bytes, (b"keyb", b"----", b"hkid", b"Mien"))
_HOT_KEY_PRESSED = 5
_Handler = ctypes.CFUNCTYPE(c_int32, c_void_p, c_void_p, c_void_p)


class _Pair(ctypes.Structure):
    """An EventTypeSpec (class and kind), or an EventHotKeyID (signature and number)."""

    _fields_ = (("family", c_uint32), ("number", c_uint32))


class MacKeys:
    def __init__(self, carbon: Any = None) -> None:
        self._carbon = carbon = carbon or ctypes.CDLL(_CARBON)
        carbon.GetApplicationEventTarget.restype = c_void_p
        self._target = c_void_p(carbon.GetApplicationEventTarget())
        self._chords: Sequence[Chord] = ()
        self._references: list[c_void_p] = []
        self._pressed: list[Chord] = []
        self._handler, self._installed = _Handler(self._hear), c_void_p()
        wanted = _Pair(_KEYBOARD, _HOT_KEY_PRESSED)
        carbon.InstallEventHandler(
            self._target, self._handler, c_ulong(1), byref(wanted), None, byref(self._installed)
        )

    def register(self, chords: Sequence[Chord]) -> set[Chord]:
        while self._references:
            self._carbon.UnregisterEventHotKey(self._references.pop())
        self._chords, granted = chords, set()
        for number, chord in enumerate(chords):
            code, reference = scancode(chord.key), c_void_p()
            if code >= 0 and not self._carbon.RegisterEventHotKey(
                code, chord.mask(_MASKS), _Pair(_SIGNATURE, number), self._target, 0, byref(reference)
            ):
                self._references.append(reference)
                granted.add(chord)
        return granted

    def pressed(self) -> list[Chord]:
        chords, self._pressed = self._pressed, []
        return chords

    def close(self) -> None:
        self.register(())
        self._carbon.RemoveEventHandler(self._installed)

    def _hear(self, _next_handler: int, event: int, _data: int) -> int:
        key = _Pair()
        self._carbon.GetEventParameter(
            c_void_p(event), _DIRECT_OBJECT, _HOT_KEY_ID, None, c_ulong(sizeof(key)), None, byref(key)
        )
        if key.family == _SIGNATURE:
            self._pressed += self._chords[key.number : key.number + 1]
        return 0
