"""Recorder: writes a live session from threads of its own, so that a slow disk never stalls tracking."""

import atexit
import logging
import math
import queue
import sqlite3
import threading
from collections import deque
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

import numpy as np

from mien.capture.frame import Image, as_bgr
from mien.capture.sound import Samples, SoundBlock, SoundClock
from mien.errors import MienError, file_error
from mien.face import FaceState
from mien.files import PathLike
from mien.sessions.formats.store import (
    SESSION_SUFFIX,
    MarkerRow,
    SessionWriter,
    check_replaceable,
    new_session,
)
from mien.sessions.session import pose_values
from mien.sessions.stream import LONGEST_GAP, USUAL_FPS

log = logging.getLogger(__name__)

_COMMIT_INTERVAL = 0.4  # seconds; with the commit's own time added, a killed process loses under a second
_WAITING_BYTES = 64 << 20  # the most bytes of pictures that may wait for the encoder
_LARGEST_VALUE = float(np.finfo(np.float32).max)  # channels and landmarks are stored in 32 bits


class Recorder:
    """Records FaceStates to a session file as they come. Use it in a `with` block.

    Times are stored from the first frame. A thread does the writing, so a slow disk never holds up tracking.
    A recorder that is still open when the program ends is closed then.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        subject: str = "",
        source: str = "",
        overwrite: bool = False,
        video: bool = False,
        sound: bool = False,
    ) -> None:
        """Start a recording.

        Args:
            path: The session's file, whose name must end in `.mien`.
            subject: The name of the person, which is stored with it.
            source: The name of the camera or video, which is stored too.
            overwrite: Whether an existing recording may be replaced.
            video: Whether to save the pictures given to `write` beside it, as an .mp4 with the same times.
            sound: Whether to save the sound given to `write_sound` beside it, as a .wav.

        Raises:
            MienError: If the name is wrong, the file exists already, or it cannot be written.
        """
        self.path = Path(path)
        """The session's file."""
        if self.path.suffix.lower() != SESSION_SUFFIX:
            raise file_error(
                path, f"a recording's name must end in {SESSION_SUFFIX}; `mien export` converts it"
            )
        self.video_path = self.path.with_suffix(".mp4") if video else None
        """The file of the camera's pictures, or None if they are not saved."""
        self.sound_path = self.path.with_suffix(".wav") if sound else None
        """The file of the sound, or None if it is not saved."""
        if self.video_path and source and self.video_path.resolve() == Path(source).resolve():
            raise file_error(self.video_path, "is the source itself; give the recording another name")
        for existing in () if overwrite else filter(None, (self.path, self.video_path, self.sound_path)):
            check_replaceable(existing)
        about = {
            "subject": subject,
            "source": source,
            "origin": "recorded",
            "sound": "yes" if sound else "no",
        }
        with new_session(path, about) as empty:
            empty.append((), ())
        self._writer = SessionWriter(self.path, durable=True)
        self.frame_count = 0
        """How many frames have been recorded."""
        self.duration = 0.0
        """Seconds from the first frame to the latest."""
        self._origin: float | None = None
        self._waiting: list[FaceState] = []
        self._markers: list[MarkerRow] = []
        self._error: MienError | None = None
        self._error_raised = False
        self._warned: set[str] = set()
        self._lock = threading.Lock()  # guards the two lists, and is never held during a write to disk
        self._closing = threading.Event()
        self._video = _VideoThread(self.video_path) if self.video_path else None
        self._sound = _SoundFile(self.sound_path) if self.sound_path else None
        self._thread = threading.Thread(target=self._run, name="mien-recorder", daemon=True)
        self._thread.start()
        atexit.register(self._close_at_exit)

    def write(self, state: FaceState, image: Image | None = None) -> None:
        """Queue a frame, and return at once.

        A frame whose time is not finite is left out. One with any other such value is stored as no face.

        Args:
            state: The frame's face.
            image: Its picture, if the video is saved: height x width x 3 bytes in BGR order, or BGRA or grey.

        Raises:
            MienError: Once the file can no longer be written, as on a full disk.
            ValueError: If the recorder is closed.
        """
        if self._closing.is_set():
            raise ValueError("the recorder is closed")
        if self._error:
            self._error_raised = True
            raise self._error
        time = float(state.time)
        if not math.isfinite(time):
            self._warn_once("has a time that is not finite; such frames are left out")
            return
        if state.found and not _is_finite(state):
            self._warn_once("has a value that is not finite; such frames are stored as no face")
            state = FaceState(time, found=False, channels=dict.fromkeys(state.channels, 0.0))
        if self._origin is None:
            self._origin = time
        elif not 0 <= time - self._origin - self.duration < LONGEST_GAP:  # the source's clock started again
            self._origin = time - self.duration - 1 / USUAL_FPS
        self.duration = max(self.duration, time - self._origin)
        with self._lock:
            self._waiting.append(replace(state, time=self.duration))
        self.frame_count += 1
        if self._video and image is not None:
            self._video.offer(as_bgr(image), self.duration)

    def write_sound(self, samples: Samples, time: float) -> None:
        """Queue some sound, after the frame that it goes with. Gaps become silence, and drift is taken out.

        Args:
            samples: One channel of 32-bit floats from -1 to 1, at 48,000 a second.
            time: The second at which it starts, on the states' clock.
        """
        if self._sound and self._origin is not None:
            self._sound.waiting.append(SoundBlock(time - self._origin, np.asarray(samples, np.float32)))

    def _warn_once(self, fault: str) -> None:
        if fault not in self._warned:
            self._warned.add(fault)
            log.warning("%s: frame %d %s", self.path, self.frame_count, fault)

    @property
    def current_take(self) -> str | None:
        """The label of the take that has started and not ended."""
        return self._markers[-1][0] if self._markers and self._markers[-1][2] is None else None

    def start_take(self, label: str) -> None:
        """Start a labelled take at the latest frame, and end any other.

        Args:
            label: Its name, such as `joy`.
        """
        self.end_take()
        with self._lock:
            self._markers.append((str(label), self.duration, None))

    def end_take(self) -> None:
        """End the take that has started, if there is one."""
        with self._lock:
            if self.current_take is not None:
                self._markers[-1] = (*self._markers[-1][:2], self.duration)

    def _run(self) -> None:
        try:
            with closing(self._writer) as writer:
                while not self._closing.wait(_COMMIT_INTERVAL):
                    self._commit(writer, last=False)
                self._commit(writer, last=True)
        except Exception as error:  # whatever it is, the thread that writes frames must hear of it
            self._error = file_error(self.path, f"recording stopped: {error}. What came before is kept")

    def _commit(self, writer: SessionWriter, *, last: bool) -> None:
        if self._sound:
            self._sound.save()
        with self._lock:
            states, markers = self._waiting[:], self._markers[:]
        try:
            writer.append(states, markers)
        except sqlite3.OperationalError as error:
            if last or error.sqlite_errorcode != sqlite3.SQLITE_BUSY:
                raise
        else:  # while another program holds the file, the frames wait for the next turn
            with self._lock:
                del self._waiting[: len(states)]

    def close(self) -> None:
        """Write what is waiting, and close. Raises MienError for a failure that `write` has not raised."""
        self.end_take()
        self._closing.set()
        self._thread.join()
        if self._sound:
            self._sound.close()
        if self._video:
            self._video.close()
            self._video = None
        atexit.unregister(self._close_at_exit)
        if self._error and not self._error_raised:
            self._error_raised = True
            raise self._error

    def _close_at_exit(self) -> None:
        try:
            self.close()
        except MienError as error:  # no caller is left to catch it
            log.error("%s", error)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _is_finite(state: FaceState) -> bool:
    """Whether all of a state's values can be stored.

    One frame with a value that is not finite would make the reader refuse the file.
    """
    values = np.array([state.confidence, *pose_values(state.pose), *state.channels.values()], np.float64)
    return bool(np.abs(values).max() <= _LARGEST_VALUE and np.isfinite(state.landmarks).all())


