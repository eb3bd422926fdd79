"""Reading the takes in a folder laid out as EXPRESSION/TAKE.

Landmark files are used as they are. Pictures and videos are tracked.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mien.capture.frame import rotated
from mien.capture.images import IMAGE_SUFFIXES, read_image
from mien.errors import MienError
from mien.files import PathLike, list_folder
from mien.offline.fitting import fit_picture
from mien.offline.statistics.distances import Floats
from mien.offline.statistics.takes import Take
from mien.offline.study.discovery import files_named, find_recordings, frame_files, subject_of, within_study
from mien.offline.study.notes import Notes, cause_of, counted, listed
from mien.offline.study.recording import Recording
from mien.offline.study.roster import Roster
from mien.sessions import Session, load
from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES, read_landmarks
from mien.sessions.formats.store import SESSION_SUFFIX


def find_takes(root: Path, ignored: Iterable[PathLike | None], notes: Notes) -> list[Recording]:
    """Find the recordings under `root`, and give each its expression and person.

    The top folder names the expression. A folder of takes within it names the person.
    """
    found = find_recordings([root], ignored, notes)
    sequences = {one.path for one in found if len(one.frames) > 1 and "/" in one.name}
    holders = {folder for one in found for folder in one.path.parents}
    kept = []
    for one in found:
        if not sequences.isdisjoint(one.path.parents):
            notes.add(one.name, "it lies among a take's frames, and is not read")
        elif one.frames and ("/" not in one.name or (one.path in holders and one.path not in sequences)):
            notes.skip(
                one.name or root.resolve().name, f"{files_named(one.frames)}: each take needs a folder"
            )
        elif "/" in one.name or one.path.suffix.lower() == SESSION_SUFFIX:
            kept.append(one)
        else:
            notes.skip(one.name, "it is in no expression's folder")

    def placed(one: Recording) -> Recording:
        expression, person, *_ = *one.name.split("/")[:-1], "", ""
        return replace(one, condition=expression, person=subject_of(one) or person)

    return list(map(placed, within_study(kept, [root]))) if kept else []


def read_takes(
    source: Recording, notes: Notes, roster: Roster | None, truth: Path | None = None, rotate: int = 0
) -> Iterator[Take]:
    """Yield the takes in one recording. Whatever cannot be read gets a note instead.

    `truth` is a folder of true landmark files, laid out as EXPRESSION/TAKE/. `rotate` turns videos and
    pictures clockwise, in degrees. It does not affect takes that are already points.
    """
    try:
        takes = [_from_frames(source, notes, rotate)] if source.frames else _from_recording(source, rotate)
    except (MienError, OSError) as error:
        notes.skip(source.name, cause_of(error, source.path))
        return
    for number, take in enumerate(takes, 1):
        known = roster.values(source, take.expression, number) if roster else {}
        if truth:
            known["true_points"] = _true_points(truth / take.expression / take.name, source, take, notes)
        yield replace(take, **known)


def _from_frames(source: Recording, notes: Notes, rotate: int) -> Take:
    if len(source.frames) < 2:
        raise MienError(f"it has one frame, {source.frames[0].name}; a take needs two or more")
    faces: dict[int, Floats] = {}
    faults = []
    for number, path in enumerate(source.frames):
        try:
            is_picture = path.suffix.lower() in IMAGE_SUFFIXES
            faces[number] = (
                fit_picture(rotated(read_image(path), rotate)) if is_picture else read_landmarks(path)
            )
        except (MienError, OSError) as error:
            cause = cause_of(error, path)
            faults.append(cause if cause.startswith(path.name) else f"{path.name}: {cause}")
    sizes = Counter(map(len, faces.values()))
    size = max(sizes, key=sizes.__getitem__, default=0)
    faults += [
        f"{source.frames[number].name}: has {len(face)} points where others have {size}, so layouts are mixed"
        for number, face in faces.items()
        if len(face) != size
    ]
    if sizes[size] < 2:
        raise MienError(f"fewer than two frames have a face ({listed(faults, 2)})")
    if faults:
        notes.add(source.name, f"{counted(len(faults), 'frame')} left out ({listed(faults, 2)})")
    points = np.full((len(source.frames), size, 2), np.nan)
    for number, face in faces.items():
        if len(face) == size:
            points[number] = face
    return Take(source.condition, source.own_name, points, person=source.person)


def _from_recording(source: Recording, rotate: int) -> list[Take]:
    session = load(source.path, rotate=0 if source.is_tracked else rotate)
    if session.found.any() and not session.landmarks.shape[1]:
        raise MienError("it holds no landmarks; track the video with --landmarks, or into a session")

    def take(expression: str, name: str, part: Session) -> Take:
        return Take(
            expression,
            name,
            part.landmarks,
            times=part.times,
            person=source.person,
            head_angles=part.poses[:, :2],
        )

    if marked := session.takes():
        return [
            take(label, f"{source.own_name}#{number}", part) for number, (label, part) in enumerate(marked, 1)
        ]
    if not source.condition:
        raise MienError("the session has no labelled takes, and is in no expression's folder")
    return [take(source.condition, source.own_name, session)]


def _true_points(folder: Path, source: Recording, take: Take, notes: Notes) -> dict[int, Floats]:
    """Read a take's true landmarks, keyed by frame number.

    For a folder of frames, a file belongs to the frame of the same name. For a video or session, it belongs
    to the frame whose number ends the file's name.
    """
    if not folder.is_dir():
        return {}
    stems = {path.stem.casefold(): number for number, path in enumerate(source.frames)}
    found = {}
    for path in frame_files(
        [file for file in list_folder(folder) if file.suffix.lower() in LANDMARK_SUFFIXES]
    ):
        stem = path.stem.casefold()
        ending = re.search(r"[0-9]{1,9}$", stem.removesuffix("_landmarks"))
        number = stems.get(stem, stems.get(stem.removesuffix("_landmarks")))
        number = int(ending[0]) if ending and not source.frames else number
        try:
            if number is None:
                raise MienError(f"{path.name} names none of its frames")
            found[number] = read_landmarks(path)
        except (MienError, OSError) as error:
            notes.add(f"{take.expression}/{take.name}", f"true points left out: {cause_of(error, path)}")
    return found
