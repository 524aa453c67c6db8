"""What a file declares about itself in "Key: value" rows, as XTbML and its exports do."""

import re
from dataclasses import replace

import numpy as np

from actuarial.errors import ReadError
from actuarial.readers.column import Column
from actuarial.readers.grid import Grid
from actuarial.readers.vocabulary import ULTIMATE, fold, says, sex_of

_MORTALITY = re.compile(r"mortality|cso|life table|group life|adb")
_FACTORS = re.compile(r"\b(?:adjustment|factoring out|selection) factors\b")


def _field(lines: tuple[str, ...], name: str) -> str:
    found = (line.partition(f"{name}:")[2].strip() for line in lines if f"{name}:" in line[:60])
    return next(found, "")


def declaration(grid: Grid) -> tuple[str, str] | None:
    """The table's name and content type, which must be mortality."""
    top = range(min(len(grid.cells), 12) if grid.cells.shape[1] > 1 else 0)
    lines = tuple(f"{grid.text(row, 0)} {grid.text(row, 1)}" for row in top)
    name, content = _field(lines, "Table Name"), _field(lines, "Content Type")
    if not (name and content):
        return None
    if not _MORTALITY.search(fold(content)):
        raise ReadError(
            f'{grid.where} ("{name}") holds "{content}" rates, not mortality. Choose a mortality '
            "table."
        )
    if _FACTORS.search(fold(name)):
        raise ReadError(
            f'{grid.where} ("{name}") holds factors to apply to rates, not mortality itself. '
            "Choose a mortality table."
        )
    return name, content


def as_declared(columns: list[Column], name: str, content: str) -> list[Column]:
    """The columns with their meaning taken from the declarations, and not guessed."""
    parts: dict[int, list[Column]] = {}
    for column in columns:
        parts.setdefault(column.table, []).append(column)
    descriptions = [_field(part[0].titles, "Table Description") for part in parts.values()]
    # Without an axis of durations, a one-year select table is two parts, the select one first.
    paired = len(parts) == 2 and "select" in fold(descriptions[0]).split()
    select = paired or any(column.duration is not None for column in columns)
    declared = []
    for number, (part, description) in enumerate(zip(parts.values(), descriptions, strict=True)):
        for column in part:
            _check_axes(column, name)
            duration = column.duration
            if len(part) == 1 and select and not column.year_is_heading:
                duration = 0 if number == 0 else ULTIMATE
            counts = np.max(column.known[1], initial=0) > 2
            declared.append(
                replace(
                    column,
                    headings=(description,)
                    if len(part) == 1 and len(parts) > 1 and not select
                    else column.headings
                    if len(part) > 1
                    else (),
                    titles=(name,),
                    sex=sex_of(name) or sex_of(description),
                    year=column.year if column.year_is_heading else "",
                    quantity="other"
                    if says(description, "subject.decrement") and len(parts) > 1 and not select
                    else "lx"
                    if counts
                    else "qx",
                    evidence="declared",
                    per=1.0,
                    duration=duration,
                    age_heading="Central age"
                    if "central age"
                    in fold(
                        description.split("Minimum")[0].rpartition(" Tables")[2]
                        if "ndividual Age" not in description.split("Minimum")[-1]
                        else ""
                    )
                    else "Issue age"
                    if duration != ULTIMATE
                    else "Attained age",
                    notes=("These rates are for accidental death alone.",)
                    * ("adb" in fold(content)),
                )
            )
    return declared


def _check_axes(column: Column, name: str) -> None:
    axes = fold(_field(column.titles, "AxisName")).split()
    if axes and axes[0] != "age" and not column.year_is_heading:
        raise ReadError(
            f'{column.grid.where} ("{name}") gives its rates by {" and ".join(axes)}, not by age '
            "alone or by issue age and policy year. Choose another table."
        )
    if _field(column.titles, "Scaling Factor") not in ("", "0"):
        raise ReadError(
            f'{column.grid.where} ("{name}") declares a scaling factor. Save its ages and rates as '
            "CSV, and give the scale with per=."
        )
