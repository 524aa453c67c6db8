"""Cells and labels as small whole numbers, so that a long file is sorted out an array at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from actuarial.numerics.arrays import Ints


def factorized(cells: NDArray[np.object_]) -> tuple[Ints, list[Any]]:
    """For each cell, its position among the distinct cells; and those, as they first occur.

    >>> factorized(np.array(["b", "b", "a", "b"], dtype=object))
    (array([0, 0, 1, 0]), ['b', 'a'])
    """
    changes = np.ones(len(cells), dtype=bool)
    changes[1:] = cells[1:] != cells[:-1]
    heads = cells[changes].tolist()
    index = {cell: at for at, cell in enumerate(dict.fromkeys(heads))}
    codes = np.fromiter(map(index.__getitem__, heads), np.intp, len(heads))
    return codes[np.cumsum(changes) - 1], list(index)


def ranked(values: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """For each number, its position among the distinct numbers; and those, in rising order.

    It is quicker than `np.unique` on the long runs and few values of a column of labels.

    >>> ranked(np.array([7, 7, 3, 7]))
    (array([1, 1, 0, 1]), array([3, 7]))
    """
    changes = np.ones(len(values), dtype=bool)
    changes[1:] = values[1:] != values[:-1]
    heads = values[changes]
    distinct = np.unique(heads[:1000])
    codes = distinct.searchsorted(heads) if len(distinct) < 250 else None
    if codes is None or (distinct.take(codes, mode="clip") != heads).any():
        distinct, codes = np.unique(heads, return_inverse=True)
    return codes[np.cumsum(changes) - 1], distinct


def crossed(first: Ints, second: Ints) -> Ints:
    """Codes from 0, with none skipped, for the pairs of two sets of codes.

    >>> crossed(np.array([0, 0, 1, 1]), np.array([0, 2, 2, 2]))
    array([0, 1, 2, 2])
    """
    pairs = first * (second.max() + 1) + second
    if pairs.max() > 8 * len(pairs):
        return np.unique(pairs, return_inverse=True)[1]
    present = np.zeros(pairs.max() + 1, dtype=bool)
    present[pairs] = True
    codes: Ints = np.cumsum(present)[pairs] - 1
    return codes
