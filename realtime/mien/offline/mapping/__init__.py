"""Mappings from a neutral face to an expression, learnt from pairs (Ghent and McDonald's FHMN)."""

from mien.offline.mapping.fitting import MappingFit, fit_mapping
from mien.offline.mapping.model import ExpressionMapping, classify
from mien.offline.mapping.pairs import Pairs, read_face, read_pairs
from mien.offline.mapping.plots import write_fit_plots
from mien.offline.mapping.recognition import Reading
from mien.offline.mapping.store import load_mapping, save_mapping
from mien.offline.mapping.warping import warp_photo

__all__ = [
    "ExpressionMapping",
    "MappingFit",
    "Pairs",
    "Reading",
    "classify",
    "fit_mapping",
    "load_mapping",
    "read_face",
    "read_pairs",
    "save_mapping",
    "warp_photo",
    "write_fit_plots",
]
