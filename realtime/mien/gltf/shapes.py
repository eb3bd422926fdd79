"""From channels to an avatar's morph targets and VRM expressions.

Each channel takes the first of these that the avatar has: the shape map's rows, a shape of its own name,
VRM's blinks and vowels, the names of a known rig, VRM's emotions and looks.
"""

import logging
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from mien.errors import did_you_mean
from mien.face.channels import CHANNEL_INDEX, CHANNELS, channel_named
from mien.face.state import FaceState
from mien.gltf.emotions import EMOTIONS, Strengths
from mien.gltf.geometry import Geometry, Slot
from mien.gltf.names import Targets, as_meant
from mien.gltf.overrides import Overrides
from mien.gltf.presets import (
    BLINKS,
    LOOKS,
    PRESET_CHANNELS,
    VOWELS,
    VRM0_NAMES,
    Presets,
    preset_named,
)
from mien.gltf.shape_map import MapRow
from mien.gltf.vrm import Vrm, VrmExpression
from mien.resources import read_model
from mien.textfile import name_key

_log = logging.getLogger(__name__)
_GROUP_SIGNALS = {
    "Blink": (*BLINKS, "eyeBlinkLeft", "eyeBlinkRight"),
    "Mouth": (*VOWELS, *(name for name in CHANNELS if name.startswith(("jaw", "mouth")))),
    "LookAt": (*LOOKS, *(name for name in CHANNELS if name.startswith("eyeLook"))),
}
_SIDES = ("Left", "Right")
_DIRECTIONS = ("jaw", "mouth")  # jawLeft and mouthLeft are not halves of a `jaw` or a `mouth`

Links = dict[int, float]  # target: weight


