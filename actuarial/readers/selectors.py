"""`Selectors`: all that a user can say about a file, declared for Python and the command line."""

# ruff: noqa: RUF009  (`_for` returns a dataclass field)
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from typing import Any, NamedTuple

from actuarial.data.within_rows.fractional import rule_named
from actuarial.errors import ArgumentError, unknown_name
from actuarial.messages import either
from actuarial.numerics.arrays import as_number
from actuarial.readers.advice import advise, any_of, flag
from actuarial.readers.parsing.numbers import cell_text
from actuarial.readers.parsing.vocabulary import sex_letters, sex_of
from actuarial.several import listed

TABLES, EXPERIENCE, LIVES = "tables", "deaths and exposures", "individual lives"
ANY_FILE, BY_AGE = (TABLES, EXPERIENCE, LIVES), (TABLES, EXPERIENCE)
KINDS = ("qx", "px", "lx", "mx", "dx")
"""What a table can be built from, the best first."""
PER_YEAR = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}

Name = str | int
Day = str | int | date
Year = int | str | Iterable[int | str]


class Selector(NamedTuple):
    """What a selector applies to, and its flag on the command line, if it has `help`."""

    applies_to: tuple[str, ...]
    metavar: str = ""
    help: str = ""
    flag_type: Any = str


def _for(applies_to: str | tuple[str, ...], *flag: Any) -> Any:
    data = (applies_to,) if isinstance(applies_to, str) else applies_to
    return field(default=None, metadata={"selector": Selector(data, *flag)})


