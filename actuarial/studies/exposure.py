"""From dated policies to cells, split at every anniversary and every 1 January."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.studies.cells import ANNUAL, CLAIMS, DAILY, Cells, Codes, grouped
from actuarial.studies.timeline import Timeline

Days = NDArray[np.int32]
"""Since 1970."""
_YEARS = 2600
_FEBRUARY_28 = 58


@cache
def _new_years() -> Days:
    """1 January, indexed by the year."""
    return (np.arange(_YEARS) - 1970).astype("datetime64[Y]").astype("datetime64[D]").astype("i4")


@cache
def _leap_days() -> Days:
    return np.diff(_new_years()) - np.int32(365)


def year_of(days: NDArray[Any]) -> Days:
    guess = ((days - _new_years()[0] + 2) / 365.2425).astype(np.int32)
    return np.asarray(guess - (days < _new_years()[guess]))


class Anniversaries(NamedTuple):
    """Those of 29 February fall on the 28th in other years."""

    first_year: Days
    into_year: Days
    """The days from 1 January, in a year of 365."""
    after_leap_day: Flags

    @classmethod
    def of(cls, issue: Days) -> Anniversaries:
        year = year_of(issue)
        days = issue - _new_years()[year]
        late = days > _FEBRUARY_28
        return cls(year, days - late * _leap_days()[year], late)

    def in_year(self, year: int | Days) -> Days:
        leap_day = self.after_leap_day * _leap_days()[year]
        return np.asarray(_new_years()[year] + self.into_year + leap_day)

    def part(self, rows: Ints) -> Anniversaries:
        return Anniversaries(self.first_year[rows], self.into_year[rows], self.after_leap_day[rows])


@dataclass(frozen=True, eq=False)
class Policies:
    """Each is under observation from the day `first` to the day `last`, both included."""

    issue: Days
    first: Days
    last: Days
    claimed: Flags
    amounts: Floats | None
    keys: Mapping[str, Codes]
    """Issue age, OTHER_AGE and each factor's code."""

    def __len__(self) -> int:
        return len(self.issue)

    @classmethod
    def joined(cls, parts: Sequence[Policies]) -> Policies:
        def whole(name: str) -> Any:
            return np.concatenate([getattr(part, name) for part in parts])

        keys = {name: np.concatenate([part.keys[name] for part in parts]) for name in parts[0].keys}
        amounts = None if parts[0].amounts is None else whole("amounts")
        return cls(whole("issue"), whole("first"), whole("last"), whole("claimed"), amounts, keys)


def powers(amounts: Floats | None, count: int) -> Floats:
    """1, the amount and its square, as rows; or 1 alone."""
    ones = np.ones(count)
    return ones[None] if amounts is None else np.array([ones, amounts, amounts**2])


def expose(policies: Policies, levels: Mapping[str, Sequence[str]]) -> Cells:
    """A day's exposure is 1/365 or 1/366 of a year, by the length of its policy year.

    The work goes a calendar year at a time, so that no row is kept for each year of each policy.
    """
    dates = Anniversaries.of(policies.issue)
    groups, examples = grouped([*policies.keys.values(), dates.first_year], len(policies))
    weights = powers(policies.amounts, len(policies))
    pieces = [_claims(policies, dates, weights)]
    # In this order a group's policies stand together, and are summed quickly.
    order = np.argsort(groups.astype(np.min_scalar_type(len(examples))), kind="stable")
    groups, weights, ordered = groups[order], weights.take(order, axis=1), dates.part(order)
    first, stop = policies.first[order], policies.last[order] + 1
    years = range(year_of(first).min(initial=_YEARS), year_of(stop - 1).max(initial=0) + 1)
    for year in years:
        january, next_january = _new_years()[year : year + 2]
        live = np.flatnonzero((first < next_january) & (stop > january))
        group, weight, theirs = groups[live], weights.take(live, axis=1), ordered.part(live)
        starts = np.flatnonzero(np.diff(group, prepend=-1))
        begins, ends = np.maximum(first[live], january), np.minimum(stop[live], next_january)
        anniversaries = [theirs.in_year(year + step) for step in (-1, 0, 1)]
        for passed, (opens, closes) in enumerate(pairwise(anniversaries)):
            days = np.maximum(np.minimum(ends, closes) - np.maximum(begins, opens), 0)
            exposure = np.add.reduceat(weight * (days / (closes - opens)), starts, axis=1)
            some = np.flatnonzero(exposure[0])
            sums = np.zeros((3, len(weights), len(some)))
            sums[DAILY] = sums[ANNUAL] = exposure[:, some]
            rows = examples[group[starts[some]]]
            policy_year = year + passed - dates.first_year[rows]
            pieces.append(_Piece(rows, policy_year, np.full(len(rows), year), sums))
    rows, policy_year, in_year, sums = (
        np.concatenate(each, -1) for each in zip(*pieces, strict=True)
    )
    keys = {name: codes[rows] for name, codes in policies.keys.items()}
    keys |= {"policy_year": policy_year.astype(np.int16), "year": in_year.astype(np.int16)}
    months = Timeline.of_days(policies.first, policies.last, policies.claimed)
    return Cells(keys, levels, sums, months)


class _Piece(NamedTuple):
    """Some cells, each with the position of a policy that belongs to it."""

    rows: Ints
    policy_year: NDArray[Any]
    year: NDArray[Any]
    sums: Floats


def _claims(policies: Policies, dates: Anniversaries, weights: Floats) -> _Piece:
    """Each claim, with the rest of its policy year as annual exposure."""
    rows = np.flatnonzero(policies.claimed)
    theirs, day = dates.part(rows), policies.last[rows]
    year = year_of(day)
    opened = year - (day < theirs.in_year(year))
    opens, closes = theirs.in_year(opened), theirs.in_year(opened + 1)
    sums = np.zeros((3, len(weights), len(rows)))
    sums[CLAIMS] = weights[:, rows]
    sums[ANNUAL] = sums[CLAIMS] * (closes - day - 1) / (closes - opens)
    return _Piece(rows, opened - theirs.first_year + 1, year, sums)
