"""`project`: a forecast made with safe defaults, and every number that its report shows."""

from __future__ import annotations

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from actuarial.data.ages import AgeRange
from actuarial.data.by_year.history import History
from actuarial.data.by_year.surface import Surface
from actuarial.errors import FitError
from actuarial.numerics.arrays import Floats, Ints, as_number
from actuarial.projection.arguments import checked_seed, whole_number
from actuarial.projection.backtesting import USUAL_HORIZON, Backtest, backtest_whole
from actuarial.projection.comparison import ModelComparison
from actuarial.projection.comparison import compare as compare_models
from actuarial.projection.fitting import ModelFit, fit_whole
from actuarial.projection.forecast import Forecast, Limits
from actuarial.projection.models import CBD, LEE_CARTER, Model, model_named
from actuarial.projection.outlook import LAST_AGE
from actuarial.projection.selection import (
    Excluded,
    Years,
    checked_history,
    chosen,
    excluded_years,
    latest,
)
from actuarial.projection.warnings import trend_errors
from actuarial.valuation import Basis
from actuarial.viewable import Viewable, frozen_result

_USUAL_WINDOW = 30
"""Older years made forecasts worse in back-tests."""
_VAGUE_TREND = 0.003
_POOR_COVERAGE = 0.85
_RETIREMENT, _OLD = 65, 80


class Values(NamedTuple):
    """For lives of some ages in one year. Expectations of life are complete."""

    year: int
    ages: Ints
    period_ex: Floats
    cohort_ex: Limits
    annuity_due: Limits | None


