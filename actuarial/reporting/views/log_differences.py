"""Gompertz's log differences."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from actuarial.data import LifeTable, Provenance
from actuarial.diagnostics import GompertzConstants, LogDifferences
from actuarial.numerics.arrays import Floats
from actuarial.reporting.parts import (
    PARAMETER,
    SURVIVORS,
    Block,
    Chart,
    Column,
    Conclusion,
    Facts,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.view import View
from actuarial.reporting.views.data import data_facts, for_export
from actuarial.survival import title_of


def _values(found: GompertzConstants) -> dict[str, float]:
    return {name: getattr(found, name) for name in "mpqgd"} | found.law.params


def _constants_table(solutions: Sequence[GompertzConstants]) -> Table:
    values = [
        Column(f"By {each.method}", list(_values(each).values()), PARAMETER) for each in solutions
    ]
    note = "The drops are m·p^(k−1), so l_x = d·g^(q^x) and μ = B·c^x."
    if len(solutions) == 1 and solutions[0].method == "ends":
        note += " His method of pairs needs an even number of drops."
    ages = solutions[0].ages
    title = f"Gompertz's constants, ages {ages[0]:g} to {ages[-1]:g}"
    return Table(title, [Column("Constant", list(_values(solutions[0]))), *values], note)


def _formula_table(solutions: Sequence[GompertzConstants], ages: Floats | None = None) -> Table:
    first = solutions[0]
    rows = slice(None) if ages is None else np.isin(first.ages, ages)
    count = decimals(1 if first.table_lx[0] >= 100 else 5)
    columns = [Column("Age", first.ages[rows]), Column("Table l_x", first.table_lx[rows], count)]
    for each in solutions:
        columns += [
            Column(f"Formula by {each.method}", each.formula_lx[rows], count),
            Column(f"Error by {each.method}", each.errors[rows], count),
        ]
    return Table("The formula beside the table", columns)


def _constants_record(check: LogDifferences) -> dict[str, object]:
    columns = ("ages", "table_lx", "formula_lx", "errors")
    return {
        each.method: _values(each) | {name: getattr(each, name) for name in columns}
        for each in check.solutions
    }


class ConstantsView(View[GompertzConstants], of=[GompertzConstants]):
    @property
    def title(self) -> str:
        return f"Gompertz's formula, ages {self.result.ages[0]:g} to {self.result.ages[-1]:g}"

    def summary(self) -> Sequence[Block]:
        return [_constants_table([self.result]), _formula_table([self.result])]

    def charts(self) -> Sequence[Chart]:
        ages, table, formula, _ = _formula_table([self.result]).columns
        return [
            Chart(
                "Survivors",
                "Age",
                SURVIVORS,
                [
                    Series("Table", ages, table, "points"),
                    Series("Formula", ages, formula, colour=1),
                ],
            )
        ]


class CheckView(View[LogDifferences], of=[LogDifferences]):
    @property
    def title(self) -> str:
        check = self.result
        name = title_of(check.table, "Survival model")
        return (
            f"{name}: log differences, ages {check.ages[0]:g} to {check.ages[-1]:g} by "
            f"{check.step:g}"
        )

    @property
    def _provenance(self) -> Provenance:
        return getattr(self.result.table, "provenance", Provenance())

    @property
    def warnings(self) -> Sequence[str]:
        return (*self._provenance.warnings, *self.result.warnings)

    @property
    def inputs(self) -> Sequence[Path]:
        return self._provenance.files

    @property
    def _featured(self) -> LogDifferences:
        """The ages of the verdict, if it is for Gompertz's law, and otherwise all of them."""
        check = self.result
        return (check.verdict.law == "gompertz" and check.gompertz_run) or check

    @cached_property
    def _drops(self) -> Table:
        check = self.result
        alive = check.survivors

        def column(heading: str, values: Floats, places: int) -> Column:
            """Each value stands beside the last age that it uses."""
            return Column(
                heading,
                np.append(np.full(len(alive) - len(values), np.nan), values),
                decimals(places),
            )

        columns = [
            Column("Age", check.ages),
            column("l_x", alive, 1 if alive[0] >= 100 else 5),
            column("log10 l_x", check.logarithms, 5),
            column("Drop", check.differences, 5),
            column("Ratio", check.ratios, 4),
            column("Second difference", check.second_differences, 5),
            column("Second ratio", check.second_ratios, 4),
        ]
        return Table(
            "Drops in log10 l_x",
            columns,
            "Equal ratios mean Gompertz's law; equal second ratios mean Makeham's.",
        )

    def _findings(self) -> list[Block]:
        verdict = self.result.verdict
        runs = "; ".join(f"{run.title}, {run.ages[0]:g} to {run.ages[1]:g}" for run in verdict.runs)
        return [Facts("", [("Longest runs", runs), ("Rule", verdict.rule)]), self._drops]

    def _conclusion(self) -> Conclusion:
        verdict = self.result.verdict
        params = ", ".join(f"{name} = {value:.6g}" for name, value in verdict.params.items())
        formula = "A + B·c^x" if "A" in verdict.params else "B·c^x"
        there = f"At those ages, least squares on the drops give μ = {formula} with {params}."
        return Conclusion([verdict.text, *[there] * bool(params)])

    def _formulas(self, every_age: bool = False) -> list[Block]:
        """His constants for the ages at which his law holds, and then for all the ages."""
        check, run = self.result, self.result.gompertz_run
        blocks: list[Block] = []
        for each in dict.fromkeys(filter(None, (run, check))):
            if each.solutions:
                table = _constants_table(each.solutions)
                if each is not run:
                    table = replace(table, title=f"{table.title}, where his law does not hold")
                ages = None if every_age and not blocks else each.ages
                blocks += [table, _formula_table(each.solutions, ages)]
        return blocks

    def summary(self) -> Sequence[Block]:
        table = self.result.table
        source = [Facts("", data_facts(table))] if isinstance(table, LifeTable) else []
        return [self._conclusion(), *source, *self._findings(), *self._formulas()]

    def page(self, warnings: Sequence[str]) -> list[Block]:
        opening = [self._conclusion(), Notes("Warnings", warnings), *self._findings()]
        return [*opening, *self.charts(), *self._formulas(every_age=True)]

    def sheets(self) -> Sequence[Sheet]:
        return [Sheet("Log differences", self.page(self.warnings))]

    def table(self) -> Table:
        return for_export(self._drops)

    def record(self) -> object:
        check = self.result
        names = ("ages", "step", "differences", "ratios", "second_differences", "second_ratios")
        verdict = asdict(check.verdict) | {
            "runs": [run._asdict() for run in check.verdict.runs],
            "params": check.verdict.params,
        }
        return {name: getattr(check, name) for name in names} | {
            "constants": _constants_record(self._featured),
            "constants_at_all_ages": _constants_record(check),
            "verdict": verdict,
            "warnings": self.warnings,
        }

    def charts(self) -> Sequence[Chart]:
        ages, drops = self._drops.columns[0], self._drops.columns[3]
        series = [Series("Table", ages, drops, "points")]
        ends = Column("Age", self._featured.ages[1:])
        for index, each in enumerate(self._featured.solutions, 1):
            formula = Column(f"Drop by {each.method}", each.drops, drops.format)
            series.append(Series(f"Gompertz by {each.method}", ends, formula, colour=index))
        return [
            Chart(
                "Drops in log l(x): a straight line under Gompertz's law",
                "Age at the end of the step",
                "Drop (log scale)",
                series,
                log_y=True,
            )
        ]
