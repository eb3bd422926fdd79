"""Converts between MPEG-4 facial animation parameters (FAPs) and the channels of the muscle head.

To play a frame, it solves for the channels that move the head's feature points as the FAPs ask.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX, CHANNELS, channel_vector
from mien.face.easing import ramp
from mien.face.mpeg4 import (
    ANGLE_UNITS_PER_DEGREE,
    EXPRESSIONS,
    FAP_COUNT,
    VISEMES,
    Fap,
    FapMeter,
    FapSequence,
    clip_faps,
    fap_named,
    fap_table,
)
from mien.face.state import FaceState, Gaze, Pose
from mien.face.wireframe import wireframe
from mien.physics.head import MuscleHead
from mien.resources import read_model

_HEAD = ("head_yaw", "head_pitch", "head_roll")
_EYES = ("yaw_l_eyeball", "pitch_l_eyeball", "yaw_r_eyeball", "pitch_r_eyeball")
_ANGLES = [fap_named(name).index for name in _HEAD + _EYES]
_ANGLE_UNITS = ANGLE_UNITS_PER_DEGREE * np.array([1, -1, 1, 1, -1, 1, -1])  # MPEG-4 pitches downward
_TONGUE = fap_named("thrust_tongue_tip").index
_TONGUE_REACH = 700.0  # MW units at a full tongueOut
_LIP_PAIRS = [
    (fap.index, fap_named(fap.name.removesuffix("_o")).index)
    for fap in fap_table()
    if fap.name.endswith("_o")
]
_JAW_OPEN, _MOUTH_CLOSE = CHANNEL_INDEX["jawOpen"], CHANNEL_INDEX["mouthClose"]
# Each region's channels are fitted to that region's FAPs alone. Otherwise a smile would be used to help fit a
# hard blink. The eyeballs and the tongue are set directly.
_REGIONS = (
    (("jaw", "mouth"), (*range(3, 19), *range(51, 61))),
    (("nose",), range(61, 65)),
    (("cheek",), range(39, 43)),
    (("brow",), range(31, 39)),
    (("eyeBlink", "eyeSquint", "eyeWide"), range(19, 23)),
)
_REFITS = 3
_ROUNDS = 2  # passes over all the regions, since each moves its neighbours too

# Many mixes of channels can fit a few FAPs. So each channel has a cost, in centimetres of misfit at its full
# value. The cost is higher for what faces seldom do, so that the plainest expression wins.
_COST = 0.12
_COST_FACTORS = {
    "mouthClose": 1.0, "mouthLeft": 3.0, "mouthRight": 3.0, "jawLeft": 3.0, "jawRight": 3.0,
    "jawForward": 3.0, "mouthRoll": 2.5, "mouthDimple": 3.5, "mouthShrug": 2.0, "mouthFunnel": 2.0,
    "mouthPress": 1.5, "mouthStretch": 2.5, "noseSneer": 0.3, "mouthSmile": 0.4, "jawOpen": 0.7,
}  # fmt: skip
# Of two opposed channels, the weaker is limited to 0 once the stronger leads by this much. A smaller lead
# gives jumpier motion.
_LEAD = 0.15
_OPPOSED = np.array(
    [
        (CHANNEL_INDEX[first.format(side)], CHANNEL_INDEX[second.format(side)])
        for side in ("Left", "Right")
        for first, second in (
            ("eyeBlink{}", "eyeWide{}"),
            ("mouthSmile{}", "mouthFrown{}"),
            ("mouthSmile{}", "mouthStretch{}"),
            ("mouthStretch{}", "mouthPucker"),
            ("mouthPress{}", "mouthUpperUp{}"),
            ("mouthPress{}", "mouthLowerDown{}"),
            ("mouthRollUpper", "mouthUpperUp{}"),
            ("mouthRollLower", "mouthLowerDown{}"),
            ("mouthRollLower", "mouthFunnel"),
        )
    ]
)
_SIDEWAYS = [(CHANNEL_INDEX[f"{part}Left"], CHANNEL_INDEX[f"{part}Right"]) for part in ("jaw", "mouth")]
# These channels are allowed only as far as certain FAPs indicate them. Otherwise a smile would be used to
# lift the lower lip, and a sneer to widen the nose. A row has the channel, whether the FAPs are measured from
# where the jaw carries their point, and the FAPs with the sign that indicates the channel. All of a channel's
# rows must hold. One FAP of a row is enough, on either lip contour.
_INDICATORS = (
    ("mouthSmile{}", True, {"raise_{}_cornerlip": 1}),
    ("mouthSmile{}", False, {"raise_{}_cornerlip": 1, "stretch_{}_cornerlip": 1}),
    ("mouthFrown{}", True, {"raise_{}_cornerlip": -1}),
    ("mouthPucker", False, {"stretch_{}_cornerlip": -1, "push_t_lip": 1}),
    ("mouthFunnel", False, {"stretch_{}_cornerlip": -1, "push_t_lip": 1}),
    ("mouthClose", False, {"open_jaw": 1}),
    ("noseSneer{}", False, {"raise_{}_i_eyebrow": -1}),
)
_FULL_INDICATION = 0.3  # an indicating FAP of this many centimetres allows the channel's full value
_OPEN_JAW = fap_named("open_jaw").index
_ON_JAW = [fap.index for fap in fap_table() if fap.name.startswith(("open_jaw", "raise_b_"))]
_UNSET_WEIGHT = 0.3  # 0 leaves unset FAPs free; 1 holds them at rest as firmly as set ones are met
_LID_WEIGHT = 3.0  # a millimetre shows more on a lid than on a cheek
_DEPTH_WEIGHT = 0.3  # programs that work from pictures leave the forward FAPs at 0


@cache
def node_movements() -> tuple[FapMeter, NDArray[np.float64]]:
    """The head's own FAP meter, and its nodes' displacements at each full channel: 52 x N x 3 centimetres."""
    head = MuscleHead()
    movements = np.array(head.node_displacements, np.float64)
    # mouthClose does its work only on an open jaw.
    shut, ajar = (head.nodes({"jawOpen": 0.5, "mouthClose": close}) for close in (0.5, 0.0))
    movements[_MOUTH_CLOSE] = (shut - ajar) / 0.5
    movements[[_JAW_OPEN, _MOUTH_CLOSE], :, 2] = 0  # MPEG-4's jaw drops straight down; ours swings back too
    return FapMeter(head.node_rest, wireframe().feature_points), movements


def state_faps(states: Iterable[FaceState], fps: float) -> FapSequence:
    """The FAPs of the head as it shows each state, in the head's own FAPUs."""
    meter, movements = node_movements()
    per_channel = meter.values(movements)
    per_channel[CHANNEL_INDEX["tongueOut"], _TONGUE] = _TONGUE_REACH

    def faps(state: FaceState) -> NDArray[np.float64]:
        channels = channel_vector(state.channels)
        channels[_MOUTH_CLOSE] = min(channels[_MOUTH_CLOSE], channels[_JAW_OPEN])
        values = channels @ per_channel
        pose, left, right = state.pose, state.eye_gaze("Left"), state.eye_gaze("Right")
        values[_ANGLES] = _ANGLE_UNITS * (
            pose.yaw,
            pose.pitch,
            pose.roll,
            left.yaw,
            left.pitch,
            right.yaw,
            right.pitch,
        )
        return values

    values = np.fromiter(map(faps, states), (np.float64, FAP_COUNT))
    return FapSequence(
        clip_faps(values), fps, mask=meter.mask | np.isin(range(FAP_COUNT), [*_ANGLES, _TONGUE])
    )


