"""Made-up studies of tracked sessions, with effects of known size and time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from mien.face import CHANNELS
from mien.face.channels import CHANNEL_INDEX
from mien.face.wireframe import wireframe
from mien.sessions import Marker, Session, save

Floats = NDArray[np.float64]

FPS = 30.0
LATENCY = 0.4
"""Seconds from an event to the peak of the response to it, which is a frown."""
BLINK_SECONDS = 0.15
"""Seconds for which a blink keeps the lids at least half down."""
_SMILE_PERIOD, _BLINK_PERIOD = 4.0, 3.0  # seconds
_DRIFT_SECONDS = 0.7  # between the turning points of idle movement


@dataclass(frozen=True)
class Person:
    """Habits that all of one person's takes share, so that the takes are not independent."""

    idle: Floats
    """Each channel's idle movement. It is log-normal over people, so the takes' means are skewed."""
    smile: float
    response: float

    @classmethod
    def drawn(cls, random: np.random.Generator) -> "Person":
        return cls(
            0.03 * random.lognormal(0, 0.5, len(CHANNELS)), random.normal(0.7, 0.08), random.normal(0.4, 0.08)
        )


def _bumps(times: Floats, centres: Sequence[float] | Floats, width: float) -> Floats:
    """A sum of raised cosines of height 1, each `width` seconds wide at half its height."""
    total = np.zeros(len(times))
    for centre in centres:
        near = slice(*np.searchsorted(times, [centre - width, centre + width]))
        total[near] += (1 + np.cos(np.pi * (times[near] - centre) / width)) / 2
    return total


def _drift(times: Floats, columns: int, random: np.random.Generator) -> Floats:
    knots = np.arange(-random.random(), times[-1] / _DRIFT_SECONDS + 1) * _DRIFT_SECONDS
    return np.column_stack([np.interp(times, knots, random.normal(size=len(knots))) for _ in range(columns)])


def perform(
    person: Person,
    seconds: float,
    random: np.random.Generator,
    *,
    smile: float = 1.0,
    events: Sequence[float] = (),
    markers: Sequence[Marker] = (),
    fps: float = FPS,
) -> Session:
    """Make up a take.

    It has a smile every 4 s, scaled by `smile`, a blink about every 3 s, and a frown after each event.
    """
    times = np.arange(round(seconds * fps)) / fps
    channels = person.idle * np.abs(_drift(times, len(CHANNELS), random))
    blinks = np.arange(
        random.uniform(0.5, _BLINK_PERIOD), seconds - 0.5, _BLINK_PERIOD * random.uniform(0.7, 1.3)
    )
    smiles = np.arange(random.uniform(-_SMILE_PERIOD, 0), seconds + 1, _SMILE_PERIOD)
    for name, movement in (
        ("mouthSmile", smile * person.smile * random.normal(1, 0.05) * _bumps(times, smiles, 1.0)),
        ("eyeBlink", 0.9 * _bumps(times, blinks, BLINK_SECONDS)),
        ("browDown", person.response * _bumps(times, [time + LATENCY for time in events], 0.25)),
    ):
        channels[:, [CHANNEL_INDEX[f"{name}Left"], CHANNEL_INDEX[f"{name}Right"]]] += movement[:, None]
    poses = np.hstack([3 * _drift(times, 3, random), np.tile([0, 0, -0.5], (len(times), 1))])
    face = (wireframe().rest[:, :2] * (16, -16) + (320, 240)).astype(np.float32)
    face[65:68] = face[63:60:-1]  # the lips are shut
    return Session(
        times,
        np.ones(len(times), bool),
        np.ones(len(times), np.float32),
        poses.astype(np.float32),
        channels.clip(0, 1).astype(np.float32),
        np.broadcast_to(face, (len(times), *face.shape)),
        markers=tuple(markers),
    )


def write_study(
    folder: Path,
    people: int,
    seconds: float,
    *,
    conditions: Sequence[str] = ("film",),
    events: Sequence[float] = (),
    suffix: str = ".mien",
) -> None:
    """Write GROUP/PERSON/CONDITION files for `people` controls and as many patients.

    The patients' smiles are 30 % smaller.
    """
    random = np.random.default_rng(0)
    for number in range(2 * people):
        group, scale = ("controls", 1.0) if number < people else ("patients", 0.7)
        person = Person.drawn(random)
        for condition in conditions:
            take = perform(person, seconds, random, smile=scale, events=events)
            save(folder / group / f"p{number + 1:02}" / f"{condition}{suffix}", take)
