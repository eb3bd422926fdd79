"""VRM's preset expressions, and how the 52 channels drive them. Names are those of VRM 1.0."""

from collections.abc import Container, Mapping

from mien.face.channels import CHANNEL_INDEX
from mien.face.clock import Clock
from mien.face.easing import ramp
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
BLINKS = ("blink", "blinkLeft", "blinkRight")
VOWELS = ("aa", "ih", "ou", "ee", "oh")
LOOKS = ("lookUp", "lookDown", "lookLeft", "lookRight")
EMOTIONS = ("happy", "relaxed", "angry", "sad", "surprised")
# What shows a preset on an avatar that lacks it.
_STAND_INS = {"oh": ("aa",), "ee": ("aa",), "happy": ("relaxed",), "blink": ("blinkLeft", "blinkRight")}
# An emotion moves the whole face, so a twitch or a syllable must not start one.
_ONSET, _OFFSET = 0.5, 0.35  # the evidence at which it starts, and under which it ends
_HOLD_SECONDS, _RELEASE_SECONDS, _FADE_SECONDS = 0.35, 0.15, 0.15
_SHUT_LIPS = 0.03  # of jawOpen: less is noise
_SPEECH_GAIN = 4  # the slope of the vowels at shut lips. A vowel is drawn as spoken, and jawOpen 1 is a yawn
MOST_VOWEL_HOLD = 0.7  # of a vowel that an emotion holds back unasked: with all of it, laughter would be mute


def preset_named(spelling: str) -> str | None:
    """The preset that `Joy`, `happy` or `blink_l` means, if any."""
    return _SPELLINGS.get(name_key(spelling))


class Presets:
    """Call `step` with every state. `available` has the presets that the avatar shows.

    With `hold_back`, an emotion fades blinks and vowels: for an avatar whose shapes cannot be seen from here.
    """

    def __init__(self, available: Container[str] = VRM0_NAMES, *, hold_back: bool = True) -> None:
        self._available, self._hold_back = available, hold_back
        self._clock = Clock()
        self._shown: str | None = None
        self._held: dict[str | None, float] = {}  # seconds for which each emotion, or none, has been clear
        self._levels = dict.fromkeys(EMOTIONS, 0.0)

    def step(self, state: FaceState) -> dict[str, float]:
        """Every preset from 0 to 1. They add up on an avatar, so each family shares out at most 1.

        After a cut in time an expression counts as held. A channel that is named for an emotion, taught or
        switched on, silences those read from the face; the caller shows that channel itself.
        """
        channels, gaze = state.channels, state.gaze
        # A wink screws up the brow and the other eye, which is no emotion and must not hide the wink.
        winking = abs(channels["eyeBlinkLeft"] - channels["eyeBlinkRight"])
        evidence = {name: amount * (1 - winking) for name, amount in _evidence(channels).items()}
        self._follow(evidence, self._clock.tick(state))
        named = (value for name, value in channels.items() if _names_emotion(name))
        chosen = min(1.0, max(named, default=0.0))
        emotions = {name: float(level and ramp(level)) * (1 - chosen) for name, level in self._levels.items()}
        hold = min(1.0, chosen + sum(emotions.values())) * self._hold_back
        left, right = channels["eyeBlinkLeft"] * (1 - hold), channels["eyeBlinkRight"] * (1 - hold)
        shut = min(left, right)
        weights = {
            **{name: value * (1 - MOST_VOWEL_HOLD * hold) for name, value in _vowels(channels).items()},
            "blink": shut,
            "blinkLeft": left - shut,
            "blinkRight": right - shut,
            **emotions,
            "lookUp": max(0.0, gaze.pitch / GAZE_PITCH_RANGE),
            "lookDown": max(0.0, -gaze.pitch / GAZE_PITCH_RANGE),
            "lookLeft": max(0.0, gaze.yaw / GAZE_YAW_RANGE),
            "lookRight": max(0.0, -gaze.yaw / GAZE_YAW_RANGE),
        }
        for name, stand_ins in _STAND_INS.items():
            if name not in self._available:
                for stand_in in stand_ins:
                    weights[stand_in] += weights[name] if stand_in in self._available else 0.0
        return weights

    def _follow(self, evidence: dict[str, float], seconds: float | None) -> None:
        """Show one emotion at a time, whole, as its artist drew it."""
        if seconds is None:
            self._shown = None
        if self._shown:
            evidence[self._shown] += _ONSET - _OFFSET
        if evidence["happy"] >= _ONSET or "relaxed" not in self._available:
            evidence["relaxed"] = 0.0
        clear = [name for name in EMOTIONS if evidence[name] >= _ONSET and self._can_show(name)]
        best = max(clear, key=evidence.__getitem__, default=None)
        if seconds is None:
            self._shown, self._held = best, {}
            self._levels = {name: float(name == best) for name in EMOTIONS}
            return
        self._held = {name: self._held.get(name, 0.0) + seconds for name in (*clear, best)}
        if self._held[best] >= (_HOLD_SECONDS if best else _RELEASE_SECONDS):
            self._shown = best
        for name, level in self._levels.items():
            change = seconds / _FADE_SECONDS * (1 if name == self._shown else -1)
            self._levels[name] = min(1.0, max(0.0, level + change))

    def _can_show(self, emotion: str) -> bool:
        return any(name in self._available for name in (emotion, *_STAND_INS.get(emotion, ())))


