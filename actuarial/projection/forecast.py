"""`Forecast`: a surface of future mortality, with its limits."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from actuarial.data.by_year.history import History
from actuarial.data.by_year.improvement import Improvement
from actuarial.data.by_year.surface import Surface, calendar_year
from actuarial.data.provenance import Provenance
from actuarial.errors import ArgumentError, ExtrapolationWarning, unknown_name
from actuarial.messages import options
from actuarial.numerics.arrays import Floats, Values, as_floats, unwrap
from actuarial.projection.arguments import checked_level, checked_seed, whole_number
from actuarial.projection.dynamics import outlook_of
from actuarial.projection.fitting import ModelFit, fit_whole
from actuarial.projection.models import model_named
from actuarial.projection.outlook import LAST_AGE, LONGEST_HORIZON, Outlook

JUMP_OFFS = ("actual", "fitted")
_MOST_SIMULATIONS = 100_000
_USUAL_HORIZON = 50
_HIGHEST_RATE = 1.9
"""Under uniform deaths, an m of 2 would leave nobody alive."""
_OLD = 80
_RISING = 0.005


class Limits(NamedTuple):
    """A central forecast and its limits: numbers, or arrays of one shape."""

    value: Values
    lower: Values
    upper: Values


class Projected(Surface):
    """Rates to age 120 from a matrix of q: a forecast's centre, or one of its simulations."""

    def __init__(self, outlook: Outlook, rates: Floats, name: str, provenance: Provenance) -> None:
        self._outlook, self._rates = outlook, rates
        self.name, self.provenance = name, provenance

    @property
    def first_age(self) -> float:
        """The youngest age that was fitted."""
        return float(self._outlook.first_age)

    @property
    def last_age(self) -> float:
        """120, at which q is 1."""
        return float(LAST_AGE)

    @property
    def first_year(self) -> float:
        """The first year that was fitted."""
        return float(self._outlook.first_year)

    @property
    def last_year(self) -> float:
        """150 years after the last that was fitted, whatever `until` is."""
        return float(self._outlook.jump_off_year + LONGEST_HORIZON)

    def _qx(self, ages: Floats, years: Floats) -> Floats:
        rows, columns = ages - self._outlook.first_age, years - self._outlook.first_year
        return np.asarray(self._rates[rows.astype(np.intp), columns.astype(np.intp)])


