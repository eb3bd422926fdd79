"""Studio: what the user can do in the live window, whether by a key, a button or a dropped file."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from mien.app.gui.desktop import FileDialog, open_folder
from mien.app.gui.messages import Actions, Messages, Question
from mien.app.gui.scene import Scene
from mien.app.gui.theme import printable
from mien.app.hotkeys.bindings import Hotkeys
from mien.app.live.calibrator import Calibrator
from mien.app.live.player import Export, Player
from mien.app.live.source_manager import SourceManager
from mien.app.runtime.broadcast import AvatarFilm, Broadcast
from mien.app.runtime.chords import parse_chord
from mien.app.runtime.sources import is_replay
from mien.capture.frame import VIDEO_SUFFIXES
from mien.capture.images import IMAGE_SUFFIXES, read_image
from mien.errors import MienError, file_error
from mien.gltf import MODEL_SUFFIXES
from mien.sessions.formats.store import SESSION_SUFFIX

EXPRESSION = "expression:"
"""The prefix of the name of a hotkey action that switches an expression on or off."""
_AVATAR_SUFFIXES = (*MODEL_SUFFIXES, *sorted(IMAGE_SUFFIXES))
_STANDARD_EXPRESSIONS = ("happy", "relaxed", "angry", "sad", "surprised")
# Frames to wait before an avatar loads, so that the "Opening" card is seen. A card takes one frame to find
# its size, and shows in the next.
_FRAMES_OF_NOTICE = 2


class Studio:
    """Carries out the user's actions in the live window. In the demo, `sources` and `broadcast` are None."""

    def __init__(
        self,
        scene: Scene,
        messages: Messages,
        sources: SourceManager | None = None,
        broadcast: Broadcast | None = None,
    ) -> None:
        self.scene, self.controller, self.messages = scene, scene.controller, messages
        self.sources, self.broadcast = sources, broadcast
        self.calibrator = Calibrator(scene.controller, messages)
        self.training_asked = False
        self.broadcast_fault = ""
        self.player: Player | None = None
        """While there is one, the window shows its take in place of the live face."""
        self.export: Export | None = None
        self.hotkeys = Hotkeys()
        self.binding: str | None = None
        """The action that is waiting for a hotkey. The next key press is bound to it."""
        self._dialog: tuple[FileDialog, Callable[[Path], object]] | None = None
        self._next_avatar: tuple[str, int] | None = None  # its path, and the frame at which it loads
        self.controller.recordings.film_avatar = self._film_avatar

    @property
    def recording(self) -> bool:
        return self.controller.recordings.recorder is not None

    @property
    def loading(self) -> str:
        """The name of the avatar that is about to load, which holds up the window."""
        return avatar_name(self._next_avatar[0]) if self._next_avatar else ""

    @property
    def expression_names(self) -> Sequence[str]:
        """The expressions that the user can switch on.

        These are the avatar's own. If it has none, VRM's standard ones are offered for an avatar in another
        program.
        """
        own = getattr(self.scene.stage.avatar, "expression_names", ())
        wanted = self.controller.destinations.active or self.controller.expressions
        return own or (_STANDARD_EXPRESSIONS if wanted else ())

    def attend(self) -> None:
        """Handle dropped files, dialogs, hotkeys and background work.

        Call it once a frame, before drawing.
        """
        self.open_files(self.scene.window.dropped)
        with self.messages.reporting():
            if self._dialog and not self._dialog[0].is_open:
                (dialog, use), self._dialog = self._dialog, None
                if chosen := dialog.answer():
                    use(chosen)
            if self._next_avatar and self.scene.drawn.count >= self._next_avatar[1]:
                self._load_avatar(self._next_avatar[0])
            self._attend_export()
            self._attend_output()
        with self.messages.reporting():
            self._attend_hotkeys()
        self.controller.listening.attend()
        if self.sources:
            self.sources.attend()
        self.calibrator.attend()
        self.controller.recordings.stop_if_failed()

    def open_files(self, paths: Sequence[Path]) -> None:
        """Open the first avatar among the paths, and the first other file, such as a video or a session."""
        for is_avatar in (True, False):
            path = next(
                (each for each in paths if (each.suffix.lower() in _AVATAR_SUFFIXES) == is_avatar), None
            )
            if path:
                with self.messages.reporting():
                    self._open_file(path)

    def _open_file(self, path: Path) -> None:
        suffix = path.suffix.lower()
        if suffix in VIDEO_SUFFIXES or path.is_dir():
            self.play_video(path)
        elif suffix == SESSION_SUFFIX:
            self.play_back(path)
        elif suffix in _AVATAR_SUFFIXES:
            self.choose_avatar(str(path.absolute()))
        else:
            raise file_error(
                path, "is neither an avatar (VRM, GLB, glTF or a photo), a video nor a recording."
            )

    def browse_avatars(self) -> None:
        recent = self.controller.store.current.recent_avatars
        folder = Path(recent[0]).parent if recent else Path.home()
        self._browse("Open an avatar", folder, _AVATAR_SUFFIXES, lambda path: self.choose_avatar(str(path)))

    def browse_backgrounds(self) -> None:
        last = self.controller.store.current.scenery.picture
        folder = Path(last).parent if last else Path.home()
        self._browse("Open a background", folder, sorted(IMAGE_SUFFIXES), self.use_background)

    def use_background(self, picture: Path | None) -> None:
        if picture:
            read_image(picture)  # so that a bad one is refused now
        scenery = self.controller.store.current.scenery
        self.controller.change(scenery=replace(scenery, picture=str(picture.absolute()) if picture else ""))

    def browse_videos(self) -> None:
        last = self.controller.store.current.video
        self._browse(
            "Open a video",
            Path(last).parent if last else Path.home(),
            sorted(VIDEO_SUFFIXES),
            self.play_video,
        )

    def browse_recordings(self) -> None:
        def use(folder: Path) -> None:
            self.controller.recordings.folder = folder
            self.controller.change(recordings=str(folder))

        self._browse("Keep recordings in", self.controller.recordings.folder.absolute(), (), use)

    def choose_avatar(self, path: str) -> None:
        self._next_avatar = path, self.scene.drawn.count + _FRAMES_OF_NOTICE + 1

    def play_video(self, path: Path) -> None:
        if not self.sources or self.recording:
            raise MienError("The source cannot change in a recording, or in `mien demo`.")
        if is_replay(str(path)):
            raise file_error(path, "is a recorded take, not a video. `mien live FILE` replays it.")
        from mien.capture.video import open_frames

        # Check the file first, so that one that will not play does not close the user's camera.
        open_frames(path).close()
        self.sources.choose("video", str(path.absolute()))

    def play_back(self, path: Path | None) -> None:
        """Show a recording, or with None the live face again.

        Whatever is sent to other programs stays live.
        """
        player = Player(path) if path else None
        if self.player:
            self.player.pause()
        self.player = player
        if player:
            player.play()

    def browse_takes(self) -> None:
        self._browse(
            "Open a recording", self.controller.recordings.folder.absolute(), [SESSION_SUFFIX], self.play_back
        )

    def start_export(self, kind: str) -> None:
        assert self.player
        settings = self.controller.store.current
        self.export = Export(
            self.player, kind, settings, self._film_size, self.controller.shape_maps.get(settings.avatar)
        )

    def _attend_export(self) -> None:
        export, self.export = self.export, None
        if export and not export.finished():
            self.export = export
        elif export:
            folder = export.path.absolute().parent
            sound = " and its sound" * export.path.with_suffix(".wav").exists()
            self.messages.say(
                f"Exported {export.path.name}{sound} to {folder}",
                {"Open folder": partial(open_folder, folder)},
            )

    def toggle_output(self) -> None:
        if self.scene.output:
            text = "A capture of it will end."
            self.messages.question = Question("Close the output window?", text, "Close", self._close_output)
        else:
            with self.messages.reporting():
                self.scene.open_output()
                self.controller.change(output_window=True)

    def _close_output(self) -> None:
        self.scene.close_output()
        self.controller.change(output_window=False)

    def _attend_output(self) -> None:
        if (output := self.scene.output) and not output.running:
            self.scene.close_output()
        elif output and output.attend():
            self.scene.window.come_forward()
            self.toggle_output()

    def bind(self, action: str, chord: str) -> None:
        """Give an action its hotkey, taking that chord from any other action. An empty chord clears it."""
        chord = chord and str(parse_chord(chord))
        hotkeys = self.controller.store.current.hotkeys
        others = {name: keys for name, keys in hotkeys.items() if name != action and keys != chord}
        self.controller.change(hotkeys=others | ({action: chord} if chord else {}))

    def _attend_hotkeys(self) -> None:
        """Bind a newly chosen hotkey, and run the actions of the hotkeys that were pressed.

        No hotkey is registered while the user chooses one, or the window would not be told of the press.
        """
        window = self.scene.window
        if self.binding and window.chords:
            action, self.binding = self.binding, None
            self.bind(action, window.chords.pop())
        self.hotkeys.bind({} if self.binding else self.controller.store.current.hotkeys)
        actions: dict[str, Callable[[], object]] = {
            "calibrate": self.calibrator.start,
            "record": self.toggle_recording,
            "freeze": self.controller.toggle_freeze,
            **{EXPRESSION + name: partial(self.toggle_expression, name) for name in self.expression_names},
        }
        for action in self.hotkeys.pressed(window.chords):
            if action in actions:
                actions[action]()

    def toggle(self, setting: str) -> None:
        self.controller.change(**{setting: not getattr(self.controller.store.current, setting)})

    def toggle_expression(self, name: str) -> None:
        self.controller.expressions ^= {name}

    def toggle_camera(self) -> None:
        """Hide the camera at once, or ask before showing it.

        The answer takes a click elsewhere in the window, so stray keys or a double click cannot show the
        face.
        """
        if self.controller.store.current.show_camera:
            self.controller.change(show_camera=False)
        else:
            show = partial(self.controller.change, show_camera=True)
            text = "Anyone who sees this window, or a capture of it, will see your face."
            self.messages.question = Question("Show the camera?", text, "Show my face", show, by_key=False)

    def toggle_recording(self) -> None:
        recordings = self.controller.recordings
        if recordings.recorder:
            recordings.stop()
            if recordings.failure:
                raise recordings.failure
            folder, names = (
                recordings.written[0].absolute().parent,
                " and ".join(path.name for path in recordings.written),
            )
            actions: Actions = {
                "Play back": partial(self.play_back, recordings.written[0]),
                "Open folder": partial(open_folder, folder),
            }
            self.messages.say(f"Saved {names} in {folder}", actions)
        elif self.controller.loop.trouble:
            self.messages.say("There is nothing to record yet.")
        else:
            self.play_back(None)
            self.messages.say(f"Recording to {recordings.start().absolute()}")

    def switch_virtual_camera(self, on: bool) -> None:
        assert self.broadcast
        self.broadcast_fault = ""
        try:
            (self.broadcast.start if on else self.broadcast.close)()
        except MienError as error:
            self.broadcast_fault, on = str(error), False
        self.controller.change(virtual_camera=on)

    def ask_for_training(self) -> None:
        if not self.controller.training_path or self.controller.loop.trouble:
            self.messages.say("Training needs a camera or a video, and a profile to save to.")
        elif self.recording:
            self.messages.say("Stop the recording before you train.")
        elif not self.calibrator.saving:
            self.calibrator.cancel()
            self.training_asked = True

    def close(self) -> None:
        self.play_back(None)
        self.calibrator.close()
        self.hotkeys.close()
        if self._dialog:
            self._dialog[0].close()

    def _browse(
        self, title: str, folder: Path, suffixes: Sequence[str], use: Callable[[Path], object]
    ) -> None:
        if self._dialog:
            self._dialog[0].close()
        self._dialog = None
        with self.messages.reporting():
            self._dialog = FileDialog(title, folder, suffixes), use

    def _load_avatar(self, path: str) -> None:
        self._next_avatar = None
        avatar = self.controller.make_avatar(path)
        self.scene.change_avatar(avatar)
        self.controller.expressions = frozenset()
        self.controller.change(avatar=path)
        self.controller.list_avatar(path)
        self.messages.say(f"{avatar_name(path)}: {self.abilities}.")

    @property
    def abilities(self) -> str:
        """What works on the avatar."""
        if not self.controller.store.current.avatar:
            return "all 52 channels, gaze and body"
        return getattr(
            self.scene.stage.avatar, "abilities", "blinks, gaze, brows, mouth and small head turns"
        )

    def _film_avatar(self, session: Path) -> AvatarFilm | None:
        if not self.controller.store.current.record_avatar:
            return None
        return AvatarFilm(self.controller, session, self._film_size)

    @property
    def _film_size(self) -> tuple[int, int]:
        width, height = (max(2, side // 2 * 2) for side in (self.scene.output or self.scene.window).size)
        return width, height


def avatar_name(path: str) -> str:
    return printable(Path(path).name) if path else "Built-in head"