def _names_emotion(channel: str) -> bool:
    return channel not in CHANNEL_INDEX and preset_named(channel) in EMOTIONS


def side_mean(channels: Mapping[str, float], stem: str) -> float:
    return (channels[f"{stem}Left"] + channels[f"{stem}Right"]) / 2


def _opening(channels: Mapping[str, float]) -> float:
    """How far the lips are apart, from 0 to 1 of a vowel."""
    lips = 0.2 * side_mean(channels, "mouthLowerDown") + 0.1 * side_mean(channels, "mouthUpperUp")
    gap = (channels["jawOpen"] - channels["mouthClose"] + lips - _SHUT_LIPS) / (1 - _SHUT_LIPS)
    return 1 - (1 - min(1.0, max(0.0, gap))) ** _SPEECH_GAIN


def _vowels(channels: Mapping[str, float]) -> dict[str, float]:
    opening = _opening(channels)
    rounding = max(channels["mouthFunnel"], channels["mouthPucker"])
    width = side_mean(channels, "mouthStretch") * (1 - rounding)
    return {
        "aa": opening * (1 - rounding - width),
        "ih": (1 - opening) * width,
        "ou": (1 - opening) * rounding,
        "ee": opening * width,
        "oh": opening * rounding,
    }


def _evidence(channels: Mapping[str, float]) -> dict[str, float]:
    """By the action units of FACS. A unit that only supports an emotion counts no more than its main one."""
    smile, frown, lowered, outer = (
        side_mean(channels, stem) for stem in ("mouthSmile", "mouthFrown", "browDown", "browOuterUp")
    )
    inner = channels["browInnerUp"]
    tension = max(side_mean(channels, stem) for stem in ("noseSneer", "mouthPress", "eyeSquint"))
    oblique = max(0.0, inner - outer)
    raised = max(outer, (inner + outer) / 2)
    gaping = max(side_mean(channels, "eyeWide"), channels["jawOpen"])
    return {
        "happy": 0.72 * smile + 0.28 * min(smile, side_mean(channels, "cheekSquint")),  # AU 12 with 6
        "relaxed": smile - _opening(channels),  # AU 12 without 25
        "angry": 0.8 * lowered + 0.4 * min(lowered, tension) - oblique - smile,  # AU 4 with 7, 9 or 24
        "sad": max(  # AU 15 with 1 or 17; or AU 1 with 4
            0.8 * frown + 0.4 * min(frown, max(oblique, channels["mouthShrugLower"])),
            1.2 * min(oblique, lowered),
        )
        - smile,
        # AU 1 and 2, which also stress words, with 5 or 26
        "surprised": 0.4 * raised + 0.6 * min(raised, gaping),
    }
