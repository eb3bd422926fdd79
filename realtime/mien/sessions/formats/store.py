"""The .mien file: an SQLite database, laid out in docs/recording.md."""

import itertools
import logging
import math
import os
import sqlite3
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from datetime import UTC, datetime
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

import numpy as np

from mien import __version__
from mien.capture.sound import Sound
from mien.errors import MienError, file_error
from mien.face import CHANNELS, FaceState, Pose
from mien.face.action_units import ACTION_UNITS
from mien.files import PathLike, check_readable, fingerprint, replacing
from mien.sessions.session import pose_values
from mien.sessions.stream import LONGEST_GAP, Marker, StateStream, usual_rate

log = logging.getLogger(__name__)

SESSION_SUFFIX = ".mien"
VERSION = 2
"""A file is marked as version 1 until it holds something that needs version 2, so that 0.1 still reads it."""
_APPLICATION_ID = int.from_bytes(b"Mien")
_BATCH = 256  # frames read at once; a reader locks the file for one batch only, so a recorder can go on
_LOCK_WAIT = 5.0  # seconds
_MAX_VALUE_BYTES = 1 << 20
_REST = "rest_confidence"  # the key in `meta` of the frames' mean confidence in rest
_FLOATS = np.dtype("<f4")
_SCHEMA = f"""
PRAGMA page_size = 8192;
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = 1;
CREATE TABLE meta (key TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE channels (position INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE);
CREATE TABLE markers (number INTEGER PRIMARY KEY, label TEXT NOT NULL, start REAL NOT NULL, end REAL);
CREATE TABLE frames (
    frame INTEGER PRIMARY KEY, time REAL NOT NULL, found INTEGER NOT NULL, confidence REAL,
    yaw REAL, pitch REAL, roll REAL, x REAL, y REAL, z REAL, channels BLOB, landmarks BLOB
);
"""

# Only a take from another program's file has this table. Bit n of a number stands for action unit n.
_PRESENCE = "CREATE TABLE IF NOT EXISTS presence (frame INTEGER PRIMARY KEY, stated INTEGER, present INTEGER)"
_HEARD = "CREATE TABLE IF NOT EXISTS heard (frame INTEGER PRIMARY KEY)"  # the frames whose mouth was heard

MarkerRow = tuple[str, float, float | None]  # label, start, and an end once it has one


def _journal(path: Path) -> Path:
    return path.with_name(f"{path.name}-journal")


def _uri(path: Path) -> str:
    """The SQLite URI of a file.

    SQLite refuses a URI with a host, so a network share's server goes in the path: `file:////nas/share`.
    """
    return "file:///" + quote(os.fsencode(path.resolve().as_posix().removeprefix("/")), safe="/:")


def _storable(text: str) -> str:
    """Escape any surrogates, which SQLite refuses. File names that are not valid Unicode hold them."""
    return text.encode(errors="backslashreplace").decode()


def _bits(presence: Mapping[int, bool]) -> tuple[int, int]:
    return sum(1 << unit for unit in presence), sum(present << unit for unit, present in presence.items())


class SessionWriter:
    """Appends to a session file, one transaction at a time."""

    def __init__(self, path: Path, *, durable: bool) -> None:
        self._database = sqlite3.connect(path, timeout=_LOCK_WAIT, check_same_thread=False)
        self._database.execute(f"PRAGMA synchronous = {'FULL' if durable else 'OFF'}")
        if not durable:
            self._database.execute("PRAGMA journal_mode = OFF")
        self._names = dict.fromkeys(CHANNELS)
        self._count = 0
        self._rests = [0, 0.0]  # how many frames stated their confidence in rest, and its sum

    def lay_out(self, about: Mapping[str, str]) -> None:
        self._database.executescript(_SCHEMA)
        created = datetime.now(UTC).isoformat(timespec="seconds")
        meta = {**about, "created": created, "mien": __version__}
        with self._database:
            rows = [(key, _storable(value)) for key, value in meta.items()]
            self._database.executemany("INSERT INTO meta VALUES (?, ?)", rows)

    def declare(self, channel_names: Sequence[str]) -> None:
        """Declare channels even if no frame will show them, as when there is never a face."""
        self._names.update(dict.fromkeys(channel_names))

    def append(self, states: Sequence[FaceState], markers: Sequence[MarkerRow]) -> None:
        """Add frames, and bring the markers up to date."""
        frames = [self._row(self._count + offset, state) for offset, state in enumerate(states)]
        marks = [(number, _storable(label), *span) for number, (label, *span) in enumerate(markers)]
        stated = [state.rest_confidence for state in states if state.rest_confidence is not None]
        count, total = self._rests[0] + len(stated), self._rests[1] + sum(stated)
        presence = [
            (self._count + at, *_bits(state.presence)) for at, state in enumerate(states) if state.presence
        ]
        heard = [(self._count + at,) for at, state in enumerate(states) if state.heard]
        with self._database as database:
            if presence or heard or any(row[-2] and not row[2] for row in frames):
                database.execute(f"PRAGMA user_version = {VERSION}")
            if heard:
                database.execute(_HEARD)
                database.executemany("INSERT INTO heard VALUES (?)", heard)
            if presence:
                database.execute(_PRESENCE)
                database.executemany("INSERT INTO presence VALUES (?, ?, ?)", presence)
            if count:
                database.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", (_REST, f"{total / count:.3f}"))
            database.executemany(
                "INSERT OR IGNORE INTO channels VALUES (?, ?)", enumerate(map(_storable, self._names))
            )
            database.executemany(f"INSERT INTO frames VALUES (?{', ?' * 11})", frames)
            database.executemany("INSERT OR REPLACE INTO markers VALUES (?, ?, ?, ?)", marks)
        self._count, self._rests = self._count + len(frames), [count, total]

    def _row(self, number: int, state: FaceState) -> tuple[Any, ...]:
        self._names.update(dict.fromkeys(state.channels))
        values = np.array([state.channels.get(name, 0.0) for name in self._names], _FLOATS)
        if not state.found:  # the voice may still move the mouth, and a key may switch an expression on
            is_kept = (state.heard or values[len(CHANNELS) :].any()) and np.isfinite(values).all()
            return (number, float(state.time), 0, *[None] * 7, values.tobytes() if is_kept else None, None)
        time, *measures = map(float, (state.time, state.confidence, *pose_values(state.pose)))
        return number, time, 1, *measures, values.tobytes(), state.landmarks.astype(_FLOATS).tobytes()

    def close(self) -> None:
        self._database.close()


