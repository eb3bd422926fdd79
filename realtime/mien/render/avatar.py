"""What every avatar does, and which kind a file holds."""

from pathlib import Path
from typing import Any, Protocol

from mien.errors import file_error
from mien.face.state import FaceState
from mien.files import PathLike, check_readable
from mien.render.look import Look

MODEL_SUFFIXES = (".glb", ".gltf", ".vrm")


class Avatar(Protocol):
    """An avatar belongs to the OpenGL context that was current when it was made."""

    def update(self, state: FaceState) -> None:
        """Advance to `state.time`. Show the channels and pose whether or not `state.found`."""

    def draw(self, width: int, height: int) -> None:
        """Draw into the bound framebuffer and current viewport, which the caller cleared.

        Depth testing is on, and blending and culling are off. Colours are sRGB with premultiplied alpha.
        """

    def close(self) -> None:
        """Free what it holds in the context."""


def load_avatar(path: PathLike | None = None, look: Look | None = None, **options: Any) -> Avatar:
    """The built-in head, a glTF or VRM model, or a portrait photo. `options` go to a model's GltfAvatar."""
    if path is None:
        from mien.render.head import HeadAvatar

        return HeadAvatar(look or Look())

    from mien.capture.images import IMAGE_SUFFIXES

    suffix = Path(path).suffix.lower()
    check_readable(path)
    if suffix in MODEL_SUFFIXES:
        from mien.render.gltf import GltfAvatar

        return GltfAvatar(Path(path), **options)
    if suffix in IMAGE_SUFFIXES:
        from mien.render.portrait import PortraitAvatar

        return PortraitAvatar(Path(path), **options)
    raise file_error(path, f"is not an avatar: give a {', '.join(MODEL_SUFFIXES)} file or a portrait photo")
