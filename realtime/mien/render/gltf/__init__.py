"""Users' own avatars: glTF, GLB and VRM. Only `avatar` and `surfaces` need OpenGL."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from mien.render.gltf.avatar import GltfAvatar

__all__ = ["GltfAvatar"]


def __getattr__(name: str) -> Any:
    if name != "GltfAvatar":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from mien.render.gltf.avatar import GltfAvatar

    return GltfAvatar
