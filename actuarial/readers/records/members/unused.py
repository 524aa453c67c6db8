"""The columns that a valuation does not use, and those among them that may matter."""

import math
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from actuarial.messages import options
from actuarial.numerics.arrays import Ints
from actuarial.readers.advice import advise, flag
from actuarial.readers.parsing.currencies import split_currency
from actuarial.readers.parsing.dates import NO_CENTURY, is_date, parse_date, with_century
from actuarial.readers.parsing.numbers import UNREADABLE, is_missing, is_number, read_number
from actuarial.readers.records import Chunk, Records
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.members.amounts import times_a_year
from actuarial.readers.records.members.columns import MemberColumns
from actuarial.readers.records.members.increases import rate_in_words
from actuarial.readers.records.members.statuses import status_of
from actuarial.readers.records.members.terms import (
    MEMBER_WORDS,
    OPTIONAL,
    heading_says,
    named_in,
)
from actuarial.valuation.book.members import counted

_SAMPLED = 100
_MOST_CODES = 10
_STARTS = ("defer", "retirement_age")
_EFFECTS = {
    "spouse_sex": "every spouse is taken to be of the other sex",
    "spouse_code": "a code does not say what a spouse receives",
    "flag": "only a column of years or rates can say how much",
    "death": "every row is valued as alive",
    **{term.option: f"the {term.words} given applies to all" for term in OPTIONAL},
}
"""What follows from not using a column that has a usual heading."""
_LIKE = {"increase": "an increase", "guarantee": "a guarantee", "spouse": "a spouse's share"}
_USUAL_SHARES = {0, 0.25, 0.33, 0.38, 0.4, 0.5, 0.55, 0.6, 0.66, 0.67, 0.7, 0.75, 1}
_USUAL_INCREASE = 0.085
_DAYS_AHEAD = 25 * 365
"""In an unused column, a two-digit year that is further ahead than this is taken to be past."""


def holds_dates(records: Records, column: int) -> bool:
    sample = records.sample(column)[:_SAMPLED]
    headed = records.mentions(column, "date")
    return 2 * sum(map(is_date, sample)) > len(sample) or (headed and not sample)


def _is_something(text: str) -> bool:
    """Not a blank, a 0, a no or a nil."""
    return not (is_missing(text) or _is_no(text) or rate_in_words(text) == 0)


def _is_no(text: str) -> bool:
    return MEMBER_WORDS.meaning(text, "flag") == "no" or read_number(text) == 0


def _is_not_one(text: str) -> bool:
    return not is_missing(text) and read_number(text) != 1


def _is_joint(text: str) -> bool:
    return len(text) < 40 and heading_says(text, "joint")


class _Doubt(NamedTuple):
    warning: str
    matters: Callable[[str], bool] | None = _is_something
    """What a cell of some member who is valued must be, for the warning to be given."""


