"""Spouses who have died, and so have no pension to come."""

import math
import re

import numpy as np

from actuarial.numerics.arrays import Floats, Ints
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.records import Chunk, Fault, Records
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.members.statuses import status_of
from actuarial.readers.records.members.terms import MEMBER_WORDS
from actuarial.valuation.book.members import counted

_LIKE_A_DATE = re.compile(r"\d\d")


class SpouseDeaths:
    """A column of dates, which are read with the file's others, or of words such as yes."""

    def __init__(self, records: Records, column: int, day: float | None) -> None:
        self.column, self._name, self._day = column, records.name(column), day
        sample = records.sample(column)
        self.dated = any(map(_LIKE_A_DATE.search, sample)) if sample else day is not None
        self._flags = Lookup(self._flag)
        self._lost, self._count = np.zeros(0, dtype=bool), 0

    @staticmethod
    def _flag(text: str) -> float:
        if status_of(text) == "gone" or MEMBER_WORDS.meaning(text, "spouse_death"):
            return 1.0
        return math.nan if is_broken(text) or re.search("[1-9]", text) else 0.0

    def shares(
        self, chunk: Chunk, shares: Floats, days: Floats | None
    ) -> tuple[Floats, list[Fault]]:
        """With 0 for a spouse who had died by the valuation date. A later death does not count."""
        faults = []
        if days is None or self._day is None:
            flags = self._flags(chunk.cells(self.column))
            reason = f'a value in "{self._name}" that is neither yes nor no'
            dead, faults = flags == 1, [Fault(reason, np.isnan(flags), self.column)]
        else:
            dead = days <= self._day
        self._lost = dead & (shares > 0)
        return np.where(dead, 0.0, shares), faults

    def note(self, sound: Ints) -> None:
        self._count += int(self._lost[sound].sum())

    @property
    def reading(self) -> str:
        lost = f", which leaves out {counted(self._count, 'spouse')}"
        return f'column "{self._name}"' + lost * bool(self._count)
