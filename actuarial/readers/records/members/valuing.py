"""`value_members`: from a file of members to a valued book."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from actuarial.errors import ArgumentError, unknown_name
from actuarial.extrapolation import MATERIAL_SHARE, called_by_user, warn_of_share
from actuarial.messages import either, options
from actuarial.readers.advice import advise
from actuarial.readers.formats.document import Source
from actuarial.readers.mortality import as_mortality
from actuarial.readers.parsing.dates import iso, parse_date
from actuarial.readers.parsing.numbers import cell_text, is_number
from actuarial.readers.reader import Reader
from actuarial.readers.records.members.reading import MembersReader
from actuarial.readers.records.members.sexes import other_sex_warnings
from actuarial.readers.selectors import Selectors
from actuarial.valuation.arguments import payments_a_year
from actuarial.valuation.book import SEXES, Book, value_book
from actuarial.valuation.interest import Interest, checked_interest
from actuarial.valuation.mortality import Mortality

_SELECTORS = ("sheet", "sex", "where", "decimal", "encoding", "dayfirst", "drop_invalid")
_MOST_PAYMENTS = 365


def value_members(
    path: Source,
    mortality: Any,
    interest: Interest,
    *,
    date: str | datetime.date | None = None,
    m: int = 1,
    increase: float | str | Mapping[str, float] | None = None,
    increase_column: str | None = None,
    guarantee: float | str | None = None,
    guarantee_term: float | str | None = None,
    spouse: float | str | None = None,
    spouse_age_gap: float | str | None = None,
    married: str | None = None,
    spouse_age: str | None = None,
    spouse_birth: str | None = None,
    spouse_death: str | None = None,
    defer: float | str | None = None,
    retirement_age: float | str | None = None,
    retirement_date: str | None = None,
    pension: float | str | Sequence[str] | None = None,
    pension_per: str | None = None,
    birth: str | None = None,
    age: str | None = None,
    sex_column: str | None = None,
    id: str | None = None,
    **selectors: Any,
) -> Book:
    """Value a file of members, whose pensions are paid in advance from `date`, at exact ages.

    A term of the pension is one number for all, or the heading of a column. If it is not given,
    a column with a usual heading for it is used, and `book.readings` says which.

    Parameters
    ----------
    path : str, Path, open file or DataFrame
        A row for each member, with a date of birth or an age, the sex and the pension a year.
    mortality : model, fit, Surface or dict
        One for all, or one for each of "male" and "female". On a surface, each life follows the
        cohort of its calendar year of birth.
    interest : float or YieldCurve
        The yearly effective rate, or a curve whose terms run from `date`.
    date : str or date, optional
        The valuation date, which dates of birth and a surface need.
    m : int, default 1
        The number of payments a year.
    increase : float, str or dict, optional
        The rise on each anniversary of `date`, in a deferment too: 0.025 for 2.5%. A dict gives
        a rate for each label in the column of increases, as in `{"CPI": 0.025, "RPI": 0.03}`.
    increase_column : str, optional
        The column that holds those labels, if its heading is not a usual one.
    guarantee : float or str, optional
        The years still guaranteed. A deferred pension's run from its start, if that is reached.
    guarantee_term : float or str, optional
        In place of `guarantee`, the years guaranteed from each pension's start, past or future.
    spouse : float or str, optional
        The share that is paid while a spouse of the other sex lives, once the member has died and
        the guarantee has run out. A column may hold the spouse's pension itself.
    spouse_age_gap : float or str, default 3
        The years by which the man is older, where the file has no age for the spouse.
    married : str, optional
        The column that says who has a spouse, as yes and no or 1 and 0.
    spouse_age, spouse_birth : str, optional
        The column of spouses' ages, or of their dates of birth.
    spouse_death : str, optional
        The column of spouses' deaths, as dates or as yes and no. One who has died is not valued.
    defer, retirement_age : float or str, optional
        The years until the pension starts, or the age at which it does.
    retirement_date : str, optional
        The column of dates on which pensions start. One that has passed is in payment.
    pension : float, str or list of str, optional
        The column of pensions, at today's amounts, or several columns to add up.
    pension_per : str, optional
        The period that the amounts are for, if their heading does not say: "year", "half-year",
        "quarter", "month", "four-weeks", "fortnight" or "week", or a column of frequencies.
    birth, age, sex_column, id : str, optional
        The columns of dates of birth, exact ages, sexes and references.
    **selectors
        `sheet`, `sex`, `where`, `decimal`, `encoding`, `dayfirst` and `drop_invalid`, as for
        `load_lives`.

    Returns
    -------
    Book
        With `total`, `members`, `cash_flows`, `duration`, `sensitivities` and `limits`.

    Warns
    -----
    ExtrapolationWarning
        If 5% or more of the total is paid at extrapolated ages, or inside an open group.

    Examples
    --------
    >>> import pandas as pd, actuarial as act
    >>> members = pd.DataFrame({"Age": [65, 65], "Pension": [1000, 3000]})
    >>> round(act.value_members(members, act.load_table("sult"), 0.05).total)  # 4,000 × 13.5498
    54199
    """
    for name in selectors:
        if name not in _SELECTORS:
            raise unknown_name("option", name, [*_SELECTORS, *(value_members.__kwdefaults__ or ())])
    given = {
        "increase": increase,
        "increase_column": increase_column,
        "guarantee": guarantee,
        "guarantee_term": guarantee_term,
        "spouse": spouse,
        "spouse_age_gap": spouse_age_gap,
        "married": married,
        "spouse_age": spouse_age,
        "spouse_birth": spouse_birth,
        "spouse_death": spouse_death,
        "defer": defer,
        "retirement_age": retirement_age,
        "retirement_date": retirement_date,
        "pension": list(pension) if isinstance(pension, list | tuple) else pension,
        "pension_per": pension_per,
        "birth": birth,
        "age": age,
        "sex_column": sex_column,
        "id": id,
    }
    _require_consistent(given)
    rates, day = _by_sex(mortality), _valuation_day(date)
    interest, payments = checked_interest(interest), payments_a_year(m)
    if payments > _MOST_PAYMENTS:
        raise ArgumentError(
            f"A book is paid at most {_MOST_PAYMENTS} times a year. For monthly pensions, give "
            + either("m=12", "--payments 12")
            + "."
        )
    for each in rates:
        _require_covered(each, day)
    document = Reader(path, **selectors).document
    members = MembersReader(document, given, day, rates[0] is not rates[1]).members()
    for warning in other_sex_warnings(members, rates):
        members = replace(members, provenance=members.provenance.with_warning(warning))
    book = value_book(members, rates, interest, payments, "" if day is None else iso(day))
    if called_by_user() and book.extrapolated_share >= MATERIAL_SHARE:
        warn_of_share(book.extrapolated_share, "the liability", book.extrapolated_from)
    return book


def _require_consistent(given: Mapping[str, Any]) -> None:
    if given["guarantee"] is not None and given["guarantee_term"] is not None:
        raise ArgumentError(
            advise(
                "Give {guarantee} for the years still to run, or {guarantee_term} for the years "
                "from each pension's start, but not both."
            )
        )
    if given["increase_column"] and not isinstance(given["increase"], Mapping | None):
        raise ArgumentError(
            advise(
                "With {increase_column}, give a rate for each label, such as {increase}.",
                increase={"CPI": 0.025},
            )
        )
    names = given["pension"]
    if isinstance(names, list) and {isinstance(each, str) for each in names} != {True}:
        raise ArgumentError(advise("Give {pension} one figure, or the headings of columns."))


def _by_sex(mortality: object) -> list[Mortality]:
    if not isinstance(mortality, Mapping):
        return [as_mortality(mortality)] * 2
    sources = {Selectors(sex=key).chosen_sex: each for key, each in mortality.items()}
    if len(mortality) != len(SEXES) or set(sources) != set(SEXES):
        raise ArgumentError(
            f"The mortality is given for {' and '.join(map(str, mortality)) or 'nobody'}. Give it "
            'for both "male" and "female", or give one table for all.'
        )
    male, female = (sources[sex] for sex in SEXES)
    return (
        [as_mortality(male)] * 2 if male is female else [as_mortality(male), as_mortality(female)]
    )


def _valuation_day(date: object) -> float | None:
    if date is None:
        return None
    text = cell_text(date)
    days = {day for day in parse_date(text) if math.isfinite(day)}
    if len(days) != 1 or (is_number(text) and len(text) != 8):
        raise ArgumentError(
            f'The valuation date "{text}" is not one clear date. Write it as year-month-day: '
            + options(date="2026-01-01")
            + "."
        )
    return days.pop()


def _require_covered(mortality: Mortality, day: float | None) -> None:
    if mortality.first_year is None:
        return
    if day is None:
        raise ArgumentError(
            f"The rates of {mortality.name} change with time. Give the valuation date, such as "
            + options(date="2026-01-01")
            + "."
        )
    # A valuation on 31 December is of payments from the new year on.
    if int(iso(day + 1)[:4]) < mortality.first_year:
        raise ArgumentError(
            f"The rates of {mortality.name} start in {mortality.first_year:g}, after the valuation "
            f"date, {iso(day)}. Use a later date, or rates that cover it."
        )
