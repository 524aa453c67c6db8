"""The calculator's workings: survival from the age typed, in closed form or by look-up."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from openpyxl.utils import get_column_letter

from actuarial.laws import Law
from actuarial.numerics.arrays import Floats
from actuarial.reporting.excel.page import Page

OLDEST_AGE = 130
YEARS = 150
_TOP = 4


class Workings(NamedTuple):
    """References and formulas for the results to use."""

    force: str
    term_survival: str
    years: str
    """The range holding 0, 1, 2, …"""
    survival: str
    """The range holding survival for each of those years."""


def write_workings(page: Page, law: Law, cells: Mapping[str, str], every_year: bool) -> Workings:
    """To the right of the printed area: a row for the term, then rows for 0, 1, … years."""
    page.put(_TOP - 1, page.spare_column, f"Workings: {law.title}", "Report label")
    count = YEARS + 1 if every_year else 2
    years = _column(page, "Years", ["term", *range(count)])
    rows = range(_TOP + 1, _TOP + 2 + count)
    if law.excel_hazard:
        force = law.excel_force.format(x="age", **cells)
        hazards = [law.excel_hazard.format(x="age", t=f"{years}{row}", **cells) for row in rows]
    else:
        force, hazards = _look_up(page, law, years, rows)
    survival = _column(page, "Survival", [f"IF({each}>700,0,EXP(-({each})))" for each in hazards])
    page.spare_column += 1
    return Workings(
        force,
        f"{survival}{rows[0]}",
        *(f"${each}${rows[1]}:${each}${rows[-1]}" for each in (years, survival)),
    )


def _column(page: Page, heading: str, values: Sequence[str | float]) -> str:
    """Write the next spare column, in which text is a formula, and return its letter."""
    index, letter = page.spare_column, get_column_letter(page.spare_column)
    page.put(_TOP, index, heading, "Heading right")
    for row, value in enumerate(values, _TOP + 1):
        if isinstance(value, str):
            page.formula(row, index, value)
        else:
            page.put(row, index, value, "Cell right")
    page.sheet.column_dimensions[letter].width = 14
    page.spare_column += 1
    return letter


def _grid(law: Law) -> tuple[Floats, bool]:
    """Quarter years, closer near the law's ends; and whether all have died after the last."""
    first, end = law.first_age, min(law.end_age, OLDEST_AGE + YEARS + 1)
    ages = np.concatenate(
        [
            np.arange(0, OLDEST_AGE + 2, 0.25),
            np.arange(OLDEST_AGE + 2, end + 1),
            first + np.append(0, 0.7 ** np.arange(24)),
        ]
    )
    if end == law.end_age:
        ages = np.append(ages, end - 4 * 0.9 ** np.arange(100))
    ages = np.unique(ages[(ages >= first) & (ages < end)])
    with np.errstate(all="ignore"):
        force = law.force(ages) + np.zeros(len(ages))
    sound = np.logical_and.accumulate((force >= 0) & (force < 1e12))
    count = max(int(sound.sum()), 2)
    return ages[:count], count == len(ages) or force[count] > 0


def _look_up(page: Page, law: Law, years: str, rows: range) -> tuple[str, list[str]]:
    """The cubic in each step of the grid matches the hazard and the force at both of its ends."""
    ages, extinct = _grid(law)
    starts, steps = ages[:-1], np.diff(ages)
    with np.errstate(all="ignore"):
        hazard = law.hazard(starts, steps)
        # Just inside the step, since the force may jump at a whole age.
        early, late = (law.force(at) * steps for at in (starts, np.nextafter(ages[1:], 0)))
    columns = {
        "From age": starts,
        "Step": steps,
        "Hazard so far": np.cumsum(np.append(0, hazard[:-1])),
        "Linear": early,
        "Quadratic": 3 * hazard - 2 * early - late,
        "Cubic": early + late - 2 * hazard,
    }
    letters = [_column(page, heading, values.tolist()) for heading, values in columns.items()]
    ranges = [f"${letter}${_TOP + 1}:${letter}${_TOP + len(starts)}" for letter in letters]
    place = _column(
        page, "Look-up row", [f"IFERROR(MATCH(age+{years}{row},{ranges[0]},1),1)" for row in rows]
    )

    def entries(row: int) -> list[str]:
        return [f"INDEX({each},{place}{row})" for each in ranges]

    def column(heading: str, formula: Callable[..., str]) -> str:
        return _column(page, heading, [formula(row, *entries(row)) for row in rows])

    part = column("Part of step", lambda row, start, step, *_: f"(age+{years}{row}-{start})/{step}")
    beyond = "1E+99" if extinct else "NA()"
    total = column(
        "Hazard",
        lambda row, _, __, before, a, b, c: (
            f"IF({part}{row}>1,{beyond},{before}+{part}{row}*({a}+{part}{row}*({b}+{part}{row}*{c})))"
        ),
    )
    now = rows[1]
    _, step, _, a, b, c = entries(now)
    force = f"IF({part}{now}>1,NA(),({a}+{part}{now}*(2*{b}+3*{part}{now}*{c}))/{step})"
    return force, [f"{total}{row}-{total}${now}" for row in rows]
