"""Members and spouses who have died, and so have no pension to come."""

import math
import re

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.records import Chunk, Fault, Records
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.members.statuses import status_of
from actuarial.readers.records.members.terms import MEMBER_WORDS
from actuarial.valuation.book.members import counted

_LIKE_A_DATE = re.compile(r"\d\d")
_YEAR = 365.2425


class Deaths:
    """A column of dates, which are read with the file's others, or of words such as yes."""

    def __init__(self, records: Records, column: int, day: float | None) -> None:
        self.column, self._name, self._day = column, records.name(column), day
        sample = records.sample(column)
        self.dated = any(map(_LIKE_A_DATE.search, sample)) if sample else day is not None
        self._flags = Lookup(self._flag)

    @staticmethod
    def _flag(text: str) -> float:
        if status_of(text) == "gone" or MEMBER_WORDS.meaning(text, "died"):
            return 1.0
        return math.nan if is_broken(text) or re.search("[1-9]", text) else 0.0

    def _dead(self, chunk: Chunk, days: Floats | None, ages: Floats) -> tuple[Flags, list[Fault]]:
        """Who had died by the valuation date. `ages` are the members'.

        A date before the member's birth, such as 1900-01-01, is a database's blank.
        """
        if days is not None and self._day is not None:
            return (days <= self._day) & (days > self._day - _YEAR * ages), []
        flags = self._flags(chunk.cells(self.column))
        reason = f'a value in "{self._name}" that is neither yes nor no'
        return flags == 1, [Fault(reason, np.isnan(flags), self.column)]

    @property
    def reading(self) -> str:
        return f'column "{self._name}"'


class MemberDeaths(Deaths):
    def faults(
        self, chunk: Chunk, days: Floats | None, ages: Floats, survivors: Flags
    ) -> list[Fault]:
        """In the row of a widow or other survivor, the death is the first member's."""
        dead, faults = self._dead(chunk, days, ages)
        reason = "a member who had died by the valuation date"
        return [*faults, Fault(reason, dead & ~survivors, self.column)]


class SpouseDeaths(Deaths):
    def __init__(self, records: Records, column: int, day: float | None) -> None:
        super().__init__(records, column, day)
        self._lost, self._count = np.zeros(0, dtype=bool), 0

    def shares(
        self, chunk: Chunk, days: Floats | None, ages: Floats, shares: Floats
    ) -> tuple[Floats, list[Fault]]:
        """With 0 for a spouse who has died."""
        dead, faults = self._dead(chunk, days, ages)
        self._lost = dead & (shares > 0)
        return np.where(dead, 0.0, shares), faults

    def note(self, sound: Ints) -> None:
        self._count += int(self._lost[sound].sum())

    @property
    def reading(self) -> str:
        lost = f", which leaves out {counted(self._count, 'spouse')}"
        return super().reading + lost * bool(self._count)
