"""The whole figure: its parts, and where the simulation puts them. Needs no OpenGL."""

import numpy as np

from mien.face.state import FaceState
from mien.physics import MuscleHead
from mien.physics.anatomy import SIDES, Floats, anatomy
from mien.physics.head import eye_rotation
from mien.render.head.complexion import shirt_part, skin_part
from mien.render.head.eyes import eyeball_normals, eyeball_part, lash_positions, lashes_part
from mien.render.head.hair import hair_cover, hair_part
from mien.render.head.mouth import lower_teeth_part, tongue_part, upper_teeth_part
from mien.render.head.parts import Part
from mien.render.look import Look

EYES = ("left eye", "right eye")
MOUTH = ("upper teeth", "lower teeth", "tongue")


class Figure:
    """`positions` and `normals` hold each part's, in the head's frame, as of the last step."""

    def __init__(self, look: Look) -> None:
        self._anatomy = anatomy()
        self.head = MuscleHead()
        self.parts = self.dressed(look)
        self._rest_normals = {name: part.normals() for name, part in self.parts.items()}
        self._rest_normals.update({name: eyeball_normals(self.parts[name]) for name in EYES})
        self._tongue_out = tongue_part(out=True).positions
        self.positions = {name: part.positions for name, part in self.parts.items()}
        self.normals = dict(self._rest_normals)
        self.step(FaceState(-np.inf))

    def dressed(self, look: Look) -> dict[str, Part]:
        """The parts in these colours."""
        return {
            "skin": skin_part(self._anatomy, look, hair_cover()[0]),
            "shirt": shirt_part(self._anatomy),
            **dict.fromkeys(EYES, eyeball_part(look)),
            "upper teeth": upper_teeth_part(),
            "lower teeth": lower_teeth_part(),
            "tongue": tongue_part(),
            "lashes": lashes_part(self._anatomy),
            "hair": hair_part(look),
        }

    def step(self, state: FaceState) -> None:
        head, parts = self.head, self.parts
        skin = self.positions["skin"] = head.step(state)
        self.normals["skin"] = parts["skin"].normals(skin)
        blinks = np.array([head.channels[f"eyeBlink{side}"] for side in SIDES])
        self.positions["lashes"] = lash_positions(self._anatomy, skin, blinks)
        shown = FaceState(state.time, channels=head.channels)
        for name, side, centre in zip(EYES, SIDES, self._anatomy.eye_centres, strict=True):
            self._place(name, parts[name].positions, eye_rotation(shown, side).T, centre)
        turn, shift = np.eye(3) + head.jaw[:3], head.jaw[3]
        tongue = parts["tongue"].positions
        self._place("lower teeth", parts["lower teeth"].positions, turn, shift)
        self._place("tongue", tongue + head.tongue * (self._tongue_out - tongue), turn, shift)

    def _place(self, name: str, points: Floats, turn: Floats, shift: Floats) -> None:
        self.positions[name] = points @ turn + shift
        self.normals[name] = self._rest_normals[name] @ turn
