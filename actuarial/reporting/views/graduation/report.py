"""A fit, a comparison or a smoothing: the summary, the sheets and the saved record."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from actuarial.data import LifeTable
from actuarial.diagnostics.assessment import Assessment, assess
from actuarial.errors import ActuarialError
from actuarial.fitting import Comparison, Fit, Smoothing
from actuarial.readers.saved import fit_record, smoothing_record
from actuarial.reporting.parts import (
    Block,
    Calculator,
    Chart,
    Conclusion,
    Facts,
    Notes,
    Sheet,
    Table,
)
from actuarial.reporting.view import View, view_of
from actuarial.reporting.views.data import data_facts, data_view, for_export, force_note, life_table
from actuarial.reporting.views.graduation.annuities import (
    annuity_record,
    annuity_table,
    basis_column,
    valuation_sheets,
)
from actuarial.reporting.views.graduation.diagnostics import Evidence
from actuarial.reporting.views.graduation.parameters import (
    method_facts,
    parameter_table,
    ranking_table,
)
from actuarial.reporting.views.log_differences import CheckView


class FitView(View[Assessment], of=[Assessment, Fit, Comparison, Smoothing]):
    def __init__(self, result: Assessment | Fit | Comparison | Smoothing) -> None:
        super().__init__(result if isinstance(result, Assessment) else assess(result))
        self.best, self.evidence = self.result.best, Evidence(self.result)

    @property
    def title(self) -> str:
        count, (first, last) = len(self.result.graduations), self.best.ages
        what = self.best.title if count == 1 else f"{count} laws"
        return f"{self.best.data.name}: {what} fitted at ages {first:g} to {last:g}"

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        standard = self.result.standard
        files = standard.provenance.files if isinstance(standard, LifeTable) else ()
        return (*self.best.data.provenance.files, *files)

    def summary(self) -> Sequence[Block]:
        found = self.result
        return [Conclusion(found.conclusion), *self._overview(), *self.evidence.findings()]

    def _overview(self) -> list[Block]:
        found = self.result
        blocks: list[Block] = [Facts("", [*data_facts(self.best.data), *method_facts(found)])]
        if found.comparison:
            blocks.append(ranking_table(found.comparison))
        if found.against_standard:
            blocks += view_of(found.against_standard).summary()
        if found.annuities:
            blocks.append(annuity_table(found.annuities, self.best.title, brief=True))
        blocks += [parameter_table(fit, self.best) for fit in found.comparison or ()]
        if found.comparison is None:
            blocks.append(self._fitted_table())
        return [*blocks, *(view_of(found.bootstrap).summary() if found.bootstrap else ())]

    def charts(self) -> Sequence[Chart]:
        return self.evidence.charts()

    def sheets(self) -> Sequence[Sheet]:
        found, (first, last) = self.result, self.best.ages
        overview = self._overview()[: None if found.comparison else -1]
        opening: list[Block] = [Conclusion(found.conclusion), Notes("Warnings", self.warnings)]
        fitted = (
            f"{self.best.title}{', the first-ranked law' * (len(found.graduations) > 1)}. Rows "
            "marked as extrapolated lie beyond the data that were fitted."
        )
        sheets = [
            Sheet("Summary", [*opening, *overview, *self.charts()]),
            Sheet("Fitted table", [self._fitted_table()], fitted),
            self._log_differences(),
            self.evidence.sheet(),
            *valuation_sheets(found),
            Sheet("Data", [data_view(self.best.data).listing], "The data as read, at all ages."),
        ]
        if found.comparison:
            laws = [fit.law for fit in found.comparison]
            calculator = Calculator(laws, 65 if first <= 65 <= last else first, found.interest)
            note = "Live formulas for each law"
            note += (
                ", at all ages: they do not follow the closing law." if self.best.closing else "."
            )
            sheets.append(Sheet("Calculator", [calculator], note))
        return sheets

    def _fitted_table(self) -> Table:
        table = self.best.table
        columns = [
            replace(each, values=self.result.force) if each.heading == "mu" else each
            for each in life_table(table).columns
        ]
        basis = basis_column(table.ages >= self.best.observed_ages[1])
        return Table("", [*columns, basis], force_note(table) * (self.best.model is table))

    def _log_differences(self) -> Sheet:
        try:
            check = self.result.log_differences()
        except ActuarialError as error:
            note = "Gompertz's check does not apply to these data. " + str(error)
            return Sheet("Log differences", [Notes("", [note])])
        subtitle = (
            f"Gompertz's check of 1825 on the observed survivors, in steps of {check.step:g} years."
        )
        return Sheet("Log differences", CheckView(check).page(check.warnings), subtitle)

    def table(self) -> Table:
        return for_export(self._fitted_table())

    def record(self) -> object:
        """The first-ranked fit at the top level, and every fit under "fits"."""
        found = self.result
        if isinstance(self.best, Smoothing):
            record = smoothing_record(self.best)
        else:
            assert found.comparison
            fits = [fit_record(fit) for fit in found.comparison]
            record = fits[0] | {
                "ranked_by": found.comparison.criterion,
                "fits": fits,
                "failures": found.comparison.failures,
            }
        names = ("interest", "last_age", "ages", "observed", "fitted", "difference")
        record |= {
            "conclusion": found.conclusion,
            "source": data_view(self.best.data).source_record,
            "benchmarks": {name: getattr(found.benchmarks, name) for name in names},
        }
        if found.bootstrap:
            record["bootstrap"] = view_of(found.bootstrap).record()
        if found.annuities:
            record["annuities_due"] = annuity_record(found.annuities)
        return record | self.evidence.record()
