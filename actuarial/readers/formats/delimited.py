"""Delimited text to rows of cells."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Iterable

from actuarial.errors import ReadError
from actuarial.numerics.arrays import Ints
from actuarial.readers.formats import limits
from actuarial.readers.formats.even_columns import even_columns
from actuarial.readers.formats.fixed_width import split_aligned
from actuarial.readers.parsing.numbers import is_number

SPACES = " "
"""The delimiter of space-aligned text: any run of spaces."""
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)


def detect_delimiter(text: str) -> str:
    """The delimiter that sets apart the most lines of figures.

    csv.Sniffer is misled by titles, notes and decimal commas.
    """
    if declared := _DECLARED.match(text):
        return declared[1]
    lines = list(filter(str.strip, text[:1_000_000].split("\n")))
    lines = [line[:2000] for line in lines[:: len(lines) // 200 + 1]]
    scores = {mark: _score(lines, mark) for mark in ("\t", ";", "|", ",", SPACES)}
    # Decimal commas split a line too, so a comma must do clearly better than a rarer mark.
    best = max(scores.values())
    return next(mark for mark, score in scores.items() if score >= 0.8 * best) if best else ","


def _score(lines: list[str], delimiter: str) -> float:
    score = 0.0
    for row in _sample_rows(lines, delimiter):
        cells = [cell for cell in row[:30] if cell]
        if len(row) > 1 and any(map(_is_figure, cells)):
            # Two numbers in one cell, or a number cut at its comma, show the wrong delimiter.
            cut = delimiter == "," and any(map(_CUT.search, cells))
            score += 0.3 if cut or (len(cells) == 1) else 1.0
    return score


_QUOTED = re.compile(r'"[^"]*[A-Za-z]{2}[^"]*"\s*')
_CUT = re.compile(r"^[\d.+-]+(?:\s{2,}[\d.]+|\s0$|\s[\d.]{1,2}$|\s[\d.]{4,}$)|\d[;\t]")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}(?:[ T][\d:.]+)?")


def _is_figure(cell: str) -> bool:
    return is_number(cell) or _DATE.fullmatch(cell) is not None


def _sample_rows(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == SPACES:
        # A line that is quoted whole, as each of CDC WONDER's notes is, is one cell.
        return [[] if _QUOTED.fullmatch(line) else line.replace('"', "").split() for line in lines]
    rows = (next(csv.reader([line[:100_000]], delimiter=delimiter), []) for line in lines)
    return [[cell.strip() for cell in row] for row in rows]


def split_rows(
    text: str, delimiter: str, where: str, size: int
) -> tuple[list[list[str]], list[int]]:
    """The cells of each record, and the line on which it starts. `size` is that of the file."""
    limits.refuse_above(limits.ROWS, text.count("\n"), "rows", where)
    if delimiter == SPACES:
        lines = text.split("\n")
        widest = max(len(line.split(None, limits.COLUMNS)) for line in lines)
        # A short line is set out under the columns of a full one.
        _check_size([widest if line else 0 for line in lines], where, size)
        rows = split_aligned([line.expandtabs() for line in lines])
        if not text.endswith("\n"):
            _refuse_cut_row(rows, where, len(rows))
        return rows, list(range(1, len(rows) + 1))
    lines = text.split("\n")
    _check_size((line.count(delimiter) + 1 for line in lines), where, size)
    rows, starts = read_rows(io.StringIO(text), delimiter, where)
    if _DECLARED.match(text):
        rows[0] = []
    if not text.endswith("\n"):
        _refuse_cut_row(rows, where, starts[-2])
    _mend_top(rows, [lines[start - 1] for start in starts[:-1][:60]], delimiter)
    return _unpack_first_column(rows) if delimiter == "\t" else rows, starts[:-1]


def long_columns(
    text: str, delimiter: str, where: str, size: int
) -> list[tuple[list[str], Ints]] | None:
    """Each column's distinct cells, and which is on each line, if a file is long and regular."""
    top = text[: text.find("\n") + 1]
    bare = re.sub(r'"[^"]*"', "", top)
    if delimiter == SPACES or _DECLARED.match(top) or ", " in bare:
        return None
    if delimiter != "," and "," in top:  # Perhaps several columns packed in one.
        return None
    whole = text.rstrip("\n") + "\n"
    count, width = whole.count("\n"), bare.count(delimiter) + 1
    spare_marks = whole.count(delimiter) - count * (width - 1) + whole.count('"')
    if not 1000 < count <= limits.ROWS or not 0 <= spare_marks <= 4 * count * width:
        return None
    if count * width > min(limits.CELLS, limits.most_cells(size)) or width > limits.COLUMNS:
        return None  # For `split_rows` to refuse.
    columns = even_columns(whole, delimiter, width)
    if columns and not text.endswith("\n"):
        last = [[cells[codes[row]].lstrip(" ") for cells, codes in columns] for row in range(-4, 0)]
        _refuse_cut_row(last, where, count)
    return columns


