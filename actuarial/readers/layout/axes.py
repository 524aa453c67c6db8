"""Finding the ages in a grid, whether they run down it or across it."""

from dataclasses import dataclass

import numpy as np

from actuarial.numerics.arrays import Floats, Ints
from actuarial.readers.formats import limits
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.formats.codes import factorized
from actuarial.readers.formats.grid import Grid
from actuarial.readers.parsing.age_labels import read_age_labels
from actuarial.readers.parsing.ages import OLDEST, Age, parse_age
from actuarial.readers.parsing.vocabulary import is_age_heading, quantity_of, says

_TOP_ROWS = 100
"""Ages that run across start this near the top."""
_STEMMED_AGES = 40
"""Labels such as "Rate0, Rate1, …" must reach this to be taken for ages without a heading."""


@dataclass(frozen=True)
class Axis:
    """A column of ages, or of times."""

    column: int
    starts: Floats
    """For each row of the grid; NaN where the cell is not an age."""
    labels: dict[int, Age]
    """The rows whose cell says more than a number."""
    heading: str = ""
    named: bool = False
    """Whether the heading says that these are ages."""
    noun: str = "an age"
    may_repeat: bool = False
    """Whether one table may have several rows for a value, as a series may for a time."""
    stem: str = ""
    """The word before the number in every label, if that is not a word for age."""

    @property
    def count(self) -> int:
        return int(np.isfinite(self.starts).sum())


def find_age_axes(grid: Grid) -> tuple[Grid, list[Axis]]:
    """The grid, turned if its ages run across the top, and its columns of ages."""
    down = _age_axes(grid)
    if any(axis.named for axis in down) or grid.cells.shape[1] < 3:
        return grid, down
    turned = grid.transposed()
    if not any(_as_axis(turned, row) for row in range(min(len(grid.cells), _TOP_ROWS))):
        return grid, down
    across = _age_axes(turned)
    most_down, most_across = (max((a.count for a in axes), default=0) for axes in (down, across))
    return (turned, across) if most_across > most_down else (grid, down)


def _age_axes(grid: Grid) -> list[Axis]:
    unit = "rows under a row of ages" if grid.turned else "columns"
    limits.refuse_above(limits.COLUMNS, grid.cells.shape[1], unit, grid.where)
    found = [axis for at in range(grid.cells.shape[1]) if (axis := _as_axis(grid, at))]
    if named := [axis for axis in found if axis.named]:
        named = [axis for axis in named if not says(axis.heading, "heading.code")] or named
        if len(named) > 1:
            named = [axis for axis in named if _is_whole(axis.starts)] or named
            named = _best_labelled(named)
        # The ages of a second panel may have lost their heading.
        twins = [a for a in found if not a.heading and a.column > named[0].column + 1]
        same = [a for a in twins if not a.named and np.array_equal(a.starts, named[0].starts, True)]
        return sorted(named + same, key=lambda axis: axis.column)
    found = [axis for axis in found if not axis.stem] or found
    if len(found) > 1 and _is_row_counter(found[0], found[1]):
        found = found[1:]
    return [
        axis
        for axis in found
        if axis.heading == found[0].heading and 2 * axis.count > found[0].count
    ]


def _is_whole(ages: Floats) -> bool:
    """Whether most are whole or half years."""
    halves = 2 * ages[np.isfinite(ages)]
    return bool(np.mean(halves == np.floor(halves)) > 0.8)


def _best_labelled(named: list[Axis]) -> list[Axis]:
    """Of adjoining columns such as AgeStart, AgeEnd and Age, the last may alone say "100+"."""
    first = named[0]
    for at, axis in enumerate(named):
        adjoins = axis.column == first.column + at
        if adjoins and axis.labels and np.array_equal(axis.starts, first.starts, equal_nan=True):
            return named[at:]
    return named


def _is_row_counter(axis: Axis, following: Axis) -> bool:
    first, second = (each.starts[np.isfinite(each.starts)] for each in (axis, following))
    if not axis.heading and following.heading:
        return True
    upper_limits = (first[0], second[0]) == (0, 1)
    return following.column == axis.column + 1 and first[0] <= 1 and not upper_limits


