"""How an expression holds back emotions, blinks, the mouth and the gaze, so that shapes do not add up.

A VRM 1.0 file may state the rule. Where it is silent, the rule comes from how much the shapes overlap.
"""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from mien.gltf.geometry import Geometry
from mien.gltf.presets import MOST_VOWEL_HOLD
from mien.gltf.vrm import VrmExpression

_MOST_UNASKED = {"Emotion": 1.0, "Blink": 1.0, "Mouth": MOST_VOWEL_HOLD}
# If a mood moves a shape's vertices in another direction by more than this share of the shape's own movement,
# it has redrawn that part of the face.
_CLASH = 0.2
# Vertices that move less than this share of a shape's largest movement do not count as part of the shape.
_STILL = 0.1


class Overrides:
    """Lowers the weights of the targets that an active expression overrides.

    The targets are the morph slots, then the expressions. `binds` has each expression's weights on the slots.

    `groups` marks the targets of Emotion, Blink, Mouth and LookAt. `moods` are the targets that may hold back
    the first three even where the file states no rule.
    """

    def __init__(
        self,
        geometry: Geometry,
        expressions: Sequence[VrmExpression],
        binds: NDArray[np.float64],
        groups: Mapping[str, NDArray[np.bool_]],
        moods: Iterable[int],
    ) -> None:
        self._geometry, self._binds, self._groups = geometry, binds, groups
        self._expressions = dict(enumerate(expressions, binds.shape[1]))
        self._moods = set(moods)
        stating = (target for target, item in self._expressions.items() if item.overrides)
        self._rulers = np.array(sorted(self._moods.union(stating)), np.intp)
        self._overlaps: dict[tuple[int, int], float] = {}

    def apply(self, values: NDArray[np.float64], binary: NDArray[np.bool_]) -> None:
        """Lower the targets' weights, in place. A binary target is held back wholly or not at all."""
        rulers = self._rulers[values[self._rulers] > 0].tolist()
        held = np.zeros(len(values))
        for ruler in rulers:
            rules = self._expressions[ruler].overrides if ruler in self._expressions else {}
            for group, members in self._groups.items():
                if members[ruler] or (rule := rules.get(group)) == "none":
                    continue
                if rule:
                    held[members] += np.where(binary[members] | (rule == "block"), 1.0, values[ruler])
                elif ruler in self._moods and group in _MOST_UNASKED:
                    for target in np.flatnonzero(members & (values > 0)).tolist():
                        held[target] += values[ruler] * min(
                            _MOST_UNASKED[group], self._overlap(ruler, target)
                        )
        values *= np.where(binary, held < 0.5, np.maximum(0.0, 1 - held))

    def _overlap(self, mood: int, target: int) -> float:
        """The share of a target that a mood leaves no room for: 1 or more is all of it."""
        if (mood, target) not in self._overlaps:
            theirs, ours = self._moves(mood), self._moves(target)
            lengths = np.linalg.norm(ours, axis=1)
            own = lengths > _STILL * lengths.max()
            theirs, ours = theirs[own].ravel(), ours[own].ravel()
            share = float(not self._settings(mood).isdisjoint(self._settings(target)))
            if own.any():
                along = theirs @ ours / (ours @ ours)
                across = np.linalg.norm(theirs - along * ours) / np.linalg.norm(ours)
                share += 1.0 if across > _CLASH else max(0.0, float(along))
            self._overlaps[mood, target] = share
        return self._overlaps[mood, target]

    def _moves(self, target: int) -> NDArray[np.float64]:
        slots = self._binds.shape[1]
        weights = self._binds[target - slots] if target >= slots else np.arange(slots) == target
        used = np.flatnonzero(weights)
        return (self._geometry.morphs[:, used] @ weights[used].astype(np.float64)).reshape(-1, 6)[:, :3]

    def _settings(self, target: int) -> set[tuple[int, str]]:
        """The material settings that a target changes, as (material, setting).

        A face that is drawn in a texture changes by sliding that texture, and two slides add up to neither
        face.
        """
        binds = self._expressions[target].materials if target in self._expressions else []
        return {(bind.material, bind.setting) for bind in binds}
