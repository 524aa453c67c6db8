"""Text to rows of cells, in whichever dialect it was saved."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from actuarial.errors import ReadError
from actuarial.readers import limits
from actuarial.readers.aligned import split_aligned
from actuarial.readers.decoding import decode, detect_encoding
from actuarial.readers.numerals import detect_decimal, is_number

SPACES = " "
"""The delimiter of space-aligned text: any run of spaces."""
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    encoding: str
    delimiter: str
    decimal: str


def sniff(head: bytes, where: str = "The file") -> Dialect:
    """The dialect of a text file, from its first bytes.

    >>> sniff(b"age;qx\\n60;0,011\\n61;0,012\\n62;0,0")
    Dialect(encoding='utf-8', delimiter=';', decimal=',')
    """
    text = decode(head, where)
    text = text[: text.rfind("\n") + 1] or text
    delimiter = detect_delimiter(text)
    rows = _sample_rows(text.split("\n")[:500], delimiter)
    decimal, _ = detect_decimal(zip_longest(*rows, fillvalue=""), delimiter)
    return Dialect(detect_encoding(head), delimiter, decimal)


def detect_delimiter(text: str) -> str:
    """The delimiter that sets apart the most lines of figures.

    csv.Sniffer is misled by titles, notes and decimal commas.
    """
    if declared := _DECLARED.match(text):
        return declared[1]
    lines = [line[:2000] for line in text[:1_000_000].split("\n") if line.strip()]
    lines = lines[:: len(lines) // 200 + 1]
    scores = {mark: _score(lines, mark) for mark in ("\t", ";", "|", ",", SPACES)}
    # Decimal commas split a line too, so a comma must do clearly better than a rarer mark.
    best = max(scores.values())
    return next(mark for mark, score in scores.items() if score >= 0.8 * best) if best else ","


def _score(lines: list[str], delimiter: str) -> float:
    score = 0.0
    for row in _sample_rows(lines, delimiter):
        cells = [cell for cell in row[:30] if cell]
        figures = [cell for cell in cells if _is_figure(cell)]
        if len(row) > 1 and figures:
            # Two numbers in one cell, or a number cut at its comma, show the wrong delimiter.
            cut = delimiter == "," and any(map(_CUT.search, cells))
            score += 0.3 if cut or (len(cells) == 1) else 1.0
    return score


_CUT = re.compile(r"^[\d.+-]+(?:\s{2,}[\d.]+|\s0$|\s[\d.]{1,2}$|\s[\d.]{4,}$)|\d[;\t]")
_DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}(?:[ T][\d:.]+)?")


def _is_figure(cell: str) -> bool:
    return is_number(cell) or _DATE.fullmatch(cell) is not None


def _sample_rows(lines: list[str], delimiter: str) -> list[list[str]]:
    if delimiter == SPACES:
        return [line.replace('"', "").split() for line in lines]
    rows = (next(csv.reader([line[:100_000]], delimiter=delimiter), []) for line in lines)
    return [[cell.strip() for cell in row] for row in rows]


def split_rows(text: str, delimiter: str, where: str) -> tuple[list[list[str]], list[int]]:
    """The cells of each record, and the line on which it starts."""
    limits.refuse_above(limits.ROWS, text.count("\n"), "rows", where)
    if delimiter == SPACES:
        rows = split_aligned(text.expandtabs().split("\n"))
        if not text.endswith("\n"):
            _refuse_cut_row(rows, where, len(rows))
        return rows, list(range(1, len(rows) + 1))
    limits.refuse_above(limits.CELLS, text.count(delimiter), "cells", where)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, starts = [], [1]
    try:
        for row in reader:
            rows.append(row)
            starts.append(reader.line_num + 1)
    except csv.Error:
        raise _unclosed(where, starts[-1]) from None
    lines = text.split("\n")
    for at, row in enumerate(rows):
        if starts[at + 1] - starts[at] > 1:
            _refuse_swallowed_rows(row, delimiter, where, starts[at])
    if _DECLARED.match(text):
        rows[0] = []
    if not text.endswith("\n"):
        _refuse_cut_row(rows, where, starts[-2])
    _mend_top(rows, [lines[start - 1] for start in starts[:-1][:60]], delimiter)
    return _unpack_first_column(rows) if delimiter == "\t" else rows, starts[:-1]


def _unclosed(where: str, line: int) -> ReadError:
    return ReadError(
        f"{where}, row {line}: a quotation mark is opened and not closed, so the file is "
        "truncated or mistyped. Close or remove it."
    )


def _refuse_swallowed_rows(row: list[str], delimiter: str, where: str, line: int) -> None:
    for cell in row:
        for inner in cell.split("\n")[1:]:
            parts = inner.split(delimiter)
            if len(parts) > 1 and all(is_number(part.strip('" ')) for part in parts[-2:]):
                raise _unclosed(where, line)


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
        raise ReadError(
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