class Shapes:
    """Turns states into the weights of an avatar's morph slots and VRM expressions.

    A signal is a channel or a preset, and each signal is linked to some targets. `strengths` can be assigned.
    """

    def __init__(
        self,
        slots: Sequence[Slot],
        geometry: Geometry,
        vrm: Vrm | None,
        rows: Sequence[MapRow],
        eye_bones: bool,
    ) -> None:
        self._expressions = vrm.expressions if vrm else []
        self._look_at = vrm.look_at if vrm and vrm.look_at.by_expression else None
        self._binds = _bind_matrix(slots, self._expressions)
        moving = geometry.moving_slots()
        tinting = np.array([bool(expression.materials) for expression in self._expressions], bool)
        self._targets = Targets(
            slots, self._expressions, [*moving, *(self._binds[:, moving].any(1) | tinting)]
        )
        self._slot_count = len(slots)
        self._rest = np.array([slot.rest for slot in slots])
        self._links: dict[str, Links] = {}
        self._taught: dict[str, Links] = {}
        self._mapped_taught: dict[str, Links] = {}
        self._taught_rows: list[MapRow] = []
        self._checked = False
        self.covered: set[str] = set()

        self._link_rows(rows)
        self._link(CHANNELS, self._own_name)
        self._link(BLINKS + VOWELS, self._preset)
        for rig in read_model("rigs.json").values():
            table = _expanded(rig)
            self._link(table, partial(self._listed, table))
        self._link(EMOTIONS + (LOOKS if self._look_at or not eye_bones else ()), self._preset)

        self._binary = np.array([False] * len(slots) + [item.binary for item in self._expressions], bool)
        self.strengths = Strengths()
        self._presets = self._new_presets()
        self._toggles = self._own_expressions()
        moods = {target for name in self._toggles for target in self._taught_links(name)}
        self._overrides = Overrides(geometry, self._expressions, self._binds, self._groups(), moods)

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys(self._targets.names))

    @property
    def expression_names(self) -> list[str]:
        """The expressions that a user may switch on. Each is driven by a channel of the same name."""
        return list(self._toggles)

    @property
    def signals(self) -> list[str]:
        """The channels and presets that move something."""
        return [signal for signal, links in self._links.items() if links]

    def has_morph(self, name: str) -> bool:
        return bool(self._targets.morphs(name))

    def weights(self, state: FaceState) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The weight of each morph slot, and of each VRM expression, once this face has been held."""
        return self._weights(state, self._new_presets())

    def step(self, state: FaceState) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Like `weights`, but for the next frame of a performance, in which emotions take time to change."""
        return self._weights(state, self._presets)

    def _new_presets(self) -> Presets:
        switched = {item.preset for item in self._expressions if item.preset and item.is_switch}
        return Presets(self._links, switched, hold_back=False)

    def _weights(self, state: FaceState, presets: Presets) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        values = np.zeros(len(self._targets.names))
        signals = self._signals(state, presets)
        driven = [(links, signals[signal]) for signal, links in self._links.items()]
        driven += [
            (self._taught_links(name), value)
            for name, value in state.channels.items()
            if name not in CHANNEL_INDEX
        ]
        for links, value in driven:
            if value > 0:
                for target, weight in links.items():
                    values[target] += value * weight
        values = np.minimum(values, 1)
        values[self._binary] = values[self._binary] > 0.5
        self._overrides.apply(values, self._binary)
        morphs, expressions = values[: self._slot_count], values[self._slot_count :]
        return np.minimum(
            self._rest + morphs + expressions @ self._binds, np.maximum(self._rest, 1)
        ), expressions

    def check_taught(self, state: FaceState) -> None:
        """Warn of shape-map rows and taught expressions that will move nothing.

        It checks once, at the first state with a face, whose channels show what was taught.
        """
        if self._checked or not state.found:
            return
        self._checked = True
        known = set(map(name_key, state.channels))
        for row in self._taught_rows:
            if name_key(row.source) not in known:
                advice = did_you_mean(row.source, state.channels)
                _log.warning("%s", row.error(f"{row.source!r} is no channel, and was not taught.{advice}"))
        for name in state.channels:
            if not (
                name in CHANNEL_INDEX or name_key(name) in self._mapped_taught or self._taught_links(name)
            ):
                _log.warning("The taught expression %r found no shape. A --shape-map can name one.", name)

    def _signals(self, state: FaceState, presets: Presets) -> dict[str, float]:
        channels = dict(state.channels)
        signals = {**channels, **presets.step(state, self.strengths)}
        # Past these limits, lips and lids pass through each other.
        signals["mouthClose"] = min(channels["mouthClose"], channels["jawOpen"])
        for side in _SIDES:
            signals[f"eyeSquint{side}"] = min(channels[f"eyeSquint{side}"], 1 - channels[f"eyeBlink{side}"])
        if self._look_at:
            look = self._look_at.mapped(state.gaze, "Left")
            signals.update(lookLeft=look.yaw, lookRight=-look.yaw, lookUp=look.pitch, lookDown=-look.pitch)
        for name in LOOKS:  # a look that is a shape would push the eye through a closing lid
            signals[name] *= 1 - min(channels["eyeBlinkLeft"], channels["eyeBlinkRight"])
        return signals

    def _own_expressions(self) -> list[str]:
        """The emotions, and the VRM expressions that tracking leaves alone."""
        tracked = {target for name, links in self._links.items() if name not in EMOTIONS for target in links}
        names = [
            item.name
            for target, item in enumerate(self._expressions, self._slot_count)
            if self._targets.useful[target]
            and (item.preset in EMOTIONS or not (item.preset or target in tracked))
            and name_key(item.name) != "neutral"
            and not channel_named(item.name)
        ]
        if not self._expressions:
            names = [VRM0_NAMES[name] for name in EMOTIONS if self.has_morph(f"Fcl_ALL_{VRM0_NAMES[name]}")]
        return [name for name in dict.fromkeys(names) if name]

    def _groups(self) -> dict[str, NDArray[np.bool_]]:
        """The targets that each group's signals drive. An emotion is only in Emotion, whatever drives it."""
        targets = np.arange(len(self._targets.names))
        emotions = np.isin(targets, [target for name in EMOTIONS for target in self._targets.preset(name)])
        groups = {}
        for group, signals in _GROUP_SIGNALS.items():
            driven = [target for signal in signals for target in self._links.get(signal, {})]
            groups[group] = np.isin(targets, driven) & ~emotions
        return {**groups, "Emotion": emotions}

    def _link(self, signals: Iterable[str], find: Callable[[str], Links]) -> None:
        """Link those signals whose channels have found nothing so far."""
        found = {signal: find(signal) for signal in signals if self.covered.isdisjoint(_channels_of(signal))}
        for signal, links in found.items():
            if links:
                self._links[signal] = links
                self.covered.update(_channels_of(signal))

    def _link_rows(self, rows: Sequence[MapRow]) -> None:
        for row in rows:
            targets = self._targets.chosen(as_meant(row.target, self.names))
            if not targets and name_key(row.target) not in ("", "none"):
                listed = f" It has {', '.join(self.names[:200])}." if self.names else " It has none."
                advice = did_you_mean(row.target, self.names) or listed
                raise row.error(f"the avatar has no shape or expression called {row.target!r}.{advice}")
            if targets and not any(self._targets.useful[target] for target in targets):
                _log.warning("%s", row.error(f"the avatar's {row.target!r} is empty, and moves nothing."))
            channels = _channels_named(row.source)
            self.covered.update(channels)
            owners = [self._links.setdefault(channel, {}) for channel in channels]
            if not channels:
                owners = [self._mapped_taught.setdefault(name_key(row.source), {})]
                self._taught_rows.append(row)
            for links in owners:
                links.update(dict.fromkeys(targets, row.weight / len(owners)))

    def _own_name(self, channel: str) -> Links:
        """Link a channel to the shape of its own name.

        Failing that, a left or right channel takes half of a shape that has no side, and a channel that has
        no side takes both a left and a right shape.
        """
        if targets := self._targets.named(channel):
            return dict.fromkeys(targets, 1.0)
        stem = channel.removesuffix("Left").removesuffix("Right")
        if stem == channel:
            return {target: 1.0 for side in _SIDES for target in self._targets.named(channel + side)}
        sideless = stem not in _DIRECTIONS and not stem.startswith(("eyeLookIn", "eyeLookOut"))
        return dict.fromkeys(self._targets.named(stem), 0.5) if sideless else {}

    def _preset(self, name: str) -> Links:
        return dict.fromkeys(self._targets.preset(name), 1.0)

    def _listed(self, table: Mapping[str, Mapping[str, float]], signal: str) -> Links:
        return {
            target: weight for name, weight in table[signal].items() for target in self._targets.morphs(name)
        }

    def _taught_links(self, name: str) -> Links:
        """A taught expression drives what the map says, or else the avatar's expression of its name."""
        if name not in self._taught:
            preset = preset_named(name)
            targets = self._targets.chosen(name) or (
                self._targets.morphs(f"Fcl_ALL_{VRM0_NAMES[preset]}") if preset else []
            )
            self._taught[name] = self._mapped_taught.get(name_key(name), dict.fromkeys(targets, 1.0))
        return self._taught[name]