@dataclass(frozen=True, eq=False)
class Selectors:
    """Each is None unless the user gives it. They are checked before the file is opened."""

    sheet: Name | None = _for(ANY_FILE, "NAME", "The sheet of a workbook.")
    sex: str | None = _for(ANY_FILE, "WHICH", "male, female or total.")
    where: Mapping[str, object] | None = _for(
        ANY_FILE, "NAME=VALUE", "Keep the rows with this value. Repeatable.", list[str]
    )
    decimal: str | None = _for(ANY_FILE, "MARK", "The decimal mark, if it could be either.")
    encoding: str | None = _for(ANY_FILE, "NAME", "The encoding of a text file, such as cp1250.")
    year: Year | None = _for(BY_AGE, "WHICH", "A year or a period, of rates or of deaths.")
    column: Name | None = _for(BY_AGE, "NAME", "A column's heading or letter.")
    kind: str | None = _for(TABLES, "WHAT", "What the column holds: qx, px, lx, dx or mx.")
    per: float | None = _for(TABLES, "N", "1000 for rates per mille.", float)
    issue_age: float | None = _for(TABLES, "AGE", "One life's rates from a select table.", float)
    fractional: str | None = _for(TABLES, "RULE", "udd, constant-force or balducci.")
    exposure_path: Any = _for(EXPERIENCE)
    deaths: str | None = _for(EXPERIENCE, "NAME", "The column of deaths.")
    exposure: str | None = _for(EXPERIENCE, "NAME", "The column, or second file, of exposures.")
    initial: bool | None = _for(EXPERIENCE, "", "The exposure is initial, not central.", bool)
    entry: Name | None = _for(LIVES, "NAME", "The column of ages or dates at entry.")
    exit: Name | None = _for(LIVES, "NAME", "The column of ages or dates at exit.")
    died: Name | None = _for(LIVES, "NAME[=VALUE]", "The column that marks a death.")
    unit: str | None = _for(LIVES, "WHAT", "Ages are in years, months, weeks or days.")
    birth: Name | None = _for(LIVES, "NAME", "The column of dates of birth.")
    start: Day | None = _for(LIVES, "DATE", "The first day of the study.")
    end: Day | None = _for(LIVES, "DATE", "The last day of the study.")
    dayfirst: bool | None = _for(LIVES, "", "01/02/2020 is 1 February.", bool)
    drop_invalid: bool | None = _for(LIVES, "", "Leave out impossible rows.", bool)
    factors: Name | Iterable[Name] | None = _for(LIVES)

    def __post_init__(self) -> None:
        self._check_values()
        for name in ("dayfirst", "drop_invalid"):
            if (value := getattr(self, name)) not in (None, True, False):
                raise ArgumentError(
                    advise("Say {}, not {}.", any_of(name, True, False), repr(value))
                )
        if not isinstance(self.where, Mapping | None):
            example = {"Region": "North"}
            raise ArgumentError(
                advise("`where` maps headings to values, as in {where}.", where=example)
            )
        if (tables := self.only_for(TABLES)) and (experience := self.only_for(EXPERIENCE)):
            sentence = "{} is for a life table and {} for deaths and exposures. Leave one out."
            second = EXPOSURE_FILE if experience[0] == "exposure_path" else flag(experience[0])
            raise ArgumentError(advise(sentence, flag(tables[0]), second))

    def _check_values(self) -> None:
        if self.kind is not None and self.kind not in KINDS:
            raise unknown_name("kind", self.kind, KINDS)
        if self.per is not None and as_number(self.per, "scale `per`") <= 0:
            raise ArgumentError(
                advise("{per} is not a scale. Give 1000 for per mille.", per=self.per)
            )
        if self.issue_age is not None:
            as_number(self.issue_age, "issue age")
        if self.fractional is not None:
            rule_named(self.fractional)
        if self.decimal not in (None, ".", ","):
            sentence = '{decimal} is not a decimal mark. Give "." or ",".'
            raise ArgumentError(advise(sentence, decimal=self.decimal))
        if self.encoding is not None and not _is_encoding(self.encoding):
            sentence = '{encoding} is not known. Give one such as "utf-8", "cp1252" or "shift-jis".'
            raise ArgumentError(advise(sentence, encoding=self.encoding))
        if self.sex is not None and not self.chosen_sex:
            sentence = '{sex} is not known. Give "male", "female" or "total".'
            raise ArgumentError(advise(sentence, sex=self.sex))
        if self.age_unit not in PER_YEAR:
            raise unknown_name("unit", self.unit, PER_YEAR)

    @property
    def given(self) -> list[str]:
        return [name for name in DECLARED if getattr(self, name) is not None]

    def only_for(self, data: str) -> list[str]:
        """The selectors given that show the file to hold this kind of data."""
        return [name for name in self.given if DECLARED[name].applies_to == (data,)]

    def allow(self, what: str, *data: str) -> None:
        """Refuse any selector that applies to none of these kinds of data."""
        for name in self.given:
            if not set(data) & set(DECLARED[name].applies_to):
                raise not_applicable(name, what)

    @property
    def chosen_sex(self) -> str:
        """One of "male", "female" and "total", or empty."""
        text = str(self.sex or "")
        return text and (sex_of(text) or sex_letters([text], sure=True).get(text, ""))

    @property
    def age_unit(self) -> str:
        return "years" if self.unit is None else str(self.unit).lower().removesuffix("s") + "s"

    @property
    def factor_names(self) -> list[str]:
        return [] if self.factors is None else list(map(cell_text, listed(self.factors)))

    @property
    def labels(self) -> dict[str, list[str]]:
        """`where`, with a list of texts for each heading."""
        where: Mapping[str, Any] = self.where or {}
        return {
            cell_text(name): list(map(cell_text, listed(value))) for name, value in where.items()
        }


DECLARED: dict[str, Selector] = {each.name: each.metadata["selector"] for each in fields(Selectors)}
EXPOSURE_FILE = either("exposure_path=", flag("exposure"))


def _is_encoding(name: str) -> bool:
    try:
        b"text".decode(name, "replace")
    except (LookupError, TypeError, ValueError):
        return False
    return True


def not_applicable(option: str, what: str) -> ArgumentError:
    named = EXPOSURE_FILE if option == "exposure_path" else flag(option)
    return ArgumentError(named + f" does not apply to {what}. Leave it out.")
