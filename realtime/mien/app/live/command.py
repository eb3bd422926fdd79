"""`mien live`: put a session together, run it, and take it apart in order."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from mien.app.runtime.controller import LiveController
from mien.app.runtime.display import display_fault
from mien.app.runtime.loop import LiveLoop
from mien.app.runtime.recording import RecordingDesk
from mien.app.runtime.session import await_source, run_session
from mien.app.runtime.settings import TUNING, SettingsStore, parse_gains, settings_path
from mien.app.runtime.signals import StopRequest
from mien.app.runtime.sources import is_replay, open_source
from mien.app.terminal.console import run_console
from mien.errors import MienError
from mien.files import check_not_input, check_readable
from mien.render import Avatar, load_avatar
from mien.render.avatar import MODEL_SUFFIXES
from mien.tracking import Tracker
from mien.tracking.personal.profile import default_profile_path


@dataclass(frozen=True, kw_only=True)
class LiveOptions:
    """The command's flags."""

    source: str | None = None
    camera_size: tuple[int, int] | None = None
    camera_fps: float | None = None
    loop: bool = False
    profile: Path | None = None
    no_profile: bool = False
    face: int = 0
    gains: Sequence[str] = ()
    remembered: Mapping[str, Any] = field(default_factory=dict)
    """Settings to change for good."""
    passing: Mapping[str, Any] = field(default_factory=dict)
    """Settings to change for this run."""
    reset_settings: bool = False
    avatar: Path | None = None
    shape_map: Path | None = None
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


def run_live(options: LiveOptions, stop: StopRequest) -> None:
    _check(options)
    if stop:  # it came during the imports
        return
    store = SettingsStore(settings_path(), reset=options.reset_settings)
    store.change(**options.remembered)
    store.override(**options.passing)
    with ExitStack() as stack:
        controller, run = _assemble(options, store, stack)
        if not await_source(controller.loop.source, stop):
            return
        store.save()
        stack.callback(store.save)
        if options.record:
            controller.desk.start(options.record, overwrite=options.overwrite)
        _announce(controller)
        run_session(controller, partial(run, stop))


def _check(options: LiveOptions) -> None:
    """Refuse flags that contradict each other, before anything is opened."""
    model = options.avatar and options.avatar.suffix.lower() in MODEL_SUFFIXES
    drawn = options.window or options.virtual_camera
    tuned = options.gains or options.remembered.keys() & TUNING
    tracking = tuned or options.profile or options.face or options.record_video
    for wrong, message in (
        (options.profile and options.no_profile, "Give --profile or --no-profile, not both."),
        (options.shape_map and not model, "--shape-map needs a glTF, GLB or VRM model as --avatar."),
        (options.muscles and options.avatar, "--muscles is for the built-in head, not for --avatar."),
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
            "--smoothing, --prediction and --record-video apply to cameras and videos.",
        ),
    ):
        if wrong:
            raise MienError(message)
    if options.avatar:
        check_readable(options.avatar)
    if options.avatar and not drawn:
        print("--avatar is not drawn with --no-window, unless there is a --virtual-camera.")
    if options.record:
        check_not_input(options.record, options.source)


def _assemble(
    options: LiveOptions, store: SettingsStore, stack: ExitStack
) -> tuple[LiveController, Callable[[StopRequest], object]]:
    """Open every part. The tracker loads on a thread while the camera wakes and the window opens."""
    senders = _open_senders(options, stack)
    profile = _profile_in_use(options)
    loader = stack.enter_context(ThreadPoolExecutor(1))
    loading = None if is_replay(options.source) else loader.submit(_load_tracker, profile, options)
    source = stack.enter_context(
        open_source(options.source, size=options.camera_size, fps=options.camera_fps, loop=options.loop)
    )
    about: dict[str, Any] = {
        "subject": options.subject,
        "video": options.record_video,
        "labels": options.labels,
    }
    desk = RecordingDesk(options.record, source=source.name, **about)
    loop = LiveLoop(source, None)
    loop.listeners += [lambda moment, sender=sender: sender.write(moment.state) for sender in senders]
    controller = LiveController(
        loop, store, desk, destinations=[sender.url for sender in senders], muscles=options.muscles
    )
    make_avatar = partial(_load_avatar, options, store)
    run = (
        _open_window(options, controller, make_avatar, stack)
        if options.window
        else partial(run_console, controller)
    )
    if loading:
        loop.tracker = loading.result()
        stack.callback(lambda: loop.tracker.close() if loop.tracker else None)
        store.change(gains={**store.current.gains, **parse_gains(options.gains, loop.tracker.channel_names)})
        controller.tune(loop.tracker)
        controller.profile = profile
        controller.training_path = None if options.no_profile else options.profile or default_profile_path()
    if options.virtual_camera:
        from mien.app.runtime.broadcast import broadcasting

        device = stack.enter_context(broadcasting(controller, make_avatar, options.size, options.fps))
        controller.destinations = [*controller.destinations, f"the virtual camera {device}"]
    return controller, run


def _open_senders(options: LiveOptions, stack: ExitStack) -> list[Any]:
    """Only the flag mirrors them: the window's switch must not turn another program's avatar round."""
    if not options.send:
        return []
    from mien.outputs import open_sender

    mirror = options.passing.get("mirror", False)
    return [stack.enter_context(open_sender(url, mirror=mirror)) for url in options.send]


def _profile_in_use(options: LiveOptions) -> Path | None:
    if options.profile or options.no_profile:
        return options.profile
    return default_profile_path() if default_profile_path().exists() else None


def _load_tracker(profile: Path | None, options: LiveOptions) -> Tracker:
    try:
        return Tracker(profile, face=options.face, background=True)
    except MienError as error:
        if profile and not options.profile:
            raise MienError(f"{str(error).rstrip('.')}. To go without it, add --no-profile.") from error
        raise


def _load_avatar(options: LiveOptions, store: SettingsStore) -> Avatar:
    if options.avatar is None:
        return load_avatar(None, store.current.look)
    from mien.offline.cloning import read_portrait

    shapes: dict[str, Any] = {"shape_map": options.shape_map} if options.shape_map else {}
    return load_avatar(options.avatar, read_portrait=read_portrait, **shapes)


def _open_window(
    options: LiveOptions, controller: LiveController, make_avatar: Callable[[], Avatar], stack: ExitStack
) -> Callable[[StopRequest], object]:
    if fault := display_fault():
        raise MienError(
            f"Cannot open a window: {fault}. Add --no-window to track, record and send without one; "
            "`mien render` draws the avatar into a video."
        )
    from mien.app.gui.scene import Scene
    from mien.app.live.screen import LiveScreen

    scene = stack.enter_context(closing(Scene(controller, make_avatar, options.size, options.fps)))
    return LiveScreen(scene, clean=options.clean).run


def _announce(controller: LiveController) -> None:
    """Say what was picked up without being asked for, and where the results go."""
    if controller.profile:
        print(f"Using the profile {controller.profile}")
    tuning = {name: value for name, value in controller.store.current.changes().items() if name in TUNING}
    if tuning and controller.loop.tracker:
        gains = [f"{name}={gain:g}" for name, gain in tuning.pop("gains", {}).items()]
        words = [f"{name} {value:g}" for name, value in tuning.items()] + [f"gain {gain}" for gain in gains]
        print(f"Using {', '.join(words)}; remembered until --reset-settings")
    for destination in controller.destinations:
        print(f"Sending to {destination}")
    if controller.desk.recorder:
        print(f"Recording to {controller.desk.recorder.path}")
