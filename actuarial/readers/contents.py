"""`Contents`: a file's columns, parsed once, and the tables that they offer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from actuarial.data.catalogue import find_bundled
from actuarial.errors import ReadError
from actuarial.readers.axes import find_age_axes
from actuarial.readers.choosing import pick_sheet
from actuarial.readers.column import Column
from actuarial.readers.containers import Source, files_of, read_grids
from actuarial.readers.declared import as_declared, declaration
from actuarial.readers.grid import Grid
from actuarial.readers.layout import find_columns, join_pages
from actuarial.readers.offers import grouped
from actuarial.readers.quantities import identify
from actuarial.readers.soa import soa_path
from actuarial.readers.vocabulary import sex_letters


class Contents:
    def __init__(
        self, source: Source, sheet: str | int | None = None, decimal: str | None = None
    ) -> None:
        name = source if isinstance(source, str) and source[:4].lower() == "soa:" else None
        self.bundled = find_bundled(source)
        path = soa_path(name) if name else self.bundled.path if self.bundled else source
        grids = read_grids(path, decimal)
        sexes = sex_letters([grid.sheet for grid in grids])
        grids = pick_sheet(grids, sheet)
        if name:
            grids = [replace(grid, source=name) for grid in grids]
        self.files = files_of(path)
        self.columns = [
            replace(column, sex=sexes[grid.sheet])
            if grid.sheet in sexes and not column.sex
            else column
            for grid in grids
            for column in _columns(grid)
        ]
        self._identified: dict[object, list[Column]] = {}
        if not self.columns:
            where = grids[0].where if len(grids) == 1 else grids[0].source
            index = ' If they are the index, name it with rename_axis("age").' * (not self.files)
            raise ReadError(
                f"{where} has no ages with figures beside them. Put the ages in a column or row "
                f'headed "Age", with one row for each age.{index}'
            )

    @cached_property
    def _families(self) -> dict[object, list[Column]]:
        return grouped(self.columns, _family)

    def identified(self, wanted: Sequence[Column]) -> list[tuple[list[Column], list[Column]]]:
        """For each table with a wanted column: those wanted, and all of them, each identified."""
        found, asked = [], set(wanted)
        for key in dict.fromkeys(map(_family, wanted)):
            if key not in self._identified:
                self._identified[key] = identify(self._families[key])
            pairs = zip(self._families[key], self._identified[key], strict=True)
            found.append(([new for old, new in pairs if old in asked], self._identified[key]))
        return found


def _family(column: Column) -> object:
    return (
        column.grid.sheet,
        column.table,
        column.age_column,
        column.group_values,
        column.sex,
        column.year,
    )


def _columns(grid: Grid) -> list[Column]:
    if not grid.filled.any():
        return []
    declared = declaration(grid)
    columns = find_columns(*find_age_axes(grid))
    return join_pages(as_declared(columns, *declared) if declared else columns)
