"""The two kinds of rating factor, and the terms that each adds to a regression."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from actuarial.data.ages import AgeRange
from actuarial.data.factors import level_codes, level_name
from actuarial.data.levels import matching, spelling
from actuarial.errors import ArgumentError, DataError, FitError, unknown_name
from actuarial.extrapolation import Extrapolated
from actuarial.fitting.regression.records import Records
from actuarial.messages import options
from actuarial.numerics.arrays import Flags, Floats, Ints, as_number

_MOST_LEVELS = 200
_MOST_CODES = 12


class Level(NamedTuple):
    """A row in the table of hazard ratios. A numeric factor has one, for a rise of its unit."""

    name: str
    term: str | None
    """None for the reference, and for a level with no deaths."""
    deaths: float
    exposure: float
    ages: AgeRange


class Position(NamedTuple):
    """Where one life stands on a factor."""

    value: str | float
    terms: dict[str, float]
    ages: AgeRange
    """Those at which such lives were observed."""
    extrapolated: tuple[Extrapolated, ...] = ()


@dataclass(frozen=True, eq=False)
class Factor(ABC):
    name: str
    reference: str | float
    levels: tuple[Level, ...]
    codes: Ints
    """For each record, a number that it shares with the records that have its value."""

    @property
    def terms(self) -> list[str]:
        return [level.term for level in self.levels if level.term]

    @property
    def scale(self) -> float:
        """What the values are divided by, so that every coefficient is searched alike."""
        return 1.0

    @property
    def unit(self) -> float:
        """The rise in a term for which its hazard ratio is shown."""
        return 1.0

    @property
    def deathless(self) -> list[int]:
        """The codes of the levels with no deaths, whose best hazard ratio is 0."""
        return []

    @property
    def warnings(self) -> list[str]:
        return []

    def counted(self, records: Ints) -> Flags:
        return ~np.isin(self.codes[records], self.deathless)

    @abstractmethod
    def entries(self, records: Ints) -> tuple[Ints, Floats]:
        """For each of those records, which of the terms it has, and that term's scaled value."""

    @abstractmethod
    def position(self, value: object) -> Position: ...


class Category(Factor):
    @classmethod
    def of(cls, name: str, records: Records, reference: object) -> Self:
        """The reference is by default the level with most deaths, which is the best known."""
        codes, names = level_codes(records.factors[name])
        if len(names) > _MOST_LEVELS:
            raise DataError(
                f"The factor {name} has {len(names):,} levels, such as {names[0]!r}; the limit is "
                f"{_MOST_LEVELS}. Group them, or if it is a number, correct the values that are "
                "not."
            )
        ordered = sorted(names, key=_natural_order)
        codes = np.array([ordered.index(each) for each in names])[codes]
        deaths, years = np.bincount(codes, records.deaths), np.bincount(codes, records.years)
        first, last = np.full(len(names), np.inf), np.zeros(len(names))
        np.minimum.at(first, codes, records.entry)
        np.maximum.at(last, codes, records.exit)
        base = best = ordered[deaths.argmax()]
        if reference is not None:
            base = _matching(f"level of {name}", reference, ordered)
        if not deaths[ordered.index(base)]:
            raise FitError(
                f"{name}={base} has no deaths, so no other level can be measured against it. "
                "Choose another, such as " + options(reference={name: best}) + "."
            )
        columns = zip(ordered, *(x.tolist() for x in (deaths, years, first, last)), strict=True)
        levels = tuple(
            Level(level, f"{name}={level}" if died and level != base else None, died, lived, (a, b))
            for level, died, lived, a, b in columns
        )
        return cls(name, base, levels, codes)

    @property
    def deathless(self) -> list[int]:
        return [code for code, level in enumerate(self.levels) if not level.deaths]

    def entries(self, records: Ints) -> tuple[Ints, Floats]:
        has_term = np.array([level.term is not None for level in self.levels])
        codes = self.codes[records]
        return np.maximum(np.cumsum(has_term) - 1, 0)[codes], has_term[codes].astype(float)

    def position(self, value: object) -> Position:
        levels = {level.name: level for level in self.levels}
        level = levels[_matching(f"level of {self.name}", value, levels)]
        if not level.deaths:
            raise FitError(
                f"{self.name}={level.name} has no deaths, so there is no estimate of its "
                "mortality. Merge it with a similar level, and fit again."
            )
        return Position(level.name, {level.term: 1.0} if level.term else {}, level.ages)


