"""Which video a result was tracked from, so that another of the same name cannot pass for it."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mien.files import fingerprint, list_folder


def origin_of(source: Path) -> dict[str, str]:
    """Digests of a source's content and of its path. The path itself would reveal the user's folders."""
    place = hashlib.sha256(os.fsencode(source.resolve())).hexdigest()[:16]
    return {"source_content": fingerprint(source), "source_place": place}


def is_same_source(kept: Mapping[str, object], origin: Mapping[str, str]) -> bool:
    """Whether the content or the path matches: the same video, perhaps moved, or a newer one in its place."""
    return any(kept.get(key) == digest for key, digest in origin.items())


def digest(facts: list[Any]) -> str:
    """A hash of anything that JSON can hold. A Path stands for its content."""
    return hashlib.sha256(json.dumps(facts, default=_stamp).encode()).hexdigest()[:32]


def _stamp(path: Path) -> list[Any]:
    """What stands for a file or folder in a digest: its fingerprint, and its files' names, sizes and dates.

    The fingerprint alone is not enough, because it only samples a large file.
    """
    files = list_folder(path) if path.is_dir() else [path]
    return [
        fingerprint(path),
        [(file.name, (found := file.stat()).st_size, found.st_mtime_ns) for file in files],
    ]
