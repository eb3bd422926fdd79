"""Saving a profile so that the training can be undone."""

from pathlib import Path

from mien.errors import file_error
from mien.files import replacing
from mien.tracking.fit import sweep_fits
from mien.tracking.personal.profile import Profile


def previous_path(path: Path) -> Path:
    """The file that holds the profile as it was before the last training. It is empty if there was none."""
    return path.with_name(f"{path.name}.previous")


def templates_path(path: Path) -> Path:
    return path.with_name(f"{path.stem}-templates.png")


def save_with_undo(profile: Profile, path: Path) -> None:
    # The undo copy is replaced only once the profile has been saved.
    with replacing(previous_path(path)) as scratch:
        scratch.write_bytes(_contents(path))
        profile.save(path)


def undo_training(path: Path) -> Profile | None:
    """Swap the profile with the previous one, so that a second undo redoes the training.

    Returns the profile that is now in place, or None if there is none.
    """
    previous = previous_path(path)
    if not previous.is_file():
        raise file_error(path, "has no training to undo")
    earlier = _contents(previous)
    profile = Profile.load(previous) if earlier else None
    with replacing(previous) as scratch:
        scratch.write_bytes(_contents(path))
        if earlier:
            with replacing(path) as restored:
                restored.write_bytes(earlier)
        else:
            path.unlink(missing_ok=True)
        templates_path(path).unlink(missing_ok=True)  # it shows the profile that has gone
    sweep_fits()
    return profile


def _contents(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.exists() else b""
    except OSError as error:
        raise file_error(path, f"cannot be read: {error.strerror}") from error
