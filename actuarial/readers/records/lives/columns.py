"""Which columns hold the entry, the exit, the birth and the death."""

from collections.abc import Sequence
from dataclasses import dataclass

from actuarial.errors import ArgumentError, ReadError
from actuarial.readers.advice import advise, flag
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.parsing.dates import is_date
from actuarial.readers.parsing.numbers import cell_text, is_missing, read_number
from actuarial.readers.parsing.vocabulary import fold
from actuarial.readers.records.death_flags import is_yes_or_no, split_died
from actuarial.readers.records.source import RECORD_WORDS, Records

_FLAG_ROLES = ("death", "status", "censored", "survived")


@dataclass(frozen=True)
class LifeColumns:
    entry: int | None
    """None if every life is observed from birth, or from the start of the study."""
    exit: int | None
    flag: int | None
    deaths_are: tuple[str, ...]
    """The flags that mean a death, if the user says."""
    birth: int | None = None
    """Given if, and only if, the other columns hold dates."""
    death: int | None = None
    """The date of death."""

    @property
    def times(self) -> dict[str, int]:
        named = {"birth": self.birth, "entry": self.entry, "exit": self.exit, "death": self.death}
        return {role: column for role, column in named.items() if column is not None}


def heads_lives(row: Sequence[object]) -> bool:
    """Whether a row has the headings of a file of lives."""
    roles = {RECORD_WORDS.role_of(cell): cell for cell in row if isinstance(cell, str)}
    if {"entry", "exit"} <= set(roles):
        # "Start" and "end" alone may bound the age groups of a table.
        return len(set(roles) - {""}) > 2 or "exit" in fold(roles["exit"])
    if "birth" not in roles or not {"entry", "exit", "death"} & set(roles):
        return False
    # "Birth" and "death" alone may be counts in a series.
    dated = any(RECORD_WORDS.mentions(heading, "date") for heading in roles.values())
    return dated or fold(roles["birth"]) != "birth"


def find_life_columns(records: Records) -> LifeColumns:
    columns = _Search(records).columns()
    used = [*columns.times.values(), columns.flag]
    for column in columns.times.values():
        if used.count(column) > 1:
            raise ArgumentError(
                f'{records.where}: "{records.name(column)}" cannot serve twice. '
                + advise(
                    "Give {entry}, {exit} and {died} different columns from: {}.", records.names
                )
            )
    return columns


