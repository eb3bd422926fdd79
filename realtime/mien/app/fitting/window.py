"""The window in which a wireframe is fitted by clicks and drags."""

import itertools
from contextlib import closing
from typing import Any

import cv2
import numpy as np
from slimgui import imgui

from mien.app.fitting.editor import ENOUGH_CLICKS, FitEditor, Points
from mien.app.gui.theme import (
    ACCENT,
    AMBER,
    CHOSEN,
    DIM,
    HEADING,
    MARGIN,
    PANEL,
    TEXT,
    Box,
    Colour,
    badge,
    button,
    packed,
    panel,
    paragraph,
)
from mien.app.gui.window import Window
from mien.capture.frame import Image
from mien.face.layouts import Layout
from mien.offline.fitting.fit import GUIDE, front_view, mesh_layout
from mien.render.gl import Texture

_PANEL_WIDTH = 290.0
_DIAGRAM_HEIGHT = 210.0
_REACH = 12.0  # how near the pointer must be to grab a node, in points on the screen
_ZOOMS = (1.0, 40.0)
_LARGEST_TEXTURE = 4096
_PROMPTS = {
    "eye_outer_right": "the outer corner of the eye on the picture's left",
    "eye_outer_left": "the outer corner of the eye on the picture's right",
    "nose_base": "the base of the nose, between the nostrils",
    "mouth_corner_right": "the corner of the mouth on the picture's left",
    "mouth_corner_left": "the corner of the mouth on the picture's right",
    "chin_bottom": "the bottom of the chin",
    "brow_middle_right": "the top of the brow on the picture's left",
    "brow_middle_left": "the top of the brow on the picture's right",
}


def fit_by_hand(image: Image, editor: FitEditor, title: str) -> Points | None:
    """Open the fitting window. Returns the nodes that the user saved, or None if they cancelled."""
    shrink = min(1.0, _LARGEST_TEXTURE / max(image.shape))
    shown: Any = cv2.resize(image, None, fx=shrink, fy=shrink, interpolation=cv2.INTER_AREA)[..., ::-1]
    with Window(f"Mien: fit {title}") as window, closing(Texture(shown, mipmaps=True)) as picture:
        canvas = _Canvas(editor, picture, (image.shape[1], image.shape[0]))
        while window.next_frame(lambda: None):
            left, right = window.box.cut_at_x(window.box.width - _PANEL_WIDTH)
            canvas.draw(left)
            actions = {*window.keys, *_side_panel(editor, right)}
            if "escape" in actions:
                break
            if "enter" in actions and editor.ready:
                return editor.nodes
            for key, action in (("space", editor.stop_asking), ("u", editor.undo), ("r", editor.restart)):
                if key in actions and canvas.held is None:
                    action()
    return None


