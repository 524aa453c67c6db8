"""`Audit`: what becomes of each row, with the impossible ones told in one message."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np

from actuarial.errors import ArgumentError, DataError, ReadError
from actuarial.messages import first_few
from actuarial.numerics.arrays import Flags, Ints
from actuarial.readers.advice import advise
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.parsing.dates import is_date
from actuarial.readers.parsing.numbers import cell_text, is_number
from actuarial.readers.records.chunks import Cells, Chunk, Fault
from actuarial.readers.records.selection import Selection
from actuarial.readers.records.source import Records

_MOST_GROUPS = 10_000
_ROWS_LISTED = 10


@dataclass
class Impossible:
    """The rows of a file that have one fault."""

    example: str
    remedy: str
    count: int = 0
    rows: list[int] = field(default_factory=list)
    """The first few."""

    def __str__(self) -> str:
        rows = first_few(self.rows, self.count, _ROWS_LISTED)
        return f"row{'s' * (self.count > 1)} {rows}{self.example}"


def _filled(cells: Cells) -> Flags:
    filled: Flags = cells == cells  # pandas gives a blank as NaN.
    return filled & (cells != "") if cells.dtype == object else filled


class Audit:
    """Applies `sex`, `where` and `drop_invalid`, and counts rows by group and by fault.

    `essential` are the columns of figures or dates that a record fills and a note does not.
    """

    def __init__(self, records: Records, essential: Iterable[int], by: Sequence[str] = ()) -> None:
        self._records, self._essential = records, list(essential)
        self.selection = Selection(records, by)
        self.sound: dict[Any, int] = {}
        self.impossible: dict[Any, dict[str, Impossible]] = defaultdict(dict)

    def are_records(self, chunk: Chunk, legible: Flags) -> Flags:
        """All but the illegible rows that are blanks, notes, totals or repeated headings."""
        present = np.ones(len(legible), dtype=bool)
        if not legible.all():
            columns = [chunk.cells(at) for at in range(len(self._records.headings))]
            rows = np.flatnonzero(~legible)
            # There may be millions of blank rows, so they are not looked at one by one.
            present[rows] = np.any([_filled(column[rows]) for column in columns], axis=0)
            for row in rows[present[rows]].tolist():
                present[row] = not self._is_note([cell_text(column[row]) for column in columns])
        return present

    def _is_note(self, row: list[str]) -> bool:
        filled = [cell for cell in row if cell.strip("-=_` ")]
        if not filled or row == self._records.headings:
            return True
        lead = filled[0]
        if is_number(lead) or is_broken(lead):
            return False
        if lead.startswith("#") and not lead[1:2].isdigit():
            return True
        kind = self._records.vocabulary.meaning(lead, "row")
        essential = [row[at] for at in self._essential]
        if kind == "total" and not any(map(is_date, essential)):
            return True
        prose = kind == "note" or len(lead.split()) > (2 if len(filled) == 1 else 3)
        figures = sum(is_number(cell) or is_date(cell) or is_broken(cell) for cell in essential)
        return prose and figures < min(len(filled), 2)

    def sift(self, chunk: Chunk, present: Flags, faults: list[Fault]) -> Iterator[tuple[Any, Ints]]:
        """Each group's key, and the positions of its chosen rows that have no fault."""
        faults = [Fault("more cells than headings", chunk.overlong), *faults]
        faults += self.selection.faults(chunk)
        faults = [fault for fault in faults if fault.rows.any()]
        for key, positions in self.selection.groups(chunk, present):
            for fault in faults:  # A row is listed once, under the first of its faults.
                faulty = fault.rows[positions]
                if faulty.any():
                    self._note(self.impossible[key], fault, chunk, positions[faulty])
                    positions = positions[~faulty]
            self.sound[key] = self.sound.get(key, 0) + len(positions)
            if len(self.sound) > _MOST_GROUPS:
                raise ArgumentError(
                    f"{self._records.where} has over {_MOST_GROUPS:,} groups. "
                    + advise("Give {by} a column with fewer values.")
                )
            yield key, positions

    @staticmethod
    def _note(found: dict[str, Impossible], fault: Fault, chunk: Chunk, positions: Ints) -> None:
        if fault.reason not in found:
            example = ""
            if fault.column is not None:
                example = f' ("{cell_text(chunk.texts(fault.column)[positions[0]])[:40]}")'
            found[fault.reason] = Impossible(example, fault.remedy)
        rows = found[fault.reason]
        rows.count += len(positions)
        rows.rows += chunk.rows[positions[: _ROWS_LISTED - len(rows.rows)]].tolist()

    def absorb(self, other: Self, first_row: int) -> None:
        """Add the audit of later rows, which were numbered from 0."""
        self.selection.absorb(other.selection)
        for key, count in other.sound.items():
            self.sound[key] = self.sound.get(key, 0) + count
            for reason, more in other.impossible[key].items():
                found = self.impossible[key].setdefault(
                    reason, Impossible(more.example, more.remedy)
                )
                found.count += more.count
                found.rows = (found.rows + [first_row + row for row in more.rows])[:_ROWS_LISTED]

    def check(self) -> None:
        """After the last chunk, refuse a selection that chose nothing."""
        self.selection.check()
        if not self.sound:
            records = self._records
            raise ReadError(
                f"{records.where} has headings and no {records.plural}. Check the file."
            )

    def where(self, key: Any = None) -> str:
        selection = self.selection.describe(key)
        return f"{self._records.where} ({selection})" if selection else self._records.where

    def warnings(self, key: Any = None) -> list[str]:
        """What was left out of a group; or the error, if it may not be."""
        found = sorted(self.impossible[key].items(), key=lambda item: item[1].rows[0])
        for reason, each in found:
            if each.remedy:
                raise ReadError(f"{self.where(key)} has {reason} at {each}. " + each.remedy)
        count, may_drop = sum(each.count for _, each in found), self._records.selectors.drop_invalid
        listed = "; ".join(f"{reason} at {each}" for reason, each in found)
        rows = f"{count:,} impossible row{'s' * (count > 1)}: {listed}."
        if count and not (may_drop and self.sound[key]):
            drop = (
                ""
                if may_drop or not self.sound[key]
                else advise(", or leave them out with {drop_invalid}", drop_invalid=True)
            )
            raise DataError(f"{self.where(key)} has {rows} Correct them" + drop + ".")
        return [f"Left out {rows}"] * bool(count) + self.selection.warnings
