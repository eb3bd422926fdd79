"""Finding an avatar's shapes by name, whatever the spelling."""

import itertools
import re
import unicodedata
from collections.abc import Sequence

from mien.gltf.geometry import Slot
from mien.gltf.presets import preset_named
from mien.gltf.vrm import VrmExpression
from mien.textfile import name_key

_CODE_PAGES = ("cp932", "gbk", "cp949", "cp950", "cp1251", "cp1250")
# The fewest letters that may match the end of a longer name: `Joy` must not match `Fcl_BRW_Joy`.
_SHORTEST_ENDING = 7


def _key(name: str) -> str:
    """Reduce a name to a key, which is the same for `eyeBlinkLeft`, `EyeBlink_L` and `Left eye blink`."""
    name = unicodedata.normalize("NFKC", name)
    if sided := re.fullmatch(r"(?:([LlRr])[ _.-]|([Ll]eft|[Rr]ight)(?![a-z]))(.+)", name):
        name = sided[3] + (sided[1] or sided[2])
    return re.sub("(l)eft$|(r)ight$", r"\1\2", name_key(name)) or name


def as_meant(typed: str, names: Sequence[str]) -> str:
    """Recover a name that was written in a legacy code page, since such files are read as Windows-1252."""
    if not typed.isascii() and typed not in names:
        for name, page in itertools.product(names, _CODE_PAGES):
            if name.encode(page, "replace").decode("cp1252", "replace").split() == typed.split():
                return name
    return typed


class Targets:
    """Looks up targets by name. The targets are the morph slots, then the VRM expressions, in that order.

    Those that are not `useful` move nothing, and are found only by their exact names.
    """

    def __init__(
        self, slots: Sequence[Slot], expressions: Sequence[VrmExpression], useful: Sequence[bool]
    ) -> None:
        self.names = [item.name for item in slots] + [item.name for item in expressions]
        self.useful = useful
        self._slot_count = len(slots)
        self._expressions: dict[str, int] = {}
        self._presets: dict[str, int] = {}
        for target, expression in enumerate(expressions, len(slots)):
            if useful[target]:
                self._expressions.setdefault(_key(expression.name), target)
                if expression.preset:
                    self._presets.setdefault(expression.preset, target)
        # By key, then by node: the length of the prefix that was dropped, and the slot.
        self._morphs: dict[str, dict[int, tuple[int, int]]] = {}
        for target, slot in enumerate(slots):
            for start in (0, *(mark.end() for mark in re.finditer(r"[._:| ]", slot.name[:200]))):
                key = _key(slot.name[start:])
                if useful[target] and (
                    not start or slot.name[start - 1] in ".:|" or len(key) >= _SHORTEST_ENDING
                ):
                    by_node = self._morphs.setdefault(key, {})
                    by_node[slot.node] = min(by_node.get(slot.node, (start, target)), (start, target))

    def preset(self, name: str) -> list[int]:
        return [self._presets[name]] if name in self._presets else []

    def morphs(self, name: str) -> list[int]:
        """On each mesh, the morph target of that name; failing that, one that has it after a prefix."""
        return [target for _, target in self._morphs.get(_key(name), {}).values()]

    def named(self, name: str) -> list[int]:
        """The expression of that name, or else the morph targets."""
        key = _key(name)
        return [self._expressions[key]] if key in self._expressions else self.morphs(name)

    def chosen(self, name: str) -> list[int]:
        """The targets that a user means by a name.

        It tries the exact spelling, then any spelling, then the name of a preset in either version of VRM.
        """
        exact = [target for target, known in enumerate(self.names) if known == name]
        expressions = [target for target in exact if target in self._expressions.values()]
        morphs = [target for target in exact if target < self._slot_count]
        return expressions or morphs or self.named(name) or self.preset(preset_named(name) or "") or exact