class _Canvas:
    """The picture and its wireframe, with zoom and pan."""

    def __init__(self, editor: FitEditor, picture: Texture, size: tuple[int, int]) -> None:
        self._editor, self._picture, self._size = editor, picture, size
        self._zoom = 1.0
        self._pan = np.zeros(2)
        self.held: int | None = None

    def draw(self, box: Box) -> None:
        mouse = np.array(imgui.get_mouse_pos())
        over = bool((mouse >= box.start).all() and (mouse < box.end).all())
        if over:
            self._move_view(mouse - box.at(0.5, 0.5))
        scale = self._zoom * box.fitted(*self._size).width / self._size[0]
        extent = scale * np.array(self._size)
        self._pan = self._pan.clip(-extent / 2, extent / 2)
        corner = box.at(0.5, 0.5) + self._pan - extent / 2
        place = (mouse - corner) / scale - 0.5  # whole coordinates are the centres of pixels
        self._edit(place, _REACH / scale, over)

        def on_screen(points: Any) -> Any:
            return (np.reshape(points, (-1, 2)) + 0.5) * scale + corner

        lines = imgui.get_background_draw_list()
        lines.add_image(self._picture.handle, corner.tolist(), (corner + extent).tolist())
        if (nodes := self._editor.nodes) is not None:
            for start, end in on_screen(nodes)[self._editor.mesh.edges].tolist():
                lines.add_line(start, end, packed((*ACCENT[:3], 0.55)))
            _dots(on_screen(nodes), 2.5, ACCENT)
        _dots(on_screen(list(self._editor.clicked.values())), 4.5, AMBER)
        if nodes is not None and over and self._editor.asked is None:
            gaps = np.linalg.norm(nodes - place, axis=1) * scale
            if gaps.min() < _REACH:
                node = int(gaps.argmin()) if self.held is None else self.held
                _dots(on_screen(nodes[node]), 5.0, TEXT)
                badge(f"{node}  {self._editor.mesh.names[node]}", box.at(0, 1, MARGIN, -MARGIN), (0, 1))

    def _move_view(self, pointer: Points) -> None:
        io = imgui.get_io()
        zoom = float(np.clip(self._zoom * 1.2**io.mouse_wheel, *_ZOOMS))
        self._pan = (pointer + (self._pan - pointer) * zoom / self._zoom) * (zoom > 1)
        self._zoom = zoom
        if imgui.is_mouse_down(imgui.MouseButton.RIGHT):
            self._pan += io.mouse_delta

    def _edit(self, place: Points, reach: float, over: bool) -> None:
        left = imgui.MouseButton.LEFT
        if over and imgui.is_mouse_clicked(left):
            if self._editor.asked is None:
                self.held = self._editor.grab(place, reach)
            else:
                self._editor.click(place)
        if not imgui.is_mouse_down(left):
            self.held = None
        elif self.held is not None and imgui.is_mouse_dragging(left, 1.0):
            self._editor.drag(self.held, place)


def _dots(points: Points, radius: float, colour: Colour) -> None:
    lines = imgui.get_background_draw_list()
    for point in points.tolist():
        lines.add_circle_filled(point, radius + 1, packed(PANEL))
        lines.add_circle_filled(point, radius, packed(colour))


def _side_panel(editor: FitEditor, box: Box) -> list[str]:
    """Draw the instructions, and return the keys that the pressed buttons stand for."""
    imgui.get_background_draw_list().add_rect_filled(box.start, box.end, packed(PANEL))
    diagram, rest = box.cut_at_y(_DIAGRAM_HEIGHT)
    _diagram(editor, mesh_layout(editor.mesh), diagram)
    asked = editor.asked
    with panel("fit", rest):
        if asked is None:
            paragraph("Adjust", TEXT, HEADING)
            paragraph("Drag any node." + " An amber one pulls the mesh along." * bool(editor.clicked), TEXT)
        else:
            paragraph(f"Point {len(editor.clicked) + 1} of {len(GUIDE)}", TEXT, HEADING)
            paragraph(f"Click {_PROMPTS[editor.mesh.names[asked]]}.", TEXT)
            paragraph(f"The first {ENOUGH_CLICKS} are enough.")
        paragraph("The wheel zooms; the right button pans.")
        pressed = {
            "enter": button("Save (Enter)", colour=CHOSEN if editor.ready else None, enabled=editor.ready),
            "space": asked is not None and button("Go on to adjust (Space)", enabled=editor.ready),
            "u": button("Undo (U)", enabled=editor.can_undo),
            "r": button("Start again with clicks (R)"),
            "escape": button("Cancel (Esc)"),
        }
    return [key for key, down in pressed.items() if down]


def _diagram(editor: FitEditor, layout: Layout, box: Box) -> None:
    """A small face that shows which point is asked for."""
    rest = front_view(editor.mesh)
    drawn = [rest[list(curve)] for curves in layout.curves.values() for curve in curves]
    low, high = np.vstack(drawn).min(axis=0), np.vstack(drawn).max(axis=0)
    scale = 0.8 * box.height / (high - low).max()

    def on_screen(points: Any) -> Any:
        return (points - (low + high) / 2) * scale + box.at(0.5, 0.52)

    for curve in drawn:
        corners = on_screen(curve).tolist()
        for start, end in itertools.pairwise(corners):
            imgui.get_background_draw_list().add_line(start, end, packed(DIM), 1.5)
    _dots(on_screen(rest[list(editor.clicked)]), 3.0, AMBER)
    if editor.asked is not None:
        _dots(on_screen(rest[[editor.asked]]), 6.5, ACCENT)
