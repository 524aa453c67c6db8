"""`load_history`: deaths and exposures for many years."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from actuarial.data.by_year.history import History
from actuarial.data.columns import amounts
from actuarial.errors import DataError, ReadError
from actuarial.numerics.arrays import Floats
from actuarial.readers.builders.by_year.years import each_kind_once
from actuarial.readers.builders.candidates import Candidate, choose_one, name_of, provenance_of
from actuarial.readers.builders.experience import (
    bare_widths,
    checked_counts,
    experience_candidates,
    is_initial,
)
from actuarial.readers.builders.pairing import pair_warnings
from actuarial.readers.formats.document import Source
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.contents import Contents, grouped
from actuarial.readers.parsing.ages import labelled_widths
from actuarial.readers.parsing.vocabulary import unit_of
from actuarial.readers.reader import Reader
from actuarial.readers.selectors import EXPERIENCE, Name, Year

__all__ = ["load_history"]

_VERY_OLD = 100
"""Above it, estimated exposures often round to 0 while a death remains."""


def load_history(
    path: Source,
    exposure_path: Source | None = None,
    *,
    sheet: Name | None = None,
    sex: str | None = None,
    year: Year | None = None,
    column: Name | None = None,
    where: Mapping[str, object] | None = None,
    deaths: str | None = None,
    exposure: str | None = None,
    initial: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> History:
    """Read deaths and exposures by age and calendar year, from one file or from a file of each.

    The years may be a column, as in the Human Mortality Database, or run across the headings.

    Parameters
    ----------
    path : str, path, open file or DataFrame
        A file as it was downloaded or typed, a DataFrame, or a bundled name.
    exposure_path : str, path, open file or DataFrame, optional
        The exposures, if they are in a file of their own.
    sheet : str, optional
        The sheet of a workbook.
    sex : str, optional
        "male", "female" or "total", in any usual spelling.
    year : (int, int), optional
        The first and last years to read. By default, all.
    column : str, optional
        A heading, some words of one, or a letter.
    where : mapping, optional
        Keep the rows with these values in other columns.
    deaths : str, optional
        The column of deaths, by heading or letter.
    exposure : str, optional
        The column of exposures, by heading or letter.
    initial : bool, optional
        Whether the exposure is initial, so that half the deaths are taken from it. By default it is
        central unless its heading says not.
    decimal : str, optional
        The decimal mark, "." or ",", where the file could have either.
    encoding : str, optional
        The encoding of a text file, where it cannot be told from the content.

    Returns
    -------
    History

    Examples
    --------
    >>> load_history("simulated-history", sex="female").deaths.shape
    (51, 45)
    """
    return history_from(Reader(**locals()))


def history_from(reader: Reader) -> History:
    document = reader.document
    is_table = document.bundled and document.bundled.is_table
    if reader.holds_saved_fit or is_table or reader.holds_lives:
        raise ReadError(
            f"{document.name} does not hold deaths and exposures by age and calendar year. Give a "
            "file that does, such as the bundled simulated-history."
        )
    reader.selectors.allow("deaths and exposures by age and year", EXPERIENCE)
    reader = reader.assuming_sex()
    contents, second = reader.contents, reader._exposures
    files = document.files + (second.document.files if second else ())
    return _built(contents, experience_candidates(contents, second), files)


def _built(contents: Contents, candidates: Sequence[Candidate], files: tuple[Path, ...]) -> History:
    by_year = _by_year(contents, candidates)
    deaths = [_checked(each.column) for each in by_year.values()]
    exposures = [_checked(each.exposure or each.column) for each in by_year.values()]
    ages, widths = _rows([*deaths, *exposures])
    d, e = (
        np.column_stack([column.at(ages) * unit_of(column.heading) for column in columns])
        for columns in (deaths, exposures)
    )
    notes = each_kind_once((each.year, note) for each in deaths + exposures for note in each.notes)
    notes += pair_warnings(deaths[0], exposures[0])
    notes += [
        f"Column {column.label} is multiplied by {unit:.7g}, as its heading implies."
        for column in (deaths[0], exposures[0])
        if (unit := unit_of(column.heading)) != 1
    ]
    initial = contents.selectors.initial
    if initial := is_initial(exposures[0]) if initial is None else initial:
        e = e - d / 2
    years = np.array(list(by_year))
    notes += _left_out(ages, years, d, e)

    first = replace(deaths[0], year="")
    name, provenance = name_of(first), provenance_of(first)
    if bundled := contents.document.bundled:
        name = name.replace(bundled.path.stem, bundled.title)
        provenance = replace(provenance, description=bundled.origin)
    exposure = "initial exposure, less half the deaths" if initial else "central exposure"
    provenance = replace(
        provenance,
        files=files,
        column="" if deaths[0].year_is_heading else f"{first.label} and {exposures[0].label}",
        quantity=f"deaths and {exposure}",
        warnings=tuple(dict.fromkeys(notes)),
    )
    try:
        return History(ages, years, d, e, widths=widths, name=name, provenance=provenance)
    except DataError as error:
        raise DataError(f"{first.grid.where}: " + str(error)) from None


def _by_year(contents: Contents, candidates: Sequence[Candidate]) -> dict[int, Candidate]:
    source = candidates[0].column.grid.source
    by_year = grouped((each for each in candidates if each.column.year), lambda c: c.column.year)
    if len(by_year) < 2:
        raise ReadError(
            f"{source} does not give these figures for several calendar years. Give a column "
            'headed "Year", or a column of figures for each year.'
        )
    single = {int(year): found for year, found in by_year.items() if year.isdigit()}
    if len(single) < 2:
        raise ReadError(
            f"{source} has periods such as {next(iter(by_year))}. A history needs single calendar "
            "years: give the file that has them."
        )
    what = "sets of deaths and exposures for each year"
    return {year: choose_one(single[year], contents.selected, what) for year in sorted(single)}


def _checked(column: DataColumn) -> DataColumn:
    column = checked_counts(column)
    try:
        blanks_as_0 = np.where(np.isnan(column.values), 0, column.values)
        amounts(blanks_as_0, column.quantity or "the figure", column.starts)
    except DataError as error:
        raise column.located(error) from None
    return column


def _rows(columns: Sequence[DataColumn]) -> tuple[Floats, Floats]:
    """Every age in any year, and its width. A year may lack some, but must group the rest alike."""
    labels = {age.start: age for column in columns for age in column.ages}
    ages = np.array(sorted(labels))
    widths = labelled_widths([labels[age] for age in ages.tolist()])
    widths = np.array(bare_widths(ages) if widths is None else widths)
    if any(column.ages[-1].open and column.starts[-1] == ages[-1] for column in columns):
        widths[-1] = np.inf
    for column in columns:
        own = labelled_widths(column.ages)
        shared = widths[np.searchsorted(ages, column.starts)]
        odd = np.zeros(len(shared), dtype=bool) if own is None else own != shared
        odd[-1] = column.ages[-1].open and shared[-1] < np.inf
        if odd.any():
            raise ReadError(
                f"{column.place(int(odd.argmax()))}: age {column.starts[odd][0]:g} is grouped "
                f"differently in {column.year} than in other years. Give every year the same "
                "groups, or choose the years that share them."
            )
    return ages, widths


def _left_out(ages: Floats, years: Floats, deaths: Floats, exposure: Floats) -> list[str]:
    """A note of any cell that has a figure which cannot be used."""
    half = ((deaths > 0) & ~(exposure > 0)) | (np.isnan(deaths) & (exposure > 0))
    half[ages > _VERY_OLD] = False
    if not half.any():
        return []
    row, column = np.argwhere(half)[0]
    return [
        f"The deaths or the exposure is missing from {half.sum():,} of the cells, the first at age "
        f"{ages[row]:g} in {years[column]}. They are left out: if a blank means no deaths, write 0."
    ]