@contextmanager
def new_session(path: PathLike, about: Mapping[str, str]) -> Iterator[SessionWriter]:
    """A writer whose file replaces `path` only if the block ends well."""
    try:
        with replacing(path) as scratch, closing(SessionWriter(scratch, durable=False)) as writer:
            writer.lay_out(about)
            yield writer
            # A killed recorder's journal belongs to the old file, and would damage the new one.
            _journal(Path(path)).unlink(missing_ok=True)
    except sqlite3.Error as error:
        raise file_error(path, f"cannot be written: {error}") from error


def write_session(path: PathLike, stream: StateStream, *, about: Mapping[str, str] | None = None) -> None:
    """Write a take as a session file. The entries of `about` are added to the table `meta`."""
    meta = {"subject": stream.subject, "source": stream.source, "origin": "converted", **(about or {})}
    with new_session(path, meta) as writer:
        writer.declare(stream.channel_names)
        states = iter(stream)
        while batch := list(itertools.islice(states, _BATCH)):
            writer.append(batch, ())
        writer.append((), [(marker.label, marker.start, marker.end) for marker in stream.markers])


def check_replaceable(path: PathLike) -> None:
    if Path(path).is_file() and Path(path).stat().st_size:
        error = file_error(path, "already exists. Choose another name, or replace it with --overwrite")
        error.add_note("In Python, that option is overwrite=True.")  # only a traceback shows a note
        raise error


def read_meta(path: Path) -> dict[str, str]:
    """The table `meta`; empty if the file is no session."""
    with suppress(MienError), _reading(path) as database:
        return {key: str(value) for key, value in database.execute("SELECT key, value FROM meta")}
    return {}


