"""`book`."""

import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from typing import Annotated, Any

import typer

from actuarial.cli import mortality as sources
from actuarial.cli.assumptions import Assumptions
from actuarial.cli.interest import InterestOption, interest_from
from actuarial.cli.mortality import Improving
from actuarial.cli.named_sources import source_selectors
from actuarial.cli.options import number, option, pairs
from actuarial.cli.output import Output
from actuarial.cli.sources import Close, DecimalMark, Sheet, Where, closed
from actuarial.errors import ArgumentError
from actuarial.readers.builders.candidates import AmbiguityError
from actuarial.readers.mortality import as_mortality
from actuarial.readers.records.members.valuing import value_members
from actuarial.reporting.views.valuation.book import BookView
from actuarial.valuation.mortality import Mortality

_LABELLED = re.compile(r"\s*(.+?)\s*=\s*([-+]?[\d.]+(?:e-?\d+)?%?)\s*(?:,(?!\d+%?(?:,|$))|$)")
"""One LABEL=RATE of a list. A label may have commas of its own."""


@dataclass(frozen=True)
class Benefits:
    heading = "The pensions: a figure for all, or a column's heading"
    pension: Annotated[
        list[str] | None, option("NAME", "The pension a year. Repeat it to add up columns.")
    ] = None
    pension_per: Annotated[
        str | None, option("PERIOD|NAME", "What the amounts are for: year, month, week and so on.")
    ] = None
    increase: Annotated[
        list[str] | None,
        option("RATE|NAME", "The yearly rise, such as 2.5%, or one for each label: CPI=2%,RPI=3%."),
    ] = None
    guarantee: Annotated[str | None, option("YEARS|NAME", "The years still guaranteed.")] = None
    guarantee_term: Annotated[
        str | None, option("YEARS|NAME", "The years guaranteed from the pension's start.")
    ] = None
    spouse: Annotated[str | None, option("SHARE|NAME", "The spouse's share, such as 50%.")] = None
    spouse_age_gap: Annotated[
        str | None, option("YEARS|NAME", "How much older the man is. [default: 3]")
    ] = None
    defer: Annotated[str | None, option("YEARS|NAME", "The years until the pension starts.")] = None
    retirement_age: Annotated[str | None, option("AGE|NAME", "The age at which it starts.")] = None

    def given(self) -> dict[str, Any]:
        texts = {name: text for name, text in asdict(self).items() if isinstance(text, str)}
        given: dict[str, Any] = {k: _number_or_heading(text) for k, text in texts.items() if text}
        if self.pension_per:
            given["pension_per"] = self.pension_per
        if pensions := [_number_or_heading(text) for text in self.pension or () if text]:
            given["pension"] = pensions if len(pensions) > 1 else pensions[0]
        return given | _increases([text for text in self.increase or () if text])


@dataclass(frozen=True)
class Reading:
    heading = "Reading the members"
    birth: Annotated[str | None, option("NAME", "The column of dates of birth.")] = None
    age: Annotated[str | None, option("NAME", "The column of exact ages.")] = None
    sex_column: Annotated[str | None, option("NAME", "The column of sexes.")] = None
    id: Annotated[str | None, option("NAME", "The column of members' references.")] = None
    married: Annotated[str | None, option("NAME", "The column of who has a spouse.")] = None
    spouse_birth: Annotated[str | None, option("NAME", "The column of spouses' births.")] = None
    spouse_age: Annotated[str | None, option("NAME", "The column of spouses' ages.")] = None
    spouse_death: Annotated[str | None, option("NAME", "The column of spouses' deaths.")] = None
    increase_column: Annotated[
        str | None, option("NAME", "The column of increases' labels, such as CPI.")
    ] = None
    retirement_date: Annotated[str | None, option("NAME", "The column of starting dates.")] = None
    sheet: Sheet = None
    sex: Annotated[str | None, option("WHICH", "Value only the male or female members.")] = None
    where: Where = None
    decimal: DecimalMark = None
    encoding: Annotated[str | None, option("NAME", "The text's encoding, such as cp1250.")] = None
    dayfirst: Annotated[bool | None, option("", "01/02/1950 is 1 February.")] = None
    drop_invalid: Annotated[bool | None, option("", "Leave out impossible rows.")] = None

    def given(self) -> dict[str, Any]:
        given = asdict(self) | {"where": pairs(self.where, "--where", "Status=Pensioner") or None}
        return {name: each for name, each in given.items() if each is not None}


