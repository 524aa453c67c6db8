"""`MembersReader`: one pass over a file of members."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from actuarial.data import Provenance
from actuarial.errors import ReadError
from actuarial.messages import options
from actuarial.numerics.arrays import AGE_SLACK, Flags, Floats, Ints
from actuarial.progress import reporting
from actuarial.readers.advice import advise
from actuarial.readers.formats.document import Document
from actuarial.readers.parsing.dates import exact_ages
from actuarial.readers.parsing.numbers import cell_text
from actuarial.readers.records import Audit, Chunk, Fault
from actuarial.readers.records.members.amounts import Currency
from actuarial.readers.records.members.centuries import MemberDates
from actuarial.readers.records.members.columns import MemberColumns
from actuarial.readers.records.members.guarantees import Guarantees
from actuarial.readers.records.members.increases import Increases
from actuarial.readers.records.members.repeats import repeat_warnings
from actuarial.readers.records.members.terms import LARGEST_SHARE, OLDEST_MEMBER, InColumn
from actuarial.readers.records.members.unused import FutureDates, UnusedColumns
from actuarial.valuation.book.members import SEXES, Members, People, counted

MOST_MEMBERS = 20_000_000
_LARGE_BYTES = 100_000_000


class MembersReader:
    """`given` holds each option's figure or heading, or None. `day` is the valuation date."""

    def __init__(
        self, document: Document, given: Mapping[str, Any], day: float | None, by_sex: bool
    ) -> None:
        self._columns = columns = MemberColumns(document, given, day, by_sex)
        self._records = records = columns.records
        self._terms, self._statuses, self._sexes = columns.terms, columns.statuses, columns.sexes
        self._day, self._dates = day, MemberDates(records, columns.dated, day)
        essential = [columns.dated.get("birth"), self._terms["pension"].column]
        essential.append(self._terms["age"].column if "age" in self._terms else None)
        self._audit = Audit(records, [at for at in essential if at is not None])
        self._guarantees = Guarantees(columns)
        self._unused, self._future_dates = UnusedColumns(columns), FutureDates(columns)
        priced = [each.column for each in columns.pensions] + [self._terms["spouse"].column]
        self._currency = Currency(records, [at for at in priced if at is not None])
        self._assumed_ages = self._survivors = self._large_shares = 0
        self._all_sexed = self._sexes is not None

    def members(self) -> Members:
        records, parts, count = self._records, [], 0
        with reporting(records.size >= _LARGE_BYTES, "Reading members") as report:
            for chunk in records.chunks(report):
                parts.append(self._read(chunk))
                if (count := count + len(parts[-1]["rows"])) > MOST_MEMBERS:
                    raise ReadError(
                        f"{records.where} has over {MOST_MEMBERS:,} members, which is the limit. "
                        + advise("Value it in parts, with {where}.")
                    )
        self._dates.check()
        self._audit.check()
        warnings = (*self._audit.warnings(), *self._warnings())
        if isinstance(increases := self._terms["increase"], Increases):
            increases.check()
        if not count:
            raise ReadError(f"{records.where} has headings and no members. Check the file.")
        columns = {name: _joined([each.pop(name) for each in parts]) for name in [*parts[0]]}
        warnings += tuple(repeat_warnings(columns))
        people = People(*(columns.pop(name) for name in People._fields))
        spouses = People(1 - people.sex, columns.pop("spouse_age"), columns.pop("spouse_born"))
        document, selection = records.document, self._audit.selection.describe(None)
        bundled = document.bundled
        title = bundled.title if bundled else document.name if document.files else "The book"
        return Members(
            ids=columns.pop("ids", None),
            sexed=self._all_sexed,
            people=people,
            spouses=spouses,
            name=f"{title}, {selection}" if selection else title,
            provenance=Provenance(files=document.files, warnings=warnings),
            readings=tuple(self._readings()),
            currency=self._currency.written,
            unused=tuple(self._unused.names),
            **columns,
        )

    def _read(self, chunk: Chunk) -> dict[str, Any]:
        values, at_fault = self._read_terms(chunk)
        dates, faults = self._dates.read(chunk, values.get("age"))
        faults += at_fault
        if (normal := dates.get("normal_retirement_date")) is not None:
            actual = dates["retirement_date"]
            blank = np.isnan(actual) | (actual < dates.get("birth", -np.inf))
            dates["retirement_date"] = np.where(blank, normal, actual)
        unknown = np.full(len(chunk.rows), np.nan)
        sex, sexed = self._sex(chunk)
        age, born = self._age(dates.get("birth", unknown), values.get("age", unknown))
        pension, survivors = values["pension"], self._statuses.survivors(chunk)
        share, more = self._spouses_share(chunk, values, dates, age, survivors)
        faults += more
        if self._columns.deaths:
            faults += self._columns.deaths.faults(chunk, dates.get("death"), age, survivors)
        other_age, other_born = self._age(dates.get("spouse_birth", unknown), values["spouse_age"])
        assumed = np.isnan(other_age) & (share > 0)
        older_by = np.where(sex == 0, -1, 1) * values["spouse_age_gap"]
        other_born = np.where(np.isnan(other_age), born - older_by, other_born)
        other_age = np.where(np.isnan(other_age), age + older_by, other_age)
        defer = values["defer"]
        if "retirement_date" in dates:
            defer = np.where(np.isnan(defer), self._years_until(dates["retirement_date"]), defer)
        defer = np.where(np.isnan(defer), values["retirement_age"] - age, defer)
        defer, at_odds = self._statuses.deferment(chunk, defer)
        birth = self._columns.dated.get("birth")
        needs_sex = self._columns.needs_sex | (assumed & (older_by != 0))
        faults += [
            Fault("no date of birth or age", np.isnan(age)),
            Fault("a birth after the valuation date", age < 0, birth),
            Fault(f"an age above {OLDEST_MEMBER:g}", age > OLDEST_MEMBER, birth),
            Fault("no pension", np.isnan(pension)),
            Fault("a sex that is not male or female", ~sexed & needs_sex, self._sex_column),
            Fault("a spouse who is not yet born", (share > 0) & (other_age < 0)),
            Fault(
                f"a spouse above {OLDEST_MEMBER:g}",
                ~assumed & (share > 0) & (other_age > OLDEST_MEMBER),
            ),
            Fault("a pension that starts over 100 years from now", defer > 100),
            *at_odds,
        ]
        present = self._audit.are_records(chunk, np.isfinite(age) & np.isfinite(pension))
        [(_, sound)] = self._audit.sift(chunk, present, faults)
        guarantee = self._guarantees.left(values, dates.get("retirement_date"), age, defer, sound)
        self._note(chunk, sound, defer)
        self._assumed_ages += int(assumed[sound].sum())
        if self._columns.married:
            self._columns.married.note(sound[share[sound] > 0])
        self._survivors += int(survivors[sound].sum())
        self._large_shares += int((share[sound] > LARGEST_SHARE).sum())
        columns = {
            "rows": chunk.rows,
            "sex": sex,
            "age": age,
            "born": _calendar_year(born),
            "spouse_age": other_age,
            "spouse_born": _calendar_year(other_born),
            "pension": pension,
            "defer": np.fmax(defer, 0),
            "increase": values["increase"],
            "guarantee": guarantee,
            "spouse": share,
        }
        if self._columns.id is not None:
            columns["ids"] = _references(chunk.texts(self._columns.id))
        self._all_sexed &= bool(sexed[sound].all())
        return {name: _compact(column.take(sound)) for name, column in columns.items()}

    def _spouses_share(
        self,
        chunk: Chunk,
        values: Mapping[str, Floats],
        dates: Mapping[str, Floats],
        age: Floats,
        survivors: Flags,
    ) -> tuple[Floats, list[Fault]]:
        pension, share, faults = values["pension"], values["spouse"], []
        if self._columns.one_share_for_all:  # A widow's pension passes to no one.
            share = share * ~survivors
        if self._columns.married:
            married, fault = self._columns.married.read(chunk)
            share, faults = share * married, [fault]
        if deaths := self._columns.spouse_deaths:
            share, more = deaths.shares(chunk, dates.get("spouse_death"), age, share)
            faults += more
        if self._terms["spouse"].amounts:
            faults.append(Fault("a spouse's pension and no pension", (pension == 0) & (share > 0)))
            share = np.divide(share, pension, out=np.zeros(len(share)), where=pension > 0)
        return share, faults

    def _read_terms(self, chunk: Chunk) -> tuple[dict[str, Floats], list[Fault]]:
        """With amounts made yearly."""
        values, faults = {}, []
        for option, term in self._terms.items():
            values[option], more = term.read(chunk)
            faults += more
        if self._columns.period.reading:
            times, more = self._columns.period.read(chunk)
            faults += more
            if not any(each.period for each in self._columns.pensions):
                values["pension"] = values["pension"] * times
            spouse = self._terms["spouse"]
            if isinstance(spouse, InColumn) and spouse.amounts and not spouse.period:
                values["spouse"] = values["spouse"] * times
        return values, faults

    def _note(self, chunk: Chunk, sound: Ints, defer: Floats) -> None:
        """Keep what the warnings and checks need to know of the members who are valued."""
        for each in (self._currency, self._statuses, self._dates, self._unused):
            each.note(chunk, sound)
        self._future_dates.note(chunk, sound[~(defer[sound] > 0)])
        if isinstance(increases := self._terms["increase"], Increases):
            increases.note(chunk, sound)
        if self._columns.spouse_deaths:
            self._columns.spouse_deaths.note(sound)

    @property
    def _sex_column(self) -> int | None:
        return None if self._sexes is None else self._sexes.column

    def _sex(self, chunk: Chunk) -> tuple[Any, Any]:
        """Each row's position in `SEXES`, and whether it has one."""
        if self._sexes is None:
            return np.zeros(len(chunk.rows), np.int8), np.zeros(len(chunk.rows), bool)
        codes = self._sexes(chunk)
        return self._sexes.among(codes, SEXES[1:]).astype(np.int8), self._sexes.among(codes, SEXES)

    def _age(self, births: Floats, ages: Floats) -> tuple[Floats, Floats]:
        """The exact age and the time of birth in years, from the date or else the age given."""
        if self._day is None:
            return ages, np.zeros(len(ages))
        born, dated = _in_years(np.array([self._day])) - ages, np.isfinite(births)
        if dated.any():
            ages, past = np.where(dated, -1.0, ages), dated & (births <= self._day)
            ages[past] = exact_ages(births[past], np.full(past.sum(), self._day))[0]
            born[dated] = _in_years(births[dated])
        return ages, born

    def _years_until(self, days: Floats) -> Floats:
        years, dated = np.full(len(days), np.nan), np.isfinite(days)
        today = np.full(dated.sum(), self._day)
        years[dated] = exact_ages(today, np.maximum(days[dated], today))[0]
        return years

    def _readings(self) -> list[tuple[str, str]]:
        found = self._columns.readings()
        found["guarantee"] += self._guarantees.reading
        if self._survivors and self._columns.one_share_for_all:
            found["spouse's share"] += f", and none for {counted(self._survivors, 'survivor')}"
        if not self._assumed_ages:
            del found["age gap"]
        return [(words, reading) for words, reading in found.items() if reading]

    def _warnings(self) -> list[str]:
        notes = self._dates, self._statuses, self._future_dates, self._unused, self._guarantees
        warnings = [text for each in (*notes, self._currency) for text in each.warnings()]
        if self._large_shares:
            warnings.append(
                f"The spouse's pension is over {LARGEST_SHARE:.0%} of the member's own for "
                f"{counted(self._large_shares, 'member')}. Check that each heading gives the right "
                "period, such as a year or a month."
            )
        if self._columns.married:
            warnings += self._columns.married.warnings()
        aged = self._columns.has_spouses_ages
        if aged and self._assumed_ages:
            warnings.append(
                f"{counted(self._assumed_ages, 'member')} with a spouse's share and no age for the "
                "spouse were valued with a spouse at the age gap. For one with no spouse, give a "
                "share of 0."
            )
        elif aged and not self._columns.supplies("spouse"):
            warnings.append(
                "The file gives spouses' ages but no share, so no spouse's pension is valued. Give "
                + options(spouse=0.5)
                + " for half."
            )
        return warnings


def _compact(column: Any) -> Any:
    """Without a copy for each member, if all have the same figure."""
    same = column.dtype == float and len(column) and column.min() == column.max()
    return np.broadcast_to(column[0], len(column)) if same else column


def _joined(parts: list[Any]) -> Any:
    filled = [each for each in parts if len(each)]
    if all(each.strides == (0,) and each[0] == filled[0][0] for each in filled):
        return np.broadcast_to(filled[0][0], sum(map(len, filled)))
    return np.concatenate(filled)


def _in_years(days: Floats) -> Floats:
    """Days since 1970 as calendar years, such as 2026.5."""
    first = int(days.min() // 365.2425) - 1
    years = np.arange(first, int(days.max() // 365.2425) + 3)
    starts = years.astype("datetime64[Y]").astype("datetime64[D]").astype(float)
    return np.asarray(np.interp(days, starts, 1970.0 + years))


def _calendar_year(times: Floats) -> Any:
    return np.floor(np.where(abs(times) < 9999, times, 0) + AGE_SLACK).astype(np.int16)


def _references(cells: Any) -> Any:
    """As text, whatever a workbook or a DataFrame made of them."""
    return np.array([c if type(c) is str else cell_text(c) for c in cells.tolist()], dtype=object)
