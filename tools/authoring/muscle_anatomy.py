"""The fit's starting point: the left muscles in their anatomical places, and those each channel may use."""

from typing import Any


def linear(
    name: str, origin: list[float], insertion: list[float], lip: str | None = None, **shape: Any
) -> dict[str, Any]:
    shape = {"reach": [1.1, 1.1, 1.5], "width": 1.2, "drag": 0.2, "bulge": 0.05, **shape}
    return {"name": name, "kind": "linear", "origin": origin, "insertion": insertion, **shape, "lip": lip}


def lip_ring(
    part: str, lip: str, radii: list[float], squeeze: list[float], protrusion: float
) -> dict[str, Any]:
    return {
        "name": f"orbicularis oris, {lip} {part}",
        "kind": "sphincter",
        "centre": [0.0, -6.3, 2.7],
        "radii": radii,
        "width": 0.7,
        "arc": [1.2 if lip == "upper" else -1.2, 1.2],
        "squeeze": squeeze,
        "protrusion": protrusion,
        "depth": 2.0,
        "lip": lip,
    }


def eye_ring(part: str, radii: list[float], middle: float) -> dict[str, Any]:
    return {
        "name": f"orbicularis oculi, {part}",
        "kind": "sphincter",
        "centre": [2.9, 0.0, 1.3],
        "radii": radii,
        "width": 0.4,
        "arc": [middle, 1.0],
        "squeeze": [0.6, 1.0],
        "protrusion": 0.1,
        "depth": 2.5,
    }


def air(name: str, centre: list[float]) -> dict[str, Any]:
    return {
        "name": name,
        "kind": "air",
        "source": [1.0, -6.2, -1.5],
        "centre": centre,
        "reach": [1.8, 1.8, 2.0],
    }


MUSCLES = [
    linear("frontalis, medial", [1.4, 7.0, 1.4], [1.3, 1.9, 2.5]),
    linear("frontalis, intermediate", [3.2, 7.0, 0.6], [3.1, 2.1, 2.1]),
    linear("frontalis, lateral", [4.6, 6.0, -0.6], [4.7, 1.6, 0.9]),
    linear("corrugator supercilii", [0.8, 0.6, 2.4], [3.2, 2.0, 2.1]),
    linear("depressor supercilii", [0.9, -0.2, 2.2], [1.6, 1.7, 2.4]),
    linear("procerus", [0.1, -0.8, 3.0], [0.5, 2.0, 2.7]),
    linear("levator labii superioris alaeque nasi", [1.1, -0.6, 2.2], [1.5, -3.8, 2.6]),
    linear("nasalis", [0.4, -1.2, 3.0], [1.6, -2.6, 2.2]),
    linear("depressor septi nasi", [0.2, -5.8, 2.9], [0.3, -4.2, 3.5], "upper"),
    linear("levator labii superioris", [2.2, -2.0, 1.9], [1.0, -5.7, 3.1], "upper"),
    linear("zygomaticus minor", [4.3, -2.2, 1.0], [1.9, -5.6, 2.5], "upper"),
    linear("zygomaticus major", [5.6, -2.2, -0.6], [2.5, -6.2, 1.8]),
    linear("levator anguli oris", [2.7, -3.2, 1.4], [2.4, -6.1, 1.9]),
    linear("malaris", [5.3, 0.0, -0.2], [4.4, -3.8, 0.7]),
    linear("risorius", [5.6, -6.0, -1.2], [2.7, -6.3, 1.7]),
    linear("buccinator", [3.8, -5.8, -2.0], [2.6, -6.3, 1.5]),
    linear("depressor anguli oris", [3.2, -9.4, 0.8], [2.6, -6.5, 1.8]),
    linear("depressor labii inferioris", [1.5, -9.7, 2.2], [0.9, -6.9, 2.9], "lower"),
    linear("mentalis", [0.5, -7.4, 2.9], [0.6, -9.0, 2.3], "lower"),
    linear("platysma", [5.0, -10.5, -2.5], [3.0, -7.3, 1.2]),
    linear("incisivus labii superioris", [0.7, -5.2, 3.0], [2.3, -6.1, 2.0]),
    linear("incisivus labii inferioris", [0.7, -7.5, 2.8], [2.3, -6.5, 2.0]),
    *(
        lip_ring(part, lip, radii, squeeze, protrusion)
        for lip in ("upper", "lower")
        for part, radii, squeeze, protrusion in (
            ("peripheral", [2.4, 1.2], [0.7, 0.1], 0.8),
            ("marginal", [2.0, 0.6], [0.1, 0.7], -0.8),
            ("labial", [1.8, 0.5], [0.1, 0.1], 0.8),
            ("deep", [2.4, 1.2], [0.1, 1.0], 0.5),
        )
    ),
    eye_ring("upper orbital", [2.3, 1.9], 1.2),
    eye_ring("lower orbital", [2.6, 2.6], -1.1),
    eye_ring("preseptal", [2.0, 1.5], -0.9),
    air("air in the cheek", [4.2, -6.2, 0.2]),
]

