"""Starting and stopping recordings, and marking takes, while the loop runs."""

import itertools
import logging
import threading
import time
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import Protocol

from mien.app.runtime.loop import Moment
from mien.capture.sound import Sound, SoundBlock
from mien.errors import MienError
from mien.sessions import Recorder

log = logging.getLogger(__name__)

USUAL_LABELS = ("joy", "sadness", "anger", "fear", "disgust", "surprise")
MAX_LABELS = 9  # one for each digit key


class Film(Protocol):
    """A video that is made beside a session."""

    path: Path

    def close(self, sound: Sound | None) -> None:
        """Finish the video, with `sound` if there is any. Its times are those of `time.perf_counter()`."""


class RecordingManager:
    """Starts and stops recordings, and marks the takes in them.

    The loop's thread calls `hear`. The rest is for the main thread, which alone waits for the disk.
    """

    def __init__(
        self,
        path: Path | None = None,
        *,
        source: str = "",
        subject: str = "",
        video: bool = False,
        labels: Sequence[str] = (),
    ) -> None:
        self.labels = [label.strip() for label in labels] or list(USUAL_LABELS)
        if len(self.labels) > MAX_LABELS or not all(self.labels):
            raise MienError(
                f"--label takes up to {MAX_LABELS} names, for the keys 1 to 9, and none may be empty."
            )
        self.subject = subject
        self.video = video
        self.source = source
        self.folder = Path()
        """The folder for recordings that were given no name."""
        self.film_avatar: Callable[[Path], Film | None] = lambda _session: None
        self.has_sound: Callable[[], bool] = lambda: False
        self.written: list[Path] = []
        """The files of the latest finished recording."""
        self.recorder: Recorder | None = None
        self.takes: Counter[str] = Counter()
        """How many takes of each label the current recording has."""
        self.reports: list[str] = []
        """A line of text that describes each finished recording."""
        self.failure: MienError | None = None
        """What cut the latest recording short."""
        self._pressed = 0
        self._first_frame = 0.0  # when it was shown, by time.perf_counter()
        self._path = path
        self._film: Film | None = None
        self._lock = threading.Lock()

    def start(self, path: Path | None = None, *, overwrite: bool = False) -> Path:
        """Record to `path`, or else to a new file: take-2.mien after take.mien, or one named by the time."""
        about = {"subject": self.subject.strip(), "source": self.source}
        recorder = Recorder(
            path or self._unused_path(),
            overwrite=overwrite,
            video=self.video,
            sound=self.has_sound(),
            **about,
        )
        self.takes, self.failure = Counter(), None
        try:
            self._film = self.film_avatar(recorder.path)
        except MienError as error:
            log.warning("%s", error)
        self.recorder = recorder
        return recorder.path

    def hear(self, moment: Moment, sound: Sequence[SoundBlock] = ()) -> None:
        with self._lock:
            if not self.recorder or self.failure:
                return
            if not self.recorder.frame_count:
                self._first_frame = time.perf_counter()
            try:
                if not moment.gap:
                    self.recorder.write(moment.state, moment.frame.image if moment.frame else None)
            except MienError as error:
                self.failure = error
            for block in sound:
                self.recorder.write_sound(block.samples, block.time)

    def press(self, index: int | None = None) -> None:
        """Start a take with the label at `index`, or end it if it is running. None repeats the last index."""
        with self._lock:
            if not self.recorder:
                return
            again = index in (None, self._pressed)
            self._pressed = self._pressed if index is None else index
            if again and self.recorder.current_take is not None:
                self.recorder.end_take()
            else:
                label = self.labels[self._pressed].strip() or f"take {self._pressed + 1}"
                self.recorder.start_take(label)
                self.takes[label] += 1

    def stop(self) -> None:
        with self._lock:
            recorder, self.recorder = self.recorder, None
        if recorder is None:
            return
        try:
            recorder.close()
        except MienError as error:
            self.failure = error
        film = self._end_film(Sound(recorder.sound_path, -self._first_frame) if recorder.sound_path else None)
        self.written = [
            path for path in (recorder.path, recorder.sound_path, recorder.video_path, film) if path
        ]
        if not self.failure:
            files = " and ".join(map(str, self.written))
            count = self.takes.total()
            takes = f", {count} take{'s' * (count != 1)}" if count else ""
            self.reports.append(
                f"Wrote {files}: {recorder.frame_count} frames, {recorder.duration:.1f} s{takes}"
            )

    def stop_if_failed(self) -> bool:
        """Close a recording that can no longer be written. Tracking and sending go on."""
        if not (self.failure and self.recorder):
            return False
        self.stop()
        log.warning("%s", self.failure)
        return True

    def _end_film(self, sound: Sound | None) -> Path | None:
        """Close the avatar's video, and return its path.

        A fault is only a warning, since the session does not depend on that video.
        """
        film, self._film = self._film, None
        try:
            if film:
                film.close(sound)
        except MienError as error:
            log.warning("%s", error)
            return None
        return film.path if film else None

    def _unused_path(self) -> Path:
        first = self._path or self.folder / f"mien-{datetime.now():%Y%m%d-%H%M%S}.mien"
        names = itertools.chain([first], (first.with_stem(f"{first.stem}-{n}") for n in itertools.count(2)))
        return next(
            path
            for path in names
            if not any(path.with_suffix(suffix).exists() for suffix in (path.suffix, ".mp4", ".wav"))
        )
