"""The whole head: channels activate muscles and move the jaw, and the skin follows."""

import math
from collections.abc import Mapping
from functools import cache, cached_property

import numpy as np

from mien.face.channels import CHANNEL_INDEX, CHANNELS, channel_vector, other_side
from mien.face.state import FaceState, Pose
from mien.face.wireframe import landmark_indices
from mien.physics.anatomy import EYEBALL_RADIUS, SIDES, Floats, anatomy, built
from mien.physics.jaw import jaw_levers, jaw_motion
from mien.physics.lids import LidMotion
from mien.physics.lips import LipContact
from mien.physics.muscles import muscle_from
from mien.physics.oscillators import NATURAL_FREQUENCY, Oscillators
from mien.physics.solution import load_solution
from mien.resources import read_model

_JAW_OPEN, _MOUTH_CLOSE, _FUNNEL, _TONGUE_OUT = (
    CHANNEL_INDEX[name] for name in ("jawOpen", "mouthClose", "mouthFunnel", "tongueOut")
)
_IN_TONGUES_WAY = [
    CHANNEL_INDEX[f"mouth{name}"] for name in ("Close", "Pucker", "RollLower", "RollUpper", "ShrugLower")
]
_GRIN = np.array(
    [[CHANNEL_INDEX[f"mouth{name}{side}"] for side in SIDES] for name in ("Smile", "LowerDown", "UpperUp")]
)
# The jawOpen that a tongue, a funnel and a grin each need at their fullest.
_ROOM_FOR_TONGUE, _ROOM_FOR_FUNNEL, _ROOM_FOR_GRIN = 0.25, 0.085, 0.28
_JAW_GIVE = 0.15  # sealed lips cut jawOpen by this share, since they cannot meet over a fully open jaw
_CLOSE_AT_REST = 0.2  # how far mouthClose presses lips that already meet
_MIRRORED_JAW = np.array([1, -1, -1, 1, 1])
_SETTLED_AFTER = 5.0  # seconds
_IRIS_POINTS = (473, 468)  # the landmarker's, left and right


class _Model:
    """The head's constant data, which all heads share."""

    def __init__(self) -> None:
        head, model = anatomy(), read_model("muscles.json")
        self.skin = load_solution(head, model["muscles"])
        self.muscles = [muscle_from(entry) for entry in model["muscles"]]
        self.levers = jaw_levers(head)

        names = [muscle.name for muscle in self.muscles]
        drives: dict[tuple[str, ...], Floats] = {}
        for key, activations in model["channels"].items():
            left = np.array([activations.get(name, (0.0, 0.0)) for name in names])
            drives[tuple(map(other_side, key.split("+")))] = left[:, ::-1]
            drives[tuple(key.split("+"))] = left
        # Each drive is the lesser of two channels. The two are the same channel, except in a combination such
        # as `a+b`.
        self.drives = np.array([(CHANNEL_INDEX[key[0]], CHANNEL_INDEX[key[-1]]) for key in drives])
        self.wiring = np.stack(list(drives.values()), axis=2)
        self.jaw_wiring = np.zeros((len(_MIRRORED_JAW), len(CHANNELS)))
        for channel, coordinates in model["jaw"].items():
            self.jaw_wiring[:, CHANNEL_INDEX[other_side(channel)]] = coordinates * _MIRRORED_JAW
            self.jaw_wiring[:, CHANNEL_INDEX[channel]] = coordinates


_model = cache(_Model)


