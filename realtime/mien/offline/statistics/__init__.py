"""Statistics of facial expressions (Krinidis and Pitas), on plain arrays or on a folder of takes."""

from mien.offline.statistics.accuracy import interpolation_error, tracking_error
from mien.offline.statistics.dispersion import Description, Ellipses, describe, dispersion_ellipses
from mien.offline.statistics.distances import (
    displacement_vectors,
    frame_distance,
    sequence_distance,
    vector_distance,
)
from mien.offline.statistics.medians import generalized_median, set_median
from mien.offline.statistics.normalisation import normalise
from mien.offline.statistics.places import Places, compare_places
from mien.offline.statistics.report import write_report
from mien.offline.statistics.resampling import Comparison, Intervals, bootstrap, compare_groups
from mien.offline.statistics.span import find_span
from mien.offline.statistics.study import Study, analyse, analyse_folder
from mien.offline.statistics.takes import Settings, Take
from mien.offline.statistics.trimming import trim_outliers

__all__ = [
    "Comparison",
    "Description",
    "Ellipses",
    "Intervals",
    "Places",
    "Settings",
    "Study",
    "Take",
    "analyse",
    "analyse_folder",
    "bootstrap",
    "compare_groups",
    "compare_places",
    "describe",
    "dispersion_ellipses",
    "displacement_vectors",
    "find_span",
    "frame_distance",
    "generalized_median",
    "interpolation_error",
    "normalise",
    "sequence_distance",
    "set_median",
    "tracking_error",
    "trim_outliers",
    "vector_distance",
    "write_report",
]