class _Search:
    def __init__(self, records: Records) -> None:
        self.records, self.selectors = records, records.selectors
        self.for_dates = [n for n in ("birth", "start", "end") if n in self.selectors.given]
        self.role, self.mentions = records.role, records.mentions
        self.no_column = records.no_column
        self.named: dict[str, int] = {}
        died, self.deaths_are = split_died(self.selectors.died, records.headings)
        self.from_birth = cell_text(self.selectors.entry) == "0" and "0" not in records.headings
        for option in ("entry", "exit", "birth", "died"):
            name = died if option == "died" else getattr(self.selectors, option)
            if name is not None and not (option == "entry" and self.from_birth):
                self.named[option] = records.find(name, option)

    def sample(self, column: int) -> list[str]:
        """Broken cells say nothing of what a column holds."""
        return [text for text in self.records.sample(column) if not is_broken(text)]

    def headed(self, *roles: str) -> list[int]:
        """The columns with one of these roles that the user has not named for another."""
        return [at for at in self.records.with_role(*roles) if at not in self.named.values()]

    def holds_dates(self, column: int) -> bool:
        sample = [text for text in self.sample(column)[:50] if not is_missing(text)]
        if 2 * sum(map(is_date, sample)) > len(sample):
            return True
        if self.mentions(column, "age") or self.mentions(column, "date"):
            return not self.mentions(column, "age")
        if not sample:
            return bool(self.births)
        # Beside a date of birth, a number too large for an age is a date in a spreadsheet's form.
        large = sum(1500 < read_number(text) < 1e8 for text in sample)
        numbers = sum(0 < read_number(text) < 1e8 for text in sample)
        return bool(self.births) and self.selectors.age_unit == "years" and 2 * large > numbers

    def holds_flags(self, column: int) -> bool:
        return bool(sample := self.sample(column)) and all(map(is_yes_or_no, sample))

    @property
    def births(self) -> list[int]:
        return [self.named["birth"]] if "birth" in self.named else self.headed("birth")

    def one(self, option: str, found: list[int], what: str) -> int | None:
        if option in self.named:
            return self.named[option]
        return self.records.choose(option, None, found, what)

    def columns(self) -> LifeColumns:
        entries = [] if self.from_birth else self.headed("entry")
        exits = [at for at in self.headed("exit") if not self.holds_flags(at)]
        dated = self.is_dated(entries, exits)
        entry, exit = (
            self.one(option, [at for at in found if self.holds_dates(at) == dated], option)
            for option, found in (("entry", entries), ("exit", exits))
        )
        columns = self.dated(entry, exit) if dated else self.aged(entry, exit)
        # With no other dates in the file, no date of entry can have been overlooked.
        implied = self.selectors.start is not None and not self.spare_dates(columns)
        if entry is None and not (self.from_birth or implied):
            since = "birth, or from " + flag("start") if dated else "birth"
            advice = advise(" If every life is observed from {}, say {entry}.", since, entry=0)
            raise self.no_column("entry", "entry", advice)
        return columns

    def is_dated(self, entries: list[int], exits: list[int]) -> bool:
        named = [self.named[option] for option in ("entry", "exit") if option in self.named]
        kinds = {self.holds_dates(at) for at in named or entries + exits}
        if kinds == {False} and self.for_dates:
            column = self.records.name((named or entries + exits)[0])
            raise ArgumentError(
                f'{self.records.where}: "{column}" holds ages, '
                + advise("and {} is for dates. Leave it out, or ", flag(self.for_dates[0]))
                + advise("name columns of dates with {entry} and {exit}.")
            )
        if len(kinds) == 1:
            return kinds.pop()
        if named:
            raise ReadError(
                advise("{}: one of {entry} and {exit} names ages, ", self.records.where)
                + "and the other dates. Give two ages, or two dates."
            )
        if self.births and not self.for_dates:
            # Where there are both ages and dates throughout, the user chooses.
            whole = [
                kind
                for kind in kinds
                if all(kind in map(self.holds_dates, found) for found in (entries, exits))
            ]
            if len(whole) == 2:
                self.one("entry", entries, "entry")
            return whole != [False]
        return bool(self.for_dates)

    def aged(self, entry: int | None, exit: int | None) -> LifeColumns:
        at_death = [at for at in self.headed("death") if self.mentions(at, "age")]
        exit = self.one("exit", at_death, "exit") if exit is None else exit
        if exit is None:
            raise self.no_column("exit", "age at exit")
        flag = self.flag()
        if flag is None:
            raise self.no_column("died", "death flag")
        return LifeColumns(entry, exit, flag, self.deaths_are)

    def dated(self, entry: int | None, exit: int | None) -> LifeColumns:
        birth = self.one("birth", self.births, "date of birth")
        if birth is None:
            raise self.no_column("birth", "date of birth", " Dates of entry and exit need it.")
        if self.selectors.age_unit != "years":
            raise ArgumentError(
                f"{self.records.where} holds dates, not ages. " + advise("Leave {unit} out.")
            )
        died = self.named.get("died")
        if died is not None and not self.deaths_are and self.holds_dates(died):
            return LifeColumns(entry, None if exit == died else exit, None, (), birth, died)
        deaths = [at for at in self.headed("death") if self.holds_dates(at)]
        if exit is not None and self.role(exit) == "death":
            exit, death = None, exit
        elif died is None:
            death = self.one("died", deaths, "date of death")
        else:
            death = deaths[0] if len(deaths) == 1 else None
        flag = self.flag(needed=death is None or exit is None)
        columns = LifeColumns(entry, exit, flag, self.deaths_are, birth, death)
        if death is None:
            if exit is None:
                raise self.no_column("exit", "date of exit")
            if flag is None:
                raise self.no_column("died", "death flag or the date of death")
        elif exit is None and "exit" not in self.named and self.spare_dates(columns):
            only = advise(
                " If lives leave only by death, say {exit}.", exit=self.records.name(death)
            )
            raise self.no_column("exit", "date of exit", only)
        return columns

    def spare_dates(self, columns: LifeColumns) -> bool:
        others = set(range(len(self.records.headings))) - set(columns.times.values())
        return any(any(map(is_date, self.sample(at)[:20])) for at in others)

    def flag(self, *, needed: bool = True) -> int | None:
        if "died" in self.named:
            return self.named["died"]
        found = [
            at
            for at in self.headed(*_FLAG_ROLES)
            if not self.mentions(at, "age")
            and not (self.role(at) == "death" and self.holds_dates(at))
        ]
        ambiguous = [
            at
            for at in found
            if self.role(at) in ("censored", "survived") and any(map(is_yes_or_no, self.sample(at)))
        ]
        plain = [at for at in found if at not in ambiguous]
        if not needed:
            # Beside dates of exit and death, a status is only a check, made if it is understood.
            clear = [
                at
                for at in plain
                if all(RECORD_WORDS.meaning(t, "flag") or is_yes_or_no(t) for t in self.sample(at))
            ]
            return clear[0] if len(clear) == 1 else None
        if ambiguous and not plain:
            name = self.records.name(ambiguous[0])
            raise ReadError(
                f'{self.records.where}: a 1 in a column headed "{name}" means a death in some '
                "files and a survivor in others. "
                + advise("Say {died} if 1 is a death, ", died=name)
                + advise("or {died} if 0 is.", died=f"{name}=0")
            )
        return self.one("died", plain, "death flag")
