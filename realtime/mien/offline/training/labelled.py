"""Training from a video and a labels file."""

import logging
from collections import Counter

from mien.capture import open_frames
from mien.errors import MienError, did_you_mean, file_error
from mien.files import PathLike
from mien.offline.training.labels import Label, read_labels
from mien.offline.training.trainer import Trainer, TrainingResult
from mien.progress import progress
from mien.tracking.personal.expressions import KNOWN_NAMES, expression_named

# Seconds of slack, so that a span whose times are rounded to two decimals still includes its end frames.
_ROUNDING = 0.006
_OVERRUN = 0.5  # seconds by which a span may end after the last frame

_log = logging.getLogger(__name__)


def train_from_labels(
    video: PathLike,
    labels: PathLike,
    trainer: Trainer | None = None,
    *,
    leave_out_weak: bool = False,
    rotate: int = 0,
) -> TrainingResult:
    """Learn from the labelled spans of a video. Nothing is saved.

    Args:
        video: The video, or a folder of pictures.
        labels: A CSV file whose rows are a start, an end and an expression.
        trainer: One that may hold a profile to add to. None starts a new profile.
        leave_out_weak: Whether to leave out the new takes that are weak.
        rotate: Degrees by which to turn each picture clockwise: 0, 90, 180 or 270.

    Returns:
        The profile, with its scores and advice.

    Raises:
        MienError: If a file cannot be read, or a span lies outside the video or shows no face.
    """
    spans, trainer = read_labels(labels), trainer or Trainer()
    for name in dict.fromkeys(span.expression for span in spans):
        if expression_named(name).is_new and (hint := did_you_mean(name, KNOWN_NAMES)):
            _log.warning("%s: %s becomes a channel of its own.%s", labels, name, hint)
    frames, faces, length = _film(video, spans, trainer, rotate)
    for span in spans:
        named = f"{span.expression}, {span.start:g} to {span.end:g} s,"
        if span.start > length + _ROUNDING or span.end > length + _OVERRUN:
            raise file_error(labels, f"{named} lies outside {video}, which ends at {length:.2f} s", span.line)
        if not frames[span]:
            raise file_error(labels, f"{named} falls between two frames of {video}", span.line)
        if not faces[span]:
            raise file_error(labels, f"{named} shows no face in {video}", span.line)
    try:
        return trainer.finish(leave_out_weak=leave_out_weak)
    except MienError as error:
        raise file_error(labels, str(error)) from error


def _film(
    video: PathLike, spans: list[Label], trainer: Trainer, rotate: int
) -> tuple[Counter[Label], Counter[Label], float]:
    """Feed the frames of each span to the trainer.

    Returns each span's count of frames, its count of frames with a face, and the time of the last frame read.
    """
    frames: Counter[Label] = Counter()
    faces: Counter[Label] = Counter()
    waiting, time = spans[::-1], 0.0
    with open_frames(video, rotate=rotate) as source:
        for frame in progress(source, "Training", source.frame_count):
            time = frame.time
            while waiting and time > waiting[-1].end + _ROUNDING:
                waiting.pop()
            if not waiting:
                break
            if time >= (span := waiting[-1]).start - _ROUNDING:
                if not frames[span]:
                    trainer.begin(span.expression)
                frames[span] += 1
                faces[span] += trainer.add(frame.image, time)
    return frames, faces, time
