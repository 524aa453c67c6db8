"""How well graduations follow the data: tables by age, tests and charts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

from actuarial.data.sample import NO_SAMPLE
from actuarial.diagnostics.assessment import Assessment
from actuarial.reporting.parts import (
    RATE,
    SURVIVORS,
    Band,
    Block,
    Chart,
    Column,
    Series,
    Sheet,
    Span,
    Table,
    decimals,
)
from actuarial.reporting.view import view_of
from actuarial.reporting.views.charts import force_chart, force_column, nonparametric_chart
from actuarial.reporting.views.graduation.annuities import basis_column

_BANDS = {"mu": ("μ at mid-age", RATE), "qx": ("q_x", RATE), "ex": ("e_x", decimals(2))}


class Evidence:
    def __init__(self, found: Assessment) -> None:
        self.found = found

    def findings(self) -> list[Block]:
        """The tests of the graduation. A table, having no sample size, has none."""
        found = self.found
        if found.tests is None:
            return []
        blocks = [*view_of(found.tests).summary(), *view_of(found.against_fit).summary()]
        return blocks + ([self._rivals()] if found.rivals else [])

    def _rivals(self) -> Table:
        titles, parameters, deviances, penalised = zip(*self.found.rivals, strict=True)
        columns = [
            Column("Graduation", titles),
            Column("Parameters", parameters, decimals(1)),
            Column("Deviance by age", deviances, decimals(2)),
            Column("Plus 2 a parameter", penalised, decimals(2)),
        ]
        return Table(
            "Against a smoother that assumes no law",
            columns,
            "If the smoother's last figure is much the lowest, the laws miss part of the shape. "
            "`actuarial smooth` hands over its table.",
        )

    def record(self) -> dict[str, object]:
        found = self.found
        expected = filter(None, (found.against_fit, found.against_standard))
        record: dict[str, object] = {
            "actual_vs_expected": [view_of(each).record() for each in expected]
        }
        if found.tests:
            record["tests"] = view_of(found.tests).record()
        if found.smoothing:
            record["whittaker_henderson"] = {
                name: getattr(found.smoothing, name)
                for name in ("order", "weight", "effective_parameters", "deviance")
            }
        return record

    @cached_property
    def _columns(self) -> dict[str, list[Column]]:
        """Under each key, the observed column if there is one, then one for each graduation."""
        found = self.found.by_age
        sample, curves = found.sample, found.curves
        ranked = curves[: len(self.found.graduations)]
        count = decimals(2 if sample.exposure.max() >= 100 else 6)
        return {
            "age": [Column("Age", sample.ages), Column("Mid-age", sample.midpoints)],
            "deaths": [
                Column("Deaths", sample.deaths, count),
                Column(f"{curves[0].title} expected", curves[0].residuals.expected, count),
            ],
            "force": [
                force_column("Observed μ", sample.force),
                *(force_column(f"{each.title} μ", each.residuals.fitted_force) for each in curves),
            ],
            "residual": [
                Column(f"{each.title} z", each.residuals.z, decimals(2))
                if self.found.has_sample
                else Column(f"{each.title} error in ln q", each.residuals.log_q_error, decimals(4))
                for each in ranked
            ],
            "alive": [
                Column("Observed l_x", found.survivors, count),
                *(Column(f"{each.title} l_x", each.survivors, count) for each in ranked),
            ],
            "basis": [basis_column(found.extrapolated)],
        }

    @cached_property
    def _bands(self) -> dict[str, list[Column]]:
        return {
            quantity: [
                Column(label, estimate.value, style),
                Column("Lower 95%", estimate.lower, style),
                Column("Upper 95%", estimate.upper, style),
            ]
            for quantity, estimate in self.found.by_age.bands.items()
            for label, style in [_BANDS[quantity]]
        }

    def sheet(self) -> Sheet:
        columns = [column for group in self._columns.values() for column in group]
        blocks = self.findings()
        if blocks and self.found.against_standard:
            blocks += view_of(self.found.against_standard).summary()
        blocks.append(Table("Observed against fitted", columns))
        if bands := [column for group in self._bands.values() for column in group]:
            ages = Column("Age", self.found.by_age.sample.ages)
            blocks.append(Table(f"Confidence bands: {self.found.best.title}", [ages, *bands]))
        subtitle = (
            "μ is the mean force over each interval, and z is (actual − expected)/√variance."
            if self.found.has_sample
            else "μ is the mean force over each interval, −ln(p)/n, and the error is "
            f"ln(observed q / fitted q). {NO_SAMPLE}"
        )
        if getattr(self.found.best.data, "squared_amounts", None) is not None:
            subtitle += " Amounts are shown as the number of equal lives that would vary as much."
        return Sheet("Diagnostics", blocks, subtitle)

    def charts(self) -> Sequence[Chart]:
        found, (ages, middles) = self.found.by_age, self._columns["age"]
        years, mid_years = Column("Age", found.years), Column("Mid-age", found.mid_years)
        force = [Series("Observed", middles, self._columns["force"][0], "points")]
        alive = [Series("Observed", ages, self._columns["alive"][0], "points")]
        residuals = []
        for index, curve in enumerate(found.curves, 1):
            rates = force_column(f"{curve.title} μ", curve.yearly_force)
            if index > len(self.found.graduations):
                force.append(Series(curve.title, mid_years, rates, "dashed"))
                continue
            survivors = Column(f"{curve.title} l_x", curve.yearly_survivors, decimals(2))
            errors = self._columns["residual"][index - 1]
            force.append(Series(curve.title, mid_years, rates, colour=index))
            alive.append(Series(curve.title, years, survivors, colour=index))
            residuals.append(Series(curve.title, middles, errors, "points", index))
        limits = self._bands.get("mu")
        band = [Band("95% band", middles, limits[1], limits[2])] if limits else []
        label = "ln(observed q / fitted q)"
        if self.found.has_sample:
            label = "(actual − expected) / √variance"
        survival = [*map(nonparametric_chart, self.found.nonparametric)]
        survival = survival or [Chart("Survivors", "Age", SURVIVORS, alive)]
        charts = [force_chart(force, band), *survival, Chart("Residuals", "Age", label, residuals)]
        beyond = [Span("Extrapolated", self.found.best.observed_ages[1], math.inf)]
        return [replace(chart, shaded=beyond) for chart in charts]
