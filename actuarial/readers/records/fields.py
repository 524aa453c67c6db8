"""Readers of one column of each chunk, as numbers, dates or labels."""

import math
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any, Self

import numpy as np

from actuarial.errors import ReadError
from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.advice import advise, any_of, doubtful_mark
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.parsing.dates import NO_CENTURY, iso_days, parse_date
from actuarial.readers.parsing.numbers import (
    UNREADABLE,
    Cell,
    cell_text,
    read_number,
    reads_either_way,
)
from actuarial.readers.parsing.vocabulary import sex_letters, sex_of
from actuarial.readers.records.chunks import Cells, Chunk, Fault
from actuarial.readers.records.numeric_dates import days_in, numeric_days
from actuarial.readers.records.source import Records

_MOST_REMEMBERED = 300_000
_TRIED = 20


_ORDERS = {True: "day", False: "month"}


class UnknownOrderError(ReadError):
    """No date in the rows searched shows whether the day or the month comes first in `text`."""

    text = ""


class Lookup(dict[Cell, float]):
    """A function of a cell's text. Dates, flags and labels repeat, so its values are kept."""

    def __init__(self, read: Callable[[str], float]) -> None:
        self._read = read

    def __reduce__(self) -> tuple[Any, ...]:
        return Lookup, (self._read,)  # The values are quicker to work out again than to send.

    def __missing__(self, cell: Cell) -> float:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        value = self[cell] = self._read(cell_text(cell))
        return value

    def __call__(self, cells: Cells) -> Floats:
        if cells.dtype == object:
            return np.fromiter(map(self.__getitem__, cells.tolist()), float, len(cells))
        import pandas as pd

        codes, numbers = pd.factorize(cells, use_na_sentinel=False)
        return np.array([self[number] for number in numbers.tolist()], dtype=float)[codes]


class Numbers:
    """A column's numbers, with NaN for a blank and UNREADABLE for anything else.

    If they are `small`, as ages in years are, a mark in one cannot be a thousands mark.
    """

    def __init__(self, records: Records, column: int, *, small: bool = False) -> None:
        self._column, self._small = column, small
        self._given, self._mark = records.selectors.decimal, records.decimal
        self._texts = Lookup(self._read)
        doubtful = [] if small or records.decimal_is_sure else records.sample(column)
        if example := next(filter(reads_either_way, doubtful), ""):
            raise doubtful_mark(records.where, example)

    def _read(self, text: str) -> float:
        if is_broken(text):
            return UNREADABLE
        first = ".,"["," in text] if self._small else self._mark
        return read_number(text, self._given or first + ".,")

    def __call__(self, chunk: Chunk) -> Floats:
        return self.of(chunk.cells(self._column))

    def of(self, cells: Cells) -> Floats:
        if cells.dtype != object:
            return cells
        return np.array([self._texts[c] if isinstance(c, str) else c for c in cells], dtype=float)


