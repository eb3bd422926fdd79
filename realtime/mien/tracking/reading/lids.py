"""The eyes. Every rule for blinks, winks, squints, wide eyes and gaze is here.

`eye` and `gaze` read one frame, and what the user taught may then correct them. `Lids` turns the result into
channels. It needs the last moments too: the landmarks never quite meet on a small eye, and a look down nearly
shuts one, so only speed tells a blink from a look down.
"""

import math
from collections import deque
from collections.abc import Mapping
from copy import copy
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien.face.channels import CHANNEL_INDEX
from mien.tracking.geometry.regions import BROWS, CHANNEL_REGIONS
from mien.tracking.landmarker.keyframe import BLINK, LOOK, LOOK_BACK, SQUINT, WIDE
from mien.tracking.reading.curves import backed, ramp, rise
from mien.tracking.reading.parameters import LIDS, READING

_LOOKS = np.array(LOOK + LOOK_BACK)
_EYES = slice(CHANNEL_INDEX["jawForward"])
_BROWS = np.flatnonzero(CHANNEL_REGIONS == BROWS)
_SHUT = 1.05  # a little past 1, so that the filter's estimate of a shut eye gets there
# Speeds are taken over at least this time, since a faster camera's frames are no less noisy.
_FRAME_SECONDS = 1 / 30
_NEGLIGIBLE = 1e-3  # a blink this unlikely is not worth the arithmetic
_DOWN = LOOK[2:]

Pair = list[float]  # of the left eye and the right


def eye(
    seen: Mapping[str, float], scores: Mapping[str, float], gone: float, smile: float
) -> dict[str, float]:
    """Read one eye's channels.

    `gone` is the share of its resting lid gap that has closed. The returned `eyeBlink` is only the closure,
    which `Lids` later turns into a blink.
    """
    lower_lid = rise(seen["lower_lid"], READING.lower_lid)
    # In a look down the upper lid narrows the gap, and the network sees the gaze.
    narrow = rise(gone - max(scores["eyeLookDown"], 0.0), LIDS.narrow)
    squint = (narrow + lower_lid + rise(2 * scores["eyeSquint"], READING.score)) / 3
    return {
        "eyeBlink": gone / LIDS.shut_share,
        "eyeSquint": backed(squint, max(gone, 0.0)) * (1 - smile / 2),  # a smile narrows it by the cheeks
        "eyeWide": (rise(seen["lid_gap"], LIDS.wide) + rise(scores["eyeWide"], READING.score)) / 2,
    }


def gaze(looks: NDArray[Any]) -> list[float]:
    """Each eye's look outward and then down, from the network's scores. Inward and up are negative."""
    out_left, out_right, *downs = looks.tolist()
    return [out_left, out_right, *(max(down, LIDS.look_down_gain * down) for down in downs)]


