"""A chosen column, with the help of its neighbours, to a `LifeTable`."""

from dataclasses import replace

import numpy as np

from actuarial.data import LifeTable, Provenance
from actuarial.data.columns import interval_widths, rising_ages
from actuarial.errors import DataError, ReadError
from actuarial.numerics.arrays import Floats
from actuarial.readers import shapes
from actuarial.readers.ages import labelled_widths
from actuarial.readers.column import Column
from actuarial.readers.rates import RATES, settle_quantity, settle_scale, with_figures
from actuarial.readers.vocabulary import fold
from actuarial.survival import RADIX

_VERY_OLD = 90


def build_table(
    column: Column,
    others: dict[str, Column],
    per: float | None,
    fractional: str | None,
    *,
    alone: bool,
) -> LifeTable:
    column = settle_scale(settle_quantity(with_figures(column, alone=alone)), per)
    if column.quantity in RATES and not others:
        column.check_decimal_mark()
    if column.quantity == "qx":
        column = _without_padding(column)
    try:
        table, notes = _table(column, others, fractional)
    except DataError as error:
        raise column.located(error) from None
    notes = [
        *column.notes,
        *notes,
        *table.provenance.warnings,
        *_disagreement(table, column, others),
    ]
    provenance = replace(
        provenance_of(column), quantity=column.quantity, per=column.per, warnings=tuple(notes)
    )
    return replace(table, name=name_of(column), provenance=provenance)


def selection_of(column: Column) -> str:
    keys = column.group_values
    return ", ".join(dict.fromkeys(filter(None, [column.sex, column.year, *keys])))


def provenance_of(column: Column) -> Provenance:
    titles = [title for title in column.titles if 3 < len(title) <= 250]
    return Provenance(
        description=titles[-1] if titles else "",
        sheet=column.grid.sheet,
        selection=selection_of(column),
        column=column.label,
    )


def name_of(column: Column) -> str:
    if column.evidence == "declared":
        return ", ".join(filter(None, [column.titles[0], column.year]))
    stem = column.grid.source.rpartition(".")[0] or column.grid.source
    parts = [stem, column.grid.sheet if not fold(column.grid.sheet).startswith("sheet") else ""]
    parts += [
        part
        for part in selection_of(column).split(", ")
        if not set(fold(part).split())
        <= set(fold(" ".join(parts)).replace("males", "male").split())
    ]
    return ", ".join(filter(None, parts))


def _without_padding(column: Column) -> Column:
    """End the rates where all have died, or where zeros fill the rest of the page."""
    q, ages = column.values / column.per, column.starts
    certain = np.flatnonzero(q[:-1] == 1)
    if len(certain) and (ages[certain[0]] >= _VERY_OLD or column.evidence == "declared"):
        end, later = certain[0] + 1, q[certain[0] + 1 :]
        if ((later > 0) & (later < 1)).any():
            column = column.noting(
                f"q_x is 1 at age {ages[end - 1]:g}, so the later rates are not used."
            )
        return column.part(slice(end))
    end = int(np.flatnonzero(q)[-1]) + 1 if q.any() else len(q)
    if end < len(q) and q[end - 1] > 0.05 and q[end - 1] != 1:
        note = f"The rates from age {ages[end]:g} on are all 0, and are read as blanks."
        return column.noting(note).part(slice(end))
    return column


