"""Settings: each thing that the user can choose in a live session, with its default and its limits."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from types import GenericAlias
from typing import Any, cast, get_args, get_origin

from mien.app.runtime.chords import parse_chord
from mien.capture.camera import DEFAULT_FPS, DEFAULT_SIZE
from mien.capture.frame import ROTATIONS
from mien.errors import MienError, did_you_mean
from mien.face.channels import channel_named
from mien.gltf.emotions import Strengths
from mien.render.look import BACKGROUND, Look, parse_background
from mien.render.scenery import Scenery
from mien.render.zoom_pan import ZoomPan, check_head_gain
from mien.textfile import name_key
from mien.tracking.settings import Quality, TrackerSettings

TUNING = frozenset({"quality", "smoothing", "prediction", "gains"})
"""The settings that go to the tracker."""
SOURCES = ("camera", "video", "demo")
_MOST_PIXELS = 8192  # of a side
_WORDING = {float: "a number", int: "a whole number", bool: "true or false", str: "text"}


@dataclass(frozen=True)
class CameraMode:
    """What is asked of one camera, and the degrees by which its picture is turned clockwise."""

    width: int = DEFAULT_SIZE[0]
    height: int = DEFAULT_SIZE[1]
    fps: float = DEFAULT_FPS
    rotate: int = 0

    def __post_init__(self) -> None:
        _check_sides("a camera's size", (self.width, self.height))
        if not 0 < self.fps <= 1000:
            raise MienError(f"a camera's fps must be above 0 and at most 1000, not {self.fps}")
        if self.rotate not in ROTATIONS:
            raise MienError(f"rotate must be 0, 90, 180 or 270, not {self.rotate}")


@dataclass(frozen=True)
class Target:
    """A program to send to."""

    program: str = ""
    url: str = ""
    on: bool = True


@dataclass(frozen=True, kw_only=True)
class LiveSettings:
    quality: str = TrackerSettings.quality
    smoothing: float = TrackerSettings.smoothing
    prediction: float = TrackerSettings.prediction
    gains: Mapping[str, float] = field(default_factory=dict)
    head_gain: float = 1.0
    profile: str = "default"
    """The name of a profile in the user's folder; empty for none."""
    keep_templates: bool = False
    """Whether the profile in use keeps views of the face from each run."""
    calibration_offered: bool = False
    listen: bool = False
    """Whether the window turns the microphone on."""
    microphone: str = ""
    """The microphone's name; empty for the system's default."""
    keep_voice: bool = False
    """Whether the profile in use keeps what is learned of the voice."""

    source: str = "camera"
    camera: str = ""
    """The camera's name; empty for the first that is not virtual."""
    video: str = ""
    modes: Mapping[str, CameraMode] = field(default_factory=dict)
    """The mode of each source, by the camera's name or the video's path."""
    show_camera: bool = True
    show_wireframe: bool = True

    avatar: str = ""
    """A path; empty for the built-in head."""
    recent_avatars: tuple[str, ...] = ()
    framings: Mapping[str, ZoomPan] = field(default_factory=dict)
    """The zoom and pan of each avatar, keyed by its path as in `avatar`."""
    emotions: Mapping[str, Strengths] = field(default_factory=dict)
    """The emotion strengths of each avatar, keyed by its path as in `avatar`."""
    scenery: Scenery = field(default_factory=Scenery)
    skin: str = Look.skin
    eyes: str = Look.eyes
    hair: str = Look.hair
    build: float = Look.build
    hairstyle: str = Look.hairstyle
    body: bool = True
    background: str = BACKGROUND
    mirror: bool = False
    window_size: tuple[int, ...] = ()
    output_window: bool = False
    output_size: tuple[int, ...] = (1280, 720)
    hotkeys: Mapping[str, str] = field(default_factory=dict)
    """Chords by action: `calibrate`, `record`, `freeze`, or `expression:` and a name."""

    destinations: tuple[Target, ...] = ()
    virtual_camera: bool = False
    record_avatar: bool = False
    record_sound: bool = True
    recordings: str = ""
    """A folder; empty for the current one."""

    def __post_init__(self) -> None:
        self.for_tracker()
        self.look  # noqa: B018 - making it checks it
        parse_background(self.background)
        object.__setattr__(self, "gains", {name: gain for name, gain in self.gains.items() if gain != 1})
        check_head_gain(self.head_gain)
        if self.source not in SOURCES:
            raise MienError(f"source must be one of {', '.join(SOURCES)}, not {self.source!r:.40}")
        if self.window_size:
            _check_sides("window_size", self.window_size)
        _check_sides("output_size", self.output_size)
        for chord in self.hotkeys.values():
            parse_chord(chord)

    @cached_property
    def look(self) -> Look:
        return Look(self.skin, self.eyes, self.hair, build=self.build, hairstyle=self.hairstyle)

    @cached_property
    def zoom_pan(self) -> ZoomPan:
        return self.framings.get(self.avatar, ZoomPan())

    @cached_property
    def strengths(self) -> Strengths:
        return self.emotions.get(self.avatar, Strengths())

    def for_tracker(self) -> TrackerSettings:
        return TrackerSettings(
            quality=cast("Quality", self.quality),
            smoothing=self.smoothing,
            gains=self.gains,
            prediction=self.prediction,
        )

    def changes(self) -> dict[str, Any]:
        """What differs from the defaults."""
        defaults = asdict(LiveSettings())
        return {name: value for name, value in asdict(self).items() if value != defaults[name]}


