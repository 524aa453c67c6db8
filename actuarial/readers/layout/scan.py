"""A grid to its columns of figures by age, however the tables in it are arranged."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.formats.codes import ranked
from actuarial.readers.formats.grid import Grid
from actuarial.readers.layout.axes import Axis
from actuarial.readers.layout.blocks import Block, Panel, blocks, panels
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.grouping import (
    Grouping,
    GroupingColumn,
    find_grouping,
    label_text,
    mistyped_labels,
)
from actuarial.readers.layout.headings import Header, read_header
from actuarial.readers.layout.spare_rows import SpareRow
from actuarial.readers.parsing import vocabulary as vocab
from actuarial.readers.parsing.ages import NOT_AN_AGE, OLDEST, OPEN_GROUP, Age, labelled_widths

_LONGEST_TITLE = 250
"""Anything longer is prose, which mentions sexes and years in passing."""


def find_columns(grid: Grid, axes: list[Axis]) -> list[DataColumn]:
    """Every column of figures, cut into one piece for each table and each printed page."""
    found: list[DataColumn] = []
    sides = panels(grid, axes) if axes else []
    shared: tuple[str, ...] = ()
    for panel in sides:
        first: Header | None = None
        previous: tuple[Block, Header] | None = None
        table, stem = 0, (panel.axis.stem,) if panel.axis.stem else ()
        for block in blocks(panel):
            header = read_header(panel, block.header, _valued(panel, block))
            own = header.titles
            if previous and _keeps_headings(panel, block, header, previous[0]):
                header = replace(header, headings=previous[1].headings)
                own = (*own, *previous[1].titles) if _goes_on(panel, block, previous[0]) else own
            header = replace(header, titles=own)
            first, previous = first or header, (block, header)
            titles = tuple(dict.fromkeys(own + first.titles + shared + stem))
            columns = list(_block_columns(panel, block, replace(header, titles=titles), table))
            table = max([table, *(column.table for column in columns)])
            found += columns
        # A title at the top left covers the panels to its right, unless it names the first one.
        shared = shared or tuple(t for t in (first.titles if first else ()) if not vocab.sex_of(t))
    return found


def _valued(panel: Panel, block: Block) -> list[int]:
    has_figures = np.asarray(panel.figures[block.rows].any(axis=0))
    return [column for column in panel.others if has_figures[column]] or panel.others


def _goes_on(panel: Panel, block: Block, previous: Block) -> bool:
    first, last, next_ = panel.axis.starts[
        [previous.age_rows[0], previous.age_rows[-1], block.age_rows[0]]
    ]
    return bool(next_ > last if last >= first else next_ < last)


def _keeps_headings(panel: Panel, block: Block, header: Header, previous: Block) -> bool:
    if any(vocab.is_age_heading(panel.grid.text(row, panel.axis.column)) for row in block.header):
        return False
    return not any(header.headings.values()) or _goes_on(panel, block, previous)


def _block_columns(
    panel: Panel, block: Block, header: Header, tables_before: int
) -> Iterator[DataColumn]:
    grid, axis = panel.grid, panel.axis
    starts = axis.starts[block.age_rows]
    labels, is_open, valued = _labels(panel, block, header)
    # "85" and "85+" may both be rows of one long file, and are not a repeat.
    keys = find_grouping(panel, block, header, starts + 0.01 * is_open)
    every = keys.splitting + keys.describing
    valued = sorted(set(valued) - {key.column for key in every})
    faults = {
        group: f'{grid.place(block.rows[row], key.column)}: "{key.value(row)}" occurs on this row '
        f"alone, and looks like a mistyped {key.name}. Correct it."
        for group, row, key in mistyped_labels(keys, starts)
    }
    texts = list(dict.fromkeys(text for c in valued for _, text in header.headings[c]))
    letters = vocab.sex_letters(texts) | vocab.totals_beside_sexes(texts)
    select, spare = _durations(header, valued), _spare_by_group(panel, block, keys)
    age_heading = header.name(axis.column) or axis.heading
    for number, group in enumerate(keys.groups):
        values = [(key, key.value(group[0])) for key in every]
        named = [value for key, value in values if key.role == "quantity"]
        split = tuple(k.name for k, v in values[: len(keys.splitting)] if not _is_explained(k, v))
        runs = _runs(group, starts) if keys.repeats else [group]
        for table, run in enumerate(runs, tables_before + 1):
            order = run[np.lexsort((is_open[run], starts[run]))]
            rows, ages = block.rows[order], tuple(labels[order].tolist())
            fault = faults.get(number) or _row_fault(panel, header, rows, starts[order], valued)
            for at in valued:
                above = header.headings[at]
                headings = tuple(dict.fromkeys([*named, *(text for _, text in above)]))
                column = DataColumn(
                    grid=grid,
                    rows=rows,
                    columns=np.full(len(rows), at),
                    ages=ages,
                    age_column=axis.column,
                    age_heading=age_heading,
                    table=table,
                    headings=headings,
                    titles=header.titles,
                    keys={name: text for name, text in above if name}
                    | {k.name: v for k, v in values},
                    group=split,
                    duration=select.get(at),
                    fault=fault,
                    spare=_nearest(spare.get(number, []), block, runs, run),
                    **_meaning(headings, header.titles, grid.sheet, values, letters),
                )
                yield _with_open_group(column) if ages[-1] is OPEN_GROUP else column


def _spare_by_group(panel: Panel, block: Block, keys: Grouping) -> dict[int, list[SpareRow]]:
    """Each spare row goes to the table with its labels, or else to the one that it follows."""
    found: dict[int, list[SpareRow]] = {}
    if not block.spare:
        return found
    numbers, owner = {}, np.empty(len(block.rows), dtype=np.intp)
    for number, group in enumerate(keys.groups):
        numbers[tuple(key.value(group[0]).casefold() for key in keys.splitting)] = number
        owner[group] = number
    for spare in block.spare:
        cells = (panel.grid.cells[spare.row, key.column] for key in keys.splitting)
        own = numbers.get(tuple(label_text(cell).casefold() for cell in cells))
        if own is None and spare.kind == "total":
            continue  # The total of several tables.
        above = max(int(block.rows.searchsorted(spare.row)) - 1, 0)
        found.setdefault(int(owner[above]) if own is None else own, []).append(spare)
    return found


def _nearest(
    spare: list[SpareRow], block: Block, runs: list[Ints], run: Ints
) -> tuple[SpareRow, ...]:
    """The spare rows that come after the start of one run of ages, and before the next."""
    if len(runs) == 1 or not spare:
        return tuple(spare)
    first = 0 if run is runs[0] else block.rows[run[0]]
    last = np.inf if run is runs[-1] else block.rows[run[-1] + 1]
    return tuple(each for each in spare if first <= each.row < last)


def _with_open_group(column: DataColumn) -> DataColumn:
    """An open group with no number in its label starts after the last age that has a figure."""
    there = np.flatnonzero(np.isfinite(column.values) & (column.starts < OPEN_GROUP.start))
    if not len(there) or column.ages[-2] is OPEN_GROUP:
        return column
    if column.ages[there[-1]].open or np.isnan(column.values[-1]):
        return column.part(slice(-1)) if np.isnan(column.values[-1]) else column
    earlier = column.part(slice(there[-1] + 1))
    widths = labelled_widths(earlier.ages)
    width = np.diff(earlier.starts, prepend=earlier.starts[0] - 1) if widths is None else widths
    start = float(earlier.starts[-1] + (width[-2:].min() if widths is None else width[-1]))
    return earlier.then(replace(column.part(slice(-1, None)), ages=(Age(start, np.inf),)))


def _labels(
    panel: Panel, block: Block, header: Header
) -> tuple[NDArray[np.object_], Flags, list[int]]:
    """Each row's age, with any width that is given; which are open; the columns of figures."""
    axis, grid = panel.axis, panel.grid
    starts = axis.starts[block.age_rows]
    codes, distinct = ranked(starts)
    bare = (Age(start) if start == start else NOT_AN_AGE for start in distinct.tolist())
    labels = np.fromiter(bare, object)[codes]
    is_open = np.zeros(len(starts), dtype=bool)
    if axis.labels:
        worded = map(axis.labels.get, block.age_rows.tolist(), labels.tolist())
        labels = np.fromiter(worded, object)
        is_open = np.array([age.open for age in labels.tolist()])
    valued = []
    for column in _valued(panel, block):
        name, values = header.name(column), grid.numbers[block.rows, column]
        if vocab.says(name, "heading.width") and _are_widths(values, starts):
            ends = np.where((values > 0) & (values < 50), starts + values, np.inf)
            pairs = zip(labels.tolist(), ends.tolist(), strict=True)
            labels = np.fromiter((a if a.open else Age(a.start, e, True) for a, e in pairs), object)
            is_open |= ends == np.inf
        elif not (axis.named and vocab.is_age_heading(name) and _are_ages(name, values, starts)):
            valued.append(column)
    return labels, is_open, valued


