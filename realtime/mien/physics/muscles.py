"""Muscles and their loads on the skin. models/muscles.json describes the left one of each pair."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from mien.face.easing import ramp
from mien.physics.anatomy import Floats, blob, unit

# Flesh that swells moves away from this vertical line through the head, at x = 0.
_AXIS_DEPTH = -2.5


@dataclass(frozen=True)
class Tissue:
    """Points of the skin, and how far each belongs to the lower lip's side of the mouth."""

    points: Floats
    below_mouth: Floats

    def share(self, lip: str | None) -> Floats:
        """How far each point belongs to this lip.

        The lips touch, but one's muscle does not pull the other.
        """
        if lip is None:
            return np.ones(len(self.points))
        return self.below_mouth if lip == "lower" else 1 - self.below_mouth

    def outward(self) -> Floats:
        return unit(self.points * (1, 0, 1) - (0, 0, _AXIS_DEPTH))


@dataclass(frozen=True, kw_only=True)
class LinearMuscle:
    """Draws the skin at its insertion toward its origin on the bone, and thickens as it shortens."""

    name: str
    origin: Floats
    insertion: Floats
    reach: Floats
    """The radii of the insertion."""
    width: float
    """The radius of the belly."""
    drag: float
    """The pull on the skin over the belly, as a share of that at the insertion."""
    bulge: float
    lip: str | None = None

    def load(self, tissue: Tissue) -> Floats:
        """Force per area at each point, at unit tension."""
        span = np.subtract(self.origin, self.insertion)
        along = np.clip((tissue.points - self.insertion) @ span / (span @ span), 0.3, 0.7)
        belly = blob(tissue.points, self.insertion + along[:, None] * span, self.width)
        pull = blob(tissue.points, self.insertion, self.reach) + self.drag * belly
        force = pull[:, None] * unit(span) + self.bulge * belly[:, None] * tissue.outward()
        return force * tissue.share(self.lip)[:, None]


@dataclass(frozen=True, kw_only=True)
class Sphincter:
    """An arc of a ring about the mouth or an eye, which tightens toward the ring's centre."""

    name: str
    centre: Floats
    radii: Floats
    """The ring's radii: across and up."""
    width: float
    """The width of the band of fibres, as a share of the radii."""
    arc: Floats
    """The arc's middle and half its span, in radians up from the performer's left."""
    squeeze: Floats
    """The inward pull, across and up."""
    protrusion: float
    """The forward push of the bunched flesh; negative where it rolls inward."""
    depth: float
    """How far behind and before the centre it holds the flesh."""
    lip: str | None = None

    def load(self, tissue: Tissue) -> Floats:
        offsets = tissue.points - self.centre
        on_ring = offsets[:, :2] / self.radii
        band = (np.hypot(*on_ring.T) - 1) / self.width
        middle, span = self.arc
        around = 2 * (1 - np.cos(np.arctan2(on_ring[:, 1], on_ring[:, 0]) - middle)) / span**2
        weight = np.exp(-(band**2) - around - (offsets[:, 2] / self.depth) ** 2)
        weight *= tissue.share(self.lip) * ramp(tissue.points[:, 0], -1.2, 1.2)
        return weight[:, None] * np.c_[-on_ring * self.squeeze, np.full(len(weight), self.protrusion)]


@dataclass(frozen=True, kw_only=True)
class AirPressure:
    """Air held in the mouth, treated as a muscle. It pushes the flesh near `centre` away from `source`."""

    name: str
    source: Floats
    centre: Floats
    reach: Floats

    def load(self, tissue: Tissue) -> Floats:
        return blob(tissue.points, self.centre, self.reach)[:, None] * unit(tissue.points - self.source)


Muscle = LinearMuscle | Sphincter | AirPressure
_KINDS: Mapping[str, type[Muscle]] = {"linear": LinearMuscle, "sphincter": Sphincter, "air": AirPressure}


def muscle_from(entry: Mapping[str, Any]) -> Muscle:
    """Build a muscle from one entry of the model's `muscles`."""
    fields: dict[str, Any] = {
        key: np.array(value) if isinstance(value, list) else value
        for key, value in entry.items()
        if key not in ("kind", "strength")
    }
    return _KINDS[entry["kind"]](**fields)
