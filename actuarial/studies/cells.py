"""`Cells`: all that a study keeps of its policies. They add, in any order."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actuarial.data.levels import in_order, matching, spelling, squeezed, typed
from actuarial.errors import ArgumentError, DataError, unknown_name
from actuarial.messages import either, options
from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.several import listed
from actuarial.studies.timeline import YEARLY, Timeline

TIMES = ("age", "issue_age", "policy_year", "year")
OTHER_AGE = " other age"
"""A key: the halves of a cell whose ages last and nearest birthday at issue differ. It is 1 where
there is no date of birth to tell."""
NO_YEAR = 0
CLAIMS, DAILY, ANNUAL = range(3)
_MOST_CELLS = 20_000_000
Codes = NDArray[np.int16]


def grouped(keys: Sequence[NDArray[Any]], count: int) -> tuple[Ints, Ints]:
    """Each row's group, numbered in the order of the keys, and one row of each group.

    >>> grouped([np.array([7, 5, 7])], 3)
    (array([1, 0, 1]), array([1, 2]))
    """
    import pandas as pd

    packed, size = np.zeros(count, np.int64), 1
    for key in keys if count else ():
        least = int(key.min())
        span = int(key.max()) - least + 1
        if size * span >= 2**62:
            packed, size = pd.factorize(packed, sort=True)[0], count
        packed *= span
        packed += key
        packed -= least
        size *= span
    groups, distinct = pd.factorize(packed, sort=True)
    examples = np.empty(len(distinct), np.intp)
    examples[groups] = np.arange(count)
    return groups, examples


def totals(groups: Ints, values: Floats, count: int) -> Floats:
    """The sums of the last axis, by group."""
    sums = np.empty((*values.shape[:-1], count))
    for at in np.ndindex(values.shape[:-1]):
        sums[at] = np.bincount(groups, values[at], count)
    return sums


@dataclass(frozen=True, eq=False)
class Cells:
    keys: Mapping[str, Codes]
    """Issue age, policy year, calendar year, OTHER_AGE and each factor's code."""
    levels: Mapping[str, Sequence[str]]
    """What each factor's codes stand for."""
    sums: Floats
    """By CLAIMS, DAILY or ANNUAL exposure; by the power of the amount, 0 to 2; and by cell.
    Without amounts, 0 is the only power."""
    months: Timeline | None = None
    """The same claims and exposure by month, if the file has dates. A part has none."""

    def __len__(self) -> int:
        return int(self.sums.shape[-1])

    def __add__(self, other: Cells) -> Cells:
        return pooled([self, other])

    @property
    def has_amounts(self) -> bool:
        return bool(self.sums.shape[1] > 1)

    def part(self, rows: Flags) -> Cells:
        if rows.all():
            return self
        keys = {name: codes[rows] for name, codes in self.keys.items()}
        return replace(self, keys=keys, sums=self.sums[..., rows], months=None)

    def name_of(self, typed_name: object) -> str:
        """The factor or measure of time that a user means."""
        known = [*TIMES, *self.levels]
        for spelt in (str, squeezed):
            for name in known:
                if spelt(name) == spelt(typed_name):
                    return name
        raise ArgumentError(
            f"{unknown_name('factor', typed_name, known)} If it is a column of the file, read it "
            "with " + factor_option(str(typed_name)) + "."
        )

    def codes(self, name: str) -> Codes:
        if name == "age":
            return self.keys["issue_age"] + self.keys["policy_year"] - np.int16(1)
        if name == "year" and not self.has_years:
            raise DataError(
                "The file gives no calendar years, so the study cannot be divided by them or "
                "judged against rates by year. Name their column with " + options(year=...) + "."
            )
        return self.keys[name]

    @property
    def has_years(self) -> bool:
        return not (self.keys["year"] == NO_YEAR).any()

    @property
    def timeline(self) -> Timeline | None:
        """As finely as the file allows."""
        if self.months or not self.has_years:
            return self.months
        return Timeline.of(YEARLY, self.keys["year"], self.sums[CLAIMS, 0], self.sums[DAILY, 0])

    def values(self, name: str, rows: Ints) -> NDArray[Any]:
        codes = self.codes(name)[rows]
        return typed(self.levels[name])[codes] if name in self.levels else codes.astype(np.int64)

    def groups(self, names: Sequence[str]) -> tuple[Ints, Ints]:
        return grouped([self.codes(name) for name in names], len(self))

    def where(self, conditions: Mapping[str, Any] | None) -> Cells:
        if conditions is None:
            return self
        if not isinstance(conditions, Mapping):
            example = options(where={"Sex": "F"})
            raise ArgumentError("`where` maps factors to levels, as in " + example + ".")
        rows = np.ones(len(self), bool)
        for name, wanted in conditions.items():
            rows &= self._rows(self.name_of(name), wanted)
        if not rows.any():
            raise DataError(
                f"The study has no exposure with {described(conditions)}. Choose other values, or "
                "fewer conditions."
            )
        return self.part(rows)

    def _rows(self, name: str, wanted: Any) -> Flags:
        codes = self.codes(name)
        values = listed(wanted)
        if name in self.levels:
            found = [matching(value, self.levels[name]) for value in values]
            if [] in found:
                raise unknown_name(f"level of {name}", values[found.index([])], self.levels[name])
            return np.isin(codes, [code for each in found for code in each])
        if not all(isinstance(value, int | float | np.number) for value in values):
            raise ArgumentError(
                f"Cannot choose {name} {wanted!r}. Give a number, a list of them, or the first and "
                "last as in (1, 5)."
            )
        if isinstance(wanted, tuple) and len(wanted) == 2:
            return np.asarray((codes >= wanted[0]) & (codes <= wanted[1]))
        return np.isin(codes, values)


def pooled(parts: Sequence[Cells]) -> Cells:
    """Cells with the same factors, which need not have the same levels."""
    levels = {
        name: in_order(level for part in parts for level in part.levels[name])
        for name in parts[0].levels
    }

    def codes(part: Cells, name: str) -> Codes:
        if name not in levels:
            return part.keys[name]
        places = {spelling(level): at for at, level in enumerate(levels[name])}
        moves = np.array([places[spelling(level)] for level in part.levels[name]], np.int16)
        return moves[part.keys[name]]

    keys = {name: np.concatenate([codes(part, name) for part in parts]) for name in parts[0].keys}
    groups, examples = grouped(list(keys.values()), sum(map(len, parts)))
    if len(examples) > _MOST_CELLS:
        raise DataError(
            f"The study has over {_MOST_CELLS:,} combinations of age, year and factors. Give fewer "
            "factors, or put their values in bands."
        )
    sums = np.empty((*parts[0].sums.shape[:-1], len(examples)))
    for at in np.ndindex(sums.shape[:-1]):
        values = np.concatenate([part.sums[at] for part in parts])
        sums[at] = np.bincount(groups, values, len(examples))
    dated = [part.months for part in parts if part.months]
    months = Timeline.pooled(dated) if len(dated) == len(parts) else None
    return Cells({name: key[examples] for name, key in keys.items()}, levels, sums, months)


def described(conditions: Mapping[str, Any]) -> str:
    """Such as "Sex F, policy_year 1 to 5"."""
    return ", ".join(
        f"{name} "
        + (" to " if name in TIMES and isinstance(value, tuple | range) else " or ").join(
            map(str, [value[0], value[-1]] if isinstance(value, range) and value else listed(value))
        )
        for name, value in conditions.items()
    )


def factor_option(name: str) -> str:
    return either(str(options(factors=[name])), options(factor=name))
