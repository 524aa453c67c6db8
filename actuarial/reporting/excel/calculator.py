"""The `Calculator` sheet: named cells and live formulas, with a column for each law."""

import re
from dataclasses import dataclass, field

from openpyxl.cell.cell import Cell
from openpyxl.utils import absolute_coordinate
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.datavalidation import DataValidation

from actuarial.laws import Law
from actuarial.reporting.excel.page import Page
from actuarial.reporting.excel.workings import OLDEST_AGE, YEARS, Workings, write_workings
from actuarial.reporting.parts import GENERAL, PARAMETER, Calculator, Format, decimals

_RESULTS = {
    "mu": "Force of mortality, μ at age x",
    "tpx": "Chance of living t more years, tpx",
    "qx": "Chance of dying within a year, qx",
}
_ANNUITIES = {
    "annuity_due": "Annuity-due for life",
    "temporary_annuity_due": "Annuity-due for t years",
    "pure_endowment": "Pure endowment at t years",
}


@dataclass
class _Names:
    """Excel's names ignore case and cannot be C or R, so each starts with its law's."""

    page: Page
    taken: set[str] = field(default_factory=set)

    def give(self, cell: Cell, wanted: str) -> str:
        name = re.sub(r"[^A-Za-z0-9]+", "_", wanted).strip("_")
        while name.lower() in self.taken:
            name += "_2"
        self.taken.add(name.lower())
        where = f"'{self.page.sheet.title}'!{absolute_coordinate(cell.coordinate)}"
        assert self.page.sheet.parent
        self.page.sheet.parent.defined_names[name] = DefinedName(name, attr_text=where)
        return name


def write_calculator(page: Page, calculator: Calculator) -> None:
    names, laws = _Names(page), calculator.laws
    page.section("Change the shaded cells")
    _input(page, names, "age", "Age, x", calculator.age, GENERAL, (0, OLDEST_AGE))
    _input(page, names, "term", "Term in years, t", 10, GENERAL, (0, YEARS))
    rows = dict(_RESULTS)
    if calculator.interest is not None:
        _input(
            page,
            names,
            "interest",
            "Interest a year",
            calculator.interest,
            Format("", "0.00%"),
            (-0.5, 0.99),
        )
        rows |= _ANNUITIES
    page.section("Results")
    top = page.row
    for row, label in enumerate(["Quantity", *rows.values()], top):
        page.put(row, 1, label, "Heading left" if row == top else "Cell left")
    page.row += len(rows) + 1
    for column, law in enumerate(laws, 2):
        workings = write_workings(
            page, law, _parameters(page, names, law), calculator.interest is not None
        )
        page.put(top, column, law.title, "Heading right")
        formulas = _formulas(law, workings)
        for row, key in enumerate(rows, top + 1):
            names.give(
                page.formula(row, column, formulas[key], decimals(8 if key in _RESULTS else 6)),
                f"{law.name}_{key}",
            )


def _input(
    page: Page,
    names: _Names,
    name: str,
    label: str,
    value: float,
    style: Format,
    limits: tuple[float, float],
) -> None:
    page.put(page.row, 1, label, "Cell left")
    cell = page.put(page.row, 2, value, "Cell to change", style)
    names.give(cell, name)
    rule = DataValidation(
        "decimal",
        str(limits[0]),
        str(limits[1]),
        showErrorMessage=True,
        error=f"Type a number from {limits[0]} to {limits[1]}.",
        operator="between",
    )
    rule.add(cell)
    page.sheet.add_data_validation(rule)
    page.row += 1


def _parameters(page: Page, names: _Names, law: Law) -> dict[str, str]:
    """Write the parameters, and return the name of each one's cell."""
    page.section(law.title)
    page.line(law.formula, "Report text")
    cells = {}
    for each in law.parameters:
        page.put(page.row, 1, f"{each.name}: {each.meaning}".rstrip(": "), "Cell left")
        style = "Cell to change" if law.excel_hazard else "Cell right"
        cell = page.put(
            page.row, 2, law.params[each.name], style, PARAMETER if each.fitted else GENERAL
        )
        cells[each.name] = names.give(cell, f"{law.name}_{each.name}")
        page.row += 1
    if not law.excel_hazard:
        page.line(
            "This law is read from the look-up table to the right, by cubic interpolation. "
            "Changing its parameters here has no effect.",
            "Report note",
            10,
        )
    return cells


def _formulas(law: Law, workings: Workings) -> dict[str, str]:
    years, survival = workings.years, workings.survival
    present = f"{survival}*(1+interest)^(-{years})"
    formulas = {
        "mu": workings.force,
        "tpx": workings.term_survival,
        "qx": f"1-INDEX({survival},2)",
        "annuity_due": (
            f'IF(INDEX({survival},{YEARS + 1})*(1+interest)^(-{YEARS})>1E-9,"lives too '
            f'long",SUMPRODUCT({present}))'
        ),
        "temporary_annuity_due": (
            f'IF(term=INT(term),SUMPRODUCT(({years}<term)*{present}),"whole terms only")'
        ),
        "pure_endowment": f"{workings.term_survival}*(1+interest)^(-term)",
    }
    oldest = f"age<{law.end_age!r}" if law.end_age <= OLDEST_AGE else f"age<={OLDEST_AGE}"
    valid = (
        f"AND(ISNUMBER(age),ISNUMBER(term),age>={law.first_age!r},{oldest},term>=0,term<={YEARS})"
    )
    return {key: f'IF({valid},{formula},"out of range")' for key, formula in formulas.items()}
