"""Where Mien's own data and the user's data lie."""

import json
import os
from pathlib import Path
from typing import Any

from mien.errors import file_error

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds models/ and shaders/ inside the package; a checkout holds them at its root.
_ROOT = _PACKAGE if (_PACKAGE / "models").is_dir() else _PACKAGE.parent.parent


def model_path(name: str) -> Path:
    return _ROOT / "models" / name


def read_model(name: str) -> Any:
    """A JSON file in models/."""
    return json.loads(model_path(name).read_text(encoding="utf-8"))


def shader_source(name: str) -> str:
    return (_ROOT / "shaders" / name).read_text(encoding="utf-8")


def asset_path(name: str) -> Path:
    """The path of a third-party asset that the build packed into Mien."""
    path = _PACKAGE / "assets" / name
    if not path.is_file():
        raise file_error(path, "this part of Mien is missing. Reinstall Mien; its build packs the file.")
    return path


def user_folder() -> Path:
    """The folder of the default profile and the settings. MIEN_HOME overrides the platform's."""
    import platformdirs

    return Path(os.environ.get("MIEN_HOME") or platformdirs.user_data_dir("mien", appauthor=False))
