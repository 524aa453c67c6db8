"""The ages and years of a history that a model is fitted to."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from actuarial.data.ages import AgeRange, age_range
from actuarial.data.by_year.history import MOST_YEARS, History
from actuarial.errors import AgeError, ArgumentError, FitError
from actuarial.messages import options
from actuarial.numerics.arrays import Flags, Floats, Ints, as_floats
from actuarial.projection.arguments import whole_number
from actuarial.projection.models import Model
from actuarial.several import listed

Years: TypeAlias = tuple[int, int]
Excluded: TypeAlias = int | Iterable[int]

FEWEST_YEARS, FEWEST_AGES = 10, 4
_OLDEST_FITTED = 118
_ADULT, _OLDEST_USUAL = 18, 100
_ENOUGH_DEATHS = 100
"""An age with fewer in all its years says next to nothing about its own trend."""


@dataclass(frozen=True, eq=False)
class Cells:
    """The rows and columns that have deaths, with no exposure in any cell that is left out."""

    ages: Floats
    """The middle of each row's ages: 62 for 60–64."""
    years: Ints
    deaths: Floats
    exposure: Floats
    rows: Flags
    columns: Flags
    """With `rows`, where they lie in the history."""

    @classmethod
    def of(cls, history: History, used: Flags) -> Cells:
        """An age or year with no deaths is fitted best by a rate of 0, and adds no deviance."""
        deaths, exposure = (np.where(used, each, 0) for each in (history.deaths, history.exposure))
        rows, columns = deaths.sum(axis=1) > 0, deaths.sum(axis=0) > 0
        if rows.sum() < FEWEST_AGES or columns.sum() < FEWEST_YEARS:
            raise FitError(
                f"{history.name} has deaths at {rows.sum()} ages and in {columns.sum()} years of "
                f"those chosen. A model needs at least {FEWEST_AGES} ages and {FEWEST_YEARS} "
                "years. Give more."
            )
        grid = np.ix_(rows, columns)
        ages, years = middle_ages(history)[rows], history.years[columns]
        return cls(ages, years, deaths[grid], exposure[grid], rows, columns)

    def spread(self, values: Floats) -> Floats:
        """On the history's own grid, with NaN in its other rows and columns."""
        whole = np.full((len(self.rows), len(self.columns)), np.nan)
        whole[np.ix_(self.rows, self.columns)] = values
        return whole


def middle_ages(history: History) -> Floats:
    return history.ages + (history.widths - 1) / 2


def checked_history(history: object) -> History:
    if not isinstance(history, History):
        raise ArgumentError(
            f"Give deaths and exposures by age and year, not a {type(history).__name__}. Read "
            "them with load_history."
        )
    return history


def chosen(history: History, ages: AgeRange | None, years: Years | None, *models: Model) -> History:
    """The part asked for. By default, the ages that suit all the models."""
    columns = _chosen_years(history, years)
    closed = history.ages + history.widths - 1 <= _OLDEST_FITTED
    if ages is None:
        rows = _usual_ages(history, columns, closed, models)
    else:
        first, last = age_range(ages)
        rows = closed & (history.ages >= first) & (history.ages <= last)
    if not rows.any():
        raise AgeError(
            f"{history.name} has none of those ages. Choose from "
            + options(ages=(history.ages[0], history.ages[-1]))
            + "."
        )
    return history._part(rows, columns)


def latest(history: History, window: int | None, excluded: tuple[int, ...]) -> History:
    """From `window` years before the last that is not excluded. None leaves every year."""
    kept = history.years[~np.isin(history.years, excluded)]
    if window is None or not len(kept):
        return history
    window = whole_number(window, "window", FEWEST_YEARS, MOST_YEARS)
    return history._part(slice(None), history.years > kept[-1] - window)


def _chosen_years(history: History, years: Years | None) -> Flags:
    whole = int(history.years[0]), int(history.years[-1])
    pair = as_floats(whole if years is None else years, "range of years")
    if pair.ndim != 1 or len(pair) < 2 or (len(pair) > 2 and (np.diff(pair) != 1).any()):
        raise ArgumentError("Give the first and last years, such as " + options(years=whole) + ".")
    if not whole[0] <= pair[0] <= pair[-1] <= whole[1]:
        raise ArgumentError(
            f"Cannot fit the years {pair[0]:g} to {pair[-1]:g} of {history.name}. Choose within "
            + options(years=whole)
            + "."
        )
    return np.asarray((history.years >= pair[0]) & (history.years <= pair[-1]))


def _usual_ages(
    history: History, columns: Flags, closed: Flags, models: tuple[Model, ...]
) -> Flags:
    """Up to age 100, less any at either end with too few deaths for a level of their own."""
    ages, rows = history.ages, closed
    deaths = np.where(history.known, history.deaths, 0)[:, columns].sum(axis=1)
    enough = deaths >= _ENOUGH_DEATHS * any(model.level for model in models)
    youngest = max(model.youngest for model in models)
    for narrower in (
        (ages >= youngest) | (ages[0] >= _ADULT),
        ages <= _OLDEST_USUAL,
        (enough.cumsum() > 0) & (enough[::-1].cumsum()[::-1] > 0),
    ):
        if (rows & narrower).sum() >= FEWEST_AGES:
            rows = rows & narrower
    return rows


def excluded_years(exclude: Excluded | None, history: History) -> tuple[int, ...]:
    """Checked against the whole history, so that a mistyped year does not pass unnoticed."""
    years = np.unique(as_floats([] if exclude is None else listed(exclude), "year to exclude"))
    if len(absent := years[~np.isin(years, history.years)]):
        raise ArgumentError(
            f"Cannot exclude {absent[0]:g}: {history.name} runs from {history.years[0]} to "
            f"{history.years[-1]}. Name years in that range."
        )
    return tuple(map(int, years))
