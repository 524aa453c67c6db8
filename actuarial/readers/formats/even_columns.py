"""Delimited text with the same number of cells on every line, split an array at a time.

A long file has millions of cells but few distinct ones, and only those become Python strings.
"""

import re

import numpy as np
from numpy.typing import NDArray

from actuarial.numerics.arrays import Ints
from actuarial.readers.formats.codes import crossed, ranked

_LONGEST_CELL = 1000
_LINE_END, _QUOTE = ord("\n"), ord('"')
_QUOTED = re.compile('"((?:[^"]|"")*+)"')
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], dtype=np.uint64)
"""Masks that keep so many of a word's eight bytes."""


def even_columns(text: str, delimiter: str, width: int) -> list[tuple[list[str], Ints]] | None:
    """Each column's distinct cells, the top one first, and which is on each line.

    The text has no NUL, and ends with its last line. None if a line has more or fewer cells than
    `width`, or if a quotation is not one whole cell.

    >>> even_columns("age,sex\\n60,m\\n60,f\\n", ",", 2)
    [(['age', '60'], array([0, 1, 1])), (['sex', 'f', 'm'], array([0, 2, 1]))]
    """
    data = np.frombuffer(text.encode(errors="surrogatepass") + bytes(8), np.uint8)
    marks = (data == ord(delimiter)) | (data == _LINE_END)
    if has_quotes := '"' in text:
        marks &= ~np.logical_xor.accumulate(data == _QUOTE)
    if np.count_nonzero(marks) != text.count("\n") * width:
        return None
    ends = np.ascontiguousarray(np.flatnonzero(marks).reshape(-1, width).T)
    if (data[ends[-1]] != _LINE_END).any():
        return None
    columns = []
    for before, after in zip([np.append(-1, ends[-1, :-1]), *ends[:-1]], ends, strict=True):
        starts, lengths = before + 1, after - before - 1
        if lengths.max() > _LONGEST_CELL:
            return None
        codes = np.append(0, 1 + _codes(data, starts[1:], lengths[1:]))
        examples = np.empty(codes.max() + 1, dtype=np.intp)
        examples[codes] = np.arange(len(codes))
        texts = _texts(data, starts[examples], lengths[examples])
        if not (cells := _unquoted(texts) if has_quotes else texts):
            return None
        columns.append((cells, codes))
    return columns


def _codes(data: NDArray[np.uint8], starts: Ints, lengths: Ints) -> Ints:
    """Numbers from 0 that are equal where the cells are, which are compared eight bytes a time."""
    words = np.ndarray(len(data) - 7, "<u8", data, strides=(1,))
    codes = ranked(words[starts] & _FIRST_BYTES.take(lengths, mode="clip"))[0]
    rows = np.flatnonzero(lengths > 8)
    if not len(rows):
        return codes
    rest = np.zeros(len(codes), dtype=np.intp)
    rest[rows] = 1 + _codes(data, starts[rows] + 8, lengths[rows] - 8)
    return crossed(codes, rest)


def _texts(data: NDArray[np.uint8], starts: Ints, lengths: Ints) -> list[str]:
    """These cells, gathered into one text and split again."""
    ends = np.cumsum(lengths + 1)
    gathered = data[np.arange(ends[-1]) + np.repeat(starts + lengths + 1 - ends, lengths + 1)]
    gathered[ends - 1] = _LINE_END
    return str(gathered.tobytes(), errors="surrogatepass").split("\n")[:-1]


def _unquoted(texts: list[str]) -> list[str] | None:
    for at, text in enumerate(texts):
        if '"' in text:
            if not (quoted := _QUOTED.fullmatch(text)):
                return None
            texts[at] = quoted[1].replace('""', '"')
    return texts
