"""Tuned numbers of cropping, pose and rectification."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GeometryParameters:
    shading_span: int = 25
    """Crop pixels over which brightness counts as light. Less removes shadows, and broad folds with
    them."""
    outlier_cm: float = 0.06
    """Misfit that halves a rigid node's weight. Less resists expressions, and follows quick turns worse."""
    pitch_gain: float = 1.25
    """True pitch over the landmarks', 1.3 on the built-in head. More overstates a nod on other faces."""
    level_pitch: float = -3.8
    """Degrees that the landmarks read for a level head; people differ by 4. An error makes a turn roll."""
    far_yaw: tuple[float, float] = (28.0, 0.4)
    """Degrees past which yaw is under-read, and the share of the excess that is added. More overstates it."""
    patch_blur: float = 0.7
    """Gaussian sigma in patch pixels. More forgives misplacement and noise, and loses thin gaps."""


GEOMETRY = GeometryParameters()
