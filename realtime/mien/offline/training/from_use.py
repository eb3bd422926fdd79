"""Saving what live use has learned, templates and voice examples, so that the next start can reuse it."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from mien.offline.training.history import previous_path, save_with_undo
from mien.offline.training.selection import thinned
from mien.tracking.fit import fitted
from mien.tracking.identity.appearance import AppearanceModel
from mien.tracking.landmarker.keyframe import Keyframe
from mien.tracking.personal.expressions import FREE, expression_named
from mien.tracking.personal.profile import Profile, TrainingTake


def keep_views(path: Path, views: Sequence[Keyframe]) -> int:
    """Add views from live use to the profile's `talk` take, and return how many were kept.

    Only views that surely show the profile's person are considered, and only the most varied are kept.
    """
    profile = Profile.load(path)
    taught = tuple(take for take in profile.takes if take.expression.name != FREE)
    # Recognise the person by trained takes only, since views from use could drift towards someone else.
    person = AppearanceModel(Profile(taught))
    if not (own := [view for view in views if person.recognise([view])]):
        return 0
    (free,) = thinned([TrainingTake(expression_named(FREE), (*profile.views_of(FREE), *own))])
    if kept := len(set(own).intersection(free.keyframes)):
        save_with_undo(Profile((*taught, free), profile.voice), path)
        fitted(path)  # fit it now, so that the next start finds the fit cached
    return kept


def keep_voice(path: Path, examples: NDArray[Any] | None) -> None:
    """Save the voice examples in the profile. None removes them, from the profile's undo copy as well."""
    for each in (path, previous_path(path)) if examples is None else (path,):
        if each.is_file() and each.stat().st_size:
            profile = Profile.load(each)
            if examples is not None or profile.voice is not None:
                replace(profile, voice=examples).save(each)
    fitted(path)
