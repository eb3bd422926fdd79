"""Safe file handling that every reader and writer shares."""

import hashlib
import logging
import os
import re
import secrets
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from mien.errors import file_error

log = logging.getLogger(__name__)

PathLike = str | os.PathLike[str]
MEGABYTE = 1 << 20
_MOST_NAMED = 20  # names listed in one warning
# The number and size of the samples that a fingerprint reads from a large file. Reading more notices smaller
# edits, but is slower.
_SAMPLES, _SAMPLE_BYTES = 64, 1 << 16
_REPLACING_TRIES, _REPLACING_PAUSE = 10, 0.05  # the pause is in seconds
_HELD = "cannot be replaced while another program has it open. Close it there, and try again"


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which replaces `path` if the block raises nothing."""
    path = Path(path)
    if path.is_dir():
        raise file_error(path, "is a folder; give the name of a file")
    scratch = path.with_name(f".mien-{secrets.token_hex(4)}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch.touch()
        try:
            yield scratch
            with scratch.open("r+b") as written:
                os.fsync(written.fileno())
            _replace(scratch, path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, f"cannot be written: {error.strerror or error}") from error


def _replace(scratch: Path, path: Path) -> None:
    """Rename `scratch` to `path`, retrying briefly if permission is refused.

    Windows refuses while any program has either file open, as a virus scanner does for a moment.
    """
    for _ in range(_REPLACING_TRIES):
        with suppress(PermissionError):
            scratch.replace(path)
            return
        time.sleep(_REPLACING_PAUSE)
    if _could_be_held(path):
        raise file_error(path, _HELD)
    scratch.replace(path)


def _could_be_held(path: Path) -> bool:
    """Whether a failed write means that another program has this file open. Only Windows forbids that."""
    return sys.platform == "win32" and path.is_file() and os.access(path, os.W_OK)


def write_text(path: PathLike, text: str) -> None:
    """Replace a file atomically, in UTF-8 with LF."""
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def check_readable(path: PathLike, max_bytes: int | None = None) -> Path:
    """Return the path if it is a readable, regular, non-empty file within the size limit, or else raise."""
    path = Path(path)
    if not path.exists():
        raise file_error(path, "no such file")
    if not path.is_file():
        raise file_error(path, "is a folder, not a file" if path.is_dir() else "is not a regular file")
    if not os.access(path, os.R_OK):
        raise file_error(path, "no permission to read it")
    size = path.stat().st_size
    if size == 0:
        raise file_error(path, "the file is empty")
    if max_bytes is not None and size > max_bytes:
        raise file_error(path, f"is {size / MEGABYTE:.0f} MB; the limit is {max_bytes / MEGABYTE:.0f} MB")
    return path


def check_writable(path: PathLike) -> None:
    """Raise if the output could not be written, so that a command fails before its long work."""
    path = Path(path)
    if path.is_dir():
        raise file_error(path, "is a folder; give the name of a file")
    folder = next(parent for parent in path.absolute().parents if parent.exists())
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise file_error(path, f"cannot be written: {folder} is not a folder that you may write in")
    if _could_be_held(path):
        try:
            path.open("r+b").close()  # this fails while Excel has the file open
        except PermissionError as error:
            raise file_error(path, _HELD) from error


def check_not_input(output: PathLike, *inputs: PathLike | None) -> None:
    """Refuse an output that would overwrite one of the command's own inputs."""
    for source in inputs:
        if source and Path(output).exists() and Path(source).exists() and Path(output).samefile(source):
            raise file_error(output, "is also an input; choose another name for the output")


def fingerprint(path: Path) -> str:
    """A hash of a file's or folder's content, which does not depend on its name or date.

    For speed, it reads only evenly spaced samples of a file over 4 MB, and of a folder's files.
    """
    if path.is_dir():
        files = [entry for entry in list_folder(path) if entry.is_file()]
        sampled = [fingerprint(file) for file in files[:: 1 + len(files) // _SAMPLES]]
        return hashlib.sha256(repr((len(files), sampled)).encode()).hexdigest()[:32]
    size = path.stat().st_size
    digest = hashlib.sha256(str(size).encode())
    with path.open("rb") as file:
        for start in range(0, size, max(_SAMPLE_BYTES, size // _SAMPLES)):
            file.seek(start)
            digest.update(file.read(_SAMPLE_BYTES))
    return digest.hexdigest()[:32]


def is_clutter(path: Path) -> bool:
    """Whether this is a hidden file, or one that an operating system leaves in folders."""
    return path.name.startswith(".") or path.name.lower() in {"thumbs.db", "desktop.ini", "__macosx"}


def name_passed_over(path: PathLike, what: str, names: Iterable[str]) -> None:
    """Warn of the columns, rows or files that were not read.

    Ten or more names that differ only in their numbers are shown as the first and the last.
    """
    runs: dict[str, list[str]] = {}
    for name in names:
        runs.setdefault(re.sub("[0-9]+", "0", name), []).append(name)
    shown = [
        name
        for run in runs.values()
        for name in (run if len(run) < 10 else [f"{run[0]} to {run[-1]} ({len(run)})"])
    ]
    if shown:
        more = " and more" * (len(shown) > _MOST_NAMED)
        log.warning("%s: passed over %s: %s%s", path, what, ", ".join(shown[:_MOST_NAMED]), more)


def natural_key(path: Path) -> list[str | int]:
    """A sort key that puts numbers in names in order (1, 2, 10) and ignores letter case."""
    parts = re.split(r"([0-9]+)", path.name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def list_folder(folder: PathLike) -> list[Path]:
    """A folder's entries in natural order, without hidden files and those that the system leaves."""
    folder = Path(folder)
    if not folder.is_dir():
        raise file_error(folder, "is not a folder" if folder.exists() else "no such folder")
    return sorted((entry for entry in folder.iterdir() if not is_clutter(entry)), key=natural_key)
