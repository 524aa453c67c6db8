"""From a fitted model to the outlook: where the rates start, how they move, and how surely."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.projection.fitting import ModelFit
from actuarial.projection.likelihood import births
from actuarial.projection.outlook import LAST_AGE, LONGEST_HORIZON, Outlook, logit
from actuarial.projection.warnings import last_shock, trend_errors

_CLOSURE_AGES = 15
"""The oldest fitted ages, which give the closure its slope."""
_CLOSURE_SLOPES = (0.08, 0.15)
_CLOSURE_SLOPE_ERROR, _MOST_CLOSURE_ERROR = 0.01, 0.2

_DECADE = 10
_NEIGHBOURING_AGES = 3.0
_FEWEST_AGES = 4
"""A cohort seen at fewer is forecast, since its fitted effect is mostly noise."""
_MOST_PERSISTENCE = 0.8
_MOST_PASSING = 0.35

# Set on Japan and on England and Wales; benchmarks/forecast_coverage.py tries other countries.
_TREND_CHANGE_YEARS = 5.0
_MOMENTUM, _MOMENTUM_YEARS = 0.6, 15.0
"""A cohort model starts with this share of the recent change of trend, and it fades."""
_MISFIT_REACH, _TREND_REACH = 5.0, 30.0


class Misfit(NamedTuple):
    """The lasting part of the departure of ln m from the model."""

    path: Floats
    variance: Floats
    """Of the path's last year."""
    steps: Floats
    """The variance that a year adds to it, over a decade."""


class Cohorts(NamedTuple):
    effects: Floats
    responses: Floats
    settled: int


def outlook_of(fit: ModelFit, *, from_actual: bool) -> Outlook:
    cells, misfit = fit._cells, _misfit(fit)
    ages = np.arange(fit.ages[0], fit.ages[-1] + fit.history.widths[cells.rows][-1])
    years = np.arange(fit.years[0], fit.years[-1] + 1)
    all_ages = np.arange(ages[0], LAST_AGE)
    to_ages = _interpolating(cells.ages, ages)
    to_all_ages = _interpolating(cells.ages, all_ages.clip(*cells.ages[[0, -1]]))

    slow = _slow_cohort_curve(fit)
    by_period = fit.ax[:, None] + fit.bx @ fit.kt
    by_period += _by_birth(fit, slow, births(cells.ages, fit.years))
    trend = (by_period[:, -1] - by_period[:, 0]) / np.ptp(years)
    steps, shocks = _surprises(fit, by_period, trend)
    recent = _smoothed(cells.ages, _recent_trend(fit, by_period + misfit.path) - trend)
    # Carrying on the pace of a shock would count it twice.
    momentum = _MOMENTUM * recent * (fit._model.cohort and last_shock(fit) is None)

    start = to_ages @ (by_period + from_actual * misfit.path) @ _interpolating(fit.years, years).T
    past = start + _by_birth(fit, fit.gc - slow, years - ages[:, None])
    born = years[-1] + 1 - ages[-1] + np.arange(len(ages) + LONGEST_HORIZON - 1)
    cohorts = _cohorts(fit, fit.gc - slow, born)
    closure_errors = (_CLOSURE_SLOPE_ERROR * (all_ages - ages[-1])).clip(0, _MOST_CLOSURE_ERROR)
    level_errors = to_all_ages @ np.sqrt(_level_variance(fit, misfit, from_actual))
    return Outlook(
        first_age=int(ages[0]),
        first_year=int(years[0]),
        past=past,
        level=start[:, -1],
        trend=to_ages @ trend,
        momentum=to_ages @ momentum,
        momentum_years=_MOMENTUM_YEARS,
        cohort_effects=cohorts.effects,
        closure_slope=_closure_slope(past),
        index_steps=to_all_ages @ steps,
        index_shocks=to_all_ages @ shocks,
        misfit_steps=to_all_ages @ np.sqrt(misfit.steps),
        years_of_drift=float(np.ptp(years)),
        trend_errors=to_all_ages @ np.hypot(fit._model.recent_change * recent, trend_errors(fit)),
        trend_change=fit._model.trend_change,
        trend_change_years=_TREND_CHANGE_YEARS,
        level_errors=np.hypot(level_errors, closure_errors),
        cohort_responses=cohorts.responses,
        settled_cohorts=cohorts.settled,
        misfit_reach=_MISFIT_REACH,
        trend_reach=_TREND_REACH,
        degrees_of_freedom=len(fit.years) - 2.0,
        exposure=np.interp(ages, cells.ages, _latest(cells.exposure)),
    )


def _surprises(fit: ModelFit, by_period: Floats, trend: Floats) -> tuple[Floats, Floats]:
    """The patterns by age of a year's lasting and passing surprises, one for each index.

    A passing one is undone in the next year, so their share shows in the autocorrelation.
    """
    gaps = np.diff(fit.years)
    surprises = (np.diff(by_period) - np.outer(trend, gaps)) / np.sqrt(gaps)
    count = len(fit.kt)
    patterns, sizes, series = np.linalg.svd(surprises, full_matrices=False)
    scaled = patterns[:, :count] * sizes[:count] / np.sqrt(len(gaps) - 1)
    passing = np.clip(-np.sum(series[:count, 1:] * series[:count, :-1], axis=1), 0, _MOST_PASSING)
    return scaled * np.sqrt(1 - 2 * passing), scaled * np.sqrt(passing)


def _level_variance(fit: ModelFit, misfit: Misfit, from_actual: bool) -> Floats:
    """Chance blurs the misfit, the last year's indices, and each age's own level and slope."""
    model, expected = fit._model, fit._expected
    own = (model.level + 3 * model.free_shape) / expected.sum(axis=1)
    ignored = 0 if from_actual else _smoothed(fit._cells.ages, misfit.path[:, -1] ** 2)
    return np.asarray(misfit.variance + 1 / expected[:, -1].sum() + own + ignored)


