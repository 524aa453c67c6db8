"""Columns such as year, sex or region, which say to which table each row belongs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from difflib import SequenceMatcher
from unicodedata import normalize

import numpy as np

from actuarial.numerics.arrays import Floats, Ints
from actuarial.readers.formats.codes import crossed, factorized, ranked
from actuarial.readers.layout.blocks import Block, Panel
from actuarial.readers.layout.headings import Header
from actuarial.readers.parsing.numbers import cell_text
from actuarial.readers.parsing.vocabulary import (
    is_age_heading,
    is_bare_year,
    is_only,
    quantity_of,
    says,
    sex_codes,
    sex_letters,
    sex_of,
    without_point,
    year_of,
)


@dataclass(frozen=True)
class GroupingColumn:
    column: int
    name: str
    codes: Ints
    """For each row of the block, an index into `values`."""
    values: list[str]
    role: str
    """One of "quantity", "sex" and "year", or empty."""
    sexes: dict[str, str]

    def value(self, row: int) -> str:
        return self.values[int(self.codes[row])]


@dataclass(frozen=True)
class Grouping:
    splitting: list[GroupingColumn]
    """The fewest columns that leave no age repeated."""
    describing: list[GroupingColumn]
    """Those that merely go along with them, as a country's code goes with its name."""
    groups: list[Ints]
    """Positions in the block of the rows of each table."""
    repeats: bool
    """Whether some group still has an age twice."""


def find_grouping(panel: Panel, block: Block, header: Header, ages: Floats) -> Grouping:
    candidates = [key for c in panel.others if (key := _as_key(panel, block, header, c, ages))]
    candidates = _with_one_year(candidates, header)
    # Names are easier to choose between than codes.
    candidates.sort(key=lambda key: (not key.role, key.values[0].isdigit(), key.column))
    # Rows with no age are not repeats of each other.
    age_codes = ranked(np.where(np.isnan(ages), np.arange(len(ages)) + 1e15, ages))[0]
    group, splitting = np.zeros(len(ages), dtype=np.intp), []
    distinct = _count(group, age_codes)
    for key in candidates:
        if len(key.values) == 1:
            continue
        finer = crossed(group, key.codes)
        count = _count(finer, age_codes)
        if count > distinct or (key.role == "sex" and finer.max() > group.max()):
            group, distinct = finer, count
            splitting.append(key)
    columns = {key.column for key in splitting}
    describing = [
        key
        for key in candidates
        if key.column not in columns and _count(group, key.codes) == group.max() + 1
    ]
    order = np.argsort(group, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(group[order])) + 1)
    return Grouping(
        splitting, describing, sorted(groups, key=lambda rows: rows[0]), distinct < len(ages)
    )


def _count(first: Ints, second: Ints) -> int:
    return int(crossed(first, second).max()) + 1


def _with_one_year(keys: list[GroupingColumn], header: Header) -> list[GroupingColumn]:
    """Of the columns that mention years, only the plainest says which year the figures are for."""

    def plainness(key: GroupingColumn) -> tuple[bool, ...]:
        bare = 2 * sum(map(is_bare_year, key.values)) > len(key.values)
        headed = says(key.name, "heading.year")
        calendar = not says(key.name, "heading.birth")
        return (
            bare or headed,
            calendar,
            is_only(key.name, "heading.year"),
            bare,
            len(key.values) > 1,
        )

    year = max((key for key in keys if key.role == "year"), key=plainness, default=None)
    across = any(is_bare_year(text) for each in header.headings.values() for _, text in each)
    if year and across and not plainness(year)[0]:
        year = None
    return [replace(k, role="") if k.role == "year" and k is not year else k for k in keys]


def _may_be_key(panel: Panel, block: Block, name: str, column: int, *, numeric: bool) -> bool:
    """Whether a column's heading, place and contents are those of a label, and not of figures."""
    numbers = panel.grid.numbers[block.rows, column]
    figures = numbers[np.isfinite(numbers)]
    if is_age_heading(name) or says(name, "heading.width"):
        return False
    if not numeric:
        return not (column > panel.axis.column and (len(figures) or quantity_of(name).quantity))
    sexed = sex_of(name) and not says(name, "heading.sex")
    if quantity_of(name).quantity or sexed or year_of(name) or len(panel.others) == 1:
        return False
    fractional = (figures != np.floor(figures)).any()
    if fractional and not (says(name, "heading.year") and figures.min() >= 1600):
        return False
    if np.count_nonzero(np.diff(np.sort(figures))) + 1 > max(1, len(numbers) / 2):
        return False
    # Small counts repeat too, and a column of them is often headed no more than this.
    if is_only(name, "heading.value"):
        return False
    return not (column > panel.axis.column and not name and not (figures >= 1600).all())


