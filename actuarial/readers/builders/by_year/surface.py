"""A file's life tables, one for each year, to a `Surface`."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from actuarial.data import LifeTable
from actuarial.data.by_year.published_surface import PublishedSurface
from actuarial.data.by_year.surface import Surface
from actuarial.errors import ReadError
from actuarial.numerics.arrays import Floats
from actuarial.readers.advice import advise, any_of
from actuarial.readers.builders.by_year.years import (
    YearColumns,
    by_year,
    choose_years,
    each_kind_once,
)
from actuarial.readers.builders.candidates import name_of, provenance_of
from actuarial.readers.builders.select_table import one_table
from actuarial.readers.builders.table_candidates import no_table_error, table_candidates
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.contents import Contents
from actuarial.readers.layout.reports import with_warnings_of
from actuarial.readers.parsing.vocabulary import fold

_OF_BIRTH = re.compile(
    r"\b(?:coh|cohorte?s?|generations?|generational|generationen\w*|born|year of birth|birth ?year"
    r"|yob|geburtsjahr\w*|annee de naissance)\b"
)


class YearsOfBirthError(ReadError):
    """The years may be of birth, and the user has not said."""


def holds_surface(contents: Contents) -> bool:
    """Whether the selectors leave life tables for several years."""
    columns = [candidate.column for candidate in table_candidates(contents)]
    return any(len(each.columns) > 1 for each in by_year(columns, _year))


def build_surface(contents: Contents, cohorts: bool | None) -> Surface:
    if not (candidates := table_candidates(contents)):
        raise no_table_error(contents)
    found = by_year([candidate.column for candidate in candidates], _year)
    if not (found := [each for each in found if len(each.columns) > 1]):
        raise ReadError(
            f"{contents.document.name} does not give mortality for several years. Put the years in "
            "a column or across the top, or use one table with an improvement scale."
        )
    chosen = choose_years(found, "surfaces")
    of_column = {candidate.column: candidate for candidate in candidates}
    filled = YearColumns([each for each in chosen.columns if len(each.known[0])], chosen.label)
    if not filled.columns:
        raise no_table_error(contents)
    tables = [one_table(contents, [of_column[column]]) for column in filled.columns]
    years, notes = _years(filled)
    if cohorts is None:
        _refuse_years_of_birth(filled.columns[0], years, tables)
    first = tables[0].provenance
    warnings = [
        (column.year, warning)
        for column, table in zip(filled.columns, tables, strict=True)
        for warning in table.provenance.warnings
    ]
    provenance = replace(
        provenance_of(chosen.label),
        files=first.files,
        column="" if filled.columns[0].letter != filled.columns[-1].letter else first.column,
        quantity=first.quantity,
        per=first.per,
        warnings=(*notes, *each_kind_once(warnings)),
    )
    provenance = with_warnings_of(contents.document, provenance)
    by_its_year = dict(zip(years.tolist(), tables, strict=True))
    return PublishedSurface(by_its_year, bool(cohorts), name_of(chosen.label), provenance)


def _year(column: DataColumn) -> str:
    return column.year


def _years(found: YearColumns) -> tuple[Floats, list[str]]:
    """A table for a period of years stands for the middle one."""
    spans = found.spans
    years = np.array([(first + last + 1) // 2 for first, last in spans], dtype=float)
    if (np.diff(years) <= 0).any():
        at = int((np.diff(years) <= 0).argmax())
        raise ReadError(
            f"{found.label.grid.source} has tables for both {found.columns[at].year} and "
            f"{found.columns[at + 1].year}. " + advise("Choose the years with {year}.")
        )
    notes = [
        f"A table for several years stands for the middle one: {column.year} for {year:g}."
        for column, year, (first, last) in zip(found.columns, years, spans, strict=True)
        if first < last
    ]
    return years, notes[-1:]


def _refuse_years_of_birth(column: DataColumn, years: Floats, tables: Sequence[LifeTable]) -> None:
    """Years of birth read as calendar years would give rates that are decades out."""
    texts = [column.grid.source, column.grid.sheet, *column.titles, *column.keys, column.heading]
    said = any(_OF_BIRTH.search(fold(text)) for text in texts if len(text) < 250)
    starts = np.array([table.first_age for table in tables])
    in_one_year = (np.diff(starts + years) == 0).any()
    if said or in_one_year:
        raise YearsOfBirthError(
            f"The years in {column.grid.source} may be years of birth, not calendar years. "
            + advise("Say whether they are: {}.", any_of("cohorts", True, False))
        )
