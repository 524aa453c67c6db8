"""Which standard each cell is judged against, where there is one for each level of a factor."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import permutations
from typing import Any

import numpy as np

from actuarial.data.levels import matching
from actuarial.errors import ArgumentError, unknown_name
from actuarial.messages import options
from actuarial.numerics.arrays import Flags
from actuarial.studies.cells import Cells, factor_option, grouped
from actuarial.studies.standards import Standard, as_standard


@dataclass(frozen=True, eq=False)
class Assigned:
    """A standard, and the cells that it is for."""

    key: Any
    """As the user gave it, or None if there is one standard for all."""
    label: str
    standard: Standard[Any]
    rows: Flags


def assigned(standard: object, cells: Cells) -> list[Assigned]:
    """Every cell gets exactly one standard."""
    if not isinstance(standard, Mapping) or not standard:
        return [Assigned(None, "", as_standard(standard), np.ones(len(cells), bool))]
    names, values = _factors_meant(list(standard), cells)
    parts = []
    for (key, rates), levels in zip(standard.items(), values, strict=True):
        pairs = list(zip(names, levels, strict=True))
        label = ", ".join(f"{name} {level}" for name, level in pairs)
        parts.append(Assigned(key, label, as_standard(rates), _rows(pairs, cells)))
    counts = np.sum([part.rows for part in parts], axis=0)
    if (counts != 1).any():
        row = np.flatnonzero(counts != 1)[:1]
        level = ", ".join(f"{name} {cells.values(name, row)[0]}" for name in names)
        raise ArgumentError(
            f"There is more than one standard for {level}. Keep one."
            if counts[row]
            else f"There is no standard for {level}. Give one for each level, or leave those "
            "policies out with " + options(where=...) + "."
        )
    return [part for part in parts if part.rows.any()]


def _rows(pairs: Sequence[tuple[str, object]], cells: Cells) -> Flags:
    found = [
        np.isin(cells.keys[name], matching(level, cells.levels[name])) for name, level in pairs
    ]
    return np.asarray(np.all(found, axis=0))


def _factors_meant(keys: list[Any], cells: Cells) -> tuple[Sequence[str], list[tuple[Any, ...]]]:
    """The factors whose levels the keys are, and each key as a level of each."""
    values = [key if isinstance(key, tuple) else (key,) for key in keys]
    if len(set(map(len, values))) > 1:
        raise ArgumentError(
            "The standards are for different numbers of factors. Give each the same."
        )
    if all("=" in str(level) for each in values for level in each):
        named = [dict(_named_level(level, cells) for level in each) for each in values]
        if all(each.keys() == named[0].keys() for each in named):
            return list(named[0]), [tuple(each[name] for name in named[0]) for each in named]
    _, examples = grouped([cells.keys[name] for name in cells.levels], len(cells))
    few = cells.part(np.isin(np.arange(len(cells)), examples))
    shares = {
        names: np.any(
            [_rows(list(zip(names, each, strict=True)), few) for each in values], 0
        ).mean()
        for names in permutations(cells.levels, len(values[0]))
    }
    best = [names for names, share in shares.items() if 0 < share == max(shares.values())]
    shown = ", ".join("/".join(map(str, each)) for each in values)
    if not best:
        raise ArgumentError(
            f"The standards are for {shown}, and the study has no factor with those levels. Read "
            "its column too, as in " + factor_option("Sex") + "."
        )
    if len(best) > 1:
        example = ",".join(f"{n}={v}" for n, v in zip(best[0], values[0], strict=True))
        raise ArgumentError(
            f"The standards are for {shown}, which could be levels of "
            f"{' or '.join('/'.join(names) for names in best)}. Write each with the name of its "
            f'factor, as in "{example}".'
        )
    return best[0], values


def _named_level(text: object, cells: Cells) -> tuple[str, str]:
    name, _, level = str(text).partition("=")
    if (found := cells.name_of(name)) not in cells.levels:
        raise unknown_name("factor", name, cells.levels)
    return found, level
