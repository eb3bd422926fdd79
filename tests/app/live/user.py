"""Someone at the window: real keys and clicks, at widgets that are found by their labels."""

import json
import os
from contextlib import contextmanager, suppress
from pathlib import Path

import cv2
import numpy as np
from pythonosc.osc_packet import OscPacket

from mien.app.runtime.settings import settings_path
from tests.app.running import put, running

RIG = ("-m", "tests.app.live.rig")
ROOT = Path(__file__).parents[3]
LIGHTLY = ("--size", "480x280", "--fps", 20)  # the smallest layout, at half its size


class User:
    def __init__(self, desktop, folder, receiver):
        """`receiver` is a UDP socket, which stands for any program that is sent to."""
        self.desktop, self._folder, self.receiver = desktop, folder, receiver
        (folder / "cameras").mkdir(parents=True)

    def plug_in(self, name, picture):
        """Again with the same name, it changes what that camera sees."""
        cv2.imwrite(str(self._folder / "next.png"), picture)
        put(self._folder / "next.png", self._folder / "cameras" / f"{name}.png")

    @contextmanager
    def starts(self, *arguments, module="mien"):
        (self._folder / "frame.json").unlink(missing_ok=True)
        self.desktop.point(20, 200)
        paths = os.pathsep.join(filter(None, (str(ROOT), os.environ.get("PYTHONPATH"))))
        launcher, environment = (
            (*RIG, self._folder, self.receiver.getsockname()[1], module),
            {**os.environ, "PYTHONPATH": paths},
        )
        with running(*arguments, launcher=launcher, env=environment) as self.mien:
            self.until(lambda: self.frame["frames"] > 1)
            yield self.mien

    @property
    def frame(self):
        path = self._folder / "frame.json"
        while path.exists():
            with suppress(PermissionError, FileNotFoundError):  # on Windows, while it is being replaced
                return json.loads(path.read_text())
        return {"frames": 0}

    def until(self, condition):
        try:
            return self.mien.until(condition, pause=0)
        except AssertionError as failure:
            failure.add_note(f"The window read: {self.frame.get('texts')}")
            raise

    def waits(self, frames=3):
        """A click takes a frame for each of its move, press and release."""
        goal = self.frame["frames"] + frames
        self.until(lambda: self.frame["frames"] >= goal)

    def can_read(self, words):
        return any(words in text for text in self.frame["texts"])

    def reads(self, words):
        self.until(lambda: self.can_read(words))

    def finds(self, label):
        """Its left, top, right and bottom, once it has stopped moving."""

        def settled():
            before = self.frame["widgets"].get(label)
            self.waits(1)
            return before == self.frame["widgets"].get(label) and before

        return self.until(settled)

    def points_at(self, label, across=0.5):
        left, top, right, bottom = self.finds(label)
        self.desktop.point(round(left + across * (right - left)), round((top + bottom) / 2))

    def clicks(self, *labels, across=0.5, button=1):
        for label in labels:
            self.points_at(label, across)
            self.waits(2)
            self.desktop.click(button)
            self.waits(4)

    def presses(self, *keys):
        for key in keys:
            self.desktop.press(key)
            self.waits()

    def types(self, text):
        """And Enter."""
        self.waits()  # until the field has the focus
        self.desktop.type(text)
        self.waits(2 * len(text) + 2)
        self.presses("Return")

    def drags(self, start, end):
        for place, down in ((start, True), (end, False)):
            self.desktop.point(*place)
            self.waits()
            self.desktop.button(down)
            self.waits()

    def drops(self, path):
        (self._folder / "dropping").write_text(str(path), "utf-8")
        (self._folder / "dropping").replace(self._folder / "dropped")
        self.waits()

    def receives(self, name, condition):
        """Until a VMC blendshape of that name arrives with such a weight."""

        def arrived():
            with suppress(BlockingIOError):
                while messages := OscPacket(self.receiver.recv(65536)).messages:
                    for timed in messages:
                        if timed.message.params[:1] == [name] and condition(timed.message.params[1]):
                            return True
            return False

        self.until(arrived)

    def quits(self):
        """With a yes, if it asks."""
        self.desktop.press("q")
        self.until(lambda: self.mien.process.poll() is not None or self.can_read("Quit Mien?"))
        self.desktop.press("y")
        return self.mien.ends()


def remembered():
    path = settings_path()
    return json.loads(path.read_text("utf-8")) if path.exists() else {}


def remember(**settings):
    settings_path().write_text(json.dumps({"version": 2, **settings}))


def share(picture, colour):
    return (np.abs(picture - colour).max(axis=-1) < 3).mean()
