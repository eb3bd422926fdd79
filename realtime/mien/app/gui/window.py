"""A GLFW window with Dear ImGui in it. Callers lay it out in points, whatever the display's scale."""

import time
import warnings
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any, Self

import glfw
from OpenGL import GL
from slimgui import imgui
from slimgui.integrations.glfw import GlfwRenderer

from mien.app.gui.blitter import Viewport
from mien.app.gui.icons import ICON_SIDE, icon
from mien.app.gui.theme import PANEL, Box, apply_theme
from mien.app.gui.work_area import fit_to_work_area
from mien.app.hotkeys.keycodes import chord_text
from mien.app.runtime.display import glfw_cause, is_wayland
from mien.errors import MienError
from mien.render.glcontext import core_profile_hints

DEFAULT_SIZE = (1280, 720)
DEFAULT_FPS = 60.0
_HIDDEN_FPS = 10.0
_NOWHERE = -3.4e38  # ImGui's mouse position for "outside the window"
_SMALLEST_LAYOUT = (960, 560)  # points; in a smaller window everything shrinks
_LARGEST_LAYOUT = (1536, 864)  # and in a larger one it grows
_SMALLEST_TALL, _LARGEST_TALL = (560, 900), (864, 1536)  # the same, where the controls lie under the avatar
_NAMED_KEYS = {
    glfw.KEY_SPACE: "space",
    glfw.KEY_ESCAPE: "escape",
    glfw.KEY_ENTER: "enter",
    glfw.KEY_KP_ENTER: "enter",
    **{first + digit: str(digit) for first in (glfw.KEY_0, glfw.KEY_KP_0) for digit in range(10)},
    **{glfw.KEY_F1 + index: f"f{index + 1}" for index in range(12)},
}


class Window:
    """A window for ImGui's widgets.

    Use it only from the main thread, once `display_fault()` has found no fault. `size` is in pixels. With
    `remembered`, it is the size from an earlier run, and shrinks to fit the desktop.
    """

    def __init__(
        self,
        title: str,
        size: tuple[int, int] | None = None,
        fps: float | None = None,
        *,
        remembered: bool = False,
    ) -> None:
        self.box = Box(0, 0, *DEFAULT_SIZE)
        self.scale = 1.0
        """Pixels per point."""
        self.keys: list[str] = []
        """Keys pressed since the last frame, outside text fields: `r`, `1`, `f1`, `space`, `escape`."""
        self.chords: list[str] = []
        """The same presses with their modifiers, where they could be a hotkey: `Ctrl+R`."""
        self.dropped: list[Path] = []
        """Files dropped on it since the last frame."""
        self.hidden = False
        """Whether it is minimised or has no size. Cached each frame, as X11 answers only after drawing."""
        self._title = title
        self.fps = fps or DEFAULT_FPS
        """The limit on the frame rate. Callers may change it."""
        self._due: float | None = None
        with ExitStack() as stack:
            stack.enter_context(warnings.catch_warnings())
            warnings.simplefilter("ignore", glfw.GLFWError)  # such as a cursor shape that a desktop lacks
            self._handle = create_window(title, size, may_shrink=remembered or size is None)
            stack.callback(glfw.destroy_window, self._handle)
            glfw.make_context_current(self._handle)
            glfw.swap_interval(sync_interval())
            stack.callback(imgui.destroy_context, imgui.create_context())
            imgui.get_io().ini_filename = None
            apply_theme()
            self._gui = GlfwRenderer(self._handle, prev_key_callback=self._key)
            stack.callback(self._gui.shutdown)
            glfw.set_cursor_pos_callback(self._handle, self._pointer)
            glfw.set_cursor_enter_callback(self._handle, self._crossed)
            glfw.set_drop_callback(self._handle, self._drop)
            self._cleanup = stack.pop_all()

    def next_frame(self, presented: Callable[[], None]) -> bool:
        """Present the frame that was drawn, call `presented`, and begin the next frame.

        Returns False once the user has asked to close the window.
        """
        if self._due is None:
            glfw.show_window(self._handle)
        else:
            self._present()
            presented()
            time.sleep(max(0.0, self._due - time.perf_counter()))  # limits the rate without vertical sync
        interval = 1 / (_HIDDEN_FPS if self.hidden else self.fps)
        self._due = max((self._due or 0) + interval, time.perf_counter() + interval / 2)
        self.keys.clear()
        self.chords.clear()
        self.dropped.clear()
        glfw.poll_events()
        self._begin()
        if "escape" in self.keys and imgui.is_popup_open("", imgui.PopupFlags.ANY_POPUP):
            self.keys.remove("escape")
            imgui.set_next_window_focus()  # which closes the popup
        return not glfw.window_should_close(self._handle)

    @property
    def size(self) -> tuple[int, int]:
        """The window's size, in the same units as the constructor's `size`."""
        width, height = glfw.get_window_size(self._handle)
        return width, height

    def region(self, box: Box) -> Viewport | None:
        """The pixels that a box covers; None if there are none to draw."""
        left, top, right, bottom = (round(edge * self.scale) for edge in (*box.start, *box.end))
        if right <= left or bottom <= top or self.hidden:
            return None
        return Viewport(left, round(self.box.height * self.scale) - bottom, right - left, bottom - top)

    def retitle(self, title: str) -> None:
        if title != self._title:
            self._title = title
            glfw.set_window_title(self._handle, title)

    def take_close_request(self) -> bool:
        """Return whether the user asked to close the window, and clear that request so that it stays open."""
        asked = bool(glfw.window_should_close(self._handle))
        glfw.set_window_should_close(self._handle, False)
        return asked

    def come_forward(self) -> None:
        if self.hidden:
            glfw.restore_window(self._handle)
        glfw.request_window_attention(self._handle)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _begin(self) -> None:
        size = glfw.get_framebuffer_size(self._handle)
        self.hidden = 0 in size or bool(glfw.get_window_attrib(self._handle, glfw.ICONIFIED))
        width, height = (max(1, side) for side in size)
        layouts = (_LARGEST_TALL, _SMALLEST_TALL) if height > width else (_LARGEST_LAYOUT, _SMALLEST_LAYOUT)
        least, most = (
            # The scale moves in steps of 1/16, since each scale needs its own set of glyphs.
            max(2, int(16 * min(width / across, height / down))) / 16
            for across, down in layouts
        )
        self.scale = min(most, max(least, glfw.get_window_content_scale(self._handle)[0] or 1.0))
        self.box = Box(0, 0, width / self.scale, height / self.scale)
        self._gui.new_frame()
        io = imgui.get_io()
        io.display_size, io.display_framebuffer_scale = self.box.end, (self.scale, self.scale)
        imgui.new_frame()
        GL.glBindFramebuffer(GL.GL_FRAMEBUFFER, 0)
        GL.glClearColor(*PANEL)
        GL.glClear(GL.GL_COLOR_BUFFER_BIT)

    def _present(self) -> None:
        imgui.render()
        if not self.hidden:
            GL.glColorMask(True, True, True, False)  # ImGui's blending would make holes in the window
            self._gui.render(imgui.get_draw_data())
            GL.glColorMask(True, True, True, True)
            glfw.swap_buffers(self._handle)

    def _key(self, window: Any, key: int, scancode: int, action: int, modifiers: int) -> None:
        held = modifiers & (glfw.MOD_CONTROL | glfw.MOD_ALT | glfw.MOD_SUPER)
        if held and key == glfw.KEY_V:  # these bindings do not connect ImGui to the clipboard
            copied: Any = glfw.get_clipboard_string(window) or b""
            imgui.set_clipboard_text(copied.decode(errors="replace"))
        if (
            action == glfw.PRESS
            and not imgui.get_io().want_text_input
            and (chord := chord_text(key, modifiers))
        ):
            self.chords.append(chord)
        if action == glfw.PRESS and not held and not imgui.get_io().want_text_input:
            printed = (glfw.get_key_name(key, scancode) or "").lower()  # follows the keyboard's layout
            if glfw.KEY_A <= key <= glfw.KEY_Z and not printed.isascii():
                printed = chr(key).lower()
            self.keys.append(_NAMED_KEYS.get(key, printed))

    def _drop(self, _window: Any, *names: Any) -> None:
        self.dropped += map(Path, names[-1])  # pyGLFW passes one list, though its stubs say a count too

    def _pointer(self, _window: Any, x: float, y: float) -> None:
        points = self.box.width / max(1, glfw.get_window_size(self._handle)[0])
        imgui.get_io().add_mouse_pos_event(x * points, y * points)

    def _crossed(self, window: Any, entered: int) -> None:
        if entered:
            self._pointer(window, *glfw.get_cursor_pos(window))
        elif not imgui.is_mouse_down(imgui.MouseButton.LEFT):
            imgui.get_io().add_mouse_pos_event(_NOWHERE, _NOWHERE)


