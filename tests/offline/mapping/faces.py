"""Made-up people with known expressions, on the iBUG 68 points."""

import numpy as np

from mien.face.wireframe import wireframe

NAMES = wireframe().names[:68]
MOUTH = np.array(["lip" in name or "mouth" in name for name in NAMES])
BROWS = np.array([name.startswith("brow") for name in NAMES])


def placed(points, random):
    """Turned, scaled and moved, as by a camera."""
    turn = random.uniform(9, 11) * np.exp(1j * random.uniform(-0.3, 0.3))
    shape = (points @ (1, 1j)) * turn + random.uniform(150, 250, 2) @ (1, 1j)
    return np.c_[shape.real, shape.imag]


def person(random, expression="smile"):
    """Neutral and expressive centimetres, y down. A wider mouth smiles more."""
    neutral = wireframe().rest[:68, :2] * (1, -1) * random.normal(1, 0.03, 2)
    width = random.normal(1, 0.1)
    neutral[MOUTH, 0] *= width
    neutral += random.normal(0, 0.01, neutral.shape)
    expressive = neutral + random.normal(0, 0.005, neutral.shape)
    x = neutral[MOUTH, 0]
    if expression == "smile":
        expressive[MOUTH] += np.c_[0.2 * x, -0.1 * x**2] * width**2
    elif expression == "frown":
        expressive[BROWS] += neutral[BROWS] * (-0.05, 0) + (0, 0.5)
    return neutral, expressive


def pairs(count, expression="smile", seed=0):
    random = np.random.default_rng(seed)
    people = [[placed(face, random) for face in person(random, expression)] for _ in range(count)]
    return np.array(people).transpose(1, 0, 2, 3)
