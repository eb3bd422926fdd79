"""Measures the tracker on real faces from the shared data. docs/performance.md has the methods."""

import math
import time
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from mien import CHANNELS, FaceState, Tracker, open_frames
from mien.capture import read_image
from tools.bench import measures
from tools.bench.split import Part, files, part_of
from tools.bench.stages import Stages

DATA = Path(__file__).resolve().parents[3] / "shared" / "data"
FPS = 30
_EYE_SPAN_MM = 90.0
_SKIN_CHANNELS = [name for name in CHANNELS if not name.startswith("eye")]
_POSE_PATHS = [[(0, side * pan) for pan in (15, 30, 45)] for side in (1, -1)] + [
    [(side * tilt, 0) for tilt in (15, 30)] for side in (1, -1)
]
# Model-labelled: frames at which the network's lid gap dips, and in which both eyes are seen to be shut.
_FULL_BLINKS = {
    "clips/glasses-puff.mp4": (12, 39, 194, 293, 367, 383, 423, 449, 486, 499, 521, 555),
    "clips/grin.mp4": (65,),
    "clips/posed.mp4": (95, 186),
    "clips/wink-frown-turn.mp4": (58,),
    "emotions/c1001/joy-1.mp4": (7,),
    "emotions/c1001/neutral-1.mp4": (10,),
    "emotions/c1001/sadness-1.mp4": (8,),
    "emotions/r04/neutral-1.mp4": (16, 32, 52),
    "emotions/r05-colour/joy-1.mp4": (20,),
    "speech/bram2n.mp4": (9, 32, 39, 50),
    "speech/bwba6p.mp4": (10, 37, 46),
    "speech/prwd6p.mp4": (29, 37, 50),
    "speech/swbc3a.mp4": (6, 23, 42, 49),
}

Figures = dict[str, float]
MakeTracker = Callable[[], Any]


def track(clip: Path, tracker: Any) -> list[FaceState]:
    with open_frames(clip) as frames:
        return [tracker.process(frame.image, frame.time) for frame in frames]


def hold(tracker: Any, photo: NDArray[Any], start: float, seconds: float) -> FaceState:
    """The last state after a photo has been shown for some time."""
    return [tracker.process(photo, start + index / FPS) for index in range(round(FPS * seconds))][-1]


def busiest(state: FaceState) -> float:
    """The value of the strongest brow, cheek, jaw, mouth, nose or tongue channel."""
    return max(state.channels[name] for name in _SKIN_CHANNELS)


def lip_gap(state: FaceState) -> float:
    """The gap between the inner lips (landmarks 62 and 66), in millimetres."""
    if not state.found:
        return math.inf
    points = state.landmarks
    return _EYE_SPAN_MM * math.dist(points[62], points[66]) / math.dist(points[36], points[45])


def lip_closure(part: Part, make: MakeTracker = Tracker) -> Figures:
    met = []
    for clip in files(DATA / "speech", "*.mp4", part):
        gaps = [lip_gap(state) for state in track(clip, make())]
        for line in clip.with_suffix(".align").read_text().splitlines():
            start, _, word = line.split()
            frame = round(int(start) / 1000)
            if word[0] in "bp":
                met.append(min(gaps[max(frame - 2, 0) : frame + 3]) < 1.5)
    return {"Lip closure": float(np.mean(met))}


def blinks(part: Part, make: MakeTracker = Tracker) -> Figures:
    """The share of the labelled full blinks in which both eyes reach 0.8, as filmed and at 320x240."""
    shut: dict[bool, list[bool]] = {False: [], True: []}
    for name, labelled in _FULL_BLINKS.items():
        if part not in ("all", part_of(DATA / name)):
            continue
        for small, reached in shut.items():
            tracker = make()
            with open_frames(DATA / name) as frames:
                states = [
                    tracker.process(_webcam(each.image) if small else each.image, each.time)
                    for each in frames
                ]
            curve = [min(each.channels["eyeBlinkLeft"], each.channels["eyeBlinkRight"]) for each in states]
            reached += [max(curve[max(frame - 3, 0) : frame + 4]) >= 0.8 for frame in labelled]
    return {"Full blinks": float(np.mean(shut[False])), "Full blinks at 320x240": float(np.mean(shut[True]))}


def _webcam(image: NDArray[Any]) -> Any:
    scale = min(320 / image.shape[1], 240 / image.shape[0])
    return cv2.resize(image, None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)