class Dates:
    """Some columns' dates as days since 1970, in one order of day and month throughout.

    At the first date that reads both ways, the file is searched for one that does not.
    """

    def __init__(self, records: Records, columns: Iterable[int]) -> None:
        self._records, self._where, self._columns = records, records.where, list(columns)
        self._given = records.selectors.dayfirst is not None
        self.dayfirst = bool(records.selectors.dayfirst) if self._given else None
        self._proofs: dict[bool, str] = {}
        self._days = Lookup(self._read)
        for column in self._columns:
            sample = records.sample(column)[:100]
            numbers = [n for n in map(read_number, sample) if 0 < n < UNREADABLE]
            # As a spreadsheet's day numbers, these would all fall before 1907.
            if len(numbers) > len(sample) / 2 and np.median(numbers) < 2200:
                raise ReadError(
                    f'{records.where}: "{records.name(column)}" holds numbers such as '
                    f"{numbers[0]:g}, not dates. Give full dates, or ages at entry and exit."
                )

    def __call__(self, chunk: Chunk) -> tuple[list[Floats], list[Fault]]:
        """The days in each column, with NaN for a blank, and the rows that cannot be read."""
        days, faults = [self._column(chunk, column) for column in self._columns], []
        for column, values in zip(self._columns, days, strict=True):
            name = self._records.name(column)
            faults += [
                Fault(f'a date in "{name}" that cannot be read', values == UNREADABLE, column),
                Fault(f'a year in "{name}" without its century', values == NO_CENTURY, column),
            ]
        return days, faults

    def _column(self, chunk: Chunk, column: int) -> Floats:
        if chunk.plain is None:
            return self._of(chunk.cells(column))
        spans = chunk.plain.column(column)
        days = days_in(spans, self._proved)
        others = np.isnan(days) & (spans.ends > spans.starts)
        if others.any():
            days[others] = self._of(chunk.cells(column)[others])
        return days

    @property
    def _proved(self) -> bool | None:
        return self.dayfirst if self.dayfirst in self._proofs else None

    def _of(self, cells: Cells) -> Floats:
        try:
            days = self._at_once(cells.tolist())
        except TypeError:  # Some cells are numbers, or the NaN that pandas gives for a blank.
            days, filled = np.full(len(cells), np.nan), cells == cells
            with suppress(TypeError):
                days[filled] = self._at_once(cells[filled].tolist())
        others = np.isnan(days)
        days[others] = self._days(cells[others])
        return days

    def _at_once(self, texts: list[str]) -> Floats:
        """The dates in the usual forms. The order is assumed only once a date has proved it."""
        if not texts or (len(texts[0]) == 10 and texts[0][4] == "-"):
            return iso_days(texts)
        for text in texts[:_TRIED] if not self._proofs else ():
            self._note(cell_text(text))
        return numeric_days(texts, self._proved)

    def _read(self, text: str) -> float:
        if is_broken(text):
            return UNREADABLE
        by_day, by_month = self._note(text)
        if by_day == by_month or math.isnan(by_day):
            return by_day
        if self.dayfirst is None:
            self.find_order(text)
        return by_day if self.dayfirst else by_month

    def find_order(self, text: str) -> None:
        """Search all the rows for a date that shows how to read one that reads both ways."""
        for other in chain.from_iterable(self._records.distinct(*self._columns)):
            self._note(other)
            if self.dayfirst is not None:
                return
        error = UnknownOrderError(
            f'{self._where}: "{text}" could have the day or the month first, and no date '
            "in the file shows which. " + advise("Say {}.", any_of("dayfirst", True, False))
        )
        error.text = text
        raise error

    def absorb(self, other: Self) -> None:
        for text in other._proofs.values():
            self._note(text)

    def _parse(self, text: str) -> tuple[float, float]:
        return parse_date(text)

    def _note(self, text: str) -> tuple[float, float]:
        by_day, by_month = self._parse(text)
        if math.isfinite(by_day) != math.isfinite(by_month):
            self._proofs.setdefault(math.isfinite(by_day), text)
            if self.dayfirst is None:
                self.dayfirst = math.isfinite(by_day)
        return by_day, by_month

    def check(self) -> None:
        """Refuse an order that the dates, all of them now read, contradict."""
        if not self._given and len(self._proofs) == 2:
            raise ReadError(
                f'{self._where} has the day first in "{self._proofs[True]}" and the month first in '
                f'"{self._proofs[False]}". '
                + advise("Say {} to list the rows that differ.", any_of("dayfirst", True, False))
            )
        if self._given and list(self._proofs) == [other := not self.dayfirst]:
            raise ReadError(
                f'{self._where} has the {_ORDERS[other]} first, as in "{self._proofs[other]}". '
                + advise("Say {dayfirst}, or correct the dates.", dayfirst=other)
            )

    @property
    def order(self) -> str:
        return "" if self.dayfirst is None else f", {_ORDERS[self.dayfirst]} first"


def label_key(label: str) -> str:
    """What two spellings of one label share."""
    folded = unicodedata.normalize("NFKC", label).casefold()
    return folded.removesuffix(" 00:00:00").lstrip("0") or folded[:1]


class Labels:
    """A column's labels as codes, in the order in which they are met."""

    def __init__(self, records: Records, column: int, *, sex: bool = False) -> None:
        self.column, self.name = column, records.name(column)
        self.labels: list[str] = []
        self._codes: dict[str, int] = {}
        self._broken: list[int] = []
        self._last: tuple[Chunk, Ints] | None = None
        self._where = records.where
        self._sexes_of = partial(sex_letters, sure=True, heading=records.headings[column])
        self._letters = self._sexes_of(records.sample(column)) if sex else None
        self._lookup = Lookup(self._code)

    def _code(self, text: str) -> int:
        if self._letters is not None and not is_broken(text):
            self._letters = self._letters_with(text, self._letters)
            text = sex_of(text) or self._letters.get(text) or text
        code = self._codes.setdefault(label_key(text), len(self.labels))
        if code == len(self.labels):
            self.labels.append(text)
            self._broken += [code] * is_broken(text)
        return code

    def _letters_with(self, text: str, *taken: dict[str, str]) -> dict[str, str]:
        """M is male beside F and female beside H, which a sorted file may show only late."""
        letters = self._sexes_of([*chain(*taken), text])
        if not all(each.items() <= letters.items() for each in taken):
            raise ReadError(
                f'{self._where}: the letters in "{self.name}" could stand for either sex. '
                + advise("Choose rows by letter, as in {where}.", where={self.name: text})
            )
        return letters

    def absorb(self, other: Self) -> None:
        if self._letters is not None and other._letters:
            self._letters = self._letters_with([*other._letters][-1], self._letters, other._letters)
        for label in other.labels:
            self._code(label)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_last": None}

    def __call__(self, chunk: Chunk) -> Ints:
        if self._last is None or self._last[0] is not chunk:
            self._last = chunk, self.of(chunk.texts(self.column))
        return self._last[1]

    def of(self, cells: Cells) -> Ints:
        return self._lookup(cells).astype(np.intp)

    def broken(self, codes: Ints) -> Flags:
        """The rows whose label a spreadsheet could not work out, which could be any."""
        return np.isin(codes, self._broken)

    def among(self, codes: Ints, labels: Iterable[str]) -> Flags:
        return np.isin(codes, [self._codes.get(label_key(label), -1) for label in labels])

    def as_first_met(self, label: str) -> str:
        code = self._codes.get(label_key(label))
        return label if code is None else self.labels[code]

    def absent(self, labels: Iterable[str]) -> list[str]:
        return [label for label in labels if label_key(label) not in self._codes]
