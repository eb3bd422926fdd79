"""The screen that ends a guided training: scores, advice, and the templates if the camera is shown."""

import re
from collections.abc import Callable
from typing import Any

import cv2
from slimgui import imgui

from mien.app.gui.blitter import Blitter
from mien.app.gui.meters import in_words
from mien.app.gui.scene import Scene
from mien.app.gui.theme import (
    ACCENT,
    AMBER,
    DIM,
    HEADING,
    MARGIN,
    SMALL,
    TEXT,
    Box,
    badge,
    bar,
    panel,
    paragraph,
    type_size,
)
from mien.app.training.guide import Guide
from mien.offline.training import GUIDE, TrainingResult
from mien.tracking.personal.expressions import expression_named

_GUIDED = re.compile(rf"\b({'|'.join(step.expression for step in GUIDE)})\b")


def named(expression: str) -> str:
    return expression if expression_named(expression).is_new else in_words(expression)


def in_plain_words(advice: str) -> str:
    """Reword advice to use the expression names that the list of steps shows.

    Only the subject of the first sentence is changed, since that is where the names stand.
    """
    subject, verb, rest = re.split(r"( (?:need|did|look|may|cannot)s? |$)", advice, maxsplit=1)
    return _GUIDED.sub(lambda name: named(name[0]), subject) + verb + rest if verb else advice


class ResultsScreen:
    def __init__(self, scene: Scene, guide: Guide, picture: Blitter, redo: Callable[[int], None]) -> None:
        """`redo` is called with the index of a step that the user wants to take again."""
        self._scene, self._guide, self._picture, self._redo = scene, guide, picture, redo
        self._pictured: tuple[TrainingResult, tuple[int, int]] | None = None  # what the blitter holds

    def draw(self, result: TrainingResult, view: Box, sidebar: Box, warning: str) -> None:
        heading, rest = view.cut_at_y(56)
        if self._scene.controller.store.current.show_camera:
            self._draw_templates(result, rest)
            words = "The photos that Mien will match your face against"
        else:
            self._scene.show_avatar(rest, mirror=True)
            words = "Your camera is hidden, so the photos of your face are too"
        dot = AMBER if warning else None
        badge(warning or words, heading.at(0.5, 0.5), (0.5, 0.5), dot=dot, wrap=0.85 * view.width)
        with panel("results", sidebar):
            paragraph("Results", TEXT, HEADING)
            imgui.begin_child("scores")
            paragraph(_verdict(result), TEXT)
            for advice in result.advice:
                paragraph(in_plain_words(advice), AMBER, SMALL)
            paragraph("How well each expression is tracked, from 0 to 1.", size=SMALL)
            with type_size(SMALL):
                for name in dict.fromkeys((*result.weak, *result.scores)):
                    self._draw_score(result, name)
            imgui.end_child()

    def _draw_templates(self, result: TrainingResult, view: Box) -> None:
        box = view._replace(x=MARGIN, width=view.width - 2 * MARGIN).fitted(*result.picture.shape[1::-1])
        if region := self._scene.window.region(box):
            if not (self._pictured and self._pictured[0] is result and self._pictured[1] == region.size):
                self._pictured = result, region.size
                resized: Any = cv2.resize(result.picture, region.size, interpolation=cv2.INTER_AREA)
                self._picture.write(resized)
            self._picture.paste(region)

    def _draw_score(self, result: TrainingResult, name: str) -> None:
        guide = self._guide
        x, y = imgui.get_cursor_screen_pos()
        imgui.text_colored(DIM if name in result.left_out else TEXT, named(name)[:16])
        if name in result.left_out:
            imgui.same_line(124)
            imgui.text_colored(AMBER, "Left out")
            imgui.same_line(216)
            if imgui.small_button(f"Keep##{name}"):
                guide.insist(name)
        elif name in result.scores:
            bar(Box(x + 124, y + 3, 90, 8), result.scores[name], AMBER if name in result.weak else ACCENT)
            imgui.same_line(226)
            imgui.text(f"{result.scores[name]:.2f}")
        if steps := [index for index in guide.kept if guide.steps[index].expression == name]:
            imgui.same_line(276)
            if imgui.small_button(f"Redo##{name}"):
                self._redo(steps[-1])


def _verdict(result: TrainingResult) -> str:
    if not result.sound:
        return "This training is too weak to help. Try again."
    if result.left_out:
        return "What would make tracking worse is left out. The rest is ready to save."
    return "Ready to save, with the weak takes that you kept." if result.weak else "Ready to save."
