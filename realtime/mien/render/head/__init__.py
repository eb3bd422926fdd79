"""The built-in head's picture."""

from mien.render.head.avatar import HeadAvatar

__all__ = ["HeadAvatar"]
