"""`Records`: a source opened as headings and chunks of rows, whatever its container."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path

from actuarial.data.catalogue import find_bundled
from actuarial.errors import ActuarialError, ArgumentError, ReadError
from actuarial.readers.choosing import listing, pick_sheet
from actuarial.readers.containers import Source, read_bytes, read_grids
from actuarial.readers.decoding import decode
from actuarial.readers.grid import Grid, column_letter
from actuarial.readers.lives.cells import text_of
from actuarial.readers.lives.chunks import Chunk, frame_chunks, grid_chunks, text_chunks
from actuarial.readers.lives.dates import is_date
from actuarial.readers.lives.words import mentions, role_of
from actuarial.readers.numerals import is_number
from actuarial.readers.text import SPACES, detect_delimiter, split_rows
from actuarial.readers.vocabulary import fold
from actuarial.readers.workbooks import OLE, ZIP, read_sheets

_HEAD_BYTES = 65_536
_TOP_ROWS = 60
_SAMPLE_ROWS = 1000
_NOT_DELIMITED = (ZIP, OLE, b"%PDF", b"\x1f\x8b", b"PAR1", b"<!", b"<?", b"<html")

Rows = Sequence[Sequence[object]]


@dataclass(frozen=True, eq=False)
class Records:
    where: str
    headings: list[str]
    chunks: Callable[[], Iterator[Chunk]]
    """Reads from the first life each time that it is called."""
    size: int
    """In bytes; in rows for a DataFrame."""
    sheet: str = ""
    delimiter: str = ""

    @cached_property
    def _first(self) -> Chunk:
        for chunk in self.chunks():
            return chunk
        raise ReadError(f"{self.where} has headings and no lives. Check that it was saved in full.")

    def sample(self, column: int) -> list[str]:
        """Some of a column's first cells that are not blank."""
        cells = [cell for cell in self._first.column(column) if cell != ""][:_SAMPLE_ROWS]
        return [text for text in map(text_of, cells) if text not in ("", self.headings[column])]

    def name(self, column: int) -> str:
        """What a user would call a column: its heading if that is its own, or else its letter."""
        heading = self.headings[column]
        return heading if heading and self.headings.count(heading) == 1 else column_letter(column)

    @property
    def names(self) -> str:
        return listing(map(self.name, range(len(self.headings))))

    def matching(self, name: object) -> list[int]:
        """The columns that a heading or letter names, by the strictest reading that finds any."""
        text = text_of(name)
        tests: list[Callable[[int, str], object]] = [
            lambda at, heading: heading == text,
            lambda at, heading: column_letter(at) == text,
            lambda at, heading: _squeezed(heading) == _squeezed(text) != "",
            lambda at, heading: column_letter(at) == text.upper(),
        ]
        found = ([at for at, h in enumerate(self.headings) if test(at, h)] for test in tests)
        return next(filter(None, found), [])

    def find(self, name: object, option: str) -> int:
        found = self.matching(name)
        if len(found) == 1:
            return found[0]
        count = "several columns" if found else "no column"
        choices = listing(map(self.name, found)) or self.names
        raise ReadError(f'{self.where} has {count} "{name}". Give {option}= one of: {choices}.')


def _squeezed(heading: str) -> str:
    return fold(heading).replace(" ", "")


def open_records(source: Source, sheet: str | int | None, named: Sequence[str]) -> Records:
    """`named` are the headings that the user gave, which help to find the row of headings."""
    if not isinstance(source, str | os.PathLike):
        return _frame_records(source, sheet)
    path = Path(source).expanduser()
    head = read_bytes(path, _HEAD_BYTES)
    if not head.startswith(_NOT_DELIMITED):
        delimiter, rows, lines = _top_of_text(head, path.name, named)
        if delimiter != SPACES and any(map(any, rows)):
            _refuse_sheet(path.name, sheet)
            headings, first = _headings(rows, named)
            line = lines[first] if first < len(lines) else lines[-1] + 1
            chunks = partial(text_chunks, path, delimiter, len(headings), line)
            return Records(path.name, headings, chunks, path.stat().st_size, delimiter=delimiter)
    grid = _the_sheet(pick_sheet(read_grids(path), sheet), named)
    headings, first = _headings(grid.cells[:_TOP_ROWS].tolist(), named)
    chunks = partial(grid_chunks, grid, first)
    return Records(grid.where, headings, chunks, path.stat().st_size, grid.sheet)


def _refuse_sheet(where: str, sheet: object) -> None:
    if sheet is not None:
        raise ReadError(f"{where} is not a workbook and has no sheets. Leave sheet= out.")


def _frame_records(frame: object, sheet: object) -> Records:
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise ArgumentError(
            f"Cannot read lives from a {type(frame).__name__}. Give the path of a file, or a "
            "DataFrame."
        )
    _refuse_sheet("A DataFrame", sheet)
    if frame.empty:
        raise ReadError("The DataFrame is empty. Check the filter that made it.")
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    headings = [text_of(name) for name in frame.columns]
    return Records("DataFrame", headings, partial(frame_chunks, frame), len(frame))


