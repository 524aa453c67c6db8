"""Dates as people write them, as days since 1970, and the exact ages between them."""

import math
import re
from datetime import date
from functools import cache

import numpy as np

from actuarial.errors import ArgumentError
from actuarial.numerics.arrays import Floats, Ints
from actuarial.readers.advice import advise, any_of
from actuarial.readers.parsing.currencies import split_currency
from actuarial.readers.parsing.numbers import (
    UNREADABLE,
    cell_text,
    is_missing,
    is_number,
    read_number,
)
from actuarial.readers.parsing.vocabulary import VOCABULARY, unaccented

NO_CENTURY = -math.inf
"""The value of a date with a two-digit year."""
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = date(1899, 12, 30).toordinal() - _EPOCH
_EXCEL_NEVER = 2_958_465  # 31 December 9999
_FIRST_YEAR, _LAST_YEAR = 1000, 2500
_TIME = re.compile(r"(?:[ t:]|, )\d\d?:\d\d.*")
_SHAPE = re.compile(r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(?!\d)")


def parse_date(text: str) -> tuple[float, float]:
    """The day that a text names if the day comes first, and if the month does.

    A blank is NaN, and so are the stand-ins for "not yet": 0000-00-00 and 9999-12-31.

    >>> parse_date("02/01/1970"), parse_date("2 Jan 1970"), parse_date("13/01/1970")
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
    return _from_parts(
        [part for part in parts if part.isdigit() or not VOCABULARY.meaning(part, "date")]
    )


def with_century(text: str, century: int) -> str:
    """A date that ends in a two-digit year, with that year in full.

    >>> with_century("16-Nov-48", 1900), with_century("1/2/08 00:00", 2000)
    ('16-nov-1948', '1/2/2008')
    """
    bare = _TIME.sub("", unaccented(text).lower())
    return re.sub(r"(?<!\d)\d\d(?=\D*$)", lambda year: str(century + int(year[0])), bare)


def _from_parts(parts: list[str]) -> tuple[float, float]:
    numbers = [part for part in parts if part.isdigit()]
    if len(parts) != 3 or len(numbers) < 2 or max(map(len, numbers)) > 4:
        return UNREADABLE, UNREADABLE
    if len(numbers) == 2:
        month = VOCABULARY.meaning(next(part for part in parts if not part.isdigit()), "month")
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


def iso_days(texts: list[str]) -> Floats:
    """Many dates at once, if each has ten characters. What is not a valid 2020-05-26 is NaN."""
    joined = ("\n".join(texts) + "\n").encode(errors="replace")
    if joined[10::11] != b"\n" * len(texts) or len(joined) != 11 * len(texts):
        return np.full(len(texts), np.nan)
    characters = np.frombuffer(joined, np.uint8).reshape(-1, 11).T.copy()
    digits = (characters[[0, 1, 2, 3, 5, 6, 8, 9]] - ord("0")).astype(np.int32)
    century, year, month, day = 10 * digits[::2] + digits[1::2]
    year += 100 * century
    valid = (digits < 10).all(axis=0) & (characters[[4, 7]] == ord("-")).all(axis=0)
    valid &= (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12)
    starts, at = _month_starts(), np.where(valid, 12 * (year - _FIRST_YEAR) + month - 1, 0)
    days = starts[at] + day - 1
    return np.where(valid & (day >= 1) & (days < starts[at + 1]), days, np.nan)


def is_date(text: str) -> bool:
    """Whether a text is written as a date, even an impossible one, and not as a bare number."""
    # An amount such as £1,000.00 has three numbers in it, as a date has.
    if is_number(split_currency(text)[0]):
        return False
    return bool(_SHAPE.match(text)) or min(parse_date(text)) < UNREADABLE


def study_period(start: object, end: object, dayfirst: bool | None) -> tuple[float, float]:
    """The first and last days of a study, infinite where none is given."""
    first = -math.inf if start is None else _given_day(start, "start", dayfirst)
    last = math.inf if end is None else _given_day(end, "end", dayfirst)
    if first > last:
        raise ArgumentError(
            advise("{start} is after {end}. Swap them.", start=iso(first), end=iso(last))
        )
    return first, last


def _given_day(value: object, option: str, dayfirst: bool | None) -> float:
    """The day that `start` or `end` names. A bare year is taken whole."""
    text = cell_text(value)
    if re.fullmatch(r"\d{4}", text):
        text += "-01-01" if option == "start" else "-12-31"
    days = {day for day in parse_date(text) if math.isfinite(day)}
    if not days or (is_number(text) and len(text) != 8):
        example = any_of(option, "2019-12-31")
        raise ArgumentError(any_of(option, text) + " is not a date. Write it as " + example + ".")
    if len(days) == 1:
        return days.pop()
    if dayfirst is None:
        raise ArgumentError(
            any_of(option, text)
            + " could have the day or the month first. "
            + advise("Write it as year-month-day, or say {}.", any_of("dayfirst", True, False))
        )
    return parse_date(text)[not dayfirst]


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
