"""Where the head departs from the sculpted shapes, so as to move as real faces do.

A channel's tensions are its gain times its fitted tensions, plus the tensions added here. The values are set
so that `python -m tools.bench.measure_head` measures movements as large as those of strong posed emotions.
"""

from tools.authoring.muscle_anatomy import linear

# Small muscle bundles that the sculpted shapes do not show, and that the fit therefore cannot place.
PLACED = [
    linear("frontalis, glabellar", [0.5, 7.0, 2.4], [0.9, 1.7, 2.7], reach=[1.3, 1.7, 2], drag=0.1, bulge=0),
    linear("corrugator supercilii, transverse", [0.2, 1.7, 3.2], [2.2, 1.8, 2.4],
           reach=[1.5, 1.2, 2], width=0.6, drag=0, bulge=0.35),
    linear("depressor supercilii, medial", [0.9, -0.2, 2.7], [1.2, 1.7, 2.6],
           reach=[1.2, 1.5, 2], drag=0, bulge=0),
    linear("orbicularis oculi, brow", [3.5, 0.4, 1.9], [3.7, 2.3, 1.9], reach=[1.3, 1.4, 2], drag=0, bulge=0),
    linear("malaris, medial", [3.4, -1.2, 2.2], [3.4, -3.4, 1.6], reach=[1.6, 1.4, 2], drag=0, bulge=0.45),
    linear("nasalis, alar", [2.9, -2.6, 1.8], [1.6, -3.7, 2.5], "upper",
           reach=[0.8, 0.8, 1.2], drag=0, bulge=0),
    linear("mentalis, superficial", [0.4, -7.6, 3.0], [0.5, -9.5, 2.0], "lower",
           reach=[1.5, 1.2, 1.6], width=0.8, drag=0, bulge=0.55),
]  # fmt: skip
# The sculpted shapes are timid on some channels and grotesque on others. A gain of 0 leaves a shape out:
# the sculpted brows neither knit nor slant, and the sculpted press is a smile.
GAINS = {
    "browDownLeft": 0.0,
    "browInnerUp": 0.78,
    "browOuterUpLeft": 1.15,
    "cheekPuff": 0.95,
    "jawLeft": 1.3,
    "mouthClose": 0.55,
    "mouthDimpleLeft": 0.45,
    "mouthFrownLeft": 1.2,
    "mouthFunnel": 0.85,
    "mouthPressLeft": 0.0,
    "mouthShrugLower": 0.5,
    "mouthSmileLeft": 0.62,
    "mouthUpperUpLeft": 0.7,
    "noseSneerLeft": 0.9,
}
# Tensions of the left muscle, or of both where the channel has no side. `a+b` is a combination, whose
# strength is the lesser of its channels'; its negative tensions relax a muscle.
TENSIONS = {
    "browDownLeft": {
        "corrugator supercilii, transverse": 0.85,
        "depressor supercilii, medial": 0.85,
        "depressor supercilii": 0.6,
        "orbicularis oculi, upper orbital": 0.3,
        "orbicularis oculi, brow": 0.2,
    },
    "browInnerUp": {"frontalis, glabellar": 1.08},
    "browOuterUpLeft": {"frontalis, intermediate": 0.6},
    "browInnerUp+browDownLeft": {"depressor supercilii, medial": -0.85, "orbicularis oculi, brow": 0.6},
    "browInnerUp+browOuterUpLeft": {"frontalis, glabellar": -0.35, "frontalis, intermediate": 0.45},
    "cheekSquintLeft": {"malaris, medial": 0.55, "depressor septi nasi": 0.08, "mentalis": 0.15},
    "noseSneerLeft": {
        "malaris, medial": 0.35,
        "mentalis": 0.3,
        "levator labii superioris alaeque nasi": 0.2,
        "nasalis, alar": 0.3,
        "corrugator supercilii, transverse": 0.2,
    },
    "jawOpen": {
        "depressor labii inferioris": 0.45,
        "levator labii superioris": 0.25,
        "zygomaticus minor": 0.25,
        "incisivus labii inferioris": 0.12,
        "depressor anguli oris": 0.2,
    },
    "mouthDimpleLeft": {"buccinator": 0.5},
    "mouthFrownLeft": {"depressor anguli oris": 0.2},
    "mouthPressLeft": {
        "depressor septi nasi": 0.4,
        "depressor anguli oris": 0.05,
        "mentalis, superficial": 0.3,
        "mentalis": 0.85,
        "orbicularis oris, upper peripheral": 0.25,
        "orbicularis oris, upper marginal": 0.85,
        "orbicularis oris, lower peripheral": 2.0,
        "orbicularis oris, lower marginal": 0.8,
        "orbicularis oris, lower labial": 0.15,
    },
    "mouthShrugLower": {"mentalis, superficial": 0.65, "depressor anguli oris": 0.12},
    "mouthSmileLeft": {
        "zygomaticus major": 0.35,
        "risorius": 0.65,
        "buccinator": 0.15,
        "platysma": 0.6,
        "malaris": 0.35,
        "malaris, medial": 0.2,
        "levator labii superioris": 0.08,
        "nasalis, alar": 0.3,
        "mentalis": 0.45,
    },
    "mouthStretchLeft": {"platysma": 0.2, "risorius": 0.1, "depressor anguli oris": 0.1},
    # A grin lifts the corners further than the middle of the lip. The other way round it is a snarl.
    "mouthSmileLeft+mouthLowerDownLeft": {"zygomaticus major": 0.3, "levator anguli oris": 0.65},
    "mouthSmileLeft+mouthUpperUpLeft": {
        "levator labii superioris": -0.32,
        "zygomaticus minor": 0.24,
        "zygomaticus major": 0.31,
        "levator anguli oris": 0.65,
        "platysma": -0.39,
    },
    "mouthUpperUpLeft": {"levator labii superioris": 0.15, "zygomaticus minor": -0.15},
}
