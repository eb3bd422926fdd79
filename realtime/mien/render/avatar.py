"""What every avatar does, and which kind a file holds."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, Protocol

from mien.errors import MienError, file_error
from mien.face.state import FaceState
from mien.files import PathLike, check_readable
from mien.gltf import MODEL_SUFFIXES
from mien.render.look import Look


class Avatar(Protocol):
    """An avatar belongs to the OpenGL context that was current when it was made.

    These attributes are optional, so read them with `getattr`:

    - `smooth = True`: its picture has no hard edges to antialias.
    - `cut_out`: whether to leave out its own backdrop. The stage sets it over a key colour or transparency.
    - `body`: whether it leans and breathes. It can be assigned at any time.
    - `view`: a 4 x 4 matrix that it applies last, in clip space. The stage zooms and pans with it.
    - `light`, `turn` and `arms`: as in Scenery, from which the stage sets them.
    - `emotions`: the Strengths of the emotions that it reads from the face. It can be assigned.
    - `expression_names`: its own expressions, each of which a channel of that name shows.
    - `abilities`: a short phrase for what works on it.
    """

    def update(self, state: FaceState) -> None:
        """Advance to a state's time, and show its channels and pose whether or not a face was `found`.

        Args:
            state: The face.
        """

    def draw(self, width: int, height: int) -> None:
        """Draw into the bound framebuffer and current viewport, which the caller cleared.

        Depth testing is on, and blending and culling are off. Colours are sRGB with premultiplied alpha.

        Args:
            width: Of the viewport, in pixels.
            height: The same.
        """

    def close(self) -> None:
        """Free what it holds in the context."""


def load_avatar(
    path: PathLike | None = None,
    look: Look | None = None,
    *,
    read_portrait: Callable[[PathLike], Any] | None = None,
    body: bool = True,
    **options: Any,
) -> Avatar:
    """Load an avatar into the current OpenGL context.

    Args:
        path: A VRM, GLB or glTF model, a portrait photo, or None for the built-in head.
        look: The built-in head's colours, build and light.
        read_portrait: For a photo, the function of that name in `mien.offline.cloning`, which finds its face.
        body: Whether an avatar that has a body leans and breathes.
        options: Further keywords for a model, such as `shape_map`.

    Returns:
        The avatar, for a `Stage`.

    Raises:
        MienError: If the file cannot be read, or needs something that Mien does not draw.
    """
    avatar = _of_its_kind(path, look, read_portrait, options)
    if hasattr(avatar, "body"):
        avatar.body = body
    return avatar


def _of_its_kind(
    path: PathLike | None,
    look: Look | None,
    read_portrait: Callable[[PathLike], Any] | None,
    options: dict[str, Any],
) -> Avatar:
    suffix = "" if path is None else check_readable(path).suffix.lower()
    if path is not None and suffix in MODEL_SUFFIXES:
        from mien.render.gltf.avatar import GltfAvatar

        return GltfAvatar(Path(path), **options)
    if given := [name.replace("_", " ") for name, value in options.items() if value is not None]:
        raise MienError(f"Only a glTF or VRM avatar takes a {given[0]}.")
    if path is None:
        from mien.render.head.avatar import HeadAvatar

        return HeadAvatar(look or Look())

    from mien.capture.images import IMAGE_SUFFIXES

    if suffix not in IMAGE_SUFFIXES:
        raise file_error(
            path, f"is not an avatar: give a {', '.join(MODEL_SUFFIXES)} file or a portrait photo"
        )
    if read_portrait is None:
        raise file_error(path, "a photo as an avatar needs read_portrait=mien.offline.cloning.read_portrait")
    from mien.render.portrait.avatar import PortraitAvatar

    return PortraitAvatar(read_portrait(path))
