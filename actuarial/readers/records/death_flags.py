"""Death flags as people write them: 1 and 0, yes and no, or the status of a policy."""

import math
from typing import Self

import numpy as np

from actuarial.errors import ReadError
from actuarial.numerics.arrays import Floats
from actuarial.readers.advice import advise, listing
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.parsing.numbers import UNREADABLE, cell_text, is_missing, read_number
from actuarial.readers.parsing.vocabulary import VOCABULARY
from actuarial.readers.records.chunks import Chunk, Fault
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.source import Records
from actuarial.readers.selectors import Name

ALIVE, DEAD, LEFT = 0.0, 1.0, 2.0
_STATES = {"1": DEAD, "0": ALIVE, "death": DEAD, "alive": ALIVE, "left": LEFT}
_BROKEN = -UNREADABLE
"""A fault of its row, and no sign that the coding is misunderstood."""
_MOST_KEPT = 30


def _canonical(text: str) -> str:
    """One spelling for each value: "1" for 1.0, TRUE and Y."""
    if math.isfinite(number := read_number(text)):
        return f"{number:.15g}"
    return {"yes": "1", "no": "0"}.get(VOCABULARY.meaning(text, "flag"), text.casefold())


def is_yes_or_no(text: str) -> bool:
    return _canonical(text) in ("0", "1")


def split_died(died: Name | None, headings: list[str]) -> tuple[Name | None, tuple[str, ...]]:
    """The column that `died` names, and the values that mean a death, if it gives any.

    >>> split_died("Status=D,X", ["Status"]), split_died("1=dead", ["1=dead"])
    (('Status', ('D', 'X')), ('1=dead', ()))
    """
    if "=" not in str(died) or died in headings:
        return died, ()
    name, _, values = str(died).rpartition("=")
    return name, tuple(map(cell_text, values.split(",")))


class DeathFlags:
    """Reads a column as ALIVE, DEAD or LEFT, and remembers what it took for each."""

    def __init__(self, records: Records, column: int, deaths_are: tuple[str, ...]) -> None:
        self._where, self.name = records.where, records.name(column)
        self._heading, self._given = records.headings[column], deaths_are
        self._deaths = set(map(_canonical, deaths_are))
        # A blank among 0s and 1s is a gap. Among reasons for leaving, it is a life that has not.
        self._blank_is_alive = bool(deaths_are) and (
            not any(value.isdecimal() for value in self._deaths)
            or {_canonical(text) for text in records.sample(column)} <= self._deaths
        )
        self._seen: dict[float, list[str]] = {ALIVE: [], DEAD: [], LEFT: [], UNREADABLE: []}
        self._rows = self._strange = 0
        self._column, self._role, self._states = column, records.role(column), Lookup(self._read)
        self._records = records

    def __call__(self, chunk: Chunk) -> tuple[Floats, Fault]:
        """The state of each row, with NaN for a blank, and the rows that are not understood."""
        states = self._states(chunk.cells(self._column))
        reason = f'a value of "{self.name}" that is not understood'
        return states, Fault(reason, np.isinf(states), self._column)

    def _read(self, text: str) -> float:
        if is_broken(text):
            return _BROKEN
        value = _canonical(text)
        meaning = self._records.vocabulary.meaning(text, "flag")
        state = _STATES.get(value, _STATES.get(meaning, UNREADABLE))
        if value in self._deaths:
            state = DEAD
        elif is_missing(text):
            return ALIVE if self._blank_is_alive else math.nan
        elif self._deaths:
            state = LEFT if state == LEFT else ALIVE
        seen = self._seen[state]
        if len(seen) < _MOST_KEPT and text not in seen and text != self._heading:
            seen.append(text)
        return state

    def count(self, states: Floats) -> None:
        self._rows += len(states)
        self._strange += int((states == UNREADABLE).sum())

    def absorb(self, other: Self) -> None:
        self._rows += other._rows
        self._strange += other._strange
        for state, seen in self._seen.items():
            seen[:] = list(dict.fromkeys(seen + other._seen[state]))[:_MOST_KEPT]

    def check(self) -> None:
        """Refuse a coding that is not understood, whose deaths drop_invalid would leave out."""
        survivors = self._seen[ALIVE] + self._seen[LEFT]
        if self._given and not self._seen[DEAD]:
            raise ReadError(
                f'{self._where}: "{self.name}" never holds {listing(self._given)}. '
                + advise("Give {died} the value that means a death, from: {}.", listing(survivors))
            )
        if self._strange > max(1, self._rows / 50) or (self._strange and not survivors):
            strange = self._seen[UNREADABLE]
            deaths = ",".join([t for t in self._seen[DEAD] if not is_yes_or_no(t)] or strange[:1])
            raise ReadError(
                f'{self._where}: "{self.name}" holds {listing(strange)}, which could mean a death '
                + advise(
                    "or not. Name the values that do, as in {died}.", died=f"{self.name}={deaths}"
                )
            )

    @property
    def reading(self) -> str:
        return f'died "{self.name}" (a death is {listing(self._seen[DEAD]) or "never shown"})'

    @property
    def warnings(self) -> list[str]:
        backwards = self._role == "survived" and not self._given
        if backwards and any(map(is_yes_or_no, self._seen[DEAD])):
            return [
                f'A 1 or yes in "{self.name}" was read as a death. '
                + advise("If it marks a survivor, say {died}.", died=f"{self.name}=0")
            ]
        return []
