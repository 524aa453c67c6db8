"""Telling rows of figures from titles, headings, totals and notes."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.formats.codes import factorized
from actuarial.readers.formats.grid import Grid
from actuarial.readers.layout.axes import Axis
from actuarial.readers.layout.spare_rows import SpareRow, is_sum
from actuarial.readers.parsing.numbers import Cell, is_missing, is_number, is_withheld
from actuarial.readers.parsing.vocabulary import is_age_heading, is_bare_year, row_kind

_MISTYPED_AGE = re.compile(r"\W*\d|[OolIS]\d|[OolIS]{1,3}$")


@dataclass(frozen=True)
class Panel:
    """An axis and the columns that belong to it. Several may stand side by side."""

    grid: Grid
    axis: Axis
    columns: range

    @cached_property
    def others(self) -> list[int]:
        return [column for column in self.columns if column != self.axis.column]

    @cached_property
    def figures(self) -> Flags:
        """The cells of the grid that hold a number, if only by the other decimal mark."""
        grid = self.grid
        found = np.isfinite(grid.numbers)
        for column in self.others:
            texts = np.flatnonzero(grid.filled[:, column] & ~found[:, column])
            codes, distinct = factorized(grid.cells[texts, column])
            found[texts, column] = np.array(list(map(is_number, distinct)), dtype=bool)[codes]
        return found


@dataclass(frozen=True)
class Block:
    """Rows of figures, and the rows of text above them."""

    header: list[int]
    rows: Ints
    age_rows: Ints
    """The row that holds each row's age: an earlier one under a merged cell."""
    spare: list[SpareRow]
    """The rows of figures in and beside it that have no age."""


def panels(grid: Grid, axes: list[Axis]) -> list[Panel]:
    """Each axis owns the columns up to the next. One with no figures of its own is a repeat."""
    has_figures = np.isfinite(grid.numbers).sum(axis=0) > 0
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
    figures = panel.figures[:, panel.others].sum(axis=1)
    age_rows = _ages_carried_down(panel, figures)
    starts = axis.starts[age_rows]
    in_use = np.asarray(grid.filled[:, panel.columns].any(axis=1))
    spare = [
        found
        for row in np.flatnonzero(in_use & ~(axis.starts >= 0)).tolist()
        if (found := _as_spare(panel, row, figures, carried=age_rows[row] != row))
    ]
    in_use[[each.row for each in spare]] = False
    data = np.isfinite(starts) & (figures > 0) & in_use
    in_use[_column_numbers(panel, np.flatnonzero(in_use), data)] = False
    used = np.flatnonzero(in_use)
    if not data[used].any():
        return
    _add_rows_without_figures(panel, used, starts, data)
    strays = _stray_rows(panel, used, figures, data, in_use)
    used = np.flatnonzero(in_use)
    _add_mistyped_ages(panel, used, figures, data)
    spare = sorted(spare + [each for each in strays if not data[each.row]])
    runs = np.split(used, np.flatnonzero(np.diff(data[used])) + 1)
    bodies = [at for at, run in enumerate(runs) if data[run[0]]]
    # A spare row goes with the block above it, unless headings come between them.
    ends = [runs[at - 1][-1] for at in bodies[1:]]
    cuts = np.searchsorted([each.row for each in spare], ends).tolist()
    for at, (first, last) in zip(bodies, pairwise([0, *cuts, len(spare)]), strict=True):
        header = runs[at - 1].tolist() if at else []
        yield Block(header, runs[at], age_rows[runs[at]], spare[first:last])