def _latest(exposure: Floats) -> Floats:
    return np.array([row[row > 0][-1] for row in exposure])


def _interpolating(known: Floats | Ints, wanted: Floats | Ints) -> Floats:
    """The matrix that joins values by straight lines, and carries on the first and the last."""
    left = (np.searchsorted(known, wanted, side="right") - 1).clip(0, len(known) - 2)
    share = (wanted - known[left]) / (known[left + 1] - known[left])
    weights, rows = np.zeros((len(wanted), len(known))), np.arange(len(wanted))
    weights[rows, left], weights[rows, left + 1] = 1 - share, share
    return weights


def _smoothed(ages: Floats, values: Floats, weights: Floats | float = 1.0) -> Floats:
    kernel = np.exp(-0.5 * (np.subtract.outer(ages, ages) / _NEIGHBOURING_AGES) ** 2) * weights
    return np.asarray(kernel @ values / np.maximum(kernel.sum(axis=1), 1e-300))


def _misfit(fit: ModelFit) -> Misfit:
    """At each age a random walk, seen through Poisson noise and followed by Kalman's filter."""
    cells, expected = fit._cells, fit._expected
    seen = cells.exposure > 0
    residuals = np.log((cells.deaths + 0.5) / (expected + 0.5))
    noise = 1 / (expected + 0.5)

    def beyond_chance(values: Floats, chance: Floats, usable: Flags) -> Floats:
        """The mean square at each age that Poisson noise does not explain."""
        weights = usable / (chance + np.median(chance))
        total = weights.sum(axis=1)
        excess = np.sum(weights * (values**2 - chance), axis=1) / np.maximum(total, 1e-300)
        return _smoothed(cells.ages, excess, total).clip(0)

    def steps(lag: int) -> Floats:
        early, late = slice(-lag), slice(lag, None)
        changes, chance = residuals[:, late] - residuals[:, early], noise[:, late] + noise[:, early]
        return beyond_chance(changes, chance, seen[:, late] & seen[:, early]) / lag

    slow = steps(min(_DECADE, len(fit.years) // 3))
    quick = np.maximum(steps(1), slow)
    path, level = np.empty_like(residuals), np.zeros(len(residuals))
    variance = beyond_chance(residuals, noise, seen)
    for column, gap in enumerate(np.diff(fit.years, prepend=fit.years[0])):
        variance = variance + gap * quick
        gain = seen[:, column] * variance / (variance + noise[:, column])
        level, variance = level + gain * (residuals[:, column] - level), (1 - gain) * variance
        path[:, column] = level
    return Misfit(path, variance, slow)


def _recent_trend(fit: ModelFit, by_period: Floats) -> Floats:
    start = -1 - min(_DECADE, len(fit.years) // 2)
    return np.asarray((by_period[:, -1] - by_period[:, start]) / (fit.years[-1] - fit.years[start]))


def _by_birth(fit: ModelFit, effects: Floats, born: Floats | Ints) -> Floats:
    return np.interp(born, fit.cohorts, effects) if len(effects) else np.zeros(born.shape)


def _well_seen(fit: ModelFit) -> Flags:
    likelihood = fit._likelihood
    widths = fit.history.widths[fit._cells.rows][likelihood.cells[0]]
    ages = np.bincount(likelihood.cohort_of[likelihood.cells], widths)
    return np.asarray(ages >= min(_FEWEST_AGES, np.median(ages)))


def _slow_cohort_curve(fit: ModelFit) -> Floats:
    """The part of g that is projected with each age's trend, and not along the cohorts."""
    if not fit._model.cohort:
        return fit.gc
    seen = _well_seen(fit)
    born = fit.cohorts[seen]
    degree = min(fit._model.slow_cohort_degree, len(born) // 4)
    curve = np.polynomial.Chebyshev.fit(born, fit.gc[seen], degree)
    return np.asarray(curve(fit.cohorts))


def _cohorts(fit: ModelFit, fitted: Floats, born: Floats) -> Cohorts:
    """The effects for these years of birth: fitted where well seen, and then ARIMA(1,1,0)."""
    effects = _by_birth(fit, fitted, born)
    if not fit._model.cohort:
        return Cohorts(effects, np.zeros(1), len(born))
    first, last = fit.cohorts[_well_seen(fit)][[0, -1]]
    series = _by_birth(fit, fitted, np.arange(first, last + 1))
    steps = np.diff(series)
    before, after = steps[:-1], steps[1:]
    persistence = before @ after / max(float(before @ before), 1e-300)
    persistence = np.clip(persistence, -_MOST_PERSISTENCE, _MOST_PERSISTENCE)
    # From the mean absolute surprise, which the odd cohort born around a war does not swamp.
    sigma = np.sqrt(np.pi / 2) * np.mean(np.abs(after - persistence * before))
    responses = np.cumsum(persistence ** np.arange(born[-1] - last))
    path = series[-1] + steps[-1] * persistence * responses
    settled = int(np.sum(born <= last))
    effects[settled:] = path[settled - len(born) :]
    return Cohorts(effects, sigma * responses, settled)


def _closure_slope(past: Floats) -> float:
    """That of Kannisto's law over the oldest fitted ages, in the last five years."""
    logits = logit(past[-_CLOSURE_AGES:, -5:]).mean(axis=1)
    return float(np.clip(np.polyfit(np.arange(len(logits)), logits, 1)[0], *_CLOSURE_SLOPES))
