"""Which rows are claims, from a column of statuses or flags."""

from functools import partial
from typing import Self

import numpy as np

from actuarial.numerics.arrays import Flags, Floats
from actuarial.readers.advice import listing
from actuarial.readers.records.chunks import Chunk, Fault
from actuarial.readers.records.death_flags import DeathFlags, is_yes_or_no
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.policies.columns import WORDS, Columns


def status_columns(columns: Columns) -> list[int]:
    records = columns.records
    found = columns.headed("status", "death", "claims", dates=False)
    return [at for at in found if not records.mentions(at, "age")]


def other_decrements(columns: Columns) -> tuple[str, ...]:
    """The exits that the user counts as claims, and that are known not to be deaths."""
    column = columns.named.get("died")
    names = [text for text in columns.claims_are if _means(("left",), text)]
    if not names and column is not None:
        heading = columns.records.name(column)
        names = [heading] * bool(WORDS.meaning(heading, "decrement"))
    return tuple(names)


def _means(meanings: tuple[str, ...], text: str) -> bool:
    return WORDS.meaning(text, "flag") in meanings


class Statuses:
    def __init__(self, columns: Columns, column: int) -> None:
        self._records, self._column, self._given = columns.records, column, columns.claims_are
        self._flags = DeathFlags(self._records, column, self._given)
        self._ended = Lookup(partial(_means, ("death", "left")))
        self._in_force = Lookup(partial(_means, ("alive",)))

    def __call__(self, chunk: Chunk) -> tuple[Floats, Fault]:
        return self._flags(chunk)

    def count(self, states: Floats) -> None:
        self._flags.count(states)

    def other_exits(self, chunk: Chunk) -> Flags:
        """The policies that have ended, by whatever cause, if the user names the one studied."""
        if not self._given:
            return np.zeros(len(chunk.rows), bool)
        return self._ended(chunk.cells(self._column)) > 0

    def in_force(self, chunk: Chunk) -> Flags:
        return self._in_force(chunk.cells(self._column)) > 0

    def absorb(self, other: Self) -> None:
        self._flags.absorb(other._flags)

    def check(self, claims: int) -> None:
        """A status that the file never has is a misspelling, unless it is a usual word."""
        if claims or not (self._given and self._is_merely_absent()):
            self._flags.check()

    def _is_merely_absent(self) -> bool:
        if all(map(is_yes_or_no, self._given)):
            return all(map(is_yes_or_no, self._records.sample(self._column)))
        meant = {WORDS.meaning(text, "flag") for text in self._given}
        present = {text for texts in self._records.distinct(self._column) for text in texts}
        if "" in meant:
            return False
        alike = [text for text in present if WORDS.meaning(text, "flag") in meant]
        return not alike

    @property
    def reading(self) -> str:
        name = self._flags.name
        return f'"{name}" is {listing(self._given)}' if self._given else f'a death in "{name}"'

    @property
    def warnings(self) -> list[str]:
        return self._flags.warnings
