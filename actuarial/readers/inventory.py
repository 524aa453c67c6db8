"""Everything in a file that can be loaded, for `actuarial inspect`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from actuarial.readers.containers import Source
from actuarial.readers.lives import holds_lives
from actuarial.readers.loading import bundled
from actuarial.readers.naming import selection_of
from actuarial.readers.offers import Offer, selectors_for
from actuarial.readers.query import Query
from actuarial.readers.tables import table_offers


@dataclass(frozen=True)
class Entry:
    """One life table, experience or set of lives in a file."""

    holds: Literal["life table", "experience", "lives"]
    description: str
    quantity: str
    """qx, px, lx, dx, mx, "deaths and exposure" or "individual lives"."""
    ages: str
    """The rows with figures, such as "0-110+"."""
    selectors: Mapping[str, Any]
    """The keywords that make `load_table` or `load_experience` pick it."""
    issue_ages: str = ""
    """For a select table, the range that `issue_age` may take."""


def list_contents(path: Source, *, decimal: str | None = None) -> list[Entry]:
    """What a file holds. If that is nothing loadable, the error says why."""
    query = Query(path, decimal=decimal)
    if table := bundled(query):
        ages = f"{table.ages[0]:g}-{table.ages[-1]:g}"
        return [Entry("life table", table.name, table.provenance.quantity, ages, {})]
    if holds_lives(path):
        return [Entry("lives", "one row for each life", "individual lives", "", {})]
    experiences = query.paired(query.pool)
    tables = table_offers(query.contents, query.pool) if experiences else query.table_offers()
    return [
        _entry(query, offer, selectors)
        for offers in (experiences, tables)
        if offers
        for offer, selectors in zip(offers, selectors_for(offers, query.pool), strict=True)
    ]


def _entry(query: Query, offer: Offer, selectors: Mapping[str, Any]) -> Entry:
    column = offer.column
    ages = column.known[0]
    is_open = len(ages) and column.ages[-1].open and ages[-1] == column.starts[-1]
    span = f"{ages[0]:g}-{ages[-1]:g}{'+' * bool(is_open)}" if len(ages) else ""
    parts = [column.grid.sheet, selection_of(column), column.heading or f"column {column.letter}"]
    description = "; ".join(filter(None, parts))
    if offer.exposure:
        description += f" and {offer.exposure.heading}"
        return Entry("experience", description, "deaths and exposure", span, selectors)
    issued = [age for each in query.select_columns(offer)[:1] for age in each.known[0]]
    quantity = column.quantity or column.shape.replace("rate", "qx")
    issue_ages = f"{issued[0]:g}-{issued[-1]:g}" if issued else ""
    return Entry("life table", description, quantity, span, selectors, issue_ages)
