"""Runs Mien unchanged, with stand-in cameras, and reports each frame's widgets and pixels to the test.

    python -m tests.app.live.rig FOLDER PORT MODULE ARGUMENTS...

FOLDER/cameras holds a PNG for each camera that is plugged in, and FOLDER/frame.json tells of the last frame.
PORT, the test's own, replaces every program's usual one.
"""

import json
import runpy
import sys
import threading
from collections import Counter
from pathlib import Path
from types import SimpleNamespace

import cv2
import glfw
import numpy as np
import pytest
from OpenGL import GL
from slimgui import imgui

from mien.app.gui import desktop, messages, theme
from mien.outputs.destination import PORTS
from tests.app.running import put
from tests.capture.doubles import FPS, HEIGHT, WIDTH, Device, plug_in

FOLDER = Path(sys.argv[1])
WIDGETS = ("button", "invisible_button", "selectable", "slider_float", "input_text", "input_text_with_hint")
frame = {"widgets": {}, "texts": []}
totals = {
    "frames": 0,
    "marked": 0,
    "grey": 0,
    "webcam": 0,
    "output": 0,
    "output_marked": 0,
    "output_corner": [],
    "output_size": [],
    "moves": Counter(),  # for each widget, how often it has changed its place
}
places = {}
devices = {}
ended = threading.Event()


def note_widget(label):
    """Its label, and what follows ## in it."""
    if imgui.is_item_visible():
        scale = imgui.get_io().display_framebuffer_scale[0]
        corners = [scale * side for side in (*imgui.get_item_rect_min(), *imgui.get_item_rect_max())]
        shown, _, hidden = label.partition("##")
        frame["widgets"][label] = frame["widgets"][shown.strip() or hidden] = corners
        totals["moves"][shown.strip() or hidden] += places.get(label, corners) != corners
        places[label] = corners


def watch(name, after=None, before=None):
    real = getattr(imgui, name)

    def watched(*arguments, **keywords):
        if before:
            before(*arguments)
        result = real(*arguments, **keywords)
        if after and not (name == "begin_combo" and result):
            after(*arguments)
        return result

    setattr(imgui, name, watched)


def swap_buffers(window, real=glfw.swap_buffers):
    """Every frame is searched, so that a glimpse cannot slip between two screenshots."""
    width, height = glfw.get_framebuffer_size(window)
    pixels = np.empty((height, width, 4), np.uint8)
    GL.glReadPixels(0, 0, width, height, GL.GL_RGBA, GL.GL_UNSIGNED_BYTE, pixels)
    red, green, blue = pixels[::3, ::3, :3].astype(np.int16).transpose(2, 0, 1)
    if threading.current_thread() is not threading.main_thread():  # the output window
        totals["output"] += 1
        totals["output_marked"] += int(np.count_nonzero((red > 230) & (green > 230) & (blue < 25)) > 20)
        totals["output_corner"], totals["output_size"] = pixels[-1, -1].tolist(), [width, height]
        real(window)
        return
    totals["frames"] += 1
    totals["marked"] += int(np.count_nonzero((red > 230) & (green > 230) & (blue < 25)) > 20)
    totals["grey"] += int(np.count_nonzero((red == green) & (green == blue) & (red > 40) & (red < 220)) > 300)
    real(window)
    cameras = {
        each.name: {"held": each.held, "mode": [each.asked.get(name) for name in (WIDTH, HEIGHT, FPS)]}
        for each in list(devices.values())
    }
    (FOLDER / "next.json").write_text(json.dumps({**frame, **totals, "cameras": cameras}))
    put(FOLDER / "next.json", FOLDER / "frame.json")
    frame.update(widgets={}, texts=[])


def set_drop_callback(window, callback):
    """X11 has no tool that drags a file, so a drop comes as GLFW would deliver it."""

    def poll_events(real=glfw.poll_events):
        real()
        if (note := FOLDER / "dropped").exists():
            callback(window, [note.read_text("utf-8")])
            note.unlink()

    glfw.poll_events = poll_events


def follow_cameras():
    for index, path in enumerate(paths := sorted((FOLDER / "cameras").glob("*.png"))):
        if index not in devices or devices[index].name != path.stem:
            devices[index] = Device(path.stem, fps=10, picture=cv2.imread(str(path)))
        if (picture := cv2.imread(str(path))) is not None:  # on Windows, not while it is being replaced
            devices[index].picture = picture
    for index in range(len(paths), len(devices)):
        del devices[index]


def keep_following_cameras():
    while not ended.wait(0.3):
        follow_cameras()


def take_hint(real=theme.take_hint):
    frame["texts"].append(real())
    return frame["texts"][-1]


def send_to_webcam(_image):
    totals["webcam"] += 1


for name in (*WIDGETS, "begin_combo"):
    watch(name, after=lambda label, *_: note_widget(label))
watch("begin_combo", before=lambda _label, shown, *_: frame["texts"].append(shown))
for name in ("text_wrapped", "text_disabled", "calc_text_size"):
    watch(name, before=lambda text, *_: frame["texts"].append(text))
theme.take_hint = take_hint
messages._NOTICE_SECONDS = 3600  # so that a slow machine cannot miss one
glfw.swap_buffers, glfw.set_drop_callback = swap_buffers, set_drop_callback
if sys.platform == "win32":  # Wine says at times that a pointer which a test moved has left the window
    glfw.set_cursor_enter_callback = lambda *_: None
    PRINT_FILE = "import sys; sys.stdout.buffer.write(open(sys.argv[1], 'rb').read())"
    desktop.dialog_command = lambda *_: [sys.executable, "-c", PRINT_FILE, str(FOLDER / "picked")]
webcam = SimpleNamespace(device="Stand-in webcam", send=send_to_webcam, close=list)
sys.modules["pyvirtualcam"] = SimpleNamespace(
    Camera=lambda *_, **__: webcam, PixelFormat=SimpleNamespace(BGR=0)
)
PORTS.update(dict.fromkeys(PORTS, int(sys.argv[2])))
plug_in(pytest.MonkeyPatch(), devices)
follow_cameras()
# No daemon: one that is inside OpenCV when Python ends aborts the process.
threading.Thread(target=keep_following_cameras).start()
sys.argv = sys.argv[3:]
try:
    runpy.run_module(sys.argv[0], run_name="__main__")
finally:
    ended.set()