def without_presets(sequence: FapSequence) -> FapSequence:
    """Rewrite visemes and expressions (FAPs 1 and 2) as the other FAPs, which every player knows."""
    if sequence.presets is None:
        return sequence
    meter, movements = node_movements()
    added = sequence.presets @ _preset_channels() @ meter.values(movements)
    mask = sequence.mask | meter.mask
    return FapSequence(sequence.values + added, sequence.fps, mask=mask, name=sequence.name)


def fap_states(sequence: FapSequence) -> list[FaceState]:
    """A state for each frame. FAPs that are not set stay near rest, or move with the jaw."""
    return list(play_faps(sequence))


def play_faps(sequence: FapSequence) -> Iterator[FaceState]:
    meant = _meant(sequence)
    indicators = _indicators(meant)
    regions = [
        _Region(prefixes, faps, _unset(numbers, meant))
        for prefixes, numbers in _REGIONS
        if (faps := [fap for fap in fap_table() if fap.number in numbers and meant[fap.index]])
    ]
    for number, values in enumerate(sequence.values):
        yaw, pitch, roll, *eyes = (values[_ANGLES] / _ANGLE_UNITS + 0.0).tolist()
        direct = Gaze(*eyes[:2]).channels("Left") | Gaze(*eyes[2:]).channels("Right")
        direct["tongueOut"] = min(1.0, max(0.0, values[_TONGUE] / _TONGUE_REACH))
        channels = channel_vector(direct)
        limits = np.ones(len(CHANNELS))
        for channel, rows in indicators:
            limits[channel] = min(limits[channel], (rows @ values).max(initial=0.0) / _FULL_INDICATION)
        for region in regions * _ROUNDS:
            region.solve(values, limits, channels)
        channels[_JAW_OPEN] += channels[_MOUTH_CLOSE]
        if sequence.presets is not None:
            channels += sequence.presets[number] @ _preset_channels()
        named = dict(zip(CHANNELS, channels.clip(0, 1).tolist(), strict=True))
        yield FaceState(number / sequence.fps, channels=named, pose=Pose(yaw, pitch, roll))


