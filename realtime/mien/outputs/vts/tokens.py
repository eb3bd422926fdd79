"""The tokens with which VTube Studio remembers that the user allowed Mien: one for each machine."""

import json
import logging
from contextlib import suppress
from pathlib import Path

from mien.errors import file_error
from mien.files import replacing
from mien.resources import user_folder

log = logging.getLogger(__name__)

VERSION = 1
_FAULTS = (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError)


def token_path() -> Path:
    return user_folder() / "tokens" / "vtube-studio.json"


def read_tokens(path: Path) -> dict[str, str]:
    """Read the tokens, by host. A damaged file gives none and a warning, and costs one click on Allow."""
    try:
        return _tokens(path)
    except _FAULTS as error:
        cause = f"cannot be read: {error.strerror}" if isinstance(error, OSError) else "is damaged"
        log.warning("%s: the token file %s, so VTube Studio will ask you to allow Mien again", path, cause)
        return {}


def _tokens(path: Path) -> dict[str, str]:
    tokens = json.loads(path.read_bytes())["tokens"] if path.exists() else {}
    if not all(isinstance(token, str) for token in tokens.values()):
        raise TypeError("a token is text")
    return dict(tokens)


def keep_token(path: Path, host: str, token: str) -> None:
    """Save a host's token in a file that only the user may read.

    On Windows, the whole of the user's folder is already private.
    """
    tokens = {host: token}
    with suppress(*_FAULTS):  # `read_tokens` has already warned of a damaged file
        tokens = _tokens(path) | tokens
    text = json.dumps({"version": VERSION, "tokens": tokens}, indent=2)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(path, f"cannot be written: {error.strerror or error}") from None
    with replacing(path) as scratch:
        scratch.chmod(0o600)
        scratch.write_text(text, encoding="ascii")
