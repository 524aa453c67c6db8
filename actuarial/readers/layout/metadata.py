"""What a file declares about itself in "Key: value" rows, as XTbML and its exports do."""

import re
from dataclasses import replace
from itertools import groupby

from actuarial.errors import ReadError
from actuarial.messages import either
from actuarial.readers.advice import advise
from actuarial.readers.formats.grid import Grid
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.shapes import falls
from actuarial.readers.parsing.vocabulary import ULTIMATE, fold, says, sex_of

CENTRAL_AGE = "Central age of a group"
_MORTALITY = re.compile(r"mortality|cso|life table|group life|adb")
_FACTORS = re.compile(r"\b(?:adjustment|factoring out|selection) factors\b")


def _field(lines: tuple[str, ...], name: str) -> str:
    found = (line.partition(f"{name}:")[2].strip() for line in lines if f"{name}:" in line[:60])
    return next(found, "")


def declared_as(grid: Grid) -> tuple[str, str]:
    """The table's name and content type, each in its key's cell or in the next, or else empty."""
    top, first_two = range(min(len(grid.cells), 12)), range(min(grid.cells.shape[1], 2))
    lines = tuple(" ".join(grid.text(row, at) for at in first_two) for row in top)
    return _field(lines, "Table Name"), _field(lines, "Content Type")


def declaration(grid: Grid) -> tuple[str, str] | None:
    """The table's name and content type, which must be mortality."""
    name, content = declared_as(grid)
    if not (name and content):
        return None
    if not _MORTALITY.search(fold(content)):
        raise ReadError(
            f'{grid.where} ("{name}") holds "{content}" rates, not mortality. Choose a mortality '
            "table. An improvement scale is read by "
            + either("load_improvement.", "--improvement.")
        )
    if _FACTORS.search(fold(name)):
        raise ReadError(
            f'{grid.where} ("{name}") holds factors to apply to rates, not mortality itself. '
            "Choose a mortality table."
        )
    return name, content


def as_declared(columns: list[DataColumn], name: str, content: str) -> list[DataColumn]:
    """The columns with their meaning taken from the declarations, and not guessed."""
    parts = [list(part) for _, part in groupby(columns, key=lambda column: column.table)]
    descriptions = [_field(part[0].titles, "Table Description") for part in parts]
    # Without an axis of durations, a one-year select table is two parts, the select one first.
    paired = len(parts) == 2 and "select" in fold(descriptions[0]).split()
    select = paired or any(column.duration is not None for column in columns)
    notes = ("These rates are for accidental death alone.",) if "adb" in fold(content) else ()
    declared = []
    for part, description in zip(parts, descriptions, strict=True):
        _check_axes(part[0], name)
        alternative = len(parts) > 1 and not select
        common = {
            "titles": (name,),
            "sex": sex_of(name) or sex_of(descriptions[0] if select else description),
            "quantity": _quantity(part, description if alternative else ""),
            "age_heading": _meaning_of_ages(description, select=select),
        }
        for column in part:
            year = column.year if column.year_is_heading else ""
            if len(part) == 1:
                duration = (0 if part is parts[0] else ULTIMATE) if select else None
                column = replace(column, duration=duration, headings=(description,) * alternative)
            declared.append(
                replace(column, year=year, evidence="declared", per=1.0, notes=notes, **common)  # type: ignore[arg-type]
            )
    return declared


def _quantity(part: list[DataColumn], description: str) -> str:
    """No field says whether the figures are rates or survivors."""
    if says(description, "subject.decrement"):
        return "other"
    values = part[-1].known[1]
    return (
        "lx" if len(values) and (values.max() > 2 or (values[0] == 1 and falls(values))) else "qx"
    )


def _meaning_of_ages(description: str, *, select: bool) -> str:
    if select:
        return "Attained age" if "[x-t]" in description else "Issue age"
    return CENTRAL_AGE if "central age" in fold(description) else "Age"


def _check_axes(column: DataColumn, name: str) -> None:
    axes = fold(_field(column.titles, "AxisName")).split()
    if axes and axes[0] != "age" and not column.year_is_heading:
        raise ReadError(
            f'{column.grid.where} ("{name}") gives its rates by {" and ".join(axes)}, not by age '
            "alone or by issue age and policy year. Choose another table."
        )
    if _field(column.titles, "Scaling Factor") not in ("", "0"):
        raise ReadError(
            f'{column.grid.where} ("{name}") declares a scaling factor. '
            + advise("Save its ages and rates as CSV, and give the scale with {per}.")
        )
