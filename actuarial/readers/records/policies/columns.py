"""What the user says of a policy file, and which of its columns hold what."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from actuarial.errors import ArgumentError, ReadError, unknown_name
from actuarial.numerics.arrays import Flags
from actuarial.readers.advice import advise
from actuarial.readers.formats.document import Document
from actuarial.readers.parsing.dates import is_date
from actuarial.readers.parsing.numbers import cell_text, is_missing, read_number
from actuarial.readers.records.death_flags import split_died
from actuarial.readers.records.source import RECORD_WORDS, Records
from actuarial.readers.selectors import Name
from actuarial.studies.standards import checked_basis

WORDS = RECORD_WORDS.extended(Path(__file__).with_name("vocabulary.toml"))
A_YEAR = 1.01
"""The most that one policy is exposed in a row: a leap year may be counted as 366/365."""
_NUMBERS_COMPARED = 20_000
_NAMING = ("issue_date", "issue_age", "amount", "duration", "exposed", "year")


@dataclass(frozen=True)
class PolicyOptions:
    """Those of `load_study` that are not selectors of every file of records."""

    issue_date: Name | None = None
    issue_age: Name | None = None
    amount: Name | None = None
    factors: Sequence[Name] = ()
    age_basis: str | None = None
    on_anniversary: str = "new"
    duration: Name | None = None
    exposed: Name | None = None
    year: Name | None = None
    initial: bool | None = None
    first_duration: int | None = None

    def __post_init__(self) -> None:
        checked_basis(self.age_basis)
        if self.on_anniversary not in ("new", "old"):
            raise unknown_name(
                "policy year for an anniversary", self.on_anniversary, ["new", "old"]
            )
        if self.first_duration not in (None, 0, 1):
            raise ArgumentError(advise("Give {first_duration} as 0 or 1."))


class Columns:
    """A policy file's records, with the columns that the user names."""

    def __init__(self, document: Document, options: PolicyOptions) -> None:
        given, self.options = document.selectors, options
        names = {option: getattr(options, option) for option in _NAMING}
        names |= {"birth": given.birth, "exit": given.exit, "died": given.died}
        headings = [str(n).partition("=")[0] for n in (*names.values(), *options.factors) if n]
        self.records = records = Records(document, WORDS, headings, "policies")
        names["died"], self.claims_are = split_died(given.died, records.headings)
        self.named = {
            option: records.find(name, option) for option, name in names.items() if name is not None
        }
        self.used: dict[str, int] = {}
        """What each column was taken for."""

    def headed(self, *roles: str, dates: bool | None = None) -> list[int]:
        """The columns with one of these roles that are not named for another."""
        found = [at for at in self.records.with_role(*roles) if at not in self.named.values()]
        return [at for at in found if dates is None or self.holds_dates(at) == dates]

    def one(self, option: str, found: Sequence[int], what: str) -> int | None:
        column = self.named.get(option)
        if column is None:
            column = self.records.choose(option, None, found, what)
        return column if column is None else self.use(what, column)

    def needed(self, option: str, found: Sequence[int], what: str, otherwise: str = "") -> int:
        if (column := self.one(option, found, what)) is None:
            raise self.records.no_column(option, what, otherwise)
        return column

    def use(self, what: str, column: int) -> int:
        for other, at in self.used.items():
            if at == column and other != what:
                raise ArgumentError(
                    f'{self.records.where}: "{self.records.name(column)}" cannot be both the '
                    f"{other} and the {what}. Name another of: {self.records.names}."
                )
        self.used[what] = column
        return column

    def holds_dates(self, column: int) -> bool:
        sample = [text for text in self.records.sample(column)[:50] if not is_missing(text)]
        if not sample:
            return not self.records.mentions(column, "age") and (
                self.records.mentions(column, "date") or self.records.role(column) == "exit"
            )
        # A spreadsheet's day numbers, and dates such as 20191231.
        return 2 * sum(is_date(text) or 2200 < read_number(text) < 1e8 for text in sample) > len(
            sample
        )

    def issue_ages(self) -> list[int]:
        return [
            at
            for at in self.headed("entry", dates=False)
            if self.records.mentions(at, "age") or self.records.mentions(at, "basis")
        ]

    @property
    def by_policy_year(self) -> bool:
        """Whether the file has a row for each policy year, with its exposure."""
        if "duration" in self.named or "exposed" in self.named:
            return True
        exposures, durations = self.headed("exposure"), self.headed("duration")
        if durations and not exposures and self.repeats_policies():
            raise ReadError(
                f"{self.records.where} has several rows for each policy, and no column that reads "
                "as their exposure. " + advise("Give {exposed} one of: {}.", self.records.names)
            )
        if not (durations and exposures):
            return False
        # In a census, these headings may stand over a term and a sum at risk.
        dated = "issue_date" in self.named or self.headed("entry", dates=True)
        years = map(read_number, self.records.sample(exposures[0]))
        return not dated or not any(A_YEAR < each < float("inf") for each in years)

    def repeats_policies(self, rows: Flags | slice = slice(None)) -> bool:
        """Whether many of these rows of the first chunk share a policy number."""
        for column in self.headed("number")[:1]:
            cells = self.records.first_chunk.texts(column)[rows]
            numbers = [text for text in map(cell_text, cells[:_NUMBERS_COMPARED]) if text]
            return len(set(numbers)) < 0.8 * len(numbers)
        return False

    def refuse(self, options: dict[str, object], what: str) -> None:
        """Options that were given, and have no meaning for this kind of file."""
        for option, value in options.items():
            if value is not None:
                raise ArgumentError(
                    f"{self.records.where} has {what}, so " + advise(f"leave {{{option}}} out.")
                )
