"""A screen, a mouse and a keyboard for the tests of the window. Keys have X11's names, such as `ctrl+F9`."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

import numpy as np
from PIL import ImageGrab

from tests.conftest import unavailable


class XDesktop:
    """It has no window manager: a window opens at the top left corner, and keys go under the pointer."""

    size = (960, 560)

    def __init__(self, name):
        self.name = name

    def _xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        environment = {**os.environ, "DISPLAY": self.name}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=False).stdout

    def adopt(self, monkeypatch):
        """Programs that the test starts will open their windows here."""
        monkeypatch.setenv("DISPLAY", self.name)
        monkeypatch.delenv("WAYLAND_DISPLAY", raising=False)
        self.point(20, 200)

    def window(self, title="^Mien$"):
        return self._xdotool("search", "--onlyvisible", "--name", title).strip()

    def size_of(self, window):
        return tuple(map(int, self._xdotool("getwindowgeometry", window).split()[-1].split("x")))

    def resize(self, window, width, height):
        self._xdotool("windowsize", window, width, height)

    def move(self, window, x, y):
        self._xdotool("windowmove", window, x, y)

    def focus(self, window=None):
        """With none, keys go to Mien again."""
        self._xdotool("windowfocus", *(("--sync", window) if window else (1,)))  # 1 is X11's PointerRoot

    def point(self, x, y):
        self._xdotool("mousemove", x, y)

    def button(self, down, number=1):
        self._xdotool("mousedown" if down else "mouseup", number)

    def click(self, number=1):
        self._xdotool("click", number)

    def scroll_down(self, notches):
        self._xdotool("click", "--repeat", notches, "--delay", 5, 5)

    def press(self, *keys):
        self._xdotool("key", *keys)

    def type(self, text):
        self._xdotool("type", text)

    def look(self):
        """The screen, in RGB."""
        return np.asarray(ImageGrab.grab(xdisplay=self.name), int)


@contextmanager
def private_desktop():
    if sys.platform == "win32":
        from tests.app.windows_desktop import WindowsDesktop, sole_use

        with sole_use():
            yield WindowsDesktop()
        return
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        unavailable("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "{}x{}x24".format(*XDesktop.size), "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield XDesktop(f":{int(server.stdout.readline())}")
        finally:
            server.terminate()
