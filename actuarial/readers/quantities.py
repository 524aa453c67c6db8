"""Settling what each column of one table is, from its heading, its numbers and its neighbours."""

from collections import Counter
from dataclasses import replace

import numpy as np

from actuarial.readers import shapes
from actuarial.readers.column import Column
from actuarial.readers.vocabulary import says, scale_of

KINDS = ("qx", "px", "lx", "mx", "dx")
"""What a table can be built from, the best first."""
_RATES = ("qx", "px", "mx")
_MOST_COMPARED = 40


def identify(family: list[Column]) -> list[Column]:
    """The same columns, with their quantities confirmed, corrected or found."""
    if family[0].evidence == "declared":
        return family
    columns = [_checked(column, family) for column in family]
    if 1 < len(columns) <= _MOST_COMPARED and all(c.duration is None for c in columns):
        columns = _by_relations(columns)
    has_lx = any(column.quantity == "lx" for column in columns)
    return [_capital_l(c, has_lx=has_lx) if c.quantity == "Lx" else c for c in columns]


def _as(column: Column, quantity: str, evidence: str = "numbers") -> Column:
    return replace(column, quantity=quantity, evidence=evidence if quantity else "")


def _checked(column: Column, family: list[Column]) -> Column:
    """Drop a loose claim that the numbers, or an exact symbol beside it, rule out."""
    quantity, values = column.quantity, column.known[1]
    if not len(values) or not quantity:
        return column
    if column.evidence == "symbol":
        return column
    exact = {other.quantity for other in family if other.evidence == "symbol"}
    if quantity in exact and quantity != "qx" and column.evidence == "words":
        return _as(column, "other")  # D(x) and M(x) beside d(x) and m(x) are commutation columns.
    falling = shapes.falls(values)
    if (
        quantity in ("ex", "px")
        and np.median(values) > 130
        and not (column.per and quantity == "px")
    ):
        return _as(column, "exposure" if column.evidence == "words" else "", "words")
    if quantity in ("qx", "mx") and falling and values[0] > 100:
        return _as(column, "other" if column.evidence == "words" else "")
    if quantity == "deaths" and scale_of(column.heading):
        return _as(column, "")  # "Deaths per 1,000" is a rate, or a life table's d_x.
    if quantity == "dx":
        return _as(column, "deaths", column.evidence)
    if column.evidence == "title" and quantity not in ("deaths", "exposure"):
        shape = column.shape
        fits = (
            shape == "rate"
            if quantity in ("qx", "mx", "mu")
            else quantity in shape or (not shape and quantity not in KINDS)
        )
        return column if fits or (not shape and quantity in ("qx", "mx")) else _as(column, "")
    return column


def _by_relations(columns: list[Column]) -> list[Column]:
    """Find l_x by the columns that follow from it, and name those in turn."""
    exact = Counter(c.quantity for c in columns if c.evidence in ("symbol", "words"))
    possible = [
        at
        for at, column in enumerate(columns)
        if column.quantity not in ("other", "ex", "Tx", "exposure") or column.evidence == "title"
        if shapes.falls(column.known[1]) and column.known[1][0] >= 1
    ]
    scored = [(at, _relatives(columns, at)) for at in possible]
    scored.sort(key=lambda pair: -_weight(columns[pair[0]], pair[1]))
    settled: dict[int, tuple[str, float]] = {}
    for at, relatives in scored:
        proved = bool({"qx", "px", "dx"} & relatives.keys())
        if at not in settled and (proved or shapes.is_round(columns[at].known[1][0])) and relatives:
            if any(other in settled for other, _ in relatives.values()):
                continue
            settled[at] = ("lx", 0.0)
            settled |= {other: (name, per) for name, (other, per) in relatives.items()}
    found = [_renamed(c, *settled[at]) if at in settled else c for at, c in enumerate(columns)]
    proved_kinds = Counter(quantity for quantity, _ in settled.values())
    # A heading that another column has been proved to deserve is not believed twice.
    return [
        _as(c, "other")
        if at not in settled
        and exact[c.quantity] == 1
        and proved_kinds[c.quantity]
        and c.quantity in ("lx", "px")
        else c
        for at, c in enumerate(found)
    ]


