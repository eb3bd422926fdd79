"""`mien live`: put a session together, run it, and take it apart in order.

Anything that a flag asks for must work, or the run ends with an error. Anything that only comes from the
remembered settings may fail: the window then opens without it, and says why.
"""

import logging
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

from mien.app.live.options import LiveOptions, check_options
from mien.app.live.source_manager import Choice, SourceManager, remembered_choice, typed_choice
from mien.app.runtime.caching_tracker import CachingTracker
from mien.app.runtime.controller import LiveController
from mien.app.runtime.display import display_fault
from mien.app.runtime.loop import LiveLoop
from mien.app.runtime.preferences import TUNING, LiveSettings, parse_gains
from mien.app.runtime.profiles import profile_path, unused_profile_path
from mien.app.runtime.recording import RecordingManager
from mien.app.runtime.session import await_source, run_session
from mien.app.runtime.settings import SettingsStore, settings_path
from mien.app.runtime.signals import StopRequest
from mien.app.runtime.sources import NoSource, is_replay
from mien.app.terminal.console import run_console
from mien.errors import MienError
from mien.render import Avatar
from mien.tracking import Tracker
from mien.tracking.fit import sweep_fits

log = logging.getLogger(__name__)

_HEAD_ONLY = frozenset({"skin", "eyes", "hair", "build", "hairstyle"})
Run = Callable[[StopRequest], object]


def run_live(options: LiveOptions, stop: StopRequest) -> None:
    check_options(options)
    if stop:  # a stop was requested during the imports
        return
    store = SettingsStore(settings_path(), reset=options.reset_settings)
    _apply_flags(options, store)
    with ExitStack() as stack:
        controller, run = _assemble(options, store, stack)
        if not (controller.loop.forgiving or await_source(controller.loop.source, stop)):
            return
        store.save()
        stack.callback(store.save)
        if options.record:
            controller.recordings.start(options.record, overwrite=options.overwrite)
        _announce(controller)
        run_session(controller, partial(run, stop))
    _keep_templates(controller)


def _keep_templates(controller: LiveController) -> None:
    try:
        if controller.keep_voice():
            print("The profile kept how your lips sound, and no audio. --no-keep-voice takes that out.")
        if count := controller.keep_templates():
            undo = f'mien train --undo -o "{controller.profile}"'
            print(f"The profile kept {count} views from this run. If it tracks worse: {undo}")
    except MienError as error:
        log.warning("%s. Nothing was kept from this run.", str(error).rstrip("."))


def _apply_flags(options: LiveOptions, store: SettingsStore) -> None:
    store.change(**options.remembered)
    store.override(**options.passing)
    if options.avatar:
        store.override(avatar=str(options.avatar.absolute()))
    elif options.muscles or options.remembered.keys() & _HEAD_ONLY:
        store.override(avatar="")
    settings, framing = store.current, store.current.zoom_pan
    if options.zoom is not None:
        framing = replace(framing, zoom=options.zoom)
    if options.pan:
        framing = replace(framing, x=options.pan[0], y=options.pan[1])
    store.override(framings={**settings.framings, settings.avatar: framing})
    if options.emotions:
        strengths = replace(settings.strengths, **options.emotions)
        store.override(emotions={**settings.emotions, settings.avatar: strengths})
    if options.scenery:
        store.override(scenery=options.scenery(settings.scenery))


def _assemble(options: LiveOptions, store: SettingsStore, stack: ExitStack) -> tuple[LiveController, Run]:
    """Open every part. The tracker loads on a thread while the camera wakes and the window opens."""
    recordings = RecordingManager(
        options.record, subject=options.subject, video=options.record_video, labels=options.labels
    )
    loop = LiveLoop(NoSource("Starting", opening=True), None)
    controller = LiveController(loop, store, recordings, muscles=options.muscles)
    if options.shape_map:
        controller.shape_maps[store.current.avatar] = options.shape_map
    stack.callback(controller.destinations.close)
    for url in options.send:
        controller.destinations.add_flagged(url, mirror=options.passing.get("mirror", False))
    stack.callback(lambda: loop.tracker.close() if loop.tracker else None)
    loader = stack.enter_context(ThreadPoolExecutor(1))
    loading = None if is_replay(options.source) else loader.submit(_start_tracker, options, controller)
    sources = _open_source(options, controller, stack)
    if options.window:
        run = _open_window(options, controller, sources, stack)
    else:
        run = partial(run_console, controller)
        if options.virtual_camera:
            from mien.app.runtime.broadcast import Broadcast

            broadcast = stack.enter_context(closing(Broadcast(controller, options.size, options.fps)))
            broadcast.start(partial(_first_avatar, options, controller))
    if loading:
        loop.tracker, remark = loading.result()
        if remark:
            log.warning("%s", remark)
        store.change(gains={**store.current.gains, **parse_gains(options.gains, loop.tracker.channel_names)})
        controller.tune(loop.tracker)
        if options.rest:
            _set_rest(options, loop.tracker, sources.mode.rotate)
        stack.callback(controller.listening.close)
        _listen(options, controller)
    return controller, run


def _listen(options: LiveOptions, controller: LiveController) -> None:
    """Start listening to a microphone or to the video's sound, as the flags and settings ask.

    A remembered microphone is turned on only if there is a window, since the window shows that it is on.
    """
    settings, name = controller.store.current, options.microphone
    if options.remembered.get("keep_voice") is False:
        controller.forget_voice()
    if name is None and options.window and settings.listen:
        name = settings.microphone
    if options.voice or name is not None:
        controller.recall_voice()
    if options.voice:
        controller.listening.use_video(Path(str(options.source)))
    elif name is not None:
        controller.listening.use_microphone(name)


