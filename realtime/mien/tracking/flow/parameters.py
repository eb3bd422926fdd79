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
    """Degrees of yaw or pitch that one linear step may explain. More skips more frames, less exactly."""
    quick_step: float = 0.15
    """A channel's step in a frame after which KLT runs at once. More tries alignment oftener, in vain."""
    unread_step: float = 0.05
    """How far a channel may move, at its last speed, while frames go unread. More saves CPU, and moves in
    stairs."""
    most_unread: float = 7.0
    """Frames between readings of a still face. More saves CPU, and starts a slow movement late."""
    turn_gains: tuple[float, float] = (0.6, 0.5)
    """The landmarks' yaw and pitch over the step's, whose average face is too smooth. An error jumps at
    its end."""
    alignment_weights: tuple[float, float, float] = (1.5, 0.65, 0.25)
    """Of lids, plain skin, and hair and background. Less skips more frames, and a slow puff too."""
    mobile_weights: tuple[float, float] = (0.15, 0.03)
    """Of the lids, and of brows and mouth, in the head's motion. More is steadier, and takes a blink or
    rising brows for a nod."""
    most_residual: float = 1.6
    """Multiples of what counts as no change, past which KLT gives the pose. More saves CPU, and takes more
    of an expression for a turn."""
    still_per_contrast: float = 0.17
    """A block's change that counts as none, as a share of the face's contrast. More skips small
    movements."""
    still_per_noise: float = 1.1
    """The same, in multiples of one pixel's noise. More saves CPU in dim rooms, and skips small
    movements."""


FLOW = FlowParameters()
