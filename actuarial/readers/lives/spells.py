"""From a chunk's cells to each life's spell under observation, given as ages or as dates."""

import time
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from actuarial.data.lives import OLDEST_LIFE, impossible_rows
from actuarial.errors import ReadError
from actuarial.numerics.arrays import Flags, Floats
from actuarial.readers.lives.cells import UNREADABLE, read_number, read_numbers, text_of
from actuarial.readers.lives.chunks import Chunk
from actuarial.readers.lives.columns import Columns
from actuarial.readers.lives.dates import NO_CENTURY, Calendar, exact_ages, iso
from actuarial.readers.lives.faults import STILL_IN_FORCE, Fault
from actuarial.readers.lives.flags import DEAD, LEFT
from actuarial.readers.lives.options import PER_YEAR, Options
from actuarial.readers.lives.records import Records
from actuarial.readers.lives.words import mentions
from actuarial.readers.numerals import detect_decimal, reads_either_way

_OLDEST_HUMAN = 125.0


@dataclass(frozen=True)
class Spells:
    entry: Floats
    exit: Floats
    died: Flags
    legible: Flags
    """The rows with two ages or dates, which are lives even if they are impossible ones."""
    faults: list[Fault]
    """The ages of a row with a fault mean nothing."""


class AgeSpells:
    def __init__(self, records: Records, columns: Columns, options: Options) -> None:
        self._records, self._times, self._unit = records, columns.times, options.unit
        self._decimal = None if options.unit == "years" else self._decimal_mark()
        self.warnings: list[str] = []
        self._by_unit = np.zeros(len(PER_YEAR) + 1, dtype=int)
        for column in self._times.values():
            stated = [unit for unit in PER_YEAR if mentions(records.headings[column], unit)]
            if stated and options.unit not in stated:
                raise ReadError(
                    f'{records.where}: "{records.name(column)}" is in {stated[0]}, not '
                    f'{options.unit}. Say unit="{stated[0]}".'
                )

    def _decimal_mark(self) -> str:
        samples = [self._records.sample(column) for column in self._times.values()]
        mark, sure = detect_decimal(samples, self._records.delimiter)
        if not sure:
            example = next(text for sample in samples for text in sample if reads_either_way(text))
            raise ReadError(
                f'{self._records.where}: the mark in "{example}" could be a decimal or a thousands '
                "mark. Save the ages without thousands marks, or with other than three decimals."
            )
        return mark

    def read(self, chunk: Chunk, states: Floats | None) -> Spells:
        assert states is not None
        ages, faults = {"entry": np.zeros(len(states))}, []
        for role, column in self._times.items():
            values = read_numbers(chunk.column(column), self._decimal)
            fault = f'an age in "{self._records.name(column)}" that is not a number'
            faults.append(Fault(fault, np.isinf(values), column))
            ages[role] = values / PER_YEAR[self._unit]
        flags = np.where(np.isnan(states), np.nan, states == DEAD)
        for fault, rows in impossible_rows(ages["entry"], ages["exit"], flags).items():
            faults.append(Fault(fault, np.bincount(rows, minlength=len(flags)) > 0))
        # Each exit votes for the longest unit in which it is a human age.
        exits = ages["exit"][np.isfinite(ages["exit"])] * PER_YEAR[self._unit]
        votes = np.searchsorted([_OLDEST_HUMAN * per for per in PER_YEAR.values()], exits)
        self._by_unit += np.bincount(votes, minlength=len(self._by_unit))
        legible = np.isfinite(ages["entry"]) & np.isfinite(ages["exit"]) & ~np.isnan(states)
        return Spells(ages["entry"], ages["exit"], states == DEAD, legible, faults)

    def check(self) -> None:
        """Refuse a unit in which most lives are too old, which is no fault of single rows."""
        units = list(PER_YEAR)
        at = units.index(self._unit) + 1
        too_old = self._by_unit[at:]
        if 2 * too_old.sum() > self._by_unit.sum() and at + too_old.argmax() < len(units):
            unit = units[at + too_old.argmax()]
            raise ReadError(
                f"{self._records.where}: most ages at exit are over {_OLDEST_HUMAN:g} years, so "
                f'they look like {unit}. Say unit="{unit}"; if they are dates, name the date of '
                "birth with birth=."
            )

    @property
    def quantity(self) -> str:
        return f"ages in {self._unit}"


