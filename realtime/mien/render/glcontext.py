"""An OpenGL 3.3 core context that needs no display: EGL on Linux, a hidden window elsewhere."""

import ctypes
import sys
import warnings
from collections.abc import Iterator
from typing import Any, Protocol

from mien.errors import MienError

_PLATFORM_DEVICE = 0x313F
_PLATFORM_SURFACELESS = 0x31DD
_MAX_DEVICES = 8


class Context(Protocol):
    """An OpenGL context. Make and close it on the main thread; bind and release it on the one that draws."""

    def bind(self) -> None: ...

    def release(self) -> None: ...

    def close(self) -> None: ...


def headless_context() -> Context:
    return _HiddenWindow() if sys.platform in ("darwin", "win32") else _EglContext()


def core_profile_hints() -> None:
    """Ask GLFW for the context that Mien's shaders need, in the next window."""
    import glfw

    glfw.window_hint(glfw.CONTEXT_VERSION_MAJOR, 3)
    glfw.window_hint(glfw.CONTEXT_VERSION_MINOR, 3)
    glfw.window_hint(glfw.OPENGL_PROFILE, glfw.OPENGL_CORE_PROFILE)
    glfw.window_hint(glfw.OPENGL_FORWARD_COMPAT, True)


class _EglContext:
    def __init__(self) -> None:
        advice = (
            "Drawing without a window needs OpenGL 3.3 through EGL, which was not found. "
            "On Debian or Ubuntu: sudo apt install libegl1 libopengl0 libgl1-mesa-dri"
        )
        try:
            from OpenGL import EGL
            from OpenGL.error import Error
        except (ImportError, AttributeError, OSError) as error:
            raise MienError(advice) from error
        self._egl = EGL
        for platform, device in self._platforms():
            try:
                self._display = EGL.eglGetPlatformDisplay(platform, device, None)
                self._context = self._create()
            except Error:
                continue
            if self._context:
                return
        raise MienError(advice)

    def _platforms(self) -> Iterator[tuple[int, Any]]:
        """The platforms to try: Mesa's surfaceless one, then each device, which NVIDIA's driver needs."""
        from OpenGL.EGL.EXT.device_base import eglQueryDevicesEXT
        from OpenGL.error import Error

        yield _PLATFORM_SURFACELESS, None
        devices, count = (self._egl.EGLDeviceEXT * _MAX_DEVICES)(), ctypes.c_int()
        try:
            eglQueryDevicesEXT(_MAX_DEVICES, devices, ctypes.pointer(count))
        except Error:
            return
        for device in devices[: count.value]:
            yield _PLATFORM_DEVICE, device

    def _create(self) -> Any:
        egl = self._egl

        def attributes(*values: int) -> Any:
            return (egl.EGLint * (len(values) + 1))(*values, egl.EGL_NONE)

        egl.eglInitialize(self._display, None, None)
        egl.eglBindAPI(egl.EGL_OPENGL_API)
        config, count = egl.EGLConfig(), ctypes.c_int()
        wanted = attributes(
            egl.EGL_SURFACE_TYPE, egl.EGL_PBUFFER_BIT, egl.EGL_RENDERABLE_TYPE, egl.EGL_OPENGL_BIT
        )
        egl.eglChooseConfig(self._display, wanted, ctypes.byref(config), 1, ctypes.byref(count))
        version = (egl.EGL_CONTEXT_MAJOR_VERSION, 3, egl.EGL_CONTEXT_MINOR_VERSION, 3)
        profile = (egl.EGL_CONTEXT_OPENGL_PROFILE_MASK, egl.EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT)
        return egl.eglCreateContext(self._display, config, egl.EGL_NO_CONTEXT, attributes(*version, *profile))

    def bind(self) -> None:
        self._make_current(self._context)

    def release(self) -> None:
        self._make_current(self._egl.EGL_NO_CONTEXT)

    def _make_current(self, context: Any) -> None:
        self._egl.eglBindAPI(self._egl.EGL_OPENGL_API)
        self._egl.eglMakeCurrent(self._display, self._egl.EGL_NO_SURFACE, self._egl.EGL_NO_SURFACE, context)

    def close(self) -> None:
        # The display is left open, since other contexts share it.
        self._egl.eglDestroyContext(self._display, self._context)


class _HiddenWindow:
    def __init__(self) -> None:
        import glfw

        self._glfw: Any = glfw
        self._window = None
        with warnings.catch_warnings(record=True) as faults:  # GLFW's errors arrive as warnings
            warnings.simplefilter("always")
            if glfw.init():
                core_profile_hints()
                glfw.window_hint(glfw.VISIBLE, False)
                self._window = glfw.create_window(16, 16, "Mien", None, None)
                glfw.default_window_hints()
        if not self._window:
            cause = faults[0].message if faults else "no context"
            raise MienError(f"Drawing needs OpenGL 3.3 ({cause}). Update the graphics driver.")

    def bind(self) -> None:
        self._glfw.make_context_current(self._window)

    def release(self) -> None:
        self._glfw.make_context_current(None)

    def close(self) -> None:
        self._glfw.destroy_window(self._window)
