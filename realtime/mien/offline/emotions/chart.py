"""The wheel as a picture: its words, and the faces that go round it."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from mien.files import PathLike
from mien.media.charts import chart
from mien.offline.emotions.catalogue import load_wheel
from mien.offline.emotions.expression import Emotion, make_emotion
from mien.offline.emotions.wheel import Place, Wheel
from mien.progress import progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from mien.render import OffscreenRenderer

_FACE_SIZE = (440, 440)
_RIM, _RING, _FACE_RADIUS = 4.6, 6.3, 1.15  # in the wheel's units
_STEP = 24.0  # roughly the degrees between neighbouring faces
_BETWEEN_RADIUS = 3.0
_HEAD_CROP = (0.5, 0.47, 0.3)  # the built-in head's face: x, y and radius, as shares of the picture
_PHOTO_REACH = 12.0  # centimetres
_INK, _FAINT, _ACCENT = "#22262e", "#c9ced6", "#c8481c"


def write_wheel_chart(
    path: PathLike,
    *,
    wheel: Wheel | None = None,
    marked: Emotion | None = None,
    avatar: PathLike | None = None,
    variant: int = 1,
) -> None:
    """Draw the wheel of emotions, with faces round its rim.

    Args:
        path: A .png, .svg or .pdf file.
        wheel: The emotions to choose from. None is the usual ones.
        marked: An emotion to point out.
        avatar: The model or photo that makes the faces. None is the built-in head.
        variant: Which form of each emotion to draw, counted from 1.

    Raises:
        MienError: If it cannot be drawn or written.
    """
    from mien.offline.cloning import read_portrait
    from mien.render import OffscreenRenderer

    wheel = wheel or load_wheel()
    with chart(path, (11, 11)) as figure:
        axes = figure.subplots()
        _draw_words(axes, wheel, marked)
        with OffscreenRenderer(
            _FACE_SIZE, avatar, read_portrait=lambda photo: read_portrait(photo).cropped(reach=_PHOTO_REACH)
        ) as renderer:
            stops = _stops(wheel)
            # Faces stand at even steps, as near to their own angles as that allows.
            angles = np.linspace(0, 2 * np.pi, len(stops), endpoint=False)
            angles += np.mean(np.unwrap(np.radians([place.angle for _, place in stops])) - angles)
            radius = min(_FACE_RADIUS, 0.9 * np.pi * _RING / len(stops))
            for angle, (name, place) in zip(angles, progress(stops, "Drawing faces"), strict=True):
                emotion = make_emotion(**vars(place), wheel=wheel, variant=_variant(wheel, place, variant))
                centre = (_RING * math.cos(angle), _RING * math.sin(angle))
                _draw_face(axes, _face(renderer, emotion, whole=avatar is not None), centre, radius, name)
                outward = np.array([place.evaluation, place.activation]) / place.radius
                spoke = [(0, 0)] * bool(name) + [_RIM * outward, centre]
                axes.plot(*np.array(spoke).T, color=_FAINT, linewidth=0.8, zorder=0)
        edge = _RING + _FACE_RADIUS + 0.15
        axes.set(xlim=(-edge, edge), ylim=(-edge, edge), aspect="equal")
        axes.set_axis_off()


def _variant(wheel: Wheel, place: Place, wanted: int) -> int:
    return min(wanted, wheel.variants(wheel.word_at(place.activation, place.evaluation)))


def _stops(wheel: Wheel) -> list[tuple[str, Place]]:
    """The places that get a face: each archetype, then nameless places at even steps up to the next one."""
    ordered = sorted(wheel.archetypes.values(), key=lambda archetype: archetype.place.angle)
    stops = []
    for archetype, following in zip(ordered, ordered[1:] + ordered[:1], strict=True):
        stops.append((archetype.name, archetype.place))
        gap = (following.place.angle - archetype.place.angle) % 360
        for turn in np.linspace(0, gap, max(1, round(gap / _STEP)), endpoint=False)[1:]:
            angle = math.radians(archetype.place.angle + turn)
            stops.append(("", Place(_BETWEEN_RADIUS * math.sin(angle), _BETWEEN_RADIUS * math.cos(angle))))
    return stops


def _face(renderer: "OffscreenRenderer", emotion: Emotion, *, whole: bool) -> Any:
    picture = renderer.still(emotion.state())[..., ::-1]
    if whole:
        return picture
    x, y, radius = (round(share * _FACE_SIZE[0]) for share in _HEAD_CROP)
    return picture[y - radius : y + radius, x - radius : x + radius]


def _draw_face(axes: "Axes", picture: Any, centre: tuple[float, float], radius: float, name: str) -> None:
    from matplotlib.patches import Circle

    radius *= 1 if name else 0.86
    frame = Circle(centre, radius, fill=False, color=_INK if name else _FAINT, linewidth=1.5, zorder=4)
    axes.add_patch(frame)
    extent = (centre[0] - radius, centre[0] + radius, centre[1] - radius, centre[1] + radius)
    axes.imshow(picture, extent=extent, zorder=3).set_clip_path(frame)
    if name:
        box = {"boxstyle": "round,pad=0.2", "facecolor": _INK, "linewidth": 0}
        axes.text(
            centre[0], centre[1] - radius, name, color="white", ha="center", bbox=box, size=10, zorder=5
        )


def _draw_words(axes: "Axes", wheel: Wheel, marked: Emotion | None) -> None:
    from matplotlib.patches import Circle

    for radius in (1, 2, 3, _RIM):
        axes.add_patch(Circle((0, 0), radius, fill=False, color=_FAINT, ls="-" if radius == _RIM else ":"))
    for name, x, y in (("pleasant", 1, 0), ("unpleasant", -1, 0), ("active", 0, 1), ("passive", 0, -1)):
        axes.plot((0, _RIM * x), (0, _RIM * y), color="#8a919c", linewidth=0.8)
        end = ((_RIM + 0.2) * x, (_RIM + 0.2) * y)
        axes.text(*end, name, ha="center", va="center", rotation=-90 * x, color="#6a717c", size=10)
    for tick in (-3, -2, -1, 1, 2, 3):
        axes.text(tick, -0.06, str(tick), ha="center", va="top", color="#8a919c", size=7)
        axes.text(-0.06, tick, str(tick), ha="right", va="center", color="#8a919c", size=7)
    # Label each place with its first word. An archetype's name is used only if no other word is there.
    labels = {
        word.place: word.name
        for word in list(wheel.words.values())[::-1]
        if word.name not in wheel.archetypes
    }
    labels = {archetype.place: name for name, archetype in wheel.archetypes.items()} | labels
    if marked:
        labels[marked.place] = marked.name or "requested"
    for place, name in labels.items():
        chosen = marked is not None and place == marked.place
        colour, point = _ACCENT if chosen else _INK, (place.evaluation, place.activation)
        axes.plot(*point, "o", color=colour, markersize=8 if chosen else 4)
        axes.annotate(name[:24], point, (0, 5), textcoords="offset points", ha="center", color=colour, size=9)
