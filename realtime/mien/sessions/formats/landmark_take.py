"""Landmark files as a take: one face, or a folder with a file for each frame that starts from rest."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from mien.capture.images import list_images
from mien.errors import MienError, file_error
from mien.face import FaceState
from mien.face.mpeg4 import ANGLE_UNITS_PER_DEGREE, FapMeter, FapSequence, clip_faps, fap_named
from mien.files import list_folder, name_passed_over
from mien.progress import progress
from mien.sessions.formats.landmarks import LANDMARK_SUFFIXES, Points, read_landmarks
from mien.sessions.formats.table import has_header
from mien.sessions.stream import USUAL_FPS, StateStream


def landmark_files(path: Path) -> list[Path]:
    """The input's landmark files, in order; none if it is a table or holds pictures."""
    if not path.is_dir():
        suffix = path.suffix.lower()
        return [path] if suffix in LANDMARK_SUFFIXES and not (suffix == ".txt" and has_header(path)) else []
    files = [file for file in list_folder(path) if file.suffix.lower() in LANDMARK_SUFFIXES]
    if not files or list_images(path):
        return []
    numbered = [file for file in files if any(map(str.isdigit, file.stem))] or files  # not readme.txt
    ((suffix, _),) = Counter(file.suffix.lower() for file in numbered).most_common(1)
    return [file for file in numbered if file.suffix.lower() == suffix]


def read_landmark_take(path: Path, files: list[Path]) -> StateStream:
    """Read landmark files as a take.

    Its channels are those that move the head's feature points as the files' points have moved since the first
    file.
    """
    if path.is_dir():
        name_passed_over(path, "files", sorted(entry.name for entry in set(list_folder(path)) - set(files)))
    faces = [read_landmarks(file) for file in progress(files, path.name)]
    for file, face in zip(files, faces, strict=True):
        if len(face) != len(faces[0]):
            raise file_error(file, f"has {len(face)} points, and {files[0].name} has {len(faces[0])}")
    points = np.array(faces, np.float32)
    faps, caveat = None, ""
    try:
        faps = _faps(np.array(faces))
    except MienError as error:
        caveat = f"{path}: the channels are all 0: {error}"

    def read() -> Iterator[FaceState]:
        if faps is None:
            return (FaceState(n / USUAL_FPS, landmarks=face) for n, face in enumerate(points))
        from mien.physics.fap import play_faps

        return (replace(state, landmarks=face) for state, face in zip(play_faps(faps), points, strict=True))

    return StateStream(
        read,
        USUAL_FPS,
        len(points),
        landmark_count=points.shape[1],
        source=path.name,
        faps=faps,
        caveat=caveat,
    )


def _faps(points: Points) -> FapSequence:
    """Measure FAPs from T x N x 2 pixels.

    The head's roll, size and place are taken out. Its yaw and pitch are unknown.
    """
    from mien.face.layouts import layout_of, steadied

    if len(points) == 1:
        raise MienError("one face has no neutral to be measured from. Give a folder that starts with one")
    layout = layout_of(points[0])
    faces, moves = steadied(points @ (1, -1j), layout)  # with y up
    right, left = layout.eye_centres(faces[0, :, None])[:, 0]
    if left == right:
        raise MienError("the points do not form a face")
    level = faces / (left - right)
    upright = np.stack([level.real, level.imag], axis=-1)
    meter = FapMeter(upright[0], layout.feature_points)
    values, mask = meter.values(upright - upright[0]), meter.mask.copy()
    roll = fap_named("head_roll").index
    values[:, roll], mask[roll] = np.angle(moves * (left - right), deg=True) * ANGLE_UNITS_PER_DEGREE, True
    return FapSequence(clip_faps(values), USUAL_FPS, mask=mask)
