"""Telling rows of figures from titles, headings, totals and notes."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.axes import Axis
from actuarial.readers.grid import Grid
from actuarial.readers.numerals import is_missing
from actuarial.readers.vocabulary import is_age_heading, is_only, year_of


@dataclass(frozen=True)
class Panel:
    """An axis and the columns that belong to it. Several may stand side by side."""

    grid: Grid
    axis: Axis
    columns: range

    @property
    def others(self) -> list[int]:
        return [column for column in self.columns if column != self.axis.column]


@dataclass(frozen=True)
class Block:
    """Rows of figures, and the rows of text above them."""

    header: list[int]
    rows: Ints
    age_rows: Ints
    """The row that holds each row's age: an earlier one under a merged cell."""


def panels(grid: Grid, axes: list[Axis]) -> list[Panel]:
    """Each axis owns the columns up to the next. One with no figures of its own is a repeat."""
    has_figures = np.isfinite(grid.numbers).any(axis=0)
    has_figures[[axis.column for axis in axes]] = False
    kept, width = axes[:1], grid.cells.shape[1]
    for axis in axes[1:]:
        if has_figures[kept[-1].column : axis.column].any() and has_figures[axis.column :].any():
            kept.append(axis)
    edges = [0]
    for axis in kept[1:]:
        edge, mirror = axis.column, kept[0].column - 1
        while grid.filled[:, edge - 1].any() and (
            not has_figures[edge - 1] or _same_heading(grid, edge - 1, mirror)
        ):
            edge, mirror = edge - 1, mirror - 1
            if edge - 1 in [each.column for each in kept]:
                break
        edges.append(edge)
    return [
        Panel(grid, a, range(*span))
        for a, span in zip(kept, pairwise([*edges, width]), strict=False)
    ]


def _same_heading(grid: Grid, column: int, other: int) -> bool:
    if other < 0:
        return False
    texts = grid.filled[:, column] & np.isnan(grid.numbers[:, column])
    return bool((grid.cells[texts, column] == grid.cells[texts, other]).any())


def blocks(panel: Panel) -> Iterator[Block]:
    grid, axis = panel.grid, panel.axis
    figures = np.isfinite(grid.numbers[:, panel.others]).sum(axis=1)
    used = np.flatnonzero(grid.filled[:, panel.columns].any(axis=1))
    used = used[[not _is_aside(panel, row, figures) for row in used.tolist()]]
    age_rows = _ages_carried_down(panel, figures)
    starts = axis.starts[age_rows]
    data = np.isfinite(starts) & (figures > 0)
    if not data.any():
        return
    _drop_column_numbers(panel, used, data)
    _add_rows_without_figures(panel, used, starts, data)
    _add_mistyped_ages(panel, used, figures, data)
    header: list[int] = []
    for run in np.split(used, np.flatnonzero(np.diff(data[used])) + 1):
        if data[run[0]]:
            yield Block(header, run, age_rows[run])
        header = run.tolist()


def _is_aside(panel: Panel, row: int, figures: Ints) -> bool:
    if panel.axis.starts[row] >= 0:
        return False
    label = panel.grid.text(row, panel.axis.column)
    if label and not is_only(label, "age.aside"):
        return False
    if label:
        marks = [cell for cell in panel.grid.cells[row, panel.others] if cell != ""]
        return bool(figures[row] or any(map(is_missing, marks)))
    # A total with no label is known by its sums, and a rule by its dashes.
    values = panel.grid.numbers[:, panel.others]
    if not figures[row] or np.isfinite(panel.axis.starts[row : row + 20]).any():
        return False
    above = np.nansum(values[:row][np.isfinite(panel.axis.starts[:row])], axis=0)
    return bool((np.isclose(values[row], above, rtol=1e-4) & (above > 0)).any())


def _ages_carried_down(panel: Panel, figures: Ints) -> Ints:
    """With the sexes interleaved, an age is often printed on the first of its rows alone."""
    rows = np.arange(len(figures))
    labelled = panel.grid.filled[:, panel.axis.column]
    unlabelled = ~labelled & (figures > 0)
    if unlabelled.sum() < max(2, 0.9 * panel.axis.count):
        return rows
    carried: Ints = np.where(unlabelled, np.maximum.accumulate(np.where(labelled, rows, 0)), rows)
    return carried


def _counts_up(values: Floats) -> bool:
    values = values[np.isfinite(values)]
    return len(values) > 1 and values[0] in (0, 1, 2) and bool((np.diff(values) == 1).all())


def _drop_column_numbers(panel: Panel, used: Ints, data: Flags) -> None:
    """Printed tables number their columns 1, 2, 3, … in a row under the headings."""
    starts = panel.axis.starts
    for at in np.flatnonzero(np.diff(data[used].astype(int), prepend=0) > 0):
        ages = starts[used[at : at + 3]]
        in_step = len(ages) < 3 or ages[1] - ages[0] in (1, ages[2] - ages[1])
        if not in_step and _counts_up(panel.grid.numbers[used[at], panel.columns]):
            data[used[at]] = False


def _add_rows_without_figures(panel: Panel, used: Ints, starts: Floats, data: Flags) -> None:
    """An age with no readable figure is still a row of the table; a numbered footnote is not."""
    bare = np.flatnonzero(np.isfinite(starts[used]) & ~data[used]).tolist()
    steps = np.diff(starts[data])
    step = float(np.median(steps[steps != 0])) if steps.any() else 1.0
    for at, side in [(at, -1) for at in bare] + [(at, 1) for at in reversed(bare)]:
        if 0 <= at + side < len(used) and data[used[at + side]]:
            row, neighbour = used[at], used[at + side]
            cells, theirs = (panel.grid.cells[each, panel.others] for each in (row, neighbour))
            marked = any(cell != "" and (is_missing(cell) or cell in theirs) for cell in cells)
            data[row] |= marked or 0 < side * (starts[neighbour] - starts[row]) / step <= 10


def _add_mistyped_ages(panel: Panel, used: Ints, figures: Ints, data: Flags) -> None:
    """A row of figures whose age cannot be read stays, to be reported and not dropped."""
    grid, usual = panel.grid, np.median(figures[data])
    is_data = np.concatenate([[False], data[used], [False]])
    near = ~is_data[1:-1] & (is_data[:-2] | is_data[2:]) & (2 * figures[used] >= max(usual, 1))
    for at in np.flatnonzero(near):
        row, label = used[at], grid.text(used[at], panel.axis.column)
        if is_age_heading(label) or _is_numeric_heading(panel, row):
            continue
        resembles = re.match(r"\W*\d|\w?\d+\w?$|[OolIS]{1,3}$", label) and not year_of(label)
        neighbour = used[at - 1 if is_data[at] else at + 1]
        adjoins = abs(neighbour - row) == 1 and (is_data[at] or panel.axis.starts[neighbour] > 0)
        inside = is_data[at] and is_data[at + 2]
        data[row] = bool(inside or resembles or (adjoins and is_missing(label)))


def _is_numeric_heading(panel: Panel, row: int) -> bool:
    """Years or durations across the top."""
    values = panel.grid.numbers[row, panel.others]
    figures = values[np.isfinite(values)]
    years = bool(((figures >= 1600) & (figures < 2200) & (figures % 1 == 0)).all())
    label = panel.grid.text(row, panel.axis.column)
    return not label[:1].isdigit() and (years or _counts_up(values))
