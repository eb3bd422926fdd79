"""A photo as an avatar. `PortraitAvatar` is in `avatar`, which loads OpenGL."""

from mien.render.portrait.photo import Portrait

__all__ = ["Portrait"]
