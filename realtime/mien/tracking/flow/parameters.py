"""Tuned numbers of following the mesh between keyframes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FlowParameters:
    max_error: float = 14.0
    """The mean grey levels by which a node's window may differ between frames. Raising it keeps nodes through
    blur, but also keeps wrong ones."""
    max_stray: float = 1.5
    """The crop pixels by which a node's step may differ from its neighbours'. Raising it follows quick lips,
    but also keeps stray nodes."""
    momentum: float = 0.7
    """The share of the last step by which the next ROI is placed ahead. Raising it keeps up with a moving
    head, but overshoots when the head stops."""
    most_aligned_turn: float = 1.8
    """The most degrees of yaw or pitch that one linear step of alignment may explain. Raising it runs KLT
    less often, but is less exact."""
    same_picture: float = 0.6
    """The change in a block, as a share of what alignment allows, below which the templates are not matched
    again. Raising it saves CPU, but shows a small movement late."""
    most_unread_seconds: float = 0.11
    """Seconds after which the templates are matched again in any case. Raising it saves CPU, but makes a slow
    expression move in steps."""
    turn_gains: tuple[float, float] = (0.6, 0.5)
    """Factors that bring the yaw and pitch of an alignment step to what the landmarks would give. They are
    needed because alignment uses an average face that is too smooth. A wrong factor makes the pose jump when
    alignment ends."""
    alignment_weights: tuple[float, float, float] = (1.5, 0.65, 0.25)
    """The weights in alignment of the lids, of plain skin, and of hair and background. Lowering them runs KLT
    less often, but mistakes more of an expression for a turn."""
    mobile_weights: tuple[float, float] = (0.15, 0.03)
    """Further weights in the fit of the head's motion: of the lids, and of the brows and mouth. Raising them
    is steadier, but mistakes a blink or rising brows for a nod."""
    still_per_contrast: float = 0.27
    """The unexplained change in a block, as a share of the face's contrast, above which KLT gives the pose.
    Raising it saves CPU, but mistakes more of an expression for a turn."""
    still_per_noise: float = 1.75
    """Added to that limit, in multiples of one pixel's noise. Raising it saves CPU in dim rooms, at the same
    cost."""


FLOW = FlowParameters()
