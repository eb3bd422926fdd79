"""Tuned numbers of finding a face."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DetectorParameters:
    likely_logit: float = -0.3
    """The detector's score above which a box is looked at. Less finds far faces, at more runs."""
    confirmed_logit: float = 1.1
    """The score that a doubtful box needs when seen close. More rejects foliage, and some real faces."""
    sure_logit: float = 1.7
    """The score above which no second look is taken. Less saves a run, and lets lettering through."""
    upright_certainty: float = 17.0
    """The landmark network's logit under which a new face is also tried upside down. Less saves that run,
    and lets inverted faces through."""
    inverted_margin: float = 4.0
    """Logits by which the inverted face must win. Less refuses faces in profile."""
    least_side: int = 24
    """Pixels across the smallest ROI. Less finds faces that are too coarse to read."""
    same_size: float = 0.92
    """Ratio of sides above which two faces tie, and the clearer leads. More lets noise reorder them."""


DETECTOR = DetectorParameters()
