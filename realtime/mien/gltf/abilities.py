"""Describes which features of an avatar work, in words that a streamer would use."""

from collections.abc import Collection

from mien.face.channels import CHANNELS
from mien.gltf.emotions import EMOTIONS
from mien.gltf.presets import VOWELS

_COUNTS = ("", "one emotion", "two emotions", "three emotions", "four emotions", "five emotions")
# With at least this many working channels, the description gives their count instead of a list.
_PERFECT_SYNC = 40


def describe(signals: Collection[str], bones: Collection[str], *, springs: bool = False) -> str:
    """List what works, such as `blinks, gaze, vowels`.

    `signals` are the channels and presets that move a shape, and `bones` are the bones that turn.
    """

    def has(*starts: str) -> bool:
        return any(signal.startswith(starts) for signal in signals)

    vowels = any(signal in VOWELS for signal in signals)
    parts = {
        "blinks": has("blink", "eyeBlink"),
        "gaze": has("look", "eyeLook") or "leftEye" in bones or "rightEye" in bones,
        "vowels": vowels,
        "jaw": not vowels and (has("jawOpen") or "jaw" in bones),
        "smile": has("mouthSmile"),
        "brows": has("brow"),
    }
    if (count := sum(signal in CHANNELS for signal in signals)) >= _PERFECT_SYNC:
        parts = {f"{'all' if count == len(CHANNELS) else f'{count} of'} {len(CHANNELS)} blendshapes": True}
    emotions = sum(signal in EMOTIONS for signal in signals)
    parts |= {_COUNTS[emotions]: emotions > 0, "spring bones": springs}
    return ", ".join(name for name, works in parts.items() if works) or "head movement only"