def _table(
    column: Column, others: dict[str, Column], fractional: str | None
) -> tuple[LifeTable, list[str]]:
    x, values, kind = rising_ages(column.starts), column.values / column.per, column.quantity
    is_open = column.ages[-1].open
    for at, age in enumerate(column.ages[:-1]):
        if age.open:
            raise DataError(
                f"The open group at age {age.start:g} is not the last row. Remove it or the rows "
                "after it.",
                at,
            )
    if (
        column.age_heading == "Central age"
        and column.evidence == "declared"
        and np.diff(x).max() > 1
    ):
        return _from_pivots(column, fractional)
    n = interval_widths(x, labelled_widths(column.ages))
    rule, notes = fractional or "udd", []
    if kind == "px":
        kind, values = "qx", 1 - values
    force = _closing_force(column, others)
    if not is_open and force:
        # A last row in which all die is an open group in all but name if they live long in it.
        all_die = (
            values[-1] == 1
            if kind == "qx"
            else kind == "lx" and "dx" in others and others["dx"].at(x[-1:])[0] == values[-1]
        )
        is_open = bool(all_die and 1 / force > 0.55 * n[-1] and len(x) > 1)
    force = force if is_open else None
    if is_open and not force:
        notes.append(
            f"The open group {x[-1]:g}+ has no m_x or e_x, so the table is left open at {x[-1]:g}."
        )
    if kind in ("lx", "dx"):
        x, alive, n = _survivors(column, others, x, n, is_open=is_open, notes=notes)
        force = force if alive[-1] > 0 else None
        return LifeTable.from_lx(
            x, alive, widths=n, open_force=force, fractional=rule
        ), notes if alive[-1] > 0 or kind == "dx" else []
    radix = others["lx"].at(x[:1])[0] if "lx" in others else np.nan
    radix = radix if radix > 0 else RADIX
    if is_open:
        if len(x) < 2:
            raise DataError("A table needs an age before its open group. Add the earlier rows.", 0)
        x, values, n = x[:-1], values[:-1], n[:-1]
    if kind == "mx":
        return LifeTable.from_mx(
            x, values, widths=n, radix=radix, open_force=force, fractional=fractional
        ), notes
    notes += _grouped_rates(column, others, x, n, values)
    force = None if (values == 1).any() else force
    return LifeTable.from_qx(
        x, values, widths=n, radix=radix, open_force=force, fractional=rule
    ), notes


def _survivors(
    column: Column,
    others: dict[str, Column],
    x: Floats,
    n: Floats,
    *,
    is_open: bool,
    notes: list[str],
) -> tuple[Floats, Floats, Floats]:
    """Ages, l_x and widths, taken one age further where the last deaths are known."""
    values = column.values
    if column.quantity == "lx":
        alive, last = values, others["dx"].at(x[-1:])[0] if "dx" in others else np.nan
    else:
        if values.min() < 0:
            raise DataError("d_x is negative. Correct it.", int(values.argmin()))
        radix = others["lx"].at(x[:1])[0] if "lx" in others else np.nan
        if (
            not radix > 0
            and not is_open
            and values[-1] > 0.25 * values.max()
            and not shapes.is_round(round(values.sum()))
        ):
            raise DataError(
                "The deaths stop while many are still dying, so l_x cannot be found from them. "
                "Add l_x, or the later ages.",
                len(x) - 1,
            )
        spare = max(radix - values.sum(), 0) if radix > 0 else 0.0
        alive, last = np.cumsum(values[::-1])[::-1] + spare, values[-1]
        if not radix > 0:
            notes.append(
                f"l_x is the sum of the later deaths, which takes the radix to be {alive[0]:,.10g}."
            )
    if is_open or not 0 < last <= alive[-1]:
        return x, alive, n
    return np.append(x, x[-1] + n[-1]), np.append(alive, alive[-1] - last), np.append(n, n[-1])


def _closing_force(column: Column, others: dict[str, Column]) -> float | None:
    """1/e_x in the last row, from whichever column gives it to most figures."""
    age = column.starts[-1:]

    def last(name: str) -> tuple[float, float]:
        source = column if column.quantity == name else others.get(name)
        value = source.at(age)[0] if source else np.nan
        if source is None or not value > 0:
            return np.nan, np.inf
        unit = shapes.last_place(np.append(source.known[1], value))[-1]
        return value / ((source.per or 1) if name == "mx" else 1), unit / value

    (e, e_error), (alive, l_error) = last("ex"), last("lx")
    estimates = [(1 / e, e_error), last("mx")]
    estimates += [(alive / years, l_error + error) for years, error in map(last, ("Tx", "Lx"))]
    if not column.ages[-1].open:
        estimates.pop()  # L_x of a last row that is not open says nothing of later years.
    usable = [(force, error) for force, error in estimates if 1e-3 < force < 1e3]
    if column.quantity == "mx" and column.ages[-1].open:
        return float(column.values[-1] / column.per) or None
    agreeing = [
        each for each in usable if abs(each[0] / usable[0][0] - 1) <= usable[0][1] + each[1]
    ]
    return float(min(agreeing, key=lambda each: each[1])[0]) if agreeing else None