def _are_ages(heading: str, values: Floats, starts: Floats) -> bool:
    """A heading may mention age, as "Rate at age last birthday" does, over other figures."""
    there = np.isfinite(values + starts)
    if not there.any() or vocab.says(heading, "heading.code"):
        return True
    values, starts = values[there], starts[there]
    whole = np.mean(2 * values == np.floor(2 * values)) > 0.8 and np.median(values) <= OLDEST
    return bool(whole or np.mean(np.abs(values - starts) <= 5) > 0.8)


def _are_widths(widths: Floats, starts: Floats) -> bool:
    """A column headed "n" may as well be a number of lives."""
    steps = np.diff(starts)
    moving = steps > 0
    return not moving.any() or bool((widths[:-1] <= steps + 0.02)[moving].mean() > 0.5)


def _runs(group: Ints, starts: Floats) -> list[Ints]:
    """Tables stacked with nothing between them are told apart by their ages starting again."""
    ages = starts[group]
    steps = np.diff(ages)
    rising = (steps > 0).sum() >= (steps < 0).sum()
    runs = np.split(group, np.flatnonzero(steps < 0 if rising else steps > 0) + 1)
    again = len(runs) > 1 and min(map(len, runs)) >= 3 and len(np.unique(ages)) <= 0.7 * len(ages)
    return runs if again else [group]


