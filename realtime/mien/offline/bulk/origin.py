"""Which video a result was tracked from, so that another of the same name cannot pass for it."""

import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from mien.files import fingerprint, list_folder


def origin_of(source: Path) -> dict[str, str]:
    """Digests of its content and of its path. A path itself would tell of the user's folders."""
    place = hashlib.sha256(os.fsencode(source.resolve())).hexdigest()[:16]
    return {"source_content": fingerprint(source), "source_place": place}


def is_same_source(kept: Mapping[str, object], origin: Mapping[str, str]) -> bool:
    """Whether it is the same video, though it has moved; or a newer one that has taken its place."""
    return any(kept.get(key) == digest for key, digest in origin.items())


def digest(facts: list[Any]) -> str:
    """Of anything that JSON can hold. A Path stands for its content."""
    return hashlib.sha256(json.dumps(facts, default=_stamp).encode()).hexdigest()[:32]


def _stamp(path: Path) -> list[Any]:
    """A fingerprint samples a large file, so the dates and sizes count as well."""
    files = list_folder(path) if path.is_dir() else [path]
    return [
        fingerprint(path),
        [(file.name, (found := file.stat()).st_size, found.st_mtime_ns) for file in files],
    ]