NAMES = tuple(each.name for each in fields(LiveSettings))


def from_stored(stored: Mapping[str, Any]) -> LiveSettings:
    """Build the settings from parsed JSON. Raises if a value is not of its field's type."""
    return _typed("the settings", stored, LiveSettings)


def _typed(name: str, value: Any, kind: Any) -> Any:
    if kind in _WORDING:
        fits = type(value) is kind or (kind is float and type(value) is int)
        if not fits or ("\0" in value if kind is str else abs(value) > 1e9):
            raise MienError(f"{name} must be {_WORDING[kind]}, not {value!r:.40}")
        return value
    if get_origin(kind) is tuple:
        if not isinstance(value, list):
            raise MienError(f"{name} must be a list")
        return tuple(_typed(f"each of {name}", each, get_args(kind)[0]) for each in value)
    if not isinstance(value, Mapping):
        raise MienError(f"{name} must be a table")
    if isinstance(kind, GenericAlias):
        return {key: _typed(f"{key!r:.60} in {name}", each, get_args(kind)[1]) for key, each in value.items()}
    kinds = {each.name: each.type for each in fields(kind)}
    if unknown := sorted(value.keys() - kinds.keys()):
        raise MienError(f"{name} has no {unknown[0]!r:.40}; it takes {', '.join(kinds)}")
    return kind(**{key: _typed(key, each, kinds[key]) for key, each in value.items()})


def _check_sides(name: str, sides: tuple[int, ...]) -> None:
    if len(sides) != 2 or not all(0 < side <= _MOST_PIXELS for side in sides):
        raise MienError(f"{name} must be a width and a height, each from 1 to {_MOST_PIXELS}")


def parse_gains(texts: Iterable[str], channels: Iterable[str]) -> dict[str, float]:
    """Parse gains such as `jawOpen=1.5`. A name without its side, such as `mouthSmile`, means both sides."""
    known = {name_key(name): name for name in channels}
    gains: dict[str, float] = {}
    for text in texts:
        name, _, number = text.rpartition("=")
        try:
            gain = float(number.replace(",", "."))
        except ValueError:
            name = ""
        if not name:
            raise MienError(f"--gain takes a channel and a number, such as jawOpen=1.5, not {text!r}")
        key = name_key(channel_named(name) or name)
        keys = [key] if key in known else [key + side for side in ("left", "right") if key + side in known]
        if not keys:
            raise MienError(f"--gain: there is no channel {name!r}.{did_you_mean(name, known.values())}")
        gains.update({known[key]: gain for key in keys})
    return gains
