"""Impossible rows: counted over a whole file, and told in one message."""

from dataclasses import dataclass, field
from typing import NamedTuple

from actuarial.errors import DataError, ReadError
from actuarial.numerics.arrays import Flags, Ints
from actuarial.readers.lives.cells import text_of
from actuarial.readers.lives.chunks import Chunk

STILL_IN_FORCE = "no date of exit"
"""Mended by giving the study an end. Leaving these rows out would leave out the survivors."""
_ROWS_LISTED = 10


class Fault(NamedTuple):
    text: str
    rows: Flags
    column: int | None = None
    """Where to find a value to quote."""


@dataclass
class _Found:
    example: str
    count: int = 0
    rows: list[int] = field(default_factory=list)

    def __str__(self) -> str:
        more = f" and {self.count - len(self.rows):,} more" if self.count > len(self.rows) else ""
        rows = ", ".join(map(str, self.rows))
        return f"row{'s' * (self.count > 1)} {rows}{more}{self.example}"


@dataclass
class Audit:
    """What became of the rows of a file, or of one group in it."""

    kept: int = 0
    unobserved: int = 0
    _found: dict[str, _Found] = field(default_factory=dict)

    def note(self, fault: Fault, chunk: Chunk, positions: Ints) -> None:
        if not len(positions):
            return
        if fault.text not in self._found:
            example = ""
            if fault.column is not None:
                example = f' ("{text_of(chunk.column(fault.column)[positions[0]])[:40]}")'
            self._found[fault.text] = _Found(example)
        found = self._found[fault.text]
        found.count += len(positions)
        found.rows += chunk.rows[positions[: _ROWS_LISTED - len(found.rows)]].tolist()

    def warnings(self, where: str, drop_invalid: bool) -> list[str]:
        """What was left out; or the error, if it may not be."""
        if STILL_IN_FORCE in self._found:
            raise ReadError(
                f"{where} has no date of exit at {self._found[STILL_IN_FORCE]}. If those lives "
                'are still in force, give the last day of the study, as in end="2024-12-31".'
            )
        by_row = sorted(self._found.items(), key=lambda item: item[1].rows[0])
        faults = "; ".join(f"{text} at {found}" for text, found in by_row)
        count = sum(found.count for found in self._found.values())
        rows = f"{count:,} impossible row{'s' * (count > 1)}"
        if count and not (drop_invalid and self.kept):
            drop = ", or leave them out with drop_invalid=True" * (not drop_invalid)
            raise DataError(f"{where} has {rows}: {faults}. Correct them{drop}.")
        if not self.kept:
            raise DataError(
                f"No life in {where} is observed for any time. Check the entries and exits, and "
                "start= and end= if they are given."
            )
        return [f"Left out {rows}: {faults}."] if count else []
