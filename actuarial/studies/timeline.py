"""`Timeline`: a study's claims and exposure through calendar time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actuarial.numerics.arrays import Flags, Floats

MONTHLY, YEARLY = 12, 1
_JANUARY_1970 = 1970 * MONTHLY


@dataclass(frozen=True, eq=False)
class Timeline:
    """By consecutive periods: months where the file has dates, and otherwise calendar years."""

    per_year: int
    first: int
    """The first period, counted from the start of the year 0."""
    claims: Floats
    exposure: Floats

    @classmethod
    def of(cls, per_year: int, periods: NDArray[Any], claims: Floats, exposure: Floats) -> Timeline:
        """From figures for periods that are in any order, and may repeat."""
        first = int(periods.min()) if len(periods) else 0
        at = periods.astype(np.intp) - first
        sums = (np.bincount(at, each).astype(float) for each in (claims, exposure))
        return cls(per_year, first, *sums)

    @classmethod
    def of_days(cls, first: NDArray[Any], last: NDArray[Any], claimed: Flags) -> Timeline:
        """From each policy's first and last days since 1970. A claim is on the last."""
        start, stop = (int(first.min()), int(last.max()) + 1) if len(first) else (0, 0)
        entries, exits, claims = (
            np.bincount(days - start, minlength=stop - start)
            for days in (first, last, last[claimed])
        )
        in_force = np.cumsum(entries - exits) + exits
        months = np.arange(start, stop).astype("datetime64[D]").astype("datetime64[M]").astype(int)
        return cls.of(MONTHLY, months + _JANUARY_1970, claims.astype(float), in_force / 365.25)

    @classmethod
    def pooled(cls, parts: Sequence[Timeline]) -> Timeline:
        """Parts whose periods are of one length."""
        columns = ((part.periods, part.claims, part.exposure) for part in parts)
        return cls.of(parts[0].per_year, *map(np.concatenate, zip(*columns, strict=True)))

    @property
    def periods(self) -> NDArray[Any]:
        return self.first + np.arange(len(self.claims))

    def year(self, at: int) -> int:
        return (self.first + at) // self.per_year

    def start_of(self, at: int) -> int | str:
        """The year, if the period at this position opens one, or else its first day."""
        return self._first_day(at) if (self.first + at) % self.per_year else self.year(at)

    def end_of(self, at: int) -> int | str:
        """The year, if the period at this position closes one, or else its last day."""
        if (self.first + at + 1) % self.per_year:
            return str(np.datetime64(self._first_day(at + 1)) - np.timedelta64(1, "D"))
        return self.year(at)

    def _first_day(self, at: int) -> str:
        return f"{self.year(at):04}-{(self.first + at) % MONTHLY + 1:02}-01"
