"""Intervals for functions of a fitted law, by the delta method."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from actuarial.errors import ArgumentError, FitError
from actuarial.laws import Law
from actuarial.numerics.arrays import Floats, Values, as_floats, as_number, unwrap

NO_SAMPLE = (
    "A life table's radix is not a sample size, so there are no standard errors, intervals or "
    "p-values. Fit deaths and exposures to get them."
)


class Estimate(NamedTuple):
    """A value with its confidence limits and standard error: floats, or arrays of one shape."""

    value: Values
    lower: Values
    upper: Values
    stderr: Values


def check_level(level: float) -> float:
    if not 0 < as_number(level, "confidence level") < 1:
        raise ArgumentError(
            f"The confidence level is {level}. Give a share between 0 and 1, such as 0.95."
        )
    return level


def normal_quantile(level: float) -> float:
    """The z for which ±z covers `level`."""
    return NormalDist().inv_cdf((1 + check_level(level)) / 2)


@dataclass(frozen=True)
class Uncertainty:
    """A law, and the sampling errors and correlations of its estimated parameters."""

    law: Law
    stderr: dict[str, float]
    correlation: Floats

    def interval(self, function: Callable[[Law], Values], level: float = 0.95) -> Estimate:
        value = as_floats(function(self.law), "function's value")
        domains = {each.name: each.within(-np.inf, np.inf) for each in self.law.parameters}
        changes = np.zeros((*value.shape, len(self.stderr)))
        for index, (name, error) in enumerate(self.stderr.items()):
            centre, (lower, upper) = getattr(self.law, name), domains[name]
            step = 1e-4 * min(error, centre - lower, upper - centre, abs(centre) + 1e-2 * error)
            above, below = centre + step, centre - step
            if above > below:
                results = [
                    np.asarray(function(replace(self.law, **{name: at}))) for at in (above, below)
                ]
                changes[..., index] = (results[0] - results[1]) / (above - below) * error
        with np.errstate(all="ignore"):
            spread = np.sqrt(np.maximum(np.vecdot(changes @ self.correlation, changes), 0))
        if not np.isfinite(spread).all():
            raise FitError(
                "The parameters are too uncertain to give an interval. Choose a simpler law, or "
                "pool more data."
            )
        half = normal_quantile(level) * spread
        return Estimate(*map(unwrap, (value, value - half, value + half, spread)))

    def positive_interval(self, function: Callable[[Law], Values], level: float = 0.95) -> Estimate:
        """An interval that is symmetric in the logarithm, and so stays above 0."""
        value, _, upper, spread = self.interval(function, level)
        with np.errstate(all="ignore"):
            factor = np.exp(np.minimum(np.where(value > 0, np.divide(upper, value) - 1, 0.0), 300))
        return Estimate(value, unwrap(value / factor), unwrap(value * factor), spread)
