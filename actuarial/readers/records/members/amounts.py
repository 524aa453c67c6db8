"""What the amounts in a file of members are in: the period that each is for, and the currency."""

import math
import re
from collections.abc import Sequence

import numpy as np

from actuarial.errors import ArgumentError
from actuarial.numerics.arrays import Floats, Ints
from actuarial.readers.advice import advise
from actuarial.readers.parsing.currencies import OneCurrency, split_currency
from actuarial.readers.parsing.numbers import cell_text, is_missing
from actuarial.readers.records import Chunk, Fault, Records
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.members.terms import A_YEAR, MEMBER_WORDS, InColumn, amount_for

_IN_HEADING = re.compile(
    r"(?<![A-Za-z])(?:[A-Z]{0,2}\$|(?i:GBP|USD|EUR|CHF|CAD|AUD|NZD|ZAR|INR|JPY|SEK|NOK|DKK)\b)|[£€¥₹]"
)


def times_a_year(text: str) -> float:
    """For a cell in a column of frequencies.

    >>> [times_a_year(text) for text in ("Monthly", "Q", "Half-yearly", "Ad hoc")]
    [12.0, 4.0, 2.0, nan]
    """
    period = MEMBER_WORDS.meaning(text, "period") or MEMBER_WORDS.meaning(text, "frequency")
    return A_YEAR.get(period, math.nan)


class Period:
    """What `pension_per` says that the amounts are for: one period, or each row's own."""

    def __init__(self, records: Records, given: str | None) -> None:
        if not isinstance(given, str | None):
            raise ArgumentError(
                advise("Give the period in words, such as {pension_per}.", pension_per="month")
            )
        self._records, self._period = records, self.named(given or "")
        self._column = None if given is None or self._period else records.find(given, "pension_per")
        self._times = Lookup(times_a_year)
        self.reading = amount_for(self._period) if self._period else ""
        if self._column is not None:
            self.reading = f'each payment, made as often as "{records.name(self._column)}" says'

    @staticmethod
    def named(text: str) -> str:
        return text.lower() if text.lower() in A_YEAR else MEMBER_WORDS.meaning(text, "period")

    def check(self, pensions: Sequence[InColumn]) -> None:
        """Refuse to overrule a heading."""
        stated = [each for each in pensions if each.period]
        agreed = [each.period == self._period for each in pensions]
        if self.reading and stated and not all(agreed):
            raise ArgumentError(
                f'The heading "{self._records.name(stated[0].column)}" says that it is '
                f"{amount_for(stated[0].period)}. "
                + advise("Leave {pension_per} out, and put each column's period in its heading.")
            )

    def read(self, chunk: Chunk) -> tuple[Floats, list[Fault]]:
        """How many of each row's amounts make a year's."""
        if self._column is None:
            return np.full(len(chunk.rows), A_YEAR[self._period]), []
        times = self._times(chunk.cells(self._column))
        reason = f'a value in "{self._records.name(self._column)}" that is not a frequency'
        return times, [Fault(reason, np.isnan(times), self._column)]


class Currency(OneCurrency):
    """The currency in some columns of amounts, or else in their headings or a column of its own."""

    def __init__(self, records: Records, columns: Sequence[int]) -> None:
        super().__init__(records.where)
        self._records, self._columns = records, columns
        self._own = records.with_role("currency")[:1]
        self._in_cells = ""
        self._labels: dict[str, None] = {}

    def note(self, chunk: Chunk, sound: Ints) -> None:
        for at in self._columns:
            if (cells := chunk.cells(at)).dtype == object:
                self.check(self._records.name(at), cells[sound], chunk.rows[sound])
                if self._examples and not self._in_cells:
                    written = (split_currency(cell_text(cell))[1] for cell in cells[sound])
                    self._in_cells = next(filter(None, written), "")
        for at in self._own if len(self._labels) < 2 else ():
            texts = map(cell_text, dict.fromkeys(chunk.cells(at)[sound].tolist()))
            self._labels |= {text.upper(): None for text in texts if not is_missing(text)}

    @property
    def written(self) -> str:
        """As the file has it, since a sign such as $ may stand for several."""
        headings = " ".join(self._records.headings[at] for at in self._columns).replace("_", " ")
        if stated := self._in_cells or "".join(_IN_HEADING.findall(headings)[:1]).upper():
            return stated
        label = next(iter(self._labels)) if len(self._labels) == 1 else ""
        return split_currency(f"{label} 1")[1]

    def warnings(self) -> list[str]:
        if len(self._labels) < 2 or self.written:
            return []
        name, (first, second, *_) = self._records.name(self._own[0]), self._labels
        return [
            f'The column "{name}" has both {first} and {second}, and the amounts are added up as '
            "they stand. "
            + advise("Value each currency on its own, as with {where}.", where={name: first})
        ]
