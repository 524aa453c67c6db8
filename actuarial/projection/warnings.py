"""What to know before relying on a fitted model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from actuarial.messages import first_numbers, options
from actuarial.numerics.arrays import Floats

if TYPE_CHECKING:
    from actuarial.projection.fitting import ModelFit

_PANDEMIC = 2020
_LONGEST_SHOCK, _YEARS_BEFORE, _FEWEST_BEFORE = 5, 15, 7
_LEAST_SHOCK = 0.03
_YEARS_AHEAD = 20
_VAGUE_TREND = 0.01


def fit_warnings(fit: ModelFit) -> Iterator[str]:
    if not fit.converged:
        yield (
            f"{fit.title} did not reach an optimum: these data do not settle its parameters. Use "
            "a simpler model, such as " + options(model="apc") + ", or other ages."
        )
    if fit._model.steadied:
        yield from _sliding_trend(fit, fit._model.steadied.name)
    yield from _without_deaths(fit)
    yield from _vague_trends(fit)
    yield from _shock(fit)


def _sliding_trend(fit: ModelFit, steadied: str) -> Iterator[str]:
    by_period = float(fit.bx.mean() * np.polyfit(fit.years, fit.kt[0], 1)[0])
    by_cohort = float(np.polyfit(fit.cohorts, fit.gc, 1)[0])
    if by_period * by_cohort < 0 and min(abs(by_period), abs(by_cohort)) > 0.002:
        yield (
            f"The period index k moves ln m by {by_period:+.3f} a year and the cohort effect g by "
            f"{by_cohort:+.3f}. The data hardly tell such opposite trends apart, so these "
            "parameters are no basis for a forecast. Forecasts use Hunt and Villegas's "
            "constraint that g has no trend: fit it with " + options(model=steadied) + "."
        )


def _without_deaths(fit: ModelFit) -> Iterator[str]:
    history, cells = fit.history, fit._cells
    known = history.known & ~np.isin(history.years, fit.excluded)
    for labels, place in (
        (history.ages[known.any(axis=1) & ~cells.rows], "at age"),
        (history.years[known.any(axis=0) & ~cells.columns], "in"),
    ):
        if len(labels):
            listed = first_numbers(labels)
            yield (
                f"There are no deaths {place} {listed}. Those cells are left out, so the rates "
                "near them may be too high. Group the ages, or choose others."
            )


def trend_errors(fit: ModelFit) -> Floats:
    """The standard error that chance gives each age's own yearly trend, if it has one."""
    expected = fit._expected
    middle = expected @ fit.years / expected.sum(axis=1)
    information = np.sum(expected * (fit.years - middle[:, None]) ** 2, axis=1)
    return np.asarray(fit._model.free_shape / np.sqrt(np.maximum(information, 1)))


def _vague_trends(fit: ModelFit) -> Iterator[str]:
    errors = trend_errors(fit)
    if (vague := errors > _VAGUE_TREND).any():
        yield (
            f"At {vague.sum()} of the ages, deaths are too few to show a trend: at age "
            f"{fit.ages[errors.argmax()]:g} chance alone moves it by {errors.max():.1%} a year. "
            "Leave those ages out, or share the trend between ages with "
            + options(model="cbd")
            + "."
        )


def last_shock(fit: ModelFit) -> tuple[int, float] | None:
    """If the last years left the trend: the place of the first, and the last's excess in ln m."""
    years, level = fit.years, _level(fit)
    shocks = []
    for start in range(max(len(years) - _LONGEST_SHOCK, _FEWEST_BEFORE), len(years)):
        before = slice(max(start - _YEARS_BEFORE, 0), start)
        gaps, steps = np.diff(years[before]), np.diff(level[before])
        drift = steps.sum() / gaps.sum()
        sigma = np.sqrt(np.sum((steps - drift * gaps) ** 2 / gaps) / (len(gaps) - 1))
        elapsed = years[-1] - years[start - 1]
        excess = level[-1] - level[start - 1] - drift * elapsed
        score = abs(excess) / max(sigma * np.sqrt(elapsed), 1e-9)
        # A rise from 2020 has a known cause, and needs less evidence.
        pandemic = years[start - 1] < _PANDEMIC <= years[start] and excess > 0
        if abs(excess) > _LEAST_SHOCK and score > (1 if pandemic else 3.5):
            shocks.append((pandemic, score, start, excess))
    return max(shocks)[2:] if shocks else None


def _shock(fit: ModelFit) -> Iterator[str]:
    if shock := last_shock(fit):
        years, (start, excess) = fit.years, shock
        effect = np.expm1(excess * (1 + _YEARS_AHEAD / np.ptp(years)))
        yield (
            f"The last years look like a shock: mortality in {years[-1]} is "
            f"{abs(np.expm1(excess)):.0%} {'above' if excess > 0 else 'below'} the trend up to "
            f"{years[start - 1]}. That moves the jump-off and bends the drift, and so moves the "
            f"rates forecast for {years[-1] + _YEARS_AHEAD} by about {effect:+.0%}. If it will "
            "pass, give " + options(exclude=years[start:].tolist()) + "."
        )


def _level(fit: ModelFit) -> Floats:
    """The log of each year's deaths over those expected on the rates of the last years."""
    deaths, exposure = fit._cells.deaths, fit._cells.exposure
    weights = 0.9 ** (fit.years[-1] - fit.years)
    return np.asarray(
        np.log(deaths.sum(axis=0) / ((deaths @ weights) / (exposure @ weights) @ exposure))
    )
