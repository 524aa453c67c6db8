"""`MemberColumns`: which column, or which figure for all, gives each fact about a member."""

from collections.abc import Mapping
from typing import Any, TypeVar

from actuarial.errors import ArgumentError
from actuarial.messages import options
from actuarial.readers.advice import flag
from actuarial.readers.formats.document import Document
from actuarial.readers.records import Labels, Records
from actuarial.readers.records.members.amounts import Period
from actuarial.readers.records.members.deaths import Deaths, MemberDeaths, SpouseDeaths
from actuarial.readers.records.members.increases import Increases
from actuarial.readers.records.members.statuses import Statuses
from actuarial.readers.records.members.terms import (
    AGE,
    GUARANTEE,
    INCREASE,
    MEMBER_WORDS,
    OPTIONAL,
    PENSION,
    Constant,
    InColumn,
    Married,
    Term,
    Tranches,
    heading_says,
)

_DATES = {
    "birth": "date of birth",
    "spouse_birth": "spouse's date of birth",
    "retirement_date": "retirement date",
    "normal_retirement_date": "where that is blank",
}
_STARTS = ("defer", "retirement_date", "retirement_age")
_ALTERNATIVES = (
    ("birth", "age"),
    _STARTS,
    ("spouse_birth", "spouse_age", "spouse_age_gap"),
)
"""Ways to say one thing. For each member, the first that is filled in is used."""

Whose = TypeVar("Whose", bound=Deaths)


