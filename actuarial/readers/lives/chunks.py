"""The rows of a text file, sheet or DataFrame, a few thousand at a time."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from actuarial.errors import ReadError
from actuarial.numerics.arrays import Ints, chunks
from actuarial.readers.decoding import detect_encoding
from actuarial.readers.grid import Grid
from actuarial.readers.lives.cells import Cells

if TYPE_CHECKING:
    import pandas as pd

CHARACTERS = 500_000
ROWS = 50_000
_LONGEST_LINE = 1_000_000


@dataclass(frozen=True)
class Chunk:
    rows: Ints
    """The number by which a user finds each row."""
    column: Callable[[int], Cells]
    done: float
    """The share of the source that has been read."""
    overlong: Sequence[int] = ()
    """The positions of rows with more cells than there are headings."""


def text_chunks(path: Path, delimiter: str, width: int, first: int) -> Iterator[Chunk]:
    """The records from line `first` on."""
    try:
        size = path.stat().st_size
        with path.open("rb") as raw, io.TextIOWrapper(raw, _encoding(path), "replace") as stream:
            for _ in islice(stream, first - 1):
                pass
            while text := stream.read(CHARACTERS):
                rest = stream.readline(_LONGEST_LINE)
                if len(rest) == _LONGEST_LINE:
                    raise ReadError(
                        f"{path.name} has a line of over {_LONGEST_LINE:,} characters. Put each "
                        "life on a line of its own."
                    )
                text = (text + rest).replace("\ufeff", "").rstrip("\x00\x1a").removesuffix("\n")
                count = text.count("\n") + 1
                done = min(raw.tell() / size, 1.0)
                if column := _regular(text, delimiter, width, count):
                    yield Chunk(np.arange(first, first + count), column, done)
                else:
                    # A quoted cell may run past the block's end, so the stream follows it.
                    lines = chain(io.StringIO(text + "\n"), stream)
                    rows, starts = _records(lines, count, delimiter, width, path.name, first)
                    yield _padded(rows, np.array(starts[:-1]), width, done)
                    count = starts[-1] - first
                first += count
    except OSError as error:
        raise ReadError(f"Cannot read {path}: {error.strerror}. Check the file.") from None


def _encoding(path: Path) -> str:
    """Judged at the first bytes that are not plain ASCII, however late they come."""
    with path.open("rb") as stream:
        while block := stream.read(1 << 20):
            if not block.isascii() or b"\x00" in block[:100]:
                return detect_encoding(block + stream.read(1 << 16))
    return "utf-8"


def _regular(text: str, delimiter: str, width: int, count: int) -> Callable[[int], Cells] | None:
    """The columns of a block of full rows, found much faster than by `csv`."""
    if '"' in text:
        # Quotation marks can go if none hides a delimiter, a line end or another such mark.
        parts = text.split('"')
        quoted = "".join(parts[1::2])
        if len(parts) % 2 == 0 or delimiter in quoted or "\n" in quoted or "" in parts[2:-1:2]:
            return None
        text = "".join(parts)
    cells = text.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
    step = width + 1
    if len(cells) != count * step - 1 or cells[width::step].count("\n") != count - 1:
        return None
    return lambda at: cells[at::step]


def _records(
    lines: Iterator[str], count: int, delimiter: str, width: int, where: str, first: int
) -> tuple[list[list[str]], list[int]]:
    """The records that start in the next `count` lines; the line of each, and of the next."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows, starts = [], [first]
    try:
        for row in reader:
            read = reader.line_num
            if first + read - starts[-1] > 1 and _swallows_rows(row, delimiter, width):
                raise csv.Error
            rows.append(row)
            starts.append(first + read)
            if read >= count:
                break
    except csv.Error:
        raise ReadError(
            f"{where}, row {starts[-1]}: a quotation mark is opened and not closed, so it takes in "
            "the rows below. Close or remove it."
        ) from None
    return rows, starts


def _swallows_rows(row: list[str], delimiter: str, width: int) -> bool:
    return any("\n" in cell and cell.count(delimiter) >= width - 1 for cell in row)


def _padded(rows: list[list[str]], lines: Ints, width: int, done: float) -> Chunk:
    overlong = []
    for at in [at for at, row in enumerate(rows) if len(row) != width]:
        if "".join(rows[at][width:]).strip():
            overlong.append(at)
        rows[at] += [""] * (width - len(rows[at]))
    return Chunk(lines, lambda at: [row[at] for row in rows], done, overlong)


def grid_chunks(grid: Grid, first: int) -> Iterator[Chunk]:
    """The rows from position `first` on."""
    cells, lines = grid.cells[first:], np.array(grid.lines[first:])

    def chunk(part: slice) -> Chunk:
        done = min(part.stop / len(cells), 1.0)
        return Chunk(lines[part], lambda at: cells[part, at].tolist(), done)

    return map(chunk, chunks(len(cells), ROWS))


def frame_chunks(frame: pd.DataFrame) -> Iterator[Chunk]:
    """Rows are numbered as `iloc` counts them."""

    def chunk(part: slice) -> Chunk:
        stop = min(part.stop, len(frame))
        rows = np.arange(part.start, stop)
        return Chunk(rows, lambda at: _frame_cells(frame.iloc[part, at]), stop / len(frame))

    return map(chunk, chunks(len(frame), ROWS))


def _frame_cells(column: pd.Series[float]) -> Cells:
    if column.dtype.kind in "iuf":
        cells = column.to_numpy(dtype=float, na_value=np.nan).astype(object)
    elif column.dtype.kind == "M":
        codes, dates = column.factorize(use_na_sentinel=False)
        cells = np.asarray(dates.astype(str), dtype=object)[codes]
    else:
        cells = column.astype(str).to_numpy(dtype=object, copy=True)
    cells[column.isna().to_numpy()] = ""
    return list(cells)