def _bind_matrix(slots: Sequence[Slot], expressions: Sequence[VrmExpression]) -> NDArray[np.float64]:
    columns = {(slot.node, slot.target): column for column, slot in enumerate(slots)}
    binds = np.zeros((len(expressions), len(slots)))
    for row, expression in enumerate(expressions):
        for node, target, weight in expression.morphs:
            if (node, target) in columns:  # exporters leave binds to meshes that they dropped
                binds[row, columns[node, target]] += weight
    return binds


def _channels_of(signal: str) -> tuple[str, ...]:
    return PRESET_CHANNELS.get(signal, (signal,))


def _channels_named(name: str) -> list[str]:
    """The channels that a name means: one, or both sides for a name such as `mouthSmile`, or none."""
    if channel := channel_named(name):
        return [channel]
    sides = [] if name_key(name) in _DIRECTIONS else [channel_named(name + side) for side in _SIDES]
    return [channel for channel in sides if channel]


def _expanded(rig: Mapping[str, Mapping[str, float]]) -> dict[str, dict[str, float]]:
    """Expand each `*` in a rig's table: to Left or Right in a signal's name, and L or R in a shape's."""
    return {
        signal.replace("*", side): {name.replace("*", side[0]): weight for name, weight in shapes.items()}
        for signal, shapes in rig.items()
        for side in _SIDES
    }
