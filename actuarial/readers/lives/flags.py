"""Death flags as people write them: 1 and 0, yes and no, or the status of a policy."""

import math

import numpy as np

from actuarial.errors import ReadError
from actuarial.numerics.arrays import Floats
from actuarial.readers.choosing import listing
from actuarial.readers.lives.cells import UNREADABLE, Lookup, read_number
from actuarial.readers.lives.records import Records
from actuarial.readers.lives.words import meaning, role_of
from actuarial.readers.numerals import is_missing

ALIVE, DEAD, LEFT = 0.0, 1.0, 2.0
_STATES = {"1": DEAD, "0": ALIVE, "death": DEAD, "alive": ALIVE, "left": LEFT}
_MOST_KEPT = 30


def _canonical(text: str) -> str:
    """One spelling for each value: "1" for 1.0, TRUE and Y."""
    if math.isfinite(number := read_number(text)):
        return f"{number:.15g}"
    return {"yes": "1", "no": "0"}.get(meaning(text, "flag"), text.casefold())


def is_yes_or_no(text: str) -> bool:
    return _canonical(text) in ("0", "1")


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
        self.states = Lookup(self._read)

    def _read(self, text: str) -> float:
        value = _canonical(text)
        state = _STATES.get(value, _STATES.get(meaning(text, "flag"), UNREADABLE))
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
        self._strange += int(np.isinf(states).sum())

    def check(self) -> None:
        """Refuse a coding that is not understood, whose deaths drop_invalid would leave out."""
        survivors = self._seen[ALIVE] + self._seen[LEFT]
        if self._given and not self._seen[DEAD]:
            raise ReadError(
                f'{self._where}: "{self.name}" never holds {listing(self._given)}. Give died= the '
                f"value that means a death, from: {listing(survivors)}."
            )
        if self._strange > max(1, self._rows / 50) or (self._strange and not survivors):
            strange = self._seen[UNREADABLE]
            raise ReadError(
                f'{self._where}: "{self.name}" holds {listing(strange)}, which could mean a death '
                f'or not. Name the values that do, as in died="{self.name}='
                f'{",".join([t for t in self._seen[DEAD] if not is_yes_or_no(t)] or strange[:1])}".'
            )

    @property
    def reading(self) -> str:
        return f'died "{self.name}" (a death is {listing(self._seen[DEAD]) or "never shown"})'

    @property
    def warnings(self) -> list[str]:
        backwards = role_of(self._heading) == "survived" and not self._given
        if backwards and any(map(is_yes_or_no, self._seen[DEAD])):
            return [
                f'A 1 or yes in "{self.name}" was read as a death. If it marks a survivor, say '
                f'died="{self.name}=0".'
            ]
        return []
