"""A portrait that every clone of the repository has: the built-in head."""

from functools import cache

from mien import FaceState, Pose
from mien.offline.cloning import find_portrait
from mien.render import OffscreenRenderer


@cache
def head_portrait():
    with OffscreenRenderer((400, 400)) as renderer:
        return find_portrait(renderer.still(FaceState(0.0)), crop=False)


def state(pose=None, **channels):
    """A channel named without a side is set on both."""
    sided = {name + side: value for name, value in channels.items() for side in ("Left", "Right")}
    known = FaceState(0.0).channels
    return FaceState(
        0.0, channels={k: v for k, v in (sided | channels).items() if k in known}, pose=pose or Pose()
    )