def _as_spare(panel: Panel, row: int, figures: Ints, *, carried: bool) -> SpareRow | None:
    """A row that its label or its sums show to be a total, of unknown age, or part of a year."""
    grid, starts = panel.grid, panel.axis.starts
    label = grid.text(row, panel.axis.column)
    if kind := row_kind(label):
        marked = figures[row] or any(map(_stands_for_figure, grid.cells[row, panel.others]))
        return SpareRow(row, label, kind) if marked else None
    if not figures[row]:
        return None
    near = np.arange(max(row - 6, 0), min(row + 7, len(starts)))
    aged = near[np.isfinite(starts[near])]
    if not (aged < row).any():
        return None
    for column in range(panel.columns.start, panel.axis.column):
        if kind := row_kind(grid.text(row, column)):
            # "Total" is also a sex or a region, but then it labels the rows around this one too.
            same = grid.cells[near if carried or label else aged, column] == grid.cells[row, column]
            if not (same.sum() > 1 if carried or label else same.all()):
                return SpareRow(row, grid.text(row, column), kind)
    if grid.filled[row, panel.axis.column] or np.isfinite(starts[row : row + 20]).any():
        return None
    # A total with no label is known by its sums.
    values = grid.numbers[max(row - 1000, 0) : row + 1, panel.others]
    sums = np.nansum(values[:-1][np.isfinite(starts[max(row - 1000, 0) : row])], axis=0)
    adds_up = (np.isclose(values[-1], sums, rtol=1e-4) & (sums > 0)).any()
    return SpareRow(row, "", "total") if adds_up else None


def _stands_for_figure(cell: Cell) -> bool:
    return cell != "" and (is_missing(cell) or is_withheld(cell))


def _stray_rows(
    panel: Panel, used: Ints, figures: Ints, data: Flags, in_use: Flags
) -> list[SpareRow]:
    """The other rows of figures that touch a table, under a label that means nothing to us.

    Those that are plainly neither headings nor mistyped ages are struck out of `in_use`.
    """
    grid, axis = panel.grid, panel.axis
    is_data, usual = data[used], max(np.median(figures[data]), 1)
    loose = np.flatnonzero(~is_data & (figures[used] > 0))
    loose = loose[[not _heads(panel, row) for row in used[loose].tolist()]]
    labels = Counter(grid.text(row, axis.column) for row in used[loose].tolist())
    found, struck = [], []
    for run in np.split(loose, np.flatnonzero(np.diff(loose) > 1) + 1) if len(loose) else []:
        before, after, rows = run[0] - 1, run[-1] + 1, used[run]
        follows = before >= 0 and is_data[before] and rows[0] - used[before] <= 4
        leads = after < len(used) and is_data[after]
        if not (follows or (leads and _starts_table(panel, used[:after], rows, used[after:]))):
            continue
        # Where one age is skipped, the row is that age, mistyped.
        step = axis.starts[used[after]] - axis.starts[used[before]] if follows and leads else 0
        for row in rows.tolist():
            label, full = grid.text(row, axis.column), 2 * figures[row] >= usual
            if not full and not in_use[row - 1]:
                continue  # A page number, or a note.
            found.append(SpareRow(row, label, ""))
            worded = not (is_missing(label) or _MISTYPED_AGE.match(label))
            # One last row that goes on from the others may be the open group, so it is asked about.
            goes_on = follows and not leads and len(rows) == 1 and labels[label] == 1
            doubtful = 1 < step <= 10 or (goes_on and _are_alike(panel, row, used[before]))
            if worded and full and not doubtful and axis.noun == "an age":
                struck.append(row)
    in_use[struck] = False
    return found


def _heads(panel: Panel, row: int) -> bool:
    """Whether a row with figures in it is a heading, or a line such as "Radix: 100000"."""
    label = panel.grid.text(row, panel.axis.column)
    if is_age_heading(label) or label.endswith((":", "#")):
        return True
    if not _is_numeric_heading(panel, row):
        return False
    # In a long file the year is a figure on every row, and the count beside it may look like one.
    others = panel.grid.cells[:, panel.others]
    near = [at for at in (row - 1, row + 1) if 0 <= at < len(others) and panel.axis.starts[at] >= 0]
    years = panel.grid.numbers[row, panel.others] >= 1600
    return not any(((others[at] == others[row]) & years).any() for at in near)


def _starts_table(panel: Panel, above: Ints, rows: Ints, below: Ints) -> bool:
    """Whether `rows`, the last of those `above` the first age, are figures under the headings."""
    grid = panel.grid
    if grid.turned:
        ages = below[np.isfinite(panel.axis.starts[below])]
        return is_sum(grid.numbers[rows[0], panel.others[-1]], grid.numbers[ages, panel.others[-1]])
    if len(above) == len(rows) or below[0] - rows[-1] > 3:
        return False
    valued = [column for column in panel.others if panel.figures[below[0], column]]
    headed = grid.filled[above[-len(rows) - 1], valued].all()
    return bool(headed and panel.figures[rows][:, valued].mean() > 0.5)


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


