"""LiveController: everything that runs in a live session, as the window or the console controls it."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mien.app.runtime.caching_tracker import CachingTracker
from mien.app.runtime.destinations import Destinations
from mien.app.runtime.listening import Listening
from mien.app.runtime.loop import LiveLoop, Moment
from mien.app.runtime.preferences import TUNING
from mien.app.runtime.profiles import profile_path
from mien.app.runtime.recording import RecordingManager
from mien.app.runtime.settings import SettingsStore
from mien.app.runtime.sources import Replay
from mien.capture.images import read_image
from mien.errors import MienError
from mien.face.state import FaceState
from mien.gltf.emotions import Strengths
from mien.render import Avatar, load_avatar
from mien.render.scenery import Scenery
from mien.render.zoom_pan import ZoomPan
from mien.tracking import Profile, Tracker

if TYPE_CHECKING:
    from mien.render.stage import Stage

log = logging.getLogger(__name__)

_RECENT_AVATARS = 8
_PLAIN = Scenery()


@dataclass
class LiveController:
    loop: LiveLoop
    store: SettingsStore
    recordings: RecordingManager = field(default_factory=RecordingManager)
    profile: Path | None = None
    """The profile in use."""
    training_path: Path | None = None
    """Where training and calibration save; None where that is not offered."""
    muscles: bool = False
    shape_maps: dict[str, Path] = field(default_factory=dict)
    """The shape map file of each avatar, by the avatar's path."""
    expressions: frozenset[str] = frozenset()
    """The names of the avatar's expressions that the user has switched on."""
    virtual_camera: str = ""
    """The name of the virtual camera's device while it is being fed; otherwise empty."""
    frozen: FaceState | None = None
    """While the avatar is frozen, the face that it holds, here and in other programs."""

    def __post_init__(self) -> None:
        self.destinations = Destinations(self.store)
        self.listening = Listening(self.loop)
        self.recordings.has_sound = lambda: self.listening.is_on and self.store.current.record_sound
        self.loop.sinks.append(lambda state: self.destinations.write(self.performed(state)))

    def record(self, moment: Moment) -> None:
        """Pass a moment and its sound to the recording. The loop calls this as a listener.

        The recording includes the expressions that are switched on, since they are part of the performance.
        It ignores a freeze, since a frozen face would pass for one that was measured.
        """
        self.recordings.hear(
            replace(moment, state=self._with_expressions(moment.state)), self.listening.sound_with(moment)
        )

    @property
    def current_take(self) -> str | None:
        """The label of the take being recorded, or else of the one being replayed."""
        if recorder := self.recordings.recorder:
            return recorder.current_take
        source = self.loop.source
        return source.take_at(self.loop.latest.state.time) if isinstance(source, Replay) else None

    @property
    def has_picture(self) -> bool:
        """Whether there is a camera's picture or a wireframe that the user wants to see."""
        settings, source = self.store.current, self.loop.source
        if isinstance(source, Replay):
            return settings.show_wireframe and source.states.landmark_count > 0
        return settings.show_camera or settings.show_wireframe

    @property
    def receivers(self) -> list[str]:
        """The names of the programs, and of the virtual camera, that the face is being sent to."""
        names = [each.name for each in self.destinations.active]
        return [*names, f"the virtual camera {self.virtual_camera}"] if self.virtual_camera else names

    def change(self, **changes: Any) -> None:
        """Change settings, for now and for later runs."""
        self.store.change(**changes)
        if changes.keys() & {*TUNING, "keep_templates"}:
            self.with_tracker(self.tune)
        if changes.keys() & {"head_gain", "avatar"}:
            self.destinations.tune()

    def tune(self, tracker: Tracker) -> None:
        tracker.settings = self.store.current.for_tracker()
        tracker.listen_with(self.listening.voice if self.listening.is_on else None)
        if isinstance(tracker, CachingTracker):
            tracker.keep(self.store.current.keep_templates)

    def keep_templates(self) -> int:
        """Save this run's keyframes in the profile, if the user allows, and return how many were kept.

        Call it once the loop has ended.
        """
        tracker, consent = self.loop.tracker, self.store.current.keep_templates
        if not (consent and self.profile and isinstance(tracker, CachingTracker) and tracker.views):
            return 0
        from mien.offline.training.from_use import keep_views

        return keep_views(self.profile, tracker.views)

    def recall_voice(self) -> None:
        """Restart the lip sync model from the examples kept in the profile in use."""
        self.listening.start_from(Profile.load(self.profile).voice if self.profile else None)

    def keep_voice(self) -> bool:
        """Save what lip sync learned in the profile, if the user allows, and return whether it was saved.

        Call it once the loop has ended.
        """
        examples = self.listening.new_examples
        if not (self.store.current.keep_voice and self.profile and examples is not None):
            return False
        from mien.offline.training.from_use import keep_voice

        keep_voice(self.profile, examples)
        return True

    def forget_voice(self) -> None:
        from mien.offline.training.from_use import keep_voice

        self.listening.start_from(None)
        if self.profile:
            keep_voice(self.profile, None)

    def use_microphone(self, name: str | None) -> None:
        """Choose the microphone, for this run and later ones.

        None turns it off, and an empty name is the system's default.
        """
        if name is not None and not len(self.listening.voice.lips):
            self.recall_voice()
        self.change(listen=name is not None, **({} if name is None else {"microphone": name}))
        self.listening.use_microphone(name)

    def with_tracker(self, job: Callable[[Tracker], object]) -> None:
        """Run a job on the tracker, between two frames. Does nothing in a replay, which has no tracker."""
        self.loop.call(lambda: self.loop.tracker and job(self.loop.tracker))

    def use_profile(self, path: Path | None) -> None:
        """Switch to a new tracker that uses this profile and follows the same face.

        If the settings name no profile yet, and this one is in the user's folder, it becomes the chosen one.
        """
        tracker = CachingTracker(path)
        is_another, self.profile = self.profile not in (None, path), path
        if is_another and self.listening.is_on:
            self.recall_voice()
        if path and not self.store.current.profile and path == profile_path(path.stem):
            self.store.change(profile=path.stem)

        def swap() -> None:
            self.tune(tracker)
            if self.loop.latest.state.found and self.loop.latest.frame:
                frame = self.loop.latest.face_alone()
                tracker.process(frame.image, frame.time)
            old, self.loop.tracker = self.loop.tracker, tracker
            if old:
                old.close()

        self.loop.call(swap)

    def make_avatar(self, path: str) -> Avatar:
        """Load an avatar in the current OpenGL context. An empty path is the built-in head."""
        if not path:
            return load_avatar(None, self.store.current.look)
        from mien.offline.cloning import read_portrait

        return load_avatar(Path(path), read_portrait=read_portrait, shape_map=self.shape_maps.get(path))

    def list_avatar(self, path: str) -> None:
        """Add an avatar to the recent ones.

        One that is already listed is not moved, so that the list does not shift under the pointer.
        """
        recent = self.store.current.recent_avatars
        if path and path not in recent:
            self.store.change(recent_avatars=(path, *recent)[:_RECENT_AVATARS])

    def frame_avatar(self, zoom_pan: ZoomPan) -> None:
        self.store.change_entry("framings", self.store.current.avatar, zoom_pan)

    def set_strengths(self, strengths: Strengths) -> None:
        self.store.change_entry("emotions", self.store.current.avatar, strengths)
        self.destinations.tune()

    def toggle_freeze(self) -> None:
        self.frozen = None if self.frozen else replace(self.loop.latest.state, found=True)

    def dress(self, stage: "Stage", *, as_example: bool = False) -> None:
        """Apply the current settings to a stage.

        `as_example` leaves out the framing, head gain and scenery, for an example that the user is to copy.
        """
        settings = self.store.current
        stage.mirror, stage.background = settings.mirror, settings.background
        stage.zoom_pan, stage.head_gain = (
            (ZoomPan(), 1.0) if as_example else (settings.zoom_pan, settings.head_gain)
        )
        stage.scenery = _PLAIN if as_example else self._scenery()
        avatar: Any = stage.avatar
        if hasattr(avatar, "emotions"):
            avatar.emotions = settings.strengths
        if hasattr(avatar, "body"):
            avatar.body = settings.body
        if is_built_in(stage):
            avatar.show_muscles = self.muscles
            avatar.look = settings.look

    def performed(self, state: FaceState) -> FaceState:
        """The state as the avatar shows it, with any freeze and the switched-on expressions applied."""
        return self._with_expressions(replace(frozen, time=state.time) if (frozen := self.frozen) else state)

    def _scenery(self) -> Scenery:
        """The scenery to draw.

        An unreadable picture is left out with a warning, but stays in the settings.
        """
        scenery = self.store.current.scenery
        return (
            scenery if not scenery.picture or _is_readable(scenery.picture) else replace(scenery, picture="")
        )

    def _with_expressions(self, state: FaceState) -> FaceState:
        if not (expressions := self.expressions):
            return state
        return replace(state, channels={**state.channels, **dict.fromkeys(expressions, 1.0)})

    def face_at(self, time: float) -> FaceState:
        """The latest face, at the viewer's own `time`, so that muscles move between camera frames."""
        state = self.performed(self.loop.latest.state)
        return FaceState(time, state.found, state.confidence, state.channels, state.pose, heard=state.heard)


@lru_cache(maxsize=1)
def _is_readable(picture: str) -> bool:
    try:
        read_image(picture)
    except MienError as error:
        log.warning("%s. The background colour stands in for it.", str(error).rstrip("."))
        return False
    return True


def is_built_in(stage: "Stage") -> bool:
    return hasattr(stage.avatar, "show_muscles")
