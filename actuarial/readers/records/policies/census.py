"""A census: one row for each policy, with its dates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.advice import advise, needs_end
from actuarial.readers.parsing.dates import exact_ages, iso, study_period
from actuarial.readers.parsing.numbers import read_number
from actuarial.readers.records.chunks import Chunk, Fault
from actuarial.readers.records.death_flags import DEAD, LEFT
from actuarial.readers.records.fields import Dates, Numbers
from actuarial.readers.records.policies.claims import Statuses, status_columns
from actuarial.readers.records.policies.columns import Columns
from actuarial.readers.records.policies.layout import Layout, Rows, age_faults
from actuarial.studies.cells import Cells, Codes
from actuarial.studies.exposure import Anniversaries, Policies, expose, year_of
from actuarial.studies.standards import age_basis_in

_NEEDS_END = needs_end("policies")
_AGREEING = 0.9


@dataclass(frozen=True, eq=False)
class CensusRows(Rows):
    issue: Floats
    first: Floats
    last: Floats


class Census(Layout[CensusRows, Policies]):
    dates: Dates

    def __init__(self, columns: Columns) -> None:
        super().__init__(columns)
        options, given = columns.options, self.records.selectors
        unused = {name: getattr(options, name) for name in ("year", "initial", "first_duration")}
        columns.refuse(unused, "one row for each policy")
        self._start, self._end = study_period(given.start, given.end, given.dayfirst)
        issue = columns.needed("issue_date", columns.headed("entry", dates=True), "issue date")
        self._dated = {"issue": issue}
        self._find_ages()
        self._find_exits()
        if columns.repeats_policies():
            self.warnings.append(
                "Many rows share a policy number, and each was taken as a policy of its own. If "
                "they are copies, exposure is counted twice; if covers, the limits are too narrow."
            )
        self.dates = Dates(self.records, self._dated.values())

    def _find_ages(self) -> None:
        columns, records = self.columns, self.records
        births = [] if "issue_age" in columns.named else columns.headed("birth", dates=True)
        birth = columns.one("birth", births, "date of birth")
        found = [] if "birth" in columns.named else columns.issue_ages()
        found = found or (columns.headed("bare_age") if birth is None else [])
        self._age = columns.one("issue_age", found, "issue age")
        self.age_basis, self._votes = columns.options.age_basis, np.zeros(2)
        if self._age is None:
            if birth is None:
                otherwise = advise(" Or name the date of birth with {birth}.")
                raise records.no_column("issue_age", "issue age", otherwise)
            self._exact = True
        else:
            name = records.name(self._age)
            self._ages = Numbers(records, self._age, small=True)
            sample = np.array([read_number(text, ".,") for text in records.sample(self._age)])
            self._exact = 2 * int(np.count_nonzero(sample[np.isfinite(sample)] % 1)) > len(sample)
            self.age_basis = self.age_basis or age_basis_in(name)
            if records.role(self._age) == "bare_age" and "issue_age" not in columns.named:
                self.warnings.append(
                    f'"{name}" was read as the age at issue. If it is the age today, expected '
                    "claims are far too high. "
                    + advise("To confirm, say {issue_age}.", issue_age=name)
                )
        if self._exact:
            self.age_basis = self.age_basis or "nearest"
        # Beside an issue age, a date of birth serves only to show which birthday that counts.
        if birth is not None and (self._age is None or self.age_basis is None):
            self._dated["birth"] = birth

    def _find_exits(self) -> None:
        columns, named = self.columns, self.columns.named.get("died")
        by_date = named is not None and not columns.claims_are and columns.holds_dates(named)
        deaths = columns.headed("death", dates=True)
        if named is not None and by_date:
            self._dated["claim"] = columns.use("date of claim", named)
        if len(deaths) == 1:
            role = "claim" if named is None else "death"
            self._dated[role] = columns.use("date of death", deaths[0])
        if not by_date or columns.named.get("exit") != named:
            exits = columns.headed("exit", dates=True) or columns.headed("changed", dates=True)
            exit = columns.one("exit", exits, "date of exit")
            if exit is not None:
                self._dated["exit"] = exit
        if not {"exit", "claim", "death"} & set(self._dated):
            raise self.records.no_column("exit", "date of exit")
        found = status_columns(columns)
        if "claim" not in self._dated:
            self.statuses = Statuses(columns, columns.needed("died", found, "status"))
        elif not by_date and len(found) == 1:
            self.statuses = Statuses(columns, columns.use("status", found[0]))

    def read(self, chunk: Chunk) -> CensusRows:
        values, unreadable = self.dates(chunk)
        days = dict(zip(self._dated, values, strict=True))
        if self._age is not None and "birth" in days:
            at = 2 * list(days).index("birth")
            del unreadable[at : at + 2]
        issue, blank = days["issue"], np.full(len(chunk.rows), np.nan)
        if self.statuses and "exit" in days and self.records.role(self._dated["exit"]) == "changed":
            # A policy that is in force has the date of its status too.
            days["exit"] = np.where(self.statuses.in_force(chunk), np.nan, days["exit"])
        exit = np.fmin.reduce([days.get(role, blank) for role in ("exit", "claim", "death")])
        claimed, states, status_faults = self._claims(chunk, days.get("claim", blank), exit)
        issue_age, other_age, faults = self._issue_ages(chunk, issue, days.get("birth", blank))
        faults = [
            *unreadable,
            Fault("a missing value", np.isnan(issue)),
            *faults,
            *status_faults,
            Fault("exit before issue", exit < issue),
            Fault("no date of exit", np.isnan(exit) & (self._end == np.inf), remedy=_NEEDS_END),
        ]
        if self.columns.options.on_anniversary == "old":
            exit = exit - _on_anniversary(issue, exit)
        first, last = np.maximum(issue, self._start), np.fmin(exit, self._end)
        with np.errstate(invalid="ignore"):
            years = np.maximum(last - issue, 0) / 365.25
        faults += age_faults(
            issue_age, years, self._dated["birth"] if self._age is None else self._age
        )
        outside = {
            "issued after the study": issue > self._end,
            "left before the study": exit < self._start,
        }
        legible = np.isfinite(issue) & np.isfinite(issue_age)
        late, claims = claimed & (exit > self._end), claimed.astype(float)
        return CensusRows(
            legible, faults, states, claims, outside, late, issue_age, other_age, issue, first, last
        )

    def _claims(
        self, chunk: Chunk, claim: Floats, exit: Floats
    ) -> tuple[Flags, Floats | None, list[Fault]]:
        claimed = claim == exit
        if self.statuses is None:
            return claimed, None, []
        states, unknown = self.statuses(chunk)
        flagged, in_force = states == DEAD, np.isnan(exit)
        ended = flagged | (states == LEFT) | self.statuses.other_exits(chunk)
        faults = [Fault("a claim or exit with no date", in_force & ended)]
        if "claim" in self._dated:
            # The date decides, so a status that is not understood does no harm.
            at_odds = np.where(flagged, claim > exit, claimed & np.isfinite(states))
            faults.append(Fault("a status at odds with the date of death", at_odds))
            return claimed | flagged, None, faults
        no_status = Fault("an exit with no status", np.isnan(states) & ~in_force)
        return flagged, states, [unknown, no_status, *faults]

    def _issue_ages(
        self, chunk: Chunk, issue: Floats, birth: Floats
    ) -> tuple[Floats, Floats, list[Fault]]:
        exact, born = np.full(len(issue), np.nan), np.isfinite(birth) & np.isfinite(issue)
        born &= birth <= issue
        if born.any():
            exact[born] = exact_ages(birth[born], issue[born])[0]
        if self._age is None:
            ages = exact
            faults = [Fault("issue before birth", issue < birth)]
        else:
            ages, faults = self._ages(chunk), []
            if born.any():
                last, nearest = ages == np.floor(exact), ages == np.floor(exact + 0.5)
                self._votes += (last & ~nearest).sum(), (nearest & ~last).sum()
        faults.append(Fault("a missing value", np.isnan(ages)))
        if not self._exact:
            return np.floor(ages), np.ones(len(ages)), faults
        last, nearest = np.floor(ages), np.floor(ages + 0.5)
        return last if self.age_basis == "last" else nearest, 2.0 * (last != nearest), faults

    def batch(
        self, rows: CensusRows, at: Ints, amounts: Floats | None, codes: dict[str, Codes]
    ) -> Policies:
        issue, first, last = (d[at].astype(np.int32) for d in (rows.issue, rows.first, rows.last))
        claimed = (rows.claims[at] > 0) & ~rows.late[at]
        return Policies(issue, first, last, claimed, amounts, codes | rows.age_keys(at))

    def cells(self, batches: Sequence[Policies], levels: Mapping[str, Sequence[str]]) -> Cells:
        return expose(Policies.joined(batches), levels)

    def absorb(self, other: Self) -> None:
        super().absorb(other)
        self.dates.absorb(other.dates)
        self._votes += other._votes

    def check(self) -> None:
        self.dates.check()
        if self._votes.max() > _AGREEING * self._votes.sum():
            self.age_basis = ("last", "nearest")[int(self._votes.argmax())]

    def assumptions(self) -> list[tuple[str, str]]:
        start = iso(self._start) if np.isfinite(self._start) else "each policy's issue"
        end = iso(self._end) if np.isfinite(self._end) else "each policy's exit"
        if "claim" in self._dated:
            claim = f'a date in "{self.records.name(self._dated["claim"])}"'
        else:
            assert self.statuses is not None
            claim = self.statuses.reading
        source = self._dated["birth"] if self._age is None else self._age
        return [
            ("Period", f"from {start} to {end}, counting the first and last days"),
            ("A claim is", claim),
            self._ages_assumed(f'from "{self.records.name(source)}"'),
            (
                "Anniversaries",
                f"an exit on one is in the {self.columns.options.on_anniversary} policy year; "
                "those of 29 February are on the 28th in other years",
            ),
        ]


def _on_anniversary(issue: Floats, exit: Floats) -> Flags:
    later = np.isfinite(issue) & np.isfinite(exit) & (exit > issue)
    dates = Anniversaries.of(issue[later].astype(np.int32))
    later[later.copy()] = dates.in_year(year_of(exit[later])) == exit[later]
    return later
