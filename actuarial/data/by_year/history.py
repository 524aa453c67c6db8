"""`History`: deaths and exposures by age and calendar year."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from actuarial.data.by_year.surface import calendar_years, matrix
from actuarial.data.columns import intervals, numbers
from actuarial.data.provenance import Provenance
from actuarial.errors import DataError
from actuarial.numerics.arrays import Flags, Floats, Ints, frozen
from actuarial.viewable import Viewable

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["History"]

_MOST_AGES, MOST_YEARS = 150, 400


@dataclass(frozen=True, init=False, eq=False, repr=False)
class History(Viewable):
    """Deaths and central exposures by age and calendar year, from which a forecast is made.

    A cell is missing if either figure is NaN or the exposure is 0. No fit uses it.

    Parameters
    ----------
    ages : array_like
        The whole age at which each row starts, in rising order. Rows may be groups of ages.
    years : array_like
        Consecutive calendar years.
    deaths : array_like
        A row for each age and a column for each year. They may be zero or fractional.
    exposure : array_like
        The years lived, in the same shape.
    widths : float or array_like, optional
        The years of age that each row covers. By default a row runs to the next age, and the last
        is as wide as the one before. An infinite last width marks an open group, which no fit uses.
    name : str
        What reports call it.
    provenance : Provenance, optional
        Where it came from.

    Examples
    --------
    >>> history = History([70, 71], [2023, 2024], [[20, 18], [25, 21]], [[1000] * 2] * 2)
    >>> history.mx
    array([[0.02 , 0.018],
           [0.025, 0.021]])
    """

    ages: Floats
    years: Ints
    deaths: Floats
    exposure: Floats
    widths: Floats
    name: str
    provenance: Provenance

    def __init__(
        self,
        ages: ArrayLike,
        years: ArrayLike,
        deaths: ArrayLike,
        exposure: ArrayLike,
        *,
        widths: ArrayLike | None = None,
        name: str = "History",
        provenance: Provenance | None = None,
    ) -> None:
        x, n = intervals(ages, widths, open_ended=False)
        t = calendar_years(numbers(years, "years"), "year")
        _check_axes(x, n, t)
        d, e = _counts(deaths, "deaths", x, t), _counts(exposure, "exposure", x, t)
        if np.nansum(d) > np.nansum(e):
            raise DataError(
                "There are more deaths than years of exposure. Give the deaths first, and both in "
                "the same unit."
            )
        vars(self).update(
            ages=x,
            years=frozen(t.astype(np.intp)),
            deaths=d,
            exposure=e,
            widths=n,
            name=name,
            provenance=provenance or Provenance(),
        )

    @property
    def known(self) -> Flags:
        """Which cells are not missing."""
        return np.asarray(np.isfinite(self.deaths) & (self.exposure > 0))

    @property
    def mx(self) -> Floats:
        """The observed death rates, with NaN in the missing cells."""
        return self.deaths / np.where(self.known, self.exposure, np.nan)

    def to_frame(self) -> pd.DataFrame:
        """The cells, for pandas.

        Returns
        -------
        pandas.DataFrame
            The deaths and exposure, indexed by age and year.
        """
        import pandas as pd

        index = pd.MultiIndex.from_product([self.ages, self.years], names=["age", "year"])
        return pd.DataFrame(
            {"deaths": self.deaths.ravel(), "exposure": self.exposure.ravel()}, index=index
        )

    def _part(self, rows: Flags | slice, columns: Flags | slice) -> History:
        return History(
            self.ages[rows],
            self.years[columns],
            self.deaths[rows][:, columns],
            self.exposure[rows][:, columns],
            widths=self.widths[rows],
            name=self.name,
            provenance=self.provenance,
        )


def _check_axes(ages: Floats, widths: Floats, years: Floats) -> None:
    if len(ages) > _MOST_AGES or len(years) > MOST_YEARS:
        raise DataError(
            f"There are {len(ages):,} ages and {len(years):,} years; the limits are {_MOST_AGES} "
            f"and {MOST_YEARS}. Give fewer."
        )
    if (part := (ages != np.floor(ages)) | (widths != np.floor(widths))).any():
        raise DataError(
            f"The row at age {ages[part][0]:g} does not cover whole years of age. Give single "
            "ages, or groups of them.",
            int(part.argmax()),
        )
    if (part := years != np.floor(years)).any():
        raise DataError(f"{years[part][0]:g} is not a calendar year. Give whole years.")
    if (uneven := np.diff(years) != 1).any():
        at = int(uneven.argmax())
        raise DataError(
            f"The years are uneven: {years[at + 1]:g} follows {years[at]:g}. Give every year in "
            "rising order, with blank figures for any that is not known."
        )


def _counts(values: ArrayLike, what: str, ages: Floats, years: Floats) -> Floats:
    cells = matrix(values, what, ages, years)
    if (bad := (cells < 0) | np.isinf(cells)).any():
        row, column = np.argwhere(bad)[0]
        raise DataError(
            f"The value of {what} at age {ages[row]:g} in {years[column]:g} is "
            f"{cells[row, column]:g}. Give a finite number, 0 or more.",
            int(row),
        )
    return frozen(cells)
