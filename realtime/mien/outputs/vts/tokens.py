"""The tokens with which VTube Studio remembers that the user allowed Mien: one for each machine."""

import json
from pathlib import Path

from mien.errors import file_error
from mien.files import replacing
from mien.resources import user_folder

VERSION = 1


def token_path() -> Path:
    return user_folder() / "tokens" / "vtube-studio.json"


def read_tokens(path: Path) -> dict[str, str]:
    """By host. A missing or damaged file holds none, which costs the user one click on Allow."""
    try:
        tokens = json.loads(path.read_bytes())["tokens"]
        return {host: token for host, token in tokens.items() if isinstance(token, str)}
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return {}


def keep_token(path: Path, host: str, token: str) -> None:
    """Only the user may read it. On Windows, that is already so for the whole of the user's folder."""
    text = json.dumps({"version": VERSION, "tokens": {**read_tokens(path), host: token}}, indent=2)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise file_error(path, f"cannot be written: {error.strerror or error}") from None
    with replacing(path) as scratch:
        scratch.chmod(0o600)
        scratch.write_text(text, encoding="ascii")
