"""A fit or a comparison: the summary, the sheets and the saved record."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from actuarial.data import LifeTable
from actuarial.diagnostics import log_differences
from actuarial.diagnostics.log_check import usual_step
from actuarial.errors import ActuarialError
from actuarial.fitting import Bootstrap, Comparison, Fit
from actuarial.fitting.uncertainty import NO_SAMPLE
from actuarial.readers.saved import fit_record
from actuarial.reporting.parts import (
    PARAMETER,
    SIGNIFICANT,
    Block,
    Calculator,
    Chart,
    Column,
    Facts,
    Notes,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.view import View, view_of
from actuarial.reporting.views.checks import CheckView
from actuarial.reporting.views.evidence import Evidence
from actuarial.reporting.views.sources import data_facts, source_record
from actuarial.reporting.views.tables import DataView, for_export, life_table
from actuarial.reporting.views.values import annuity_table, valuation_sheets
from actuarial.survival import SurvivalModel
from actuarial.valuation import Basis


class FitView(View[Fit | Comparison], of=[Fit, Comparison]):
    def __init__(
        self,
        result: Fit | Comparison,
        *,
        interest: float | None = None,
        standard: SurvivalModel | None = None,
        bootstrap: Bootstrap | None = None,
    ) -> None:
        super().__init__(result)
        self.comparison = (
            result
            if isinstance(result, Comparison)
            else Comparison((result,), {}, result._request.ages is None)
        )
        self.best, self.standard, self.bootstrap = self.comparison.best, standard, bootstrap
        self.interest = None if interest is None else Basis(self.best.law, interest).interest
        self.evidence = Evidence(self.comparison, standard)

    @property
    def title(self) -> str:
        count, (first, last) = len(self.comparison), self.best.ages
        what = self.best.law.title if count == 1 else f"{count} laws"
        return f"{self.best.data.name}: {what} fitted at ages {first:g} to {last:g}"

    @cached_property
    def warnings(self) -> Sequence[str]:
        return [
            *self.best.data.provenance.warnings,
            *(f"{fit.law.title}: {warning}" for fit in self.comparison for warning in fit.warnings),
            *(f"{name} was left out. {why}" for name, why in self.comparison.failures.items()),
            *(self.evidence.against_standard.warnings if self.evidence.against_standard else ()),
        ]

    @property
    def inputs(self) -> Sequence[Path]:
        standard = self.standard.provenance.files if isinstance(self.standard, LifeTable) else ()
        return (*self.best.data.provenance.files, *standard)

    def summary(self) -> Sequence[Block]:
        annuities = (
            [] if self.interest is None else [annuity_table(self.best, self.interest, every=10)]
        )
        return [*self._overview(), *self.evidence.findings(), *annuities]

    def _overview(self) -> list[Block]:
        best, sample = self.best, self.best._job.sample
        chosen = ", chosen by default" * self.comparison._default_ages
        facts = [
            *data_facts(best.data),
            (
                "Fitted ages",
                f"{best.ages[0]:g} to {best.ages[1]:g} ({len(sample.ages)} intervals{chosen})",
            ),
            ("Method", f"{best.method}: {best._job.method.description}"),
            ("Errors", "scaled by the square root of the dispersion" * best._batch.scaled),
        ]
        extra = view_of(self.bootstrap).summary() if self.bootstrap else []
        return [Facts("", facts), self._ranking(), *map(self._parameters, self.comparison), *extra]

    def _ranking(self) -> Table:
        fits = self.comparison.fits
        measures = [
            (
                "-2 log-likelihood" if self.best.method == "exact" else "Deviance",
                "deviance",
                decimals(2),
            ),
            ("Error in ln q", "log_q_error", decimals(4)),
            ("Dispersion", "dispersion", decimals(2)),
            ("AIC", "aic", decimals(2)),
            ("BIC", "bic", decimals(2)),
        ]
        columns = [
            Column("Law", [fit.law.title for fit in fits]),
            Column("Parameters", [len(fit.params) - len(fit.fixed) for fit in fits]),
            *(
                Column(heading, [getattr(fit, name) for fit in fits], style)
                for heading, name, style in measures
                if getattr(self.best, name) is not None
                and not (name == "log_q_error" and self.best.aic is not None)
            ),
            Column("Converged", [fit.converged for fit in fits]),
        ]
        title = (
            "Fit"
            if len(fits) == 1
            else (
                "Ranking, best first by "
                f"{'AIC' if self.comparison.criterion == 'aic' else 'deviance'}"
            )
        )
        return Table(title, columns, "" if self.best._has_sample else NO_SAMPLE)

    def _parameters(self, fit: Fit) -> Table:
        law, errors = fit.law, fit._batch.precision
        columns = [
            Column("Parameter", list(fit.params)),
            Column("Estimate", list(fit.params.values()), PARAMETER),
        ]
        if fit.stderr is not None:
            limits = fit.intervals()
            lower, upper = zip(
                *(limits.get(name, (None, None)) for name in fit.params), strict=True
            )
            columns += [
                Column("Std. error", [fit.stderr.get(name) for name in fit.params], SIGNIFICANT),
                Column("Lower 95%", lower, PARAMETER),
                Column("Upper 95%", upper, PARAMETER),
            ]
        status = dict.fromkeys(fit.fixed, "fixed")
        for name, on_bound, vague in zip(
            fit._batch.coordinates.names, errors.on_bound[0], errors.unidentified[0], strict=True
        ):
            status[name] = "on its bound" if on_bound else "not identified" if vague else ""
        meanings = [
            "; ".join(filter(None, (each.meaning, status[each.name]))) for each in law.parameters
        ]
        title = f"{law.title}: {law.formula}".rstrip(": ")
        note = law._other_forms(fit.ages[0], fit._job.sample.radix)
        return Table(title, [*columns, Column("Meaning", meanings)], note)

    def charts(self) -> Sequence[Chart]:
        return self.evidence.charts()

    def sheets(self) -> Sequence[Sheet]:
        best, (first, last) = self.best, self.best.ages
        fitted = (
            f"{best.law.title}{', the first-ranked law' * (len(self.comparison) > 1)}. Rows "
            "marked as extrapolated lie beyond the data that were fitted."
        )
        findings = [] if best._has_sample else self.evidence.findings()
        laws = [fit.law for fit in self.comparison]
        return [
            Sheet(
                "Summary",
                [*self._overview(), Notes("Warnings", self.warnings), *findings, *self.charts()],
            ),
            Sheet("Fitted table", [self._fitted_table()], fitted),
            self._log_differences(),
            self.evidence.sheet(),
            *(() if self.interest is None else valuation_sheets(best, self.interest)),
            Sheet("Data", [DataView(best.data).listing], "The data as read, at all ages."),
            Sheet(
                "Calculator",
                [Calculator(laws, 65 if first <= 65 <= last else first, self.interest)],
                "Live formulas. If the results are empty, enable editing so that Excel "
                "calculates them.",
            ),
        ]

    def _fitted_table(self) -> Table:
        table, end = life_table(self.best.table), self.best._job.sample.edges[-1]
        basis = Column("Basis", np.where(self.best.table.ages < end, "fitted", "extrapolated"))
        # The table's own μ would be that of uniform deaths within each year, not the law's.
        force = self.best.law.mu(self.best.table.ages)
        columns = [
            replace(each, values=force) if each.heading == "mu" else each for each in table.columns
        ]
        return Table("", [*columns, basis])

    def _log_differences(self) -> Sheet:
        try:
            table = self.best._observed
            sample = self.best._job.sample
            first, last = (
                max(sample.ages[0], table.first_age),
                min(sample.edges[-1], table._edges[-1 - table.closed]),
            )
            step = usual_step(last - first)
            view = CheckView(
                log_differences(table, (first, first + (last - first) // step * step), step)
            )
        except ActuarialError as error:
            return Sheet(
                "Log differences",
                [Notes("", [f"Gompertz's check does not apply to these data. {error}"])],
            )
        subtitle = f"Gompertz's check of 1825 on the observed survivors, in steps of {step} years."
        return Sheet("Log differences", view.page(view.result.warnings), subtitle)

    def table(self) -> Table:
        return for_export(self._fitted_table())

    def record(self) -> object:
        """The first-ranked fit at the top level, and every fit under "fits"."""
        fits = [fit_record(fit) for fit in self.comparison]
        record = {
            **fits[0],
            "source": source_record(self.best.data),
            "ranked_by": self.comparison.criterion,
            "fits": fits,
            "failures": self.comparison.failures,
        }
        if self.bootstrap:
            record["bootstrap"] = view_of(self.bootstrap).record()
        if self.interest is not None:
            table = annuity_table(self.best, self.interest)
            keys = ("ages", "observed", "fitted", "difference", "lower", "upper")
            record["annuities_due"] = {"interest": self.interest, "note": table.note} | {
                key: column.cells for key, column in zip(keys, table.columns, strict=False)
            }
        return record | self.evidence.record()