def sync_interval() -> int:
    """The swap interval to use: vertical sync, except on Wayland.

    Wayland does not report that a window is minimised, and a wait for the screen then never ends.
    """
    return 0 if is_wayland() else 1


def create_window(
    title: str, size: tuple[int, ...] | None, *, may_shrink: bool = False, is_fixed: bool = False
) -> Any:
    """Create a GLFW window, still hidden. With `is_fixed`, it has exactly `size` pixels on any monitor."""
    width, height = size or DEFAULT_SIZE
    core_profile_hints()
    glfw.window_hint(glfw.VISIBLE, False)
    glfw.window_hint(glfw.DEPTH_BITS, 0)
    glfw.window_hint(glfw.STENCIL_BITS, 0)
    glfw.window_hint(glfw.SCALE_TO_MONITOR, size is None)
    glfw.window_hint(glfw.TRANSPARENT_FRAMEBUFFER, True)
    glfw.window_hint(glfw.RESIZABLE, not is_fixed)
    glfw.window_hint(glfw.COCOA_RETINA_FRAMEBUFFER, not is_fixed)
    glfw.window_hint(glfw.FOCUS_ON_SHOW, not is_fixed)
    glfw.window_hint_string(glfw.X11_CLASS_NAME, "Mien")
    if is_wayland():
        glfw.window_hint_string(glfw.WAYLAND_APP_ID, "mien")  # matches mien.desktop, which names the icon
    with warnings.catch_warnings(record=True) as faults:
        warnings.simplefilter("always")
        handle = glfw.create_window(width, height, title, None, None)
    glfw.default_window_hints()
    if not handle:
        raise MienError(f"The window needs OpenGL 3.3 ({glfw_cause(faults)}). `mien doctor` may tell more.")
    image: Any = ICON_SIDE, ICON_SIDE, icon().tolist()
    with warnings.catch_warnings(action="ignore", category=glfw.GLFWError):  # Wayland allows neither
        fit_to_work_area(handle, may_shrink=may_shrink)
        glfw.set_window_icon(handle, 1, image)
    return handle