def _check_size(widths: Iterable[int], where: str, size: int) -> None:
    counts = list(widths)
    limits.refuse_above(limits.COLUMNS, max(counts), "columns or more", where)
    limits.refuse_above(min(limits.CELLS, limits.most_cells(size)), sum(counts), "cells", where)


def read_rows(
    lines: Iterable[str],
    delimiter: str,
    where: str,
    first: int = 1,
    count: float = math.inf,
    width: float = math.inf,
) -> tuple[list[list[str]], list[int]]:
    """The rows that start in the next `count` lines; the line of each, and of the one after."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows: list[list[str]] = []
    starts = [first]
    try:
        for row in reader:
            following = first + reader.line_num
            if following - starts[-1] > 1 and any(_swallows_rows(c, delimiter, width) for c in row):
                raise csv.Error
            rows.append(row)
            starts.append(following)
            if reader.line_num >= count:
                break
    except csv.Error:
        raise ReadError(
            f"{where}, row {starts[-1]}: a quotation mark is opened and not closed, so the file is "
            "truncated or mistyped. Close or remove it."
        ) from None
    return rows, starts


def _swallows_rows(cell: str, delimiter: str, width: float) -> bool:
    """Whether a cell of several lines holds a whole row, or a line that ends in two figures."""
    later = [line.split(delimiter)[-2:] for line in cell.split("\n")[1:]]
    figures = any(sum(is_number(part.strip('" ')) for part in ends) == 2 for ends in later)
    return figures or (bool(later) and cell.count(delimiter) >= width - 1)


def _refuse_cut_row(rows: list[list[str]], where: str, line: int) -> None:
    """A download that broke off ends in a short row of figures, with no line end."""
    *before, last = rows[-4:]
    if len(before) < 3 or len(set(map(len, before))) > 1 or not any(last):
        return
    above = before[-1]
    short = len(last) < len(above) or (not last[-1] and all(row[-1] for row in before))
    alike = all(
        not cell or cell == other or (cell[0].isdigit() and other[:1].isdigit())
        for cell, other in zip(last, above, strict=False)
    )
    # A row typed by hand may stop at the figure that closes the table.
    closing = len(last) > 1 and (
        last[-1] == "1"
        or "+" in last[0]
        or (last[-1] == "0" and not above[len(last) - 1].startswith(("0.", "0,")))
    )
    if short and alike and not closing and any(map(is_number, above)):
        raise truncated(where, line)


def truncated(where: str, line: int) -> ReadError:
    return ReadError(
        f"{where} is truncated: row {line} breaks off. Download it again, or if that row is "
        "complete, end it with a line break."
    )


def _mend_top(rows: list[list[str]], lines: list[str], delimiter: str) -> None:
    """Rejoin titles cut at their commas, and allow for the row names that R leaves unheaded."""
    top = rows[: len(lines)]
    data = [at for at, row in enumerate(top) if len(row) > 1 and any(map(is_number, row[1:]))]
    if not data:
        return
    width = Counter(len(top[at]) for at in data).most_common(1)[0][0]
    if data[0] == 1 and len(rows[0]) == width - 1 and lines[0][:1] == lines[1][:1] == '"':
        rows[0].insert(0, "")
    if delimiter != "," or ", " in lines[data[-1]]:
        return
    start = next((at for at in data if ", " not in lines[at]), 0)
    heading = max((at for at in range(start) if any(top[at])), default=0)
    for at, line in enumerate(lines[:start]):
        prose = line.rstrip(", ")
        cut = '"' not in prose and prose.count(",") == prose.count(", ") > 0
        if cut and not (at == heading and len(top[at]) == width):
            rows[at] = [prose]


def _unpack_first_column(rows: list[list[str]]) -> list[list[str]]:
    """Split a first column that packs several with commas, as in Eurostat's "sex,age,geo"."""
    packed = {row[0].count(",") for row in rows if row}
    if len(packed) == 1 and packed != {0} and rows[0] and ", " not in rows[0][0]:
        return [[*row[0].split(","), *row[1:]] if row else row for row in rows]
    return rows
