"""Turns channels into a portrait's motion: the built-in head's movements, scaled to the photo's face.

The scale comes from MPEG-4's facial animation parameter units (FAPUs).
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

import numpy as np

from mien.face.channels import CHANNEL_INDEX, channel_vector
from mien.face.easing import ramp
from mien.face.mpeg4 import fap_units
from mien.face.state import FaceState, Gaze, Pose
from mien.face.wireframe import landmark_indices, wireframe
from mien.physics import MuscleHead
from mien.render.portrait.photo import Floats, Portrait
from mien.render.portrait.topology import EYES

_BLINKS, _SMILES, _FROWNS, _UPPER_UP, _LOWER_DOWN = (
    [CHANNEL_INDEX[name + eye.side] for eye in EYES]
    for name in ("eyeBlink", "mouthSmile", "mouthFrown", "mouthUpperUp", "mouthLowerDown")
)
_JAW_OPEN, _MOUTH_CLOSE, _TONGUE_OUT = map(CHANNEL_INDEX.__getitem__, ("jawOpen", "mouthClose", "tongueOut"))
_JAW = [index for name, index in CHANNEL_INDEX.items() if name.startswith(("jaw", "tongue"))]
_CHEEK_PUFF = CHANNEL_INDEX["cheekPuff"]
# Centimetres by which a full cheekPuff pushes out these nodes of the outline.
_PUFF = {"ear_bottom": 0.35, "jaw_upper": 0.5, "jaw_corner": 0.42, "jaw_lower": 0.2}
# How far nodes sink under a wide jaw, in centimetres, by the start of their names; the first match counts.
_JAW_DROPS = {
    "inner_lip_lower": 3.0, "lip_lower": 2.95, "inner_lip_upper": -0.22, "lip_upper": -0.16,
    "inner_mouth_corner": 1.15, "mouth_corner": 1.15, "chin_corner": 2.35, "chin_side": 2.6, "chin": 2.68,
    "jaw_lower": 1.85, "jaw_corner": 1.4, "jaw_upper": 0.85, "ear_bottom": 0.35, "cheek_lower": 1.55,
    "cheek_inner": 0.12, "cheek_": 0.65,
}  # fmt: skip
_JAW_NARROWING = {"mouth": 0.08, "cheek": 0.05}  # the share of its width that each loses under a wide jaw
_JAW_SHARE = 0.88  # as the jaw opens, the lower teeth drop by this share of the lower lip's drop
_BARED = 1.15  # centimetres that the lower lip can sink on its teeth; less on an open jaw
_SMILE_PULL = np.array([0.78, 0.85, -0.5])  # centimetres out, up and forward: toward the cheekbone
_SMILE_REACH = (3.5, 7.0)  # centimetres over which a smile's pull fades, below the mouth and above it
_UNDONE_SHARE = 0.75  # the share of a photo's own smile that is undone; all of it would pinch the corners
_LIP_HEIGHT = 1.0
_LIP_THINNING = 0.16  # of a lip's height, in a full smile
_FAPU_RATIOS = (0.75, 1.25)  # past these, a ratio says more about the photo's angle than about the face
# One photo has no side views, so the head follows only this share of a turn. It eases into these limits of
# yaw, pitch and roll, in degrees.
_TURN_SHARE = 0.7
_TURN_LIMITS = (15.0, 10.0, 11.0)


@dataclass(frozen=True, eq=False)
class Motion:
    """A change from the photo, in centimetres in the head's frame. Pairs are the left, then the right."""

    nodes: Floats
    """The wireframe's displacements, N x 3."""
    jaw: Floats
    """The lower teeth's displacement from where they rest."""
    blinks: tuple[float, ...] = (0.0, 0.0)
    gazes: tuple[Gaze, ...] = (Gaze(), Gaze())
    tongue: float = 0.0
    pose: Pose = field(default_factory=Pose)


@cache
def _source_face() -> tuple[Floats, Floats]:
    """The built-in head's nodes, and their 52 x N x 3 displacements, adjusted for photos.

    The head's own smile, frown and jaw suit a sculpted face, but look like caricatures on a photo. Its lips
    also shut over an open jaw by contact, which a photo's cannot.
    """
    head, names = MuscleHead(), wireframe().names
    shapes = np.array(head.node_displacements, np.float64)
    shapes[_SMILES] = _smile(1), _smile(-1)
    shapes[_FROWNS] *= 0.75
    jaw, corners = shapes[_JAW_OPEN], np.array(["mouth_corner" in name for name in names])
    lips = np.array(["lip_" in name for name in names])
    jaw[:] = 0
    jaw[:, 1] = [-next((cm for part, cm in _JAW_DROPS.items() if name.startswith(part)), 0) for name in names]
    jaw[:, 2] = 0.5 * jaw[:, 1].clip(max=0)  # it swings back as it drops
    for part, nodes in (("mouth", lips | corners), ("cheek", np.char.startswith(names, "cheek_"))):
        jaw[nodes, 0] = -_JAW_NARROWING[part] * wireframe().rest[nodes, 0]
    shapes[_MOUTH_CLOSE] = 0
    shapes[_MOUTH_CLOSE, lips, 1] = jaw[corners, 1].mean() - jaw[lips, 1]
    shapes[_MOUTH_CLOSE, names.index("chin"), 1] = -0.3 * jaw[names.index("chin"), 1]
    for part, bulge in _PUFF.items():
        shapes[_CHEEK_PUFF, wireframe().nodes(f"{part}_left", f"{part}_right"), 0] += (bulge, -bulge)
    return head.node_rest, shapes


