"""`Grid`: one sheet, text file or DataFrame as a rectangle of cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime, time
from functools import cached_property
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from actuarial.errors import ReadError
from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.formats import limits
from actuarial.readers.parsing.numbers import Cell, cell_text, detect_decimal, parse_number

_INVISIBLE = " \t\r\n\u00a0\u202f\u2009\u3000\u200b\ufeff\x0c"


class Merge(NamedTuple):
    """The first and last rows and columns of merged cells. Only the first cell has the value."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass(frozen=True, eq=False)
class Grid:
    cells: NDArray[np.object_]
    """Floats and stripped text, by row and column. A blank is ""; a date is ISO text."""
    source: str
    """The file's name, or "DataFrame"."""
    sheet: str
    lines: Sequence[int]
    """The number by which a user finds each row."""
    decimal: str
    decimal_is_sure: bool
    delimiter: str = ""
    turned: bool = False
    """Whether rows and columns have been exchanged."""
    merged: Sequence[Merge] = ()
    """As they lie in the sheet, before any turning."""

    @classmethod
    def from_rows(
        cls,
        rows: Sequence[Sequence[object]],
        source: str,
        sheet: str = "",
        *,
        lines: Sequence[int] | None = None,
        delimiter: str = "",
        decimal: str | None = None,
        merged: Sequence[Merge] = (),
    ) -> Grid:
        width = max(map(len, rows), default=0)
        limits.check_shape(len(rows), width, source)
        cells = np.full((len(rows), width), "", dtype=object)
        for at, row in enumerate(rows):
            cells[at, : len(row)] = [
                cell.strip(_INVISIBLE) if isinstance(cell, str) else _as_cell(cell) for cell in row
            ]
        sample = cells[:: len(rows) // 400 + 1, :: width // 40 + 1].T.tolist()
        mark, sure = (decimal, True) if decimal else detect_decimal(sample, delimiter)
        lines = lines or range(1, len(rows) + 1)
        return cls(cells, source, sheet, lines, mark, sure, delimiter, merged=merged)

    @classmethod
    def from_columns(
        cls,
        columns: list[tuple[list[str], Ints]],
        source: str,
        delimiter: str,
        decimal: str | None,
    ) -> Grid:
        """Of a long text file, whose cells repeat: each distinct one is read once."""
        count, width = len(columns[0][1]), len(columns)
        sample = [
            [distinct[code].strip(_INVISIBLE) for code in codes[:: count // 400 + 1]]
            for distinct, codes in columns[:: width // 40 + 1]
        ]
        mark, sure = (decimal, True) if decimal else detect_decimal(sample, delimiter)
        cells, numbers, filled = (
            np.empty((width, count), kind).T for kind in (object, float, bool)
        )
        for at, (distinct, codes) in enumerate(columns):
            texts = np.array([cell.strip(_INVISIBLE) for cell in distinct], dtype=object)
            cells[:, at], filled[:, at] = texts[codes], (texts != "")[codes]
            numbers[:, at] = _parsed(texts, mark)[codes]
        grid = cls(cells, source, "", range(1, count + 1), mark, sure, delimiter)
        vars(grid).update(numbers=numbers, filled=filled)
        return grid

    @cached_property
    def numbers(self) -> Floats:
        """The value of each cell, and NaN where it holds no number."""
        numbers = np.empty(self.cells.shape)
        for at, cells in enumerate(self.cells.T.tolist()):
            values = {cell: parse_number(cell, self.decimal) for cell in set(cells)}
            numbers[:, at] = list(map(values.__getitem__, cells))
        return numbers

    @cached_property
    def filled(self) -> Flags:
        return np.asarray(self.cells != "", dtype=bool)

    def unmerged(self, first: int) -> NDArray[np.object_]:
        """The rows from `first` on, with a value that is merged down over several in each."""
        cells = self.cells.copy() if self.merged else self.cells
        used, reached = np.asarray(self.filled.any(axis=1)), dict[int, int]()
        for top, left, bottom, _ in sorted(self.merged):
            if max(first, reached.get(left, 0)) <= top < len(cells) and left < cells.shape[1]:
                rows = slice(top, bottom + 1)
                cells[rows, left][used[rows]] = cells[top, left]
                reached[left] = bottom + 1
        return cells[first:]

    def text(self, row: int, column: int) -> str:
        return cell_text(self.cells[row, column])

    def transposed(self) -> Grid:
        turned = replace(self, cells=self.cells.T, turned=not self.turned)
        vars(turned).update(numbers=self.numbers.T)
        return turned

    @property
    def where(self) -> str:
        return f'{self.source}, sheet "{self.sheet}"' if self.sheet else self.source

    def letter(self, column: int) -> str:
        """What a spreadsheet calls a column: its letter, or its row number once turned."""
        return str(self.lines[column]) if self.turned else column_letter(column)

    def place(self, row: int, column: int) -> str:
        """The file, sheet, row and column of a cell, for a message."""
        if self.turned:
            row, column = column, row
        return f"{self.where}, row {self.lines[row]}, column {column_letter(column)}"


def _parsed(texts: NDArray[np.object_], mark: str) -> Floats:
    """As `parse_number` gives them. Under a heading, plain decimals are read all at once."""
    body = "\n".join(texts[1:].tolist())
    if mark == "." and re.fullmatch(r"(?:\d{1,30}+(?:\.\d{1,30}+)?+(?:e-\d\d)?+\n)++", body + "\n"):
        return np.append(parse_number(texts[0]), texts[1:].astype(float))
    return np.array([parse_number(text, mark) for text in texts.tolist()])


def check_extent(rows: int, columns: int, size: int, where: str, others: int = 0) -> None:
    """Refuse a rectangle that one stray cell makes far larger than its file of `size` bytes.

    `others` are the cells of the file's other sheets.
    """
    limits.refuse_above(limits.ROWS, rows, "rows", where)
    if others + rows * columns > limits.most_cells(size):
        raise ReadError(
            f"{where} runs to row {rows:,} and column {column_letter(columns - 1)}, almost all "
            "blank or repeated, which is over the limit. Delete the stray cells there, or copy the "
            "table to a new file."
        )
    limits.refuse_above(limits.CELLS, others + rows * columns, "cells, counting blank ones", where)


def _as_cell(value: object) -> Cell:
    if type(value) is float:
        return value if value == value else ""
    if isinstance(value, Real) and not isinstance(value, bool):
        return _as_cell(float(value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else str(value)


def column_letter(column: int) -> str:
    """
    >>> column_letter(0), column_letter(27)
    ('A', 'AB')
    """
    more, last = divmod(column, 26)
    return (column_letter(more - 1) if more else "") + chr(ord("A") + last)
