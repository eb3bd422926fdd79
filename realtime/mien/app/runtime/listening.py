"""The sound of a live session, from a microphone or the video, and what lip sync has learned from it."""

import logging
import math
import threading
import time
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from mien.app.runtime.loop import LiveLoop, Moment
from mien.capture.microphone import Microphone
from mien.capture.sound import Sound, SoundBlock, SoundFeed, sound_of
from mien.errors import MienError
from mien.tracking.voice.lips import LipModel
from mien.tracking.voice.voice import Voice

log = logging.getLogger(__name__)

_RETRY_SECONDS = 2.0  # between tries at a microphone that is missing


class Listening:
    """Feeds sound to lip sync and to recordings, once `use_microphone` or `use_video` is called.

    Call those two and `attend` only from the main thread.
    """

    def __init__(self, loop: LiveLoop) -> None:
        self.voice = Voice(self._new_sound)
        self.wanted: str | None = None
        """The microphone's name, which is empty for the default one; None while it is off."""
        self.microphone: Microphone | None = None
        self.fault = ""
        """Why the wanted microphone is not heard."""
        self._loop, self._lock = loop, threading.Lock()
        self._video: Sound | None = None
        self._feed: SoundFeed | None = None
        self._feed_start, self._last_index = 0.0, -1
        self._unrecorded: list[SoundBlock] = []
        self._retry_time = 0.0
        self._known = 0  # examples that came from the profile

    @property
    def is_on(self) -> bool:
        return self.wanted is not None or self._video is not None

    @property
    def new_examples(self) -> NDArray[Any] | None:
        """All of the lip sync model's examples if this run added any; otherwise None."""
        return self.voice.lips.examples if self.voice.lips.added > self._known else None

    def start_from(self, examples: NDArray[Any] | None) -> None:
        self.voice.lips = LipModel(examples)
        self._known = self.voice.lips.added

    def use_microphone(self, name: str | None) -> None:
        """Listen to this microphone, or to none if `name` is None.

        A fault is only a warning: tracking goes on, and the microphone is tried again now and then.
        """
        self.wanted, self.fault = name, ""
        self._reopen()
        self.attach()

    def use_video(self, path: Path) -> None:
        if not (sound := sound_of(path)):
            log.warning("%s: has no sound for --voice to use", path)
        self._video = sound
        self.attach()

    def attach(self) -> None:
        """Tell the loop's tracker whether to listen."""

        def tell() -> None:
            if self._loop.tracker:
                self._loop.tracker.listen_with(self.voice if self.is_on else None)

        self._loop.call(tell)

    def attend(self) -> None:
        """Notice an unplugged microphone, and retry one that is missing. Call it now and then."""
        if self.microphone and self.microphone.is_unplugged:
            self._fail(f"No sound comes from {self.microphone.name}. It may have been unplugged.")
            self._replace(None)
        if self.wanted is not None and not self.microphone and time.monotonic() > self._retry_time:
            self._reopen()

    def sound_with(self, moment: Moment) -> list[SoundBlock]:
        """Return the sound heard since the last call. Call it on the loop's thread, after each picture."""
        if moment.gap:
            self._new_sound(moment.state.time)
        if self._video and Path(self._loop.source.name) != self._video.path:  # the user chose another source
            self._video = self._feed = None
            self.attach()
        if self._video and (frame := moment.frame):
            if frame.index <= self._last_index or not self._feed:  # the video has begun, or begun again
                self._feed, self._feed_start = (
                    SoundFeed(self._video),
                    frame.time - frame.index / self._loop.source.fps,
                )
            self._last_index = frame.index
        blocks, self._unrecorded = self._unrecorded, []
        return blocks

    def close(self) -> None:
        self._replace(None)
        if self._feed:
            self._feed.close()

    def _new_sound(self, until: float) -> list[SoundBlock]:
        with self._lock:
            if self.microphone:
                blocks, shift = self.microphone.take(), self._loop.source.now() - time.perf_counter()
            else:
                blocks, shift = (
                    self._feed.until(until - self._feed_start) if self._feed else [],
                    self._feed_start,
                )
        blocks = [SoundBlock(each.time + shift, each.samples) for each in blocks if math.isfinite(shift)]
        self._unrecorded += blocks
        return blocks

    def _reopen(self) -> None:
        self._replace(None)
        try:
            if self.wanted is not None:
                self._replace(Microphone(self.wanted))
                self.fault = ""
        except MienError as error:
            self._fail(str(error))

    def _fail(self, fault: str) -> None:
        if not self.fault:
            log.warning("%s Tracking goes on without it.", fault)
        self.fault, self._retry_time = fault, time.monotonic() + _RETRY_SECONDS

    def _replace(self, microphone: Microphone | None) -> None:
        with self._lock:
            old, self.microphone = self.microphone, microphone
        if old:
            old.close()
