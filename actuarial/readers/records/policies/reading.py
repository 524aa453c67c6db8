"""`StudyReader`: one pass over a policy file, to cells that add."""

from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import replace
from typing import Any, Self

import numpy as np

from actuarial.data import Provenance
from actuarial.data.levels import BLANK, spelling
from actuarial.errors import ArgumentError, DataError
from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.progress import Report
from actuarial.readers.advice import advise
from actuarial.readers.formats.document import Document
from actuarial.readers.parsing.currencies import OneCurrency
from actuarial.readers.records.audit import Audit
from actuarial.readers.records.chunks import Chunk, Fault
from actuarial.readers.records.factors import Factor
from actuarial.readers.records.fields import Dates, Labels, Numbers
from actuarial.readers.records.policies.census import Census
from actuarial.readers.records.policies.claims import other_decrements
from actuarial.readers.records.policies.columns import Columns, PolicyOptions
from actuarial.readers.records.policies.layout import Layout, Rows
from actuarial.readers.records.policies.policy_years import PolicyYears
from actuarial.readers.records.workers import summed
from actuarial.studies.cells import TIMES, Cells, Codes, pooled
from actuarial.studies.reconciliation import Count, Reconciliation
from actuarial.studies.study import Study

MOST_LEVELS = 20_000
_BATCH_ROWS = 250_000
_LARGEST_AMOUNT = 1e18


def _check_levels(where: str, name: str, count: int) -> None:
    if count > MOST_LEVELS:
        raise DataError(
            f'{where}: "{name}" has over {MOST_LEVELS:,} values, too many for a factor. Put them '
            "in bands, in a column of their own."
        )


