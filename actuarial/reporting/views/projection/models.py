"""A fitted model of mortality by age and year."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

from actuarial.projection import ModelFit
from actuarial.projection.models import model_named
from actuarial.projection.projecting import possible_backtest
from actuarial.reporting.parts import (
    SIGNIFICANT,
    Block,
    Chart,
    Column,
    Facts,
    Mesh,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.view import View
from actuarial.reporting.views.projection.backtests import BacktestView
from actuarial.reporting.views.projection.history import by_age_and_year, history_facts
from actuarial.reporting.views.sources import age_column

_TERM = decimals(5, figures=3)
_RESIDUALS = "Deviance residuals: orange and above 0 where more died than fitted, blue where fewer."


class ModelView(View[ModelFit], of=[ModelFit]):
    @property
    def title(self) -> str:
        return f"{self.result.history.name}: {self.result.title}"

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return self.result.history.provenance.files

    def facts(self) -> list[tuple[str, str]]:
        fit = self.result
        quality = (
            f"deviance {fit.deviance:,.2f} on {fit.observations:,} cells, with {fit.parameters} "
            f"parameters; BIC {fit.bic:,.1f}" + "; not converged" * (not fit.converged)
        )
        return [
            ("Model", f"{fit.title}: ln m = {fit.formula}"),
            *history_facts(fit.history, fit.excluded),
            ("Fit", quality),
        ]

    @property
    def _indices(self) -> list[str]:
        count = len(self.result.kt)
        return [f"k{number}" for number in range(1, count + 1)] if count > 1 else ["k"]

    def _drifts(self) -> Table:
        columns = [
            Column("Index", self._indices),
            Column("Drift", self.result.drift, SIGNIFICANT),
            Column("Standard deviation", self.result.sigma, SIGNIFICANT),
        ]
        return Table("Yearly change in the period indices", columns)

    def summary(self) -> Sequence[Block]:
        return [Facts("", self.facts()), self._drifts()]

    @cached_property
    def _terms(self) -> list[Table]:
        fit = self.result
        by_age = {"a(x)": fit.ax, "b(x)": fit.bx[:, 0]}
        by_age = {name: values for name, values in by_age.items() if name in fit.formula}
        by_year = {f"{name}(t)": k for name, k in zip(self._indices, fit.kt, strict=True)}
        by_birth = {"g(t − x)": fit.gc} if len(fit.gc) else {}
        axes = Column("Age", fit.ages), Column("Year", fit.years), Column("Born", fit.cohorts)
        titles = "By age", "By year", "By year of birth"
        return [
            Table(title, [axis, *(Column(*each, _TERM) for each in terms.items())])
            for title, axis, terms in zip(titles, axes, (by_age, by_year, by_birth), strict=True)
            if terms
        ]

    def parameter_charts(self) -> list[Chart]:
        return [
            Chart(
                f"Parameter {y.heading}", x.heading, y.heading, [Series(y.heading, x, y, colour=1)]
            )
            for x, *terms in (table.columns for table in self._terms)
            for y in terms
        ]

    def residual_map(self) -> Chart:
        fit = self.result
        years, ages = Column("Year", fit.history.years), Column("Age", fit.history.ages)
        mesh = Mesh(years, ages, fit.scaled_residuals)
        return Chart("Residuals, in standard deviations", "Year", "Age", [], mesh=mesh)

    def charts(self) -> Sequence[Chart]:
        return [*self.parameter_charts(), self.residual_map()]

    def detail(self) -> list[Sheet]:
        history = self.result.history
        ages = age_column(history.ages, history.widths)
        residuals = by_age_and_year(ages, history.years, self.result.residuals, decimals(2))
        return [
            Sheet("Parameters", [self._drifts(), *self.parameter_charts(), *self._terms]),
            Sheet("Residuals", [replace(residuals, coloured=True)], _RESIDUALS),
        ]

    def sheets(self) -> Sequence[Sheet]:
        fit = self.result
        test = possible_backtest(fit.history, model_named(fit.name), fit.excluded)
        return [
            Sheet("Summary", [*self.summary(), Notes("Warnings", self.warnings)]),
            *([BacktestView(test).sheet()] if test else []),
            *self.detail(),
        ]

    def record(self) -> object:
        return {name: getattr(self.result, name) for name in _RECORDED}


_RECORDED = (
    *("name", "formula", "converged", "deviance", "log_likelihood", "parameters", "observations"),
    *("aic", "bic", "drift", "sigma", "ages", "ax", "bx", "years", "kt", "cohorts", "gc"),
)
