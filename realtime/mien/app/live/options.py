"""The flags of `mien live`, and which of them go together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mien.app.runtime.preferences import TUNING
from mien.app.runtime.sources import is_replay, source_kind
from mien.errors import MienError
from mien.files import check_not_input, check_readable
from mien.gltf import MODEL_SUFFIXES
from mien.render.scenery import Scenery


@dataclass(frozen=True, kw_only=True)
class LiveOptions:
    """The command's flags."""

    source: str | None = None
    camera_size: tuple[int, int] | None = None
    camera_fps: float | None = None
    rotate: int | None = None
    loop: bool = False
    rest: str | None = None
    profile: Path | None = None
    no_profile: bool = False
    face: int = 0
    gains: Sequence[str] = ()
    remembered: Mapping[str, Any] = field(default_factory=dict)
    """Settings to change for this run and later ones."""
    passing: Mapping[str, Any] = field(default_factory=dict)
    """Settings to change for this run."""
    reset_settings: bool = False
    avatar: Path | None = None
    shape_map: Path | None = None
    zoom: float | None = None
    pan: tuple[float, float] | None = None
    emotions: Mapping[str, float] = field(default_factory=dict)
    scenery: Callable[[Scenery], Scenery] | None = None
    """A function that changes the remembered scenery, for this run only."""
    muscles: bool = False
    window: bool = True
    size: tuple[int, int] | None = None
    fps: float | None = None
    clean: bool = False
    send: Sequence[str] = ()
    virtual_camera: bool = False
    record: Path | None = None
    record_video: bool = False
    overwrite: bool = False
    subject: str = ""
    labels: Sequence[str] = ()
    microphone: str | None = None
    """The microphone's name, which is empty for the default one; None if the flag was not given."""
    voice: bool = False
    opened: Sequence[Path] = ()
    """Files to open in the window, as if they were dropped on it."""


def check_options(options: LiveOptions) -> None:
    """Refuse flags that contradict each other, before anything is opened."""
    model = options.avatar and options.avatar.suffix.lower() in MODEL_SUFFIXES
    drawn = options.window or options.virtual_camera
    tuned = options.gains or options.remembered.keys() & TUNING
    tracking = (
        tuned or options.profile or options.face or options.record_video or options.rest or options.rotate
    )
    kind = source_kind(options.source)
    for wrong, message in (
        (options.profile and options.no_profile, "Give --profile or --no-profile, not both."),
        (options.shape_map and not model, "--shape-map needs a glTF, GLB or VRM model as --avatar."),
        (options.muscles and options.avatar, "--muscles is for the built-in head, not for --avatar."),
        (options.voice and options.microphone is not None, "Give --voice or --microphone, not both."),
        (options.voice and kind != "file", "--voice uses a video's sound. With a camera, give --microphone."),
        (
            (options.voice or options.microphone is not None) and is_replay(options.source),
            f"{options.source}: is tracked already, so it takes neither --voice nor --microphone.",
        ),
        (options.loop and kind != "file", "--loop applies only to files."),
        (options.rest and kind != "file", "--rest is for a video. With a camera, press N to calibrate."),
        (
            "output_window" in options.passing and not options.window,
            "--output-window is a window; leave out --no-window.",
        ),
        (options.opened and not options.window, "--open opens a file in the window; leave out --no-window."),
        (options.clean and not options.window, "--clean is a view of the window; leave out --no-window."),
        (
            not drawn and (options.size or options.fps),
            "With --no-window nothing is drawn at --size or --fps. "
            "For the camera, give --camera-size and --camera-fps.",
        ),
        (options.record_video and not (options.record or options.window), "--record-video needs --record."),
        (
            tracking and is_replay(options.source),
            f"{options.source}: is tracked already, and holds no pictures. --profile, --face, --gain, "
            "--quality, --smoothing, --prediction, --rest, --rotate and --record-video apply to cameras "
            "and videos.",
        ),
    ):
        if wrong:
            raise MienError(message)
    if options.avatar:
        check_readable(options.avatar)
    if options.avatar and not drawn:
        print("--avatar is not drawn with --no-window, unless there is a --virtual-camera.")
    if (options.zoom or options.pan) and not drawn:
        raise MienError("With --no-window nothing is drawn to --zoom or --pan.")
    if options.record:
        check_not_input(options.record, options.source)
