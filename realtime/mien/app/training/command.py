"""Guided training in the window: for `mien train`, and for the live window's Train button."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from typing import TYPE_CHECKING

from mien.app.runtime.cameras import open_as_set_up
from mien.app.runtime.controller import LiveController
from mien.app.runtime.display import display_fault
from mien.app.runtime.loop import LiveLoop, Moment
from mien.app.runtime.session import await_source
from mien.app.runtime.settings import SettingsStore, settings_path
from mien.app.runtime.signals import StopRequest
from mien.app.runtime.sources import is_replay
from mien.app.training.guide import Guide, Phase
from mien.errors import MienError
from mien.files import check_writable
from mien.offline.training import GUIDE, Step, Trainer, TrainingResult, custom_step
from mien.offline.training.history import previous_path, save_with_undo, undo_training
from mien.render import load_avatar
from mien.tracking import Profile, Tracker

if TYPE_CHECKING:
    from mien.app.gui.scene import Scene


def guided_training(
    source: str | None,
    trainer: Trainer,
    save: Callable[[TrainingResult], None],
    names: Iterable[str] = (),
    *,
    face: int = 0,
    rotate: int | None = None,
    camera_size: tuple[int, int] | None = None,
    camera_fps: float | None = None,
) -> TrainingResult | None:
    """Take the user through the guide, then their own `names`. Returns what they saved, if anything."""
    steps = [*GUIDE, *map(custom_step, names)]
    if is_replay(source):
        raise MienError(f"{source}: holds no pictures to train on. Give a camera or a video.")
    with StopRequest() as stop, ExitStack() as stack:
        store = SettingsStore(settings_path())
        frames = stack.enter_context(open_as_set_up(source, store.current, camera_size, camera_fps, rotate))
        if fault := display_fault():
            raise MienError(
                f"Guided training needs a window, and {fault}. Train from a video, with --labels."
            )
        from mien.app.gui.scene import Scene

        loop = LiveLoop(frames, stack.enter_context(Tracker(face=face, background=True)))
        scene = stack.enter_context(
            closing(Scene(LiveController(loop, store), lambda: load_avatar(None, store.current.look)))
        )
        if not await_source(frames, stop):
            return None
        with loop:
            result = _guide(scene, trainer, steps, stop, save)
            if result is None and frames.ended:
                raise MienError(f"{frames.name}: ended before the training did. For a video, give --labels.")
            return result


def train_in_window(scene: "Scene", stop: StopRequest) -> str:
    """Run a guided training that adds to the profile in use, and switch to the result.

    Returns a message for the user.
    """
    path = scene.controller.training_path
    assert path
    check_writable(path)
    trainer = Trainer(Profile.load(path) if path.exists() else None)
    undone = []

    def save(result: TrainingResult) -> None:
        save_with_undo(result.profile, path)

    with scene.built_in_head():  # the user's own avatar may lack the shapes to be copied
        undo = (lambda: undone.append(undo_training(path))) if previous_path(path).is_file() else None
        result = _guide(scene, trainer, GUIDE, stop, save, undo, followed_face=True)
    if undone:
        scene.controller.use_profile(path if undone[0] else None)
        return "The last training is undone."
    if result is None:
        return "The training was cancelled."
    print(f"Wrote {path}", flush=True)
    scene.controller.use_profile(path)
    return "Your profile is saved, and in use. If it tracks worse, press T, then U to undo."


def _guide(
    scene: "Scene",
    trainer: Trainer,
    steps: Iterable[Step],
    stop: StopRequest,
    save: Callable[[TrainingResult], None],
    undo: Callable[[], None] | None = None,
    *,
    followed_face: bool = False,
) -> TrainingResult | None:
    """Show the training screen, and return the result if the user saved it.

    With `followed_face`, the trainer starts on the face that the tracker follows, instead of choosing one.
    """
    from mien.app.training.screen import TrainingScreen

    loop = scene.controller.loop
    with closing(Guide(trainer, steps, save)) as guide:

        def listener(moment: Moment) -> None:
            if moment.frame:
                guide.see(moment.face_alone() if followed_face and not guide.has_met_face else moment.frame)

        loop.call(lambda: loop.listeners.append(listener))
        try:
            TrainingScreen(scene, guide, undo).run(stop)
            return guide.result if guide.phase is Phase.SAVED else None
        finally:
            loop.call(lambda: loop.listeners.remove(listener))
