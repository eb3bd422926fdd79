"""Take: one performance of one expression. Settings: how takes are analysed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from mien.errors import MienError
from mien.face.wireframe import Wireframe
from mien.offline.statistics.distances import Metric, check_metric
from mien.offline.statistics.normalisation import check_frames
from mien.offline.statistics.resampling import check_resamples
from mien.offline.statistics.trimming import Trim, check_trimming


@dataclass(frozen=True, eq=False)
class Take:
    """The landmarks of one person making one expression, for `analyse`."""

    expression: str
    """The expression's name."""
    name: str
    """The take's own name."""
    points: ArrayLike
    """F x N x 2 pixels, starting at rest; NaN in frames with no face."""
    times: ArrayLike | None = field(default=None, kw_only=True)
    """F seconds, where they are known."""
    person: str = field(default="", kw_only=True)
    """Who it is. The tests are wrong if someone with several takes is not named."""
    group: str = field(default="", kw_only=True)
    """The group that they belong to."""
    onset: int | None = field(default=None, kw_only=True)
    """The frame in which the expression starts, counted from 0. If None, it is found automatically."""
    apex: int | None = field(default=None, kw_only=True)
    """The same for the frame in which the expression is strongest."""
    true_points: Mapping[int, ArrayLike] = field(default_factory=dict, kw_only=True)
    """For some frames, the true pixels in any known layout."""
    head_angles: ArrayLike | None = field(default=None, kw_only=True)
    """F x 2 degrees of yaw and pitch, where they are known."""


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The options of `mien stats`, for `analyse` and `analyse_folder`."""

    frames: int = 5
    """How many frames stand for each take, from its onset to its apex: 2 to 50."""
    steady: bool = True
    """Whether to take out the head's movement within a take."""
    trim: Trim = "none"
    """What is removed as an outlier: `none`, a whole `sequence`, a `frame` or a `vector`."""
    alpha: float = 10.0
    """The per cent to trim, up to 50."""
    metric: Metric = "l2"
    """The length of a vector: `l2`, `l1` or `chessboard`."""
    resamples: int = 1000
    """How many resamples the intervals and tests draw. With 0 they are left out."""
    seed: int = 0
    """The seed of the random resampling."""
    compare: Sequence[str] | None = None
    """Two groups, or two expressions. Without it, the groups are compared if there are just two."""
    wireframe: Wireframe | None = None
    """A wireframe from `read_wfm`. If given, every take's points are converted to its nodes."""

    def __post_init__(self) -> None:
        check_frames(self.frames)
        check_trimming(self.trim, self.alpha)
        check_metric(self.metric)
        if self.resamples or self.compare:
            check_resamples(self.resamples)
        if self.compare and (len(self.compare) != 2 or len({name.casefold() for name in self.compare}) != 2):
            raise MienError("a comparison needs two different names")
