"""Tuned numbers of following the mesh between keyframes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FlowParameters:
    max_error: float = 14.0
    """Mean grey levels by which a node's window may differ. More keeps nodes in blur, and wrong ones
    too."""
    max_stray: float = 1.5
    """Crop pixels between a node's step and its neighbours'. More follows quick lips, and wild nodes
    too."""
    momentum: float = 0.7
    """Share of the last step by which the next ROI is placed ahead. More keeps up, and overshoots a
    stop."""
    most_aligned_turn: float = 2.0
    """Degrees of yaw or pitch that one linear step may explain. More skips more frames, less exactly."""
    moving_step: float = 0.05
    """A channel's step after which the next picture is read in full. More saves CPU, and moves in stairs."""
    turn_gains: tuple[float, float] = (0.55, 0.38)
    """The landmarks' yaw and pitch over the step's, whose average face is too smooth. An error jumps at
    its end."""
    alignment_weights: tuple[float, float, float] = (1.5, 0.65, 0.25)
    """Of lids, plain skin, and what lies round the face. Less skips more frames, and a slow puff too."""
    still_per_contrast: float = 0.17
    """A block's change that counts as none, as a share of the face's contrast. More skips small
    movements."""
    still_per_noise: float = 1.1
    """The same, in multiples of one pixel's noise. More saves CPU in dim rooms, and skips small
    movements."""


FLOW = FlowParameters()
