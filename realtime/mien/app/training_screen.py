"""The window during a guided training."""

import math
from collections.abc import Callable
from contextlib import closing

from slimgui import imgui

from mien.app.camera_view import Picture
from mien.app.guide import COUNTDOWN_SECONDS, Guide, Phase
from mien.app.meters import spoken
from mien.app.scene import SIDEBAR_WIDTH, TOOLBAR_HEIGHT, Scene
from mien.app.signals import StopRequest
from mien.app.theme import (
    ACCENT,
    AMBER,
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
)  # fmt: skip
from mien.offline.training import TrainingResult

_WEAK_SCORE = 0.8
_BEATS = 3
_WORDS = {
    Phase.INTRO: "Sit as you usually do, in even light. The avatar shows each expression; "
    "copy it when the countdown ends, and hold it. Press Space to start.",
    Phase.PAUSED: "Paused. Press Space to go on.",
    Phase.MISSED: "Your face was not seen. Press Space to try again, or S to skip.",
    Phase.EXTRAS: "Add an expression of your own on the right, or press Enter to finish.",
    Phase.LEARNING: "Learning your face...",
}

Control = tuple[str, str, Callable[[], object]]  # key, label, action


class TrainingScreen:
    def __init__(self, scene: Scene, guide: Guide) -> None:
        self._scene, self._guide = scene, guide
        self._name = ""
        self._pictured: TrainingResult | None = None
        self._listed = -1  # the step that the list last scrolled to
        self._done = self._cancelled = False

    def run(self, stop: StopRequest) -> TrainingResult | None:
        """None if the user cancels. Closing the window on the results keeps them."""
        with closing(Picture()) as picture:
            for _ in self._scene.frames(stop):
                if self._done:
                    break
                self._guide.advance(self._scene.studio.loop.source.now())
                self._draw(picture)
        return None if self._cancelled or stop else self._guide.result

    def _draw(self, picture: Picture) -> None:
        scene, guide = self._scene, self._guide
        main, sidebar = scene.window.box.cut_at_x(scene.window.box.width - SIDEBAR_WIDTH)
        view, toolbar = main.cut_at_y(main.height - TOOLBAR_HEIGHT)
        if guide.result:
            self._draw_templates(guide.result, picture, view)
            with panel("results", sidebar):
                self._draw_scores(guide.result)
        else:
            camera, sidebar = sidebar.cut_at_y(round(sidebar.height * 0.35))
            scene.show_avatar(view, example=guide.shown(), mirror=True)
            scene.show_camera(camera)
            scene.show_status(camera.at(0, 0, 8, 8))
            self._draw_prompt(view)
            with panel("steps", sidebar):
                self._draw_steps()
        with panel("toolbar", toolbar):
            for index, (key, label, action) in enumerate(self._controls()):
                if (
                    button(f"{label} ({key.title()})###{key}", colour=None if index else CHOSEN)
                    or key in scene.window.keys
                ):
                    action()
                imgui.same_line()

    def _controls(self) -> list[Control]:
        """What can be done now, the usual thing first."""
        guide = self._guide
        cancel: Control = ("escape", "Cancel", self._cancel)
        redo: Control = ("r", "Redo", guide.redo)
        if guide.phase is Phase.RESULTS:
            return [("enter", "Save", self._accept), ("escape", "Discard", self._cancel)]
        if guide.phase is Phase.EXTRAS:
            return [("enter", "Finish", guide.finish), redo, cancel]
        if guide.phase is Phase.INTRO:
            return [("space", "Start", guide.proceed), cancel]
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

    def _accept(self) -> None:
        self._done = True

    def _cancel(self) -> None:
        self._done = self._cancelled = True

    def _draw_prompt(self, view: Box) -> None:
        guide, bottom = self._guide, view.at(0.5, 1, 0, -2 * MARGIN)
        if guide.step:
            badge(
                guide.step.prompt,
                view.at(0.5, 0, 0, MARGIN),
                (0.5, 0),
                size=HEADING + 4,
                wrap=0.85 * view.width,
            )
        if guide.phase is Phase.COUNTDOWN:
            badge(
                str(math.ceil(_BEATS * (1 - guide.elapsed / COUNTDOWN_SECONDS)) or 1),
                bottom,
                (0.5, 1),
                size=1.5 * TITLE,
            )
        elif guide.step and guide.phase in (Phase.HOLD, Phase.CHECKING):
            badge("Now", bottom, (0.5, 1), dot=ACCENT, size=TITLE)
            share = min(1.0, guide.elapsed / guide.step.seconds) if guide.phase is Phase.HOLD else 1.0
            imgui.get_background_draw_list().add_rect_filled(
                view.at(0, 1, 0, -8), view.at(share, 1), packed(ACCENT)
            )
        else:
            words = guide.problem or _WORDS[guide.phase]
            badge(
                words,
                bottom,
                (0.5, 1),
                dot=AMBER if guide.problem else None,
                size=HEADING,
                wrap=0.75 * view.width,
            )

    def _draw_steps(self) -> None:
        guide = self._guide
        count = f": {guide.index + 1} of {len(guide.steps)}" if guide.step else ""
        paragraph(f"Training{count}", TEXT, HEADING)
        if guide.phase is Phase.EXTRAS:
            imgui.set_next_item_width(-60)
            hint = "Name your own expression"
            entered, typed = imgui.input_text_with_hint(
                "##name", hint, self._name, imgui.InputTextFlags.ENTER_RETURNS_TRUE
            )
            self._name = typed
            imgui.same_line()
            if (button("Add") or entered) and self._name.strip():
                guide.add(self._name.strip())
                self._name = ""
        imgui.begin_child("list")
        imgui.push_style_var_y(imgui.StyleVar.ITEM_SPACING, 4)
        for index, step in enumerate(guide.steps):
            current = guide.step is not None and index == guide.index
            mark, colour = ("▶", TEXT) if current else ("✓", ACCENT) if index in guide.kept else ("·", DIM)
            imgui.text_colored(colour, mark)
            imgui.same_line(24)
            imgui.text_colored(TEXT if current else DIM, spoken(step.expression))
            if current and self._listed != index:
                self._listed = index
                imgui.set_scroll_here_y()
        imgui.pop_style_var()
        imgui.end_child()

    def _draw_templates(self, result: TrainingResult, picture: Picture, view: Box) -> None:
        if self._pictured is not result:
            self._pictured = result
            picture.write(result.picture)
        heading, rest = view.cut_at_y(56)
        badge("The templates that Mien will match your face against", heading.at(0.5, 0.5), (0.5, 0.5))
        picture.draw(
            rest._replace(x=MARGIN, width=rest.width - 2 * MARGIN).fitted(*result.picture.shape[1::-1])
        )

    def _draw_scores(self, result: TrainingResult) -> None:
        paragraph("Results", TEXT, HEADING)
        imgui.begin_child("scores")
        paragraph("How well each expression is read, on pictures that were held out.", size=SMALL)
        taken = {self._guide.steps[index].expression for index in self._guide.kept}
        with type_size(SMALL):
            for name, score in result.scores.items():
                x, y = imgui.get_cursor_screen_pos()
                imgui.text(spoken(name))
                bar(Box(x + 140, y + 3, 80, 8), score, ACCENT if score >= _WEAK_SCORE else AMBER)
                imgui.same_line(230)
                imgui.text(f"{score:.2f}")
                if name in taken:
                    imgui.same_line(280)
                    if imgui.small_button(f"Redo##{name}"):
                        self._guide.retake(name)
        for advice in result.advice:
            paragraph(advice, AMBER, SMALL)
        imgui.end_child()
