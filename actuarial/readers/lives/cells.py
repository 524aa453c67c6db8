"""Columns of cells to arrays, reading each distinct cell once."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from actuarial.numerics.arrays import Floats
from actuarial.readers.grid import cell_text
from actuarial.readers.numerals import Cell, is_missing, parse_number

Cells = Sequence[Cell]
UNREADABLE = math.inf
"""The value of a cell that holds something else. A blank one is NaN."""
_MOST_REMEMBERED = 300_000


def text_of(cell: object) -> str:
    """A cell or an option's value without stray spaces, and 1.0 as "1"."""
    return cell_text(cell if isinstance(cell, float) else str(cell).replace("\u200b", ""))


class Lookup(dict[Cell, float]):
    """A function of a cell's text. Dates, flags and labels repeat, so its values are kept."""

    def __init__(self, read: Callable[[str], float]) -> None:
        self._read = read

    def __missing__(self, cell: Cell) -> float:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self[cell] = self._read(text_of(cell))
        return value

    def __call__(self, cells: Cells) -> Floats:
        return np.fromiter(map(self.__getitem__, cells), float, len(cells))


def read_number(text: str, decimal: str = ".") -> float:
    """
    >>> read_number("65,5"), read_number("n/a"), read_number("6S")
    (65.5, nan, inf)
    """
    for mark in (decimal, ".,"[decimal == "."]):
        if not math.isnan(value := parse_number(text, mark)):
            return value
    return math.nan if is_missing(text) else UNREADABLE


def read_numbers(cells: Cells, decimal: str | None) -> Floats:
    """With `decimal=None` the numbers are too small for thousands marks: any mark is decimal."""
    if decimal != ",":
        try:
            return np.array(cells, dtype=float)
        except ValueError:
            pass

    def read(cell: Cell) -> float:
        if isinstance(cell, str) and decimal is None:
            try:
                return float(cell.replace(",", "."))
            except ValueError:
                pass
        return read_number(text_of(cell), decimal or ".") if isinstance(cell, str) else cell

    return np.fromiter(map(read, cells), float, len(cells))
