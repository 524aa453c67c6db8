"""The public loaders of mortality that changes with time: improvement scales and surfaces."""

from __future__ import annotations

from actuarial.data.by_year.improvement import Improvement
from actuarial.data.by_year.surface import Surface
from actuarial.errors import ActuarialError, ArgumentError, ReadError
from actuarial.messages import either
from actuarial.projection.forecast import Forecast
from actuarial.readers.builders.by_year import surface as surfaces
from actuarial.readers.builders.by_year.improvement import (
    are_scales,
    build_improvement,
    declares_scale,
)
from actuarial.readers.formats.document import Source
from actuarial.readers.loaders import Where
from actuarial.readers.reader import Reader
from actuarial.readers.saved_forecast import is_saved_forecast, read_forecast
from actuarial.readers.selectors import TABLES, Name, Year, not_applicable

__all__ = ["load_improvement", "load_surface"]


def load_improvement(
    path: Source,
    sheet: Name | None = None,
    sex: str | None = None,
    *,
    year: Year | None = None,
    column: Name | None = None,
    per: float | None = None,
    where: Where = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Improvement:
    """Read an improvement scale, by age or by age and calendar year, or a saved forecast's.

    The years may run across the top or down a column. The figures may be fractions or percentages.

    Parameters
    ----------
    path : str, path or DataFrame
        A file as it was downloaded or typed, a DataFrame, or a name such as "soa:3610".
    sheet : str, optional
        The sheet of a workbook.
    sex : str, optional
        "male", "female" or "total", in any usual spelling.
    year : int or (int, int), optional
        Keep only the rates of this year, or of these years.
    column : str, optional
        A heading, some words of one, or a letter.
    per : float, optional
        The scale of the figures: 100 for percentages.
    where : mapping, optional
        Keep the rows with these values in other columns, as in `{"Basis": "Central"}`.
    decimal : str, optional
        The decimal mark, "." or ",", where the file could have either.
    encoding : str, optional
        The encoding of a text file, such as "cp1250". By default it is detected.

    Returns
    -------
    Improvement
        Its `provenance` says what was read, and what was assumed.

    Examples
    --------
    >>> import pandas as pd
    >>> frame = pd.DataFrame({"Age": ["0-64", "65-84", "85+"], "Improvement (%)": [2, 1.5, 0.5]})
    >>> load_improvement(frame).rate([40, 70, 100])
    array([0.02 , 0.015, 0.005])
    """
    return read_improvement(Reader(**locals()))


def load_surface(
    path: Source,
    sheet: Name | None = None,
    sex: str | None = None,
    *,
    cohorts: bool | None = None,
    year: Year | None = None,
    column: Name | None = None,
    kind: str | None = None,
    per: float | None = None,
    where: Where = None,
    fractional: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Surface:
    """Read life tables for many years as one surface, or read a saved forecast.

    The years may run across the top, down a column or over the sheets of a workbook. Calendar
    years that the file skips are interpolated, with a warning. Years of birth are not.

    Parameters
    ----------
    path : str, path or DataFrame
        A file as it was downloaded or typed, a DataFrame, or a name such as "soa:1501".
    sheet : str, optional
        The sheet of a workbook.
    sex : str, optional
        "male", "female" or "total", in any usual spelling.
    cohorts : bool, optional
        Whether the years are years of birth. By default they are calendar years, and a file that
        shows signs of the other is refused until you say.
    year : (int, int), optional
        Keep only the years from the first to the last.
    column : str, optional
        A heading, some words of one, or a letter.
    kind : str, optional
        What the figures are, if the file does not say: "qx", "px", "lx", "dx" or "mx".
    per : float, optional
        The scale of the rates: 1000 for rates per mille.
    where : mapping, optional
        Keep the rows with these values in other columns, as in `{"Region": "North"}`.
    fractional : str, optional
        The rule between whole ages: "udd" (the default), "constant-force" or "balducci".
    decimal : str, optional
        The decimal mark, "." or ",", where the file could have either.
    encoding : str, optional
        The encoding of a text file, such as "cp1250". By default it is detected.

    Returns
    -------
    Surface
        Its `provenance` says what was read.

    Examples
    --------
    >>> import pandas as pd
    >>> rows = {"Year": [2030, 2030, 2031, 2031], "Age": [98, 99, 98, 99]}
    >>> surface = load_surface(pd.DataFrame({**rows, "qx": [0.30, 0.40, 0.29, 0.38]}))
    >>> surface.cohort(1932).qx([98, 99]).round(2)
    array([0.3 , 0.38])
    """
    selectors = {name: value for name, value in locals().items() if name != "cohorts"}
    return read_surface(Reader(**selectors), cohorts)


def read_improvement(reader: Reader, sex: str = "") -> Improvement:
    """`sex` chooses between the file's scales only if it has one for that sex."""
    if is_saved_forecast(reader.document):
        return _forecast(reader).improvement()
    if reader.holds_saved_fit or reader.document.bundled:
        raise ReadError(
            f"{reader.document.source} is not an improvement scale. Give a file of yearly rates of "
            "improvement by age."
        )
    return build_improvement(reader.document, sex)


def read_surface(reader: Reader, cohorts: bool | None = None) -> Surface:
    if cohorts not in (None, True, False):
        raise ArgumentError(f"`cohorts` is {cohorts!r}. Give True or False.")
    if is_saved_forecast(reader.document):
        if cohorts:
            raise not_applicable("cohorts", "a saved forecast")
        return _forecast(reader)
    if reader.holds_saved_fit or reader.bundled_table():
        raise ReadError(
            f"{reader.document.source} is one table, with no years. Give it an improvement scale."
        )
    reader.selectors.allow("a surface", TABLES)
    if reader.selectors.issue_age is not None:
        raise not_applicable("issue_age", "a surface")
    if holds_improvement(reader):
        raise ReadError(
            f"{reader.document.name} holds an improvement scale, not mortality. "
            + either("Read it with load_improvement.", "Give it with --improvement.")
        )
    return surfaces.build_surface(reader.contents.handed_over, cohorts)


def _forecast(reader: Reader) -> Forecast:
    reader.selectors.allow("a saved forecast")
    return read_forecast(reader.document)


def holds_improvement(reader: Reader) -> bool:
    """Whether the source is a scale, with no mortality beside it."""
    if reader.holds_saved_fit or reader.document.bundled or reader.holds_lives:
        return False
    try:
        return declares_scale(reader.document) or are_scales(reader.contents.handed_over.wanted)
    except ActuarialError:
        return False  # Reading it as a table gives the reason.


def holds_surface(reader: Reader) -> bool:
    """Whether the source has life tables for several years, after its selectors."""
    if is_saved_forecast(reader.document):
        return True
    if reader.holds_saved_fit or reader.document.bundled or reader.holds_lives:
        return False
    return surfaces.holds_surface(reader.contents.handed_over)
