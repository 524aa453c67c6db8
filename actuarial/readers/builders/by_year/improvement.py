"""A file's columns to an `Improvement`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from actuarial.data.by_year.improvement import FASTEST_USUAL_RATE, Improvement, usual_size
from actuarial.errors import DataError, ReadError
from actuarial.numerics.arrays import Floats
from actuarial.readers.advice import advise, any_of
from actuarial.readers.builders.by_year.years import YearColumns, by_year, choose_years, own_year
from actuarial.readers.builders.candidates import name_of, provenance_of
from actuarial.readers.formats.document import Document
from actuarial.readers.layout import shapes
from actuarial.readers.layout.axes import find_age_axes
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.contents import Contents
from actuarial.readers.layout.metadata import declared_as
from actuarial.readers.layout.reports import SCALE
from actuarial.readers.layout.scan import find_columns, join_pages
from actuarial.readers.parsing.vocabulary import fold, says, sex_of
from actuarial.readers.selectors import KINDS, not_applicable

_SELECTORS = ("sheet", "sex", "where", "decimal", "encoding", "year", "column", "per")
_SCALE_NAMES = re.compile(r"\b(?:scale|aa|bb|g ?2|mp|mi|cmi)\b")
_CONTINUOUS = re.compile(r"\b(?:lamb?da|trendfunktion)\b|λ")
_PLAINLY_A_FRACTION = 0.08
"""The usual rate of any published scale is smaller than this."""
_SLOWEST_USUAL = 0.004
"""Some rate is greater than this in any scale."""
_SUSPECT = 0.4
_LONGEST_NAME = 50
_ADULT, _PAST_MIDDLE_AGE, _VERY_OLD = 20, 80, 110


def declares_scale(document: Document) -> bool:
    return _is_scale_type(declared_as(document.grids[0])[1])


def are_scales(columns: Sequence[DataColumn]) -> bool:
    """Whether the file calls them improvement, or they are small rates that fall with age."""
    columns = [each for each in columns if len(each.known[0])]
    return bool(columns) and all(
        not _is_mortality(each) and (_is_called_scale(each) or _is_shaped_like_scale(each))
        for each in columns
    )


def _is_called_scale(column: DataColumn) -> bool:
    texts = [column.heading, column.grid.sheet, *column.titles[:8]]
    return any(says(text, "subject.improvement") for text in texts)


def _is_shaped_like_scale(column: DataColumn) -> bool:
    """For a bare grid of ages and years. Mortality is highest at its last age."""
    ages, values = column.known
    bare = own_year(column) and len(column.headings) == 1
    if not bare or column.titles or column.quantity or ages[-1] < _PAST_MIDDLE_AGE:
        return False
    return bool(
        usual_size(values) < _PLAINLY_A_FRACTION
        and values[-1] <= np.median(values) + _SLOWEST_USUAL
    )


def build_improvement(document: Document, sex: str = "") -> Improvement:
    """The one scale that the selectors leave. Of several, those for `sex` are preferred."""
    for name in document.selectors.given:
        if name not in _SELECTORS:
            raise not_applicable(name, "an improvement scale")
    scales = by_year(_scale_columns(_contents(document)))
    scales = [each for each in scales if sex and each.label.sex == sex] or scales
    scale = choose_years(scales, "improvement scales")
    columns, years = _with_years(scale)
    ages, figures = _figures(columns)
    per, notes = _per(columns[0], figures, document.selectors.per)
    rates, conventions = _as_yearly_falls(scale.label, figures / per)
    provenance = replace(
        provenance_of(scale.label),
        files=document.files,
        column="" if years else scale.label.label,
        quantity="improvement",
        per=per,
        warnings=(
            *notes,
            *columns[0].row_warnings(),
            *conventions,
            *_outliers(ages, rates),
            *_assumed_ages(columns[0], ages, rates),
        ),
    )
    try:
        return Improvement(
            rates if years else rates[:, 0],
            ages,
            years,
            name=_name(scale.label),
            provenance=provenance,
        )
    except DataError as error:
        raise DataError(f"{scale.label.grid.where}: " + str(error)) from None


def _name(column: DataColumn) -> str:
    """A short title such as "Scale MP-2021, Males" says more than the name of a download."""
    title = next(iter(column.titles), "")
    if len(title) > _LONGEST_NAME or not says(title, "subject.improvement") or column.group:
        return name_of(column)
    return title if sex_of(title) == column.sex else f"{title}, {column.sex}"


def _is_scale_type(content: str) -> bool:
    return says(content, "subject.improvement")


def _contents(document: Document) -> Contents:
    """`Contents` refuses a file that declares itself to be anything but mortality."""
    grid = document.grids[0]
    name, content = declared_as(grid)
    if not (name and content):
        return Contents(document).report_sheet(SCALE)
    if not _is_scale_type(content):
        raise ReadError(
            f'{grid.where} ("{name}") holds "{content}" rates, not an improvement scale. '
            '`actuarial tables --search "projection scale"` lists the scales.'
        )
    columns = join_pages(find_columns(*find_age_axes(grid)))
    if not columns or (len(columns) > 1 and not all(map(own_year, columns))):
        raise ReadError(
            f'{grid.where} ("{name}") does not give its rates by age, or by age and calendar year. '
            "Save them with the ages down the side and the years across the top."
        )
    declared = [
        replace(
            column,
            titles=(name,),
            headings=column.headings if own_year(column) else (),
            year=own_year(column),
            sex=sex_of(name),
            quantity="",
            evidence="declared",
            per=1.0,
        )
        for column in columns
    ]
    return Contents(document, declared)


def _is_named_scale(column: DataColumn) -> bool:
    heading = column.heading
    return says(heading, "subject.improvement") or bool(_SCALE_NAMES.search(fold(heading)))


def _is_mortality(column: DataColumn) -> bool:
    """By its symbol, or because it climbs with age as no scale does."""
    ages, values = column.known
    if column.evidence == "declared":
        return False
    named = column.evidence == "symbol" and column.quantity in (*KINDS, "ex", "deaths", "exposure")
    if named and not _is_named_scale(column):
        return True
    if column.shape == "rate":
        return bool(
            values[-1] > 5 * np.median(values) and shapes.rises_like_mortality(ages, values)
        )
    return bool(values.max() >= 1000)


def _scale_columns(contents: Contents) -> list[DataColumn]:
    filled = [column for column in contents.wanted if len(column.known[0])]
    # One year of a scale may look like mortality by chance, but not most of them.
    usable = [
        column
        for scale in by_year(filled)
        if 2 * sum(map(_is_mortality, scale.columns)) <= len(scale.columns)
        for column in scale.columns
    ]
    if not usable:
        raise ReadError(
            f"{contents.columns[0].grid.where} holds no improvement scale: its figures are those "
            "of mortality itself. Give yearly rates of improvement by age, such as 0.015 or 1.5%."
        )
    return [column for column in usable if _is_named_scale(column)] or usable


def _with_years(scale: YearColumns) -> tuple[list[DataColumn], list[int] | None]:
    """A column for each year, in which a heading such as "2021-2030" gives several."""
    if len(scale.columns) == 1:
        return list(scale.columns), None
    spans = scale.spans
    # "2020-2021" and then "2021-2022" each name the year before the change as well.
    meeting = all(before[1] == after[0] for before, after in pairwise(spans))
    years = [range(first + (meeting and last > first), last + 1) for first, last in spans]
    columns = [column for column, span in zip(scale.columns, years, strict=True) for _ in span]
    return columns, [year for span in years for year in span]


def _figures(columns: Sequence[DataColumn]) -> tuple[Floats, Floats]:
    """The ages, and a row of figures for each. Ages that are blank at either end are dropped."""
    for column in columns:
        column.check_cells()
        column.check_decimal_mark()
        repeated = np.flatnonzero(np.diff(column.starts) == 0)
        if len(repeated):
            raise ReadError(
                f"{column.place(repeated[0] + 1)}: age {column.starts[repeated[0]]:g} is repeated. "
                "Keep one row for each age."
            )
    ages = np.unique(np.concatenate([column.starts for column in columns]))
    figures = np.column_stack([column.at(ages) for column in columns])
    first, last = np.flatnonzero(~np.isnan(figures).all(axis=1))[[0, -1]]
    ages, figures = ages[first : last + 1], figures[first : last + 1]
    for row, at in np.argwhere(np.isnan(figures))[:1]:
        column, found = columns[at], np.flatnonzero(columns[at].starts == ages[row])
        raise ReadError(
            f"{column.place(found[0]) if len(found) else column.where}: the rate of improvement "
            f"for age {ages[row]:g} is missing. Fill it in, with 0 for no improvement."
        )
    steps = np.diff(ages)
    for at in np.flatnonzero((steps[:-2] == 1) & (steps[1:-1] == 2) & (steps[2:] == 1))[:1]:
        raise ReadError(f"{columns[0].where}: age {ages[at + 1] + 1:g} is missing. Add its row.")
    # "≤ 20" is the row for age 20, which younger ages take in any case.
    youngest = columns[0].ages[0]
    if len(ages) > 2 and youngest.start == 0 and youngest.end == ages[1] == ages[2] - 1:
        ages[0] = ages[1] - 1
    return ages, figures


def _per(column: DataColumn, figures: Floats, given: float | None) -> tuple[float, list[str]]:
    """The number that the figures are to be divided by."""
    if any(column.text(at).endswith("%") for at in range(len(column.rows))):
        if given not in (None, 1, 100):
            raise ReadError(f"{column.where} is in percent. " + advise("Leave {per} out."))
        given = 1.0  # The cells were divided as they were read.
    usual, stated = usual_size(figures), column.per or 1.0
    if given is not None and usual / given < FASTEST_USUAL_RATE:
        return float(given), []
    if given is None and (usual < _PLAINLY_A_FRACTION or column.evidence == "declared"):
        # A spreadsheet shows 0.015 as 1.5%, under a heading that says "%".
        note = f"The file speaks of rates per {stated:g}, but they are read as fractions of 1."
        return 1.0, [note] * (stated > 1 and usual > 0)
    if given is None and usual / stated < _PLAINLY_A_FRACTION:
        return stated, []
    like_factors = bool((np.abs(figures[:, 0] - 0.95) <= 0.1).all())
    if (
        given is None
        and not like_factors
        and FASTEST_USUAL_RATE <= usual < 100 * _PLAINLY_A_FRACTION
    ):
        note = f"The figures, such as {usual:.3g}, are read as percentages. "
        return 100.0, [note + advise("Confirm it with {per}.", per=100)]
    raise ReadError(
        f"{column.grid.where} has figures such as {usual:.3g}, which are not plainly yearly rates "
        "of improvement. If they are factors that multiply q, give 1 less each year's factor. "
        + advise("Otherwise give their scale: {}.", any_of("per", 100, 1000))
    )


def _as_yearly_falls(column: DataColumn, rates: Floats) -> tuple[Floats, list[str]]:
    """Some publishers give the change in q, or a continuous trend, in place of the fall."""
    notes = []
    if rates.max() <= 0 and rates.min() < 0:
        if column.evidence == "declared":
            rates = 0 - rates
            notes.append(
                "The publisher gives the yearly change in q, which is negative for an "
                "improvement. The signs are reversed."
            )
        else:
            notes.append(
                "No rate is positive, so mortality worsens each year. If the figures are changes "
                "in q, reverse their signs."
            )
    if _CONTINUOUS.search(fold(f"{column.heading} {' '.join(column.titles[:1])}")):
        rates = -np.expm1(-rates)
        notes.append(
            "The figures are read as a continuous trend λ, so that q falls by 1 − exp(−λ) every "
            "year. Any slowing of that trend which the publisher prescribes is not applied."
        )
    if 0 < (fastest := np.abs(rates).max()) < _SLOWEST_USUAL:
        notes.append(
            f"No rate is above {fastest:.2%} a year, far less than is usual. Check the figures "
            "against their publication."
        )
    return rates, notes


def _outliers(ages: Floats, rates: Floats) -> list[str]:
    row, column = np.unravel_index(np.abs(rates).argmax(), rates.shape)
    if abs(rates[row, column]) < _SUSPECT:
        return []
    return [
        f"A rate at age {ages[row]:g} is {rates[row, column]:.0%} in one year. If that is a "
        "percentage among fractions, correct it: it moves every later year's q at that age."
    ]


def _assumed_ages(column: DataColumn, ages: Floats, rates: Floats) -> list[str]:
    """What is assumed for ages that the file does not give, where it could matter."""
    notes, labels = [], column.ages
    if ages[0] > _ADULT and labels[0].start > 0 and rates[0].any():
        notes.append(f"The rates start at age {ages[0]:g}, and younger ages take that age's.")
    if ages[-1] < _VERY_OLD and not labels[-1].open and rates[-1].any():
        notes.append(f"The rates stop at age {ages[-1]:g}, and older ages take that age's.")
    for before, after in pairwise(labels):
        if after.start > (before.start if np.isnan(before.end) else before.end) + 1:
            return [
                *notes,
                f"The ages jump, as from {before.start:g} to {after.start:g}. Each rate is held "
                "until the next age given.",
            ]
    return notes
