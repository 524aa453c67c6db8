"""Dates as people write them, as days since 1970, and the exact ages between them."""

import math
import re
from collections.abc import Callable, Iterable
from datetime import date
from functools import cache

import numpy as np

from actuarial.errors import ArgumentError, ReadError
from actuarial.numerics.arrays import Floats, Ints
from actuarial.readers.lives.cells import UNREADABLE, Lookup, read_number, text_of
from actuarial.readers.lives.words import meaning
from actuarial.readers.numerals import is_missing, is_number
from actuarial.readers.vocabulary import unaccented

NO_CENTURY = -math.inf
"""The value of a date with a two-digit year."""
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal() - _EPOCH
_EXCEL_NEVER = 2_958_465  # 31 December 9999
_FIRST_YEAR, _LAST_YEAR = 1000, 2500
_TIME = re.compile(r"(?:[ t:]|, )\d\d?:\d\d.*")
_SHAPE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(?!\d)")
_ORDERS = {True: "day", False: "month"}


def readings(text: str) -> tuple[float, float]:
    """The day that a text names if the day comes first, and if the month does.

    A blank is NaN, and so are the stand-ins for "not yet": 0000-00-00 and 9999-12-31.

    >>> readings("02/01/1970"), readings("2 Jan 1970"), readings("13/01/1970")
    ((1, 31), (1, 1), (12, inf))
    """
    if is_missing(text) or text == "NaT" or not text.strip("0-/.: "):
        return math.nan, math.nan
    if digits := re.fullmatch(r"(\d{7,8})(?:\.0+)?", text):
        packed = digits[1].zfill(8)
        if int(packed) == _EXCEL_NEVER:
            return math.nan, math.nan
        if (day := _day(packed[:4], packed[4:6], packed[6:])) != UNREADABLE:
            return day, day
        return _from_parts([packed[:2], packed[2:4], packed[4:]])
    if is_number(text):
        serial = read_number(text)
        # Excel counts a 29 February 1900 that never was.
        day = _EXCEL_EPOCH + int(serial) + (serial < 60) if 1 <= serial < 100_000 else UNREADABLE
        return day, day
    parts = re.findall(r"[0-9]+|[a-z]+", _TIME.sub("", unaccented(text).lower()))
    return _from_parts([part for part in parts if part.isdigit() or not meaning(part, "date")])


def _from_parts(parts: list[str]) -> tuple[float, float]:
    numbers = [part for part in parts if part.isdigit()]
    if len(parts) != 3 or len(numbers) < 2 or max(map(len, numbers)) > 4:
        return UNREADABLE, UNREADABLE
    if len(numbers) == 2:
        month = meaning(next(part for part in parts if not part.isdigit()), "month")
        day, year = sorted(numbers, key=len)
        value = _day(year, month, day) if month else UNREADABLE
        return value, value
    first, second, third = parts
    if len(first) == 4:
        return _day(first, second, third), _day(first, second, third)
    return _day(third, second, first), _day(third, first, second)


def _day(year: str, month: str, day: str) -> float:
    if len(year) <= 2:
        return NO_CENTURY
    if year in ("2999", "9999"):
        return math.nan
    try:
        value = date(int(year), int(month), int(day)).toordinal() - _EPOCH
    except ValueError:
        return UNREADABLE
    return value if _FIRST_YEAR <= int(year) <= _LAST_YEAR else UNREADABLE


def is_date(text: str) -> bool:
    """Whether a text is written as a date, even an impossible one, and not as a bare number."""
    return not is_number(text) and (bool(_SHAPE.match(text)) or min(readings(text)) < UNREADABLE)