class MuscleHead:
    """The simulated head, in centimetres in its own frame; the pose is not applied.

    After a step, `activations` (muscles x left and right), `jaw` (see `jaw_motion`), `tongue` (0 in to 1 out)
    and `channels` (within 0 to 1) tell the rest of its state. `build` runs from 0, feminine, to 1, masculine;
    the muscles move each vertex alike on every build.
    """

    def __init__(self, build: float = 0.0) -> None:
        """Make a head at rest.

        Args:
            build: From 0, feminine, to 1, masculine.
        """
        self._model = model = _model()
        self._build, head = build, built(build)
        self.rest = head.vertices
        """The skin's vertices with no expression, as V x 3 centimetres."""
        self._lids, self._contact = LidMotion(head), LipContact(head, model.skin.contact)
        self.muscles = model.muscles
        """The muscles that pull the skin."""
        self._skin = Oscillators(model.skin.frequencies, model.skin.decay_rates)
        critical = np.full(len(_MIRRORED_JAW) + 1, NATURAL_FREQUENCY)
        self._jaw_and_tongue = Oscillators(critical, critical)
        self._advance({}, math.inf)
        self._time = -math.inf

    def step(self, state: FaceState) -> Floats:
        """Simulate up to a state's time. The first state, and one that is not later, are shown settled.

        Args:
            state: The channels to move toward.

        Returns:
            The skin's vertices, as V x 3 centimetres.
        """
        seconds, self._time = state.time - self._time, state.time
        return self._advance(state.channels, seconds)

    def settled(self, channels: Mapping[str, float]) -> Floats:
        """Work out where the skin would come to rest. This head does not move.

        Args:
            channels: Values from 0 to 1, by name. Those not given are 0.

        Returns:
            The skin's vertices, as V x 3 centimetres.
        """
        return MuscleHead(self._build).step(FaceState(0.0, channels=channels))

    def nodes(self, channels: Mapping[str, float]) -> Floats:
        """Work out where the wireframe's nodes would come to rest.

        Args:
            channels: Values from 0 to 1, by name. Those not given are 0.

        Returns:
            N x 3 centimetres.
        """
        points = self.settled(channels)[self._point_vertices]
        state = FaceState(0.0, channels=channels)
        for side, point, centre in zip(SIDES, _IRIS_POINTS, anatomy().eye_centres, strict=True):
            points[point] = centre + EYEBALL_RADIUS * eye_rotation(state, side)[:, 2]
        return points[landmark_indices()]

    @cached_property
    def node_rest(self) -> Floats:
        """N x 3 centimetres: the wireframe's nodes on the relaxed face."""
        return self.nodes({})

    @cached_property
    def node_displacements(self) -> Floats:
        """52 x nodes x 3: what each channel does alone, at 1."""
        return np.array([self.nodes({name: 1.0}) for name in CHANNELS]) - self.node_rest

    @cached_property
    def _point_vertices(self) -> list[int]:
        return read_model("head_points.json")["vertices"]

    def _advance(self, channels: Mapping[str, float], seconds: float) -> Floats:
        model = self._model
        values = np.nan_to_num(channel_vector(channels)).clip(0, 1)
        self.channels = dict(zip(CHANNELS, values.tolist(), strict=True))
        sealing = _reconcile(values)
        self.activations = (model.wiring @ values[model.drives].min(axis=1)).clip(0, 1)

        _move(self._jaw_and_tongue, np.append(model.jaw_wiring @ values, values[_TONGUE_OUT]), seconds)
        self.jaw = jaw_motion(self._jaw_and_tongue.positions[:-1])
        self.tongue = float(self._jaw_and_tongue.positions[-1])
        _move(self._skin, model.skin.settled @ np.append(self.activations, self.jaw), seconds)

        vertices = self.rest + model.levers @ self.jaw
        stretch = self._skin.positions.astype(np.float32) @ model.skin.shapes
        vertices[model.skin.free] += stretch.reshape(-1, 3)
        if sealing:
            self._contact.seal(vertices, sealing**2)
        self._contact.resolve(vertices)
        self._lids.slide(vertices, self.channels)
        return vertices


def _reconcile(values: Floats) -> float:
    """Resolve conflicts between the tongue, lips and jaw, in place.

    Returns the share of the gap between the lips that is to be sealed.
    """
    tongue = values[_TONGUE_OUT] = math.sqrt(values[_TONGUE_OUT])  # half of its travel is behind the lips
    values[_IN_TONGUES_WAY] *= 1 - tongue
    jaw, close = values[_JAW_OPEN], values[_MOUTH_CLOSE]
    jaw += (1 - jaw) * max(_ROOM_FOR_TONGUE * tongue, _ROOM_FOR_FUNNEL * values[_FUNNEL])
    jaw = max(jaw, _ROOM_FOR_GRIN * values[_GRIN].mean(axis=1).min())  # clenched teeth make it a grimace
    close = min(close, jaw + _CLOSE_AT_REST * close)
    sealing = close / max(jaw, close, _CLOSE_AT_REST)
    values[_JAW_OPEN], values[_MOUTH_CLOSE] = jaw * (1 - _JAW_GIVE * sealing), close
    return sealing


def _move(oscillators: Oscillators, balance: Floats, seconds: float) -> None:
    if 0 < seconds < _SETTLED_AFTER:
        oscillators.advance(balance, seconds)
    else:
        oscillators.place(balance)


def eye_rotation(state: FaceState, side: str) -> Floats:
    """The 3 x 3 matrix that turns the `Left` or `Right` eyeball within the head."""
    gaze = state.eye_gaze(side)
    return Pose(gaze.yaw, gaze.pitch).rotation()