class MemberColumns:
    """`given` holds each option's figure or heading, or None. `day` is the valuation date."""

    def __init__(
        self, document: Document, given: Mapping[str, Any], day: float | None, by_sex: bool
    ) -> None:
        named = _headings_in(given)
        headings = [heading for _, heading in named]
        self.records = records = Records(document, MEMBER_WORDS, headings, plural="members")
        self.given, self.day = given, day
        self._taken = [records.find(heading, option) for option, heading in named]
        start_given = any(given[option] is not None for option in _STARTS)
        self.statuses = Statuses(records, self._taken, named=start_given)
        found = {option: self._column(option, words) for option, words in _DATES.items()}
        self.dated = {option: at for option, at in found.items() if at is not None}
        if (normal := self._normal_retirement_date()) is not None:
            self.dated["normal_retirement_date"] = normal
        if day is None and given["birth"] is None and self._column("age", "age") is not None:
            self.dated.pop("birth", None)
        self.married = self._married_flags()
        self.period = Period(records, given["pension_per"])
        self.terms: dict[str, Constant | InColumn | Tranches] = {
            PENSION.option: self._term(PENSION)
        }
        self.terms |= {term.option: self._term(term) for term in OPTIONAL}
        if "birth" not in self.dated:
            self.terms["age"] = self._term(AGE)
        self.deaths = self._deaths(MemberDeaths, "death", "death", only_if_clear=True)
        self.spouse_deaths = None
        if self.terms["spouse"].reading != "0%":
            self.spouse_deaths = self._deaths(SpouseDeaths, "spouse_death", "spouse's death")
        self.sexes = self._sex_labels(by_sex)
        self.id = self._column("id", "member's reference", only_if_clear=True)
        self._require_columns()
        self.period.check(self.pensions)

    @property
    def pensions(self) -> list[InColumn]:
        """The columns that make up the pension."""
        pension = self.terms["pension"]
        return list(pension.parts) if isinstance(pension, Tranches) else []

    @property
    def unused(self) -> list[int]:
        """The columns that neither give a fact nor choose rows."""
        records = self.records
        others = [*self.terms.values(), self.sexes, self.deaths, self.spouse_deaths]
        used = {*self._taken, *self.dated.values(), *self.statuses.columns, self.id}
        used |= {each.column for each in others if each is not None}
        used |= {records.find(name, "where") for name in records.selectors.labels}
        return [at for at in range(len(records.headings)) if at not in used]

    def supplies(self, option: str) -> bool:
        """Whether a term comes from a column or from the user, and is not just its default."""
        term = self.terms[option]
        return term.column is not None or self.given[term.term.option] is not None

    @property
    def one_share_for_all(self) -> bool:
        """Whether there is a spouse's pension, and the file does not say how much."""
        share = self.terms["spouse"]
        return isinstance(share, Constant) and share.value > 0

    @property
    def has_spouses_ages(self) -> bool:
        return "spouse_birth" in self.dated or self.terms["spouse_age"].column is not None

    def _column(self, option: str, words: str, *, only_if_clear: bool = False) -> int | None:
        """The column named, or else one with a heading for it, unless another option says it."""
        given, records = self.given.get(option), self.records
        if given is not None:
            return records.find(given, option)
        rivals = next((group for group in _ALTERNATIVES if option in group), ())
        # An age gap is only for those whose spouse's age the file does not give.
        fallbacks = ["spouse_age_gap"]
        # Beside statuses, one retirement age is only for those whose start the file does not give.
        if self.statuses.columns and not isinstance(self.given["retirement_age"], str):
            fallbacks.append("retirement_age")
        if any(self.given[each] is not None for each in rivals if each not in fallbacks):
            return None
        found = [at for at in records.with_role(option) if at not in self._taken]
        if option == "guarantee":
            found = self._saying("remaining", found) or found
        elif option == "retirement_date":
            found = [at for at in found if at not in self._saying("normal", found)] or found
        elif option == "death":
            found = [at for at in found if at not in self._saying("benefit", found)]
        return records.choose(option, None, found[:1] if only_if_clear else found, words)

    def _saying(self, words: str, columns: list[int]) -> list[int]:
        return [at for at in columns if heading_says(self.records.headings[at], words)]

    def _normal_retirement_date(self) -> int | None:
        """Beside the dates on which pensions did start, those on which the others will."""
        actual = self.dated.get("retirement_date")
        normal = self._saying("normal", self.records.with_role("retirement_date"))
        return normal[0] if actual is not None and normal and actual not in normal else None

    def _married_flags(self) -> Married | None:
        """A column headed just "Spouse" that holds yes and no, or 1 and 0, is not of shares."""
        records, column = self.records, self._column("married", "marital status")
        for at in set(records.with_role("spouse")) - set(self._taken):
            answers = [Married.answer(text) for text in records.sample(at)]
            if column is None and records.headings[at].isalpha() and sum(answers) > 0:
                column = at
        if column is None:
            return None
        self._taken.append(column)
        return Married(records, column)

    def _term(self, term: Term) -> Constant | InColumn | Tranches:
        if term is GUARANTEE and self.given["guarantee_term"] is not None:
            term = term._replace(option="guarantee_term")
        given, records = self.given[term.option], self.records
        if term is INCREASE and (isinstance(given, Mapping) or self.given["increase_column"]):
            return self._increases_by_label(given or {})
        if term is PENSION and isinstance(given, list):
            return self._tranches([records.find(name, "pension") for name in given])
        if given is not None and not isinstance(given, str):
            return Constant.checked(term, given)
        column = self._column(term.option, term.words)
        if column is None:
            return Constant(term, term.default)
        if term is INCREASE:
            return Increases(records, column, {}, named=given is not None)
        if term is PENSION:
            return self._tranches([column])
        beside = self.pensions[0] if self.pensions else None
        return InColumn(term, records, column, self.period.reading, pension=beside)

    def _increases_by_label(self, rates: Mapping[Any, Any]) -> Increases:
        records, name = self.records, self.given["increase_column"]
        found = [at for at in records.with_role("increase") if at not in self._taken]
        column = records.choose("increase_column", name, found, "increase")
        if column is None:
            raise records.no_column("increase_column", "increase")
        return Increases(records, column, rates, named=name is not None)

    def _tranches(self, columns: list[int]) -> Tranches:
        per, once = self.period.reading, dict.fromkeys(columns)
        return Tranches([InColumn(PENSION, self.records, at, per) for at in once])

    def _deaths(
        self, whose: type[Whose], option: str, words: str, *, only_if_clear: bool = False
    ) -> Whose | None:
        column = self._column(option, words, only_if_clear=only_if_clear)
        if column is None:
            return None
        deaths = whose(self.records, column, self.day)
        if deaths.dated:
            self.dated[option] = column
        return deaths

    def _sex_labels(self, by_sex: bool) -> Labels | None:
        column = self._column("sex_column", "sex") if self.given["sex_column"] else None
        if column is None:
            column = self.records.choose("sex_column", None, self.records.with_role("sex"), "sex")
        spouse, gap = self.terms["spouse"], self.terms["spouse_age_gap"]
        aged = "spouse_birth" in self.dated or self.terms["spouse_age"].reading
        self.needs_sex = by_sex or (spouse.reading != "0%" and gap.reading != "0" and not aged)
        if column is None and self.needs_sex:
            raise self.records.no_column("sex_column", "sex")
        return None if column is None else Labels(self.records, column, sex=True)

    def _require_columns(self) -> None:
        records = self.records
        if not self.terms["pension"].reading:
            raise records.no_column("pension", "pension")
        if "age" in self.terms and not self.terms["age"].reading:
            otherwise = " For a column of ages, give " + flag("age") + "."
            raise records.no_column("birth", "date of birth or age", otherwise)
        share = self.terms["spouse"]
        if self.married and share.column is None and self.given["spouse"] is None:
            raise ArgumentError(
                f'"{self.married.name}" in {records.where} says who has a spouse, but not the '
                "spouse's share of the pension. Give it, such as " + options(spouse=0.5) + ", or 0."
            )
        if self.dated and self.day is None:
            name = records.name(next(iter(self.dated.values())))
            raise ArgumentError(
                f'{records.where} has dates in "{name}". Give the valuation date, such as '
                + options(date="2026-01-01")
                + "."
            )

    def readings(self) -> dict[str, str]:
        """Where each fact comes from, in words, which are blank if it is not known."""
        name = self.records.name
        found = {
            _DATES[key]: f'column "{name(at)}"' for key, at in self.dated.items() if key in _DATES
        }
        if self.sexes:
            found["sex"] = f'column "{self.sexes.name}"'
        if self.married:
            found["has a spouse"] = f'column "{self.married.name}"'
        for words, deaths in (("death", self.deaths), ("spouse's death", self.spouse_deaths)):
            if deaths:
                found[words] = deaths.reading
        found["status"] = " and ".join(f'column "{name(at)}"' for at in self.statuses.columns)
        found |= {each.term.words: each.reading for each in self.terms.values()}
        if "age" in found:
            found["age"] += ", taken as exact"
        if self.period.reading and not self.pensions:
            found["pension"] += f", taken as {self.period.reading}"
        return found


def _headings_in(given: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Each option that names a column, with that name."""
    return [
        (option, each)
        for option, value in given.items()
        for each in (value if option == "pension" and isinstance(value, list) else [value])
        if isinstance(each, str) and not (option == "pension_per" and Period.named(each))
    ]