class _SoundFile:
    """Saves the recording's sound as a WAV file.

    If writing fails, the sound stops and the session goes on.
    """

    def __init__(self, path: Path) -> None:
        from mien.media.sound import WavWriter

        self.waiting: deque[SoundBlock] = deque()
        self._path, self._clock = path, SoundClock()
        try:
            self._writer: WavWriter | None = WavWriter(path)
        except OSError as error:
            raise file_error(path, f"cannot be written: {error.strerror}") from error

    def save(self) -> None:
        blocks = [self.waiting.popleft() for _ in range(len(self.waiting))]
        try:
            for block in blocks if self._writer else ():
                for samples in self._clock.place(block):
                    assert self._writer
                    self._writer.write(samples)
        except OSError as error:
            log.warning("%s: the sound stopped, and the session goes on: %s", self._path, error)
            self.close()

    def close(self) -> None:
        if self._writer:
            self._writer.close()
        self._writer = None


class _VideoThread:
    """Encodes the camera's pictures on a thread, and drops some when it falls behind.

    If encoding fails, the video stops and the session goes on.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._dropped = 0
        self._pictures: queue.SimpleQueue[tuple[Image, float] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._run, name="mien-recorder-video", daemon=True)
        self._thread.start()

    def offer(self, image: Image, time: float) -> None:
        if self._pictures.qsize() * image.nbytes < _WAITING_BYTES:
            self._pictures.put((image.copy(), time))
        elif self._thread.is_alive():
            self._dropped += 1

    def _run(self) -> None:
        from mien.media.pictures import MovieEncoder

        encoder = None
        try:
            while picture := self._pictures.get():
                encoder = encoder or MovieEncoder(self._path, USUAL_FPS, picture[0], live=True)
                encoder.write(*picture)
            if encoder:
                encoder.close()
        except Exception as error:
            log.warning("%s: the video stopped, and the session goes on: %s", self._path, error)
            if encoder:
                with suppress(Exception):
                    encoder.close()

    def close(self) -> None:
        self._pictures.put(None)
        self._thread.join()
        if self._dropped:
            log.warning("%s: %d pictures were left out to keep up with tracking", self._path, self._dropped)