def _row_fault(panel: Panel, header: Header, rows: Ints, starts: Floats, valued: list[int]) -> str:
    grid, axis = panel.grid, panel.axis.column
    if np.isnan(starts).any():
        row = rows[np.isnan(starts).argmax()]
        found = f'"{grid.text(row, axis)}" is not' if grid.filled[row, axis] else "this row lacks"
        return f"{grid.place(row, axis)}: {found} {panel.axis.noun}. Correct it, or remove the row."
    if grid.delimiter in (",", " ") and len(valued) > 1 and not header.name(valued[-1]):
        spill = rows[grid.filled[rows, valued[-1]] & (grid.numbers[rows, valued[-1] - 1] >= 0)]
        headed = any(header.name(column) for column in valued)
        if 0 < len(spill) <= len(rows) / 5 or (headed and _all_digits(grid, spill, valued[-2:])):
            return (
                f"{grid.place(spill[0], valued[-1])}: this row has a figure too many, as when a "
                "number holds a comma or a space. Correct it, or put the number in quotes."
            )
    return ""


def _all_digits(grid: Grid, rows: Ints, columns: list[int]) -> bool:
    """Decimal commas in a comma-separated file cut "0,0012" into "0" and "0012"."""
    return any(
        grid.text(row, columns[1])[:2] in ("00", "01") and grid.text(row, columns[0]) == "0"
        for row in rows
    )


def join_pages(columns: list[DataColumn]) -> list[DataColumn]:
    """Join the pieces of a column that goes on under repeated headings, or in the next panel."""
    joined: list[DataColumn] = []
    latest: dict[object, int] = {}
    for column in columns:
        offset = int(column.columns[0]) - column.age_column
        identity = (
            offset,
            column.group_values,
            column.sex,
            column.year,
            column.quantity,
            column.duration,
        )
        at = latest.get(identity)
        if at is not None and (whole := _joined(joined[at], column)):
            joined[at] = whole
        else:
            latest[identity] = len(joined)
            joined.append(column)
    return joined


