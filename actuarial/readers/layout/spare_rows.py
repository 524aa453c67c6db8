"""Rows of figures that stand among a table's ages and have none: totals, unknown ages, the rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from actuarial.messages import first_few
from actuarial.numerics.arrays import Floats

_MOST_NAMED = 8
_ROUNDING = 1e-3


class SpareRow(NamedTuple):
    row: int
    label: str
    kind: str
    """A list under [spare] in the vocabulary, such as "total"; empty if the label is in none."""


def is_sum(value: float, figures: Floats) -> bool:
    """Whether a figure is the total of some others, but for rounding."""
    return bool(abs(value - np.nansum(figures)) <= _ROUNDING * abs(value))


def left_out(
    spare: Sequence[SpareRow], values: Floats, figures: Floats, *, from_birth: bool
) -> list[int]:
    """Which spare rows hold a value that a column's `figures` do not already count."""
    counted = {"total", "summary", *(["infant"] if from_birth else [])}
    held = [at for at, row in enumerate(spare) if row.kind not in counted and abs(values[at]) > 0]
    return [
        at
        for at in held
        if spare[at].kind
        or not (
            is_sum(values[at], figures)
            or is_sum(values[at], np.append(figures, values[[o for o in held if o != at]]))
        )
    ]


def some(texts: Sequence[str]) -> str:
    """The first few, and how many more.

    >>> some(list("abcdefghij"))
    'a, b, c, d, e, f, g, h and 2 more'
    """
    return first_few(texts, len(texts), _MOST_NAMED)
