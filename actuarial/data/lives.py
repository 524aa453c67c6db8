"""`Lives`: individual records, left-truncated at entry and right-censored at exit."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np
from numpy.typing import ArrayLike

from actuarial.data.ages import AgeRange, age_range
from actuarial.data.columns import numbers
from actuarial.data.experience import Experience
from actuarial.data.factors import FactorValues, factor_columns
from actuarial.data.mortality import MortalityData
from actuarial.data.provenance import Provenance
from actuarial.data.sample import Sample
from actuarial.errors import AgeError, DataError
from actuarial.messages import first_few, options
from actuarial.numerics.arrays import Flags, Floats, Ints, frozen

if TYPE_CHECKING:
    import pandas as pd

OLDEST_LIFE = 200.0
_ROWS_LISTED = 10


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Lives(MortalityData):
    """Individual lives, one record each.

    A survivor who leaves on entering carries no information, and is left out.

    Parameters
    ----------
    entry : float or array_like
        The age in years at which each life comes under observation.
    exit : array_like
        The age at which it leaves.
    died : array_like
        1 or True if it left by death.
    factors : mapping or pandas.DataFrame, optional
        Rating factors by name, each with a value for every life. Numbers are kept as floats, with
        NaN where one is missing. Anything else, and a pandas categorical, is kept as the names of
        levels, with "" where one is missing.
    drop_invalid : bool
        Leave out impossible rows, which are otherwise an error that lists them.
    name : str
        What reports call it.
    provenance : Provenance, optional
        Where it came from.

    Examples
    --------
    >>> experience = Lives(entry=[60.5, 60.0], exit=[61.25, 62.0], died=[1, 0]).experience()
    >>> experience.deaths, experience.exposure
    (array([0., 1.]), array([1.5 , 1.25]))
    """

    entry: Floats
    exit: Floats
    died: Flags
    factors: Mapping[str, FactorValues]
    name: str
    provenance: Provenance

    _methods = ("binomial", "poisson", "exact", "log-force")

    def __init__(
        self,
        entry: ArrayLike,
        exit: ArrayLike,
        died: ArrayLike,
        *,
        factors: Mapping[str, ArrayLike] | None = None,
        drop_invalid: bool = False,
        name: str = "Lives",
        provenance: Provenance | None = None,
    ) -> None:
        stop = numbers(exit, "exit ages")
        start = numbers(
            np.full(len(stop), entry) if np.isscalar(entry) else entry, "entry ages", len(stop)
        )
        flag = numbers(died, "died", len(stop))
        columns = factor_columns(factors, len(stop))
        provenance = provenance or Provenance()
        faults = impossible_rows(start, stop, flag)
        keep = stop > start
        if faults:
            found = "; ".join(
                f"{fault} at index {first_few(rows, len(rows), _ROWS_LISTED)}"
                for fault, rows in faults.items()
            )
            if not drop_invalid:
                raise DataError(
                    f"Impossible lives: {found}. Correct them, or leave them out with "
                    + options(drop_invalid=True)
                    + "."
                )
            provenance = provenance.with_warning(f"Impossible lives were left out: {found}.")
            keep[np.concatenate(list(faults.values()))] = False
        if not keep.any():
            raise DataError("No life is observed for any time. Check the entry and exit ages.")
        vars(self).update(
            entry=frozen(start[keep]),
            exit=frozen(stop[keep]),
            died=frozen(flag[keep] == 1),
            factors={factor: frozen(values[keep]) for factor, values in columns.items()},
            name=name,
            provenance=provenance,
        )

    def __len__(self) -> int:
        return len(self.entry)

    def experience(self) -> Experience:
        """Deaths and exact central exposure by year of age.

        A life is at risk from just after entry until exit, so a death on a birthday counts in the
        year of age that it ends, where its exposure lies.

        Returns
        -------
        Experience
        """
        rows = tally(self.entry, self.exit, self.died)
        return Experience(*rows, name=self.name, provenance=self.provenance)

    def kaplan_meier(self, level: float = 0.95, *, from_age: float | None = None) -> pd.DataFrame:
        """The Kaplan–Meier estimate of survival.

        Parameters
        ----------
        level : float
            The confidence level.
        from_age : float, optional
            The age to start from. By default, the youngest entry.

        Returns
        -------
        pandas.DataFrame
            `survival`, `lower` and `upper`, indexed by age.
        """
        from actuarial.data.nonparametric import kaplan_meier

        return kaplan_meier(self.entry, self.exit, self.died, level, from_age=from_age)

    def nelson_aalen(self, level: float = 0.95, *, from_age: float | None = None) -> pd.DataFrame:
        """The Nelson–Aalen estimate of the cumulative hazard.

        Parameters
        ----------
        level : float
            The confidence level.
        from_age : float, optional
            The age to start from. By default, the youngest entry.

        Returns
        -------
        pandas.DataFrame
            `hazard`, `lower` and `upper`, indexed by age.
        """
        from actuarial.data.nonparametric import nelson_aalen

        return nelson_aalen(self.entry, self.exit, self.died, level, from_age=from_age)

    def _usable(self) -> Sample:
        return self.experience()._usable()

    def _extent(self) -> tuple[float, float, float]:
        return self.entry.min(), self.exit.max(), self.exit.max()

    def _sample(self, ages: AgeRange | None, usual: AgeRange | None, fewest: int) -> Sample:
        return self._at_ages(ages)._usable()

    def _default_method(self, sample: Sample) -> str:
        return "exact"

    def _at_ages(self, ages: AgeRange | None) -> Self:
        """As observed in the years of age that start within `ages`."""
        if ages is None:
            return self
        lower, upper = age_range(ages)
        entry, leaving = np.maximum(self.entry, lower), np.minimum(self.exit, upper + 1)
        seen, died = leaving > entry, self.died & (self.exit <= upper + 1)
        if not seen.any():
            raise AgeError(
                f"No life is observed at ages {lower:g} to {upper:g}: they run from "
                f"{self.entry.min():.4g} to {self.exit.max():.4g}. Choose ages within that range."
            )
        return type(self)(
            entry[seen],
            leaving[seen],
            died[seen],
            factors={factor: values[seen] for factor, values in self.factors.items()},
            name=self.name,
            provenance=self.provenance,
        )


def tally(entry: Floats, exit: Floats, died: Flags) -> tuple[Floats, Floats, Floats]:
    """The whole ages from the first entry to the last exit, and the deaths and exposure at each."""
    entered, left = entry.astype(np.intp), np.ceil(exit).astype(np.intp) - 1
    first, size = int(entered.min()), int(left.max()) + 1
    # Whole years from the year of entry to that of exit, then the part-years at either end.
    whole = np.cumsum(np.bincount(entered, minlength=size) - np.bincount(left, minlength=size))
    exposure = (
        whole + np.bincount(left, exit - left, size) - np.bincount(entered, entry - entered, size)
    )
    deaths = np.bincount(left[died], minlength=size).astype(float)
    return np.arange(first, size, dtype=float), deaths[first:], np.maximum(exposure[first:], 0)


def impossible_rows(entry: Floats, exit: Floats, died: Floats) -> dict[str, Ints]:
    """Each fault that occurs, with the positions of the rows that have it."""
    faults = {
        "a missing value": np.isnan(entry) | np.isnan(exit) | np.isnan(died),
        f"an age outside 0 to {OLDEST_LIFE:g} years": (entry < 0) | (exit > OLDEST_LIFE),
        "exit before entry": exit < entry,
        "a death with no exposure": (exit == entry) & (died == 1),
        "a death flag that is not 0 or 1": (died != 0) & (died != 1) & ~np.isnan(died),
    }
    return {fault: np.flatnonzero(rows) for fault, rows in faults.items() if rows.any()}
