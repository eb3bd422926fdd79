"""What a simulation step needs from the skin's matrices.

It is solved when Mien is built, so that a head starts without SciPy.
"""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from mien.errors import MienError
from mien.files import replacing
from mien.physics.anatomy import Anatomy, Floats, Indices
from mien.physics.jaw import jaw_loads
from mien.physics.lips import contact_loads
from mien.physics.muscles import muscle_from
from mien.resources import asset_path

_ASSET = "skin_modes.npz"

MuscleEntries = list[dict[str, Any]]


@dataclass(frozen=True, eq=False)
class Solution:
    """The skin's vibration modes and its responses to loads.

    The loads are those of each muscle, left then right, followed by those of `jaw_loads`.
    """

    free: Indices
    """The vertices that can leave the bone."""
    frequencies: Floats
    """The frequency of each vibration mode, in radians a second."""
    decay_rates: Floats
    settled: Floats
    """Modes x loads: each mode's amplitude at rest under each load."""
    shapes: Floats
    """Modes x the coordinates of the free vertices."""
    contact: Floats
    """Stations x vertices x 3: the skin's response to each of `contact_loads`."""


def solve(head: Anatomy, muscles: MuscleEntries) -> Solution:
    from mien.physics.skin import Skin

    skin = Skin(head)
    pulls = [entry["strength"] * load for entry in muscles for load in skin.muscle_loads(muscle_from(entry))]
    loads = np.transpose(pulls + jaw_loads(head, skin))
    frequencies, decay_rates, shapes = skin.modes(loads)
    presses = contact_loads(head, skin)
    contact = np.zeros((len(presses), *head.vertices.shape), np.float32)
    contact[:, skin.free] = skin.settle(np.transpose(presses)).T.reshape(len(presses), -1, 3)
    settled = shapes @ loads / frequencies[:, None] ** 2
    return Solution(skin.free, frequencies, decay_rates, settled, shapes.astype(np.float32, "C"), contact)


def pack_solution(head: Anatomy, muscles: MuscleEntries, folder: Path) -> None:
    with replacing(folder / _ASSET) as partial, partial.open("wb") as file:
        np.savez(file, made_for=_digest(head, muscles), **vars(solve(head, muscles)))


def load_solution(head: Anatomy, muscles: MuscleEntries) -> Solution:
    """Load the packed solution, or solve afresh if it is missing or was made for other muscles or skin."""
    try:
        with np.load(asset_path(_ASSET)) as packed:
            arrays = dict(packed)
    except MienError:
        return solve(head, muscles)
    return Solution(**arrays) if arrays.pop("made_for") == _digest(head, muscles) else solve(head, muscles)


def _digest(head: Anatomy, muscles: MuscleEntries) -> str:
    return hashlib.sha256(json.dumps(muscles).encode() + head.vertices.tobytes()).hexdigest()
