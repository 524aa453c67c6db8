"""Selectors: narrowing a file's columns to those that the user asks for."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from actuarial.errors import ArgumentError, ReadError
from actuarial.readers.advice import MOST_LISTED, advise, any_of, flag, listing
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.parsing.names import as_typed, matching_columns, matching_labels
from actuarial.readers.parsing.numbers import cell_text
from actuarial.readers.parsing.vocabulary import fold, says, sex_letters, sex_of, year_of
from actuarial.readers.selectors import Selectors, Year
from actuarial.several import is_several, listed

TABLE = "table"
"""The name in `where` that numbers stacked tables which nothing else tells apart."""
ROWS = "rows"
"""The name in `where` that says whether a select table is by "issue age" or "attained age"."""


def select_rows(columns: list[DataColumn], selectors: Selectors) -> list[DataColumn]:
    """The columns that `sex`, `year` and `where` leave. `column` is applied apart, by `named`."""
    if selectors.sex is not None:
        _check_letter(columns, selectors)
        columns = _keep(columns, "sex", lambda c: c.sex, {selectors.chosen_sex})
    if selectors.year is not None:
        years = _years(selectors.year, {column.year for column in columns} - {""})
        columns = _keep(columns, "year", lambda c: c.year, years)
    is_select = any(column.duration is not None for column in columns)
    for name, values in selectors.labels.items():
        if not (name == ROWS and is_select):
            columns = _where(columns, name, values)
    return columns


def _check_letter(columns: list[DataColumn], selectors: Selectors) -> None:
    """M is for males, unless the file has it beside H, for mujeres or mulheres."""
    if fold(str(selectors.sex)) != "m":
        return
    for column in (each for each in columns if each.sex == "female"):
        labels = [*column.headings, *column.keys.values(), column.grid.sheet]
        letters = set(sex_letters(labels, sure=True).values())
        if "male" in letters and "female" not in letters and not any(map(sex_of, labels)):
            raise ReadError(
                f"{column.grid.source} has M beside H, where it stands for women. "
                + advise("Say which you mean: {}.", any_of("sex", "female", "male"))
            )


def _years(year: Year, present: set[str]) -> set[str]:
    if isinstance(year, tuple) and len(year) == 2:  # Both ends included, as in ages=(20, 90).
        year = f"{cell_text(year[0])}-{cell_text(year[1])}"
    if is_several(year):
        return {each for one in listed(year) for each in _years(one, present)} or {"none"}
    text = cell_text(year).strip()
    if present and text[-1:] in ("-", "–"):  # From that year on.
        text += max(present)[-4:]
    elif present and text[:1] in ("-", "–"):
        text = min(present)[:4] + text
    wanted = year_of(text)
    if not wanted:
        raise ArgumentError(
            advise('{year} is not a year. Give one such as 2019, or "2018-2020".', year=year)
        )
    if wanted in present:
        return {wanted}
    first, last = int(wanted[:4]), int(wanted[-4:])
    if first < last:
        return {str(each) for each in range(first, last + 1)}
    return {span for span in present if int(span[:4]) <= first <= int(span[-4:])} or {wanted}


def _keep(
    columns: list[DataColumn], name: str, facet: Callable[[DataColumn], str], wanted: set[str]
) -> list[DataColumn]:
    present, source = [value for value in map(facet, columns) if value], columns[0].grid.source
    if not present and name == "sex" and (coded := _coded_sex(columns)):
        raise ReadError(
            f"{source} does not say which sex each of its codes stands for. "
            + advise("Choose by the code: {}.", any_of("where", *coded))
        )
    if not present:
        keys = listing(key for column in columns for key in column.keys)
        option = name if name in ("sex", "year") else "where"
        other = advise("choose by its other columns ({}) with {where}", keys)
        raise ReadError(
            f"{source} does not state a {name} for these figures. "
            + advise(
                "Leave {} out, or {}.",
                flag(option),
                other if keys else advise("choose with {column}"),
            )
        )
    if absent := wanted - set(present):
        raise ReadError(
            f"{source} has no {name} {listing(sorted(absent))}. Choose from: {listing(present)}."
        )
    return [column for column in columns if facet(column) in wanted]


def _coded_sex(columns: list[DataColumn]) -> list[dict[str, int | str]]:
    pairs = (pair for column in columns for pair in column.keys.items())
    coded = dict.fromkeys(pair for pair in pairs if says(pair[0], "heading.sex"))
    return [{typed_key(name): as_typed(value)} for name, value in coded][:4]


def typed_key(name: str) -> str:
    """A heading as `where` can take it: on the command line, "=" ends the name."""
    return " ".join(name.replace("=", " ").split())


def key_name(columns: Sequence[DataColumn], name: str) -> str:
    """A grouping column's heading as the file spells it."""
    names = list(dict.fromkeys(key for column in columns for key in column.keys))
    found = matching_columns(name, [("", [key]) for key in names], by_words=False)
    if not found and fold(name) != TABLE:
        by_words = matching_columns(name, [("", [key]) for key in names])
        if len(by_words) == 1:
            return names[by_words[0]]
        others = f"Choose from: {listing(names)}." if names else "It has none, so leave that out."
        raise ReadError(f'{columns[0].grid.source} has no grouping column "{name}". {others}')
    return names[found[0]] if found else TABLE


def key_value(column: DataColumn, name: str) -> str:
    return column.keys.get(name, str(column.table) if name == TABLE else "")


def group_labels(columns: Sequence[DataColumn], name: str) -> list[int | str]:
    """The sex, year, sheet or other label of each column, as `by` names it."""
    if (facet := name.lower()) in ("sex", "year", "sheet"):
        values = [getattr(c.grid if facet == "sheet" else c, facet) for c in columns]
        if any(values):
            return [as_typed(value) if facet == "year" else value for value in values]
    heading = key_name(columns, name)
    return [as_typed(key_value(column, heading)) for column in columns]


def _where(columns: list[DataColumn], name: str, values: list[str]) -> list[DataColumn]:
    name = key_name(columns, name)
    present = list(dict.fromkeys(key_value(column, name) for column in columns))
    wanted = {label for value in values for label in matching_labels(value, present) or [value]}
    if wanted == {""} and "" in present:
        return [column for column in columns if not key_value(column, name)]
    return _keep(columns, name, lambda column: key_value(column, name), wanted or {"none"})


def matching(columns: Sequence[DataColumn], name: object) -> list[DataColumn]:
    headed = [(column.letter, (column.heading, *column.headings)) for column in columns]
    found = matching_columns(name, headed, quantities=[column.quantity for column in columns])
    return [columns[at] for at in found]


def named(columns: list[DataColumn], name: object, option: str = "column") -> list[DataColumn]:
    if name is None:
        return columns
    if found := matching(columns, name):
        return found
    labels = list(dict.fromkeys(column.label for column in columns))
    raise ReadError(
        f'{columns[0].grid.source} has no column of figures "{cell_text(name)}". '
        + advise(
            "Give {} a letter or heading from: {}.",
            flag(option),
            "; ".join(labels[:MOST_LISTED]) + "; …" * (len(labels) > MOST_LISTED),
        )
    )