def _smile(outward: int) -> Floats:
    """The N x 3 displacements of half a smile: one mouth corner is pulled, and nearer skin follows more."""
    frame = wireframe()
    corner_x, corner_y, _ = frame.rest[frame.feature_points["8.3"]]
    x, above = outward * frame.rest[:, 0], frame.rest[:, 1] - corner_y
    along_lips = ((x + corner_x) / (2 * corner_x)).clip(0, 1) ** 3
    beyond_lips = np.hypot((x - corner_x).clip(0), (np.abs(above) - _LIP_HEIGHT).clip(0))
    reach = np.interp(above, (-1, 1), _SMILE_REACH)
    return np.outer(along_lips * (1 - beyond_lips / reach).clip(0) ** 2, _SMILE_PULL * (outward, 1, 1))


class ChannelMotion:
    """Turns states into one portrait's motion. Unless the photo's expression is kept, it is undone first."""

    def __init__(self, portrait: Portrait, *, keep_expression: bool) -> None:
        source, shapes = _source_face()
        self._own = channel_vector(portrait.expression)
        if not keep_expression:
            self._own[_SMILES] *= _UNDONE_SHARE
        self._keep = keep_expression
        relaxed = portrait.to_head(portrait.points[landmark_indices()]) - np.tensordot(self._own, shapes, 1)
        self.units = fap_units(relaxed, wireframe().feature_points)
        """The portrait's FAPUs, in centimetres."""
        self._shapes = shapes * fapu_scales(self.units, fap_units(source, wireframe().feature_points))
        self._shapes[_SMILES, :, 1] += _thinning(relaxed) / 2
        self._jaw_shapes = self._shapes[_JAW, wireframe().nodes("lip_lower")[0]]

    def __call__(self, state: FaceState) -> Motion:
        values = np.nan_to_num(channel_vector(state.channels)).clip(0, 1)
        blinks = tuple(values[_BLINKS].tolist())
        values[_BLINKS] = 0
        values[_MOUTH_CLOSE] = min(values[_MOUTH_CLOSE], values[_JAW_OPEN])
        # Trackers read a grin from the upper lip alone, though it draws the lower one down as far.
        values[_LOWER_DOWN] = np.maximum(values[_LOWER_DOWN], 1.1 * values[_SMILES] * values[_UPPER_UP])
        values[_UPPER_UP] *= 1 - 0.4 * values[_SMILES]  # the smile has already lifted the lip
        values[_SMILES] *= 1 + 0.45 * values[_JAW_OPEN]  # a laugh holds its corners up against the jaw
        change = values * (1 - self._own) if self._keep else values - self._own
        angles = np.nan_to_num([state.pose.yaw, state.pose.pitch, state.pose.roll])
        return Motion(
            np.tensordot(change, self._shapes, 1),
            _JAW_SHARE * (change + self._own)[_JAW] @ self._jaw_shapes,
            blinks,
            tuple(state.eye_gaze(eye.side) for eye in EYES),
            float(values[_TONGUE_OUT]),
            Pose(*(_TURN_LIMITS * np.tanh(_TURN_SHARE * angles / _TURN_LIMITS)).tolist()),
        )


def _thinning(nodes: Floats) -> Floats:
    """Each node's rise as stretched lips get thinner, which brings their outer edges toward the inner."""
    names, rises = wireframe().names, np.zeros(len(nodes))
    for lip in ("lip_upper", "lip_lower"):
        height = nodes[names.index(lip), 1] - nodes[names.index(f"inner_{lip}"), 1]
        rises[[name.startswith(lip) for name in names]] = -_LIP_THINNING * height
    return rises


def fapu_scales(target_units: Mapping[str, float], source_units: Mapping[str, float]) -> Floats:
    """Nodes x 3: the target's FAPU over the source's, in the unit that MPEG-4 moves each region by."""
    frame = wireframe()
    ratio = {unit: np.clip(target_units[unit] / source_units[unit], *_FAPU_RATIOS) for unit in source_units}
    mouth = ramp(frame.rest[:, 1], 0.0, frame.rest[frame.feature_points["9.15"], 1])[:, None]
    scales = mouth * (ratio["MW"], ratio["MNS"], ratio["MNS"])
    scales += (1 - mouth) * (ratio["ES"], ratio["ENS"], ratio["ENS"])
    scales[[frame.feature_points[lid] for lid in ("3.1", "3.2", "3.3", "3.4")]] = min(ratio["IRISD"], 1.0)
    return scales


def placed_motion(portrait: Portrait, nodes: Floats, motion: Motion) -> Motion:
    """Change `motion` in the picture's plane, so that the wireframe's nodes land on these N x 2 pixels."""
    flat = (nodes - portrait.nodes) @ np.linalg.inv(portrait.axes[:2, :2])
    shifts = np.c_[flat, motion.nodes[:, 2]]
    # Landmarks fall short of the chin when the jaw is wide open. So the lower teeth follow the lip, which can
    # bare only a limited height of them.
    lip, chin = wireframe().nodes("inner_lip_lower", "chin")
    jaw = motion.jaw.copy()
    jaw[0] += shifts[chin, 0] - motion.nodes[chin, 0]
    jaw[1] = min(jaw[1], shifts[lip, 1] + _BARED / (1 - 0.35 * min(shifts[lip, 1], 0)))
    return replace(motion, nodes=shifts, jaw=jaw)
