"""Recognising the workbooks that this package writes, and what each hands over."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import takewhile
from typing import TypeVar

from actuarial.data import LifeTable, Provenance, SelectTable
from actuarial.readers.formats.document import Document
from actuarial.readers.formats.grid import Grid
from actuarial.readers.saved_warnings import saved_warnings

PERIOD_TABLE, DATA, SCALE = "Life table", "Data", "Improvement"
RESULTS = ("Fitted table", PERIOD_TABLE, "Weighted( .+)?", "qx", "Select", DATA)
"""Patterns for the sheets that a report hands over. The first that it has is its result."""

Rates = TypeVar("Rates", LifeTable, SelectTable)


def _own_sheets(grids: Sequence[Grid]) -> list[str]:
    """After its summary, each sheet of a report starts with its own name. Other files have none."""
    if grids[0].sheet != "Summary":
        return []
    return [grid.sheet for grid in grids[1:] if grid.cells.size and grid.text(0, 0) == grid.sheet]


def result_sheets(grids: Sequence[Grid], patterns: Sequence[str] = RESULTS) -> list[str]:
    own = _own_sheets(grids)
    found = ([sheet for sheet in own if re.fullmatch(each, sheet)] for each in patterns)
    return next(filter(None, found), [])


def is_report(document: Document) -> bool:
    return document.is_workbook and bool(result_sheets(document.all_grids))


def with_report_warnings(table: Rates, document: Document) -> Rates:
    provenance = with_warnings_of(document, table.provenance)
    return table if provenance is table.provenance else replace(table, provenance=provenance)


def with_warnings_of(document: Document, provenance: Provenance) -> Provenance:
    """What was doubtful about a result is still so when it is read back."""
    stored = _stored_warnings(document.all_grids, provenance.sheet)
    if not stored:
        return provenance
    return replace(provenance, warnings=tuple(dict.fromkeys((*provenance.warnings, *stored))))


def _stored_warnings(grids: Sequence[Grid], sheet: str) -> tuple[str, ...]:
    """Those on a report's summary, if this is a sheet that it hands over."""
    if sheet not in result_sheets(grids) or not grids[0].cells.size:
        return ()
    lines = [grids[0].text(row, 0) for row in range(len(grids[0].cells))]
    if "Warnings" not in lines:
        return ()
    stored = takewhile(bool, lines[lines.index("Warnings") + 1 :])
    return saved_warnings(stored, again="write the workbook again")