class Forecast(Projected):
    """Future mortality to age 120, with limits. `ModelFit.forecast` makes one.

    It is a `Surface`, so `period` and `cohort` give life tables. The years that were fitted are
    part of it, and the trend carries on after `until`.

    Parameters
    ----------
    outlook : object
        The distribution of the future rates, which a fit or a saved file supplies.
    history : History
        The ages and years that were fitted.
    excluded : tuple of int
        The years among them that were left out.
    model : str
        The name of the model that was projected.
    until : int
        The last year that reports and exports show.
    jump_off : str
        "actual" or "fitted".
    provenance : Provenance
        How it was made, and its warnings.

    Examples
    --------
    >>> import actuarial as act
    >>> model = act.projection.fit(act.load_history("simulated-history", sex="male"))
    >>> forecast = model.forecast(until=2060)
    >>> e = forecast.interval(lambda surface: surface.cohort(1960).ex(65), count=100)
    >>> e.lower < e.value < e.upper
    True
    """

    def __init__(
        self,
        outlook: Outlook,
        history: History,
        excluded: tuple[int, ...],
        model: str,
        until: int,
        jump_off: str,
        provenance: Provenance,
    ) -> None:
        name = f"{history.name}, {model_named(model).title} forecast"
        rates = _chances(outlook.log_rates)
        rates = np.vstack([rates, np.ones(rates.shape[1])])
        super().__init__(outlook, rates, name, provenance)
        self.history, self.excluded, self.model = history, excluded, model
        self.until, self.jump_off = until, jump_off

    @cached_property
    def fit(self) -> ModelFit:
        """The fit that was projected. A saved forecast makes it again from its history."""
        return fit_whole(self.history, model_named(self.model), self.excluded)

    @property
    def jump_off_year(self) -> int:
        """The last year that was fitted."""
        return self._outlook.jump_off_year

    @property
    def closure(self) -> str:
        """How the rates above the fitted ages were made."""
        outlook = self._outlook
        return (
            f"Above age {outlook.last_fitted_age}, Kannisto's law: logit m rises by "
            f"{outlook.closure_slope:.3f} with each year of age, from the level of the oldest "
            f"fitted ages in each year. q is 1 at age {LAST_AGE}."
        )

    @property
    def warnings(self) -> tuple[str, ...]:
        """What to know before relying on the forecast."""
        return self.provenance.warnings

    def _listed_years(self) -> Floats:
        return np.arange(self.first_year, self.until + 1)

    def band(
        self, age: ArrayLike, year: ArrayLike, level: float = 0.95, *, observed: bool = True
    ) -> Limits:
        """Limits for the central death rate m at an age in a year.

        Parameters
        ----------
        age : float or array
            The age.
        year : float or array
            The calendar year.
        level : float
            The chance that the limits hold the rate.
        observed : bool
            Whether to allow for chance in the deaths, with the last fitted year's exposure. Without
            it they are limits for the underlying rate, which `interval` also gives.

        Returns
        -------
        Limits
            `value`, `lower` and `upper`, in the shape to which the arguments broadcast.
        """
        from scipy.special import stdtrit

        outlook, rate = self._outlook, np.asarray(self.mx(age, year))
        ages, years = self._checked(age, year)
        rows = (ages - self.first_age).astype(np.intp)
        columns = np.rint(years - self.first_year).astype(np.intp)
        errors = outlook.errors[np.minimum(rows, len(outlook.errors) - 1), columns]
        z = stdtrit(outlook.degrees_of_freedom, (1 + checked_level(level)) / 2)
        down = up = z * np.where(ages < LAST_AGE, errors, 0)
        ceiling = np.maximum(rate, _HIGHEST_RATE)
        if observed:
            # The closure has no exposure, and so no deaths to observe.
            exposure = np.append(outlook.exposure, np.inf)[np.minimum(rows, len(outlook.exposure))]
            fewer, more = _poisson_limits(exposure * rate, level)
            down, up = np.hypot(down, fewer), np.hypot(up, more)
            ceiling = np.where(exposure < np.inf, np.inf, ceiling)
        upper = np.minimum(rate * np.exp(up), ceiling)
        return Limits(unwrap(rate), unwrap(rate * np.exp(-down)), unwrap(upper))

    def simulate(self, count: int = 1000, seed: int = 0) -> Iterator[Surface]:
        """Possible futures of the underlying rates, from the same distribution as `band`.

        Parameters
        ----------
        count : int
            How many, at most 100,000. They come in pairs on opposite sides of the forecast.
        seed : int
            The same seed gives the same futures.

        Returns
        -------
        iterator of Surface
        """
        count = whole_number(count, "number of simulations", 1, _MOST_SIMULATIONS)
        return map(self._with_future, self._outlook.simulated(count, checked_seed(seed)))

    def _with_future(self, log_rates: Floats) -> Surface:
        rates = self._rates.copy()
        rates[:-1, -LONGEST_HORIZON:] = _chances(log_rates)
        return Projected(self._outlook, rates, self.name, self.provenance)

    def interval(
        self,
        function: Callable[[Surface], Any],
        level: float = 0.95,
        *,
        count: int = 1000,
        seed: int = 0,
    ) -> Limits:
        """Limits for any function of future mortality, such as an annuity, by simulation.

        They allow for all that `band` does, except chance in the deaths of a given population.

        Parameters
        ----------
        function : callable
            Takes a `Surface`, and returns a number or an array.
        level : float
            The chance that the limits hold the value.
        count : int
            The number of simulations, from 20 to 100,000.
        seed : int
            The same seed gives the same limits.

        Returns
        -------
        Limits
            The `value` on the central forecast, and `lower` and `upper`.
        """
        tail = (1 - checked_level(level)) / 2
        count = whole_number(count, "number of simulations", 20, _MOST_SIMULATIONS)
        if not callable(function):
            raise ArgumentError(
                "Give a function of a surface, such as lambda surface: surface.cohort(1960).ex(65)."
            )
        futures = self.simulate(count, seed)
        value = as_floats(function(self), "function's value")
        with warnings.catch_warnings():  # The central value has already given any warning.
            warnings.simplefilter("ignore", ExtrapolationWarning)
            values = as_floats([function(each) for each in futures], "function's simulated value")
        lower, upper = np.quantile(values, [tail, 1 - tail], axis=0, method="median_unbiased")
        return Limits(unwrap(value), unwrap(lower), unwrap(upper))

    def improvement(self) -> Improvement:
        """The forecast as a scale, to apply to another table.

        Returns
        -------
        Improvement
            The yearly fall in q at each age, from the second year that was fitted to `until`.
        """
        years = self._listed_years()
        rates = self._rates[:, : len(years)]
        return Improvement(
            1 - rates[:, 1:] / rates[:, :-1],
            np.arange(self.first_age, LAST_AGE + 1),
            years[1:],
            name=self.name,
            provenance=replace(self.provenance, observed_ages=None),
        )