def _grouped_rates(
    column: Column, others: dict[str, Column], x: Floats, n: Floats, q: Floats
) -> list[str]:
    """Rates at wide steps may cover each whole group, or one year. Look before assuming."""
    wide = n > 1
    if not wide.any() or column.evidence in ("given", "declared"):
        return []
    if "lx" in others:
        alive = others["lx"].at(x)
        with np.errstate(all="ignore"):
            ratios = (q[:-1] / (1 - alive[1:] / alive[:-1]))[wide[:-1]]
        if np.isfinite(ratios).any() and np.median(ratios[np.isfinite(ratios)]) < 0.6:
            raise ReadError(
                f"{column.where} gives one-year rates at ages several years apart. Build the "
                'table from the survivors, with kind="lx".'
            )
        return []
    if (x[:3].tolist() == [0, 1, 5]) or fold(column.heading).replace(" ", "")[:2] in ("nq", "5q"):
        return []
    old = wide & (x >= 60)
    if old.any() and shapes.level(x[old] + n[old] / 2, q[old] / n[old]) < 0.2 and not others:
        raise ReadError(
            f"{column.where} has ages {n.max():g} years apart, but rates as low as one year's. Say "
            'which they are: kind="qx" for the chance of dying in the whole group, or kind="mx" '
            "for a yearly rate within it."
        )
    return [
        f"Each rate is read as the chance of dying in its whole group of {n.max():g} years. If "
        'they are yearly rates, give kind="mx".'
    ]


def _from_pivots(column: Column, fractional: str | None) -> tuple[LifeTable, list[str]]:
    """Yearly rates at the central age of each group."""
    x, q = column.known
    ages = np.arange(x[0], x[-1] + 1)
    notes = [
        "The file gives rates at central ages only. Those between are interpolated geometrically."
    ]
    if "monthly" in fold(column.heading):
        q = 1 - (1 - q) ** 12
        notes.append("The file's monthly rates are compounded to yearly ones.")
    rates = np.exp(np.interp(ages, x, np.log(np.maximum(q, 1e-300))))
    return LifeTable.from_qx(ages, rates, fractional=fractional or "udd"), notes


def _disagreement(table: LifeTable, column: Column, others: dict[str, Column]) -> list[str]:
    if column.quantity not in ("qx", "px") or "lx" not in others:
        return []
    survivors, x = others["lx"], column.starts
    alive = survivors.at(x)
    implied, slack = shapes.implied_by_survivors(x, alive)[column.quantity]
    gap = np.abs(column.values / column.per - implied)
    off = np.flatnonzero(gap > slack + shapes.last_place(column.values) / column.per)
    notes = []
    if len(off):
        at, more = off[0], f" and {len(off) - 1} more" * (len(off) > 1)
        notes.append(
            f"{column.quantity} and lx disagree beyond rounding at age {x[at]:g}{more}: "
            f"{column.place(at)} has {column.values[at] / column.per:.6g}, and lx implies "
            f'{implied[at]:.6g}. {column.quantity} is used; kind="lx" uses the survivors.'
        )
    if not table.closed and (survivors.known[0] > table.end_age).any():
        notes.append(
            f'{column.quantity} stops at age {x[-1]:g} and lx goes on. kind="lx" reads the later '
            "ages."
        )
    return notes
