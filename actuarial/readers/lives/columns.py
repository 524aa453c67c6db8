"""Which columns hold the entry, the exit, the birth and the death."""

from dataclasses import dataclass

from actuarial.errors import ArgumentError, ReadError
from actuarial.readers.lives.cells import read_number, text_of
from actuarial.readers.lives.dates import is_date
from actuarial.readers.lives.flags import is_yes_or_no
from actuarial.readers.lives.options import Options
from actuarial.readers.lives.records import Records
from actuarial.readers.lives.words import meaning, mentions, role_of
from actuarial.readers.numerals import is_missing

_FLAG_ROLES = ("death", "status", "censored", "survived")


@dataclass(frozen=True)
class Columns:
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


def locate(records: Records, options: Options) -> Columns:
    columns = _Search(records, options).columns()
    used = [*columns.times.values(), columns.flag]
    for column in columns.times.values():
        if used.count(column) > 1:
            raise ArgumentError(
                f'{records.where}: "{records.name(column)}" cannot serve twice. Give entry=, '
                f"exit= and died= different columns from: {records.names}."
            )
    return columns


class _Search:
    def __init__(self, records: Records, options: Options) -> None:
        self.records, self.options = records, options
        self.named: dict[str, int] = {}
        self.deaths_are: tuple[str, ...] = ()
        self.from_birth = text_of(options.entry) == "0" and not records.matching(0)
        for option in ("entry", "exit", "birth", "died"):
            name = getattr(options, option)
            if option == "died" and "=" in str(name) and name not in records.headings:
                name, _, values = name.rpartition("=")
                self.deaths_are = tuple(map(text_of, values.split(",")))
            if name is not None and not (option == "entry" and self.from_birth):
                self.named[option] = records.find(name, option)

    def headed(self, *roles: str) -> list[int]:
        """The columns with one of these roles that the user has not named for another."""
        found = (at for at, text in enumerate(self.records.headings) if role_of(text) in roles)
        return [at for at in found if at not in self.named.values()]

    def holds_dates(self, column: int) -> bool:
        heading = self.records.headings[column]
        sample = [text for text in self.records.sample(column)[:50] if not is_missing(text)]
        if 2 * sum(map(is_date, sample)) > len(sample):
            return True
        if mentions(heading, "age") or mentions(heading, "date"):
            return not mentions(heading, "age")
        if not sample:
            return bool(self.births)
        # Beside a date of birth, a number too large for an age is a date in a spreadsheet's form.
        large = sum(1500 < read_number(text) < 1e8 for text in sample)
        numbers = sum(0 < read_number(text) < 1e8 for text in sample)
        return bool(self.births) and self.options.unit == "years" and 2 * large > numbers

    def holds_flags(self, column: int) -> bool:
        return set(map(is_yes_or_no, self.records.sample(column))) == {True}

    @property
    def births(self) -> list[int]:
        return [self.named["birth"]] if "birth" in self.named else self.headed("birth")

    def one(self, option: str, found: list[int], what: str) -> int | None:
        if option in self.named:
            return self.named[option]
        if len(found) > 1:
            choices = " or ".join(f'{option}="{self.records.name(at)}"' for at in found)
            raise ReadError(
                f"{self.records.where} has several columns that could be the {what}. Choose "
                f"{choices}."
            )
        return found[0] if found else None

    def absent(self, option: str, what: str, otherwise: str = "") -> ReadError:
        return ReadError(
            f"{self.records.where} has no column that reads as the {what}. Give {option}= one of: "
            f"{self.records.names}.{otherwise}"
        )

    def columns(self) -> Columns:
        entries = [] if self.from_birth else self.headed("entry")
        exits = [at for at in self.headed("exit") if not self.holds_flags(at)]
        dated = self.is_dated(entries, exits)
        entry, exit = (
            self.one(option, [at for at in found if self.holds_dates(at) == dated], option)
            for option, found in (("entry", entries), ("exit", exits))
        )
        columns = self.dated(entry, exit) if dated else self.aged(entry, exit)
        # With no other dates in the file, no date of entry can have been overlooked.
        implied = self.options.start is not None and not self.spare_dates(columns)
        if entry is None and not (self.from_birth or implied):
            since = "birth, or from start=" if dated else "birth"
            raise self.absent(
                "entry", "entry", f" If every life is observed from {since}, say entry=0."
            )
        return columns

    def is_dated(self, entries: list[int], exits: list[int]) -> bool:
        named = [self.named[option] for option in ("entry", "exit") if option in self.named]
        kinds = {self.holds_dates(at) for at in named or entries + exits}
        if kinds == {False} and self.options.for_dates:
            column = self.records.name((named or entries + exits)[0])
            raise ArgumentError(
                f'{self.records.where}: "{column}" holds ages, and {self.options.for_dates[0]}= is '
                "for dates. Leave it out, or name columns of dates with entry= and exit=."
            )
        if len(kinds) == 1:
            return kinds.pop()
        if named:
            raise ReadError(
                f"{self.records.where}: one of entry= and exit= names ages, and the other dates. "
                "Give two ages, or two dates."
            )
        if self.births and not self.options.for_dates:
            # Where there are both ages and dates throughout, the user chooses.
            whole = [
                kind
                for kind in kinds
                if all(kind in map(self.holds_dates, found) for found in (entries, exits))
            ]
            if len(whole) == 2:
                self.one("entry", entries, "entry")
            return whole != [False]
        return bool(self.options.for_dates)

    def aged(self, entry: int | None, exit: int | None) -> Columns:
        at_death = [at for at in self.headed("death") if mentions(self.records.headings[at], "age")]
        exit = self.one("exit", at_death, "exit") if exit is None else exit
        if exit is None:
            raise self.absent("exit", "age at exit")
        flag = self.flag()
        if flag is None:
            raise self.absent("died", "death flag")
        return Columns(entry, exit, flag, self.deaths_are)

    def dated(self, entry: int | None, exit: int | None) -> Columns:
        birth = self.one("birth", self.births, "date of birth")
        if birth is None:
            raise self.absent("birth", "date of birth", " Dates of entry and exit need it.")
        if self.options.unit != "years":
            raise ArgumentError(f"{self.records.where} holds dates, not ages. Leave unit= out.")
        died = self.named.get("died")
        if died is not None and not self.deaths_are and self.holds_dates(died):
            return Columns(entry, None if exit == died else exit, None, (), birth, died)
        deaths = [at for at in self.headed("death") if self.holds_dates(at)]
        if exit is not None and role_of(self.records.headings[exit]) == "death":
            exit, death = None, exit
        elif died is None:
            death = self.one("died", deaths, "date of death")
        else:
            death = deaths[0] if len(deaths) == 1 else None
        flag = self.flag(needed=death is None or exit is None)
        columns = Columns(entry, exit, flag, self.deaths_are, birth, death)
        if death is None:
            if exit is None:
                raise self.absent("exit", "date of exit")
            if flag is None:
                raise self.absent("died", "death flag or the date of death")
        elif exit is None and "exit" not in self.named and self.spare_dates(columns):
            only = f' If lives leave only by death, say exit="{self.records.name(death)}".'
            raise self.absent("exit", "date of exit", only)
        return columns

    def spare_dates(self, columns: Columns) -> bool:
        others = set(range(len(self.records.headings))) - set(columns.times.values())
        return any(any(map(is_date, self.records.sample(at)[:20])) for at in others)

    def flag(self, *, needed: bool = True) -> int | None:
        if "died" in self.named:
            return self.named["died"]
        found = [
            at
            for at in self.headed(*_FLAG_ROLES)
            if not mentions(self.records.headings[at], "age")
            and not (role_of(self.records.headings[at]) == "death" and self.holds_dates(at))
        ]
        two_faced = [
            at
            for at in found
            if role_of(self.records.headings[at]) in ("censored", "survived")
            and any(map(is_yes_or_no, self.records.sample(at)))
        ]
        plain = [at for at in found if at not in two_faced]
        if not needed:
            # Beside dates of exit and death, a status is only a check, made if it is understood.
            clear = [
                at
                for at in plain
                if all(meaning(t, "flag") or is_yes_or_no(t) for t in self.records.sample(at))
            ]
            return clear[0] if len(clear) == 1 else None
        if two_faced and not plain:
            name = self.records.name(two_faced[0])
            raise ReadError(
                f'{self.records.where}: a 1 in a column headed "{name}" means a death in some '
                f'files and a survivor in others. Say died="{name}" if 1 is a death, or '
                f'died="{name}=0" if 0 is.'
            )
        return self.one("died", plain, "death flag")
