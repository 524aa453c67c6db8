"""What a law is shown of the data in order to propose its own start values."""

from collections.abc import Mapping, Sequence
from itertools import product
from typing import TypeAlias

import numpy as np

from actuarial.numerics.arrays import Floats, Values

Starts: TypeAlias = Mapping[str, Values]
"""For each parameter, values that broadcast to (data sets, starts)."""


class CrudeRates:
    """Crude rates, with a row for each data set and a column for each age.

    `ages` are the middles of the intervals, and deaths over `years` lived is the crude force.
    `limits` say where each parameter may lie: a fixed one has equal limits.
    """

    def __init__(
        self, ages: Floats, deaths: Floats, years: Floats, limits: Mapping[str, tuple[float, float]]
    ) -> None:
        self.ages, self.deaths, self.years, self.limits = ages, deaths, years, limits
        self.total = _sums(deaths)

    def average(self, lower: float = 0.0, upper: float = 1.0) -> Floats:
        """The pooled rate between two shares of the way through the ages. It is never 0."""
        first = min(int(lower * len(self.ages)), len(self.ages) - 1)
        part = slice(first, max(int(upper * len(self.ages)), first + 1))
        rate: Floats = (_sums(self.deaths[:, part]) + 1e-4 * self.total) / _sums(
            self.years[:, part]
        )
        return rate

    def logarithms(self, less: Values = 0.0) -> tuple[Floats, Floats]:
        """ln(rate − less), and weights that sum to 1, in which an age with no deaths has none."""
        crude = self.deaths / self.years + 1e-300
        excess = np.maximum(crude - less, 0.05 * crude)
        weights = self.deaths * np.square(excess / crude)
        return np.log(excess), weights / _sums(weights)

    def log_line(self, against: Floats, less: Values = 0.0) -> tuple[Floats, Floats]:
        """The intercept and slope of the weighted line through ln(rate − less)."""
        logs, weights = self.logarithms(less)
        mean = np.vecdot(weights, against)
        offsets = against - mean[:, None]
        centred = weights * offsets
        slope = np.vecdot(centred, logs) / (np.vecdot(centred, offsets) + 1e-9)
        return (np.vecdot(weights, logs) - slope * mean)[:, None], slope[:, None]

    def gompertz(self, less: Values = 0.0) -> tuple[Floats, Floats]:
        """B and c of the line through ln(rate − less)."""
        level, slope = self.log_line(self.ages, less)
        return np.exp(level), np.exp(slope)

    def level(self, shapes: Floats) -> Values:
        """The multiple of each shape of force, (starts, ages), that gives all the deaths."""
        return self.total / (self.years @ shapes.T)


def _sums(rows: Floats) -> Values:
    """Of each row, as a column."""
    return np.add.reduce(rows, 1, keepdims=True)


def combinations(*axes: Sequence[float]) -> tuple[Floats, ...]:
    """One array for each axis, which together run through every combination."""
    return tuple(np.array(list(product(*axes)), dtype=float).T)
