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
    most_aligned_turn: float = 1.8
    """Degrees of yaw or pitch that one linear step may explain. More spares KLT, and is less exact."""
    same_picture: float = 0.6
    """A block's change, as a share of what alignment allows, under which the templates need not be read
    again. More saves CPU, and shows a small movement late."""
    most_unread_seconds: float = 0.11
    """After which they are read anyway. More saves CPU, and moves a slow expression in stairs."""
    turn_gains: tuple[float, float] = (0.6, 0.5)
    """The landmarks' yaw and pitch over the step's, whose average face is too smooth. An error jumps at
    its end."""
    alignment_weights: tuple[float, float, float] = (1.5, 0.65, 0.25)
    """Of lids, plain skin, and hair and background. Less spares KLT oftener, and takes more of an expression
    for a turn."""
    mobile_weights: tuple[float, float] = (0.15, 0.03)
    """Of the lids, and of brows and mouth, in the head's motion. More is steadier, and takes a blink or
    rising brows for a nod."""
    still_per_contrast: float = 0.27
    """A block's change, as a share of the face's contrast, past which KLT gives the pose. More saves CPU, and
    takes more of an expression for a turn."""
    still_per_noise: float = 1.75
    """Added to that, in multiples of one pixel's noise. More saves CPU in dim rooms, at the same price."""


FLOW = FlowParameters()