@frozen_result
class Projection(Viewable):
    """A forecast with its evidence and its main results. `project` makes one.

    Parameters
    ----------
    forecast : Forecast
        The projected rates.
    backtest : Backtest or None
        How the same method fared from earlier years, if there were enough of them.
    comparison : ModelComparison, optional
        The other models.
    as_at : int, optional
        The year in which the lives of `values` have their ages. By default, the first after the
        data.
    interest : float, optional
        The rate at which `values` gives annuities.
    seed : int
        For the simulated limits.

    Examples
    --------
    >>> import actuarial as act
    >>> found = act.projection.project(act.load_history("simulated-history", sex="male"))
    >>> found.values.year, found.values.ages.tolist()
    (2025, [50, 65, 80])
    """

    forecast: Forecast
    backtest: Backtest | None
    comparison: ModelComparison | None = None
    as_at: int | None = None
    interest: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        forecast = self.forecast
        checked_seed(self.seed)
        if self.as_at is not None:
            last = int(forecast.last_year - LAST_AGE + forecast.first_age)
            whole_number(self.as_at, "year of the values", int(forecast.first_year), last)
        if self.interest is not None:  # A basis refuses what is not a rate of interest.
            Basis(forecast.period(forecast.until), as_number(self.interest, "rate of interest"))

    @property
    def ages(self) -> Ints:
        """Those that the report picks out: the first, 65 and 80."""
        first = int(self.forecast.first_age)
        return np.unique(np.maximum([first, _RETIREMENT, _OLD], first))

    @cached_property
    def values(self) -> Values:
        """`period_ex`, and `cohort_ex` and `annuity_due` with 95% limits, at `ages` in `year`."""
        forecast, ages = self.forecast, self.ages
        year = int(self.as_at or forecast.history.years[-1] + 1)
        elapsed = np.arange(LAST_AGE - ages[0] + 1)[:, None]
        attained = np.minimum(ages + elapsed, LAST_AGE)
        discount = (1 + (self.interest or 0)) ** -(elapsed + 1.0)

        def along_cohorts(surface: Surface) -> list[Floats]:
            alive = np.cumprod(1 - surface.qx(attained, year + elapsed), axis=0)
            return [0.5 + alive.sum(axis=0), 1 + (discount * alive).sum(axis=0)]

        found = forecast.interval(along_cohorts, seed=self.seed)
        ex, annuity = (Limits(*each) for each in zip(*found, strict=True))
        period = forecast.period(year).ex(ages)
        return Values(year, ages, period, ex, None if self.interest is None else annuity)

    @property
    def main_age(self) -> int:
        """65, or the first age if that is older."""
        return max(_RETIREMENT, int(self.forecast.first_age))

    @cached_property
    def expectations(self) -> Limits:
        """The period expectation of life at `main_age` in each year to `until`, with 95% limits."""
        first, years = self.main_age - int(self.forecast.first_age), self.forecast._listed_years()

        def in_each_year(surface: Any) -> Floats:
            alive = np.cumprod(1 - surface._rates[first:, : len(years)], axis=0)
            return np.asarray(0.5 + alive.sum(axis=0))

        return self.forecast.interval(in_each_year, seed=self.seed)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the forecast, and whether the back-test casts doubt on its limits."""
        found = self.forecast.warnings
        if self.backtest is None:
            return (*found, "There are too few years for a back-test, so the limits are untested.")
        if self.backtest.coverage < _POOR_COVERAGE:
            return (
                *found,
                f"The 95% bands held only {self.backtest.coverage:.0%} of the rates in the "
                "back-test, so the limits may be too narrow for this population.",
            )
        return found


def project(
    history: History,
    model: str | None = None,
    ages: AgeRange | None = None,
    years: Years | None = None,
    *,
    exclude: Excluded | None = None,
    until: int | None = None,
    jump_off: str = "actual",
    compare: bool = False,
    horizon: int = USUAL_HORIZON,
    as_at: int | None = None,
    interest: float | None = None,
    seed: int = 0,
) -> Projection:
    """Fit, forecast and back-test in one step, as `actuarial project` does.

    Parameters
    ----------
    history : History
        Deaths and exposures by age and year.
    model : str, optional
        As for `fit`. By default Lee–Carter, or Cairns–Blake–Dowd where deaths are too few to show
        each age's own trend.
    ages : (float, float), optional
        As for `fit`.
    years : (int, int), optional
        The first and last years. By default the last 30, and the back-test also uses earlier ones.
    exclude : int or list of int, optional
        Years to leave out, such as those of a pandemic.
    until : int, optional
        As for `ModelFit.forecast`.
    jump_off : str
        As for `ModelFit.forecast`.
    compare : bool
        Whether to rank the seven usual models, and project the best unless `model` is given.
    horizon : int
        How many years ahead the back-test is scored.
    as_at : int, optional
        The year of the expectations of life and annuities. By default, the first after the data.
    interest : float, optional
        Adds yearly annuities-due at this rate.
    seed : int
        For the simulated limits.

    Returns
    -------
    Projection

    Examples
    --------
    >>> import actuarial as act
    >>> history = act.load_history("simulated-history", sex="female")
    >>> act.projection.project(history, until=2060).forecast.first_year
    1995.0
    """
    excluded = excluded_years(exclude, checked_history(history))
    window = _USUAL_WINDOW if years is None else None
    declared, comparison = None if model is None else model_named(model), None
    if compare:
        comparison = compare_models(
            history,
            None,
            ages,
            years,
            exclude=excluded,
            horizon=horizon,
            window=window,
            jump_off=jump_off,
        )
        declared, ages = declared or comparison.best._model, _span(comparison.best)

    def fitted(model: Model) -> ModelFit:
        recent = latest(chosen(history, (0, LAST_AGE), years), window, excluded)
        return fit_whole(chosen(recent, ages, None, model), model, excluded)

    fit = fitted(declared or LEE_CARTER)
    if declared is None and not _shows_each_trend(fit):
        fit = fitted(CBD)
    forecast = fit.forecast(until, jump_off)
    whole = chosen(history, _span(fit), years)
    test = possible_backtest(whole, fit._model, excluded, horizon, jump_off, window)
    return Projection(forecast, test, comparison, as_at, interest, seed)


def _span(fit: ModelFit) -> AgeRange:
    return float(fit.history.ages[0]), float(fit.history.ages[-1])


def _shows_each_trend(fit: ModelFit) -> bool:
    """Judged at the ages of pensioners. Younger ages alone leave no other model to turn to."""
    errors = trend_errors(fit)[fit.ages >= CBD.youngest]
    return len(errors) < 10 or (fit.converged and bool(np.median(errors) < _VAGUE_TREND))


def possible_backtest(
    history: History,
    model: Model,
    excluded: tuple[int, ...],
    horizon: int = USUAL_HORIZON,
    jump_off: str = "actual",
    window: int | None = None,
) -> Backtest | None:
    """None if the history cannot bear a back-test."""
    try:
        return backtest_whole(history, model, excluded, horizon, jump_off, window)
    except FitError:
        return None


def projection_of(
    forecast: Forecast,
    horizon: int = USUAL_HORIZON,
    as_at: int | None = None,
    interest: float | None = None,
    seed: int = 0,
) -> Projection:
    """For a forecast that is already made, with a back-test within the years that it fitted."""
    model = model_named(forecast.model)
    test = possible_backtest(forecast.history, model, forecast.excluded, horizon, forecast.jump_off)
    return Projection(forecast, test, None, as_at, interest, seed)
