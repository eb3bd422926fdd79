"""The window during a guided training."""

import math
from collections.abc import Callable
from contextlib import closing

from slimgui import imgui

from mien.app.gui.blitter import Blitter
from mien.app.gui.scene import Scene
from mien.app.gui.theme import (
    ACCENT,
    AMBER,
    BODY,
    CHOSEN,
    DIM,
    HEADING,
    MARGIN,
    SMALL,
    TEXT,
    TITLE,
    Box,
    badge,
    button,
    hint,
    packed,
    panel,
    paragraph,
    type_size,
)
from mien.app.gui.widgets import was_entered
from mien.app.runtime.signals import StopRequest
from mien.app.training.guide import COUNTDOWN_SECONDS, Guide, Phase
from mien.app.training.results import ResultsScreen, in_plain_words, named
from mien.errors import MienError

_BEATS = 3
_ROOMY = 700  # the toolbar's width, in points, above which its buttons use the larger font
_WORDS = {
    Phase.INTRO: "Sit as you usually do, in even light. The avatar shows each expression; "
    "copy it when the countdown ends, and hold it. Press Space to start.",
    Phase.PAUSED: "Paused. Press Space to go on.",
    Phase.MISSED: "Your face was not seen. Press Space to try again, or S to skip.",
    Phase.EXTRAS: "Add an expression of your own on the right, or press Enter to finish.",
    Phase.LEARNING: "Learning your face...",
    Phase.SAVING: "Saving your profile...",
    Phase.SAVED: "Saving your profile...",  # it stays on the screen while the tracker loads the profile
}
_DOUBT = "Discard this training? What you have shown so far will be lost."

Control = tuple[str, str, Callable[[], object]]  # key, label, action


