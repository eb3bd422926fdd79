"""Fitting a wireframe to a picture, and following it through a video (Krinidis and Pitas, sections 2, 3)."""

from mien.offline.fitting.candide import read_wfm
from mien.offline.fitting.fit import fit_picture, fit_points, follow_fit

__all__ = ["fit_picture", "fit_points", "follow_fit", "read_wfm"]
