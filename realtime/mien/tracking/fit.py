"""Fits a model to a profile, and caches it in the user's folder to save a second or more at each start."""

import hashlib
import logging
import os
import sys
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import cv2
import numpy as np

from mien.errors import MienError
from mien.files import PathLike, check_readable, replacing
from mien.resources import model_path, user_folder
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.personal.model import PersonalModel
from mien.tracking.personal.packing import pack, unpack
from mien.tracking.personal.profile import MAX_BYTES, Profile
from mien.tracking.regressor import Templates, taught_templates

log = logging.getLogger(__name__)

_MOST_CACHED = 16  # how many fits are cached; each takes some megabytes


@dataclass(frozen=True)
class Fit:
    """Everything that is fitted to a profile. Each tracker needs its own, since it adapts it as it runs."""

    model: PersonalModel
    person: AppearanceModel
    templates: Templates

    @classmethod
    def of(cls, profile: Profile) -> "Fit":
        model = PersonalModel(profile)
        templates = taught_templates(profile, model.measure, model.measure_regions)
        return cls(model, AppearanceModel(profile), templates)


def fitted(profile: PathLike | Profile) -> Fit:
    """Return the fit of a profile.

    For a file, the cached fit is used if neither the profile nor Mien has changed since it was made.
    """
    if isinstance(profile, Profile):
        return Fit.of(profile)
    sweep_fits()
    path = check_readable(profile, MAX_BYTES)
    owner, key = os.fsencode(path.resolve()), _key(path)
    cached = _folder() / f"{hashlib.sha256(owner).hexdigest()[:32]}.fit"
    with suppress(Exception), zipfile.ZipFile(cached) as archive:  # whatever is wrong with it, fit again
        if archive.read("key") == key and isinstance(fit := unpack(archive), Fit):
            return fit
    fit = Fit.of(Profile.load(path))
    if key and _key(path) == key:  # else the profile was replaced meanwhile
        try:
            with replacing(cached) as scratch, zipfile.ZipFile(scratch, "w") as archive:
                archive.writestr("profile", owner)
                archive.writestr("key", key)
                pack(fit, archive)
        except MienError as error:
            log.debug("the fit is not cached: %s", error)
    return fit


def sweep_fits() -> None:
    """Delete the cached fits whose profiles are gone, since a fit holds data about a face.

    If there are too many fits, the oldest are deleted too.
    """
    with suppress(OSError):
        newest_first = sorted(_folder().glob("[!.]*.fit"), key=os.path.getmtime, reverse=True)
        for rank, cached in enumerate(newest_first):
            if rank >= _MOST_CACHED or not _has_profile(cached):
                cached.unlink()


def _has_profile(cached: Path) -> bool:
    with suppress(Exception), zipfile.ZipFile(cached) as archive:
        return Path(os.fsdecode(archive.read("profile"))).is_file()
    return False


def _folder() -> Path:
    return user_folder() / "fits"


def _key(profile: Path) -> bytes:
    """A digest of all that a fit depends on: the profile, the code and the tuned numbers.

    It is empty if they cannot be read.
    """
    tuned = {
        repr(value)
        for name, module in sys.modules.copy().items()
        if name.startswith("mien.tracking.")
        for value in vars(module).copy().values()
        if type(value).__name__.endswith("Parameters")
    }
    with suppress(OSError), profile.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256")
        digest.update(_code_digest() + repr(sorted(tuned)).encode())
        return digest.digest()
    return b""


@cache
def _code_digest() -> bytes:
    from mien import __version__

    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{__version__} {np.__version__} {cv2.__version__}".encode())
    sources = [path for part in ("tracking", "face") for path in (package / part).rglob("*.py")]
    for path in sorted([*sources, *model_path("").glob("*.json")]):
        digest.update(path.read_bytes())
    for path in sorted(package.glob("assets/*")):
        digest.update(f"{path.name} {(status := path.stat()).st_size} {status.st_mtime_ns}".encode())
    return digest.digest()
