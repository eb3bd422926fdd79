"""Expression cloning: a performance on someone else's photo."""

from mien.offline.cloning.cloning import clone, portrait_renderer
from mien.offline.cloning.photos import find_portrait, read_portrait
from mien.render.portrait.photo import Portrait

__all__ = ["Portrait", "clone", "find_portrait", "portrait_renderer", "read_portrait"]