def _open_source(options: LiveOptions, controller: LiveController, stack: ExitStack) -> SourceManager:
    settings = controller.store.current
    needed = options.source is not None or options.record or not options.window
    if options.source is not None:
        choice = typed_choice(options.source, loop=options.loop)
    elif needed or options.camera_size or options.camera_fps:
        choice = Choice("camera", settings.camera)
    else:
        choice = remembered_choice(settings)
    width, height = options.camera_size or (None, None)
    mode = {"width": width, "height": height, "fps": options.camera_fps, "rotate": options.rotate}
    flags = {name: value for name, value in mode.items() if value is not None}
    sources = stack.enter_context(closing(SourceManager(controller, choice, flags)))
    (sources.open_now if needed else sources.open_soon)()
    return sources


def _start_tracker(options: LiveOptions, controller: LiveController) -> tuple[Tracker, str]:
    """Load a tracker with the profile that a flag names, or else the one chosen in the settings.

    Also returns a warning, which is empty unless the chosen profile failed and the tracker has none.
    """
    name = controller.store.current.profile
    path = (
        None
        if options.no_profile
        else options.profile or (profile_path(name) if name else unused_profile_path())
    )
    controller.training_path = path
    sweep_fits()
    expected = options.profile or name not in ("", LiveSettings.profile)
    profile = path if path and (expected or path.exists()) else None
    try:
        tracker = _load_tracker(profile, options)
    except MienError as error:
        if options.profile or not profile:
            raise
        cause = str(error).rstrip(".")
        if not options.window:
            raise MienError(f"{cause}. To go without it, add --no-profile.") from error
        if profile.exists():  # train into a new file, so that the faulty one is not overwritten
            controller.training_path = unused_profile_path()
            controller.store.override(profile="")
        return _load_tracker(None, options), f"{cause}. Mien goes on with no profile."
    controller.profile = profile
    return tracker, ""


def _load_tracker(profile: Path | None, options: LiveOptions) -> Tracker:
    return CachingTracker(profile, face=options.face)


def _set_rest(options: LiveOptions, tracker: Tracker, rotate: int) -> None:
    from mien.capture.video import open_frames
    from mien.sessions.rest import set_rest

    assert options.source and options.rest
    with open_frames(options.source, rotate=rotate) as frames:
        set_rest(tracker, options.rest, frames, options.face, rotate)


def _first_avatar(options: LiveOptions, controller: LiveController) -> Avatar:
    path = controller.store.current.avatar
    try:
        return controller.make_avatar(path)
    except MienError as error:
        if options.avatar or not path:
            raise
        log.warning("%s. The built-in head stands in for it.", str(error).rstrip("."))
        controller.store.override(avatar="")  # for this run only: it may be on a drive that comes back
        return controller.make_avatar("")


def _open_window(
    options: LiveOptions, controller: LiveController, sources: SourceManager, stack: ExitStack
) -> Run:
    if fault := display_fault():
        raise MienError(
            f"Cannot open a window: {fault}. Add --no-window to track, record and send without one; "
            "`mien render` draws the avatar into a video."
        )
    from mien.app.gui.messages import Messages
    from mien.app.gui.scene import Scene
    from mien.app.live.screen import LiveScreen
    from mien.app.live.studio import Studio
    from mien.app.runtime.broadcast import Broadcast

    messages, settings = Messages(), controller.store.current
    logging.getLogger("mien").addHandler(messages)
    stack.callback(logging.getLogger("mien").removeHandler, messages)
    controller.destinations.add_remembered()
    controller.recordings.folder = Path(settings.recordings)
    make_avatar = partial(_first_avatar, options, controller)
    scene = stack.enter_context(closing(Scene(controller, make_avatar, options.size, options.fps)))
    controller.list_avatar(controller.store.current.avatar)
    broadcast = stack.enter_context(closing(Broadcast(controller, options.size, options.fps)))
    studio = stack.enter_context(closing(Studio(scene, messages, sources, broadcast)))
    if settings.output_window:
        scene.open_output()
    if options.virtual_camera:
        broadcast.start()
    elif settings.virtual_camera:
        try:
            broadcast.start()
        except MienError as error:
            studio.broadcast_fault = str(error)
            log.warning("%s", error)
    studio.open_files(options.opened)
    plays_once = sources.choice.kind == "video" and not sources.choice.loop
    calibrate = not (settings.calibration_offered or options.no_profile or options.rest or plays_once)
    return LiveScreen(studio, clean=options.clean, calibrate=calibrate).run


def _announce(controller: LiveController) -> None:
    """Print which remembered settings are in use, and where the results go."""
    if controller.profile:
        print(f"Using the profile {controller.profile}")
    if controller.store.current.keep_templates and controller.loop.tracker:
        print(
            "It keeps views of your face from this run; remembered until --no-keep-templates"
            if controller.profile
            else "No templates are kept without a profile. Calibrate or train to make one."
        )
    changes = controller.store.current.changes()
    tuning = {name: value for name, value in changes.items() if name in TUNING and controller.loop.tracker}
    gains = [f"gain {name}={gain:g}" for name, gain in tuning.pop("gains", {}).items()]
    quality = [f"quality {tuning.pop('quality')}"] if "quality" in tuning else []
    if "head_gain" in changes:
        tuning["head gain"] = changes["head_gain"]
    if words := quality + [f"{name} {value:g}" for name, value in tuning.items()] + gains:
        print(f"Using {', '.join(words)}; remembered until --reset-settings")
    if microphone := controller.listening.microphone:
        print(f"Listening to {microphone.name}")
    for receiver in controller.receivers:
        print(f"Sending to {receiver}")
    if controller.recordings.recorder:
        print(f"Recording to {controller.recordings.recorder.path}")
