"""Select-and-ultimate tables: the rates that one life meets, year by year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from actuarial.errors import ReadError
from actuarial.readers.ages import Age
from actuarial.readers.choosing import listing
from actuarial.readers.column import Column
from actuarial.readers.vocabulary import ULTIMATE, duration_of, fold, says

ROWS = "rows"
"""The name in `where` that says whether rows are by "issue age" or "attained age"."""


def group_of(column: Column) -> object:
    """What select rates share with their ultimate rates, which may be in another block."""
    return column.grid.sheet, column.sex, column.group_values


def from_long(column: Column) -> Column:
    """A column as one of a select table, if a grouping column gives its duration."""
    for name in column.group:
        if says(name, "select.table") and (years := duration_of(column.keys[name])) is not None:
            return replace(
                column, duration=years, group=tuple(n for n in column.group if n != name)
            )
    return column


def select_columns(offered: Column, select: Sequence[Column]) -> list[Column]:
    """Of a group's select columns, those that go with an offered one, from the first year."""
    beside = [c for c in select if (c.table, c.age_column) == (offered.table, offered.age_column)]
    earlier = [c for c in select if (c.table, c.age_column) < (offered.table, offered.age_column)]
    if select and not beside:
        nearest = (earlier or select)[-1:]
        beside = [
            c
            for c in select
            if (c.table, c.age_column) == (nearest[0].table, nearest[0].age_column)
        ]
    alike = [
        c for c in beside if not (c.quantity and offered.quantity) or c.quantity == offered.quantity
    ]
    # Where the durations come round again, each run goes with the column that ends it.
    runs: list[list[Column]] = []
    for column in alike:
        if not runs or (column.duration or 0) <= (runs[-1][-1].duration or 0):
            runs.append([])
        runs[-1].append(column)
    before = [run for run in runs if run[0].columns[0] <= offered.columns[0]]
    return (before or runs or [[]])[-1]


def ultimate_rates(offered: Column, select: list[Column], rows: object) -> Column:
    """The ultimate column by attained age. Beside rows by issue age, it is that much older."""
    if not select:
        return offered
    older = replace(offered, ages=tuple(Age(age.start + len(select)) for age in offered.ages))
    if (offered.table, offered.age_column) != (select[0].table, select[0].age_column):
        if not _stands_at_issue_ages(offered, select):
            return offered
        if rows is not None and _by_issue_age(select, offered, rows):
            return older
        return offered.noting(
            f"The ultimate rates are read by attained age, but run like those of lives "
            f"{len(select)} years older. If they too stand at the ages at issue, give "
            f'where={{"{ROWS}": "issue age"}}.'
        )
    if offered.duration is None or not _by_issue_age(select, offered, rows):
        return offered
    if fold(offered.heading).replace(" ", "") in ("qx", "lx") or (
        len(select) == 1
        and "+" not in offered.heading
        and not says(offered.age_heading, "select.issue")
    ):
        return offered
    return older


def _stands_at_issue_ages(ultimate: Column, select: list[Column]) -> bool:
    """Whether the rates would treble as selection ends, unless each row goes with the same one."""
    ages, last = select[-1].known
    with np.errstate(all="ignore"):
        leaps, steps = (ultimate.at(ages + years) / last for years in (len(select), 0))
    both = np.isfinite(leaps + steps)
    return bool(both.any() and np.median(leaps[both]) > 3 and 1 <= np.median(steps[both]) < 1.5)


def _doubts(select: list[Column], ultimate: Column, *, by_issue: bool) -> tuple[str, ...]:
    """At any one age, lives selected earlier die no less than those selected later."""

    def reverses(shift: bool) -> bool:
        ages = np.arange(40.0, 101)
        columns = [column.at(ages - shift * years) for years, column in enumerate(select)]
        rates = np.array([*columns, ultimate.at(ages)])
        return bool((rates[1:] < 0.99 * rates[:-1]).any())

    if ultimate.quantity == "lx" or reverses(not by_issue) or not reverses(by_issue):
        return ()
    read, other = ("issue", "attained") if by_issue else ("attained", "issue")
    return (
        f"The select rows are read by {read} age, but then at some ages lives selected earlier "
        f"die less than those selected later. By {other} age they never do: for that reading, "
        f'give where={{"{ROWS}": "{other} age"}}.',
    )