class TrainingScreen:
    def __init__(self, scene: Scene, guide: Guide, undo: Callable[[], None] | None = None) -> None:
        """`undo` puts back the profile from before the last training, if there is one."""
        self._scene, self._guide, self._undo = scene, guide, undo
        self._name = ""
        self._doubting = False  # Escape was pressed, with takes to lose
        self._listed = -1  # the step that the list last scrolled to
        self._left = self._saved = False

    def run(self, stop: StopRequest) -> None:
        """Draw until the guide has saved or the user leaves.

        If the window is closed while it shows results that are good enough, they are saved.
        """
        scene, guide = self._scene, self._guide
        with closing(Blitter()) as picture:
            results = ResultsScreen(scene, guide, picture, self._choose)
            for _ in scene.frames(stop, lambda: self._left or self._saved):
                self._saved = guide.phase is Phase.SAVED  # a frame late, so that "Saving" is on the screen
                if not self._doubting:
                    guide.advance(scene.controller.loop.source.now())
                self._draw(results)
                scene.retitle(self._heading)
        if not (self._left or stop) and guide.result and guide.result.sound:
            guide.save()
        if guide.phase is Phase.SAVING:
            guide.wait()
            if guide.problem:
                raise MienError(guide.problem)
        scene.retitle()

    @property
    def _heading(self) -> str:
        guide = self._guide
        if self._doubting:
            return "Discard this training?"
        if guide.step:
            again = ", try again" if guide.phase in (Phase.MISSED, Phase.DOUBTED) else ""
            return f"Training: {guide.index + 1} of {len(guide.steps)}{again}"
        if guide.phase in (Phase.SAVING, Phase.SAVED):
            return "Saving"
        return {Phase.EXTRAS: "Your own expressions", Phase.RESULTS: "Results"}.get(guide.phase, "Training")

    def _draw(self, results: ResultsScreen) -> None:
        scene, guide = self._scene, self._guide
        view, toolbar, sidebar = scene.layout()
        if guide.result and guide.phase is Phase.RESULTS:
            results.draw(guide.result, view, sidebar, _DOUBT if self._doubting else guide.problem)
        else:
            scene.show_avatar(view, example=guide.shown(), mirror=True)
            sidebar = scene.show_camera_atop(sidebar)
            scene.show_status(view)
            self._draw_prompt(view)
            with panel("steps", sidebar):
                self._draw_steps()
        with panel("toolbar", toolbar):
            self._draw_toolbar(toolbar)

    def _draw_toolbar(self, toolbar: Box) -> None:
        chosen = None
        with type_size(BODY if toolbar.width > _ROOMY else SMALL):
            for index, (key, label, action) in enumerate(self._controls()):
                caption = f"{label} ({'Esc' if key == 'escape' else key.title()})###{key}"
                if button(caption, colour=None if index else CHOSEN) or key in self._scene.window.keys:
                    chosen = action
                imgui.same_line()
        if chosen:
            chosen()

    def _controls(self) -> list[Control]:
        """The controls that apply now, with the usual one first."""
        guide = self._guide
        cancel: Control = ("escape", "Cancel", self._cancel)
        redo: Control = ("r", "Redo", guide.redo)
        if self._doubting:  # so that a second Escape loses nothing
            return [("escape", "Go back", self._reconsider), ("d", "Discard", self._leave)]
        if guide.result and guide.phase is Phase.RESULTS:
            if guide.result.sound:
                return [("enter", "Save", guide.save), cancel]
            return [("space", "Try again", self._take_weakest), ("k", "Save anyway", guide.save), cancel]
        if guide.phase is Phase.DOUBTED:
            return [
                ("space", "Try again", guide.proceed),
                ("s", "Skip", guide.skip),
                ("k", "Keep anyway", guide.keep_take),
                cancel,
            ]
        if guide.phase is Phase.EXTRAS:
            return [("enter", "Finish", guide.finish), redo, cancel]
        if guide.phase is Phase.INTRO:
            return [
                ("space", "Start", guide.proceed),
                ("s", "My own expressions", guide.skip_rest),
                *([("u", "Undo last training", self._undo_training)] if self._undo else []),
                cancel,
            ]
        if guide.phase in (Phase.LEARNING, Phase.SAVING, Phase.SAVED):
            return []
        label = {Phase.PAUSED: "Go on", Phase.MISSED: "Try again"}.get(guide.phase, "Pause")
        return [
            ("space", label, guide.proceed),
            redo,
            ("s", "Skip", guide.skip),
            ("enter", "Finish now", guide.finish),
            cancel,
        ]

    def _choose(self, index: int) -> None:
        self._doubting = False
        self._guide.choose(index)

    def _take_weakest(self) -> None:
        guide = self._guide
        weak = guide.result.weak if guide.result else ()
        self._choose(next((index for index in guide.kept if guide.steps[index].expression in weak), 0))

    def _undo_training(self) -> None:
        assert self._undo
        try:
            self._undo()
        except MienError as error:
            self._guide.problem = str(error)
        else:
            self._leave()

    def _leave(self) -> None:
        self._left = True

    def _cancel(self) -> None:
        if self._guide.phase in (Phase.COUNTDOWN, Phase.HOLD):
            self._guide.proceed()
        if self._guide.kept:
            self._doubting = True
        else:
            self._leave()

    def _reconsider(self) -> None:
        self._doubting = False

    def _draw_prompt(self, view: Box) -> None:
        """Draw the prompt and the countdown under the avatar's chin, so that its face stays clear."""
        guide, bottom = self._guide, view.at(0.5, 1, 0, -1.5 * MARGIN)
        if guide.step:
            plate = badge(guide.step.prompt, bottom, (0.5, 1), size=HEADING + 4, wrap=0.85 * view.width)
            bottom = plate.at(0.5, 0, 0, -6)
        if self._doubting:
            badge(_DOUBT, bottom, (0.5, 1), dot=AMBER, wrap=0.75 * view.width)
        elif guide.phase is Phase.COUNTDOWN:
            badge(
                str(math.ceil(_BEATS * (1 - guide.elapsed / COUNTDOWN_SECONDS)) or 1),
                bottom,
                (0.5, 1),
                size=TITLE,
            )
        elif guide.step and guide.phase in (Phase.HOLD, Phase.CHECKING):
            badge(
                "Now" if guide.phase is Phase.HOLD else "Checking...",
                bottom,
                (0.5, 1),
                dot=ACCENT,
                size=TITLE,
            )
            share = min(1.0, guide.elapsed / guide.step.seconds) if guide.phase is Phase.HOLD else 1.0
            imgui.get_background_draw_list().add_rect_filled(
                view.at(0, 1, 0, -8), view.at(share, 1), packed(ACCENT)
            )
        else:
            words = guide.problem or _WORDS[guide.phase]
            badge(
                in_plain_words(words) if guide.phase is Phase.DOUBTED else words,
                bottom,
                (0.5, 1),
                dot=AMBER if guide.problem or guide.phase is Phase.MISSED else None,
                size=BODY if guide.step else HEADING,
                wrap=0.75 * view.width,
            )

    def _draw_steps(self) -> None:
        guide = self._guide
        paragraph(self._heading, TEXT, HEADING)
        if guide.phase is Phase.EXTRAS:
            self._draw_name_field()
        imgui.begin_child("list")
        if imgui.is_window_appearing():
            imgui.set_scroll_y(0)
        imgui.push_style_var_y(imgui.StyleVar.ITEM_SPACING, 4)
        for index, step in enumerate(guide.steps):
            current = guide.step is not None and index == guide.index
            mark, colour = ("▶", TEXT) if current else ("✓", ACCENT) if index in guide.kept else ("·", DIM)
            imgui.text_colored(colour, mark)
            imgui.same_line(24)
            if imgui.selectable(f"##step{index}", current)[0]:
                self._choose(index)
            hint("Take this again" if index in guide.kept else "Take this now")
            imgui.same_line(28)
            imgui.text_colored(TEXT if current else DIM, named(step.expression))
            if current and self._listed != index:
                self._listed = index
                imgui.set_scroll_here_y()
        imgui.pop_style_var()
        imgui.end_child()

    def _draw_name_field(self) -> None:
        imgui.set_next_item_width(-60)
        self._name = imgui.input_text_with_hint("##name", "Name your own expression", self._name)[1]
        entered = was_entered()
        imgui.same_line()
        if (button("Add") or entered) and self._name.strip():
            self._doubting = False
            self._guide.add(self._name.strip())
            self._name = ""
