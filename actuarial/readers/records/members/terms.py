"""The terms of a pension, each of which is one figure for every member or a column of the file."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from actuarial.errors import ArgumentError, ReadError
from actuarial.messages import options
from actuarial.numerics.arrays import Flags, Floats, Ints, as_number
from actuarial.readers.parsing.currencies import split_currency
from actuarial.readers.parsing.numbers import UNREADABLE, read_number
from actuarial.readers.parsing.vocabulary import fold
from actuarial.readers.records import Chunk, Fault, Numbers, Records
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.source import RECORD_WORDS
from actuarial.valuation.arguments import GREATEST_INCREASE, LONGEST_GUARANTEE
from actuarial.valuation.book.members import counted

MEMBER_WORDS = RECORD_WORDS.extended(Path(__file__).with_name("vocabulary.toml"))
OLDEST_MEMBER = 130.0
A_YEAR = {"year": 1.0, "half-year": 2.0, "quarter": 4.0, "month": 12.0}
A_YEAR |= {"four-weeks": 365.25 / 28, "fortnight": 365.25 / 14, "week": 365.25 / 7}
"""How many of each period there are in a year."""
_UNITS = {"": 1.0, "thousands": 1000.0, "hundredths": 0.01}
_ANSWERS = {"no": 0.0, "yes": 1.0, "unknown": 2.0}
_LONGEST_USUAL_GUARANTEE = 30
LARGEST_SHARE = 1.5
"""A spouse's pension may exceed the member's, if the member took part as cash."""


def named_in(text: str, section: str) -> str:
    """The first list in a section of the vocabulary that has words anywhere in a text, or ""."""
    folded, patterns = fold(text), MEMBER_WORDS.patterns[section]
    return next((name for name, each in patterns.items() if re.search(rf"\b{each}\b", folded)), "")


def heading_says(heading: str, name: str) -> bool:
    return re.search(rf"\b{MEMBER_WORDS.patterns['says'][name]}\b", fold(heading)) is not None


def amount_for(period: str) -> str:
    return "the amount " + ("every four weeks" if period == "four-weeks" else f"a {period}")


class Term(NamedTuple):
    """`option` is also the role by which its column is recognised."""

    option: str
    words: str
    least: float
    most: float
    default: float = 0.0
    """For a blank cell, or where there is no column. NaN means that it is not known."""
    percent_from: float | None = None
    """For a share: a column with a figure as great as this is in percent."""

    def shown(self, value: float) -> str:
        return f"{100 * value:g}%" if self.percent_from else f"{value:g}"


_NEXT_ABOVE_1 = math.nextafter(1, 2)
PENSION = Term("pension", "pension", 0, 1e12, math.nan)
AGE = Term("age", "age", 0, OLDEST_MEMBER, math.nan)
INCREASE = Term("increase", "increase", -GREATEST_INCREASE, GREATEST_INCREASE, 0, 0.2)
GUARANTEE = Term("guarantee", "guarantee", 0, LONGEST_GUARANTEE)
OPTIONAL = (
    Term("defer", "deferment", 0, 100, math.nan),
    Term("retirement_age", "retirement age", 0, OLDEST_MEMBER, math.nan),
    INCREASE,
    GUARANTEE,
    Term("spouse", "spouse's share", 0, 1, 0, _NEXT_ABOVE_1),
    Term("spouse_age", "spouse's age", 0, OLDEST_MEMBER, math.nan),
    Term("spouse_age_gap", "age gap", -80, 80, 3),
)


@dataclass(frozen=True)
class Constant:
    """One figure for every member."""

    term: Term
    value: float
    column: None = None
    amounts: bool = False

    @classmethod
    def checked(cls, term: Term, given: object) -> "Constant":
        value = as_number(given, term.words)
        if not term.least <= value <= term.most:
            remedy = "Correct it."
            if term.percent_from:
                remedy = f"For {value:g}%, use " + options(**{term.option: value / 100}) + "."
            raise ArgumentError(
                f"The {term.words} is {term.shown(value)}, outside {term.shown(term.least)} to "
                f"{term.shown(term.most)}. " + remedy
            )
        return cls(term, value)

    @property
    def reading(self) -> str:
        return "" if math.isnan(self.value) else self.term.shown(self.value)

    def read(self, chunk: Chunk) -> tuple[Floats, list[Fault]]:
        return np.full(len(chunk.rows), self.value), []


class Married:
    """A column that says who has a spouse. Where it is not known, there is taken to be one."""

    def __init__(self, records: Records, column: int) -> None:
        self.column, self.name = column, records.name(column)
        self._lookup = Lookup(self.answer)
        self._unknown: Flags = np.zeros(0, dtype=bool)
        self._assumed = 0

    @staticmethod
    def answer(text: str) -> float:
        return _ANSWERS.get(MEMBER_WORDS.meaning(text, "married"), math.nan)

    def read(self, chunk: Chunk) -> tuple[Floats, Fault]:
        answers = self._lookup(chunk.cells(self.column))
        self._unknown = answers == _ANSWERS["unknown"]
        reason = f'a value in "{self.name}" that is neither yes nor no'
        married = np.where(self._unknown, _ANSWERS["yes"], answers)
        return married, Fault(reason, np.isnan(married), self.column)

    def note(self, with_spouses: Ints) -> None:
        """Count the spouses assumed, among those of the last chunk that are valued."""
        self._assumed += int(self._unknown[with_spouses].sum())

    def warnings(self) -> list[str]:
        if not self._assumed:
            return []
        return [
            f"A spouse's pension is valued for {counted(self._assumed, 'member')} "
            "whose marital status is not known. If only some have spouses, the liability is "
            "too high: give those rows the share times the proportion married."
        ]


class Shares(Numbers):
    """Figures, or fractions such as 2/3."""

    def _read(self, text: str) -> float:
        if fraction := re.fullmatch(r"(\d{1,2}) ?/ ?([1-9]\d?)(?:rds?|ths?)?", text):
            return int(fraction[1]) / int(fraction[2])
        return super()._read(text)


class InColumn:
    """A column, in the unit that its heading and its first figures show.

    `per` is the reading of an amount whose heading gives no period. `codes` are not figures.
    A spouse's amounts with no period have that of the `pension`, unless they are too large for it.
    """

    def __init__(
        self,
        term: Term,
        records: Records,
        column: int,
        per: str = "",
        codes: Collection[str] = (),
        pension: "InColumn | None" = None,
    ) -> None:
        self.term, self.column, self._name = term, column, records.name(column)
        read = (abs(read_number(text)) for text in records.sample(column) if text not in codes)
        figures = [each for each in read if 0 < each < UNREADABLE] or [0.0]
        greatest, self._typical = max(figures), float(np.median(figures))
        priced = (split_currency(text)[1] for text in records.sample(column))
        heading = records.headings[column]
        self._money: str = ""
        """The unit of an amount, such as thousands."""
        in_percent = any("%" in text for text in (heading, *records.sample(column)))
        # In thousands, an amount is as small as a percentage.
        scaled = named_in(heading, "unit") or (pension and pension._money and not in_percent)
        money = greatest > 100 or any(priced) or bool(scaled and heading_says(heading, "amount"))
        self.amounts = term.option == "spouse" and money
        """Whether the spouse's pension is given itself, and not as a share."""
        small = term is not PENSION and not self.amounts
        self._numbers = (Shares if term.option == "spouse" and small else Numbers)(
            records, column, small=small
        )
        self._percent = not self.amounts and greatest >= (term.percent_from or math.inf)
        self._scale, self._unit = 1.0, ""
        self.period = ""
        """The period that the heading of an amount gives, if any."""
        if self._percent:
            self._unit = ", in percent"
        elif term is PENSION or self.amounts:
            self._set_amount_unit(heading, per, pension)
        elif records.mentions(column, "months"):
            self._scale, self._unit = 1 / 12, ", in months"
        elif term.words == GUARANTEE.words and greatest > _LONGEST_USUAL_GUARANTEE:
            self._require_years(records, greatest)

    def _set_amount_unit(self, heading: str, per: str, pension: "InColumn | None") -> None:
        self.period, unit = named_in(heading, "period"), named_in(heading, "unit")
        if pension and not unit and self._typical <= LARGEST_SHARE * pension._typical:
            self.period, unit = self.period or pension.period, pension._money
        self._money = unit
        taken = per if per and not self.period else amount_for(self.period or "year")
        self._scale = A_YEAR[self.period or "year"] * _UNITS[unit]
        self._unit = f", taken as {taken}" + f", in {unit}" * bool(unit)

    def _require_years(self, records: Records, greatest: float) -> None:
        if not records.mentions(self.column, "years"):
            raise ReadError(
                f'"{self._name}" in {records.where} has guarantees of up to {greatest:g}, '
                'which look like months. Add "(months)" or "(years)" to its heading.'
            )

    @property
    def reading(self) -> str:
        return f'column "{self._name}"{self._unit}'

    def read(self, chunk: Chunk) -> tuple[Floats, list[Fault]]:
        return self._checked(self._numbers(chunk))

    def _checked(self, figures: Floats) -> tuple[Floats, list[Fault]]:
        term = self.term
        values = figures / 100 if self._percent else figures * self._scale
        limits = PENSION if self.amounts else term
        faults = {
            "is not a number": np.isinf(figures),
            f"is below {term.shown(limits.least)}": values < limits.least,
            f"is above {limits.shown(limits.most)}": values > limits.most,
        }
        if self._percent and term.percent_from:
            fraction = (figures != 0) & (abs(figures) < term.percent_from)
            faults["looks like a fraction, among percentages"] = fraction
        listed = [
            Fault(f'a value in "{self._name}" that {reason}', rows, self.column)
            for reason, rows in faults.items()
        ]
        return np.where(np.isnan(values), term.default, values), listed


class Tranches:
    """Columns that add up to the pension. A blank is 0, unless all are blank."""

    term, amounts = PENSION, False

    def __init__(self, parts: Sequence[InColumn]) -> None:
        self.parts, self.column = parts, parts[0].column

    @property
    def reading(self) -> str:
        return "; plus ".join(each.reading for each in self.parts)

    def read(self, chunk: Chunk) -> tuple[Floats, list[Fault]]:
        amounts, faults = zip(*(each.read(chunk) for each in self.parts), strict=True)
        with np.errstate(invalid="ignore"):
            total = np.where(np.isnan(amounts).all(axis=0), np.nan, np.nansum(amounts, axis=0))
        return total, [fault for some in faults for fault in some]
