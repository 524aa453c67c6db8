"""`Reader`: a source and its selectors. It decides what the source holds, and builds that."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from copy import copy
from functools import cached_property
from typing import Any

from actuarial.data import Experience, LifeTable, Lives, SelectTable
from actuarial.errors import ActuarialError, ArgumentError, DataError, ReadError, unknown_name
from actuarial.messages import either
from actuarial.readers.advice import advise
from actuarial.readers.builders.candidates import AmbiguityError, Candidate
from actuarial.readers.builders.experience import experience_candidates, one_experience, paired
from actuarial.readers.builders.select_table import (
    NOT_SELECT,
    build_select_table,
    one_table,
    select_columns,
)
from actuarial.readers.builders.table_candidates import no_table_error, table_candidates
from actuarial.readers.formats.document import Document, Source
from actuarial.readers.layout.contents import Contents, grouped
from actuarial.readers.layout.reports import DATA, PERIOD_TABLE, result_sheets, with_report_warnings
from actuarial.readers.layout.selection import group_labels
from actuarial.readers.records.lives.columns import heads_lives
from actuarial.readers.records.lives.reading import LivesReader
from actuarial.readers.records.members.terms import MEMBER_WORDS
from actuarial.readers.records.policies.columns import WORDS as POLICY_WORDS
from actuarial.readers.records.source import top_rows
from actuarial.readers.saved import SavedFit, is_saved_fit, load_saved
from actuarial.readers.selectors import (
    BY_AGE,
    DECLARED,
    EXPERIENCE,
    LIVES,
    TABLES,
    Selectors,
    not_applicable,
)
from actuarial.readers.unstated_sex import check_name, is_silent, names_no_sex
from actuarial.several import listed

Data = LifeTable | Experience | Lives


class Reader:
    def __init__(self, path: Source, **selectors: Any) -> None:
        for name in selectors:
            if name not in DECLARED:
                raise unknown_name("selector", name, DECLARED)
        self.selectors = Selectors(**selectors)
        self.document = Document(path, self.selectors)
        bundled = self.document.bundled
        self._bundled = bundled if bundled and bundled.is_table else None

    @cached_property
    def holds_saved_fit(self) -> bool:
        return is_saved_fit(self.document)

    @cached_property
    def holds_lives(self) -> bool:
        """By the selectors, or else by the headings."""
        if self.selectors.only_for(LIVES):
            return True
        if bundled := self.document.bundled:
            return bundled.quantity == "lives"
        try:
            return any(map(heads_lives, top_rows(self.document)))
        except ActuarialError:
            return False  # Reading it as a table gives the reason.

    @cached_property
    def holds_select_table(self) -> bool:
        if self.holds_saved_fit or self.document.bundled or self.holds_lives:
            return False
        contents = self.contents.handed_over.by_duration
        return any(select_columns(contents, each.column) for each in table_candidates(contents))

    def data(self) -> Data:
        """Lives, or else deaths and exposures, since they say more than rates; or else a table."""
        self._refuse_saved_fit()
        if self.holds_lives:
            return LivesReader(self.document).lives_or_experience()
        with self._naming_records():
            return self.bundled_table() or self._build(self._candidates())

    def result(self) -> Data:
        """As `data`, but a period table's workbook gives the table and not the deaths behind it."""
        return self.table() if self._is_period_report else self.data()

    def model(self, law: str | None = None) -> LifeTable | SavedFit:
        """What a valuation can rest on: a life table or a saved fit."""
        source = self.document.source
        if self.holds_saved_fit:
            self.selectors.allow("a saved fit")
            return load_saved(source, law)
        if law:
            raise not_applicable("law", "a life table, only to a saved fit")
        data = None if self.holds_lives else self.result()
        if not isinstance(data, LifeTable):
            held = LIVES if self.holds_lives else EXPERIENCE
            raise ArgumentError(
                f"{source} holds {held}, not a life table. Graduate them first, with "
                f"`actuarial fit {source} --save fit.json`, and use that file."
            )
        return data

    def table(self) -> LifeTable:
        with self._naming_records():
            return self.bundled_table() or self._table(self._tables(self.contents.handed_over))

    def select_table(self) -> SelectTable:
        if self.holds_saved_fit:
            sentence = "{} is a saved fit, which has no select rates. {}"
            advice = either("Read it with load_fit.", "Leave out --select and --issue-age.")
            raise ArgumentError(advise(sentence, str(self.document.source), advice))
        if self._bundled:
            raise ReadError(f'"{self.document.source}"' + NOT_SELECT)
        with self._naming_records():
            contents = self.contents.handed_over.by_duration
            table = build_select_table(contents, self._tables(contents, select=True))
        return with_report_warnings(table, self.document)

    def experience(self) -> Experience:
        if self._bundled:
            source = self.document.source
            raise ReadError(
                f'"{source}" is a life table, with no exposures. Read it with load_table.'
            )
        with self._naming_records():
            return self._experience(self._experiences())

    def groups(self, by: str | Sequence[str]) -> dict[Any, Any]:
        """Whatever the source holds, by group."""
        self._refuse_saved_fit()
        return self.groups_of_lives(by) if self.holds_lives else self.groups_by_age(by)

    def groups_of_lives(self, by: str | Sequence[str]) -> dict[Any, Any]:
        reader = LivesReader(self.document, _names(by))
        return _each(reader.lives, reader.gathered())

    def groups_by_age(self, by: str | Sequence[str]) -> dict[Any, Any]:
        names = _names(by)
        self.selectors.allow("tables or deaths and exposures by age", *BY_AGE)
        if self._bundled:
            raise ArgumentError(
                advise("Give a file of several tables to group, as with {by}.", by="year")
            )
        candidates = self._candidates()
        columns = [candidate.column for candidate in candidates]
        labels = zip(*(group_labels(columns, name) for name in names), strict=True)
        keys = dict(zip(candidates, labels, strict=True))
        groups = grouped(candidates, lambda each: keys[each] if len(names) > 1 else keys[each][0])
        loaded = _each(self._build, groups)
        if all(isinstance(each, AmbiguityError) for each in loaded.values()):
            lead = f"Grouping by {' and '.join(names)} is not enough. In each group, "
            raise AmbiguityError(lead + str(next(iter(loaded.values()))))
        return loaded

    def assuming_sex(self) -> "Reader":
        """A reader for which `sex` describes a source that does not state one."""
        sex, document = self.selectors.chosen_sex, self.document
        if not sex or self._bundled or self.holds_saved_fit:
            return self
        given = {name: getattr(self.selectors, name) for name in self.selectors.given}
        if self.holds_lives:
            if not names_no_sex(top_rows(document)):
                return self
            check_name(document, sex)
            return Reader(document.source, **given | {"sex": None})
        files = [each for each in (self.contents, self._exposures) if each]
        if not all(map(is_silent, files)):
            return self
        for each in files:
            check_name(each.document, sex)
        reader = copy(self)
        reader.contents = self.contents.of_sex(sex)
        reader._exposures = self._exposures and self._exposures.of_sex(sex)
        return reader

    def bundled_table(self) -> LifeTable | None:
        if not self._bundled:
            return None
        if extra := [name for name in self.selectors.given if name != "fractional"]:
            raise not_applicable(extra[0], f'"{self.document.source}", which is one bundled table')
        return self._bundled.table().with_fractional(self.selectors.fractional or "udd")

    @cached_property
    def contents(self) -> Contents:
        contents = Contents(self.document)
        return contents if self.selectors.issue_age is None else contents.by_duration

    @cached_property
    def _exposures(self) -> Contents | None:
        path = self.selectors.exposure_path
        return None if path is None else Contents(Document(path, self.selectors))

    @cached_property
    def _is_period_report(self) -> bool:
        chosen = self.selectors.sheet is not None or self.selectors.only_for(EXPERIENCE)
        if chosen or not self.document.is_workbook:
            return False
        return result_sheets(self.document.grids) == [PERIOD_TABLE]

    def _candidates(self) -> list[Candidate]:
        if self.selectors.only_for(EXPERIENCE):
            return self._experiences()
        if self._is_period_report and not self.selectors.only_for(TABLES):
            return self._experiences()
        contents = self.contents.handed_over
        found = [] if self.selectors.only_for(TABLES) else paired(contents, contents.wanted)
        return found or self._tables(contents)

    def _experiences(self) -> list[Candidate]:
        return experience_candidates(self.contents.report_sheet(DATA), self._exposures)

    def _tables(self, contents: Contents, *, select: bool = False) -> list[Candidate]:
        if not (found := table_candidates(contents)):
            raise no_table_error(contents)
        if select or self.selectors.issue_age is not None:
            return [each for each in found if select_columns(contents, each.column)] or found[:1]
        return found

    def _build(self, candidates: Sequence[Candidate]) -> LifeTable | Experience:
        if candidates[0].exposure:
            return self._experience(candidates)
        return self._table(candidates)

    def _table(self, candidates: Sequence[Candidate]) -> LifeTable:
        return with_report_warnings(one_table(self.contents.handed_over, candidates), self.document)

    def _experience(self, candidates: Sequence[Candidate]) -> Experience:
        second = self._exposures.document.files if self._exposures else ()
        return one_experience(self.contents, candidates, self.document.files + second)

    def _refuse_saved_fit(self) -> None:
        if self.holds_saved_fit:
            advice = "Give a life table or an experience."
            raise ArgumentError(f"{self.document.source} is a saved fit, not data. {advice}")

    @contextmanager
    def _naming_records(self) -> Iterator[None]:
        """Read as a table, a file of lives, policies or members fails without saying why."""
        try:
            yield
        except (ReadError, DataError) as error:
            if isinstance(error, AmbiguityError) or not (records := self._kind_of_records()):
                raise
            sentence = "{} The headings are those of {}, which {} reads."
            raise ReadError(advise(sentence, str(error), *records)) from None

    def _kind_of_records(self) -> tuple[str, str] | None:
        """What the rows are, and what reads them."""
        if self.holds_lives:
            return "individual lives", either("load_lives", "`actuarial fit`")
        with suppress(ActuarialError):
            for row in top_rows(self.document):
                headings = [cell for cell in row if isinstance(cell, str)]
                if {"entry", "status"} <= set(map(POLICY_WORDS.role_of, headings)):
                    return "a policy file", either("load_study", "`actuarial study`")
                if {"birth", "pension"} <= set(map(MEMBER_WORDS.role_of, headings)):
                    return "a file of members", either("value_members", "`actuarial book`")
        return None


def _names(by: Any) -> list[str]:
    if not (names := list(map(str, listed(by)))):
        raise ArgumentError(advise("Give a column to group by, such as {by}.", by="sex"))
    return names


def _each(build: Callable[[Any], object], groups: Mapping[Any, object]) -> dict[Any, Any]:
    """A group that cannot be built has its error as its value, and does not stop the others."""
    built: dict[Any, Any] = {}
    for key, group in groups.items():
        try:
            built[key] = build(group)
        except ActuarialError as error:
            built[key] = error
    return built
