"""What the user can tune in the tracker."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from mien.errors import MienError

MAX_GAIN = 10.0
MAX_PREDICTION = 0.2
Quality = Literal["light", "balanced", "best", "full"]
QUALITIES: tuple[Quality, ...] = ("light", "balanced", "best", "full")


@dataclass(frozen=True, kw_only=True)
class TrackerSettings:
    """How a `Tracker` trades steadiness, delay and CPU. It cannot be changed, so make a new one.

    Raises:
        MienError: If a value is outside its range.
    """

    smoothing: float = 0.5
    """From 0, which passes every twitch, to 1, which is steadiest."""
    gains: Mapping[str, float] = field(default_factory=dict)
    """Factors from 0 to 10 for channels, by name. Names that the tracker does not have are ignored."""
    prediction: float = 0.0
    """Seconds by which the filter looks ahead to hide delay, from 0 to 0.2."""
    finder: Literal["auto", "always", "off"] = "auto"
    """When the network runs. `auto` leaves that to `quality`, and `always` is the same as the quality `full`.
    `off` never runs it on a face that is being followed, and relies on the existing templates."""
    quality: Quality = "balanced"
    """How readily the network is run: `light` saves CPU, `best` spends more, and `full` runs it on every
    frame."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "gains", dict(self.gains))
        if self.finder not in ("auto", "always", "off"):
            raise MienError(f"finder must be auto, always or off, not {self.finder!r}")
        if self.quality not in QUALITIES:
            raise MienError(f"quality must be light, balanced, best or full, not {self.quality!r}")
        limits = [("smoothing", self.smoothing, 1.0), ("prediction", self.prediction, MAX_PREDICTION)]
        limits += [(f"the gain of {name}", gain, MAX_GAIN) for name, gain in self.gains.items()]
        for name, value, most in limits:
            if not (math.isfinite(value) and 0 <= value <= most):
                raise MienError(f"{name} must be from 0 to {most:g}, not {value}")
