"""VRM's preset expressions, and how the 52 channels drive them. Names are those of VRM 1.0."""

from collections.abc import Container, Mapping

from mien.face.channels import CHANNEL_INDEX
from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE, FaceState
from mien.gltf.emotions import EMOTIONS, Emotions, Strengths, side_mean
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
# The presets to use instead, on an avatar that lacks one of these.
_STAND_INS = {"oh": ("aa",), "ee": ("aa",), "blink": ("blinkLeft", "blinkRight")}
_SHUT_LIPS = 0.03  # of jawOpen: less is noise
# The slope of a vowel's weight as the lips begin to part. It is steep because a vowel's shape is drawn as it
# is spoken, while a jawOpen of 1 is a yawn.
_SPEECH_GAIN = 4
# The largest share of a vowel that an emotion holds back where the file states no rule. At 1, a laughing
# mouth could not speak.
MOST_VOWEL_HOLD = 0.7


def preset_named(spelling: str) -> str | None:
    """The preset that `Joy`, `happy` or `blink_l` means, if any."""
    return _SPELLINGS.get(name_key(spelling))


class Presets:
    """Turns states into the weights of VRM's presets. Call `step` with every state.

    `available` has the presets that the avatar shows, and those in `binary` are either on or off. With
    `hold_back`, an emotion fades blinks and vowels, which is for an avatar whose shapes Mien cannot inspect.
    """

    def __init__(
        self, available: Container[str] = VRM0_NAMES, binary: Container[str] = (), *, hold_back: bool = True
    ) -> None:
        self._available, self._hold_back = available, hold_back
        self._emotions = Emotions(available, binary)

    def step(self, state: FaceState, strengths: Strengths | None = None) -> dict[str, float]:
        """Every preset's weight, from 0 to 1. Shapes add up on an avatar, so each family sums to at most 1.

        A channel that is named after an emotion, whether taught or switched on, suppresses the emotions that
        are read from the face. The caller must show that channel itself.
        """
        channels, gaze = state.channels, state.gaze
        named = (value for name, value in channels.items() if _names_emotion(name))
        chosen = min(1.0, max(named, default=0.0))
        felt = self._emotions.step(state, strengths or Strengths())
        emotions = {name: level * (1 - chosen) for name, level in felt.items()}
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


def _names_emotion(channel: str) -> bool:
    return channel not in CHANNEL_INDEX and preset_named(channel) in EMOTIONS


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