class Lids:
    """Decides the eyes' channels, frame by frame."""

    def __init__(self) -> None:
        # Recent times, each with the closure of the less closed eye.
        self._recent: deque[tuple[float, float]] = deque(maxlen=64)
        self._last: tuple[float, Pair] | None = None  # the last frame's time, and its lids' travel
        self._blink = 0.0  # how surely the lids are in a blink, from 0 to 1
        self._squints: Pair = [0.0, 0.0]
        self._brows: NDArray[Any] | None = None  # as they were last shown
        # The gaze as last shown, and its recent average.
        self._gazes: tuple[NDArray[Any], NDArray[Any]] | None = None

    def copy(self) -> "Lids":
        """Return a copy that can be updated without affecting this one."""
        twin = copy(self)
        twin._recent = self._recent.copy()
        return twin

    def decide(self, time: float, yaw: float, channels: NDArray[Any], variances: NDArray[Any]) -> None:
        """Rewrite, in place, the raw channels of the eyes, and of the brows in a blink.

        The eyes' `variances` are rewritten too, since one eye stands in for the other if that is hidden.
        """
        borrowed = self._borrowed(yaw, variances)
        closures, squints, wides = (
            _mixed([*map(channels.item, each)], borrowed) for each in (BLINK, SQUINT, WIDE)
        )
        variances[_EYES] = variance = min(map(variances.item, BLINK))
        if math.isinf(variance):
            closures = [0.0, 0.0]
        # The network sees the first half of a blink as a look down, so that counts as the lid's travel too.
        travel = [max(closures[side], 0) + max(channels.item(_DOWN[side]), 0) / 2 for side in (0, 1)]
        (before, last), self._last = self._last or (time, travel), (time, travel)
        seconds, step = max(time - before, 1e-3), max(abs(travel[0] - last[0]), abs(travel[1] - last[1]))
        moving = ramp(step / max(seconds, _FRAME_SECONDS), LIDS.blinking_speed)
        self._watch_for_blink(time, seconds, min(closures))
        disturbed = max(moving, self._blink)

        # A lid on its way into or out of a blink looks like a squint, so the squint is held meanwhile.
        self._squints = [
            held + (1 - disturbed) * (now - held) for held, now in zip(self._squints, squints, strict=True)
        ]
        blinks = [self._shown(closures[side], closures[1 - side], self._squints[side]) for side in (0, 1)]
        for side, blink in enumerate(blinks):
            openness = max(1 - blink, 0.0)  # a shut eye is neither wide nor squinting
            channels[BLINK[side]], channels[WIDE[side]] = blink, openness * wides[side]
            channels[SQUINT[side]] = openness * self._squints[side]

        hidden = [ramp(blink, (LIDS.knee[1], 1)) for blink in blinks]
        looks = _joined(channels, [max(borrowed[side], hidden[side] - hidden[1 - side]) for side in (0, 1)])
        channels[_LOOKS] = self._held_gaze(looks, moving, max(self._blink, min(hidden)), seconds)
        self._brows = channels[_BROWS] = self._untugged(channels[_BROWS], disturbed)

    def _untugged(self, brows: NDArray[Any], disturbed: float) -> NDArray[Any]:
        """Undo the small tug that a blink gives the brows.

        A larger change is kept, since people also blink as they move their brows.
        """
        if self._brows is None or not disturbed > _NEGLIGIBLE:
            return brows
        return brows + disturbed * (self._brows - brows).clip(-LIDS.brow_tug, LIDS.brow_tug)

    def _held_gaze(self, looks: NDArray[Any], moving: float, shut: float, seconds: float) -> NDArray[Any]:
        """Hold the gaze while the lids move. As they shut, return it to what it was before they fell."""
        last, earlier = self._gazes or (looks, looks)
        shown = last + (1 - moving) ** 2 * (looks - last)
        shown = earlier + (1 - shut) ** 2 * (shown - earlier)
        self._gazes = shown, earlier - math.expm1(-seconds / LIDS.closing_seconds) * (shown - earlier)
        return shown

    @staticmethod
    def _borrowed(yaw: float, variances: NDArray[Any]) -> Pair:
        """The share of each eye's reading that is taken from the other eye.

        It is all if only this eye is hidden, and some if this eye is turned away from the camera.
        """
        hidden = [math.isinf(variances.item(at)) for at in BLINK]
        if hidden[0] != hidden[1]:
            return [float(each) for each in hidden]
        return [ramp(yaw, LIDS.far_eye_yaw), ramp(-yaw, LIDS.far_eye_yaw)]

    def _watch_for_blink(self, time: float, seconds: float, closure: float) -> None:
        """Update how surely the lids are in a blink.

        A quick fall of both lids starts one, which soon fades unless the eyes stay shut.
        """
        while len(self._recent) > 1 and self._recent[0][0] < time - LIDS.closing_seconds:
            self._recent.popleft()
        opened = min((earlier for _, earlier in self._recent), default=closure)
        self._recent.append((time, closure))
        is_shut = ramp(closure, LIDS.held_closure)
        kept = self._blink * math.exp(-seconds * (1 - is_shut) / LIDS.blink_seconds)
        self._blink = max(kept, ramp(closure - max(opened, 0), LIDS.blink_fall))

    def _shown(self, closure: float, other: float, squint: float) -> float:
        """One eye's blink channel: the largest of what a slow lid, a wink and a quick blink would show."""
        knee, at_knee = LIDS.knee
        # The first of a slow lid's travel is mostly gaze or a squint, and counts for less.
        slow = at_knee * ramp(closure - LIDS.squint_closure * squint, (0, knee))
        slow += (_SHUT - slow) * ramp(closure, (knee, 1))
        depth = ramp(closure, (LIDS.blink_fall[0], (LIDS.blink_fall[1] + knee) / 2))
        wink = ramp(closure - other, LIDS.wink_lead) * depth
        blink = self._blink * ramp((closure + other) / 2, (0, LIDS.blink_fall[1])) ** 2
        return slow + max(wink, blink) * (_SHUT - slow)


def _mixed(pair: Pair, borrowed: Pair) -> Pair:
    left, right = pair
    return [left + borrowed[0] * (right - left), right + borrowed[1] * (left - right)]


def _joined(channels: NDArray[Any], borrowed: Pair) -> NDArray[Any]:
    """The eyeLook channels, with both eyes looking the same way unless they are plainly crossed.

    A shut eye looks where the other does.
    """
    out_left, out_right, *downs = map(channels.item, LOOK)
    left, right = _mixed([out_left, -out_right], borrowed)  # both toward the performer's left
    crossing = min(max((left - right) / 2, -LIDS.vergence), LIDS.vergence)
    # One lid that falls alone reads as a look down, which one eye cannot take, so the lesser look counts.
    least, most = sorted(_mixed(downs, borrowed))
    down = max(least, min((least + most) / 2, 0.0))
    looks = (left - crossing, -right - crossing, down, down)
    return np.array((*looks, *(-look for look in looks)))
