"""Confidence intervals and t tests. The first axis of each array is people, and NaN is a missing value."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln, stdtr, stdtrit

Floats = NDArray[np.float64]

ALPHA = 0.05
# A standard error under this is only rounding, and means that everyone has the same value.
_LEAST_ERROR = 1e-7


@dataclass(frozen=True)
class MeanEstimate:
    """A mean, or a difference of means, with its standard error."""

    value: Floats
    error: Floats
    freedom: Floats
    spread: Floats
    """The standard deviation by which the value is divided to give an effect size."""
    spread_freedom: Floats

    @property
    def interval(self) -> tuple[Floats, Floats]:
        reach = self.error * stdtrit(self.freedom, 1 - ALPHA / 2)
        return self.value - reach, self.value + reach

    @property
    def t(self) -> Floats:
        return self.value / np.where(self.error > _LEAST_ERROR, self.error, np.nan)

    @property
    def p(self) -> Floats:
        """The two-sided p value."""
        return np.asarray(2 * stdtr(self.freedom, -np.abs(self.t)))

    @property
    def hedges_g(self) -> Floats:
        """Cohen's d, less its bias in small samples (Hedges 1981). It needs two degrees of freedom."""
        half = np.where(self.spread_freedom > 1, self.spread_freedom / 2, np.nan)
        unbiasing = np.exp(gammaln(half) - gammaln(half - 0.5)) / np.sqrt(half)
        return np.asarray(unbiasing * self.value / np.where(self.error > _LEAST_ERROR, self.spread, np.nan))


def count_known(values: NDArray[Any]) -> NDArray[np.int64]:
    return np.asarray(np.count_nonzero(~np.isnan(values), axis=0))


def mean_of_known(values: NDArray[Any], weights: Any = None) -> Floats:
    """As nanmean, with weights, and with no warning where nothing is known."""
    weights = np.ones(len(values)) if weights is None else np.asarray(weights, float)
    total = np.tensordot(weights, ~np.isnan(values), 1)
    return np.asarray(np.tensordot(weights, np.nan_to_num(values), 1) / np.where(total > 0, total, np.nan))


def one_sample(values: Floats) -> MeanEstimate:
    """Estimate the mean over people. Given each person's difference, this is the paired t test."""
    count, mean = count_known(values), mean_of_known(values)
    freedom = np.where(count > 1, count - 1, np.nan)
    spread = np.sqrt(np.nansum((values - mean) ** 2, axis=0) / freedom)
    return MeanEstimate(mean, spread / np.sqrt(freedom + 1), freedom, spread, freedom)


def contrast(samples: Sequence[Floats], weights: Sequence[float]) -> MeanEstimate:
    """Estimate a weighted sum of independent means, by Welch's or Student's test, whichever has the larger p.

    Student's test pools the variances as an ANOVA does, and errs if a small group varies more than the
    others. Welch's errs if a small group of skewed values, such as action units, happens to vary little. With
    groups of equal size both give the same t, and Welch's is used.
    """
    parts = [one_sample(sample) for sample in samples]
    means, spreads, freedoms = np.stack([(each.value, each.spread, each.freedom) for each in parts], axis=1)
    factors = np.reshape(weights, (-1,) + (1,) * (means.ndim - 1))
    shares = factors**2 / (freedoms + 1)
    variances, pooled_freedom = shares * spreads**2, freedoms.sum(axis=0)
    with np.errstate(invalid="ignore"):  # the equation of Welch and Satterthwaite
        freedom = variances.sum(axis=0) ** 2 / (variances**2 / freedoms).sum(axis=0)
    pooled = np.sqrt((freedoms * spreads**2).sum(axis=0) / pooled_freedom)
    pooled_error = pooled * np.sqrt(shares.sum(axis=0))
    welch = MeanEstimate(
        (factors * means).sum(axis=0), np.sqrt(variances.sum(axis=0)), freedom, pooled, pooled_freedom
    )
    student = replace(welch, error=pooled_error, freedom=pooled_freedom).p > welch.p
    return replace(
        welch,
        error=np.where(student, pooled_error, welch.error),
        freedom=np.where(student, pooled_freedom, freedom),
    )