@dataclass(frozen=True, eq=False)
class Number(Factor):
    reference: float
    distinct: Floats
    """The value that each code stands for."""
    spread: float

    @classmethod
    def of(cls, name: str, records: Records, reference: object) -> Self:
        """The reference is by default 0, or the median if no life is near 0, as for a year."""
        import pandas as pd

        values = records.factors[name]
        with np.errstate(all="ignore"):
            spread = float(values.std())
        if not 0 < spread < np.inf:
            raise DataError(
                f"The factor {name} runs from {values.min():g} to {values.max():g}, which cannot "
                "be fitted. Correct it, or give it in other units."
            )
        at_death = values[records.deaths > 0]
        if at_death.max() == values.min() or at_death.min() == values.max():
            raise FitError(
                f"There are no deaths except at {name}={at_death[0]:g}, so its effect cannot be "
                "estimated. Leave it out, or take its values as levels with "
                + options(categorical=[name])
                + "."
            )
        if reference is None:
            reference = 0.0 if values.min() <= 0 <= values.max() else _round_median(values, spread)
        codes, distinct = pd.factorize(values)
        totals = float(records.deaths.sum()), float(records.years.sum())
        level = Level(f"per {_unit(spread):,.12g}", name, *totals, records.span)
        origin = as_number(reference, f"reference for {name}")
        return cls(name, origin, (level,), codes, np.asarray(distinct), spread)

    @property
    def scale(self) -> float:
        return self.spread

    @property
    def unit(self) -> float:
        return _unit(self.spread)

    @property
    def warnings(self) -> list[str]:
        if not 2 < len(self.distinct) <= _MOST_CODES or (self.distinct % 1).any():
            return []
        return [
            f"{self.name} is taken as a number, so each step from {self.distinct.min():g} to "
            f"{self.distinct.max():g} multiplies mortality alike. If its values are codes, use "
            + options(categorical=[self.name])
            + "."
        ]

    def entries(self, records: Ints) -> tuple[Ints, Floats]:
        values = (self.distinct[self.codes[records]] - self.reference) / self.spread
        return np.zeros(len(records), np.intp), values

    def position(self, value: object) -> Position:
        number = as_number(value, f"value of {self.name}")
        least, most = self.distinct.min(), self.distinct.max()
        found = Position(number, {self.name: number - self.reference}, self.levels[0].ages)
        if least <= number <= most:
            return found
        words = (
            f"rates extrapolated to {self.name} = {number:g}, where the data run from {least:g} "
            f"to {most:g}"
        )
        literal = words.replace("{", "{{").replace("}", "}}")
        return found._replace(extrapolated=(Extrapolated(-np.inf, np.inf, literal, 0.0),))


def _matching(kind: str, given: object, known: Iterable[str]) -> str:
    """The one known name that was meant. Its own spelling goes before a synonym."""
    name, known = level_name(given), list(known)
    if name in known:
        return name
    alike = [known[at] for at in matching(name, known)]
    alike = [each for each in alike if spelling(each) == spelling(name)] or alike
    if len(alike) != 1:
        raise unknown_name(kind, name, known)
    return alike[0]


def named_once(kind: str, given: Iterable[object], known: Iterable[str]) -> list[str]:
    names = [_matching(kind, each, known) for each in given]
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ArgumentError(f"The {kind} {repeated[0]} is named twice. Name it once.")
    return names


def _natural_order(name: str) -> tuple[float, str]:
    """Numbers by size, so that 10 follows 9, and then words."""
    return (float(name) if name.removeprefix("-").replace(".", "", 1).isdecimal() else np.inf), name


def _unit(spread: float) -> float:
    """1, unless that is out of scale: the ratio for one more pound would show as 1.0000."""
    return 1.0 if 0.1 <= spread < 100 else float(10 ** np.floor(np.log10(spread)))


def _round_median(values: Floats, spread: float) -> float:
    median = float(np.quantile(values, 0.5, method="lower"))
    rounded = round(median, -int(np.floor(np.log10(spread))))
    return rounded if values.min() <= rounded <= values.max() else median
