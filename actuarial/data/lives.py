"""`Lives`: individual records, left-truncated at entry and right-censored at exit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from actuarial.data.columns import numbers
from actuarial.data.experience import Experience
from actuarial.data.provenance import Provenance
from actuarial.errors import DataError
from actuarial.numerics.arrays import Flags, Floats, Ints, frozen
from actuarial.viewable import Viewable

if TYPE_CHECKING:
    import pandas as pd

OLDEST_LIFE = 200.0
_ROWS_LISTED = 10


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Lives(Viewable):
    """One record per life: the ages in years at entry and exit, and whether the exit was a death.

    Impossible rows are an error that lists them, unless `drop_invalid=True` leaves them out.
    A survivor who leaves on entering carries no information and is left out in either case.

    >>> experience = Lives(entry=[60.5, 60.0], exit=[61.25, 62.0], died=[1, 0]).experience()
    >>> experience.deaths, experience.exposure
    (array([0., 1.]), array([1.5 , 1.25]))
    """

    entry: Floats
    exit: Floats
    died: Flags
    name: str
    provenance: Provenance

    def __init__(
        self,
        entry: ArrayLike,
        exit: ArrayLike,
        died: ArrayLike,
        *,
        drop_invalid: bool = False,
        name: str = "Lives",
        provenance: Provenance | None = None,
    ) -> None:
        stop = numbers(exit, "exit ages")
        start = numbers(
            np.full(len(stop), entry) if np.isscalar(entry) else entry, "entry ages", len(stop)
        )
        flag = numbers(died, "died", len(stop))
        provenance = provenance or Provenance()
        faults = impossible_rows(start, stop, flag)
        keep = stop > start
        if faults:
            found = "; ".join(
                f"{fault} at {list_rows(rows, 'index')}" for fault, rows in faults.items()
            )
            if not drop_invalid:
                raise DataError(
                    f"Impossible lives: {found}. Correct them, or leave them out with "
                    "drop_invalid=True."
                )
            provenance = provenance.with_warning(f"Impossible lives were left out: {found}.")
            keep[np.concatenate(list(faults.values()))] = False
        if not keep.any():
            raise DataError("No life is observed for any time. Check the entry and exit ages.")
        vars(self).update(
            entry=frozen(start[keep]),
            exit=frozen(stop[keep]),
            died=frozen(flag[keep] == 1),
            name=name,
            provenance=provenance,
        )

    def __len__(self) -> int:
        return len(self.entry)

    def experience(self) -> Experience:
        """Deaths and exact central exposure by year of age.

        A life is at risk from just after entry until exit, so a death on a birthday counts in the
        year of age that it ends, where its exposure lies.
        """
        rows = tally(self.entry, self.exit, self.died)
        return Experience(*rows, name=self.name, provenance=self.provenance)

    def kaplan_meier(self, level: float = 0.95, *, from_age: float | None = None) -> pd.DataFrame:
        """`survival` from the youngest entry or `from_age`, with `lower` and `upper`, by age."""
        from actuarial.data.nonparametric import kaplan_meier

        return kaplan_meier(self.entry, self.exit, self.died, level, from_age=from_age)

    def nelson_aalen(self, level: float = 0.95, *, from_age: float | None = None) -> pd.DataFrame:
        """The cumulative `hazard` from the youngest entry or `from_age`, with limits, by age."""
        from actuarial.data.nonparametric import nelson_aalen

        return nelson_aalen(self.entry, self.exit, self.died, level, from_age=from_age)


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


def list_rows(rows: Sequence[int] | Ints, word: str) -> str:
    """The first few rows, and how many more there are."""
    more = f" and {len(rows) - _ROWS_LISTED:,} more" if len(rows) > _ROWS_LISTED else ""
    return f"{word} {', '.join(str(row) for row in rows[:_ROWS_LISTED])}{more}"