def _by_issue_age(select: list[Column], ultimate: Column | None, rows: object) -> bool:
    if rows is not None:
        if fold(str(rows)) not in ("issue age", "attained age"):
            raise ReadError(f'where={{"{ROWS}": ...}} takes "issue age" or "attained age".')
        return fold(str(rows)) == "issue age"
    last = select[-1]
    headings = " ".join(c.heading for c in [*select, *filter(None, [ultimate])])
    for text in (last.age_heading, last.heading, *last.titles[:4]):
        issue = says(text, "select.issue") or "[x]" in text
        if issue != says(text, "select.attained"):
            return issue
    if ultimate is None or ultimate.table != last.table:
        return True
    if "durations" in fold(headings) or len(select) == 1:
        return False  # "Durations 2+" is the CMI's heading, and its rows are attained ages.
    # By attained age, later durations start and end later; by issue age they start together.
    if last.known[0][[0, -1]].sum() > select[0].known[0][[0, -1]].sum():
        return False
    # By issue age, the ultimate rate for the same attained age is one row up, and is no lower.
    with np.errstate(all="ignore"):
        ratios = (last.known[1] / ultimate.at(last.known[0] - 1))[last.known[0] >= 45]
    if ultimate.quantity != "lx" and np.mean(np.append(ratios, 0) > 1.001) > 0.5:
        return False
    raise ReadError(
        f"{last.grid.where} is a select table that does not say whether its rows are ages at "
        f'issue or attained ages. Say which: where={{"{ROWS}": "issue age"}} or '
        f'where={{"{ROWS}": "attained age"}}.'
    )


def rates_from_issue(
    offered: Column, select: list[Column], issue_age: float, rows: object
) -> Column:
    """q[x], q[x]+1, … and then the ultimate rates, as one column by attained age."""
    if not select:
        raise ReadError(f"{offered.where} is not part of a select table. Leave issue_age= out.")
    first = select[0].duration or 0
    if first > 1 or [c.duration for c in select] != list(range(first, first + len(select))):
        raise ReadError(
            f"{offered.grid.where} has the durations {listing(str(c.duration) for c in select)}. "
            "A select table needs every year from the first. Add those that are missing."
        )
    has_ultimate = offered.duration in (None, ULTIMATE)
    by_issue = _by_issue_age(select, offered if has_ultimate else None, rows)
    cells = []
    for years, column in enumerate(select):
        column.check_cells()
        found = np.flatnonzero(column.starts == issue_age + (0 if by_issue else years))
        if len(found) > 1:
            raise ReadError(
                f"{column.place(found[1])}: this age is repeated. Keep one row for each."
            )
        if len(found):
            cells.append(replace(column.part(found), ages=(Age(issue_age + years),)))
    while cells and np.isnan(cells[-1].values[0]):
        cells.pop()
    if (
        not cells
        or cells[0].starts[0] != issue_age
        or (not by_issue and np.isnan(cells[0].values[0]))
    ):
        ages = listing(f"{age:g}" for age in select[-1 if by_issue else 0].known[0])
        raise ReadError(
            f"{offered.grid.where} has no select rates for issue age {issue_age:g}. Choose from: "
            f"{ages}."
        )
    if has_ultimate:
        ultimate = ultimate_rates(offered, select, rows)
        cells.append(ultimate.part(~(ultimate.starts <= cells[-1].starts[0])))
        doubts = _doubts(select, ultimate, by_issue=by_issue) if rows is None else ()
        offered = replace(offered, notes=ultimate.notes or doubts)
    whole = cells[0]
    for cell in cells[1:]:
        whole = whole.then(cell)
    # Ends of one year make a gap before the ultimate rates an error, and not a wide group.
    years_ = tuple(age if age.open else Age(age.start, age.start + 1, True) for age in whole.ages)
    keys = offered.keys | {"issue age": f"issue age {issue_age:g}"}
    headings = (
        " to ".join(
            filter(
                None,
                [
                    select[0].heading or "select",
                    (offered if has_ultimate else select[-1]).heading or "ultimate",
                ],
            )
        ),
    )
    return replace(
        offered,
        rows=whole.rows,
        columns=whole.columns,
        ages=years_,
        keys=keys,
        group=(*offered.group, "issue age"),
        headings=headings,
    )
