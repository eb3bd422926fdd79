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
    roi_slack: float = 0.035
    """Share of its side that the face may move before the ROI does. More skips more frames, off centre."""
    template_pull: float = 0.5
    """Share of the way that a node moves to the templates' place each frame. More stops drift, and
    jitters."""
    still_per_contrast: float = 0.21
    """A block's change that counts as none, as a share of the face's contrast. More skips small
    movements."""
    still_per_noise: float = 1.2
    """The same, in multiples of one pixel's noise. More saves CPU in dim rooms, and skips small
    movements."""
    most_noise: float = 0.3
    """Cap on that noise, as a share of the contrast. More takes fine movement for noise."""


FLOW = FlowParameters()