@contextmanager
def _reading(path: Path) -> Iterator[sqlite3.Connection]:
    # Undoing the half-written second of a killed recorder needs write access.
    mode = "rw" if _journal(path).exists() else "ro"
    try:
        with closing(sqlite3.connect(f"{_uri(path)}?mode={mode}", uri=True)) as database:
            database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _MAX_VALUE_BYTES)
            # With this, SQLite reads a file that is shorter than its header says; query_only guards it.
            database.executescript("PRAGMA query_only = ON; PRAGMA writable_schema = ON")
            if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
                raise file_error(path, "is not a Mien session")
            if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                raise file_error(
                    path, f"is a version {version} session, and this Mien reads {VERSION}. Upgrade"
                )
            tables = {name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE rootpage")}
            if missing := {"meta", "channels", "markers", "frames"} - tables:
                raise file_error(path, f"the session is damaged: it has no table `{min(missing)}`")
            yield database
    except (sqlite3.Error, TypeError, ValueError) as error:
        foreign = getattr(error, "sqlite_errorname", "") == "SQLITE_NOTADB"
        raise file_error(path, "is not a Mien session" if foreign else f"cannot be read: {error}") from error


def read_session(path: PathLike) -> StateStream:
    path = check_readable(path)
    with _reading(path) as database:
        meta = {key: str(value) for key, value in database.execute("SELECT key, value FROM meta")}
        names = tuple(
            str(name) for (name,) in database.execute("SELECT name FROM channels ORDER BY position")
        )
        marks = database.execute("SELECT label, start, end FROM markers ORDER BY number").fetchall()
        fps = usual_rate(time for (time,) in database.execute("SELECT time FROM frames ORDER BY frame"))
        try:
            last, end = database.execute("SELECT max(frame), time FROM frames").fetchone()
            sized = "SELECT length(landmarks) FROM frames WHERE length(landmarks) LIMIT 1"
            landmark_count = (database.execute(sized).fetchone() or [0])[0] // (2 * _FLOATS.itemsize)
        except sqlite3.DatabaseError:  # the end is damaged: reading the frames says so
            last, end, landmark_count = None, math.inf, 0
        markers = tuple(
            Marker(str(label), float(start), float(max(start, end or 0) if stop is None else stop))
            for label, start, stop in marks
        )
        count, has_voice = None if last is None else last + 1, _has_table(database, "heard")
    known = (names or CHANNELS, landmark_count, meta.get("subject", ""), meta.get("source", ""), markers)
    read = partial(_states, path, _share(meta.get(_REST, "")))
    return StateStream(read, fps, count, *known, has_voice=has_voice, sound=_sound_beside(path, meta))


def _sound_beside(path: Path, meta: Mapping[str, str]) -> Sound | None:
    """Find a session's sound: the WAV file saved with it, or the video that it was tracked from."""
    if meta.get("origin") != "tracked":
        wav = path.with_suffix(".wav")
        return Sound(wav) if meta.get("sound") != "no" and wav.is_file() else None
    video = path.parent / Path(meta.get("source", "")).name
    with suppress(OSError, ValueError):
        if video.is_file() and meta.get("source_content") == fingerprint(video):
            return Sound(video)
    return None


def _has_table(database: sqlite3.Connection, name: str) -> bool:
    return bool(
        database.execute("SELECT 1 FROM sqlite_master WHERE name = ? AND rootpage", (name,)).fetchone()
    )


def _share(text: str) -> float | None:
    """Parse a number from 0 to 1, or return None if the text is anything else."""
    with suppress(ValueError):
        if 0 <= float(text) <= 1:
            return float(text)
    return None


def _states(path: Path, rest_confidence: float | None) -> Iterator[FaceState]:
    number, time = -1, None
    while True:
        rows: list[tuple[Any, ...]] = []
        presence: dict[int, dict[int, bool]] = {}
        heard: set[int] = set()
        with _reading(path) as database:
            names = [str(name) for (name,) in database.execute("SELECT name FROM channels ORDER BY position")]
            try:
                batch = "SELECT * FROM frames WHERE frame > ? ORDER BY frame LIMIT ?"
                rows.extend(database.execute(batch, (number, _BATCH)))
                presence = _presence(database, number)
                if _has_table(database, "heard"):
                    heard = {
                        at for (at,) in database.execute(batch.replace("frames", "heard"), (number, _BATCH))
                    }
            except sqlite3.DatabaseError as error:
                if error.sqlite_errorcode != sqlite3.SQLITE_CORRUPT or (time is None and not rows):
                    raise
                log.warning("%s: the session is damaged or cut off; read as far as it goes", path)
        for number, *row in rows:
            state = _state(path, number, row, names, rest_confidence)
            state = replace(state, presence=presence[number]) if number in presence else state
            state = replace(state, heard=True) if number in heard else state
            if time is not None and not 0 <= state.time - time <= LONGEST_GAP:
                raise file_error(
                    path, f"frame {number} is damaged: {state.time:g} s cannot follow {time:g} s"
                )
            time = state.time
            yield state
        if len(rows) < _BATCH:
            return


def _presence(database: sqlite3.Connection, after: int) -> dict[int, dict[int, bool]]:
    """Which action units are present, by frame, for the batch that follows frame `after`."""
    if not _has_table(database, "presence"):
        return {}
    rows = database.execute("SELECT * FROM presence WHERE frame > ? ORDER BY frame LIMIT ?", (after, _BATCH))
    return {
        frame: {unit: bool(present >> unit & 1) for unit in ACTION_UNITS if stated >> unit & 1}
        for frame, stated, present in rows
    }


def _state(
    path: Path, number: int, row: list[Any], names: list[str], rest_confidence: float | None
) -> FaceState:
    try:
        time, found, confidence, *pose, values, points = row
        if not found:
            confidence, pose, values, points = 0.0, [], values or b"", b""
        values, points = np.frombuffer(values, _FLOATS).tolist(), np.frombuffer(points or b"", _FLOATS)
        if not math.isfinite(math.fsum((time, confidence, *pose, *values, points.sum()))):
            raise ValueError("a value is not finite")
        # A frame from before an expression was taught is shorter, and that expression is 0.
        channels = dict(zip(names, values + [0.0] * (len(names) - len(values)), strict=True))
        return FaceState(
            time, bool(found), confidence, channels, Pose(*pose), points, rest_confidence if found else None
        )
    except (TypeError, ValueError, OverflowError) as error:
        raise file_error(path, f"frame {number} is damaged: {error}") from error
