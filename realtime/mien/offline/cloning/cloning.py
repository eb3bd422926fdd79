"""Playing a take on a portrait, and writing the result as a video or as one picture."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from mien.errors import MienError, file_error
from mien.face import Pose
from mien.files import PathLike
from mien.offline.cloning.photos import read_portrait
from mien.render.portrait.photo import Portrait

if TYPE_CHECKING:
    from mien.render import OffscreenRenderer
    from mien.render.portrait.avatar import PortraitAvatar
    from mien.sessions import StateStream

MAX_INTENSITY = 3.0
_LONGEST_SIDE = 1080  # pixels, unless a size is given


def portrait_renderer(
    portrait: Portrait,
    *,
    size: tuple[int, int] | None = None,
    keep_expression: bool = False,
    background: str = "black",
) -> "OffscreenRenderer":
    """Make a renderer that draws FaceStates on a photo.

    Args:
        portrait: From `read_portrait` or `find_portrait`.
        size: The width and height in pixels. None is the photo's own, up to 1080 on its longer side.
        keep_expression: Whether the photo counts as the face at rest. If not, its smile or open mouth is
            undone.
        background: A colour, or `transparent`.

    Returns:
        The renderer, for a `with` block.

    Raises:
        MienError: If OpenGL 3.3 cannot be had.
    """
    return _renderer(portrait, size, background, keep_expression=keep_expression)


def _renderer(
    portrait: Portrait, size: tuple[int, int] | None, background: str, **options: bool
) -> "OffscreenRenderer":
    from mien.render import OffscreenRenderer

    def avatar() -> "PortraitAvatar":
        from mien.render.portrait.avatar import PortraitAvatar

        return PortraitAvatar(portrait, **options)

    scale = min(1.0, _LONGEST_SIDE / max(portrait.size))
    width, height = (max(1, round(side * scale)) for side in portrait.size)
    return OffscreenRenderer(size or (width, height), avatar, background=background)


def clone(
    source: "PathLike | StateStream",
    photo: PathLike | Portrait,
    output: PathLike,
    *,
    size: tuple[int, int] | None = None,
    fps: float | None = None,
    at: float | None = None,
    intensity: float = 1.0,
    head_motion: bool = True,
    keep_expression: bool = False,
    sound: PathLike | bool | None = None,
    background: str = "black",
) -> int:
    """Play a performance on a photo of someone else, and write it as a video or a picture.

    Args:
        source: A video, a session, a CSV or FAP file, or a `StateStream`.
        photo: The photo's file, or a `Portrait`.
        output: The video or picture to write. Its suffix gives its format.
        size: The width and height in pixels. None is the photo's own, up to 1080 on its longer side.
        fps: The frames a second to write. None is the source's rate.
        at: For one picture, the second to show. None is the most expressive moment.
        intensity: A factor on the expression, from 0 to 3.
        head_motion: Whether the head moves too.
        keep_expression: Whether the photo counts as the face at rest. If not, its smile or open mouth is
            undone.
        sound: A video to take the sound from, or True for the source's own.
        background: A colour, or `transparent`.

    Returns:
        The number of frames written.

    Raises:
        MienError: If a file cannot be read or written, the photo has no face, or a value is out of range.
    """
    from mien.capture.sound import Sound
    from mien.files import check_not_input
    from mien.media.pictures import is_still
    from mien.offline.cloning.retargeting import retargeted
    from mien.sessions import Session, StateStream, open_states
    from mien.sessions.filming import check_background, film, photograph
    from mien.sessions.inputs import with_progress

    still = is_still(output)
    if at is not None and not still:
        raise file_error(output, "must be one picture, such as a .png, to show one moment")
    if not 0 <= intensity <= MAX_INTENSITY:
        raise MienError(f"the intensity must be from 0 to {MAX_INTENSITY:g}")
    check_background(output, background)
    check_not_input(
        output, *(it for it in (sound, source, photo) if not isinstance(it, StateStream | Portrait | bool))
    )
    portrait = photo if isinstance(photo, Portrait) else read_portrait(photo)
    stream = source if isinstance(source, StateStream) else open_states(source)
    # Read the whole take first, because retargeting needs its calmest frames and they may come last.
    take = Session.from_states(with_progress(stream, "Reading"))
    stream = stream.through(lambda _: retargeted(take, portrait, intensity, keep_expression))
    if not head_motion:
        stream = stream.through(lambda states: (replace(state, pose=Pose()) for state in states))
    options = {"keep_expression": keep_expression, "follow_landmarks": True}
    with _renderer(portrait, size, background, **options) as renderer:
        if still:
            photograph(output, stream, renderer, at=at)
            return 1
        if sound is not True:
            stream = replace(stream, sound=Sound(Path(sound)) if sound else None)
        return film(output, stream, renderer, fps=fps)
