"""The dates in a file of members, where the valuation date can settle a two-digit year."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from actuarial.messages import first_few
from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.parsing.dates import NO_CENTURY, iso, parse_date, with_century
from actuarial.readers.parsing.numbers import cell_text
from actuarial.readers.records import Chunk, Dates, Fault, Records
from actuarial.valuation.book.members import counted

_YEAR = 365.2425
_YOUNGEST, _OLDEST = 16, 115
_LATEST_RETIREMENT = 80
_YEARS_LATE = 5
"""How long after the valuation date a file may have been drawn up, and so record a death."""
_SHORT = 0.5
"""Added to a day whose year has two digits, which is read as 20xx until it is settled."""
_ROWS_LISTED = 10


class MemberDates(Dates):
    """`columns` are by option, with the member's birth first."""

    def __init__(self, records: Records, columns: Mapping[str, int], day: float | None) -> None:
        super().__init__(records, columns.values())
        self._options, self._day = columns, day or 0.0
        self._settled: dict[str, tuple[Flags, Floats]] = {}
        self._counts: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._centenarians: dict[str, list[int]] = {}
        self._old: Counter[str] = Counter()

    def _parse(self, text: str) -> tuple[float, float]:
        if (days := parse_date(text))[0] != NO_CENTURY:
            return days
        by_day, by_month = parse_date(with_century(text, 2000))
        return by_day + _SHORT, by_month + _SHORT

    def read(self, chunk: Chunk, ages: Floats | None) -> tuple[dict[str, Floats], list[Fault]]:
        """The days by option. `ages` are the members', if the file has no dates of birth."""
        days, faults = self(chunk)
        dates, self._settled = dict(zip(self._options, days, strict=True)), {}
        for option, values in dates.items():
            if not (short := np.isfinite(values) & (values != np.floor(values))).any():
                continue
            births = dates["birth"] if ages is None else self._day - _YEAR * ages
            values[short], doubtful = self._settle(option, values[short] - _SHORT, births[short])
            self._settled[option] = short, values
            in_doubt, at = short.copy(), self._options[option]
            in_doubt[short] = doubtful
            reason = f'a year in "{self._records.name(at)}" that could be in either century'
            faults.append(Fault(reason, in_doubt, at, "Write those years with four digits."))
        return dates, faults

    def _settle(self, option: str, days: Floats, births: Floats) -> tuple[Floats, Flags]:
        """The days in their centuries, and those that are in doubt."""
        if option.endswith("death"):
            return _latest(days, self._day + _YEARS_LATE * _YEAR), np.zeros(len(days), dtype=bool)
        if option.endswith("retirement_date"):
            # A row with no birth is impossible for that reason.
            known = np.isfinite(births)
            days = _latest(days, np.where(known, births, self._day) + 100 * _YEAR)
            late = days - births > _LATEST_RETIREMENT * _YEAR
            return days, known & late & (days > self._day)
        days = _latest(days, self._day)
        child = _moved(days, _YOUNGEST) > self._day
        earlier = _moved(days, -100)
        return np.where(child, earlier, days), child & (_moved(earlier, _OLDEST) < self._day)

    def note(self, chunk: Chunk, sound: Ints) -> None:
        for option, (short, days) in self._settled.items():
            if not len(rows := sound[short[sound]]):
                continue
            self._counts[option] += len(rows)
            if option not in self._examples:
                text = cell_text(chunk.texts(self._options[option])[rows[0]])
                self._examples[option] = f'"{text}" is {iso(days[rows[0]])}'
            if option.endswith("birth"):
                old = chunk.rows[rows[_moved(days[rows], 100) <= self._day]]
                self._old[option] += len(old)
                self._centenarians.setdefault(option, []).extend(old[:_ROWS_LISTED].tolist())

    def warnings(self) -> list[str]:
        found = []
        for option, count in self._counts.items():
            text = (
                f'"{self._records.name(self._options[option])}" has {counted(count, "date")} with '
                f"a two-digit year, read in the century that fits an adult's life: "
                f"{self._examples[option]}."
            )
            if old := self._old[option]:
                rows = first_few(self._centenarians[option], old, _ROWS_LISTED)
                text += (
                    f" That gives an age of 100 or more at row{'s' * (old > 1)} {rows}. If any is "
                    "a child, write the year with four digits."
                )
            found.append(text)
        return found


def _latest(days: Floats, limit: Floats | float) -> Floats:
    """Each day in the last century that does not put it after `limit`."""
    days = _moved(days, 100 * np.round((limit - days) / (100 * _YEAR)))
    return np.where(days > limit, _moved(days, -100), days)


def _moved(days: Floats, years: Floats | float) -> Floats:
    """The same day of the same month, so many years later."""
    dates = days.astype(np.int64).astype("datetime64[D]")
    months = dates.astype("datetime64[M]")
    later = months + 12 * np.asarray(years).astype(np.int64)
    return np.asarray((later + (dates - months)).astype(np.int64), dtype=float)
