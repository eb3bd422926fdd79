"""Recorder: writes a live session from threads of its own, so that a slow disk never stalls tracking."""

import logging
import queue
import sqlite3
import threading
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import Self

from mien.capture.frame import Image
from mien.errors import MienError, file_error
from mien.face import FaceState
from mien.files import PathLike
from mien.sessions.store import SESSION_SUFFIX, MarkerRow, SessionWriter, check_replaceable, new_session
from mien.sessions.stream import USUAL_FPS

log = logging.getLogger(__name__)

_COMMIT_INTERVAL = 0.4  # seconds; with the commit's own time, a kill loses under one
_WAITING_BYTES = 64 << 20  # of pictures that the encoder has yet to take


class Recorder:
    """Records FaceStates to a .mien file. Times are stored from the first frame.

    With `video=True`, the pictures given to `write` are saved beside it as an .mp4 with the same times.
    """

    def __init__(
        self,
        path: PathLike,
        *,
        subject: str = "",
        source: str = "",
        overwrite: bool = False,
        video: bool = False,
    ) -> None:
        self.path = Path(path)
        if self.path.suffix.lower() != SESSION_SUFFIX:
            raise file_error(
                path, f"a recording's name must end in {SESSION_SUFFIX}; `mien export` converts it"
            )
        self.video_path = self.path.with_suffix(".mp4") if video else None
        if self.video_path and source and self.video_path.resolve() == Path(source).resolve():
            raise file_error(self.video_path, "is the source itself; give the recording another name")
        for existing in () if overwrite else filter(None, (self.path, self.video_path)):
            check_replaceable(existing)
        with new_session(path, {"subject": subject, "source": source, "origin": "recorded"}) as empty:
            empty.append((), ())
        self._writer = SessionWriter(self.path, durable=True)
        self.frame_count = 0
        self.duration = 0.0
        """Seconds from the first frame to the latest."""
        self._origin: float | None = None
        self._waiting: list[FaceState] = []
        self._markers: list[MarkerRow] = []
        self._error: MienError | None = None
        self._error_raised = False
        self._lock = threading.Lock()  # guards the two lists, and is never held during a write to disk
        self._closing = threading.Event()
        self._video = _VideoThread(self.video_path) if self.video_path else None
        self._thread = threading.Thread(target=self._run, name="mien-recorder", daemon=True)
        self._thread.start()

    def write(self, state: FaceState, image: Image | None = None) -> None:
        """Queue a frame and return at once. Raises MienError once the file can no longer be written."""
        if self._closing.is_set():
            raise ValueError("the recorder is closed")
        if self._error:
            self._error_raised = True
            raise self._error
        if self._origin is None:
            self._origin = state.time
        elif state.time - self._origin < self.duration:  # the source started again
            self._origin = state.time - self.duration - 1 / USUAL_FPS
        self.duration = state.time - self._origin
        with self._lock:
            self._waiting.append(replace(state, time=self.duration))
        self.frame_count += 1
        if self._video and image is not None:
            self._video.offer(image, self.duration)

    @property
    def current_take(self) -> str | None:
        """The label of the take that has started and not ended."""
        return self._markers[-1][0] if self._markers and self._markers[-1][2] is None else None

    def start_take(self, label: str) -> None:
        """Start a labelled take at the latest frame, and end any other."""
        self.end_take()
        with self._lock:
            self._markers.append((label, self.duration, None))

    def end_take(self) -> None:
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
        """Write what is waiting. Raises MienError if that fails and `write` has not said so."""
        self.end_take()
        self._closing.set()
        self._thread.join()
        if self._video:
            self._video.close()
            self._video = None
        if self._error and not self._error_raised:
            self._error_raised = True
            raise self._error

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


class _VideoThread:
    """Encodes the camera's pictures. When it falls behind it drops some; when it fails, only it stops."""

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
        from mien.sessions.pictures import MovieEncoder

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