def _meant(sequence: FapSequence) -> NDArray[np.bool_]:
    """Mark the FAPs that the fit should match.

    Many programs flag FAPs as set but leave them at 0 because they do not animate them. That may be most
    FAPs, or one lip contour, and those are left out.
    """
    moving = np.count_nonzero(sequence.values, axis=0) > 0
    mask = moving if sequence.mask.sum() > 2 * moving.sum() else sequence.mask.copy()
    outer, inner = np.array(_LIP_PAIRS).T
    for contour, other in ((outer, inner), (inner, outer)):
        if not moving[contour].any():
            mask[contour] &= not moving[other].any()
    return mask & node_movements()[0].mask


def _indicators(meant: NDArray[np.bool_]) -> list[tuple[int, NDArray[np.float64]]]:
    """For each row of `_INDICATORS` and each side, the channel and a K x 68 matrix.

    The matrix takes a frame's FAP values to the centimetres by which each of K FAPs indicates the channel.
    """
    meter, movements = node_movements()
    carried = meter.values(movements[_JAW_OPEN])
    indicators = []
    for channel, from_jaw, named in _INDICATORS:
        for side in ("Left", "Right"):
            signs = {name.format(side[0].lower()): sign for name, sign in named.items()}
            faps = [fap for fap in fap_table() if meant[fap.index] and fap.name.removesuffix("_o") in signs]
            rows = np.zeros((len(faps), FAP_COUNT))
            for row, fap in zip(rows, faps, strict=True):
                row[_OPEN_JAW] = -carried[fap.index] * from_jaw / carried[_OPEN_JAW]
                row[fap.index] = 1
                row *= signs[fap.name.removesuffix("_o")] * meter.units[fap.unit]
            indicators.append((CHANNEL_INDEX[channel.format(side)], rows))
    return indicators


