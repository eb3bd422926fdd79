"""The built-in head as a performer whose channels and pose are known."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mien import CHANNELS, FaceState, Pose
from mien.offline.training import GUIDE, Trainer, custom_step
from mien.render import Light, Look, OffscreenRenderer
from mien.tracking import Profile
from mien.tracking.personal.expressions import expression_named
from tools.bench.measures import curves, pearson

GUIDED = tuple(dict.fromkeys(name for step in GUIDE for name in expression_named(step.expression).channels))
BROWS_AND_MOUTH = tuple(name for name in CHANNELS if name.startswith(("brow", "mouth")))
OTHER_LIGHT = Look(light=Light(yaw=20, pitch=10, strength=0.75))
_SIZE = (480, 480)
_CAMERA_NOISE = 2.0  # of 255
_FPS = 20
_SECONDS, _SWEEP_SECONDS = 26, 8
_RAMP_SECONDS = 0.25
# Each track is a cycle of expressions, and the seconds for each. The three run at once, each at its own pace,
# so that expressions meet in mixes that were never taught.
_TRACKS = (
    (("browsUp", "browsDown"), 3.1),
    (("blink", "lookLeft", "winkLeft", "lookUp", "lookRight", "winkRight", "lookDown"), 1.7),
    (("smile", "jawOpen", "cheekPuff", "frown", "tongueOut", "mouthPucker", "sneer"), 1.8),
)

Film = list[tuple[NDArray[np.uint8], FaceState]]


def film(states: Iterable[FaceState], look: Look | None = None) -> Film:
    random = np.random.default_rng(0)
    with OffscreenRenderer(_SIZE, look=look) as renderer:
        return [(_noisy(renderer.render(state), random), state) for state in states]


def _noisy(picture: NDArray[Any], random: np.random.Generator) -> NDArray[np.uint8]:
    noise = _CAMERA_NOISE * random.standard_normal((*picture.shape[:2], 1), np.float32)
    return (picture + noise + 0.5).clip(0, 255).astype(np.uint8)


def guided_takes() -> Iterator[tuple[str, Film]]:
    """Film the head as it follows each step of the training guide, in the default light."""
    for step in GUIDE:
        yield step.expression, film(map(step.shown, np.arange(0, step.seconds, 1 / _FPS).tolist()))


def train(takes: Iterable[tuple[str, Film]]) -> Profile:
    trainer = Trainer()
    for index, (expression, take) in enumerate(takes):
        trainer.begin(expression)
        for image, state in take:
            trainer.add(image, 10 * index + state.time)
    return trainer.finish().profile


def performance(seed: int = 0) -> Iterator[FaceState]:
    """Every guided expression, at strengths from a half to full, while the head moves."""
    strengths = np.random.default_rng(seed).uniform(0.5, 1, (len(_TRACKS), _SECONDS))
    for time in np.arange(0, _SECONDS, 1 / _FPS).tolist():
        channels: dict[str, float] = {}
        for (names, period), strength in zip(_TRACKS, strengths, strict=True):
            beat, moment = divmod(time, period)
            ramp = min(1.0, max(0.0, min(moment - 0.35 * period, period - moment) / _RAMP_SECONDS))
            name = names[int(beat) % len(names)]
            amount = ramp * (1.0 if "ink" in name else strength[int(beat)])
            shown = custom_step(name).shown(2.0).channels
            channels |= {channel: amount * value for channel, value in shown.items() if value}
        pose = Pose(12 * math.sin(0.7 * time), 7 * math.sin(1.1 * time), 6 * math.sin(0.5 * time))
        yield FaceState(time, channels=channels, pose=pose)


def sweep() -> Iterator[FaceState]:
    """A neutral face turns 30 degrees to each side, then 20 up and down."""
    for time in np.arange(0, _SWEEP_SECONDS, 1 / _FPS).tolist():
        half, share = divmod(2 * time / _SWEEP_SECONDS, 1)
        swing = math.sin(math.tau * share)
        yield FaceState(time, pose=Pose(pitch=20 * swing) if half else Pose(yaw=30 * swing))


def slow_swell(names: Iterable[str], seconds: float = 5) -> Iterator[FaceState]:
    """The named channels rise to 0.8 and fall again, twice. Each rise and fall takes `seconds`."""
    for time in np.arange(-0.5, 2 * seconds + 0.5, 1 / _FPS).tolist():
        amount = 0.4 * (1 - math.cos(math.tau * min(max(time / seconds, 0), 2)))
        yield FaceState(time, channels=dict.fromkeys(names, amount))


@dataclass(frozen=True)
class Fidelity:
    correlations: dict[str, float]
    pose_error: float
    """Degrees: the worst of the three angles' mean absolute errors."""
    leak: float
    """The most that any brow or mouth channel moves in the sweep."""


def follow(tracker: Any, take: Film) -> list[FaceState]:
    return [tracker.process(image, state.time) for image, state in take]


def fidelity(
    truth: Sequence[FaceState], tracked: Sequence[FaceState], swept: Sequence[FaceState]
) -> Fidelity:
    ours, true = curves(tracked, GUIDED), curves(truth, GUIDED)
    errors = [
        [getattr(seen.pose, angle) - getattr(real.pose, angle) for angle in ("yaw", "pitch", "roll")]
        for seen, real in zip(tracked, truth, strict=True)
        if seen.found
    ]
    moved = curves(swept, BROWS_AND_MOUTH)
    return Fidelity(
        {name: pearson(ours[:, column], true[:, column]) for column, name in enumerate(GUIDED)},
        float(np.abs(errors).mean(axis=0).max()),
        float((np.nanmax(moved, axis=0) - np.nanmin(moved, axis=0)).max()),
    )
