"""A study's action units, expression scores and blinks: what `mien summary` computes."""

from mien.offline.summary.blinks import Blink, find_blinks
from mien.offline.summary.scores import expression_scores

__all__ = ["Blink", "expression_scores", "find_blinks"]
