"""What a file offers, and the selectors that pick each thing where it offers several."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from actuarial.errors import ReadError
from actuarial.readers.choosing import TABLE, key_value, listing, matching, plain
from actuarial.readers.column import Column

_MOST_SPELLED = 30

Selectors = dict[str, Any]
Item = TypeVar("Item")
Key = TypeVar("Key")


@dataclass(frozen=True, eq=False)
class Offer:
    """One thing that can be loaded: a column of rates or survivors, or deaths and exposures."""

    column: Column
    family: Sequence[Column]
    """The columns of the same table."""
    exposure: Column | None = None
    """If given, `column` holds deaths."""


class AmbiguityError(ReadError):
    """Several tables answer to the selectors."""


def selectors_for(offers: Sequence[Offer], pool: Sequence[Column]) -> list[Selectors]:
    """For each offer, the fewest selectors that tell it from the others."""
    keys = dict.fromkeys(name for offer in offers for name in offer.column.group)
    facets = [("sheet", ""), ("sex", ""), ("year", ""), *(("where", k) for k in [*keys, TABLE])]
    found: dict[Offer, Selectors] = {offer: {} for offer in offers}

    def divide(
        wanted: Sequence[Offer], rivals: Sequence[Offer], columns: Sequence[Column], depth: int
    ) -> None:
        if len(rivals) == 1 or not wanted:
            return
        if depth == len(facets):
            for offer in wanted:
                found[offer] |= _column_selectors(offer, columns)
            return
        option, key = facets[depth]
        value_of = {
            column: _facet(column, option, key)
            for column in [*columns, *(o.column for o in rivals)]
        }
        parts = grouped(rivals, lambda offer: value_of[offer.column])
        pools = grouped(columns, value_of.__getitem__)
        for value, mine in grouped(wanted, lambda offer: value_of[offer.column]).items():
            if value is None or len(parts) == 1:
                divide(mine, rivals, columns, depth + 1)
                continue
            for offer in mine:
                target = found[offer].setdefault(option, {}) if key else found[offer]
                target[key or option] = value if option == "sheet" else plain(value)
            divide(mine, parts[value], pools.get(value, []), depth + 1)

    divide(offers, offers, pool, 0)
    return list(found.values())


def _facet(column: Column, option: str, key: str) -> str | None:
    if key:
        return key_value(column, key) if key == TABLE else column.keys.get(key)
    return {"sheet": column.grid.sheet, "sex": column.sex, "year": column.year}[option] or None


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def _column_selectors(offer: Offer, pool: Sequence[Column]) -> Selectors:
    def shortest(column: Column) -> str:
        for name in [*column.headings[::-1], column.heading] if len(pool) < 500 else []:
            letters = {(c.letter, c.heading) for c in matching(pool, name)}
            if 0 < len(name) <= 60 and letters == {(column.letter, column.heading)}:
                return name
        # Where a grouping column names the quantities, one letter holds them all.
        shared = (
            any(value in column.headings for value in column.keys.values())
            and not column.grid.turned
        )
        return column.heading if shared else column.letter

    if offer.exposure:
        return {"deaths": shortest(offer.column), "exposure": shortest(offer.exposure)}
    return {"column": shortest(offer.column)}


def spelled(selectors: Selectors) -> str:
    """
    >>> spelled({"sex": "male", "where": {"Region": "North"}})
    'sex="male", where={"Region": "North"}'
    """
    return ", ".join(f"{k}={json.dumps(v, ensure_ascii=False)}" for k, v in selectors.items())


def the_only(offers: Sequence[Offer], pool: Sequence[Column], what: str = "tables") -> Offer:
    """The one offer, or an error that lists them with the options that pick each."""
    if len(offers) == 1:
        return offers[0]
    choices = selectors_for(offers, pool)
    lines = [
        f"  {spelled(c)}{_hint(c, offer.column)}" for c, offer in zip(choices, offers, strict=True)
    ]
    if len(lines) > _MOST_SPELLED:
        values: dict[str, list[str]] = {}
        for choice in choices:
            for name, value in (choice | choice.get("where", {})).items():
                values.setdefault(name, []).append(str(value))
        values.pop("where", None)
        lines[4:] = ["  … and so on, from (`actuarial inspect` lists them all):"]
        lines += [f"  {name}: {listing(each)}" for name, each in values.items()]
    source = offers[0].column.grid.source
    raise AmbiguityError("\n".join([f"{source} holds {len(offers):,} {what}. Choose one:", *lines]))


def _hint(choice: Selectors, column: Column) -> str:
    """What a bare letter or number stands for."""
    if TABLE in choice.get("where", {}):
        hint = column.heading if column.evidence == "declared" else next(iter(column.titles), "")
    else:
        hint = column.heading if choice.get("column") == column.letter else ""
    return f"  ({hint[:120]})" if hint else ""
