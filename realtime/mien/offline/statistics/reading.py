"""Reading a source's takes: landmark files as they are, pictures by the landmarker, videos by the tracker."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mien.capture.frame import rotated
from mien.capture.images import IMAGE_SUFFIXES, read_image
from mien.errors import MienError
from mien.files import list_folder
from mien.offline.fitting import fit_picture
from mien.offline.statistics.distances import Floats
from mien.offline.statistics.sources import Source, frame_files
from mien.offline.statistics.takes import Notes, Take, counted, listed
from mien.sessions import Session, load
from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES, read_landmarks
from mien.sessions.inputs import TAKE_SUFFIXES


def read_takes(source: Source, notes: Notes, truth: Path | None = None, rotate: int = 0) -> Iterator[Take]:
    """What cannot be read gets a note. `truth` is a folder of EXPRESSION/TAKE/ true landmark files.

    `rotate` turns videos and pictures, by degrees clockwise. Takes that are points already stay as they are.
    """
    try:
        takes = [_from_frames(source, notes, rotate)] if source.frames else _from_recording(source, rotate)
    except (MienError, OSError) as error:
        notes.skip(source.title, _cause(error, source.path))
        return
    for take in takes:
        folder = truth and truth / take.expression / take.name
        yield replace(take, true_points=_true_points(folder, source, take, notes)) if folder else take


def _cause(error: Exception, path: Path) -> str:
    """The message without the folders, which a report should not publish."""
    if isinstance(error, OSError):
        return f"{path.name}: {error.strerror or error}"
    text = str(error)
    return path.name + text.removeprefix(str(path)) if text.startswith(str(path)) else text


def _from_frames(source: Source, notes: Notes, rotate: int) -> Take:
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
            cause = _cause(error, path)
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
        notes.add(source.title, f"{counted(len(faults), 'frame')} left out ({listed(faults, 2)})")
    points = np.full((len(source.frames), size, 2), np.nan)
    for number, face in faces.items():
        if len(face) == size:
            points[number] = face
    return Take(source.expression, source.name, points, person=source.person)


def _from_recording(source: Source, rotate: int) -> list[Take]:
    session = load(source.path, rotate=0 if source.path.suffix.lower() in TAKE_SUFFIXES else rotate)
    if session.found.any() and not session.landmarks.shape[1]:
        raise MienError("it holds no landmarks; track the video with --landmarks, or into a session")

    def take(expression: str, name: str, part: Session) -> Take:
        person = session.subject or source.person
        return Take(
            expression, name, part.landmarks, times=part.times, person=person, head_angles=part.poses[:, :2]
        )

    if marked := session.takes():
        return [
            take(label, f"{source.name}#{number}", part) for number, (label, part) in enumerate(marked, 1)
        ]
    if not source.expression:
        raise MienError("the session has no labelled takes, and is in no expression's folder")
    return [take(source.expression, source.name, session)]


def _true_points(folder: Path, source: Source, take: Take, notes: Notes) -> dict[int, Floats]:
    """A file goes with the frame of the same name; in a recording, with the number that ends its name."""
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
            notes.add(f"{take.expression}/{take.name}", f"true points left out: {_cause(error, path)}")
    return found
