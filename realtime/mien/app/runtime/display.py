"""Checks whether a window can open, without loading OpenGL."""

import os
import sys
import warnings


def display_fault() -> str:
    """Why no window can open; empty if one can. It leaves GLFW started. Main thread only."""
    if sys.platform not in ("darwin", "win32") and not any(
        map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY"))
    ):
        return "there is no display"
    try:
        import glfw
    except (ImportError, OSError) as error:
        return f"GLFW does not load: {error}"
    with warnings.catch_warnings(record=True) as faults:  # GLFW's errors arrive as warnings
        warnings.simplefilter("always")
        if glfw.init():
            return ""
    return "the display does not answer" + (f" ({glfw_cause(faults)})" if faults else "")


def is_wayland() -> bool:
    """Whether the windows are Wayland's own, and not X11's. GLFW must have started."""
    import glfw

    return hasattr(glfw, "get_platform") and glfw.get_platform() == glfw.PLATFORM_WAYLAND


def glfw_cause(faults: list[warnings.WarningMessage]) -> str:
    """GLFW's own words, from a warning such as `(65550) b'X11: Failed to open display :7'`."""
    return (
        str(faults[0].message).partition(" ")[2].removeprefix("b").strip("'\"")
        if faults
        else "no cause given"
    )