class Calendar:
    """Reads a file's dates, in one order of day and month throughout.

    At the first date that reads both ways, `every_date` is searched for one that does not.
    """

    def __init__(
        self, dayfirst: bool | None, where: str, every_date: Callable[[], Iterable[str]]
    ) -> None:
        self.dayfirst, self._given = dayfirst, dayfirst is not None
        self._where, self._every_date = where, every_date
        self._proofs: dict[bool, str] = {}
        self.days = Lookup(self._read)

    def _read(self, text: str) -> float:
        by_day, by_month = self._note(text)
        if by_day == by_month or math.isnan(by_day):
            return by_day
        if self.dayfirst is None:
            for other in self._every_date():
                self._note(other)
                if self.dayfirst is not None:
                    break
            else:
                raise ReadError(
                    f'{self._where}: "{text}" could have the day or the month first, and no date '
                    "in the file shows which. Say dayfirst=True or dayfirst=False."
                )
        return by_day if self.dayfirst else by_month

    def _note(self, text: str) -> tuple[float, float]:
        by_day, by_month = readings(text)
        if math.isfinite(by_day) != math.isfinite(by_month):
            self._proofs.setdefault(math.isfinite(by_day), text)
            if self.dayfirst is None:
                self.dayfirst = math.isfinite(by_day)
        return by_day, by_month

    def check(self) -> None:
        """Refuse an order that the dates, all of them now read, contradict."""
        if not self._given and len(self._proofs) == 2:
            raise ReadError(
                f'{self._where} has the day first in "{self._proofs[True]}" and the month first '
                f'in "{self._proofs[False]}". Say dayfirst=True or dayfirst=False to list the '
                "rows that differ."
            )
        if self._given and list(self._proofs) == [other := not self.dayfirst]:
            raise ReadError(
                f'{self._where} has the {_ORDERS[other]} first, as in "{self._proofs[other]}". '
                f"Say dayfirst={other}, or correct the dates."
            )

    @property
    def order(self) -> str:
        return "" if self.dayfirst is None else f", {_ORDERS[self.dayfirst]} first"


def window_day(value: object, option: str, dayfirst: bool | None) -> float:
    """The day that `start` or `end` names. A bare year is taken whole."""
    text = text_of(value)
    if re.fullmatch(r"\d{4}", text):
        text += "-01-01" if option == "start" else "-12-31"
    days = {day for day in readings(text) if math.isfinite(day)}
    if not days or (is_number(text) and len(text) != 8):
        raise ArgumentError(f'{option}="{text}" is not a date. Write it as {option}="2019-12-31".')
    if len(days) == 1:
        return days.pop()
    if dayfirst is None:
        raise ArgumentError(
            f'{option}="{text}" could have the day or the month first. Write it as year-month-day, '
            "or say dayfirst=True or dayfirst=False."
        )
    return readings(text)[not dayfirst]


def iso(day: float) -> str:
    return date.fromordinal(int(day) + _EPOCH).isoformat()


@cache
def _month_starts() -> Ints:
    months = np.arange(f"{_FIRST_YEAR}-01", f"{_LAST_YEAR + 4}-01", dtype="datetime64[M]")
    return months.astype("datetime64[D]").astype(np.intp)


def exact_ages(birth: Floats, *days: Floats) -> list[Floats]:
    """Birthdays passed, plus the days since the last over the days from it to the next.

    A birthday on 29 February falls on 1 March in other years. No day may be before its birth.

    >>> exact_ages(np.array([0.0]), np.array([365.0 + 73]))
    [array([1.2])]
    """
    starts = _month_starts()
    month = birth.astype(np.int64).astype("datetime64[D]").astype("datetime64[M]").astype(np.intp)
    month += 12 * (1970 - _FIRST_YEAR)
    into_month = birth - starts[month]
    ages = []
    for day in days:
        # The nearest birthday is safely found from the mean year; the last is it or the one before.
        years = np.rint((day - birth) / 365.2425).astype(np.intp)
        years -= day < starts[month + 12 * years] + into_month
        last, following = starts[month + 12 * years], starts[month + 12 * years + 12]
        ages.append(years + (day - into_month - last) / (following - last))
    return ages
