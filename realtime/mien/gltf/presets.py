"""VRM's preset expressions, and how the 52 channels drive them. Names are those of VRM 1.0."""

from collections.abc import Container, Mapping

from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE, FaceState
from mien.textfile import name_key


def _both(*stems: str) -> tuple[str, ...]:
    return tuple(stem + side for stem in stems for side in ("Left", "Right"))


# Each preset: its VRM 0.x spelling, and the channels that it stands in for.
_PRESETS = {
    "aa": ("A", ("jawOpen",)),
    "ih": ("I", _both("mouthStretch")),
    "ou": ("U", ("mouthPucker",)),
    "ee": ("E", ("jawOpen", *_both("mouthStretch"))),
    "oh": ("O", ("jawOpen", "mouthFunnel")),
    "blink": ("Blink", _both("eyeBlink")),
    "blinkLeft": ("Blink_L", ("eyeBlinkLeft",)),
    "blinkRight": ("Blink_R", ("eyeBlinkRight",)),
    "happy": ("Joy", _both("mouthSmile")),
    "relaxed": ("Fun", _both("mouthSmile")),
    "angry": ("Angry", _both("browDown")),
    "sad": ("Sorrow", _both("mouthFrown")),
    "surprised": ("Surprised", _both("browOuterUp", "eyeWide")),
    "lookUp": ("LookUp", _both("eyeLookUp")),
    "lookDown": ("LookDown", _both("eyeLookDown")),
    "lookLeft": ("LookLeft", ("eyeLookOutLeft", "eyeLookInRight")),
    "lookRight": ("LookRight", ("eyeLookInLeft", "eyeLookOutRight")),
}
VRM0_NAMES: Mapping[str, str] = {name: old for name, (old, _) in _PRESETS.items()}
PRESET_CHANNELS: Mapping[str, tuple[str, ...]] = {name: sources for name, (_, sources) in _PRESETS.items()}
_SPELLINGS = {name_key(spelling): name for name, old in VRM0_NAMES.items() for spelling in (name, old)}
# What shows a preset on an avatar that lacks it.
_STAND_INS = {
    "oh": ("aa",),
    "ee": ("aa",),
    "happy": ("relaxed",),
    "relaxed": ("happy",),
    "blink": ("blinkLeft", "blinkRight"),
}
_EMOTION_THRESHOLD = 0.3  # an emotion moves the whole face, so a twitch must not start one


def preset_named(spelling: str) -> str | None:
    """The preset that `Joy`, `happy` or `blink_l` means, if any."""
    return _SPELLINGS.get(name_key(spelling))


def preset_weights(state: FaceState, available: Container[str] = VRM0_NAMES) -> dict[str, float]:
    """Every preset from 0 to 1. They add up on an avatar, so each family shares out at most 1."""
    channels, gaze = state.channels, state.gaze
    shut = min(channels["eyeBlinkLeft"], channels["eyeBlinkRight"])
    weights = {
        **_vowels(channels),
        "blink": shut,
        "blinkLeft": channels["eyeBlinkLeft"] - shut,
        "blinkRight": channels["eyeBlinkRight"] - shut,
        **_emotions(channels),
        "lookUp": max(0.0, gaze.pitch / GAZE_PITCH_RANGE),
        "lookDown": max(0.0, -gaze.pitch / GAZE_PITCH_RANGE),
        "lookLeft": max(0.0, gaze.yaw / GAZE_YAW_RANGE),
        "lookRight": max(0.0, -gaze.yaw / GAZE_YAW_RANGE),
    }
    for name, stand_ins in _STAND_INS.items():
        if name not in available:
            for stand_in in stand_ins:
                weights[stand_in] += weights[name] if stand_in in available else 0.0
    return weights


def _mean(channels: Mapping[str, float], stem: str) -> float:
    return (channels[f"{stem}Left"] + channels[f"{stem}Right"]) / 2


def _vowels(channels: Mapping[str, float]) -> dict[str, float]:
    opening = max(0.0, channels["jawOpen"] - channels["mouthClose"])
    rounding = max(channels["mouthFunnel"], channels["mouthPucker"])
    width = _mean(channels, "mouthStretch") * (1 - rounding)
    return {
        "aa": opening * (1 - rounding - width),
        "ih": (1 - opening) * width,
        "ou": (1 - opening) * rounding,
        "ee": opening * width,
        "oh": opening * rounding,
    }


def _emotions(channels: Mapping[str, float]) -> dict[str, float]:
    def marked(value: float) -> float:
        return max(0.0, value - _EMOTION_THRESHOLD) / (1 - _EMOTION_THRESHOLD)

    smile = _mean(channels, "mouthSmile")
    others = {
        "angry": marked(_mean(channels, "browDown")),
        "sad": marked(_mean(channels, "mouthFrown")),
        "surprised": marked((_mean(channels, "browOuterUp") + _mean(channels, "eyeWide")) / 2),
    }
    room = (1 - smile) / max(1.0, sum(others.values()))
    return {
        "happy": marked(smile),
        "relaxed": smile - marked(smile),
        **{name: value * room for name, value in others.items()},
    }