def _as_axis(grid: Grid, column: int) -> Axis | None:
    numbers = grid.numbers[:, column]
    starts = np.where((numbers >= 0) & (numbers <= OLDEST), numbers, np.nan)
    if np.isfinite(starts).sum() < 0.1 * np.isfinite(numbers).sum() > 50:
        return None
    texts = np.flatnonzero(grid.filled[:, column] & np.isnan(numbers))
    labelled, codes, read, stem = _labels(grid, column, texts, starts)
    starts[labelled] = np.array([age.start if age else np.nan for age in read])[codes]
    rows = np.flatnonzero(np.isfinite(starts))
    if not len(rows) or len(rows) < 0.6 * np.isfinite(numbers).sum():
        return None
    heading, named = _heading(grid, column, texts[np.isnan(starts[texts])], starts)
    ages = starts[rows]
    if named:
        likely = _is_whole(ages) or _is_evenly_spaced(ages)
    elif stem and (ages.max() < _STEMMED_AGES or says(stem, "select.duration")):
        likely = False
    elif says(heading, "select.table"):
        likely = False  # Policy years are not ages.
    else:
        other = quantity_of(heading).quantity or says(heading, "heading.width")
        worded = len(labelled) > max(2, len(rows) / 2) and len(np.unique(ages)) > 2
        likely = (worded or _is_regular(ages)) and not (
            other and _is_heading_row(grid, column, rows[0])
        )
    if not likely:
        return None
    pairs = zip(labelled.tolist(), codes.tolist(), strict=True)
    labels = {row: age for row, code in pairs if (age := read[code])}
    return Axis(column, starts, labels, heading, named, stem=stem)


def _labels(
    grid: Grid, column: int, texts: Ints, bare: Floats
) -> tuple[Ints, Ints, list[Age | None], str]:
    """The rows of text that are ages, which distinct label each has, those labels, their stem."""
    codes, distinct = factorized(grid.cells[texts, column])
    whole = np.flatnonzero(np.bincount(bare[np.isfinite(bare)].astype(np.intp))).tolist()
    ages, stem = read_age_labels((str(cell) for cell in distinct if not is_broken(cell)), whole)
    read = [ages.get(cell) for cell in distinct]
    kept = np.array([age is not None for age in read], dtype=bool)[codes]
    if kept.any():
        # A footnote is a number and a word too, but has nothing beside it.
        guessed = np.array([parse_age(str(cell)) is None for cell in distinct])[codes]
        kept &= ~guessed | (grid.filled.sum(axis=1)[texts] > 1)
    return texts[kept], codes[kept], read, stem


def _is_evenly_spaced(ages: Floats) -> bool:
    """Months are, and the mean ages of groups. Rates headed "Age last birthday" are not."""
    steps = np.diff(ages)
    if not (steps > 0).sum() > 0.8 * len(steps) or ages.max() < 1:
        return False
    usual = np.median(steps)
    return bool(usual > 0.015 and np.mean(np.abs(steps / usual - 1) < 0.3) >= 0.7)


def _is_heading_row(grid: Grid, column: int, first_age: int) -> bool:
    """Whether the text above the ages has neighbours, as a heading has and a title has not."""
    above = np.flatnonzero(grid.filled[:first_age, column])
    return len(above) > 0 and grid.filled[above[-1]].sum() > 1 and column > 0


def _heading(grid: Grid, column: int, texts: Ints, starts: Floats) -> tuple[str, bool]:
    is_age = np.isfinite(starts)
    for row in texts[:2000].tolist():
        text = grid.text(row, column)
        if is_age_heading(text) and is_age[row + 1 : row + 7].any():
            alone = grid.filled[row].sum() == 1
            if not alone or len(text.split()) <= 3:
                return text, True
    first = int(is_age.argmax())
    near = texts[slice(*texts.searchsorted([first - 3, first]))].tolist()
    above = [row for row in near if grid.filled[row].sum() > 1]
    return (grid.text(above[-1], column) if above else ""), False


def _is_regular(ages: Floats) -> bool:
    steps = np.diff(ages)
    steps = steps[steps != 0]
    if len(steps) < 2 or np.mean(ages * 2 == np.floor(ages * 2)) < 0.9 or len(np.unique(ages)) < 3:
        return False
    shares = [
        np.isin(sign * steps, usual).mean() for sign in (1, -1) for usual in ((1, 4, 5, 10), (2,))
    ]
    return bool(max(shares) >= 0.75)
