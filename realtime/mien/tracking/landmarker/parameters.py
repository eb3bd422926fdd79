"""Tuned numbers of finding a face."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DetectorParameters:
    likely_logit: float = -0.3
    """The detector's score above which a box is examined. Lowering it finds far faces, but costs more
    runs."""
    confirmed_logit: float = 1.1
    """The score that a doubtful box needs when it is detected again close up. Raising it rejects foliage, but
    also some real faces."""
    sure_logit: float = 1.7
    """The score above which a box is not detected again. Lowering it saves a run, but lets lettering
    through."""
    upright_certainty: float = 17.0
    """The landmark network's logit below which a new face is also tried upside down. Lowering it saves that
    run, but lets inverted faces through."""
    inverted_margin: float = 4.0
    """The logits by which the upside-down face must win. Lowering it rejects faces in profile."""
    least_side: int = 24
    """The side of the smallest ROI, in pixels. Lowering it finds faces that are too coarse to read."""
    same_size: float = 0.92
    """The ratio of sides above which two faces count as the same size, so that the clearer comes first.
    Raising it lets noise reorder them."""


DETECTOR = DetectorParameters()