def _weight(column: Column, relatives: dict[str, tuple[int, float]]) -> float:
    return len(relatives) + shapes.is_round(column.known[1][0]) + 0.5 * (column.quantity == "lx")


def _relatives(columns: list[Column], survivors: int) -> dict[str, tuple[int, float]]:
    """For each quantity, the column that this l_x implies best, and its scale."""
    ages, alive = columns[survivors].known
    others = {
        at: column.at(ages)
        for at, column in enumerate(columns)
        if at != survivors and column.quantity != "other"
    }
    units = {at: shapes.last_place(values) for at, values in others.items()}
    matches = []
    for name, (implied, slack) in shapes.implied_by_survivors(ages, alive).items():
        for at, values in others.items():
            for per in _scales(values, implied) if name in _RATES else (1.0,):
                gap = shapes.misfit(values / per, implied, slack + units[at] / per)
                if gap < np.inf:
                    claimed = columns[at].quantity == name and columns[at].evidence != "title"
                    matches.append(
                        (not claimed, name not in ("qx", "px", "dx"), gap, name, at, per)
                    )
    found: dict[str, tuple[int, float]] = {}
    for *_, name, at, per in sorted(matches):
        if name not in found and all(at != other for other, _ in found.values()):
            found[name] = (at, per)
    return found


def _scales(values: np.ndarray, implied: np.ndarray) -> tuple[float, ...]:
    both = (values > 0) & (implied > 0) & np.isfinite(implied)
    ratio = np.median(values[both] / implied[both]) if both.any() else 0.0
    return tuple(per for per in shapes.SCALES if 0.5 < ratio / per < 2)


def _renamed(column: Column, quantity: str, per: float) -> Column:
    column = replace(column, per=per) if quantity in _RATES else column
    claimed = column.quantity if column.evidence in ("symbol", "words") else ""
    if claimed == quantity or (claimed, quantity) == ("deaths", "dx"):
        return replace(column, quantity=quantity)
    # The looser relations name a column that has no name, but overrule none that has.
    if claimed and quantity in ("mx", "mu", "Tx", "ex"):
        return column
    if claimed and (claimed, quantity) not in (("Lx", "lx"), ("lx", "Lx")):
        column = column.noting(
            f"Column {column.label} is headed as {claimed}, but the columns beside it show that "
            f"it holds {quantity}."
        )
    return _as(column, quantity, "words" if claimed else "numbers")


def _capital_l(column: Column, *, has_lx: bool) -> Column:
    """ "Lx" and "LX" are often typed for l_x, which alone starts at a radix."""
    values = column.known[1]
    if has_lx or not len(values):
        return column
    if (
        shapes.falls(values)
        and shapes.is_round(values[0])
        and not says(column.heading, "quantity.Lx")
    ):
        return _as(column, "lx", "words")
    return column


def not_mortality(column: Column) -> str:
    """Why a column is an improvement scale or another decrement, or "" if it is not."""
    if column.evidence == "declared":
        return ""
    named = column.evidence in ("symbol", "words") and column.quantity in KINDS
    for text in (column.heading, column.grid.sheet, *column.titles[:8]):
        improvement, own = says(text, "subject.improvement"), text == column.heading
        if improvement or says(text, "subject.decrement"):
            # "Rates with improvement to 2030" and "Mortality and lapses" do head mortality.
            possible = improvement or (
                not own
                and (
                    says(text, "subject.mortality")
                    or says(column.heading, "subject.mortality")
                    or (named and len(text) > 80)
                )
            )
            ages, values = column.known
            shape = column.shape
            likely = shape and (
                shape != "rate" or shapes.rises_like_mortality(ages, values) or (named and not own)
            )
            if not (possible and likely):
                what = "an improvement scale" if improvement else "another kind of rate"
                return f'"{text[:80]}" marks it as {what}, not mortality'
    return ""