def _unset(numbers: Iterable[int], meant: NDArray[np.bool_]) -> list[Fap]:
    """The FAPs to hold at rest. A lip FAP is not held if its twin on the other contour is set."""
    spoken_for = {fap.name.removesuffix("_o") for fap in fap_table() if meant[fap.index]}
    faps = (fap_table()[number - 1] for number in numbers)
    return [
        f for f in faps if node_movements()[0].mask[f.index] and f.name.removesuffix("_o") not in spoken_for
    ]


class _Region:
    """Bounded least squares, from some FAPs to the channels that start with one of `prefixes`.

    Here mouthClose stands for a jaw that opens behind shut lips, so that it can never exceed jawOpen.
    """

    def __init__(self, prefixes: tuple[str, ...], faps: list[Fap], unset: list[Fap]) -> None:
        meter, movements = node_movements()
        self._channels = np.flatnonzero([name.startswith(prefixes) for name in CHANNELS])
        self._faps = [fap.index for fap in faps]
        self._weights = np.array([meter.units[fap.unit] * _weight(fap) for fap in faps])
        effects = meter.values(movements)
        held = effects[:, [fap.index for fap in unset]] * [meter.units[fap.unit] for fap in unset]
        if not set(self._faps).isdisjoint(_ON_JAW):
            held[_JAW_OPEN] = 0
        effects[_MOUTH_CLOSE] += effects[_JAW_OPEN]
        self._effects = effects[:, self._faps] * self._weights
        # Make left and right exact opposites, or the fit would use both together as a stretch.
        for left, right in _SIDEWAYS:
            self._effects[left] = (self._effects[left] - self._effects[right]) / 2
            self._effects[right] = -self._effects[left]
        costs = [_cost(CHANNELS[channel]) for channel in self._channels]
        self._system = np.vstack(
            [np.c_[self._effects, _UNSET_WEIGHT * held][self._channels].T, np.diag(costs)]
        )

    def solve(self, values: NDArray[Any], limits: NDArray[Any], channels: NDArray[np.float64]) -> None:
        """Set this region's part of the 52 `channels`, to fit what the other regions leave unexplained."""
        channels[self._channels] = 0
        target = np.zeros(len(self._system))
        asked = values[self._faps] * self._weights
        # Other regions may supply part of a movement, but this region never works against them.
        target[: len(asked)] = (asked - channels @ self._effects).clip(asked.clip(max=0), asked.clip(min=0))
        for _ in range(_REFITS):
            allowed = limits[self._channels] > 1e-6
            free = self._channels[allowed]
            channels[self._channels] = 0
            if len(free):
                channels[free] = _bounded_fit(self._system[:, allowed], target, limits[free])
            limits = limits.copy()
            for mine, other in (_OPPOSED.T, _OPPOSED.T[::-1]):
                np.minimum.at(limits, mine, ramp(channels[other] - channels[mine], _LEAD, 0))
            if (channels <= limits + 1e-6).all():
                return


def _weight(fap: Fap) -> float:
    return _LID_WEIGHT if fap.unit == "IRISD" else _DEPTH_WEIGHT if fap.direction == "forward" else 1.0


def _cost(channel: str) -> float:
    return _COST * next((factor for start, factor in _COST_FACTORS.items() if channel.startswith(start)), 1.0)


def _bounded_fit(system: NDArray[Any], target: NDArray[Any], limits: NDArray[Any]) -> NDArray[np.float64]:
    from scipy.optimize import lsq_linear, nnls

    # This is ten times as fast as the bounded solver, and its answer seldom passes the limits.
    solved = nnls(system, target, maxiter=50 * len(target))[0]
    return solved if (solved <= limits).all() else lsq_linear(system, target, (0, limits), "bvls").x


@cache
def _preset_channels() -> NDArray[np.float64]:
    """22 x 52: the channels of each viseme and expression."""
    presets = read_model("fap_presets.json")
    sides = ("", "Left", "Right")
    return np.array(
        [
            channel_vector(
                {name + side: value for name, value in presets.get(key, {}).items() for side in sides}
            )
            for key in VISEMES + EXPRESSIONS
        ]
    )
