"""Matching what a user types to the headings and labels of a file, of whatever kind."""

import re
from collections.abc import Callable, Sequence

from actuarial.data.levels import squeezed
from actuarial.readers.parsing.numbers import cell_text
from actuarial.readers.parsing.vocabulary import fold, quantity_of

_SIGNS = re.compile(r"[+<>≤≥]|^-|-$")


def matching_columns(
    name: object,
    columns: Sequence[tuple[str, Sequence[str]]],
    *,
    by_words: bool = True,
    quantities: Sequence[str] = (),
) -> list[int]:
    """The positions of the columns that a name means, by the strictest reading that finds any.

    Each column is its letter and its headings. A symbol such as "qx" finds a column by its entry
    in `quantities`, and with `by_words` some words of a heading are enough.

    >>> columns = [("A", ["Date of birth"]), ("B", ["Sum_assured"])]
    >>> [matching_columns(name, columns) for name in ("b", "sum assured", "birth", "sex")]
    [[1], [1], [0], []]
    """
    text = cell_text(name)
    words = set(fold(text).split())
    symbol = quantity_of(text) if quantities and len(words) < 3 and len(text) < 6 else None
    tests: list[Callable[[int, str, Sequence[str]], object]] = [
        lambda at, letter, headings: text in headings,
        lambda at, letter, headings: text == letter,
        lambda at, letter, headings: words and fold(text) in map(fold, headings),
        lambda at, letter, headings: text.upper() == letter,
        lambda at, letter, headings: symbol == (quantities[at], True) if symbol else False,
        lambda at, letter, headings: words and squeezed(text) in map(squeezed, headings),
        lambda at, letter, headings: (
            by_words and len(text) > 1 and words and words <= set(fold(" ".join(headings)).split())
        ),
    ]
    found = ([at for at, column in enumerate(columns) if test(at, *column)] for test in tests)
    return next(filter(None, found), [])


def matching_labels(value: str, labels: Sequence[str]) -> list[str]:
    """The labels that a value means, by the strictest reading that finds any.

    >>> matching_labels("north east", ["North-East", "North"]), matching_labels("A+", ["A", "A-"])
    (['North-East'], [])
    """
    spellings: list[Callable[[str], object]] = [
        str,
        str.casefold,
        lambda text: text.removesuffix(".0").removesuffix(" 00:00:00"),
        lambda text: (fold(text).lstrip("0") or text, _SIGNS.findall(text)),
        lambda text: quantity_of(text).quantity if quantity_of(value).exact else text,
    ]
    found = ([each for each in labels if spelt(each) == spelt(value)] for spelt in spellings)
    return next(filter(None, found), [])


def as_typed(label: str) -> int | str:
    """A label as a user would type it in Python."""
    return int(label) if re.fullmatch(r"0|[1-9][0-9]{0,15}", label) else label
