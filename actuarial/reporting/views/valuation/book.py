"""A book of pensions: the liability and what moves it, the assumptions, cash flows and members."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from actuarial.messages import either
from actuarial.reporting.parts import (
    GENERAL,
    WHOLE,
    Block,
    Chart,
    Column,
    Conclusion,
    Facts,
    Format,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
    shown,
)
from actuarial.reporting.view import View, rows_of
from actuarial.reporting.views.valuation.basis import (
    curve_sheets,
    interest_facts,
    interest_record,
    interest_words,
    mortality_facts,
)
from actuarial.valuation.book import Book
from actuarial.valuation.interest import interest_label

_MOST_LISTED = 100_000
_MONEY, _YEARS, _PERCENT = decimals(2), decimals(2), Format(".2%", "0.00%")
_CHANGES = {
    "interest +1%": "Interest 1% higher",
    "interest -1%": "Interest 1% lower",
    "mortality +10%": "Mortality 10% heavier",
    "mortality -10%": "Mortality 10% lighter",
    "age +1 year": "Everyone a year older",
    "age -1 year": "Everyone a year younger",
}
_MEMBERS = {
    "row": ("Row", GENERAL),
    "id": ("Member", GENERAL),
    "sex": ("Sex", GENERAL),
    "age": ("Age", _YEARS),
    "pension": ("Pension a year", _MONEY),
    "defer": ("Years deferred", _YEARS),
    "increase": ("Increase", _PERCENT),
    "guarantee": ("Years guaranteed", _YEARS),
    "spouse": ("Spouse's share", _PERCENT),
    "spouse_age": ("Spouse's age", _YEARS),
    "spouse_value": ("Value to spouse", _MONEY),
    "value": ("Value in all", _MONEY),
}
_FLOWS = {
    "year": ("Year", GENERAL),
    "members": ("To members", WHOLE),
    "spouses": ("To spouses", WHOLE),
    "payments": ("All payments", WHOLE),
    "discount": ("Discount factor", decimals(6)),
    "present_value": ("Present value", WHOLE),
}
_BY_AGE = {
    "pensions": "Pensions a year",
    "male": "Males",
    "female": "Females",
    "value": "Liability",
}


class BookView(View[Book], of=[Book]):
    """With `cash_flows`, those are the main table in place of the members."""

    def __init__(self, result: Book, *, cash_flows: bool = False) -> None:
        super().__init__(result)
        self._cash_flows = cash_flows
        self._money, self._least = (WHOLE, 1.0) if result.total >= 10_000 else (_MONEY, 0.01)
        self._unit = result.currency and f" ({result.currency})"

    @property
    def title(self) -> str:
        book = self.result
        return f"{book.name}{book.date and f' at {book.date}'}, {interest_words(book.interest)}"

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return self.result.files

    def summary(self) -> Sequence[Block]:
        flows = [self._flows] * self._cash_flows
        return [self._conclusion(), self._figures(), self._changes(), *self._assumptions(), *flows]

    def charts(self) -> Sequence[Chart]:
        book = self.result
        columns = _columns(book.cash_flow_columns, _FLOWS, slice(book.main_years + 1))
        year, members, spouses, payments, _, worth = columns
        drawn = [payments, members, spouses, worth] if book.spouses_total else [payments, worth]
        series = [
            Series(each.heading, year, each, "dashed" if each is worth else "line", at)
            for at, each in enumerate(drawn, start=1)
        ]
        amount = f"Amount in the year{self._unit}"
        return [Chart("Expected cash flows", "Year from the valuation date", amount, series)]

    def sheets(self) -> Sequence[Sheet]:
        book = self.result
        note = ""
        if book.count > _MOST_LISTED:
            note = f"These are the first {_MOST_LISTED:,} of {book.count:,} members. "
            note += either("book.members", "--csv") + " has them all."
        members = Table("", _columns(book.member_columns, _MEMBERS, slice(_MOST_LISTED)), note)
        summary: list[Block] = [self._conclusion(), self._basis(), self._figures()]
        summary += [self._changes(), self._by_age()]
        amounts = book.currency and f"Amounts are in {book.currency}"
        return [
            Sheet("Summary", [*summary, Notes("Warnings", self.warnings)]),
            Sheet("Assumptions", [*self._assumptions(), Notes("Method", self._method())]),
            Sheet("Cash flows", [*self.charts(), self._flows], amounts),
            Sheet("Members", [members], amounts),
            *curve_sheets(book.interest),
        ]

    def table(self) -> Table:
        book = self.result
        return _plain(book.cash_flow_columns if self._cash_flows else book.member_columns)

    def record(self) -> object:
        book = self.result
        names = "total spouses_total limits duration count pensions extrapolated_share continued"
        return {
            **{name: getattr(book, name) for name in names.split()},
            "sensitivities": book.sensitivities,
            "date": book.date or None,
            **interest_record(book.interest),
            "payments": book.m,
            "mortality": {sex: each.name for sex, each in book.mortality.items()},
            "readings": book.readings,
            "unused_columns": book.unused_columns,
            "currency": book.currency or None,
            "by_age": rows_of(_plain(book.by_age_columns)),
            "warnings": book.warnings,
            "cash_flows": rows_of(_plain(book.cash_flow_columns)),
            "members": rows_of(_plain(book.member_columns)),
        }

    def _conclusion(self) -> Conclusion:
        book, changes = self.result, self.result.relative_sensitivities
        members = f"{book.count:,} member{'s' * (book.count > 1)}"
        lines = [f"The liability for {members} is {self._amount(book.total)}."]
        if book.limits:
            lower, upper = map(self._amount, book.limits)
            lines.append(f"Its 95% limits, for {book.limits_allow_for}, are {lower} and {upper}.")
        lines.append(
            f"It rises by {changes['interest -1%']:.1%} if interest is 1% lower, and by "
            f"{changes['mortality -10%']:.1%} if mortality is 10% lighter."
        )
        return Conclusion(lines)

    def _amount(self, value: float) -> str:
        currency = self.result.currency
        return currency + " " * currency.rstrip(".").isalpha() + shown(value, self._money)

    def _basis(self) -> Facts:
        book = self.result
        rows = [(_mortality_of(sex), each.name) for sex, each in book.mortality.items()]
        return Facts("", [*rows, ("Currency", book.currency)])

    def _by_age(self) -> Table:
        book, bands = self.result, self.result.by_age_columns
        totals = {"pensions": book.pensions, **book.totals_by_sex, "value": book.total}
        columns = [
            Column("Age", [*bands["ages"], "All"]),
            Column("Members", [*bands["members"], book.count], WHOLE),
            *(Column(_BY_AGE[k], [*bands[k], total], self._money) for k, total in totals.items()),
        ]
        title = f"The liability by age{' and sex' * bool(book.totals_by_sex)}{self._unit}"
        note = "A spouse's pension is counted with the member." * bool(book.spouses_total)
        return Table(title, columns, note)

    def _figures(self) -> Table:
        book = self.result
        amounts = {"Liability": book.total}
        if book.spouses_total:
            amounts["Of which for spouses"] = book.spouses_total
        if book.limits:
            amounts["Lower 95% limit"], amounts["Upper 95% limit"] = book.limits
        amounts["Pensions a year"] = book.pensions
        notes = [
            f"The duration, or mean time to payment by value, is {book.duration:.2f} years.",
            f"{book.extrapolated_share:.1%} of the liability comes from {book.extrapolated_from}."
            * (book.extrapolated_share >= 0.0005),
            "The table's last rate is carried on past its end. Unless mortality falls there, the "
            "lives left cannot move any member's value by 1 part in 10,000." * book.continued,
        ]
        columns = [
            Column("Figure", list(amounts)),
            Column(f"Amount{self._unit}", [*amounts.values()], self._money),
        ]
        return Table("", columns, " ".join(filter(None, notes)))

    def _changes(self) -> Table:
        book = self.result
        return Table(
            "What moves it",
            [
                Column("If", [_CHANGES[name] for name in book.sensitivities]),
                Column(f"Change{self._unit}", list(book.sensitivities.values()), self._money),
                Column("Share", list(book.relative_sensitivities.values()), _PERCENT),
            ],
        )

    def _assumptions(self) -> list[Facts]:
        book = self.result
        interest = interest_facts(book.interest) or [("Interest", interest_label(book.interest))]
        basis = [("Date", book.date), *interest, ("Payments", f"{book.m} a year, in advance")]
        read = [(words.capitalize(), reading) for words, reading in book.readings.items()]
        read.append(("Columns not used", ", ".join(f'"{name}"' for name in book.unused_columns)))
        mortality = [
            Facts(_mortality_of(sex), mortality_facts(each)) for sex, each in book.mortality.items()
        ]
        return [Facts("Basis", basis), Facts("Members", read), *mortality]

    def _method(self) -> list[str]:
        lines = [
            "Pensions are paid in advance from the valuation date, at exact ages. Increases fall "
            "on each anniversary of that date, in a deferment too.",
            "A spouse is of the other sex, and is paid once the member has died and any guarantee "
            "has run out. If the member dies in a deferment, the spouse is paid from then on.",
        ]
        if any(each.first_year is not None for each in self.result.mortality.values()):
            lines.append(
                "A life born in the calendar year b meets the rate of the year b + x from its "
                "birthday at age x to the next."
            )
        return lines

    @cached_property
    def _flows(self) -> Table:
        book = self.result
        flows = book.cash_flows_down_to(self._least)
        looks = {
            k: (words, self._money if look is WHOLE else look)
            for k, (words, look) in _FLOWS.items()
        }
        year, *amounts = _columns(flows, looks)
        if len(year.values) < len(book.cash_flow_columns["year"]):
            *years, last = year.cells
            year = Column(year.heading, [*years, f"{last} on"])
        return Table(
            "Cash flows",
            [year, *amounts],
            "Each payment is discounted from its own date, so a year's factor is their mean. The "
            f"present values add up to the liability, {self._amount(book.total)}.",
        )


def _mortality_of(sex: str) -> str:
    return "Mortality" + f", {sex}s" * (sex != "all")


def _columns(
    arrays: Mapping[str, NDArray[Any]],
    looks: Mapping[str, tuple[str, Format]],
    rows: slice = slice(None),
) -> list[Column]:
    return [Column(looks[name][0], each[rows], looks[name][1]) for name, each in arrays.items()]


def _plain(arrays: Mapping[str, NDArray[Any]]) -> Table:
    return Table("", [Column(name, each.tolist()) for name, each in arrays.items()])
