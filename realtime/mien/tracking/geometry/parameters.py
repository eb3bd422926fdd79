"""Tuned numbers of cropping, pose and rectification."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GeometryParameters:
    shading_span: int = 25
    """The width in crop pixels over which a change of brightness is treated as lighting. Lowering it removes
    more shadows, but also broad folds."""
    outlier_cm: float = 0.06
    """The misfit that halves a rigid node's weight. Lowering it keeps expressions out of the pose, but
    follows quick turns less well."""
    pitch_gain: float = 1.25
    """The ratio of the true pitch to the landmarks' pitch, which is 1.3 on the built-in head. Raising it
    overstates a nod on other faces."""
    level_pitch: float = -3.8
    """The pitch in degrees that the landmarks give for a level head. People differ by 4 degrees. An error
    here adds roll to a turn."""
    far_yaw: tuple[float, float] = (28.0, 0.4)
    """The degrees of yaw beyond which the landmarks show too little of it, and the share of the excess that
    is added to make up. Raising the share overstates a far turn."""
    patch_blur: float = 0.7
    """The Gaussian sigma in patch pixels. Raising it tolerates misplacement and noise, but loses thin
    gaps."""


GEOMETRY = GeometryParameters()
