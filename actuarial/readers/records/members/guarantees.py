"""The years of a guarantee that are still to run, where a file may give the whole term."""

from collections.abc import Mapping

import numpy as np

from actuarial.errors import ArgumentError
from actuarial.messages import options
from actuarial.numerics.arrays import Floats, Ints
from actuarial.readers.advice import advise
from actuarial.readers.parsing.dates import exact_ages
from actuarial.readers.records.members.columns import MemberColumns
from actuarial.readers.records.members.terms import heading_says
from actuarial.readers.records.members.unused import holds_dates
from actuarial.valuation.book.members import counted

_USUAL_LONGEST, _LONGEST = 10, 30
"""Terms, in years."""
_MOST_KEPT = 50


class Guarantees:
    """A term is counted from the pension's start if the user says so, or if a column that the user
    did not name stands beside dates of starting, and its heading says "period" or the like.
    """

    def __init__(self, columns: MemberColumns) -> None:
        self._columns, records = columns, columns.records
        term, given = columns.terms["guarantee"], columns.given
        self._name = "" if term.column is None else records.name(term.column)
        self._stated = given["guarantee_term"] is not None
        self._named = given["guarantee"] is not None
        heading = "" if term.column is None else records.headings[term.column]
        self._unclear = columns.supplies("guarantee") and not heading_says(heading, "remaining")
        dated = "retirement_date" in columns.dated
        self._has_starts = dated or columns.supplies("retirement_age")
        whole = self._unclear and heading_says(heading, "term")
        self._from_start = self._stated or (whole and dated and not self._named)
        if self._stated and not self._has_starts:
            raise ArgumentError(
                advise(
                    "{guarantee_term} runs from each pension's start. Give that with "
                    "{retirement_date} or {retirement_age}, or give the years still to run with "
                    "{guarantee}."
                )
            )
        # These describe the members in payment.
        self._figures: set[float] = set()
        self._started = self._undated = self._expired = self._without = 0
        self._longest_paid = self._longest_term = 0.0

    def left(
        self,
        values: Mapping[str, Floats],
        starts: Floats | None,
        ages: Floats,
        defer: Floats,
        sound: Ints,
    ) -> Floats:
        """The years still guaranteed. What is seen of the `sound` rows is kept for the warnings."""
        years = values["guarantee"]
        if not (self._has_starts and (self._stated or self._unclear)):
            return years
        paid = np.full(len(years), np.nan)
        if self._stated or starts is None:
            # A retirement age may be the scheme's normal one, so it counts only when asked for.
            paid[sound] = (ages[sound] - values["retirement_age"][sound]).clip(0)
        if starts is not None and len(rows := sound[np.isfinite(starts[sound])]):
            today = np.full(len(rows), self._columns.day)
            paid[rows] = exact_ages(np.minimum(starts[rows], today), today)[0]
        paid[defer > 0] = 0
        self._note(years[sound], paid[sound])
        return (years - np.nan_to_num(paid)).clip(0) if self._from_start else years

    def _note(self, years: Floats, paid: Floats) -> None:
        self._undated += int((np.isnan(paid) & (years > 0)).sum())
        self._without += int(((paid > 0) & (years == 0)).sum())
        running = (paid > 0) & (years > 0)
        years, paid = years[running], paid[running]
        self._started += len(years)
        self._expired += int((paid > years).sum())
        self._longest_paid = paid.max(initial=self._longest_paid)
        self._longest_term = (paid + years).max(initial=self._longest_term)
        if len(self._figures) < _MOST_KEPT:
            self._figures.update(np.unique(years.round(6))[:_MOST_KEPT].tolist())

    @property
    def reading(self) -> str:
        if self._from_start:
            return ", counted from the start of each pension"
        return ", taken as the years still to run" * bool(self._unclear and self._name)

    @property
    def _round(self) -> bool:
        return all(each % 5 == 0 for each in self._figures)

    @property
    def _look_run_down(self) -> bool:
        """Odd fractions, or odd years that only recent pensions have."""
        recent = self._without > 0 and self._longest_paid < _USUAL_LONGEST
        return any(each % 0.5 for each in self._figures) or (recent and not self._round)

    @property
    def _look_whole(self) -> bool:
        alike = self._round or len(self._figures) == 1 or self._longest_term > _LONGEST + 1
        return alike and self._expired > 0 and not self._look_run_down

    def warnings(self) -> list[str]:
        found, given = [], self._name or self._columns.given["guarantee"]
        subject = f'The guarantee in "{self._name}"' if self._name else "The guarantee"
        if self._from_start and self._undated:
            found.append(
                f"{subject} is counted from each pension's start, which is blank for "
                f"{counted(self._undated, 'member')} in payment, so all of theirs is taken as "
                "still to run. Fill in their retirement dates."
            )
        if self._from_start and not self._stated and self._look_run_down:
            found.append(
                f"{subject} is counted from each pension's start, but its figures look like the "
                "years still to run. If they are, the liability is too low: give "
                + (options(guarantee=given) + ". If not, give ")
                + (options(guarantee_term=given) + ".")
            )
        if not self._from_start and self._look_whole:
            found.append(
                f"{subject} is taken as the years still to run, but looks like the original term: "
                f"it is less than the time in payment for {counted(self._expired, 'member')}. If "
                "it is the term, the liability is too high: give "
                + options(guarantee_term=given)
                + advise(" in place of {guarantee}." if self._named else ".")
            )
        if self._unclear and self._name and not (self._named or self._has_starts):
            found += [
                f'{subject} is taken as the years still to run. If it runs from "{name}", the '
                "liability is too high: give "
                + (options(retirement_date=name, guarantee_term=self._name) + ".")
                for name in self._unused_starts()[:1]
            ]
        return found

    def _unused_starts(self) -> list[str]:
        records = self._columns.records
        starts = (at for at in self._columns.unused if heading_says(records.headings[at], "start"))
        return [records.name(at) for at in starts if holds_dates(records, at)]
