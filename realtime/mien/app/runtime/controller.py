"""LiveController: everything that runs in a live session, as the window or the console controls it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mien.app.runtime.loop import LiveLoop
from mien.app.runtime.recording import RecordingDesk
from mien.app.runtime.settings import TUNING, SettingsStore
from mien.app.runtime.sources import Replay
from mien.face.state import FaceState
from mien.tracking import Tracker

if TYPE_CHECKING:
    from mien.render.stage import Stage


@dataclass
class LiveController:
    loop: LiveLoop
    store: SettingsStore
    desk: RecordingDesk = field(default_factory=RecordingDesk)
    profile: Path | None = None
    """The profile in use."""
    training_path: Path | None = None
    """Where training in the window saves; None where it is not offered."""
    destinations: Sequence[str] = ()
    """Where the face is being sent."""
    muscles: bool = False

    @property
    def current_take(self) -> str | None:
        """The label of the take being recorded, or else of the one being replayed."""
        if recorder := self.desk.recorder:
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

    def change(self, **changes: Any) -> None:
        """Change settings, for now and for later runs."""
        self.store.change(**changes)
        if changes.keys() & TUNING:
            self.with_tracker(self.tune)

    def tune(self, tracker: Tracker) -> None:
        tracker.settings = self.store.current.for_tracker()

    def with_tracker(self, job: Callable[[Tracker], object]) -> None:
        """Run a job between two frames. A replay has no tracker, and nothing happens."""
        self.loop.call(lambda: self.loop.tracker and job(self.loop.tracker))

    def use_profile(self, path: Path) -> None:
        """Go on with a new tracker, on the same face."""
        tracker = Tracker(path, background=True)
        self.tune(tracker)
        self.profile = path

        def swap(old: Tracker) -> None:
            if self.loop.latest.state.found:
                frame = self.loop.latest.face_alone()
                tracker.process(frame.image, frame.time)
            self.loop.tracker = tracker
            old.close()

        self.with_tracker(swap)

    def dress(self, stage: "Stage") -> None:
        """Give a stage the settings in force."""
        settings = self.store.current
        stage.mirror, stage.background = settings.mirror, settings.background
        if is_built_in(stage):
            head: Any = stage.avatar
            head.show_muscles = self.muscles
            head.look = settings.look

    def face_at(self, time: float) -> FaceState:
        """The latest face on a viewer's own clock, so that muscles move on between the camera's frames."""
        state = self.loop.latest.state
        return FaceState(time, state.found, state.confidence, state.channels, state.pose)


def is_built_in(stage: "Stage") -> bool:
    return hasattr(stage.avatar, "show_muscles")
