"""A video of several people as a take for each, measured in one pass."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

from mien.capture.video import open_frames
from mien.errors import MienError
from mien.face import CHANNELS
from mien.face.wireframe import wireframe
from mien.progress import progress
from mien.sessions.rest import RestChoice, is_auto, is_video, no_face_at, rest_picture
from mien.sessions.stream import USUAL_FPS, StateStream
from mien.tracking.settings import Quality, TrackerSettings


def check_shared_rest(rest: RestChoice | None) -> None:
    if rest is not None and is_video(rest):
        raise MienError(
            "a video as --rest is for one face. With --face all, give a moment or a photo of everyone"
        )


@contextmanager
def track_people(
    path: Path,
    *,
    fps: float = USUAL_FPS,
    rotate: int = 0,
    rest: RestChoice | None = None,
    quality: Quality = "full",
) -> Iterator[list[StateStream]]:
    """Yield a take for each person, by their number, or one take without a face if there is nobody.

    Each take has a state for every frame. The measures are kept in temporary files, which last as long as the
    `with` block.
    """
    from mien.tracking.people import PeopleMeasurer
    from mien.tracking.whole import MeasuredVideo

    check_shared_rest(rest)
    measurer, frames = (
        PeopleMeasurer(TrackerSettings(quality=quality)),
        open_frames(path, fps=fps, rotate=rotate),
    )
    if rest is not None and not is_auto(rest) and not measurer.set_rest(rest_picture(rest, frames)):
        raise no_face_at(rest, path)
    with ExitStack() as stack:
        videos = [stack.enter_context(MeasuredVideo())]
        for frame in progress(frames, f"Measuring {path.name}", frames.frame_count or None):
            seen = measurer.measure(frame.image, frame.time)
            while len(videos) <= max(seen, default=0):
                videos.append(stack.enter_context(MeasuredVideo(faceless=videos[0].times)))
            for number, video in enumerate(videos):
                video.add(frame.time, seen.get(number))
        known = frames.fps, len(videos[0].times), CHANNELS, len(wireframe().names)
        yield [
            StateStream(
                partial(video.states, given=measurer.rests.get(number)), *known, source=path.resolve().name
            )
            for number, video in enumerate(videos)
        ]