def _top_of_text(
    head: bytes, where: str, named: Sequence[str]
) -> tuple[str, list[list[str]], list[int]]:
    """The delimiter, the first rows and their lines."""
    text = decode(head, where)
    if not text.strip():
        raise ReadError(f"{where} is empty. Check that it was saved or downloaded in full.")
    text = "\n".join(text.split("\n")[:200])
    likely = detect_delimiter(text)
    # Dates in words mislead a count of figures, so the headings have the last word.
    lines = text.split("\n")[:_TOP_ROWS]
    scores = {mark: _best_score([line.split(mark) for line in lines], named) for mark in "\t;,|"}
    best = max(scores, key=lambda mark: (scores[mark], mark == likely))
    delimiter = best if scores[best] > 1 else likely
    rows, starts = split_rows(text, delimiter, where)
    for at, row in enumerate(rows[:_TOP_ROWS]):
        # Headings with a space after each comma may have been taken for a title.
        if len(row) == 1 and _score(row[0].split(delimiter), named) > 2:
            rows[at] = row[0].split(delimiter)
    return delimiter, rows, starts


def _score(row: Sequence[object], named: Sequence[str]) -> int:
    """How many different things a row would head."""
    texts = [cell for cell in row if isinstance(cell, str) and 0 < len(cell) < 200]
    wanted = {_squeezed(name) for name in named if len(name) > 1 or name.islower()}
    return len({_squeezed(t) if _squeezed(t) in wanted else role_of(t) for t in texts} - {""})


def _best_score(rows: Rows, named: Sequence[str]) -> int:
    return max((_score(row, named) for row in rows[:_TOP_ROWS]), default=0)


def _headings(rows: Rows, named: Sequence[str]) -> tuple[list[str], int]:
    """The headings, blank if there are none, and the position of the row after them."""
    top = [[text_of(cell) for cell in row] for row in rows[:_TOP_ROWS]]
    figures = [sum(is_number(cell) or is_date(cell) for cell in row[:200]) for row in top]
    scores = [
        _score(row, named) if count < 2 else 0 for row, count in zip(top, figures, strict=True)
    ]
    if max(scores) > 1:
        at = scores.index(max(scores))
        return top[at], at + 1
    first = next((at for at, count in enumerate(figures) if count > 1), 1)
    above = [at for at in range(first) if sum(map(bool, top[at])) > 1]
    width = max(map(len, top[first:]), default=0)
    if above and len(top[above[-1]]) >= width - 1:
        return top[above[-1]], above[-1] + 1
    return ([""] * width, first) if any(figures) else (top[0], 1)


def _the_sheet(grids: list[Grid], named: Sequence[str]) -> Grid:
    filled = [grid for grid in grids if grid.filled.any()]
    if not filled:
        raise ReadError(f"{grids[0].where} is empty. Choose another with sheet=.")
    tops = {grid: grid.cells[:_TOP_ROWS].tolist() for grid in filled}
    found = [grid for grid, top in tops.items() if _best_score(top, named) > 1] or filled
    if len(found) > 1:
        raise ReadError(
            f"{found[0].source} has several sheets that could hold the lives. Give sheet= one of: "
            f"{listing(grid.sheet for grid in found)}."
        )
    return found[0]


def holds_lives(path: Source, sheet: str | int | None = None) -> bool:
    """Whether the headings are those of individual lives. False for what cannot be read.

    >>> holds_lives("simulated-lives"), holds_lives("carlisle")
    (True, False)
    """
    if not isinstance(path, str | os.PathLike):
        return _heads_lives([str(name) for name in getattr(path, "columns", ())])
    if found := find_bundled(path):
        return found.quantity == "lives"
    file = Path(path).expanduser()
    try:
        head = read_bytes(file, _HEAD_BYTES)
        if head.startswith((ZIP, OLE)):
            sheets = read_sheets(read_bytes(file), file.name)
            tops = [
                s for name, s in sheets.items() if sheet is None or fold(name) == fold(str(sheet))
            ]
        else:
            tops = [_top_of_text(head, file.name, ())[1]]
    except ActuarialError:
        return False
    return any(_heads_lives(row) for rows in tops for row in rows[:_TOP_ROWS])


def _heads_lives(row: Sequence[object]) -> bool:
    roles = {role_of(cell): cell for cell in row if isinstance(cell, str)}
    if {"entry", "exit"} <= set(roles):
        # "Start" and "end" alone may bound the age groups of a table.
        return len(set(roles) - {""}) > 2 or "exit" in fold(roles["exit"])
    if "birth" not in roles or not {"entry", "exit", "death"} & set(roles):
        return False
    # "Birth" and "death" alone may be counts in a series.
    return fold(roles["birth"]) != "birth" or any(mentions(h, "date") for h in roles.values())