class StudyReader:
    def __init__(self, document: Document, options: PolicyOptions) -> None:
        self._columns = columns = Columns(document, options)
        self.records = records = columns.records
        self._layout: Layout[Any, Any] = (PolicyYears if columns.by_policy_year else Census)(
            columns
        )
        self._audit = Audit(records, columns.used.values())
        # The audit's own selection counts its rows, so it cannot be asked twice.
        self._selection = deepcopy(self._audit.selection, {id(records): records})
        self._amount = columns.one("amount", [], "amount")
        self._amounts = None if self._amount is None else Numbers(records, self._amount)
        self._currency = OneCurrency(records.where)
        self._factors = {}
        for name in map(str, options.factors):
            if name in TIMES:
                raise ArgumentError(
                    f'A factor cannot be called "{name}": every study has that already. Leave it '
                    "out, or name the column by its letter."
                )
            self._factors[name] = Labels(records, Factor(records, name).column)
        self._reconciliation = Reconciliation()

    def whole(self, progress: Report | None = None) -> Study:
        """The study of a whole file, which must have some exposure and the values named."""
        cells = self._spelt_as_first_met(summed(self, progress))
        self._layout.check()
        if statuses := self._layout.statuses:
            statuses.check(self._reconciliation.read.claims)
        self._audit.check()
        study = self._study(cells, self._audit.warnings())
        if not len(cells):
            raise DataError(
                f"No policy in {self._audit.where()} is exposed in the study. "
                + advise("Check the dates, and {start} and {end}.")
            )
        return study

    @property
    def dates(self) -> Dates | None:
        return self._layout.dates

    def total(self, progress: Report | None = None) -> Cells:
        parts: list[Cells] = []
        for batches in self._batches(self.records.chunks(progress)):
            levels = {n: [text or BLANK for text in f.labels] for n, f in self._factors.items()}
            parts.append(self._layout.cells(batches, levels))
            # Pooling only when there is as much again keeps the work in line with the input.
            if sum(map(len, parts)) >= 2 * len(parts[0]):
                parts = [pooled(parts)]
        return pooled(parts)

    @staticmethod
    def pool(totals: list[Cells]) -> Cells:
        for name in totals[0].levels:
            levels = {spelling(level) for cells in totals for level in cells.levels[name]}
            _check_levels("DataFrame", name, len(levels))
        return pooled(totals)

    def absorb(self, other: Self, first_row: int) -> None:
        self._layout.absorb(other._layout)
        self._currency.absorb(other._currency)
        self._audit.absorb(other._audit, first_row)
        for name, labels in self._factors.items():
            labels.absorb(other._factors[name])
        self._reconciliation += other._reconciliation

    def _spelt_as_first_met(self, cells: Cells) -> Cells:
        """Each partition has its own first spelling of a level, such as "07" or "7"."""
        levels = {
            name: tuple(map(labels.as_first_met, cells.levels[name]))
            for name, labels in self._factors.items()
        }
        return cells if levels == cells.levels else pooled([replace(cells, levels=levels)])

    def _batches(self, chunks: Iterable[Chunk]) -> Iterator[list[Any]]:
        """A chunk has about as many cells as policy years, so several are exposed together."""
        batches, count = [], 0
        for chunk in chunks:
            batches.append(self._read(chunk))
            if (count := count + len(chunk.rows)) >= _BATCH_ROWS:
                yield batches
                batches, count = [], 0
        if batches:
            yield batches

    def _read(self, chunk: Chunk) -> Any:
        rows = self._layout.read(chunk)
        present = self._audit.are_records(chunk, rows.legible)
        if self._layout.statuses and rows.states is not None:
            self._layout.statuses.count(rows.states[present & ~chunk.overlong])
        faults, amounts = rows.faults, None
        if self._amounts:
            amounts = self._amounts(chunk)
            wrong = ~((amounts >= 0) & (amounts < _LARGEST_AMOUNT))
            faults = [
                *faults,
                Fault("no amount", np.isnan(amounts)),
                Fault("an amount that is negative or not a number", wrong, self._amount),
            ]
            amounts = np.where(wrong, 0.0, amounts)
        ((_, sound),) = self._audit.sift(chunk, present, faults)
        if self._amount is not None and (cells := chunk.cells(self._amount)).dtype == object:
            self._currency.check(self.records.name(self._amount), cells[sound], chunk.rows[sound])
        used = self._reconcile(chunk, rows, amounts, present, sound, faults)
        codes = {name: self._codes(labels, chunk, used) for name, labels in self._factors.items()}
        return self._layout.batch(rows, used, None if amounts is None else amounts[used], codes)

    def _codes(self, labels: Labels, chunk: Chunk, used: Ints) -> Codes:
        codes = labels.of(chunk.texts(labels.column)[used])
        _check_levels(self.records.where, labels.name, len(labels.labels))
        return codes.astype(np.int16)

    def _reconcile(
        self,
        chunk: Chunk,
        rows: Rows,
        amounts: Floats | None,
        present: Flags,
        sound: Ints,
        faults: list[Fault],
    ) -> Ints:
        """Count what becomes of a chunk's rows, and return those that are used."""

        def count(at: Ints) -> Count:
            claims = rows.claims[at]
            amount = 0.0 if amounts is None else float(claims @ amounts[at])
            return Count(len(at), int(claims.sum()), amount)

        read = np.flatnonzero(present)
        rest = read
        left_out: dict[str, Count] = {}
        reasons = list(rows.outside.items())
        if len(sound) < len(read):
            ((_, chosen),) = self._selection.groups(chunk, present)
            reasons[:0] = [
                ("not selected", np.bincount(chosen, minlength=len(present)) == 0),
                ("more cells than headings", chunk.overlong),
                *((fault.reason, fault.rows) for fault in faults + self._selection.faults(chunk)),
            ]
        for reason, flagged in reasons:
            if flagged.any():
                left_out[reason] = left_out.get(reason, Count()).plus(count(rest[flagged[rest]]))
                rest = rest[~flagged[rest]]
        used: Ints = sound[~np.any(list(rows.outside.values()), axis=0)[sound]]
        late = count(used[rows.late[used]])._replace(policies=0)
        found = Reconciliation(count(read), count(used), left_out)
        self._reconciliation += found.without("claims after the study", late)
        return used

    def _study(self, cells: Cells, warnings: list[str]) -> Study:
        records, document, layout = self.records, self.records.document, self._layout
        bundled, selection = document.bundled, self._audit.selection.describe(None)
        title = bundled.title if bundled else document.stem or "Study"
        warnings = (
            warnings + layout.warnings + (layout.statuses.warnings if layout.statuses else [])
        )
        provenance = Provenance(
            bundled.origin if bundled else "",
            document.files,
            records.sheet,
            selection,
            ", ".join(f'{what} "{records.name(at)}"' for what, at in self._columns.used.items()),
            warnings=tuple(warnings),
        )
        return Study(
            cells,
            layout.exposure,
            tuple(layout.assumptions()),
            self._reconciliation,
            layout.age_basis,
            f"{title}, {selection}" if selection else title,
            provenance,
            other_decrements(self._columns),
        )