class UnusedColumns:
    def __init__(self, columns: MemberColumns) -> None:
        self._columns, self._records = columns, (records := columns.records)
        self.names = [records.name(at) for at in columns.unused if self._exists(at)]
        doubts = {at: doubt for at in columns.unused if (doubt := self._doubt(at))}
        self._warnings = {at: each.warning for at, each in doubts.items()}
        self._unseen = {at: Lookup(each.matters) for at, each in doubts.items() if each.matters}

    def note(self, chunk: Chunk, sound: Ints) -> None:
        for at, matters in list(self._unseen.items()):
            cells = chunk.cells(at)[sound]
            if matters(cells[:_SAMPLED]).any() or matters(cells).any():
                del self._unseen[at]

    def warnings(self) -> list[str]:
        return [text for at, text in self._warnings.items() if at not in self._unseen]

    def _exists(self, column: int) -> bool:
        """A delimiter at the end of each line makes a column of nothing."""
        return bool(self._records.headings[column] or self._records.sample(column))

    def _doubt(self, at: int) -> _Doubt | None:
        columns, records = self._columns, self._records
        role, name = records.role(at), records.name(at)
        unused = f'The column "{name}" is not used'
        if role == "guarantee" and columns.terms[role].column is not None:
            return None  # One is the term, and the other what is left of it.
        if role == "flag" and named_in(name, "hint") == "increase":
            return self._codes_doubt(at)
        if role in _EFFECTS:
            if role != "guarantee" and role in columns.given and columns.given[role] is None:
                return None
            return _Doubt(
                f"{unused}: {_EFFECTS[role]}.", _is_something if role == "death" else None
            )
        if doubt := self._state_doubt(role, unused) or self._spouse_doubt(at, unused):
            return doubt
        if role == "headcount":
            return _Doubt(
                f"{unused}: each row's pension is valued once. If it is that of each member in "
                "the row, the liability is wrong: add a column of the row's total, and name it "
                "with " + flag("pension") + ".",
                _is_not_one,
            )
        if role == "rating":
            return _Doubt(
                f"{unused}: no member's mortality is adjusted for it. "
                + advise("Value each group on its own mortality, choosing its rows with {where}.")
            )
        if role == "frequency" or (not role and self._holds_frequencies(at)):
            return self._frequency_doubt(name)
        kind = self._looks_like(at) if role in ("", "pension") else ""
        if kind == "pension":
            return self._pension_doubt(at)
        if not kind:
            return None
        instead = " in its place" * columns.supplies(kind)
        in_use = f"Another {columns.terms[kind].term.words} is" if instead else "None is"
        remedy = options(**{kind: name}) + instead
        if kind == "guarantee" and not heading_says(records.headings[at], "remaining"):
            remedy += " for years still to run, or " + options(guarantee_term=name)
            remedy += " for years from the pension's start"
        return _Doubt(
            f"{unused}, and looks like {_LIKE[kind]}. {in_use} valued. To use it, give "
            + (remedy + ".")
        )

    def _state_doubt(self, role: str, unused: str) -> _Doubt | None:
        """Of a column that says who is not being paid, or will stop."""
        columns = self._columns
        leave_out = advise("Choose the rows to value with {where}.")
        if role == "in_payment":
            return _Doubt(
                f"{unused}, and says no for some rows, which are valued. " + leave_out, _is_no
            )
        if role == "ceased":
            return _Doubt(
                f"{unused}: every pension is valued for life, even if it has ended. " + leave_out
            )
        if role == "left" and not columns.statuses.columns:
            return _Doubt(
                f"{unused}. If it says when pensions ended, those rows should not be valued. "
                + leave_out
            )
        timed = "retirement_date" in columns.dated or any(map(columns.supplies, _STARTS))
        if role == "waiting" and not timed:
            return _Doubt(
                f"{unused}: every pension is valued as in payment. "
                + advise("Say when they start with {retirement_date} or {retirement_age}.")
            )
        return None

    def _spouse_doubt(self, at: int, unused: str) -> _Doubt | None:
        """Of a column that says who has a spouse, or how old the spouse is."""
        columns, records = self._columns, self._records
        name, valued = records.name(at), columns.terms["spouse"].reading != "0%"
        if records.role(at) == "spouse_status" and valued and not columns.spouse_deaths:
            return _Doubt(
                f"{unused}, and says that some spouses have died. To leave them out, give "
                + (options(spouse_death=name) + "."),
                lambda text: status_of(text) == "gone",
            )
        births = heading_says(records.headings[at], "birth") and holds_dates(records, at)
        if births and valued and not columns.has_spouses_ages and columns.given["age"] is None:
            return _Doubt(
                f"{unused}, so spouses are valued at the age gap. If it has their dates of birth, "
                "give " + options(spouse_birth=name) + "."
            )
        told = columns.married or columns.terms["spouse"].column is not None
        if not told and any(map(_is_joint, records.sample(at)[:_SAMPLED])):
            return _Doubt(
                f"{unused}, and says which pensions pass to a spouse. "
                f"{'All are' if valued else 'None is'} valued so. Add a column of the spouse's "
                "shares, with 0 for none, and name it with " + flag("spouse") + "."
            )
        return None

    def _codes_doubt(self, at: int) -> _Doubt | None:
        records = self._records
        if holds_dates(records, at) or self._columns.terms["increase"].column is not None:
            return None
        codes = [*dict.fromkeys(records.sample(at))][:_MOST_CODES] or ["A"]
        return _Doubt(
            f'The column "{records.name(at)}" is not used: it does not say how much the increases '
            "are. To use it, give the rate that you assume for each code, in the form "
            + options(increase_column=records.name(at), increase=dict.fromkeys(codes, 0.025))
            + "."
        )

    def _holds_frequencies(self, at: int) -> bool:
        sample = set(self._records.sample(at)[:_SAMPLED])
        about_else = named_in(self._records.headings[at], "hint") not in ("", "pension")
        words = all(MEMBER_WORDS.meaning(text, "period") for text in sample)
        return bool(sample) and words and not about_else

    def _frequency_doubt(self, name: str) -> _Doubt | None:
        pensions = self._columns.pensions
        if self._columns.period.reading or not pensions or any(each.period for each in pensions):
            return None
        return _Doubt(
            f'"{self._records.name(pensions[0].column)}" is taken as the amount a year, though its '
            f'heading does not say so and "{name}" shows other payments than yearly. If it is each '
            "payment, the liability is far too low: give "
            + (options(pension_per=name) + ". If it is a year's, give ")
            + (options(pension_per="year") + "."),
            lambda text: not is_missing(text) and times_a_year(text) != 1,
        )

    def _pension_doubt(self, at: int) -> _Doubt | None:
        records, pensions = self._records, self._columns.pensions
        used, heading = [records.name(each.column) for each in pensions], records.headings[at]
        if not used or any(heading_says(each, "total") for each in used):
            return None
        period = named_in(heading, "period")
        if records.role(at) and period and period != (pensions[0].period or "year"):
            return None  # The same pension, for another period.
        name = records.name(at)
        unused = f'The column "{name}" is not used, and looks like '
        if heading_says(heading, "total"):
            return _Doubt(
                f"{unused}the whole pension. If it is, give " + options(pension=name) + "."
            )
        return _Doubt(
            f'{unused}a further pension. If it is paid on top of "{used[0]}", the liability is too '
            "low: give " + options(pension=[*used, name]) + "."
        )

    def _looks_like(self, at: int) -> str:
        """The option that a column seems to be for, by its heading or else its cells, or ""."""
        records = self._records
        heading, sample = records.headings[at], records.sample(at)[:_SAMPLED]
        if heading_says(heading, "other") or holds_dates(records, at):
            return ""
        texts = [text for text in sample if not is_missing(text)]
        figures = [each for each in map(read_number, texts) if each != UNREADABLE]
        numeric, kind = 2 * len(figures) >= len(texts), named_in(heading, "hint")
        indexed = any(
            named_in(text, "hint") == "increase" or rate_in_words(text) > 0
            for text in set(texts)
            if len(text) < 25 and not is_number(text)
        )
        priced = any(split_currency(text)[1] for text in texts if read_number(text) != UNREADABLE)
        greatest = max(figures, default=0.0)
        if kind == "increase":
            return kind if indexed or (numeric and not priced and greatest <= 100) else ""
        if heading_says(heading, "code") and not indexed:
            return ""
        if kind == "spouse" and numeric:
            small = greatest <= 100 and set(figures) != {0, 1}
            return kind if small or priced or heading_says(heading, "amount") else ""
        if kind == "guarantee" and numeric and (priced or greatest > 600):
            return "pension"
        if kind in ("guarantee", "spouse"):
            return kind if numeric else ""
        if numeric and (priced or (kind == "pension" and not 0 < greatest <= 20)):
            return "pension"
        kind = "increase" if indexed else _by_figures(texts, figures) if numeric else ""
        # Figures alone are too weak a sign to doubt a term that is given.
        return kind if kind and not self._columns.supplies(kind) else ""


