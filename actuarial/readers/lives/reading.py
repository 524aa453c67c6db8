"""`Reading`: one pass over a source of lives, in constant memory."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from actuarial.data import Provenance
from actuarial.data.catalogue import find_bundled
from actuarial.errors import ArgumentError, ReadError
from actuarial.numerics.arrays import Flags, Floats
from actuarial.progress import Report
from actuarial.readers.containers import Source, files_of
from actuarial.readers.lives.cells import text_of
from actuarial.readers.lives.chunks import Chunk
from actuarial.readers.lives.columns import locate
from actuarial.readers.lives.dates import is_date
from actuarial.readers.lives.faults import Audit, Fault
from actuarial.readers.lives.flags import DeathFlags
from actuarial.readers.lives.options import Options
from actuarial.readers.lives.records import open_records
from actuarial.readers.lives.selecting import MOST_GROUPS, Selection
from actuarial.readers.lives.spells import AgeSpells, DateSpells
from actuarial.readers.lives.words import meaning
from actuarial.readers.numerals import is_number

Batch = tuple[Floats, Floats, Flags]
"""The ages at entry and exit, and the deaths, of some sound lives."""


class Reading:
    def __init__(self, source: Source, options: Options, by: Sequence[str] = ()) -> None:
        self._bundled = find_bundled(source)
        source = self._bundled.path if self._bundled else source
        self.records = records = open_records(source, options.sheet, options.headings)
        self._files, self._options = files_of(source), options
        self._columns = columns = locate(records, options)
        kind = AgeSpells if columns.birth is None else DateSpells
        self._spells = kind(records, columns, options)
        self._flags = (
            None if columns.flag is None else DeathFlags(records, columns.flag, columns.deaths_are)
        )
        self._selection = Selection(records, options, by)
        self._audits: dict[Any, Audit] = {}

    def batches(self, progress: Report | None = None) -> Iterator[tuple[Any, Batch]]:
        """Each chunk's lives by group, then any error that concerns the whole file."""
        size = self.records.size
        for chunk in self.records.chunks():
            yield from self._read(chunk)
            if len(self._audits) > MOST_GROUPS:
                raise ArgumentError(
                    f"{self.records.where} has over {MOST_GROUPS:,} groups. Give by= a column "
                    "with fewer values."
                )
            if progress and chunk.done < 1:
                progress(round(chunk.done * size), size)
        if progress:
            progress(size, size)
        self._spells.check()
        if self._flags:
            self._flags.check()
        self._selection.check()
        if not self._audits:
            raise ReadError(f"{self.records.where} has headings and no lives. Check the file.")

    def _read(self, chunk: Chunk) -> Iterator[tuple[Any, Batch]]:
        count, flag = len(chunk.rows), self._columns.flag
        overlong = np.isin(np.arange(count), chunk.overlong)
        faults = [Fault("more cells than headings", overlong)]
        states = None
        if self._flags and flag is not None:
            states = self._flags.states(chunk.column(flag))
            unknown = f'a value of "{self._flags.name}" that is not understood'
            faults.append(Fault(unknown, np.isinf(states), flag))
        spells = self._spells.read(chunk, states)
        faults = [fault for fault in faults + spells.faults if fault.rows.any()]
        # A row is listed once, under the first of its faults.
        first = np.full(count, -1)
        for at, fault in reversed(list(enumerate(faults))):
            first[fault.rows] = at
        legible = spells.legible if states is None else spells.legible & ~np.isinf(states)
        lives = ~self._asides(chunk, ~legible)
        if self._flags and states is not None:
            self._flags.count(states[lives & ~overlong])
        for key, positions in self._selection.groups(chunk, lives):
            audit = self._audits.setdefault(key, Audit())
            for at, fault in enumerate(faults):
                audit.note(fault, chunk, positions[first[positions] == at])
            sound = positions[first[positions] < 0]
            kept = sound[spells.exit[sound] > spells.entry[sound]]
            audit.kept += len(kept)
            audit.unobserved += len(sound) - len(kept)
            yield key, (spells.entry[kept], spells.exit[kept], spells.died[kept])

    def _asides(self, chunk: Chunk, illegible: Flags) -> Flags:
        """Which illegible rows are not lives: blanks, notes, totals and repeated headings."""
        asides = np.zeros(len(illegible), dtype=bool)
        if illegible.any():
            columns = [chunk.column(at) for at in range(len(self.records.headings))]
            for row in np.flatnonzero(illegible).tolist():
                asides[row] = self._is_aside([text_of(column[row]) for column in columns])
        return asides

    def _is_aside(self, row: list[str]) -> bool:
        filled = [cell for cell in row if cell.strip("-=_` ")]
        if not filled or row == self.records.headings:
            return True
        lead = filled[0]
        if is_number(lead):
            return False
        if lead.startswith("#") and not lead[1:2].isdigit():
            return not lead.endswith(("!", "?", "/A"))  # Those are a spreadsheet's errors.
        kind = meaning(lead, "row")
        times = [row[at] for at in self._columns.times.values()]
        if kind == "total" and not any(map(is_date, times)):
            return True
        prose = kind == "note" or len(lead.split()) > (2 if len(filled) == 1 else 3)
        return prose and sum(is_number(cell) or is_date(cell) for cell in times) < min(
            len(filled), 2
        )

    def describe(self, key: Any = None) -> tuple[str, Provenance]:
        """The name and provenance of a group that has been read, or the error of its rows."""
        records, audit = self.records, self._audits[key]
        selection = self._selection.describe(key)
        where = f"{records.where} ({selection})" if selection else records.where
        warnings = audit.warnings(where, self._options.drop_invalid)
        warnings += self._selection.warnings + self._spells.warnings
        columns = [f'{role} "{records.name(at)}"' for role, at in self._columns.times.items()]
        if self._flags:
            columns.append(self._flags.reading)
            warnings += self._flags.warnings
        stem = Path(records.where.partition(', sheet "')[0]).stem if self._files else "Lives"
        title = self._bundled.title if self._bundled else stem
        unobserved = f"; {audit.unobserved:,} with no time under observation left out"
        return f"{title}, {selection}" if selection else title, Provenance(
            self._bundled.origin if self._bundled else "",
            self._files,
            records.sheet,
            selection,
            ", ".join(columns),
            self._spells.quantity + (unobserved if audit.unobserved else ""),
            warnings=tuple(warnings),
        )
