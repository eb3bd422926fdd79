"""The window during a guided training."""

import math
from collections.abc import Callable
from contextlib import closing
from typing import Any

import cv2
from slimgui import imgui

from mien.app.gui.blitter import Blitter
from mien.app.gui.meters import in_words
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
    bar,
    button,
    packed,
    panel,
    paragraph,
    type_size,
)
from mien.app.runtime.signals import StopRequest
from mien.app.training.guide import COUNTDOWN_SECONDS, Guide, Phase
from mien.offline.training import TrainingResult
from mien.tracking.personal.expressions import expression_named

_WEAK_SCORE = 0.7
_BEATS = 3
_ENTER_KEYS = (imgui.Key.KEY_ENTER, imgui.Key.KEY_KEYPAD_ENTER)
_ROOMY = 700  # points of toolbar
_WORDS = {
    Phase.INTRO: "Sit as you usually do, in even light. The avatar shows each expression; "
    "copy it when the countdown ends, and hold it. Press Space to start.",
    Phase.PAUSED: "Paused. Press Space to go on.",
    Phase.MISSED: "Your face was not seen. Press Space to try again, or S to skip.",
    Phase.EXTRAS: "Add an expression of your own on the right, or press Enter to finish.",
    Phase.LEARNING: "Learning your face...",
}
_DOUBT = "What you have shown so far will be lost."

Control = tuple[str, str, Callable[[], object]]  # key, label, action


def _named(expression: str) -> str:
    return expression if expression_named(expression).is_new else in_words(expression)