def _by_figures(texts: list[str], figures: list[float]) -> str:
    """The term whose usual values these are, or ""."""
    values = set(figures) - {0}
    if not values or min(values) < 0:
        return ""
    marked = any("%" in text for text in texts)
    if max(values) <= _USUAL_INCREASE and (marked or all(round(v, 4) == v for v in values)):
        return "increase"
    if max(values) <= 100 * _USUAL_INCREASE and 2.5 in values and values <= {2, 2.5, 3, 3.5, 4, 5}:
        return "increase"
    shares = {round(each / (100 if max(values) > 1 else 1), 2) for each in values}
    if shares <= _USUAL_SHARES and shares & {0.5, 0.66, 0.67}:
        return "spouse"
    return "guarantee" if values <= {5, 10} and len(set(figures)) > 1 else ""


class FutureDates:
    """Unused columns of dates, which may be when pensions start if some are still to come."""

    def __init__(self, columns: MemberColumns) -> None:
        self._records = records = columns.records
        self._day = math.inf if columns.day is None else columns.day
        dated = [
            at for at in columns.unused if columns.day is not None and holds_dates(records, at)
        ]
        self._hints = {at: named_in(records.headings[at], "hint") for at in dated}
        harmless = ["increase", "spouse", *["guarantee"] * columns.supplies("guarantee")]
        self._columns = [
            at
            for at in dated
            if self._hints[at] not in harmless and records.role(at) not in ("birth", "ceased")
        ]
        self._days = Lookup(self._earliest)
        self._counts: Counter[int] = Counter()

    def _earliest(self, text: str) -> float:
        days, latest = parse_date(text), math.inf
        if days[0] == NO_CENTURY:
            days, latest = parse_date(with_century(text, 2000)), self._day + _DAYS_AHEAD
        return min((day for day in days if -math.inf < day < latest), default=math.nan)

    def note(self, chunk: Chunk, in_payment: Ints) -> None:
        for at in self._columns:
            self._counts[at] += int((self._days(chunk.texts(at)[in_payment]) > self._day).sum())

    def warnings(self) -> list[str]:
        return [
            f'The column "{self._records.name(at)}" is not used, and has dates after the valuation '
            f"date for {counted(count, 'member')} valued as in payment. " + self._advice(at)
            for at, count in self._counts.items()
            if count
        ]

    def _advice(self, at: int) -> str:
        if self._hints[at] == "guarantee":
            return (
                "If guarantees end on those dates, the liability is too low: add a column of the "
                "years still to run, and name it with " + flag("guarantee") + "."
            )
        return advise(
            "If pensions start on those dates, the liability is too high: give {retirement_date}.",
            retirement_date=self._records.name(at),
        )
