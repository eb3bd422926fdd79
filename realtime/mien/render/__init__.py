"""OpenGL: avatars, and the stage that draws them for a window or a file."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from mien.gltf.emotions import Strengths
from mien.render.avatar import Avatar, load_avatar
from mien.render.look import BACKGROUND, TRANSPARENT, Light, Look
from mien.render.scenery import Scenery

if TYPE_CHECKING:
    from mien.render.offscreen import OffscreenRenderer
    from mien.render.stage import Stage

__all__ = [
    "BACKGROUND",
    "TRANSPARENT",
    "Avatar",
    "Light",
    "Look",
    "OffscreenRenderer",
    "Scenery",
    "Stage",
    "Strengths",
    "load_avatar",
]

# These load OpenGL, so they wait for their first use.
_HOMES = {"OffscreenRenderer": "offscreen", "Stage": "stage"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
