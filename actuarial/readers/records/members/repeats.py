"""Members who are in a file more than once."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actuarial.messages import first_few
from actuarial.numerics.arrays import Ints
from actuarial.valuation.book.members import counted

_ROWS_LISTED = 5
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def repeat_warnings(columns: Mapping[str, NDArray[Any]]) -> Iterator[str]:
    """Rows with one reference that differ are tranches. With none, equal rows may be two people."""
    if "ids" not in columns:
        return
    rows, ids = columns["rows"], columns["ids"]
    later, first = _repeats(columns)
    if len(later):
        listed = (
            f"row {rows[at]} repeats row {rows[original]} ({ids[at]})"
            for at, original in zip(later, first, strict=True)
        )
        yield (
            f"{counted(len(later), 'row')} with pensions of {columns['pension'][later].sum():,.2f} "
            f"a year {'has' if len(later) == 1 else 'have'} the same reference, age and terms as "
            f"an earlier row: {first_few(listed, len(later), _ROWS_LISTED)}. Every row is valued, "
            "so delete any that is not a pension of its own."
        )


def _repeats(columns: Mapping[str, NDArray[Any]]) -> tuple[Ints, Ints]:
    """The positions of the repeats, and of what each repeats, by a 64-bit hash of each row."""
    keys = _mixed(_mixed(np.uint64(0), columns["age"]), columns["pension"])
    # Few rows share an age and a pension, so only those few need be looked at further.
    ordered = np.sort(keys)
    shared = ordered[1:][ordered[1:] == ordered[:-1]]
    if not len(shared):
        return np.zeros(0, np.intp), np.zeros(0, np.intp)
    import pandas as pd

    some = np.flatnonzero(pd.Series(keys).isin(shared).to_numpy())
    some = some[columns["ids"][some] != ""]
    keys = keys[some]
    for name in sorted(columns.keys() - {"rows", "age", "pension"}):
        keys = _mixed(keys, columns[name][some])
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    originals = some[firsts[which]]
    return some[originals != some], originals[originals != some]


def _mixed(keys: Any, values: NDArray[Any]) -> Any:
    if values.dtype == object:
        bits = np.fromiter(map(hash, values), np.int64, len(values)).view(np.uint64)
    else:
        bits = values.astype(float).view(np.uint64)
    bits ^= keys
    bits ^= bits >> np.uint64(32)
    bits *= _MIXER
    return bits