def _column_numbers(panel: Panel, used: Ints, data: Flags) -> list[int]:
    """Printed tables number their columns 1, 2, 3, … under the headings, and pandas 0, 1, …"""
    found = []
    for at in np.flatnonzero(np.diff(data[used].astype(int), prepend=0) > 0):
        values = panel.grid.numbers[used[at], panel.columns]
        steps = np.diff(panel.axis.starts[used[at : at + 3]])
        if len(steps) < 2 or not _counts_up(values):
            continue
        if panel.axis.noun == "a time":
            numbering = steps[0] > 1000  # Any figures may start a series, unless years follow.
        else:
            in_step = steps[0] == steps[1] or 0 < steps[0] <= 5
            radix = at > 0 and steps[0] > 0 and np.nanmin(values) == 0  # l_0 = 1, under headings.
            numbering = np.isfinite(values).sum() > 3 or not (in_step or radix)
        if numbering:
            found.append(used[at])
    return found


def _add_rows_without_figures(panel: Panel, used: Ints, starts: Floats, data: Flags) -> None:
    """An age with no readable figure is still a row of the table; a numbered footnote is not."""
    bare = np.flatnonzero(np.isfinite(starts[used]) & ~data[used]).tolist()
    if not bare:
        return
    steps = np.diff(starts[data])
    step = float(np.sort(steps[steps != 0])[np.count_nonzero(steps) // 2]) if steps.any() else 1.0
    for at, side in [(at, -1) for at in bare] + [(at, 1) for at in reversed(bare)]:
        if 0 <= at + side < len(used) and data[used[at + side]]:
            row, neighbour = used[at], used[at + side]
            cells, theirs = (panel.grid.cells[each, panel.others] for each in (row, neighbour))
            marked = any(_stands_for_figure(c) or (c != "" and c in theirs) for c in cells)
            data[row] |= marked or 0 < side * (starts[neighbour] - starts[row]) / step <= 10


def _add_mistyped_ages(panel: Panel, used: Ints, figures: Ints, data: Flags) -> None:
    """A row of figures whose age cannot be read stays, to be reported and not dropped."""
    is_data = np.concatenate([[False], data[used], [False]])
    above, below = is_data[:-2], is_data[2:]
    full = 2 * figures[used] >= max(np.median(figures[data]), 1)
    for at in np.flatnonzero(~data[used] & (above | below) & full):
        row, neighbour = used[at], used[at - 1 if above[at] else at + 1]
        label = panel.grid.text(row, panel.axis.column)
        # An "x" heads the ages, or stands for one that is missing.
        heads = is_age_heading(label) and not (label == "x" and _are_alike(panel, row, neighbour))
        if heads or label.endswith((":", "#")) or _is_numeric_heading(panel, row):
            continue
        resembles = _MISTYPED_AGE.match(label) and not is_bare_year(label)
        adjoins = abs(neighbour - row) == 1 and (above[at] or panel.axis.starts[neighbour] > 0)
        goes_on = adjoins and (is_missing(label) or _are_alike(panel, row, neighbour))
        data[row] = bool((above[at] and below[at]) or resembles or goes_on)


def _are_alike(panel: Panel, row: int, neighbour: int) -> bool:
    mine, theirs = (panel.grid.numbers[each, panel.others] for each in (row, neighbour))
    close = (mine <= 20 * theirs) & (theirs <= 20 * mine)
    return bool(2 * close.sum() > np.isfinite(theirs).sum())


def _is_numeric_heading(panel: Panel, row: int) -> bool:
    """Years or durations across the top."""
    values = panel.grid.numbers[row, panel.others]
    figures = values[np.isfinite(values)]
    years = bool(((figures >= 1600) & (figures < 2200) & (figures % 1 == 0)).all())
    label = panel.grid.text(row, panel.axis.column)
    return not label[:1].isdigit() and (years or _counts_up(values))
