"""Writing any take in any format."""

import itertools
import logging
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from mien.errors import MienError, did_you_mean, file_error
from mien.face import CHANNELS, FaceState
from mien.face.wireframe import wireframe
from mien.files import PathLike, check_writable
from mien.media.charts import CHART_SUFFIXES
from mien.sessions.choice import chosen
from mien.sessions.formats.elan import write_elan
from mien.sessions.formats.landmarks import filling, write_pts
from mien.sessions.formats.livelink_csv import write_livelink
from mien.sessions.formats.mien_csv import write_chosen, write_csv
from mien.sessions.formats.openface_csv import write_openface
from mien.sessions.formats.store import check_replaceable, write_session
from mien.sessions.plot import write_plot
from mien.sessions.session import Session
from mien.sessions.stream import StateStream

log = logging.getLogger(__name__)

FORMATS = {
    "mien": (".mien",),
    "csv": (".csv",),
    "livelink": (".csv",),
    "openface": (".csv",),
    "elan": (".eaf",),
    "fap": (".fap",),
    "glb": (".glb",),
    "vrma": (".vrma",),
    "pts": (".pts", ""),
    "plot": CHART_SUFFIXES,
}
"""Each format's suffixes. A suffix picks the first format that has it."""
_ANIMATIONS = ("glb", "vrma", "livelink")
_FIXED_COLUMNS = ("livelink", "openface", "elan", "fap")


def choose_format(path: PathLike, asked: str | None = None) -> str:
    suffix = Path(path).suffix.lower()
    if asked is None:
        for name, suffixes in FORMATS.items():
            if suffix and suffix in suffixes:
                return name
        known = ", ".join(dict.fromkeys(filter(None, sum(FORMATS.values(), ()))))
        raise file_error(path, f"the name must end in one of {known}; `mien render` makes videos")
    name = {"png": "plot", "eaf": "elan", "livelinkface": "livelink"}.get(
        key := asked.lower().replace("-", ""), key
    )
    if name not in FORMATS:
        raise MienError(
            f"{asked!r} is not a format: choose from {', '.join(FORMATS)}.{did_you_mean(asked, FORMATS)}"
        )
    if suffix not in FORMATS[name]:
        raise file_error(path, f"a file in the {name} format must end in {FORMATS[name][0]}")
    return name


def save(
    path: PathLike,
    take: Session | StateStream,
    *,
    file_format: str | None = None,
    fps: float | None = None,
    overwrite: bool = False,
    **options: Any,
) -> None:
    """Write a recording in any format that `mien export` writes.

    Args:
        path: The file, whose suffix picks the format.
        take: The recording.
        file_format: A format's name, such as `openface` or `livelink`, where the suffix does not say.
        fps: The frames a second to resample it to.
        overwrite: Whether a session, an ELAN file or a folder of .pts files may be replaced.
        options: The format's own: `landmarks` for csv, `channels` for csv and plot, `video` for elan,
            `avatar`, `shape_map`, `body` and `emotions` for glb and vrma, and `look` for glb.

    Raises:
        MienError: If the format is not known, or the file cannot be written.
    """
    name = choose_format(path, file_format)
    if Path(path).suffix:
        check_writable(path)
    stream = (take.stream() if isinstance(take, Session) else take).with_frames()
    if stream.caveat and name != "pts":
        log.warning("%s", stream.caveat)
    if name in _FIXED_COLUMNS and (taught := stream.channel_names[len(CHANNELS) :]):
        log.warning("%s: the %s format has no place for %s; .csv and .mien do", path, name, ", ".join(taught))
    if name == "livelink":
        write_livelink(path, stream, fps=fps, **options)
        return
    if name == "fap":
        from mien.sessions.formats.fap_take import write_fap_take

        write_fap_take(path, stream, fps=fps, **options)
        return
    if fps:
        stream = stream.resampled(fps)
    if name in ("mien", "elan") and not overwrite:  # a coder may have worked on it
        check_replaceable(path)
    if name == "pts":
        options["overwrite"] = overwrite
    writers: dict[str, Any] = {
        "mien": write_session,
        "csv": _write_csv,
        "elan": write_elan,
        "openface": write_openface,
        "glb": _write_glb,
        "vrma": _write_vrma,
        "pts": _write_points,
        "plot": _write_plot,
    }
    writers[name](path, stream, **options)


def save_with_sound(path: Path, stream: StateStream, **options: Any) -> Path | None:
    """Save a take as `save` does, with its sound beside it if the format is one for animators.

    Returns the path of the WAV file, or None if none was written.
    """
    from mien.media.sound import write_wav

    name, sound, wav = choose_format(path, options.get("file_format")), stream.sound, path.with_suffix(".wav")
    if name not in _ANIMATIONS or not (sound and sound.channel_count):
        save(path, stream, **options)
        return None
    # Use another name if that WAV file is the source of the sound, or belongs to a recording.
    if wav.resolve() == sound.path.resolve() or wav.with_suffix(".mien").exists():
        wav = wav.with_stem(f"{wav.stem}-{name}")
    span: list[float] = []

    def timed(states: Iterable[FaceState]) -> Iterator[FaceState]:
        for state in states:
            span[:] = span[0] if span else state.time, state.time
            yield state

    save(path, stream.through(timed), **options)
    write_wav(wav, sound.shifted(span[0]), span[-1] - span[0] + 1 / stream.fps)
    return wav


def _write_csv(
    path: PathLike, stream: StateStream, *, landmarks: bool = False, channels: Sequence[str] = ()
) -> None:
    if not channels:
        write_csv(path, stream, landmarks=landmarks)
    elif landmarks:
        raise file_error(path, "holds either the chosen channels, or all of them with the landmarks")
    else:
        names = itertools.chain(*chosen(stream.channel_names, channels).values())
        write_chosen(path, stream, list(dict.fromkeys(names)))


def _write_glb(path: PathLike, stream: StateStream, **options: Any) -> None:
    from mien.sessions.formats.glb import write_glb

    write_glb(path, stream, **options)


def _write_vrma(path: PathLike, stream: StateStream, **options: Any) -> None:
    from mien.sessions.formats.glb import write_vrma

    write_vrma(path, stream, **options)


def _write_plot(path: PathLike, stream: StateStream, **options: Any) -> None:
    write_plot(path, Session.from_states(stream), **options)


def _write_points(path: PathLike, stream: StateStream, *, overwrite: bool) -> None:
    """Write a .pts file for each frame with a face into a folder, or a single frame into one file.

    Of Mien's own landmarks, only the 68 iBUG points are written.
    """
    path = Path(path)
    count = 68 if stream.landmark_count == len(wireframe().names) else stream.landmark_count
    faces = ((number, state.landmarks[:count]) for number, state in enumerate(stream) if len(state.landmarks))
    first = next(faces, None)
    if first is None:
        raise file_error(path, "was not written, as the input has no landmarks")
    if path.suffix:
        if next(faces, None):
            raise file_error(path, "holds one frame only; for a file a frame, give a folder and --format pts")
        write_pts(path, first[1])
        return
    earlier = set(path.glob("[0-9]" * 6 + ".pts"))
    if earlier and not overwrite:
        raise file_error(path, "already holds a take. Choose another name, or replace it with --overwrite")
    with filling(path) as scratch:
        for number, points in itertools.chain([first], faces):
            write_pts(scratch / (name := f"{number:06}.pts"), points)
            earlier.discard(path / name)
    for file in earlier:
        file.unlink()