def forecast_of(fit: ModelFit, until: int | None, jump_off: str) -> Forecast:
    if jump_off not in JUMP_OFFS:
        raise unknown_name("jump-off", jump_off, JUMP_OFFS)
    until = checked_until(until, int(fit.years[-1]))
    if fit._model.steadied:
        fit = fit_whole(fit.history, fit._model.steadied, fit.excluded)
    outlook = outlook_of(fit, from_actual=jump_off == "actual")
    provenance = Provenance(
        f"{fit.title}, fitted to ages {outlook.first_age} to {outlook.last_fitted_age} in "
        f"{fit.years[0]} to {fit.years[-1]}, and projected from the {jump_off} rates.",
        fit.history.provenance.files,
        warnings=(*fit.warnings, *_warnings(outlook)),
        observed_ages=outlook.observed_ages,
    )
    forecast = Forecast(outlook, fit.history, fit.excluded, fit.name, until, jump_off, provenance)
    forecast.fit = fit
    return forecast


def checked_until(until: int | None, last: int) -> int:
    year = last + _USUAL_HORIZON if until is None else calendar_year(until, "last year to forecast")
    if year % 1 or not last < year <= last + LONGEST_HORIZON:
        raise ArgumentError(
            f"Cannot forecast until {year:g}: the fit ends in {last}, and the limit is "
            f"{LONGEST_HORIZON} years ahead. Give a year from {last + 1} to "
            f"{last + LONGEST_HORIZON}, such as " + options(until=last + _USUAL_HORIZON) + "."
        )
    return int(year)


def _warnings(outlook: Outlook) -> Iterator[str]:
    if outlook.last_fitted_age < _OLD:
        yield (
            f"The fit stops at age {outlook.last_fitted_age}, so most deaths fall where the rates "
            "are extrapolated. Fit older ages before valuing annuities."
        )
    if (rising := outlook.trend > _RISING).any():
        yield (
            f"Mortality is forecast to keep rising at {rising.sum()} of the ages, by "
            f"{np.expm1(outlook.trend.max()):.1%} a year at age "
            f"{outlook.first_age + outlook.trend.argmax()}. That lowers the value of annuities. "
            "Check it against other years or another model."
        )


def _chances(log_rates: Floats) -> Floats:
    """q from ln m, under uniform deaths as in every other table."""
    rates = np.exp(np.minimum(log_rates, np.log(_HIGHEST_RATE)))
    return np.asarray(rates / (1 + rates / 2))


def _poisson_limits(mean: Floats, level: float) -> tuple[Floats, Floats]:
    """How far below and above its mean a count may lie, as logarithms (Cornish and Fisher)."""
    from scipy.special import ndtri

    z = ndtri((1 + level) / 2)
    spread, skew = z / np.sqrt(mean), max(z**2 - 1, 0) / (6 * mean)
    fewest = np.where(spread < 1, 1 - spread + skew, 0)
    with np.errstate(divide="ignore"):
        return -np.log(fewest), np.log1p(spread + skew)
