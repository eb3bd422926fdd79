"""The whole figure: its parts, and where the simulation puts them. Needs no OpenGL."""

from dataclasses import replace

import numpy as np

from mien.face.state import FaceState
from mien.physics import MuscleHead
from mien.physics.anatomy import LIP_MARGIN_RING, SIDES, Floats, anatomy, built
from mien.physics.head import eye_rotation
from mien.render.head.complexion import shirt_part, skin_part
from mien.render.head.ears import Ears, under_ears
from mien.render.head.eyes import Lashes, eyeball_normals, eyeball_part
from mien.render.head.hair import hair_part
from mien.render.head.mouth import lower_teeth_part, tongue_part, upper_teeth_part
from mien.render.look import Look

EYES = ("left eye", "right eye")
MOUTH = ("upper teeth", "lower teeth", "tongue")
BENDING = ("skin", "ears", "shirt")  # the other parts turn wholly with the head


class Figure:
    """The head's parts.

    `positions` and `normals` hold each one's after the last step, in the head's frame.
    """

    def __init__(self, look: Look) -> None:
        self.anatomy = head = built(look.build)
        self.head = MuscleHead(look.build)
        self._lashes = Lashes(head, look.build)
        # The teeth and the tongue keep their places behind the lips.
        lips = head.mouth_rings[LIP_MARGIN_RING]
        self.mouth_shift = (head.vertices[lips] - anatomy().vertices[lips]).mean(axis=0) * (0, 1, 1)
        width = (np.ptp(head.vertices[lips, 0]) / np.ptp(anatomy().vertices[lips, 0]), 1, 1)
        mouth = zip(MOUTH, (upper_teeth_part(), lower_teeth_part(), tongue_part()), strict=True)
        self.parts = {
            "skin": (skin := skin_part(look)),
            "shirt": shirt_part(head),
            **dict.fromkeys(EYES, eyeball_part(look)),
            **{
                name: replace(part, positions=part.positions * width + self.mouth_shift)
                for name, part in mouth
            },
            "lashes": self._lashes.part,
        }
        self._whole_skin = skin
        self.ears = None if look.hairstyle == "bob" else Ears(skin, look)
        if self.ears:
            self.parts["skin"] = replace(skin, triangles=skin.triangles[~under_ears(skin.triangles)])
            self.parts["ears"] = self.ears.part
        if look.hairstyle != "none":
            self.parts["hair"] = hair_part(look)
        self._rest_normals = {name: part.normals() for name, part in self.parts.items()}
        self._rest_normals.update({name: eyeball_normals(self.parts[name]) for name in EYES})
        self._tongue_travel = tongue_part(out=True).positions - tongue_part().positions
        self.positions = {name: part.positions for name, part in self.parts.items()}
        self.normals = dict(self._rest_normals)
        self.step(FaceState(-np.inf))

    def step(self, state: FaceState) -> None:
        head, parts = self.head, self.parts
        skin = self.positions["skin"] = head.step(state)
        self.normals["skin"] = self._whole_skin.normals(skin)
        if self.ears:
            self.positions["ears"] = self.ears.positions(skin)
            self.normals["ears"] = self.ears.normals(self.normals["skin"])
        blinks = np.array([head.channels[f"eyeBlink{side}"] for side in SIDES])
        self.positions["lashes"] = self._lashes.positions(skin, blinks)
        shown = FaceState(state.time, channels=head.channels)
        for name, side, centre in zip(EYES, SIDES, self.anatomy.eye_centres, strict=True):
            self._place(name, parts[name].positions, eye_rotation(shown, side).T, centre)
        turn, shift = np.eye(3) + head.jaw[:3], head.jaw[3] - self.mouth_shift @ head.jaw[:3]
        self._place("lower teeth", parts["lower teeth"].positions, turn, shift)
        self._place("tongue", parts["tongue"].positions + head.tongue * self._tongue_travel, turn, shift)

    def _place(self, name: str, points: Floats, turn: Floats, shift: Floats) -> None:
        self.positions[name] = points @ turn + shift
        self.normals[name] = self._rest_normals[name] @ turn
