"""The rows that choose, make, rename and delete a profile."""

from functools import partial
from pathlib import Path

from slimgui import imgui

from mien.app.gui.messages import Question
from mien.app.gui.theme import AMBER, CHOSEN, SMALL, button, paragraph, type_size
from mien.app.gui.widgets import LABEL_WIDTH, disabled, field, menu, switch, was_entered
from mien.app.live.studio import Studio
from mien.app.runtime import profiles
from mien.errors import MienError

_NONE = "None"


class ProfileRows:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._controller = studio, studio.controller
        self._verb = ""  # Create or Rename, while a name is being typed
        self._name = self._refusal = ""
        self._focus = False

    def draw(self) -> None:
        with disabled(self._studio.recording or self._studio.calibrator.saving):
            (self._draw_name if self._verb else self._draw_choice)()
        keeps = self._controller.store.current.keep_templates
        tip = "On quitting, the profile keeps small grey pictures of your face, to need less CPU next time."
        if switch("Keep learning my face", keeps, tip):
            self._studio.toggle("keep_templates")

    def _draw_choice(self) -> None:
        def options() -> dict[str, str]:
            return {"": _NONE, **{path.stem: path.stem for path in profiles.list_profiles()}}

        path = self._controller.profile
        tip = "A profile holds one person's calibration and training."
        if (name := menu(field("Profile"), path.stem if path else _NONE, options, tip)) is not None:
            with self._studio.messages.reporting():
                self._choose(name)
        ours = path is not None and path == profiles.profile_path(path.stem)
        imgui.set_cursor_pos_x(LABEL_WIDTH)
        with type_size(SMALL):
            if button("New", "For another person, camera or light."):
                self._ask_name("Create", "")
            imgui.same_line(spacing=4)
            if button("Rename", enabled=ours) and path:
                self._ask_name("Rename", path.stem)
            imgui.same_line(spacing=4)
            if button("Delete", enabled=ours) and path:
                title, text = (
                    f'Delete the profile "{path.stem}"?',
                    "Its calibration and training go for good.",
                )
                self._studio.messages.question = Question(title, text, "Delete", partial(self._delete, path))

    def _ask_name(self, verb: str, name: str) -> None:
        self._verb, self._name, self._refusal, self._focus = verb, name, "", True

    def _draw_name(self) -> None:
        label = field("Name")
        if self._focus:
            self._focus = False
            imgui.set_keyboard_focus_here()
        self._name = imgui.input_text(label, self._name, imgui.InputTextFlags.AUTO_SELECT_ALL)[1]
        entered = was_entered()
        imgui.set_cursor_pos_x(LABEL_WIDTH)
        with type_size(SMALL):
            if button(f"{self._verb}##name", colour=CHOSEN) or entered:
                try:
                    (self._create if self._verb == "Create" else self._rename)()
                    self._verb = ""
                except MienError as error:
                    self._refusal = str(error)
            imgui.same_line(spacing=4)
            if button("Cancel"):
                self._verb = ""
        if self._refusal:
            paragraph(self._refusal, AMBER, SMALL)

    def _choose(self, name: str) -> None:
        path = profiles.profile_path(name) if name else None
        self._controller.use_profile(path)
        self._studio.calibrator.cancel()
        self._controller.training_path = path or profiles.unused_profile_path()
        self._controller.change(profile=name)

    def _create(self) -> None:
        """Start a new profile. Its file is written only when its first calibration or training is kept."""
        path = profiles.new_profile_path(self._name)
        self._choose("")
        self._controller.training_path = path
        self._studio.calibrator.start()

    def _rename(self) -> None:
        if old := self._controller.profile:
            path = self._controller.profile = self._controller.training_path = profiles.rename_profile(
                old, self._name
            )
            self._controller.change(profile=path.stem)

    def _delete(self, path: Path) -> None:
        profiles.delete_profile(path)
        self._choose("")
