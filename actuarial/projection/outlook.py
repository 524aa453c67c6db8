"""`Outlook`: the distribution of future rates, from which bands and simulations both come."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actuarial.numerics.arrays import Floats, Ints

LAST_AGE = 120
"""All who reach it die within the year."""
LONGEST_HORIZON = 150
_CLOSURE_ANCHOR = 5
"""The oldest fitted ages, whose mean level the closure follows."""
_HIGHEST_ANCHOR = 0.9


@dataclass(frozen=True, eq=False)
class Outlook:
    """ln m, h years after the jump-off: level + h·trend + a cohort's effect + errors.

    Rates have a row for each fitted single age, and errors one for each age below 120. The errors
    are standard deviations of normal laws, all scaled by one draw that makes them Student's t.
    """

    first_age: int
    first_year: int
    past: Floats
    """ln m in each year up to the jump-off."""
    level: Floats
    trend: Floats
    momentum: Floats
    momentum_years: float
    """What is at first added to the trend, and the years in which that fades by a factor of e."""
    cohort_effects: Floats
    """From the cohort at the oldest fitted age in the first year of the forecast."""
    closure_slope: float
    """The rise in logit m with each year of age, above those fitted."""

    index_steps: Floats
    """What a year's surprise in the period indices does, with a column for each."""
    index_shocks: Floats
    """The same for a surprise that lasts only for its year, such as a hard winter."""
    misfit_steps: Floats
    """The yearly wander of each age away from the model."""
    years_of_drift: float
    """The span over which the drift of both kinds of step was measured."""
    trend_errors: Floats
    trend_change: float
    trend_change_years: float
    """A lasting change of trend that the past gives no sign of, and the years that it takes."""
    level_errors: Floats
    cohort_responses: Floats
    """What a surprise in one cohort does to it and to each later one."""
    settled_cohorts: int
    """How many of `cohort_effects` were fitted, and not forecast."""
    misfit_reach: float
    trend_reach: float
    """The gaps in age over which the correlations of those errors fall by a factor of e."""
    degrees_of_freedom: float
    exposure: Floats
    """The latest at each fitted age, which sets the part of chance in an observed rate."""

    @property
    def jump_off_year(self) -> int:
        return self.first_year + len(self.past.T) - 1

    @property
    def last_fitted_age(self) -> int:
        return self.first_age + len(self.past) - 1

    @property
    def observed_ages(self) -> tuple[float, float]:
        return self.first_age, self.last_fitted_age + 1

    def check(self) -> None:
        """Refuse figures that do not belong together, as those of an edited file may not."""
        fitted, ages = len(self.past), LAST_AGE - self.first_age
        cohorts = fitted + LONGEST_HORIZON - 1
        by_fitted_age = (self.level, self.trend, self.momentum, self.exposure)
        by_age = (self.misfit_steps, self.trend_errors, self.level_errors)
        sizes = (self.years_of_drift, self.misfit_reach, self.trend_reach, self.degrees_of_freedom)
        if not (
            self.past.ndim == self.index_steps.ndim == 2
            and self.index_shocks.shape == self.index_steps.shape
            and 0 < fitted < ages == len(self.index_steps) <= LAST_AGE
            and all(each.shape == (fitted,) for each in by_fitted_age)
            and all(each.shape == (ages,) for each in by_age)
            and self.cohort_effects.shape == (cohorts,)
            and 0
            <= self.settled_cohorts
            <= cohorts
            <= self.settled_cohorts + len(self.cohort_responses)
            and min(*sizes, self.momentum_years, self.trend_change_years, self.exposure.min()) > 0
        ):
            raise ValueError("its figures do not match its ages")

    @cached_property
    def log_rates(self) -> Floats:
        """The central ln m at every age below 120, in every year past and future."""
        cohorts = self.cohort_effects[self._cohort_of[: len(self.past)]]
        future = self.level[:, None] + np.outer(self.trend, self._horizons) + cohorts
        future += np.outer(self.momentum, self._fading(self.momentum_years))
        fitted = np.hstack([self.past, future])
        anchor = logit(fitted[-_CLOSURE_ANCHOR:])
        beyond = np.arange(1, LAST_AGE - self.last_fitted_age) + (len(anchor) - 1) / 2
        closure = anchor.mean(axis=0) + self.closure_slope * beyond[:, None]
        return np.vstack([fitted, -np.logaddexp(0, -closure)])

    @cached_property
    def errors(self) -> Floats:
        """The scale of the error in each of `log_rates`."""
        h = self._horizons
        steps = np.sum(self.index_steps**2, axis=1) + self.misfit_steps**2
        future = (
            np.outer(steps, h + h**2 / self.years_of_drift)
            + 2 * np.sum(self.index_shocks**2, axis=1, keepdims=True)
            + np.outer(self.trend_errors, h) ** 2
            + self._changed_trend**2
            + self._after_settled(np.cumsum(self.cohort_responses**2))[self._cohort_of]
        )
        past = np.zeros((len(future), self.past.shape[1]))
        return np.asarray(np.sqrt(self.level_errors[:, None] ** 2 + np.hstack([past, future])))

    def simulated(self, count: int, seed: int) -> Iterator[Floats]:
        """Draws of ln m in the future years, in pairs on opposite sides of the centre."""
        random, rows = np.random.default_rng(seed), len(self.level_errors)
        near, far = (_correlating(rows, each) for each in (self.misfit_reach, self.trend_reach))
        steps = np.hstack([self.index_steps, self.misfit_steps[:, None] * near])
        centre, responses = self.log_rates[:, -LONGEST_HORIZON:], self.cohort_responses
        normal, freedom = random.standard_normal, self.degrees_of_freedom
        for done in range(0, count, 2):
            surprises = normal((steps.shape[1], LONGEST_HORIZON))
            surprises += normal((steps.shape[1], 1)) / np.sqrt(self.years_of_drift)
            error = steps @ surprises.cumsum(axis=1)
            shocks = normal((self.index_shocks.shape[1], LONGEST_HORIZON + 1))
            error += self.index_shocks @ (shocks[:, 1:] - shocks[:, :1])
            error += np.outer(self.trend_errors * (far @ normal(rows)), self._horizons)
            error += np.outer(far @ normal(rows), self._changed_trend)
            error += (self.level_errors * (near @ normal(rows)))[:, None]
            by_cohort = np.convolve(normal(len(responses)), responses)[: len(responses)]
            error += self._after_settled(by_cohort)[self._cohort_of]
            error *= np.sqrt(freedom / random.chisquare(freedom))
            yield centre + error
            if done + 1 < count:
                yield centre - error

    @cached_property
    def _horizons(self) -> Floats:
        return np.arange(1.0, LONGEST_HORIZON + 1)

    def _fading(self, years: float) -> Floats:
        """The sum to each horizon of 1 a year that fades."""
        return np.asarray(-years * np.expm1(-self._horizons / years))

    @cached_property
    def _changed_trend(self) -> Floats:
        return self.trend_change * (self._horizons - self._fading(self.trend_change_years))

    @cached_property
    def _cohort_of(self) -> Ints:
        """Each future cell's place in `cohort_effects`. The closure follows the oldest age's."""
        younger = self.last_fitted_age - np.arange(self.first_age, LAST_AGE)
        return np.asarray(np.maximum(younger, 0)[:, None] + np.arange(LONGEST_HORIZON))

    def _after_settled(self, values: Floats) -> Floats:
        return np.append(np.zeros(self.settled_cohorts), values)


def logit(log_rates: Floats) -> Floats:
    capped = np.minimum(log_rates, np.log(_HIGHEST_ANCHOR))
    return np.asarray(capped - np.log1p(-np.exp(capped)))


def _correlating(ages: int, reach: float) -> Floats:
    """Turns independent draws at each age into ones whose correlation fades with the gap."""
    gaps = np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    return np.asarray(np.linalg.cholesky(np.exp(-gaps / reach)), dtype=float)
