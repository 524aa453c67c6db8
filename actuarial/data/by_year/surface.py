"""`Surface`: rates of mortality by age and calendar year."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from actuarial.data.columns import numbers, rising_ages
from actuarial.data.life_table import LifeTable
from actuarial.data.provenance import Provenance
from actuarial.data.within_rows.fractional import rule_named
from actuarial.errors import AgeError, ArgumentError, DataError
from actuarial.numerics.arrays import (
    Floats,
    Values,
    as_floats,
    as_number,
    broadcast,
    frozen,
    unmasked,
    unwrap,
)
from actuarial.survival import RADIX
from actuarial.viewable import Viewable

__all__ = ["Surface"]

EARLIEST_YEAR, _LATEST_YEAR = 1500, 2500
"""A number outside these is taken for a slip, such as an age given in place of a year."""
LAST_TABULATED_AGE = 130.0
"""Where rates go on at every age, a table ends here with an open group."""
_MANY = 5000

_MEAN_SURVIVAL: dict[str, Callable[[Floats], Floats]] = {
    "udd": lambda hazard: (1 + np.exp(-hazard)) / 2,
    "constant-force": lambda hazard: -np.expm1(-hazard) / hazard,
    "balducci": lambda hazard: np.where(np.isinf(hazard), 0.0, hazard / np.expm1(hazard)),
}
"""The mean chance of being alive over part of a year of age, from the hazard over that part."""


class Surface(Viewable, ABC):
    """Mortality by age and calendar year, made by `improve`, `load_surface` or a forecast.

    It is not itself a survival model. `period` and `cohort` give ordinary life tables. A year y
    stands for the twelve months from 1 January of y, and y + ½ for those from 1 July, whose rates
    are the geometric mean of the two years'.

    A subclass supplies `_qx`, the four limits, `name` and `provenance`.

    Examples
    --------
    >>> import actuarial as act
    >>> surface = act.Surface.from_qx([98, 99], [2030, 2031], [[0.30, 0.29], [0.40, 0.38]])
    >>> surface.cohort(1932).qx([98, 99]).round(2)
    array([0.3 , 0.38])
    """

    name: str
    provenance: Provenance
    fractional: str = "udd"
    """How deaths are spread inside a year of age."""
    cohorts: bool = False
    """Whether its rates were given by year of birth."""
    _radix: float = RADIX

    @staticmethod
    def from_qx(
        ages: ArrayLike,
        years: ArrayLike,
        qx: ArrayLike,
        *,
        cohorts: bool = False,
        name: str = "Mortality surface",
    ) -> Surface:
        """Make a surface from a matrix of rates of mortality.

        Parameters
        ----------
        ages : array_like
            Consecutive whole ages.
        years : array_like
            Consecutive whole years.
        qx : array_like
            The chance of dying within a year, with a row for each age and a column for each year.
            NaN marks a rate that is not known, at the start or the end of a column.
        cohorts : bool
            Whether the years are years of birth.
        name : str
            What reports call it.

        Returns
        -------
        Surface

        Examples
        --------
        >>> rates = [[0.30, 0.29], [0.40, 0.38]]
        >>> Surface.from_qx([98, 99], [1932, 1933], rates, cohorts=True).qx(99, 2031)
        0.4
        """
        return TabulatedSurface(ages, years, qx, cohorts=cohorts, name=name)

    @property
    @abstractmethod
    def first_age(self) -> float:
        """The youngest age covered."""

    @property
    @abstractmethod
    def last_age(self) -> float:
        """The oldest whole age that has a rate. It is infinite for a law or an open group."""

    @property
    @abstractmethod
    def first_year(self) -> float:
        """The first calendar year covered."""

    @property
    @abstractmethod
    def last_year(self) -> float:
        """The last calendar year covered. It is infinite under an improvement scale."""

    @property
    def typical_years(self) -> tuple[float, float]:
        """The first and the last calendar year that reports list."""
        return self.first_year, self.last_year

    @abstractmethod
    def _qx(self, ages: Floats, years: Floats) -> Floats:
        """q for whole ages and years of one shape, within the limits. NaN where there is none."""

    @property
    def _open_age(self) -> float:
        """The age from which one rate stands for every age in a calendar year."""
        return math.inf

    def qx(self, age: ArrayLike, year: ArrayLike) -> Values:
        """q(x, y), the chance of dying within a year at age x, on the rates of the year y.

        Parameters
        ----------
        age : float or array
            The age, x. It may be fractional.
        year : float or array
            The calendar year, y. It may be fractional.

        Returns
        -------
        float or array
            In the shape to which the arguments broadcast.

        Examples
        --------
        >>> surface = Surface.from_qx([98, 99], [2030, 2031], [[0.30, 0.29], [0.40, 0.38]])
        >>> surface.qx([98, 99], 2031)
        array([0.29, 0.38])
        """
        ages, years = self._checked(age, year)
        if (ages == np.floor(ages)).all():
            return unwrap(self._known(ages, years))
        before, after = self._hazards_about_birthday(ages, years)
        return unwrap(-np.expm1(-before - after))

    def mx(self, age: ArrayLike, year: ArrayLike) -> Values:
        """m(x, y), the central death rate at age x in the year y.

        Parameters
        ----------
        age : float or array
            The age, x. It may be fractional.
        year : float or array
            The calendar year, y. It may be fractional.

        Returns
        -------
        float or array
            The deaths in the year of age, for each year lived in it.

        Examples
        --------
        >>> surface = Surface.from_qx([98, 99], [2030, 2031], [[0.30, 0.29], [0.40, 0.38]])
        >>> round(surface.mx(99, 2030), 12)
        0.5
        """
        ages, years = self._checked(age, year)
        before, after = self._hazards_about_birthday(ages, years)
        part = ages - np.floor(ages)
        with np.errstate(all="ignore"):
            lived = (1 - part) * self._mean_survival(before)
            if part.any():
                lived = lived + part * np.exp(-before) * self._mean_survival(after)
            return unwrap(-np.expm1(-before - after) / lived)

    def period(self, year: float) -> LifeTable:
        """The rates of one calendar year, at every age that it covers.

        Parameters
        ----------
        year : float
            The calendar year.

        Returns
        -------
        LifeTable

        Examples
        --------
        >>> surface = Surface.from_qx([98, 99], [2030, 2031], [[0.30, 0.29], [0.40, 0.38]])
        >>> surface.period(2031).qx([98, 99]).round(2)
        array([0.29, 0.38])
        """
        year = calendar_year(year, "year")
        self._require_years(np.array(year))
        ages = self._ages(self._open_age)
        rates = self._between_years(ages, np.full(ages.shape, year))
        known = np.flatnonzero(~np.isnan(rates))
        if not known.size or np.ptp(known) >= known.size:
            raise AgeError(
                f"{self.name} has no run of ages for {year:g}. It covers {self._coverage()}. Take "
                "a cohort, or another year."
            )
        return self._table(ages, rates, f"in {year:g}")

    def cohort(self, year_of_birth: float) -> LifeTable:
        """The rates that one generation meets: at age x, those of the year of birth plus x.

        The table starts at the first age that the surface covers for that generation. If it
        outlives the surface's last year, it keeps that year's rates: the table's provenance says
        so, and a value that leans on them comes with an `ExtrapolationWarning`.

        Parameters
        ----------
        year_of_birth : float
            A life aged x in the year y was born in y − x. It may be fractional.

        Returns
        -------
        LifeTable

        Examples
        --------
        >>> surface = Surface.from_qx([98, 99], [2030, 2031], [[0.30, 0.29], [0.40, 0.38]])
        >>> surface.cohort(1931).first_age
        99.0
        """
        born, ages = calendar_year(year_of_birth, "year of birth"), self._ages()
        ages = ages[born + ages >= self.first_year]
        rates = self._between_years(ages, np.minimum(born + ages, self.last_year))
        late = born + ages > self.last_year
        if np.isnan(rates[~late]).all():
            raise AgeError(
                f"{self.name} has no rates for lives born in {born:g}. It covers "
                f"{self._coverage()}. Use a year of birth that it covers."
            )
        table = self._table(ages, rates, f"born {born:g}")
        held = ages[late & (ages < table.end_age) & (rates < 1)]
        return self._noting_held_rates(table, float(held[0])) if held.size else table

    def tables(self) -> dict[int, LifeTable]:
        """The whole surface, as its reports list it.

        Returns
        -------
        dict
            A life table for each calendar year, or for each year of birth if the rates were given
            so. Under an improvement scale, the years are the base year and the next 60.

        Examples
        --------
        >>> surface = Surface.from_qx([98, 99], [2030, 2031], [[0.30, 0.29], [0.40, 0.38]])
        >>> list(surface.tables())
        [2030, 2031]
        """
        table = self.cohort if self.cohorts else self.period
        return {int(year): table(year) for year in self._listed_years()}

    def _listed_years(self) -> Floats:
        first, last = self.typical_years
        return np.arange(math.ceil(first), math.floor(min(last, _LATEST_YEAR)) + 1.0)

    def _noting_held_rates(self, table: LifeTable, age: float) -> LifeTable:
        first, last = table.provenance.observed_ages or (table.first_age, age)
        provenance = replace(table.provenance, observed_ages=(first, min(last, age))).with_warning(
            f"The rates stop in {self.last_year:g}, so from age {age:g} this cohort keeps that "
            "year's rates, with no further improvement."
        )
        return replace(table, provenance=provenance)

    def _coverage(self) -> str:
        return (
            f"ages {_span(self.first_age, self.last_age)} and the years "
            f"{_span(self.first_year, self.last_year)}"
        )

    def _ages(self, until: float = math.inf) -> Floats:
        last = self.last_age
        if last == math.inf:
            last = until if until < math.inf else max(LAST_TABULATED_AGE, self.first_age + 1)
        return np.arange(self.first_age, last + 1)

    def _table(self, ages: Floats, rates: Floats, which: str) -> LifeTable:
        """From the first known rate until one is 1 or not known."""
        start = int(np.isnan(rates).argmin())
        count = int(np.append(np.isnan(rates[start:]), True).argmax())
        count = min(count, int(np.append(rates[start:] == 1, True).argmax()) + 1)
        open_force = None
        if self.last_age == math.inf and start + count == len(ages) and 0 < rates[-1] < 1 < count:
            open_force, count = -math.log1p(-rates[-1]), count - 1
        table = LifeTable.from_qx(
            ages[start : start + count],
            rates[start : start + count],
            widths=1.0,
            radix=self._radix,
            open_force=open_force,
            fractional=self.fractional,
            name=f"{self.name}, {which}",
        )
        return replace(table, provenance=self.provenance)

    def _checked(self, age: ArrayLike, year: ArrayLike) -> tuple[Floats, ...]:
        ages, years = as_floats(age, "age"), calendar_years(year, "year")
        outside = (ages < self.first_age) | (ages >= self.last_age + 1)
        if outside.any():
            raise AgeError(
                f"{self.name} has no rate at age {ages[outside][0]:g}. Use ages "
                f"{_span(self.first_age, self.last_age)}."
            )
        self._require_years(years)
        return broadcast(age=ages, year=years)

    def _require_years(self, years: Floats) -> None:
        outside = (years < self.first_year) | (years > self.last_year)
        if outside.any():
            raise AgeError(
                f"{self.name} has no rates for {years[outside][0]:g}. Use the years "
                f"{_span(self.first_year, self.last_year)}."
            )

    def _between_years(self, ages: Floats, years: Floats) -> Floats:
        """`_qx` for any years. Geometric, so that a steady rate of improvement is followed."""
        whole = np.floor(years)
        rates, part = self._qx(ages, whole), years - whole
        if not part.any():
            return rates
        return np.asarray(rates ** (1 - part) * self._qx(ages, np.ceil(years)) ** part)

    def _known(self, ages: Floats, years: Floats) -> Floats:
        """q at whole ages, or an error."""
        rates = self._each_cell_once(np.minimum(ages, self.last_age), years)
        missing = np.isnan(rates) | (ages > self.last_age)
        if missing.any():
            raise AgeError(
                f"{self.name} has no rate at age {ages[missing][0]:g} in {years[missing][0]:g}. "
                "Use an age and a year that it covers."
            )
        return rates

    def _each_cell_once(self, ages: Floats, years: Floats) -> Floats:
        """Look-ups for a large portfolio fall on far fewer cells than there are lives."""
        if ages.size < _MANY or (years != np.floor(years)).any():
            return self._between_years(ages, years)
        youngest, earliest = ages.min(), years.min()
        height, width = ages.max() - youngest + 1, years.max() - earliest + 1
        if height * width > ages.size:
            return self._between_years(ages, years)
        rows, columns = np.divmod(np.arange(height * width), width)
        cells = self._between_years(youngest + rows, earliest + columns)
        return np.asarray(
            cells[(ages * width + years - (youngest * width + earliest)).astype(np.intp)]
        )

    def _hazards_about_birthday(self, ages: Floats, years: Floats) -> tuple[Floats, Floats]:
        """The hazard until the next whole age, and over the rest of twelve months."""
        whole, rule = np.floor(ages), rule_named(self.fractional)
        part = ages - whole
        with np.errstate(all="ignore"):
            this = -np.log1p(-self._known(whole, years))
            if not part.any():
                return this, np.zeros(())
            crossing = (part > 0) & np.isfinite(this)
            following = -np.log1p(-self._known(whole + crossing, years))
            return (
                np.where(crossing, rule.hazard(this, part, 1 - part), this),
                np.where(crossing, rule.hazard(following, np.zeros(()), part), 0.0),
            )

    def _mean_survival(self, hazard: Floats) -> Floats:
        return np.where(hazard == 0, 1.0, _MEAN_SURVIVAL[self.fractional](hazard))


class TabulatedSurface(Surface):
    """A surface from a matrix of q, as `Surface.from_qx` describes.

    With `open_ended`, the last row is the yearly rate at that age and every later one.
    """

    def __init__(
        self,
        ages: ArrayLike,
        years: ArrayLike,
        qx: ArrayLike,
        *,
        cohorts: bool = False,
        open_ended: bool = False,
        fractional: str = "udd",
        name: str = "Mortality surface",
        provenance: Provenance | None = None,
    ) -> None:
        rule_named(fractional)
        self._row_ages = consecutive(rising_ages(ages), "age")
        self._column_years = consecutive(calendar_years(numbers(years, "years"), "year"), "year")
        self._rates = frozen(matrix(qx, "q", self._row_ages, self._column_years))
        self.cohorts, self._open_ended = cohorts, open_ended
        self.fractional, self.name, self.provenance = fractional, name, provenance or Provenance()
        known = ~np.isnan(self._rates)
        if not known.any():
            raise DataError("Every rate is missing. Give q for each age and year.")
        begun, unfinished = known.cumsum(axis=0) > 0, known[::-1].cumsum(axis=0)[::-1] > 0
        for bad, words in (
            ((self._rates < 0) | (self._rates > 1), "outside 0 to 1. Correct it"),
            (begun & unfinished & ~known, "missing. Fill it in"),
        ):
            if bad.any():
                row, column = np.argwhere(bad)[0]
                raise DataError(
                    f"q at age {self._row_ages[row]:g} for {self._column_years[column]:g} is "
                    f"{words}."
                )
        covered = (self._column_years + cohorts * self._row_ages[:, None])[known]
        self._years_covered = float(covered.min()), float(covered.max())

    @property
    def first_age(self) -> float:
        return float(self._row_ages[0])

    @property
    def last_age(self) -> float:
        return math.inf if self._open_ended else float(self._row_ages[-1])

    @property
    def first_year(self) -> float:
        return self._years_covered[0]

    @property
    def last_year(self) -> float:
        return self._years_covered[1]

    @property
    def _open_age(self) -> float:
        return float(self._row_ages[-1]) if self._open_ended else math.inf

    def _listed_years(self) -> Floats:
        return self._column_years.compress(~np.isnan(self._rates).all(axis=0))

    def _coverage(self) -> str:
        if not self.cohorts:
            return super()._coverage()
        born = self._listed_years()
        if np.ptp(born) < len(born):
            return f"those born {_span(born[0], born[-1])}"
        return f"those born in {', '.join(f'{year:g}' for year in born)}"

    def _qx(self, ages: Floats, years: Floats) -> Floats:
        return self._looked_up(self._rates, ages, years)

    def _looked_up(self, cells: Floats, ages: Floats, years: Floats) -> Floats:
        rows = (np.minimum(ages, self._row_ages[-1]) - self._row_ages[0]).astype(np.intp)
        columns = (years - self.cohorts * ages - self._column_years[0]).astype(np.intp)
        within = np.clip(columns, 0, len(self._column_years) - 1)
        return np.where(columns == within, cells[rows, within], np.nan)


def calendar_years(values: ArrayLike, what: str) -> Floats:
    years = as_floats(values, what)
    odd = (years < EARLIEST_YEAR) | (years > _LATEST_YEAR)
    if odd.any():
        raise ArgumentError(
            f"The {what} is {years[odd][0]:g}. Give a calendar year from {EARLIEST_YEAR} to "
            f"{_LATEST_YEAR}, such as 2026."
        )
    return years


def calendar_year(value: object, what: str) -> float:
    return float(calendar_years(as_number(value, what), what))


def consecutive(values: Floats, what: str) -> Floats:
    """Whole numbers that rise one at a time."""
    expected = np.floor(values[0]) + np.arange(len(values))
    if (values != expected).any():
        at = int((values != expected).argmax())
        raise DataError(
            f"Found {what} {values[at]:g} where {expected[at]:g} should be. Give every whole "
            f"{what}, in rising order.",
            at,
        )
    return frozen(values)


def matrix(values: ArrayLike, what: str, ages: Floats, years: Floats) -> Floats:
    """A row for each age and a column for each year, in which a missing value is NaN."""
    try:
        cells = np.array(unmasked(values), dtype=float)
    except (TypeError, ValueError, OverflowError) as error:
        raise DataError(f"The values of {what} must be a matrix of numbers: {error}.") from None
    if cells.shape != (len(ages), len(years)):
        raise DataError(
            f"There are {len(ages)} ages and {len(years)} years, but the values of {what} have "
            f"shape {cells.shape}. Give a row for each age and a column for each year."
        )
    return cells


def _span(first: float, last: float) -> str:
    return f"from {first:g} on" if last == math.inf else f"from {first:g} to {last:g}"