def _joined(first: DataColumn, second: DataColumn) -> DataColumn | None:
    if first.age_column != second.age_column and first.headings != second.headings:
        return None
    if second.ages[0].start > np.nanmax(first.starts, initial=-1):
        return first.then(second)
    if np.nanmax(second.starts, initial=-1) < first.ages[0].start:
        return replace(
            second.then(first), table=first.table, age_column=first.age_column, titles=first.titles
        )
    return None


def _meaning(
    headings: tuple[str, ...],
    all_titles: tuple[str, ...],
    sheet: str,
    keys: list[tuple[GroupingColumn, str]],
    letters: dict[str, str],
) -> dict[str, Any]:
    """`keys` are the grouping columns with their values; `letters` reads headings such as "F"."""
    sex, year, quantity, evidence, per, far_per = _said_above(headings, all_titles, sheet)
    near_sex = _first(lambda text: vocab.sex_of(text) or letters.get(text, ""), headings[::-1])
    sexes = [key.sexes.get(value, "") for key, value in keys if key.role == "sex"]
    if sexes and near_sex in ("", "total"):
        sex = _first(str, sexes)
        # A subtotal over the sexes leaves the sex blank, and says so in another column.
        blank = not any(value for key, value in keys if key.role == "sex")
        sex = "total" if blank and any(vocab.row_kind(v) == "total" for _, v in keys) else sex
    else:
        sex = near_sex or sex
    year = next((vocab.year_of(value) for key, value in keys if key.role == "year"), year)
    per = per or next(filter(None, (vocab.scale_of(value) for _, value in keys)), far_per)
    return {"sex": sex, "year": year, "quantity": quantity, "evidence": evidence, "per": per}


@lru_cache(maxsize=256)
def _said_above(
    headings: tuple[str, ...], all_titles: tuple[str, ...], sheet: str
) -> tuple[str, str, str, str, float, float]:
    """The titles' sex; the year, quantity and evidence; the headings' scale, and the titles'."""
    near = headings[::-1]
    titles = [title for title in all_titles if len(title) <= _LONGEST_TITLE]
    far = [sheet, *titles]
    # A sheet's name is surer than its title, except that "Total" may be about anything.
    sex = _first(vocab.sex_of, [*titles, sheet] if vocab.sex_of(sheet) == "total" else far)
    bare_years = filter(vocab.is_bare_year, near)
    year = _first(vocab.year_of, [*bare_years, *near, *far])

    claims = [vocab.quantity_of(text) for text in (*near, " ".join(headings))]
    claim = min(claims, key=lambda c: (c.quantity != "other", not c.exact, not c.quantity))
    quantity, evidence = claim.quantity, "symbol" if claim.exact else "words"
    if not quantity:
        said = (vocab.quantity_of(text).quantity for text in far)
        quantity = next((each for each in said if each not in ("", "other", "ax")), "")
        evidence = "title" if quantity else ""
    per, far_per = (next(filter(None, map(vocab.scale_of, texts)), 0.0) for texts in (near, far))
    return sex, year, quantity, evidence, per, far_per


def _first(meaning: Callable[[str], str], texts: Iterable[str]) -> str:
    return next(filter(None, map(meaning, texts)), "")


def _is_explained(key: GroupingColumn, value: str) -> bool:
    """Whether a key is wholly accounted for as the quantity, the sex or the year."""
    if key.role == "sex":
        known = [sex for sex in key.sexes.values() if sex]
        return bool(key.sexes.get(value)) and len(set(known)) == len(known)
    return key.role == "quantity" or (key.role == "year" and vocab.is_bare_year(value))


def _durations(header: Header, valued: list[int]) -> dict[int, int]:
    """The policy year of each column, if the headings are those of a select table."""
    found, bare = {}, True
    for column in valued:
        for _, text in header.headings[column]:
            if (duration := vocab.duration_of(text)) is not None:
                found[column] = duration
                bare &= text.strip("()").isdigit()
    if not bare:
        return found
    # Bare numbers may only number the columns, so something must say that they are durations.
    context = " ".join([*map(header.name, header.headings), *header.titles[:12]])
    cued = any(vocab.says(context, f"select.{cue}") for cue in ("issue", "ultimate", "table"))
    return found if cued and len(found) > 1 else {}
