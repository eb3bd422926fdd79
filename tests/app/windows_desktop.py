"""What `XDesktop` does, on Windows. Places count from the top left corner of Mien's window."""

import ctypes
import os
import re
import time
from contextlib import contextmanager
from ctypes import wintypes

import numpy as np
from PIL import ImageGrab

from tests.conftest import unavailable

user32, kernel32 = ctypes.windll.user32, ctypes.windll.kernel32
_MAIN = "^Mien(?! output)"
_KEYS = {
    "ctrl": 0x11, "shift": 0x10, "alt": 0x12, "Return": 0x0D, "Escape": 0x1B, "space": 0x20,
    "Caps_Lock": 0x14, "KP_End": 0x61, **{f"F{number}": 0x6F + number for number in range(1, 13)},
}  # fmt: skip
_BUTTON_DOWN, _WHEEL, _KEY_UP = {1: 0x2, 2: 0x20, 3: 0x8}, 0x800, 0x2  # a button's release is twice its press
_KEEP_SIZE, _KEEP_PLACE, _KEEP_ORDER = 0x1, 0x2, 0x14


@contextmanager
def sole_use():
    """There is one mouse and one loudspeaker, so the tests take turns, and never take them from a person."""
    if not os.environ.get("MIEN_TESTS_OWN_DESKTOP"):
        unavailable("would take over the mouse, keyboard and sound; set MIEN_TESTS_OWN_DESKTOP=1 to allow it")
    mutex = kernel32.CreateMutexW(None, False, "mien-tests-desktop")
    kernel32.WaitForSingleObject(mutex, -1)
    try:
        yield
    finally:
        kernel32.ReleaseMutex(mutex)
        kernel32.CloseHandle(mutex)


def _rectangle(function, window):
    box = wintypes.RECT()
    function(window, ctypes.byref(box))
    return box.right - box.left, box.bottom - box.top


class WindowsDesktop:
    def __init__(self):
        self._place = (0, 0)
        self.size = user32.GetSystemMetrics(0), user32.GetSystemMetrics(1)
        self._focused = None

    def adopt(self, monkeypatch):
        self._focused = None

    def window(self, title="^Mien$"):
        found, text = [], ctypes.create_unicode_buffer(256)

        @ctypes.WINFUNCTYPE(wintypes.BOOL, wintypes.HWND, wintypes.LPARAM)
        def visit(window, _):
            user32.GetWindowTextW(window, text, len(text))
            if user32.IsWindowVisible(window) and re.search(title, text.value):
                found.append(window)
            return True

        user32.EnumWindows(visit, 0)
        return found[0] if found else None

    def size_of(self, window):
        return _rectangle(user32.GetClientRect, window)

    def resize(self, window, width, height):
        frame = np.subtract(_rectangle(user32.GetWindowRect, window), self.size_of(window)).tolist()
        user32.SetWindowPos(window, 0, 0, 0, width + frame[0], height + frame[1], _KEEP_PLACE | _KEEP_ORDER)

    def move(self, window, x, y):
        user32.SetWindowPos(window, 0, *self._on_screen(x, y), 0, 0, _KEEP_SIZE | _KEEP_ORDER)

    def focus(self, window=None):
        self._focused = window
        self._come_forward()

    def point(self, x, y):
        self._come_forward()
        self._place = self._on_screen(x, y)
        self._nudge()
        time.sleep(0.15)

    def _nudge(self):
        """Wine says at times that the pointer has left the window, until it moves again."""
        for step in (1, 0):
            user32.SetCursorPos(self._place[0] + step, self._place[1])
            user32.mouse_event(0x1, 0, 0, 0, 0)

    def button(self, down, number=1):
        self._nudge()
        user32.mouse_event(_BUTTON_DOWN[number] * (1 if down else 2), 0, 0, 0, 0)

    def click(self, number=1):
        if number == 5:  # X11's number for the wheel
            self.scroll_down(1)
            return
        self.button(True, number)
        time.sleep(0.1)
        self.button(False, number)

    def scroll_down(self, notches):
        for _ in range(notches):
            user32.mouse_event(_WHEEL, 0, 0, -120, 0)

    def press(self, *keys):
        for key in keys:
            self._strike([_KEYS.get(name) or ord(name.upper()) for name in key.split("+")])

    def type(self, text):
        for character in text:
            shift, key = divmod(user32.VkKeyScanW(ord(character)) & 0xFFFF, 256)
            self._strike([_KEYS["shift"]] * shift + [key])

    def look(self):
        left, top = self._on_screen(0, 0)
        return np.asarray(ImageGrab.grab((left, top, left + self.size[0], top + self.size[1])), int)

    def _strike(self, keys):
        self._come_forward()
        for flags, order in ((0, keys), (_KEY_UP, keys[::-1])):
            for key in order:
                user32.keybd_event(key, user32.MapVirtualKeyW(key, 0), flags, 0)
        time.sleep(0.012)  # as xdotool does

    def _come_forward(self):
        window = self._focused or self.window(_MAIN)
        if window and user32.GetForegroundWindow() != window:
            user32.SetForegroundWindow(window)
            time.sleep(0.5)

    def _on_screen(self, x, y):
        place = wintypes.POINT(x, y)
        if window := self.window(_MAIN):
            user32.ClientToScreen(window, ctypes.byref(place))
        return place.x, place.y
