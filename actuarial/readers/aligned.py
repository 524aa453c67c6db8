"""Text whose columns are set apart by spaces."""

import re
from bisect import bisect_left
from collections import Counter

from actuarial.readers.numerals import is_missing, is_number

_QUOTED = r'"[^"]*"'
# A number keeps the words and signs that make it an age label: "1 to 4 years", "100 and over".
_AGE_LABEL = (
    r"(?:(?:[<≤≥>]|[Uu]nder|unter) )?\d+(?: (?:[-–]|to|bis|à|a) \d+)?"
    r"(?: (?:\+|years?|Jahre?|ans?|años?|anos?|and|or|und|et|ou|y|e|over|older|mehr|älter|plus"
    r"|más|mais)(?!\S))*(?!\S)"
)
_WORDS = re.compile(rf"{_QUOTED}|{_AGE_LABEL}|\S+")
_PHRASES = re.compile(rf"{_QUOTED}|\S+(?: \S+)*")


def split_aligned(lines: list[str]) -> list[list[str]]:
    """The cells of each line. Where a line has too few, their positions give their columns."""
    sample = [line for line in lines[:: len(lines) // 300 + 1] if _is_data(line.split())]
    if not sample:
        return [[line] for line in lines]
    # Phrases keep "100 000" and "New South Wales" whole, where wider gaps part the columns.
    pattern = max(_WORDS, _PHRASES, key=lambda each: _regularity(each, sample))
    counts = Counter(len(pattern.findall(line)) for line in sample)
    width = max(
        counts, key=lambda count: (counts[count] > len(sample) / 5, counts[count] > 1 and count)
    )
    rows: list[list[str]] = [pattern.findall(line) for line in lines]
    full = [at for at, row in enumerate(rows) if len(row) == width and is_number(row[-1])]
    for at, row in enumerate(rows):
        if row and full and (len(row) != width or not is_number(row[-1])):
            below = full[min(bisect_left(full, at), len(full) - 1)]
            spans = [match.span() for match in pattern.finditer(lines[below])]
            rows[at] = _fit(lines[at], row, spans, heading=0 < below - at <= 2, first=at == 0)
    return [[cell.strip('"') for cell in row] for row in rows]


def _is_data(words: list[str]) -> bool:
    return len(words) > 1 and 2 * sum(map(is_number, words)) >= min(len(words), 4)


def _regularity(pattern: re.Pattern[str], sample: list[str]) -> int:
    rows = [pattern.findall(line) for line in sample]
    counts = Counter(len(row) for row in rows if len(row) > 1 and is_number(row[-1]))
    return max(counts.values(), default=0)


def _fit(
    line: str, row: list[str], spans: list[tuple[int, int]], *, heading: bool, first: bool
) -> list[str]:
    """An irregular line, set under the columns of a regular one."""
    width, words = len(spans), list(_WORDS.finditer(line))
    if all(is_number(cell) or is_missing(cell) for cell in row[1:]) and row[0][0].isdigit():
        placed = _place(words, spans)
        in_line = all(any(m.start() == a or m.end() == b for a, b in spans) for m in words)
        return placed if in_line and len(row) < width else row
    if heading and words[0][0] in ("#", "Data:") and len(words) == width + 1:
        return [match[0] for match in words[1:]]
    phrases = list(_PHRASES.finditer(line))
    for pieces in (phrases, words if heading or _is_data(row) else phrases):
        if len(pieces) == width:
            return [match[0] for match in pieces]
    if first and heading and len(words) == width - 1 and (len(phrases) == 1 or '"' in line):
        return ["", *(match[0] for match in words)]  # R gives its row names no heading.
    title = phrases[0].start() <= spans[0][0] and phrases[0].end() > spans[1][0]
    return [line] if title or len(phrases) == 1 else _place(phrases, spans)


def _place(pieces: list[re.Match[str]], spans: list[tuple[int, int]]) -> list[str]:
    cells = [""] * len(spans)
    for piece in pieces:
        middle = piece.start() + piece.end()
        at = min(range(len(spans)), key=lambda column: abs(sum(spans[column]) - middle))
        cells[at] = f"{cells[at]} {piece[0]}".strip()
    return cells
