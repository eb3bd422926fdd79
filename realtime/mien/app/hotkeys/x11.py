"""Hotkeys by X11's XGrabKey, on a connection of their own."""

import ctypes
import ctypes.util
import itertools
from collections.abc import Sequence
from ctypes import c_char_p, c_int, c_long, c_uint, c_ulong, c_void_p

from mien.app.hotkeys.keycodes import scancode
from mien.app.runtime.chords import Chord
from mien.errors import MienError

_MASKS = {"Shift": 1, "Ctrl": 4, "Alt": 8, "Super": 64}
_LOCKS = (0, 2, 16, 18)  # none, Caps Lock, Num Lock and both: a grab matches only one exact set
_KEY_PRESS, _KEY_RELEASE, _ASYNCHRONOUS, _ANY_KEY, _ANY_MODIFIER = 2, 3, 1, 0, 1 << 15
_ErrorHandler = ctypes.CFUNCTYPE(c_int, c_void_p, c_void_p)
_SIGNATURES = {  # the result, then the arguments
    "XOpenDisplay": (c_void_p, c_char_p),
    "XCloseDisplay": (c_int, c_void_p),
    "XDefaultRootWindow": (c_ulong, c_void_p),
    "XGrabKey": (c_int, c_void_p, c_int, c_uint, c_ulong, c_int, c_int, c_int),
    "XUngrabKey": (c_int, c_void_p, c_int, c_uint, c_ulong),
    "XSync": (c_int, c_void_p, c_int),
    "XPending": (c_int, c_void_p),
    "XNextEvent": (c_int, c_void_p, c_void_p),
    "XSetErrorHandler": (c_void_p, c_void_p),
    "XkbSetDetectableAutoRepeat": (c_int, c_void_p, c_int, c_void_p),
}


class _KeyEvent(ctypes.Structure):
    """XKeyEvent, with room for the largest XEvent."""

    _fields_ = (
        ("type", c_int),
        ("serial", c_ulong),
        ("send_event", c_int),
        ("display", c_void_p),
        ("windows_and_time", c_ulong * 4),
        ("places", c_int * 4),
        ("state", c_uint),
        ("keycode", c_uint),
        ("spare", c_long * 24),
    )


class X11Keys:
    def __init__(self) -> None:
        self._x = x = ctypes.CDLL(ctypes.util.find_library("X11") or "libX11.so.6")
        for name, (result, *arguments) in _SIGNATURES.items():
            getattr(x, name).restype, getattr(x, name).argtypes = result, arguments
        self._display = x.XOpenDisplay(None)
        if not self._display:
            raise MienError("The X server refused a connection for hotkeys.")
        self._root = x.XDefaultRootWindow(self._display)
        x.XkbSetDetectableAutoRepeat(self._display, True, None)
        self._chords: dict[tuple[int, int], Chord] = {}
        self._down: set[int] = set()

    def register(self, chords: Sequence[Chord]) -> set[Chord]:
        self._x.XUngrabKey(self._display, _ANY_KEY, _ANY_MODIFIER, self._root)
        self._x.XSync(self._display, False)
        self._down.clear()
        wanted = {(scancode(chord.key), chord.mask(_MASKS)): chord for chord in chords}
        self._chords = {grab: chord for grab, chord in wanted.items() if grab[0] > 0 and self._grab(*grab)}
        return set(self._chords.values())

    def pressed(self) -> list[Chord]:
        chords, event = [], _KeyEvent()
        while self._x.XPending(self._display):
            self._x.XNextEvent(self._display, ctypes.byref(event))
            if event.type == _KEY_RELEASE:
                self._down.clear()
            elif event.type == _KEY_PRESS and event.keycode not in self._down:  # a held key repeats
                self._down.add(event.keycode)
                chords.append(self._chords.get((event.keycode, event.state & sum(_MASKS.values()))))
        return [chord for chord in chords if chord]

    def close(self) -> None:
        self._x.XCloseDisplay(self._display)

    def _grab(self, code: int, mask: int) -> bool:
        """Grab a key, and return whether the X server allowed it.

        A refusal comes as an error event, which would end the process if it were not caught.
        """
        x, errors = self._x, itertools.count()
        handler = _ErrorHandler(lambda *_: next(errors))
        usual = x.XSetErrorHandler(ctypes.cast(handler, c_void_p))
        for lock in _LOCKS:
            x.XGrabKey(self._display, code, mask | lock, self._root, False, _ASYNCHRONOUS, _ASYNCHRONOUS)
        x.XSync(self._display, False)
        x.XSetErrorHandler(usual)
        return next(errors) == 0
