"""A chord is one key with the modifiers held for it, written as `Ctrl+Alt+R`."""

import string
from dataclasses import dataclass

from mien.errors import MienError

MODIFIERS = ("Ctrl", "Alt", "Shift", "Super")
FUNCTION_KEYS = tuple(f"F{number}" for number in range(1, 21))
PAD_KEYS = tuple(f"Num{digit}" for digit in range(10))
KEYS = (*string.ascii_uppercase, *string.digits, *FUNCTION_KEYS, *PAD_KEYS)
_SPELLINGS = {name.casefold(): name for name in (*MODIFIERS, *KEYS)} | {
    "control": "Ctrl",
    "option": "Alt",
    **dict.fromkeys(("cmd", "command", "win"), "Super"),
}


@dataclass(frozen=True)
class Chord:
    modifiers: frozenset[str]
    key: str

    def __str__(self) -> str:
        return "+".join([*(name for name in MODIFIERS if name in self.modifiers), self.key])

    def mask(self, bits: dict[str, int]) -> int:
        """The modifiers as a bit mask, given the system's bit for each."""
        return sum(bits[name] for name in self.modifiers)


def parse_chord(text: str) -> Chord:
    *held, key = (_SPELLINGS.get(word.strip().casefold(), "") for word in text.split("+"))
    if key not in KEYS or not set(held) <= set(MODIFIERS):
        raise MienError(
            f"{text!r:.40} is not a hotkey. Give a letter, a digit, F1 to F20 or Num0 to Num9, as in "
            "Ctrl+Alt+R."
        )
    if len(key) == 1 and not set(held) - {"Shift"}:
        raise MienError(f"{text} as a hotkey could no longer be typed anywhere. Hold Ctrl or Alt with it.")
    return Chord(frozenset(held), key)
