"""What a profile keeps from use, so that the next start is warm: templates, and the voice's examples."""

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
    """Save the most varied of those that are surely the profile's person. Returns how many that was.

    They join its `talk` take.
    """
    profile = Profile.load(path)
    taught = tuple(take for take in profile.takes if take.expression.name != FREE)
    person = AppearanceModel(Profile(taught))  # not by views from use, which could drift to someone else
    if not (own := [view for view in views if person.recognise([view])]):
        return 0
    (free,) = thinned([TrainingTake(expression_named(FREE), (*profile.views_of(FREE), *own))])
    if kept := len(set(own).intersection(free.keyframes)):
        save_with_undo(Profile((*taught, free), profile.voice), path)
        fitted(path)  # now, so that the next start finds it cached
    return kept


def keep_voice(path: Path, examples: NDArray[Any] | None) -> None:
    """Save what was learned of the voice, or with None take it out, of the copy for undoing too."""
    for each in (path, previous_path(path)) if examples is None else (path,):
        if each.is_file() and each.stat().st_size:
            profile = Profile.load(each)
            if examples is not None or profile.voice is not None:
                replace(profile, voice=examples).save(each)
    fitted(path)
