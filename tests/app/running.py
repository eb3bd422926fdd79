"""Mien as a process of its own, and a display of the test's own to drive it on."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import ImageGrab

from tests.capture.doubles import eventually
from tests.conftest import unavailable

PATIENCE = 120


class Running:
    def __init__(self, process, log):
        self.process, self._log = process, log

    @property
    def output(self):
        return self._log.read_text(errors="replace")

    def until(self, condition, pause=0.2):
        """The pause is for a condition that is dear to test."""

        def reached():
            alive = self.process.poll() is None
            value = condition()
            assert value or alive, self.output
            time.sleep(0 if value else pause)
            return value

        return eventually(reached, PATIENCE)

    def says(self, words):
        self.until(lambda: words in self.output)

    def ends(self, code=0):
        assert self.process.wait(PATIENCE) == code, self.output
        assert "Traceback" not in self.output and "Warning" not in self.output
        return self.output


@contextmanager
def running(*arguments, stdin=subprocess.DEVNULL, launcher=("-m", "mien"), **options):
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder, "log")).open("w") as sink:
        command = [sys.executable, *map(str, (*launcher, *arguments))]
        with subprocess.Popen(command, stdin=stdin, stdout=sink, stderr=sink, **options) as process:
            try:
                yield Running(process, log)
            finally:
                process.kill()


class Desktop:
    """It has no window manager: a window opens at the top left corner, and keys go under the pointer."""

    SIZE = (960, 560)

    def __init__(self, name):
        self.name = name

    def xdotool(self, *arguments):
        command = ["xdotool", *map(str, arguments)]
        environment = {**os.environ, "DISPLAY": self.name}
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=False).stdout

    def window(self, title="^Mien$"):
        return self.xdotool("search", "--onlyvisible", "--name", title).strip()

    def press(self, *keys):
        self.xdotool("key", *keys)

    def click(self, x, y):
        self.xdotool("mousemove", x, y, "sleep", 0.3, "click", 1, "sleep", 0.3)

    def look(self):
        """The screen, in RGB."""
        return np.asarray(ImageGrab.grab(xdisplay=self.name), int)


@contextmanager
def xvfb():
    if not (shutil.which("Xvfb") and shutil.which("xdotool")):
        unavailable("needs Xvfb and xdotool")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "{}x{}x24".format(*Desktop.SIZE), "-noreset"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            yield Desktop(f":{int(server.stdout.readline())}")
        finally:
            server.terminate()
