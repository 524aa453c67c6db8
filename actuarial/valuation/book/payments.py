"""What a book pays on each date, and what each member's pension is worth."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from actuarial.numerics.arrays import AGE_SLACK, Floats, Ints, chunks
from actuarial.valuation.book.members import BookLives, Members
from actuarial.valuation.discounting.pensions import MOST_DATES, CashFlows, Pensions, Schedule
from actuarial.valuation.discounting.portfolio import in_order
from actuarial.valuation.interest import ForceOfInterest

_BLOCK = 250_000
"""How many members are valued at a time, which bounds the memory."""


class Block(NamedTuple):
    pensions: Pensions
    owners: Ints
    shares: Floats
    """The share of its owner's pension that each entry stands for."""


class Payments(NamedTuple):
    members: Members
    lives: BookLives
    m: float
    interest: ForceOfInterest

    def continued(self, times: float = 1.0) -> "Payments":
        """With open tables carried on at so many times their last force."""
        return self._replace(lives=self.lives.changed(lambda model: model._continued(times)))

    def factors(self) -> Floats:
        """The value of a pension of 1 a year: a row for the members, and one for their spouses."""
        factors = np.zeros((2, len(self.members.rows)))
        for pensions, owners, shares in self._blocks():
            values = pensions.values()
            np.add.at(factors[0], owners, shares * values.first)
            np.add.at(factors[1], owners, shares * values.second * self.members.spouse[owners])
        return factors

    def cash_flows(self) -> CashFlows:
        """By date, until the last on which anything is paid."""
        total = np.zeros((len(CashFlows._fields), MOST_DATES))
        for pensions, owners, shares in self._blocks():
            amounts = shares * self.members.pension[owners]
            flows = pensions.cash_flows(amounts, amounts * self.members.spouse[owners])
            total[:, : len(pensions.times)] += flows
        return CashFlows(*total[:, : np.flatnonzero(total.any(axis=0)).max(initial=0) + 1].copy())

    def total(self) -> float:
        flows = self.cash_flows()
        return present_value(flows.first + flows.second, self.m, self.interest)

    def _blocks(self) -> Iterator[Block]:
        lives = self.lives
        single = np.delete(np.arange(len(self.members.rows)), lives.married)
        for part in _by_age(lives.members.ages[single]):
            entries, shares, schedule = self._schedule(single[part])
            owners = single[part][entries]
            first = lives.members.part(owners)
            yield Block(Pensions(first, None, schedule, self.m, self.interest), owners, shares)
        for part in _by_age(lives.members.ages[lives.married]):
            entries, shares, schedule = self._schedule(lives.married[part])
            owners = lives.married[part][entries]
            couples = lives.members.part(owners), lives.spouses.part(part[entries])
            yield Block(Pensions(*couples, schedule, self.m, self.interest), owners, shares)

    def _schedule(self, some: Ints) -> tuple[Ints, Floats, Schedule]:
        """A pension that starts between two dates is shared between them, by how near each is."""
        position = self.members.defer[some] * self.m
        before = np.floor(position + AGE_SLACK)
        late = np.where(position - before > AGE_SLACK, position - before, 0.0)
        between = np.flatnonzero(late)
        entries = np.append(np.arange(len(some)), between)
        first = np.append(before, before[between] + 1).astype(np.intp)
        sure = np.ceil(self.members.guarantee[some][entries] * self.m - AGE_SLACK).astype(np.intp)
        never = np.full(len(entries), MOST_DATES + 1)
        schedule = Schedule(self.members.increase[some][entries], first, first + sure, never)
        return entries, np.append(1 - late, late[between]), schedule


def _by_age(ages: Floats) -> Iterator[Ints]:
    """Positions, a block at a time. Members of an age share their sums only within a block."""
    order = in_order(ages.astype(np.intp))
    return (order[part] for part in chunks(len(order), _BLOCK))


def present_value(paid: Floats, m: float, interest: ForceOfInterest) -> float:
    return float(paid @ np.exp(-interest.to(np.arange(len(paid)) / m)))
