"""Pensions in advance on a first life and perhaps a second, summed once for each kind."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from actuarial.errors import ArgumentError
from actuarial.numerics.arrays import Floats, Ints, chunks
from actuarial.survival.expectation import horizon
from actuarial.valuation.discounting.portfolio import distinct_rows
from actuarial.valuation.discounting.survivors import Ages, Survivors, survivors
from actuarial.valuation.interest import ForceOfInterest

MOST_DATES = 200_000
_BATCH = 2**16


class Schedule(NamedTuple):
    """For each pension, how it grows and some payment dates, numbered from 0 for today."""

    increase: Floats
    first: Ints
    """The first life's first payment."""
    unsure: Ints
    """The first payment after the guarantee. Those from `first` need survival only to then."""
    stop: Ints
    """The first date on which nothing is paid to either life."""


class Values(NamedTuple):
    """The value of 1 a year, for each pension."""

    first: Floats
    """Paid to the first life."""
    second: Floats
    """Paid to the second life, once the first has died and its guarantee has run out."""


class CashFlows(NamedTuple):
    """What all the pensions are expected to pay on each date."""

    first: Floats
    second: Floats
    extrapolated: Floats
    """The part of both that goes to a life at an extrapolated age."""


def _dates_that_count(lives: Ages, m: float, net_force: float) -> Ints:
    """For each life, how many payment dates pass before nothing more is worth counting."""
    oldest = np.zeros(len(lives.models))
    np.maximum.at(oldest, lives.which, lives.ages)
    ends = np.zeros(len(oldest))
    for at in np.flatnonzero(np.bincount(lives.which)).tolist():
        ends[at] = horizon(lives.models[at], oldest[at : at + 1], net_force)
    years = ends.take(lives.which) - lives.ages
    return np.asarray(np.ceil(np.minimum(years * m, MOST_DATES)) + 1, dtype=np.intp)


class Pensions:
    """The models must be closed. Pensions whose lives share cells and dates are of one kind."""

    def __init__(
        self,
        first: Ages,
        second: Ages | None,
        schedule: Schedule,
        m: float,
        interest: ForceOfInterest,
    ) -> None:
        net_force = interest.least - math.log1p(schedule.increase.max())
        lives = [first] if second is None else [first, second]
        counted = [_dates_that_count(each, m, net_force) for each in lives]
        lengths = np.minimum(reduce(np.maximum, counted, schedule.unsure), schedule.stop)
        count = max(int(lengths.max()), 1)
        if count > MOST_DATES:
            raise ArgumentError(
                f"The payments run over more than {MOST_DATES:,} dates, which is the limit. Use "
                "fewer payments a year, or mortality under which lives end sooner."
            )
        self.times = np.arange(count) / m
        self._m, self._schedule, self._discount = m, schedule, np.exp(-interest.to(self.times))
        self._extrapolates = any(model._extrapolated() for each in lives for model in each.models)
        self._first = survivors(first, m, count)
        self._second = None if second is None else survivors(second, m, count)
        cells = [each.cells for each in (self._first, self._second) if each]
        self._examples, self._kinds = distinct_rows(*schedule, *cells)
        self._lengths = np.ones(len(self._examples), dtype=np.intp)
        np.maximum.at(self._lengths, self._kinds, lengths)

    def values(self, *, joint: bool = False) -> Values:
        """With `joint`, the second life is paid while the first lasts too, and not afterwards."""
        first, second, count = self._first, self._second, len(self._examples)
        own = np.zeros((count, len(first.weights)))
        both = np.zeros((*own.shape, len(second.weights) if second else 0))
        for part, amounts, started, alive, other_alive in self._batches():
            discount = self._discount[: amounts.shape[1]]
            own[part] = np.vecdot(alive, (started * discount)[:, None])
            if second:
                worth = alive if joint else _dead(alive)
                worth *= (amounts * discount)[:, None]
                both[part] = np.vecdot(worth[:, :, None], other_alive[:, None])
        values = Values(*np.zeros((2, len(self._kinds))))
        for some in chunks(len(self._kinds), _BATCH // 4):
            kinds, weights = self._kinds[some], first.weights[:, some]
            values.first[some] = np.einsum("pn,np->n", weights, own.take(kinds, axis=0))
            if second:
                sums, others = both.take(kinds, axis=0), second.weights[:, some]
                values.second[some] = np.einsum("pn,npq,qn->n", weights, sums, others)
        return Values(*(np.maximum(each, 0) for each in values))

    def cash_flows(self, pensions: Floats, reversions: Floats) -> CashFlows:
        """Of these yearly amounts to the first lives, and to the second lives after them."""
        first, second = self._first, self._second
        flows = CashFlows(*np.zeros((3, len(self.times))))
        own = self._totals(first, pensions)
        if second:
            both = np.stack([self._totals(second, reversions * w) for w in first.weights], axis=1)
        for part, amounts, started, alive, other_alive in self._batches():
            paid = (own[part, None] @ alive)[:, 0] * started
            self._add(flows.first, flows.extrapolated, paid, first, part)
            if second:
                widowed = np.einsum("npt,npt->nt", both[part] @ other_alive, _dead(alive))
                paid = np.maximum(widowed, 0) * amounts
                self._add(flows.second, flows.extrapolated, paid, second, part)
        return flows

    def _totals(self, lives: Survivors, amounts: Floats) -> Floats:
        """The amount that rests on each curve of each kind."""
        return np.stack([np.bincount(self._kinds, amounts * w) for w in lives.weights], axis=1)

    def _add(
        self, total: Floats, extrapolated: Floats, paid: Floats, to: Survivors, part: slice
    ) -> None:
        count = paid.shape[1]
        total[:count] += paid.sum(axis=0)
        lives = to.lives.part(self._examples[part])
        if self._extrapolates:
            extrapolated[:count] += (paid * lives.extrapolated(self.times[:count])).sum(axis=0)

    def _batches(self) -> Iterator[tuple[slice, Floats, Floats, Floats, Floats]]:
        """Some kinds, and by date: the instalment, that once it has started, and the curves."""
        schedule = [each[self._examples] for each in self._schedule]
        for part in chunks(len(self._examples), _BATCH // len(self.times)):
            rows, count = self._examples[part], int(self._lengths[part].max())
            increase, first, unsure, stop = (each[part, None] for each in schedule)
            increase = increase[:1] if increase.min() == increase.max() else increase
            dates, m = np.arange(count), int(self._m)
            amounts = ((1 + increase) ** dates[: count // m + 1] / m).repeat(m, axis=1)[:, :count]
            if stop.min() < count:
                amounts = amounts * (dates < stop)
            started = amounts * (dates >= first) if first.any() else amounts
            alive = self._first.curves(rows, count)
            if (unsure > first).any():
                at_start = np.take_along_axis(alive, np.minimum(first, count - 1)[:, None], axis=2)
                some = slice(first.min(), unsure.max())
                sure = (dates[some] >= first) & (dates[some] < unsure)
                np.copyto(alive[:, :, some], at_start, where=sure[:, None])
            other = self._second.curves(rows, count) if self._second else alive[:, :0]
            yield part, amounts, started, alive, other


def _dead(alive: Floats) -> Floats:
    """Turn curves for ₜp_x into those for 1 − ₜp_x, in place. The same weights serve: ₀p_x = 1."""
    return np.subtract(alive[:, :, :1].copy(), alive, out=alive)
