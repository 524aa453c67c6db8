"""`Contents`: a file's columns of figures by age, and those that the selectors leave."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TypeVar

from actuarial.errors import ReadError
from actuarial.readers.formats.document import Document
from actuarial.readers.formats.grid import Grid
from actuarial.readers.layout.axes import find_age_axes
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.metadata import as_declared, declaration
from actuarial.readers.layout.quantities import identify
from actuarial.readers.layout.reports import RESULTS, result_sheets
from actuarial.readers.layout.scan import find_columns, join_pages
from actuarial.readers.layout.selection import named, select_rows
from actuarial.readers.parsing.vocabulary import ULTIMATE, duration_of, says, sex_letters
from actuarial.readers.selectors import Selectors

Item = TypeVar("Item")
Key = TypeVar("Key")


class Contents:
    def __init__(
        self,
        document: Document,
        columns: list[DataColumn] | None = None,
        selectors: Selectors | None = None,
    ) -> None:
        self.document, self.selectors = document, selectors or document.selectors
        self.columns = _all_columns(document, document.grids) if columns is None else columns
        self._identified: dict[object, list[DataColumn]] = {}

    @cached_property
    def selected(self) -> list[DataColumn]:
        """The columns that `sex`, `year` and `where` leave."""
        return select_rows(self.columns, self.selectors)

    @property
    def wanted(self) -> list[DataColumn]:
        """Of those, the ones that `column` names."""
        return named(self.selected, self.selectors.column)

    @cached_property
    def by_duration(self) -> Contents:
        """The same, with any grouping column of policy years read as a select table's."""
        return Contents(self.document, list(map(_with_duration, self.columns)), self.selectors)

    @cached_property
    def every_sheet(self) -> Contents:
        """The same, with the sheets that `sheet` leaves out."""
        return Contents(
            self.document, _all_columns(self.document, self.document.all_grids), self.selectors
        )

    @cached_property
    def handed_over(self) -> Contents:
        """Of one of our own reports, its result without the workings, unless `sheet` chooses."""
        return self.report_sheet(*RESULTS)

    def report_sheet(self, *patterns: str) -> Contents:
        """The first of these sheets that one of our own reports has. Other files are left whole."""
        if self.selectors.sheet is not None:
            return self
        return self._of_sheets(result_sheets(self.document.grids, patterns))

    @property
    def without_workings(self) -> Contents:
        """Of one of our own reports, all that it hands over: its result and its data."""
        sheets = result_sheets(self.document.grids, ["|".join(RESULTS)])
        return self._of_sheets(sheets)

    def _of_sheets(self, sheets: Sequence[str]) -> Contents:
        columns = [column for column in self.columns if column.grid.sheet in sheets]
        return Contents(self.document, columns, self.selectors) if columns else self

    def of_sex(self, sex: str) -> Contents:
        """The same, with every column taken to be of this sex."""
        columns = [replace(column, sex=sex) for column in self.columns]
        labelled = Contents(self.document, columns, self.selectors)
        if len(self.document.grids) < len(self.document.all_grids):
            others = [replace(column, sex=sex) for column in self.every_sheet.columns]
            labelled.every_sheet = Contents(self.document, others, self.selectors)
        return labelled

    @cached_property
    def select_groups(self) -> dict[object, list[DataColumn]]:
        select = (column for column in self.columns if column.duration not in (None, ULTIMATE))
        return grouped(select, lambda column: column.select_group)

    @cached_property
    def _families(self) -> dict[object, list[DataColumn]]:
        return grouped(self.columns, _family)

    def identified(
        self, wanted: Sequence[DataColumn]
    ) -> list[tuple[list[DataColumn], list[DataColumn]]]:
        """For each table with a wanted column: those wanted, and all of them, each identified."""
        found, asked = [], set(wanted)
        for key in dict.fromkeys(map(_family, wanted)):
            if key not in self._identified:
                self._identified[key] = identify(self._families[key])
            pairs = zip(self._families[key], self._identified[key], strict=True)
            found.append(([new for old, new in pairs if old in asked], self._identified[key]))
        return found


def _family(column: DataColumn) -> object:
    return (
        column.grid.sheet,
        column.table,
        column.age_column,
        column.group_values,
        column.sex,
        column.year,
    )


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def _with_duration(column: DataColumn) -> DataColumn:
    for name in column.group:
        if says(name, "select.table") and (years := duration_of(column.keys[name])) is not None:
            others = tuple(each for each in column.group if each != name)
            return replace(column, duration=years, group=others)
    return column


def _all_columns(document: Document, grids: list[Grid]) -> list[DataColumn]:
    sexes = sex_letters([grid.sheet for grid in document.all_grids])
    columns = [
        replace(column, sex=sexes[grid.sheet]) if grid.sheet in sexes and not column.sex else column
        for grid in grids
        for column in _columns(grid)
    ]
    if not columns:
        where = grids[0].where if len(grids) == 1 else grids[0].source
        index = ' If they are the index, name it with rename_axis("age").' * document.is_frame
        raise ReadError(
            f"{where} has no ages with figures beside them. Put the ages in a column or row "
            f'headed "Age", with one row for each age.{index}'
        )
    return columns


def _columns(grid: Grid) -> list[DataColumn]:
    if not grid.filled.any():
        return []
    declared = declaration(grid)
    columns = find_columns(*find_age_axes(grid))
    return join_pages(as_declared(columns, *declared) if declared else columns)
