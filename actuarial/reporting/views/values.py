"""Annuities and commutation columns on the observed and the fitted table, side by side."""

import math

import numpy as np

from actuarial.data import LifeTable
from actuarial.errors import ActuarialError
from actuarial.fitting import Fit
from actuarial.numerics.arrays import Floats
from actuarial.reporting.parts import Column, Format, Notes, Sheet, Table, decimals
from actuarial.survival import SurvivalModel
from actuarial.valuation import Basis


def annuity_table(fit: Fit, interest: float, every: int = 1) -> Table:
    """Annuities for life if both tables allow it, and otherwise to the end of the fitted ages."""
    first, end = fit._job.sample.edges[[0, -1]]
    observed = fit._observed
    ages = np.arange(
        math.ceil(first / every) * every, min(math.floor(end), observed.end_age), every, dtype=float
    )
    ages = ages if len(ages) else np.array([first])
    whole_life = isinstance(fit.data, LifeTable) and observed.closed and fit.table.closed
    terms = None if whole_life else np.floor(end - ages)

    def annuities(model: SurvivalModel) -> Floats:
        return np.asarray(Basis(model, interest).annuity_due(ages, terms))

    values, fitted = annuities(observed), annuities(fit.law)
    style = decimals(4)
    columns = [
        Column("Age", ages),
        Column("Observed", values, style),
        Column("Fitted", fitted, style),
        Column("Difference", fitted / values - 1, Format("+z.2%", "+0.00%;-0.00%;0.00%")),
    ]
    if fit._has_intervals:
        estimate = fit.interval(annuities)
        columns += [
            Column("Lower 95%", estimate.lower, style),
            Column("Upper 95%", estimate.upper, style),
        ]
    if whole_life:
        span, note = "for life", f"After age {end:g} the fitted values rest on the law alone."
    else:
        span, note = (
            f"up to age {math.floor(end):g}",
            "Payments stop where the fitted ages end, since later survival is not known on both "
            "tables.",
        )
    return Table(
        f"Annuity-due of 1 a year {span}, at {100 * interest:g}%: {fit.law.title}", columns, note
    )


def _commutation(fit: Fit, interest: float) -> Table:
    observed, notes = fit._observed, []
    if not observed.closed:
        notes.append(
            f"The observed table is open, so here all who reach age {observed.end_age:g} are "
            "taken to die in the next interval."
        )
    sides = {
        "Observed": Basis(observed.close(), interest)._commutation(),
        "Fitted": Basis(fit.table, interest)._commutation(),
    }
    ages = np.union1d(*(side["age"] for side in sides.values()))
    columns = [Column("Age", ages)]
    for label, side in sides.items():
        for name in ("Dx", "Nx", "Sx", "Cx", "Mx", "Rx"):
            values = np.full(len(ages), np.nan)
            values[np.searchsorted(ages, side["age"])] = side[name]
            columns.append(
                Column(f"{label} {name}", values, decimals(4 if side["Dx"][0] >= 10 else 8))
            )
    return Table("", columns, " ".join(notes))


def valuation_sheets(fit: Fit, interest: float) -> list[Sheet]:
    convention = (
        f"At {100 * interest:g}%. Dx = v^x·lx and Cx = v^(x+1)·dx. N, S, M and R sum from age x "
        "itself, so the annuity-due is Nx/Dx."
    )
    try:
        table = _commutation(fit, interest)
        commutation = Sheet(
            "Commutation", [Table("", table.columns)], f"{convention} {table.note}".strip()
        )
    except ActuarialError as error:
        commutation = Sheet(
            "Commutation", [Notes("", [f"There are no commutation columns for this fit. {error}"])]
        )
    return [Sheet("Annuities", [annuity_table(fit, interest)]), commutation]