def rest(part: Part, make: MakeTracker = Tracker) -> Figures:
    unaided, after = [], []
    for path in files(DATA / "photos/neutral", "*.jpg", part):
        tracker, photo = make(), read_image(path)
        unaided.append(busiest(hold(tracker, photo, 0, 4)))
        if hasattr(tracker, "set_rest") and tracker.set_rest():
            after.append(busiest(hold(tracker, photo, 4, 0.5)))
    return {
        "Rest unaided, 90th percentile": float(np.percentile(unaided, 90)),
        "Rest unaided, worst": max(unaided),
        "Rest after set_rest(), worst": max(after, default=math.nan),
    }


def pose_leaks(part: Part, make: MakeTracker = Tracker) -> dict[tuple[int, int], list[FaceState]]:
    """Each person's state at each tilt and pan."""
    states: dict[tuple[int, int], list[FaceState]] = {}
    for frontal in files(DATA / "poses", "*/tilt+0_pan+0.jpg", part):
        for path in _POSE_PATHS:
            tracker = make()
            hold(tracker, read_image(frontal), 0, 0.5)
            if hasattr(tracker, "set_rest"):
                tracker.set_rest()
            for step, (tilt, pan) in enumerate(path, 1):
                photo = read_image(frontal.with_name(f"tilt{tilt:+d}_pan{pan:+d}.jpg"))
                states.setdefault((tilt, pan), []).append(hold(tracker, photo, step / 2, 0.5))
    return states


def pose_leak(part: Part, make: MakeTracker = Tracker) -> Figures:
    medians = [np.median([busiest(state) for state in states]) for states in pose_leaks(part, make).values()]
    return {"Pose leak, worst angle": float(max(medians))}


def swaying(photo: NDArray[Any], seconds: float = 5) -> Iterable[tuple[NDArray[Any], float, float]]:
    """Frames of a photo that rolls by 1.5 degrees each way at 0.25 Hz, with their times and true angles."""
    height, width = photo.shape[:2]
    for index in range(round(FPS * seconds)):
        angle = 1.5 * math.sin(math.tau * 0.25 * index / FPS)
        turned = cv2.warpAffine(
            photo,
            cv2.getRotationMatrix2D((width / 2, height / 2), angle, 1),
            (width, height),
            borderMode=cv2.BORDER_REPLICATE,
        )
        noise = np.roll(_noise(photo.shape), 7919 * index * index)
        yield cv2.add(turned, noise, dtype=cv2.CV_8U), index / FPS, angle


@cache
def _noise(shape: tuple[int, ...]) -> NDArray[np.int16]:
    return np.random.default_rng(0).normal(0, 4, shape).round().astype(np.int16)


def sway(part: Part, make: MakeTracker = Tracker) -> Figures:
    """Jitter of roll and channels on a swaying photo: the median of five people, after the first second."""
    figures = []
    for path in files(DATA / "photos/neutral", "*.jpg", part)[:5]:
        tracker = make()
        seen = [(tracker.process(image, moment), angle) for image, moment, angle in swaying(read_image(path))]
        states, angles = zip(*seen[FPS:], strict=True)
        rolls = [state.pose.roll for state in states]
        line = np.polyval(np.polyfit(angles, rolls, 1), angles)
        figures.append((np.std(rolls - line), measures.curves(states, CHANNELS).std(axis=0).max()))
    roll, channel = np.median(figures, axis=0).tolist()
    return {"Sway, roll in degrees": roll, "Sway, shakiest channel": channel}


def clips(part: Part, make: MakeTracker = Tracker) -> Figures:
    """Agreement and lag against MediaPipe's stored curves, with the keyframe share and the CPU time."""
    fits: list[float] = []
    lags, stages, seconds = [], Stages(), 0.0
    for table in files(DATA / "mediapipe", "*.csv", part):
        peer = np.genfromtxt(table, delimiter=",", names=True)
        tracker, states = make(), []
        with open_frames(next((DATA / "clips").glob(f"{table.stem}.*"))) as frames, stages.watching():
            for frame in frames:
                seconds -= time.process_time()
                states.append(tracker.process(frame.image, frame.time))
                seconds += time.process_time()
                stages.end_frame()
        ours = measures.curves(states)[peer["frame"].astype(int)]
        theirs = np.array([peer[name] for name in measures.COMPARED]).T
        fits += measures.agreement(ours, theirs).values()
        lags += measures.lags(ours, theirs)
    return {
        "Agreement, median": float(np.median(fits)),
        "Lag, frames": float(np.median(lags)),
        "Keyframes, share of frames": stages.keyframe_share,
        "CPU, ms a frame": 1000 * seconds / stages.frames,
    }


MEASURES: dict[str, Callable[..., Figures]] = {
    each.__name__: each for each in (clips, lip_closure, blinks, rest, pose_leak, sway)
}
