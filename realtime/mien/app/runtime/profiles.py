"""The profiles in the user's folder, by name."""

import itertools
import re
from pathlib import Path

from mien.app.runtime.settings import read_settings, settings_path
from mien.errors import MienError, file_error
from mien.files import natural_key
from mien.resources import user_folder
from mien.tracking.fit import sweep_fits
from mien.tracking.personal.profile import default_profile_path

SUFFIX = ".profile"
_LONGEST_NAME = 60
# Matches what any one system refuses in a file's name, so that profiles can move between systems.
_UNFIT = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^\.|\.$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)


def profile_path(name: str) -> Path:
    return user_folder() / f"{name}{SUFFIX}"


def chosen_profile_path() -> Path:
    """The profile that `mien live` starts with, or the default one. It may not exist yet."""
    try:
        name = read_settings(settings_path()).profile
    except MienError:  # `mien live` and the doctor report it
        name = ""
    return profile_path(name) if name else default_profile_path()


def list_profiles() -> list[Path]:
    return sorted(user_folder().glob(f"[!.]*{SUFFIX}"), key=natural_key)


def unused_profile_path() -> Path:
    numbered = (profile_path(f"profile {number}") for number in itertools.count(2))
    return next(path for path in itertools.chain([default_profile_path()], numbered) if not path.exists())


def new_profile_path(name: str, *, renaming: Path | None = None) -> Path:
    """The path for a name that the user typed. Raises if it is not a valid file name, or is taken."""
    name = name.strip()
    if not 0 < len(name) <= _LONGEST_NAME or _UNFIT.search(name):
        raise MienError(f'A name has 1 to {_LONGEST_NAME} letters, and none of < > : " / \\ | ? *')
    if any(path.stem.casefold() == name.casefold() and path != renaming for path in list_profiles()):
        raise MienError(f"There is a profile called {name} already.")
    return profile_path(name)


def rename_profile(path: Path, name: str) -> Path:
    renamed = new_profile_path(name, renaming=path)
    try:
        for old, new in zip(_files_of(path), _files_of(renamed), strict=True):
            if old == path or old.exists():
                old.replace(new)
    except OSError as error:
        raise file_error(path, f"cannot be renamed: {error.strerror}") from error
    sweep_fits()
    return renamed


def delete_profile(path: Path) -> None:
    try:
        for each in _files_of(path):
            each.unlink(missing_ok=True)
    except OSError as error:
        raise file_error(path, f"cannot be deleted: {error.strerror}") from error
    sweep_fits()


def _files_of(path: Path) -> list[Path]:
    """The profile, its undo copy and its picture of templates. Each holds pictures of the user's face."""
    from mien.offline.training.history import previous_path, templates_path

    return [path, previous_path(path), templates_path(path)]
