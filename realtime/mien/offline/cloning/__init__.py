"""Expression cloning: a performance on someone else's photo."""

from mien.offline.cloning.photos import find_portrait, read_portrait

__all__ = ["find_portrait", "read_portrait"]
