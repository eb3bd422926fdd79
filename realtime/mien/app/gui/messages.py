"""What the window tells and asks the user: cards over the view, and a question that must be answered."""

import logging
import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field

from slimgui import imgui
from slimgui.imgui import WindowFlags

from mien.app.gui.theme import (
    AMBER,
    BODY,
    CHOSEN,
    DIM,
    HEADING,
    MARGIN,
    RAIL,
    RED,
    TEXT,
    Box,
    button,
    paragraph,
)
from mien.app.gui.widgets import flow
from mien.errors import MienError

_NOTICE_SECONDS = 4.0
_READING_RATE = 20  # letters a second
_CARD_WIDTH = 470
_MOST_CARDS = 3
_FLOATING = WindowFlags.NO_DECORATION | WindowFlags.NO_MOVE | WindowFlags.ALWAYS_AUTO_RESIZE

Actions = Mapping[str, Callable[[], object]]
"""What each button does, by its label. The usual choice comes first."""


@dataclass(eq=False)
class Card:
    text: str
    title: str = ""
    actions: Actions = field(default_factory=dict)
    trouble: bool = False
    progress: float | None = None
    expires: float = math.inf


@dataclass(frozen=True)
class Question:
    title: str
    text: str
    verb: str
    action: Callable[[], object]
    by_key: bool = True
    """Whether the Y key confirms it. Enter never does, since people press that by habit."""


class Messages(logging.Handler):
    """The cards and the question on show. Any thread may call `warn`.

    It is also a log handler, so that a user with no terminal still sees warnings.
    """

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.question: Question | None = None
        self._cards: deque[Card] = deque(maxlen=_MOST_CARDS)

    def emit(self, record: logging.LogRecord) -> None:
        if not record.name.startswith(("mien.outputs", "mien.capture.live")):  # these have status lights
            self.warn(record.getMessage())

    def say(self, text: str, actions: Actions | None = None) -> None:
        """Show a notice in place of the last one. It disappears by itself, later if it has buttons."""
        for card in self._cards.copy():
            if not card.trouble:
                self._dismiss(card)
        seconds = _NOTICE_SECONDS * (5 if actions else 1) + len(text) / _READING_RATE
        self._cards.append(Card(text, actions=actions or {}, expires=time.perf_counter() + seconds))

    def warn(self, text: str) -> None:
        """Show a warning, which stays until the user dismisses it."""
        if all(card.text != text for card in self._cards.copy()):
            self._cards.append(Card(text, actions={"Dismiss": lambda: None}, trouble=True))

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show a MienError, instead of ending the session."""
        try:
            yield
        except MienError as error:
            self.warn(str(error))

    def answer(self, yes: bool) -> None:
        question, self.question = self.question, None
        if question and yes:
            with self.reporting():
                question.action()

    def draw_cards(self, view: Box, *standing: Card | None) -> None:
        """Draw the cards from the bottom of the view up.

        `standing` cards show while the caller passes them.
        """
        now, (x, y) = time.perf_counter(), view.at(0.5, 1, 0, -MARGIN)
        cards = [card for card in (*standing, *self._cards.copy()) if card and now < card.expires]
        for index, card in enumerate(cards):
            imgui.set_next_window_pos((x, y), pivot=(0.5, 1))
            imgui.set_next_window_size((min(_CARD_WIDTH, view.width - 2 * MARGIN), 0))
            imgui.begin(f"card{index}", flags=_FLOATING | WindowFlags.NO_FOCUS_ON_APPEARING)
            action = _draw_card(card)
            y -= imgui.get_window_size()[1] + 6
            imgui.end()
            if action:
                self._dismiss(card)
                with self.reporting():
                    action()

    def draw_question(self, window: Box) -> None:
        if not (question := self.question):
            return
        imgui.set_next_window_pos(window.start)
        imgui.set_next_window_size((window.width, window.height))
        imgui.set_next_window_bg_alpha(0.6)
        imgui.begin("veil", flags=WindowFlags.NO_DECORATION | WindowFlags.NO_MOVE)
        imgui.end()
        imgui.set_next_window_pos(window.at(0.5, 0.45), pivot=(0.5, 0.5))
        imgui.set_next_window_size((min(_CARD_WIDTH, window.width - 2 * MARGIN), 0))
        imgui.set_next_window_focus()
        imgui.push_style_color(imgui.Col.WINDOW_BG, RAIL)
        imgui.begin("question", flags=_FLOATING)
        imgui.pop_style_color()
        paragraph(question.title, TEXT, HEADING)
        paragraph(question.text)
        yes = button(question.verb + " (Y)" * question.by_key, colour=RED)
        imgui.same_line()
        no = button("Cancel (Esc)")
        imgui.end()
        if yes or no:
            self.answer(yes)

    def _dismiss(self, card: Card) -> None:
        if card in self._cards.copy():
            self._cards.remove(card)


def _draw_card(card: Card) -> Callable[[], object] | None:
    """Draw a card's contents, and return the action whose button was clicked, if any."""
    if card.title:
        paragraph(card.title, TEXT, HEADING)
    paragraph(card.text, AMBER if card.trouble else DIM if card.title else TEXT, BODY)
    if card.progress is not None:
        imgui.progress_bar(card.progress, (-1, 8), "")
    chosen = None
    for index, (label, action) in enumerate(card.actions.items()):
        if index:
            flow(label)
        if button(label, colour=CHOSEN if len(card.actions) > 1 and not index else None):
            chosen = action
    return chosen
