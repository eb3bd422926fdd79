"""Which video a result was tracked from, so that another of the same name cannot pass for it."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

from mien.files import fingerprint


def origin_of(source: Path) -> dict[str, str]:
    """Digests of its content and of its path. A path itself would tell of the user's folders."""
    place = hashlib.sha256(os.fsencode(source.resolve())).hexdigest()[:16]
    return {"source_content": fingerprint(source), "source_place": place}


def is_same_source(kept: Mapping[str, object], origin: Mapping[str, str]) -> bool:
    """Whether it is the same video, though it has moved; or a newer one that has taken its place."""
    return any(kept.get(key) == digest for key, digest in origin.items())