def _comes_round(labels: list[object], times: Floats, *, surely_labels: bool) -> bool:
    """Whether the same labels recur at each time, as ages do in a file by year and age."""
    kinds, moments = len(set(labels)), len(np.unique(times))
    pairs = len(set(zip(labels, times.tolist(), strict=True)))
    if kinds < 2 or pairs in (moments, kinds):
        return False
    return surely_labels or pairs >= 0.8 * kinds * moments


def _as_key(
    panel: Panel, block: Block, header: Header, column: int, starts: Floats
) -> GroupingColumn | None:
    grid, name = panel.grid, header.name(column)
    numbers, filled = grid.numbers[block.rows, column], grid.filled[block.rows, column]
    numeric = 2 * np.isfinite(numbers).sum() > filled.sum()
    if not filled.any() or grid.turned:
        return None
    # Repeated ages are an error, but repeated times are not, so a missed label would go unseen.
    labels_repeats = (
        panel.axis.may_repeat
        and len(panel.others) > 1
        and _comes_round(
            grid.cells[block.rows, column].tolist(),
            starts,
            surely_labels=(not numeric or is_age_heading(name)) and not (numbers % 1 > 0).any(),
        )
    )
    if not (labels_repeats or _may_be_key(panel, block, name, column, numeric=numeric)):
        return None
    cells = grid.cells[block.rows, column]
    if filled[0] and 2 * filled.sum() <= len(filled):  # Printed once, over the rows it covers.
        cells = cells[np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))]
    positions, distinct = factorized(cells)
    texts = [label_text(cell) for cell in distinct]
    spellings = {text.casefold(): text for text in reversed(texts)}
    index = {folded: at for at, folded in enumerate(spellings)}
    values = list(spellings.values())
    sexes = _sexes(name, values[:9], header.titles)
    return GroupingColumn(
        column,
        name or grid.letter(column),
        np.array([index[text.casefold()] for text in texts])[positions],
        values,
        _role(name, values, sexes, numeric=numeric),
        sexes,
    )


def label_text(cell: object) -> str:
    return without_point(normalize("NFKC", cell_text(cell)))


def _sexes(name: str, values: list[str], titles: tuple[str, ...]) -> dict[str, str]:
    headed = says(name, "heading.sex")
    legends = [name, *(title for title in titles if headed and says(title, "heading.sex"))]
    coded = next(filter(None, map(sex_codes, legends)), {})
    if len(coded) == 1 and len(values) == 2 and coded.keys() < set(values):
        other = {"male": "female", "female": "male"}.get(next(iter(coded.values())), "")
        coded = dict.fromkeys(values, other) | coded
    known = sex_letters(values, sure=headed) | coded
    return {value: sex_of(value) or known.get(value, "") for value in values}


def _role(name: str, values: list[str], sexes: dict[str, str], *, numeric: bool) -> str:
    if says(name, "heading.sex") or (
        {"male", "female"} & set(sexes.values())
        and 2 * sum(map(bool, sexes.values())) > len(values)
    ):
        return "sex"
    dated = 2 * sum(bool(year_of(value)) for value in values) > len(values)
    incidental = says(name, "heading.edition") or says(name, "heading.place")
    if dated and not incidental and (says(name, "heading.year") or not name or not numeric):
        return "year"
    named = {quantity_of(value).quantity for value in values[:50]} - {"", "other"}
    flags = len(named) == 1 and max(map(len, values)) == 1
    return "quantity" if named and not flags else ""


def mistyped_labels(keys: Grouping, ages: Floats) -> Iterator[tuple[int, int, GroupingColumn]]:
    """(group, stray row, key) where a lone row looks like one that the group has lost."""
    lone = [rows[0] for rows in keys.groups if len(rows) == 1]
    if 2 * len(lone) > len(keys.groups) or len(lone) > 20:
        return
    for row in lone:
        for at, rows in enumerate(keys.groups):
            differing = [key for key in keys.splitting if key.codes[row] != key.codes[rows[0]]]
            if len(rows) >= 10 and len(differing) == 1 and ages[row] not in ages[rows]:
                key = differing[0]
                typed, meant = key.value(row), key.value(rows[0])
                adjoins = abs(rows - row).min() == 1 == abs(ages[rows] - ages[row]).min()
                if adjoins or not typed or SequenceMatcher(None, typed, meant).ratio() >= 0.75:
                    yield at, row, key
