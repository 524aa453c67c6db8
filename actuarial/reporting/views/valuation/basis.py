"""What a valuation rests on: its mortality, and its rate of interest or yield curve."""

from collections.abc import Sequence

import numpy as np

from actuarial.data import LifeTable
from actuarial.reporting.parts import (
    Block,
    Chart,
    Column,
    Facts,
    Format,
    Series,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.views.data import data_facts
from actuarial.reporting.views.sources import SourceView, source_facts
from actuarial.valuation.interest import Interest, YieldCurve, interest_label
from actuarial.valuation.mortality import Mortality

_RATE = Format(".3%", "0.000%")
_MOST_SHOWN = 30


class CurveView(SourceView[YieldCurve], of=[YieldCurve]):
    def _table(self, rows: slice = slice(None)) -> Table:
        curve = self.result
        return Table(
            "",
            [
                Column("Term", curve.terms[rows], Format(".4g", "General")),
                Column("Spot rate", curve.spot_rates[rows], _RATE),
                Column("Forward rate", curve.forward_rates[rows], _RATE),
                Column("Discount factor", curve.discount(curve.terms[rows]), decimals(6)),
            ],
            "Rates are yearly effective. A forward rate runs from the curve's term before, and the "
            "last one carries on.",
        )

    def summary(self) -> Sequence[Block]:
        step = len(self.result.terms) // _MOST_SHOWN + 1
        return [Facts("", interest_facts(self.result)), self._table(slice(None, None, step))]

    def table(self) -> Table:
        return self._table()

    def charts(self) -> Sequence[Chart]:
        curve, term = self.result, self._table().columns[0]
        # Each forward rate is level from the term before.
        steps = Column("Term of the step", np.append(0, curve.terms).repeat(2)[1:-1])
        forward = Column("Forward rate, %", 100 * curve.forward_rates.repeat(2))
        series = [
            Series("Spot rate", term, Column("Spot rate, %", 100 * curve.spot_rates), colour=1),
            Series("Forward rate", steps, forward, colour=2),
        ]
        return [Chart("Yield curve", "Term in years", "Percent a year", series)]

    def sheets(self) -> Sequence[Sheet]:
        facts = Facts("", interest_facts(self.result))
        return [Sheet("Curve", [facts, *self.charts(), self._table()])]


def mortality_facts(mortality: Mortality) -> list[tuple[str, str]]:
    if isinstance(mortality.source, LifeTable):
        return data_facts(mortality.source)
    read = source_facts(mortality.provenance) if mortality.first_year is not None else []
    return [(mortality.heading, mortality.name), ("Fitted to", mortality.fitted_to), *read]


def interest_words(interest: Interest) -> str:
    return f"{'on' if isinstance(interest, YieldCurve) else 'at'} {interest_label(interest)}"


def interest_facts(interest: Interest) -> list[tuple[str, str]]:
    """Nothing for a rate, which a title gives."""
    if not isinstance(interest, YieldCurve):
        return []
    terms, rates, read = interest.terms, interest.spot_rates, interest.provenance
    units = {1: "as fractions", 100: "in percent", 10_000: "in basis points"}
    unit = units.get(int(read.per), f"per {read.per:g}")
    return [
        (
            "Curve",
            f"{interest.name}: from {rates[0]:.3%} at term {terms[0]:.4g} to {rates[-1]:.3%} at "
            f"term {terms[-1]:.4g}, and then {interest.forward_rates[-1]:.3%} a year forward",
        ),
        ("Curve read as", read.quantity and f"{read.quantity}, {unit}. {read.description}".strip()),
    ]


def interest_record(interest: Interest) -> dict[str, object]:
    if not isinstance(interest, YieldCurve):
        return {"interest": interest}
    return {"interest": None, "curve": {"terms": interest.terms, "spot_rates": interest.spot_rates}}


def curve_sheets(interest: Interest) -> Sequence[Sheet]:
    return CurveView(interest).sheets() if isinstance(interest, YieldCurve) else ()
