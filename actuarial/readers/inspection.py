"""Everything in a file that can be loaded, for `actuarial inspect`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from actuarial.data import LifeTable, Lives
from actuarial.errors import ActuarialError, ReadError
from actuarial.messages import remedies
from actuarial.readers.builders.candidates import Candidate, Keywords, selection_of, selectors_for
from actuarial.readers.builders.experience import counts_of, one_experience, paired
from actuarial.readers.builders.select_table import one_table, select_columns
from actuarial.readers.builders.series import one_series, series_candidates
from actuarial.readers.builders.table_candidates import no_table_error, table_candidates
from actuarial.readers.formats.document import Source
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.contents import Contents, grouped
from actuarial.readers.parsing.vocabulary import is_age_heading
from actuarial.readers.reader import Reader
from actuarial.readers.records.lives.columns import heads_lives
from actuarial.readers.selectors import KINDS

_SETTLING = {"kind", "per", "issue_age", "where"}
"""The options by which an error offers to settle what a file leaves open."""
_HEADING_ROWS = 60
_HALVES: tuple[tuple[Literal["deaths", "exposures"], str], ...] = (
    ("deaths", "deaths"),
    ("exposures", "exposure"),
)


@dataclass(frozen=True)
class Entry:
    """One life table, experience, set of lives or series in a file."""

    holds: Literal["life table", "experience", "deaths", "exposures", "lives", "series"]
    """Deaths or exposures alone need a second file with the other."""
    description: str
    quantity: str
    """qx, px, lx, dx, mx, mu, "deaths and exposure", "individual lives", or as `holds`."""
    ages: str
    """The rows with figures, such as "0-110+"; for a series, its times."""
    selectors: Mapping[str, Any]
    """The keywords that make its loader pick it."""
    issue_ages: str = ""
    """For a select table, the range that `issue_age` may take."""
    problem: str = ""
    """Why it does not load as it stands, if it does not."""


def list_contents(
    path: Source, *, decimal: str | None = None, encoding: str | None = None, series: bool = False
) -> list[Entry]:
    """What a file holds. If that is nothing loadable, the error says why.

    Series are listed if there is nothing by age, or if `series` asks for them.
    """
    reading = {
        name: value for name, value in (("decimal", decimal), ("encoding", encoding)) if value
    }
    reader = Reader(path, **reading)
    if table := reader.bundled_table():
        ages = f"{table.ages[0]:g}-{table.ages[-1]:g}"
        return [Entry("life table", table.name, table.provenance.quantity, ages, {})]
    entries = _series(reader) if series else _entries(reader)
    return [replace(entry, selectors={**entry.selectors, **reading}) for entry in entries]


def _entries(reader: Reader) -> list[Entry]:
    if reader.holds_lives:
        return _with_lives(reader)
    try:
        contents = reader.contents.without_workings
        return _by_age(contents, name_sheets=contents is not reader.contents)
    except ReadError as error:
        # An improvement scale has years across the top, but is better refused for what it is.
        try:
            found = [] if _has_named_ages(reader) else _series(reader)
        except ReadError:
            found = []
        if not found:
            raise error from None
        return found


def _has_named_ages(reader: Reader) -> bool:
    try:
        return any(is_age_heading(column.age_heading) for column in reader.contents.columns)
    except ReadError:
        return False


def _with_lives(reader: Reader) -> list[Entry]:
    """The lives of each sheet that has some, and the tables of the others."""
    document = reader.document
    if not document.is_workbook or len(document.grids) == 1:
        return [_lives(reader, {})]
    tops = {grid.sheet: grid.cells[:_HEADING_ROWS].tolist() for grid in document.grids}
    sheets = [sheet for sheet, rows in tops.items() if any(map(heads_lives, rows))]
    given = {name: getattr(reader.selectors, name) for name in reader.selectors.given}
    entries = [_lives(Reader(document.source, sheet=s, **given), {"sheet": s}) for s in sheets]
    try:
        columns = [column for column in reader.contents.columns if column.grid.sheet not in sheets]
        others = _by_age(Contents(document, columns), name_sheets=True) if columns else []
    except ReadError:
        others = []
    return entries + others


def _lives(reader: Reader, keywords: Keywords) -> Entry:
    description = "; ".join([*keywords.values(), "one row for each life"])
    entry = Entry("lives", description, "individual lives", "", keywords)
    try:
        data = reader.data()
    except ActuarialError as error:
        return replace(entry, problem=str(error))
    ages = (data.experience() if isinstance(data, Lives) else data).ages
    return replace(entry, ages=f"{ages[0]:g}-{ages[-1]:g}")


def _by_age(contents: Contents, *, name_sheets: bool = False) -> list[Entry]:
    selected = contents.selected
    experiences, tables = paired(contents, selected), table_candidates(contents)

    def picked(candidates: Sequence[Candidate]) -> Iterator[tuple[Candidate, Keywords]]:
        for each, keywords in zip(candidates, selectors_for(candidates, selected), strict=True):
            yield each, ({"sheet": each.column.grid.sheet} if name_sheets else {}) | keywords

    entries = [_experience(contents, *each) for each in picked(experiences)]
    # Without a selector that only a table takes, a command prefers deaths and exposures.
    counted = {each.column.grid for each in experiences}
    groups = grouped(contents.columns, lambda column: column.select_group)
    for each, keywords in picked(tables):
        hidden = each.column.grid in counted or (counted and "sheet" not in keywords)
        own = groups[each.column.select_group]
        entries += _tables(contents, each, keywords, own, name_kind=bool(hidden))
    for holds, quantity in () if entries else _HALVES:
        halves = [Candidate(each, selected) for each in counts_of(contents, selected, quantity)]
        entries += [
            Entry(holds, _described(each.column), holds, _span(each.column), keywords)
            for each, keywords in picked(halves)
        ]
    if not entries:
        raise no_table_error(contents)
    return entries


def _experience(contents: Contents, candidate: Candidate, keywords: Keywords) -> Entry:
    exposure = candidate.exposure or candidate.column
    description = f"{_described(candidate.column)} and {exposure.heading}"
    entry = Entry(
        "experience", description, "deaths and exposure", _span(candidate.column), keywords
    )
    try:
        one_experience(contents, [candidate], ())
    except ActuarialError as error:
        return replace(entry, problem=str(error))
    return entry


def _tables(
    contents: Contents,
    candidate: Candidate,
    keywords: Keywords,
    own: list[DataColumn],
    *,
    name_kind: bool,
) -> list[Entry]:
    """An entry for the table, or one for each way to settle what the file leaves open about it."""
    column = candidate.column
    issued = [age for each in select_columns(contents, column)[:1] for age in each.known[0]]
    issue_ages = f"{issued[0]:g}-{issued[-1]:g}" if issued else ""
    entry = Entry(
        "life table", _described(column), column.quantity, _span(column), keywords, issue_ages
    )
    try:
        found = [(one_table(contents, [candidate]), keywords)]
    except ActuarialError as error:
        found = list(_settled(contents, own, keywords, error))
        if not found:
            return [replace(entry, problem=str(error))]
    entries = []
    for table, chosen in found:
        quantity = table.provenance.quantity
        rule = {"kind": quantity} if quantity in KINDS else {"fractional": "udd"}
        entries.append(
            replace(entry, quantity=quantity, selectors=chosen | rule if name_kind else chosen)
        )
    return entries


def _settled(
    contents: Contents, columns: list[DataColumn], keywords: Keywords, error: ActuarialError
) -> Iterator[tuple[LifeTable, Keywords]]:
    """The table under each remedy of an error that does load it."""
    for remedy in remedies(str(error)):
        offered = dict(remedy.options)
        if (
            not offered
            or not offered.keys() <= _SETTLING - keywords.keys() | {"where"}
            or ... in offered.values()
        ):
            continue
        if "where" in offered:
            offered["where"] = keywords.get("where", {}) | offered["where"]
        if (tried := keywords | offered) == keywords:
            continue
        narrowed = Contents(contents.document, columns, replace(contents.selectors, **tried))
        try:
            if len(candidates := table_candidates(narrowed)) == 1:
                yield one_table(narrowed, candidates), tried
        except ActuarialError as later:
            if "where" not in offered:
                yield from _settled(contents, columns, tried, later)


def _series(reader: Reader) -> list[Entry]:
    candidates, selected = series_candidates(reader.document, None)
    entries = []
    for each, keywords in zip(candidates, selectors_for(candidates, selected), strict=True):
        entry = Entry("series", _described(each.column), "series", _span(each.column), keywords)
        try:
            one_series(reader.document, each.column)
        except ActuarialError as error:
            entry = replace(entry, problem=str(error))
        entries.append(entry)
    return entries


def _described(column: DataColumn) -> str:
    parts = [column.grid.sheet, selection_of(column), column.heading or f"column {column.letter}"]
    return "; ".join(filter(None, parts))


def _span(column: DataColumn) -> str:
    ages = column.known[0]
    is_open = len(ages) and column.ages[-1].open and ages[-1] == column.starts[-1]
    return f"{ages[0]:g}-{ages[-1]:g}{'+' * bool(is_open)}" if len(ages) else ""
