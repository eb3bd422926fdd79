"""Mien as a process of its own."""

import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.capture.doubles import eventually

PATIENCE = 120


def put(source, target):
    """Replace a file that another process reads. Windows refuses while it is open."""
    while True:
        with suppress(PermissionError):
            return source.replace(target)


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
