"""From a chunk's cells to each life's spell under observation, given as ages or as dates."""

import time
from dataclasses import dataclass
from typing import Self

import numpy as np

from actuarial.data.lives import OLDEST_LIFE, impossible_rows
from actuarial.errors import ReadError
from actuarial.numerics.arrays import Flags, Floats
from actuarial.readers.advice import advise, needs_end
from actuarial.readers.parsing.dates import exact_ages, iso, study_period
from actuarial.readers.records.chunks import Chunk, Fault
from actuarial.readers.records.death_flags import DEAD, LEFT
from actuarial.readers.records.fields import Dates, Numbers
from actuarial.readers.records.lives.columns import LifeColumns
from actuarial.readers.records.source import Records
from actuarial.readers.selectors import PER_YEAR

_OLDEST_HUMAN = 125.0
_NEEDS_END = needs_end("lives")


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
    dates = None

    def __init__(self, records: Records, columns: LifeColumns) -> None:
        self._records, self._times, self._unit = records, columns.times, records.selectors.age_unit
        small = self._unit == "years"
        self._ages = {at: Numbers(records, at, small=small) for at in self._times.values()}
        self.warnings: list[str] = []
        self._by_unit = np.zeros(len(PER_YEAR) + 1, dtype=int)
        for column in self._times.values():
            stated = [unit for unit in PER_YEAR if records.mentions(column, unit)]
            if stated and self._unit not in stated:
                raise ReadError(
                    f'{records.where}: "{records.name(column)}" is in {stated[0]}, not '
                    f"{self._unit}. " + advise("Say {unit}.", unit=stated[0])
                )

    def read(self, chunk: Chunk, states: Floats | None) -> Spells:
        assert states is not None
        ages, faults = {"entry": np.zeros(len(states))}, []
        for role, column in self._times.items():
            values = self._ages[column](chunk)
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

    def absorb(self, other: Self) -> None:
        self._by_unit += other._by_unit

    def check(self) -> None:
        """Refuse a unit in which most lives are too old, which is no fault of single rows."""
        units = list(PER_YEAR)
        at = units.index(self._unit) + 1
        too_old = self._by_unit[at:]
        if 2 * too_old.sum() > self._by_unit.sum() and at + too_old.argmax() < len(units):
            unit = units[at + too_old.argmax()]
            raise ReadError(
                f"{self._records.where}: most ages at exit are over {_OLDEST_HUMAN:g} years, so "
                f"they look like {unit}. "
                + advise(
                    "Say {unit}; if they are dates, name the date of birth with {birth}.", unit=unit
                )
            )

    @property
    def quantity(self) -> str:
        return f"ages in {self._unit}"


class DateSpells:
    def __init__(self, records: Records, columns: LifeColumns) -> None:
        self._times = columns.times
        given = records.selectors
        self._first, self._last = study_period(given.start, given.end, given.dayfirst)
        self._flag_decides = bool(columns.deaths_are)
        self._records, self._marks_deaths = records, columns.times.get("death", columns.flag)
        self._any_marked = self._any_future = False
        self.dates = Dates(records, self._times.values())

    def read(self, chunk: Chunk, states: Floats | None) -> Spells:
        columns, faults = self.dates(chunk)
        days = dict(zip(self._times, columns, strict=True))
        blank = np.full(len(chunk.rows), np.nan)
        birth, death = days["birth"], days.get("death", blank)
        entry, exit = days.get("entry", birth), np.fmin(days.get("exit", blank), death)
        died, in_force = death == exit, np.isnan(exit)
        missing = np.isnan(birth) | np.isnan(entry)
        legible = np.isfinite(birth) & np.isfinite(entry)
        marks = [death] if states is None else [death, states]
        self._any_marked = self._any_marked or bool(np.isfinite(marks).any())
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
            Fault("no date of exit", in_force & (self._last == np.inf), remedy=_NEEDS_END),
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
            self._any_future = True
        return Spells(ages[0], ages[1], died, legible, faults)

    def absorb(self, other: Self) -> None:
        self.dates.absorb(other.dates)
        self._any_marked |= other._any_marked
        self._any_future |= other._any_future

    def check(self) -> None:
        self.dates.check()

    @property
    def warnings(self) -> list[str]:
        warnings: list[str] = []
        if self._any_future:
            warnings.append(
                "Some dates of exit are in the future, and were counted as observed. "
                + advise("Give the last day of the study with {end}.")
            )
        if self._marks_deaths is not None and not self._any_marked:
            warnings.append(
                f'"{self._records.name(self._marks_deaths)}" is blank in every row, so there are '
                "no deaths. " + advise("If another column marks them, name it with {died}.")
            )
        return warnings

    @property
    def quantity(self) -> str:
        ends = {"from": self._first, "to": self._last}
        window = "".join(f" {word} {iso(day)}" for word, day in ends.items() if np.isfinite(day))
        return f"dates{self.dates.order}" + (f", observed{window}" if window else "")
