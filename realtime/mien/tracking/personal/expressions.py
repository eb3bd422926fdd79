"""The expressions that a user can teach, and the names that they go by."""

import unicodedata
from dataclasses import dataclass

from mien.errors import MienError
from mien.face import CHANNELS
from mien.face.channels import channel_named
from mien.textfile import name_key

NEUTRAL = "neutral"
TURN = "turn"  # a neutral face while the head turns
FREE = "talk"  # anything natural: gives templates, labelled by the landmarker, and teaches no expression
MAX_NAME_LENGTH = 40

_COMMON = {
    "blink": ("eyeBlinkLeft", "eyeBlinkRight"),
    "winkLeft": ("eyeBlinkLeft",),
    "winkRight": ("eyeBlinkRight",),
    "browsUp": ("browInnerUp", "browOuterUpLeft", "browOuterUpRight"),
    "browsDown": ("browDownLeft", "browDownRight"),
    "lookLeft": ("eyeLookOutLeft", "eyeLookInRight"),
    "lookRight": ("eyeLookInLeft", "eyeLookOutRight"),
    "lookUp": ("eyeLookUpLeft", "eyeLookUpRight"),
    "lookDown": ("eyeLookDownLeft", "eyeLookDownRight"),
    "smile": ("mouthSmileLeft", "mouthSmileRight"),
    "frown": ("mouthFrownLeft", "mouthFrownRight"),
    "sneer": ("noseSneerLeft", "noseSneerRight"),
}
# A two-sided channel's name without its side teaches both sides.
_BOTH_SIDES = {
    stem: (stem + "Left", stem + "Right")
    for stem in (name.removesuffix("Left") for name in CHANNELS if name.endswith("Left"))
    if stem not in ("jaw", "mouth")
}
_OTHER_WORDS = {
    NEUTRAL: ("rest", "resting", "relaxed"),
    TURN: ("head turn", "turn head"),
    FREE: ("talking", "speech"),
    "blink": ("eyeBlink", "eyes shut", "eyes closed"),
    "winkLeft": ("left wink",),
    "winkRight": ("right wink",),
    "browsUp": ("brows", "brow up", "brow raise", "raise brows", "eyebrows up"),
    "browsDown": ("browDown", "brow lower", "lower brows", "eyebrows down"),
    "lookUp": ("eyeLookUp",),
    "lookDown": ("eyeLookDown",),
    "smile": ("mouthSmile", "smiling"),
    "frown": ("mouthFrown",),
    "sneer": ("noseSneer",),
    "jawOpen": ("jaw", "mouth open", "open mouth"),
    "mouthPucker": ("pucker", "kiss"),
    "cheekPuff": ("puff", "puffed cheeks", "cheeks puffed"),
    "tongueOut": ("tongue",),
    "eyeSquint": ("squint",),
    "eyeWide": ("eyes wide", "wide eyes"),
}
_KNOWN = {name_key(name): name for name in (*_BOTH_SIDES, *_COMMON)} | {
    name_key(word): name for name, words in _OTHER_WORDS.items() for word in (name, *words)
}
KNOWN_NAMES = (*_OTHER_WORDS, *_COMMON, *CHANNELS)
# A new channel becomes a column in every output, so it cannot take the name of one of those.
_COLUMNS = {"frame", "time", "found", "confidence", "yaw", "pitch", "roll", "x", "y", "z"}


@dataclass(frozen=True)
class Expression:
    name: str
    channels: tuple[str, ...]
    """The channels that it drives. Rest, turns and talk have none, and a new name has one of that name."""

    @property
    def is_new(self) -> bool:
        return bool(self.channels) and self.channels[0] not in CHANNELS


def expression_named(word: str) -> Expression:
    """What a label means. Letter case, spaces and punctuation do not matter in the known names."""
    word = unicodedata.normalize("NFC", " ".join(word.split()))
    if name := _KNOWN.get(name_key(word)) or channel_named(word):
        channels = (
            () if name in (NEUTRAL, TURN, FREE) else _COMMON.get(name) or _BOTH_SIDES.get(name) or (name,)
        )
        return Expression(name, channels)
    if (
        not name_key(word)
        or len(word) > MAX_NAME_LENGTH
        or any(unicodedata.category(letter) == "Cc" for letter in word)
    ):
        raise MienError(
            f"a name needs 1 to {MAX_NAME_LENGTH} characters, with a letter or digit: {word[:60]!r}"
        )
    if name_key(word) in _COLUMNS:
        raise MienError(f"{word!r} is a column in Mien's tables; give the expression another name")
    return Expression(word, (word,))
