"""A face as VTube Studio's input parameters.

The model faces the viewer, so its left is screen right. Live2D's angles X and Z are positive toward
screen right, and Y is positive up.
"""

import math
from collections.abc import Mapping

from mien.face.channels import CHANNELS
from mien.face.state import GAZE_PITCH_RANGE, GAZE_YAW_RANGE, FaceState
from mien.gltf.emotions import side_mean

# VTube Studio refuses a custom name that is its own (CheekPuff) or another plug-in's, hence the prefix.
CUSTOM_NAMES: Mapping[str, str] = {name: f"Mien{name[0].upper()}{name[1:]}" for name in CHANNELS}
# The custom parameters that models rigged for the VBridger plug-in listen to, with their ranges.
VBRIDGER: Mapping[str, tuple[float, float]] = {
    **dict.fromkeys(("JawOpen", "MouthFunnel", "MouthShrug"), (0.0, 1.0)),
    **dict.fromkeys(("MouthPucker", "MouthPressLipOpen"), (-1.0, 1.0)),
    **dict.fromkeys(("BodyAngleX", "BodyAngleY", "BodyAngleZ"), (-30.0, 30.0)),
}
_BODY_SHARE = 0.5  # of the head's angles
EYE_OPEN = 0.7  # share of the range for a relaxed eye: less looks sleepy on some models, more stares
_FULL_TURN = 30.0  # degrees at the end of an angle's range
_FULL_SHIFT = 0.15  # metres from the usual place at the end of a position's range
# The time constant with which a new head position becomes the usual one. A shorter one would also cancel a
# lean that is held on purpose.
_SETTLE_SECONDS = 20.0

Ranges = Mapping[str, tuple[float, float]]


class Parameters:
    """Turns states into parameter values. Call `follow` with every state, and `values` with those sent."""

    def __init__(
        self, *, blendshapes: bool = False, vbridger: bool = False, eye_open: float = EYE_OPEN
    ) -> None:
        self.custom: Ranges = {
            **dict.fromkeys(CUSTOM_NAMES.values() if blendshapes else (), (0.0, 1.0)),
            **(VBRIDGER if vbridger else {}),
        }
        """The parameters that VTube Studio must be asked to make."""
        self._eye_open = eye_open
        self._usual_place: list[float] | None = None  # metres from the camera
        self._shift = [0.0, 0.0, 0.0]
        self._time = 0.0

    def follow(self, state: FaceState) -> None:
        place = [state.pose.x, state.pose.y, state.pose.z]
        kept = math.exp((self._time - state.time) / _SETTLE_SECONDS)
        self._time = state.time
        if any(place):
            usual = self._usual_place or place
            self._shift = [(now - before) * kept for now, before in zip(place, usual, strict=True)]
            self._usual_place = [now - shift for now, shift in zip(place, self._shift, strict=True)]

    def values(self, state: FaceState, ranges: Ranges) -> dict[str, float]:
        """The values to send. It gives only those in `ranges`, since one unknown name fails a request."""
        # VTube Studio reports a wider range for roll than the 30 degrees that models use, so roll is sent in
        # true degrees.
        full_lean = max(_FULL_TURN, ranges.get("FaceAngleZ", (0, 0))[1])
        signed = {**self._signed(state), "FaceAngleZ": -state.pose.roll / full_lean}
        values = {name: _about_rest(share, *ranges[name]) for name, share in signed.items() if name in ranges}
        for name, share in self._unsigned(state.channels).items():
            if name in ranges:
                low, high = ranges[name]
                values[name] = low + (high - low) * min(1.0, max(0.0, share))
        return values

    def _signed(self, state: FaceState) -> dict[str, float]:
        """The parameters that run from -1 to 1, with 0 at rest."""
        channels, (left, up, nearer) = state.channels, self._shift
        smile, frown = side_mean(channels, "mouthSmile"), side_mean(channels, "mouthFrown")
        shares = {
            "FaceAngleX": state.pose.yaw / _FULL_TURN,
            "FaceAngleY": state.pose.pitch / _FULL_TURN,
            "FacePositionX": left / _FULL_SHIFT,
            "FacePositionY": up / _FULL_SHIFT,
            "FacePositionZ": -nearer / _FULL_SHIFT,
            "MouthX": channels["mouthLeft"] - channels["mouthRight"],
            "MouthSmile": smile - max(frown, channels["mouthPucker"]),  # models round the mouth below 0
            "MouthPucker": side_mean(channels, "mouthDimple") - channels["mouthPucker"],  # above 0 is wide
            "MouthPressLipOpen": max(
                side_mean(channels, "mouthUpperUp"), side_mean(channels, "mouthLowerDown")
            )
            - max(side_mean(channels, "mouthPress"), channels["mouthRollLower"], channels["mouthRollUpper"]),
        }
        shares["VoiceFrequencyPlusMouthSmile"] = shares["MouthSmile"]
        for axis, angle in zip("XYZ", (state.pose.yaw, state.pose.pitch, -state.pose.roll), strict=True):
            shares[f"BodyAngle{axis}"] = _BODY_SHARE * angle / _FULL_TURN
        for side in ("Left", "Right"):
            gaze = state.eye_gaze(side)
            shares[f"Eye{side}X"] = -gaze.yaw / GAZE_YAW_RANGE  # models invert this one
            shares[f"Eye{side}Y"] = gaze.pitch / GAZE_PITCH_RANGE
            raised = max(channels["browInnerUp"], channels[f"browOuterUp{side}"])
            shares[f"Brow{side}Y"] = raised - channels[f"browDown{side}"]
        return {**shares, "Brows": (shares["BrowLeftY"] + shares["BrowRightY"]) / 2}

    def _unsigned(self, channels: Mapping[str, float]) -> dict[str, float]:
        """The parameters that run from 0 to 1."""
        shares = {
            "MouthOpen": channels["jawOpen"] - channels["mouthClose"],
            "CheekPuff": channels["cheekPuff"],
            "TongueOut": channels["tongueOut"],
            "FaceAngry": side_mean(channels, "browDown"),
            "JawOpen": channels["jawOpen"],
            "MouthFunnel": channels["mouthFunnel"],
            "MouthShrug": max(channels["mouthShrugLower"], channels["mouthShrugUpper"]),
        }
        shares["VoiceVolumePlusMouthOpen"] = shares["MouthOpen"]
        for side in ("Left", "Right"):
            unblinking = self._eye_open + (1 - self._eye_open) * channels[f"eyeWide{side}"]
            shares[f"EyeOpen{side}"] = unblinking * (1 - channels[f"eyeBlink{side}"])
        return shares | {custom: channels[name] for name, custom in CUSTOM_NAMES.items()}


def _about_rest(share: float, low: float, high: float) -> float:
    """Map a share from -1 to 1 onto a range. Rest is 0 if the range has both signs, or else its middle."""
    rest = 0.0 if low < 0 < high else (low + high) / 2
    return float(rest + min(1.0, abs(share)) * ((high if share > 0 else low) - rest))