@dataclass(frozen=True)
class Tables:
    heading = "Mortality"
    mortality: Annotated[str | None, option("SOURCE", "One table, fit or surface for all.")] = None
    male: Annotated[
        str | None, option("SOURCE", "That of males, with any selectors: ons.xlsx::sex=male.")
    ] = None
    female: Annotated[str | None, option("SOURCE", "That of females.")] = None
    close: Close = None
    improvement: Annotated[
        str | None, option("SCALE", "An improvement scale, or a flat rate such as 1.5%.")
    ] = None
    female_improvement: Annotated[
        str | None, option("SCALE", "The scale for females, if it is another.")
    ] = None
    base_year: Annotated[float | None, option("YEAR", "The year of the tables' rates.")] = None
    cohorts: Annotated[bool | None, option("", "The sources' years are years of birth.")] = None

    def load(self) -> Mortality | dict[str, Mortality]:
        male, female = self.male or self.mortality, self.female or self.mortality
        if not (male and female) or (self.male and self.female and self.mortality):
            raise ArgumentError("Give the mortality as --male and --female, or as --mortality.")
        if self.female_improvement and not self.improvement:
            raise ArgumentError("--female-improvement needs the males' scale, in --improvement.")
        if male == female and not (Improving(self.improvement).path or self.female_improvement):
            with suppress(AmbiguityError):  # The source may have a table for each sex.
                return self._load(male, self.improvement, "")
        return {
            "male": self._load(male, self.improvement, "male"),
            "female": self._load(female, self.female_improvement or self.improvement, "female"),
        }

    def _load(self, source: str, scale: str | None, sex: str) -> Mortality:
        improving = Improving(scale, self.base_year, cohorts=self.cohorts)
        load = partial(
            sources.mortality, improving=improving, close=self.close, sex=sex, dated=True
        )
        try:
            rates = load(source)
        except AmbiguityError as error:
            if not sex or {"sex": sex} not in error.remedies:
                raise
            rates = load(f"{source}{',' if source_selectors(source) else '::'}sex={sex}")
        return as_mortality(rates, partial(closed, close=self.close))


def book(
    members: Annotated[
        str,
        typer.Argument(
            metavar="MEMBERS", help="A file with a row for each member.", show_default=False
        ),
    ],
    interest: InterestOption,
    tables: Tables,
    benefits: Benefits,
    output: Output,
    reading: Reading,
    assumptions: Assumptions,
    date: Annotated[str | None, option("DATE", "The valuation date, such as 2026-01-01.")] = None,
    payments: Annotated[int, option("M", "Payments a year, in advance.")] = 1,
    cash_flows: Annotated[
        bool,
        typer.Option(
            "--cash-flows",
            help="List the cash flows by year. With --csv, in place of the members.",
            rich_help_panel="Output",
        ),
    ] = False,
) -> None:
    """Value a book of pensions: the liability, what moves it, cash flows and each member's value.

    \b
    Examples:
      actuarial book simulated-members --date 2026-01-01 --mortality sult --interest 4%
      actuarial book members.csv --date 2026-01-01 --male soa:3534 --female soa:3533 \\
          --interest curve.csv --payments 12 --increase 2.5% --spouse 50% --report book.xlsx
      actuarial book --assumptions year-end.toml
    """
    output.check(members)
    given = benefits.given() | reading.given()
    valued = value_members(
        members, tables.load(), interest_from(interest), date=date, m=payments, **given
    )
    output.send(assumptions.recorded(BookView(valued, cash_flows=cash_flows)))


def _increases(texts: list[str]) -> dict[str, Any]:
    """A rate or a heading, or else rates by label, with the heading of their column if given."""
    labelled, others = [], []
    for text in texts:
        if _LABELLED.sub("", text):
            others.append(_number_or_heading(text))
        else:
            labelled += _LABELLED.findall(text)
    if not labelled:
        return {"increase": others[-1]} if others else {}
    rates = {label: number(rate, "--increase") for label, rate in labelled}
    if any(rates[label] != number(rate, "--increase") for label, rate in labelled):
        raise ArgumentError("--increase gives a label two rates. Keep one.")
    if not all(isinstance(each, str) for each in others):
        raise ArgumentError("Give --increase one rate for all, or a rate for each label, not both.")
    return {"increase": rates} | ({"increase_column": others[-1]} if others else {})


def _number_or_heading(text: str) -> float | str:
    try:
        return number(text, "")
    except ArgumentError:
        return text