class DateSpells:
    def __init__(self, records: Records, columns: Columns, options: Options) -> None:
        self._records, self._times = records, columns.times
        self._first, self._last = options.window
        self._flag_decides = bool(columns.deaths_are)
        self.warnings: list[str] = []
        dayfirst = None if options.dayfirst is None else bool(options.dayfirst)
        self._calendar = Calendar(dayfirst, records.where, self._every_date)
        for column in self._times.values():
            numbers = [n for n in map(read_number, records.sample(column)) if 0 < n < UNREADABLE]
            # As a spreadsheet's day numbers, these would all fall before 1907.
            if len(numbers) > len(records.sample(column)) / 2 and np.median(numbers) < 2200:
                raise ReadError(
                    f'{records.where}: "{records.name(column)}" holds numbers such as '
                    f"{numbers[0]:g}, not dates. Give full dates, or ages at entry and exit."
                )

    def _every_date(self) -> Iterator[str]:
        for chunk in self._records.chunks():
            for column in self._times.values():
                yield from map(text_of, dict.fromkeys(chunk.column(column)))

    def read(self, chunk: Chunk, states: Floats | None) -> Spells:
        days, faults = {}, []
        for role, column in self._times.items():
            values, name = self._calendar.days(chunk.column(column)), self._records.name(column)
            faults += [
                Fault(f'a date in "{name}" that cannot be read', values == UNREADABLE, column),
                Fault(f'a year in "{name}" without its century', values == NO_CENTURY, column),
            ]
            days[role] = values
        blank = np.full(len(chunk.rows), np.nan)
        birth, death = days["birth"], days.get("death", blank)
        entry, exit = days.get("entry", birth), np.fmin(days.get("exit", blank), death)
        died, in_force = death == exit, np.isnan(exit)
        missing = np.isnan(birth) | np.isnan(entry)
        legible = np.isfinite(birth) & np.isfinite(entry)
        if states is not None:
            flagged = states == DEAD
            if "death" not in days:
                missing |= np.isnan(states) & ~in_force
            # Named values may pick one cause of death, and leave the other deaths as exits.
            died &= not self._flag_decides
            disagree = np.where(flagged, death > exit, died & ~np.isnan(states))
            faults += [
                Fault("a death or exit with no date", in_force & (flagged | (states == LEFT))),
                Fault("a status at odds with the date of death", disagree),
            ]
            died |= flagged
        faults = [
            Fault("a missing value", missing),
            *faults,
            Fault("entry before birth", entry < birth),
            Fault("exit before entry", exit < entry),
            Fault(STILL_IN_FORCE, in_force & (self._last == np.inf)),
        ]
        sound = ~np.any([fault.rows for fault in faults], axis=0)
        died &= (self._first <= exit) & (exit <= self._last)
        entry, exit = np.maximum(entry, self._first), np.fmin(exit, self._last + 1)
        # A life that dies on its first day under observation was at risk on that day.
        exit += died & (exit == entry)
        observed = sound & (exit > entry)
        ages = exact_ages(*(np.where(observed, day, 0.0) for day in (birth, entry, exit)))
        faults.append(Fault(f"an age over {OLDEST_LIFE:g} years", ages[1] > OLDEST_LIFE))
        if self._last == np.inf and (exit[observed] > time.time() / 86_400 + 1).any():
            self.warnings = [
                "Some dates of exit are in the future, and were counted as observed. Give the "
                "last day of the study with end=."
            ]
        return Spells(ages[0], ages[1], died, legible, faults)

    def check(self) -> None:
        self._calendar.check()

    @property
    def quantity(self) -> str:
        ends = {"from": self._first, "to": self._last}
        window = "".join(f" {word} {iso(day)}" for word, day in ends.items() if np.isfinite(day))
        return f"dates{self._calendar.order}" + (f", observed{window}" if window else "")
