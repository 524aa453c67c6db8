"""What a table's other columns add to the chosen one, or hold against it."""

import re

import numpy as np

from actuarial.data import LifeTable
from actuarial.errors import ReadError
from actuarial.messages import first_few
from actuarial.numerics.arrays import Floats
from actuarial.readers.advice import advise
from actuarial.readers.layout import shapes
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.parsing.vocabulary import fold


def closing_force(column: DataColumn, others: dict[str, DataColumn]) -> float | None:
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


def check_grouped_rates(
    column: DataColumn,
    others: dict[str, DataColumn],
    x: Floats,
    n: Floats,
    q: Floats,
    *,
    confirmed: bool,
) -> list[str]:
    """Rates at wide steps may cover each whole group, or one year. Look before assuming."""
    wide = n > 1
    if column.evidence == "given" or (confirmed and not (wide.any() and "lx" in others)):
        return []
    if not wide.any():
        if years := re.match(r"([2-9]|10) ?[qp] ?x", fold(column.heading)):
            raise ReadError(
                f"{column.where} is headed as a chance over {years[1]} years, but its ages are "
                f"single years. Keep only the rows {years[1]} years apart, or if the rates are "
                + advise("yearly, give {kind}.", kind=column.quantity)
            )
        return []
    if "lx" in others:
        alive = others["lx"].at(x)
        with np.errstate(all="ignore"):
            ratios = (q[:-1] / (1 - alive[1:] / alive[:-1]))[wide[:-1]]
        if np.isfinite(ratios).any() and np.median(ratios[np.isfinite(ratios)]) < 0.6:
            raise ReadError(
                f"{column.where} gives one-year rates at ages several years apart. "
                + advise("Build the table from the survivors, with {kind}.", kind="lx")
            )
        return []
    if (x[:3].tolist() == [0, 1, 5]) or fold(column.heading).replace(" ", "")[:2] in ("nq", "5q"):
        return []
    old = wide & (x >= 60)
    if old.any() and shapes.level(x[old] + n[old] / 2, q[old] / n[old]) < 0.2 and not others:
        raise ReadError(
            f"{column.where} has ages {n.max():g} years apart, but rates as low as one year's. "
            + advise("Say {kind} if each is the chance of dying in its whole group, ", kind="qx")
            + advise("or {kind} if it is a yearly rate within it.", kind="mx")
        )
    return [
        f"Each rate is read as the chance of dying in its whole group of {n.max():g} years. "
        + advise("If they are yearly rates, give {kind}.", kind="mx")
    ]


def decimal_slips(column: DataColumn) -> list[str]:
    """In a smooth column, one rate far from both its neighbours has lost or gained a 0."""
    if column.quantity not in ("qx", "mx") or len(column.values) < 10:
        return []
    with np.errstate(all="ignore"):
        steps = np.diff(np.log(column.values))
        leaps = (np.abs(steps[:-1]) > 1.8) & (np.abs(steps[:-1] + steps[1:]) < 0.5)
        smooth = np.mean(np.abs(np.diff(steps)) < 0.1) > 0.6
    return [
        f"{column.place(at)}: {column.text(at)} at age {column.starts[at]:g} is far from both its "
        "neighbours. Check it for a slipped decimal mark."
        for at in (np.flatnonzero(leaps & smooth) + 1).tolist()
        if column.starts[at] >= 20
    ]


def disagreement(table: LifeTable, column: DataColumn, others: dict[str, DataColumn]) -> list[str]:
    if column.quantity not in ("qx", "px") or "lx" not in others:
        return []
    survivors, x = others["lx"], column.starts
    alive = survivors.at(x)
    implied, slack = shapes.implied_by_survivors(x, alive)[column.quantity]
    gap = np.abs(column.values / column.per - implied)
    off = np.flatnonzero(gap > slack + shapes.last_place(column.values) / column.per)
    notes: list[str] = []
    if len(off):
        at, ages = off[0], first_few((f"{age:g}" for age in x[off]), len(off), most=1)
        notes.append(
            f"{column.quantity} and lx disagree beyond rounding at age {ages}: "
            f"{column.place(at)} has {column.values[at] / column.per:.6g}, and lx implies "
            f"{implied[at]:.6g}. {column.quantity} is used; "
            + advise("{kind} uses the survivors.", kind="lx")
        )
    if not table.closed and (survivors.known[0] > table.end_age).any():
        notes.append(
            f"{column.quantity} stops at age {x[-1]:g} and lx goes on. "
            + advise("{kind} reads the later ages.", kind="lx")
        )
    return notes