# A channel may use the muscles, on either side, whose names start with one of its words.
_LIPS = ("orbicularis oris", "incisivus")
_UPPER_LIP = ("levator", "zygomaticus minor")
_CORNER = ("zygomaticus major", "levator anguli", "risorius", "buccinator")
_DOWNWARD = ("depressor anguli", "depressor labii", "platysma")
_LOWERED_BROW = ("corrugator", "depressor supercilii", "procerus")
_CHEEK = ("malaris", "orbicularis oculi, lower", "orbicularis oculi, preseptal")
CHANNEL_MUSCLES = {
    "browDownLeft": (*_LOWERED_BROW, "orbicularis oculi, upper"),
    "browInnerUp": ("frontalis", "corrugator"),
    "browOuterUpLeft": ("frontalis",),
    "eyeSquintLeft": ("orbicularis oculi",),
    "cheekSquintLeft": (*_CHEEK, "zygomaticus"),
    "cheekPuff": ("air", *_LIPS),
    "noseSneerLeft": (*_UPPER_LIP, "nasalis", *_LOWERED_BROW, *_CHEEK),
    "jawOpen": (*_DOWNWARD, "buccinator", "levator labii superioris"),
    "jawForward": ("mentalis", *_LIPS),
    "jawLeft": ("mentalis", "risorius", *_LIPS),
    "mouthClose": (*_LIPS, "mentalis", "depressor septi"),
    "mouthFunnel": (*_LIPS, *_UPPER_LIP, "depressor labii", "mentalis"),
    "mouthPucker": (*_LIPS, "mentalis", "depressor septi"),
    "mouthLeft": (*_CORNER, *_LIPS, *_UPPER_LIP, *_DOWNWARD),
    "mouthSmileLeft": (*_CORNER, *_UPPER_LIP, *_CHEEK, "mentalis", *_LIPS),
    "mouthFrownLeft": (*_DOWNWARD, "mentalis"),
    "mouthDimpleLeft": (*_CORNER, "platysma"),
    "mouthStretchLeft": ("risorius", "buccinator", *_DOWNWARD),
    "mouthRollLower": ("orbicularis oris, lower", "mentalis", "incisivus labii inf"),
    "mouthRollUpper": ("orbicularis oris, upper", "depressor septi"),
    "mouthShrugLower": ("orbicularis oris, lower", "mentalis"),
    "mouthShrugUpper": ("orbicularis oris, upper", *_UPPER_LIP),
    "mouthPressLeft": (*_LIPS, *_CORNER, "mentalis"),
    "mouthLowerDownLeft": ("depressor labii", "orbicularis oris, lower"),
    "mouthUpperUpLeft": (*_UPPER_LIP, "orbicularis oris, upper"),
}
# Lower bounds that keep broad muscles broad, whatever the fit would gain. Otherwise the brows and cheeks
# would kink.
LEAST = {("frontalis,", "reach"): 1.15, ("frontalis,", "drag"): 0.15, ("air", "reach"): 2.1}