class TrainingScreen:
    def __init__(self, scene: Scene, guide: Guide) -> None:
        self._scene, self._guide = scene, guide
        self._name = ""
        self._pictured: tuple[int, int] | None = None  # the size at which the templates were last drawn
        self._doubting = False  # Escape was pressed once, with takes to lose
        self._listed = -1  # the step that the list last scrolled to
        self._done = self._cancelled = False

    def run(self, stop: StopRequest) -> TrainingResult | None:
        """None if the user cancels. Closing the window on the results keeps them."""
        with closing(Blitter()) as picture:
            for _ in self._scene.frames(stop, lambda: self._done):
                if not self._doubting:
                    self._guide.advance(self._scene.controller.loop.source.now())
                self._draw(picture)
                self._scene.retitle(self._heading)
        self._scene.retitle()
        return None if self._cancelled or stop else self._guide.result

    @property
    def _heading(self) -> str:
        guide = self._guide
        if guide.step:
            return f"Training: {guide.index + 1} of {len(guide.steps)}"
        return {Phase.EXTRAS: "Your own expressions", Phase.RESULTS: "Results"}.get(guide.phase, "Training")

    def _draw(self, picture: Blitter) -> None:
        scene, guide = self._scene, self._guide
        view, toolbar, sidebar = scene.layout()
        if guide.result:
            self._draw_templates(guide.result, picture, view)
            with panel("results", sidebar):
                self._draw_scores(guide.result)
        else:
            self._pictured = None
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
        """What can be done now, the usual thing first."""
        guide = self._guide
        cancel: Control = ("escape", "Cancel", self._cancel)
        redo: Control = ("r", "Redo", guide.redo)
        if self._doubting:
            return [
                ("space", "Keep the training", self._reconsider),
                ("escape", "Throw it away", self._cancel),
            ]
        if guide.phase is Phase.RESULTS:
            return [("enter", "Save", self._accept), ("escape", "Discard", self._cancel)]
        if guide.phase is Phase.EXTRAS:
            return [("enter", "Finish", guide.finish), redo, cancel]
        if guide.phase is Phase.INTRO:
            return [
                ("space", "Start", guide.proceed),
                ("s", "Skip to my own expressions", guide.skip_rest),
                cancel,
            ]
        if guide.phase is Phase.LEARNING:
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

    def _accept(self) -> None:
        self._done = True

    def _cancel(self) -> None:
        if self._guide.phase in (Phase.COUNTDOWN, Phase.HOLD):
            self._guide.proceed()
        if self._guide.kept and not self._doubting:
            self._doubting = True
        else:
            self._done = self._cancelled = True

    def _reconsider(self) -> None:
        self._doubting = False

    def _draw_prompt(self, view: Box) -> None:
        """All of it stands under the chin, so that the face stays clear."""
        guide, bottom = self._guide, view.at(0.5, 1, 0, -1.5 * MARGIN)
        if guide.step:
            plate = badge(guide.step.prompt, bottom, (0.5, 1), size=HEADING + 4, wrap=0.85 * view.width)
            bottom = plate.at(0.5, 0, 0, -6)
        if guide.phase is Phase.COUNTDOWN:
            badge(
                str(math.ceil(_BEATS * (1 - guide.elapsed / COUNTDOWN_SECONDS)) or 1),
                bottom,
                (0.5, 1),
                size=TITLE,
            )
        elif guide.step and guide.phase in (Phase.HOLD, Phase.CHECKING):
            badge("Now", bottom, (0.5, 1), dot=ACCENT, size=TITLE)
            share = min(1.0, guide.elapsed / guide.step.seconds) if guide.phase is Phase.HOLD else 1.0
            imgui.get_background_draw_list().add_rect_filled(
                view.at(0, 1, 0, -8), view.at(share, 1), packed(ACCENT)
            )
        else:
            words = _DOUBT if self._doubting else guide.problem or _WORDS[guide.phase]
            badge(
                words,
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
        imgui.push_style_var_y(imgui.StyleVar.ITEM_SPACING, 4)
        for index, step in enumerate(guide.steps):
            current = guide.step is not None and index == guide.index
            mark, colour = ("▶", TEXT) if current else ("✓", ACCENT) if index in guide.kept else ("·", DIM)
            imgui.text_colored(colour, mark)
            imgui.same_line(24)
            if imgui.selectable(f"##step{index}", current)[0]:
                self._choose(index)
            imgui.set_item_tooltip("Take this again" if index in guide.kept else "Take this now")
            imgui.same_line(28)
            imgui.text_colored(TEXT if current else DIM, _named(step.expression))
            if current and self._listed != index:
                self._listed = index
                imgui.set_scroll_here_y()
        imgui.pop_style_var()
        imgui.end_child()

    def _draw_name_field(self) -> None:
        imgui.set_next_item_width(-60)
        self._name = imgui.input_text_with_hint("##name", "Name your own expression", self._name)[1]
        entered = imgui.is_item_deactivated() and any(map(imgui.is_key_pressed, _ENTER_KEYS))
        imgui.same_line()
        if (button("Add") or entered) and self._name.strip():
            self._doubting = False
            self._guide.add(self._name.strip())
            self._name = ""

    def _draw_templates(self, result: TrainingResult, picture: Blitter, view: Box) -> None:
        heading, rest = view.cut_at_y(56)
        badge("The templates that Mien will match your face against", heading.at(0.5, 0.5), (0.5, 0.5))
        box = rest._replace(x=MARGIN, width=rest.width - 2 * MARGIN).fitted(*result.picture.shape[1::-1])
        if region := self._scene.window.region(box):
            if self._pictured != region.size:
                self._pictured = region.size
                resized: Any = cv2.resize(result.picture, region.size, interpolation=cv2.INTER_AREA)
                picture.write(resized)
            picture.paste(region)

    def _draw_scores(self, result: TrainingResult) -> None:
        paragraph(self._heading, TEXT, HEADING)
        imgui.begin_child("scores")
        for advice in result.advice:
            paragraph(advice, AMBER, SMALL)
        paragraph("How well each expression is read, on pictures that were held out.", size=SMALL)
        taken = {self._guide.steps[index].expression: index for index in self._guide.kept}
        with type_size(SMALL):
            for name, score in result.scores.items():
                x, y = imgui.get_cursor_screen_pos()
                imgui.text(_named(name)[:18])
                bar(Box(x + 140, y + 3, 80, 8), score, ACCENT if score >= _WEAK_SCORE else AMBER)
                imgui.same_line(230)
                imgui.text(f"{score:.2f}")
                if name in taken:
                    imgui.same_line(276)
                    if imgui.small_button(f"Redo##{taken[name]}"):
                        self._choose(taken[name])
        imgui.end_child()
