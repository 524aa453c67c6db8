"""A study's summaries, as tables and charts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from actuarial.reporting.parts import (
    PERCENT,
    RATE,
    WHOLE,
    Band,
    Chart,
    Column,
    Series,
    Table,
    decimals,
)
from actuarial.studies.cells import TIMES
from actuarial.studies.reconciliation import Reconciliation
from actuarial.studies.review import AGE_BAND, Review, label_of

if TYPE_CHECKING:
    import pandas as pd

WEIGHTS = {"": "count", "amount_": "amount"}
"""By the prefix of their columns."""
_BANDED = ("age", "issue_age")
_FEWEST_DRAWN = 5


def _heading(name: object) -> str:
    return label_of(str(name)).capitalize() if name in TIMES else str(name or "")


def index_columns(frame: pd.DataFrame, *, banded: bool = False) -> list[Column]:
    columns = []
    for at, name in enumerate(frame.index.names):
        values = frame.index.get_level_values(at).tolist()
        if banded and name in _BANDED:
            values = [f"{age}–{age + AGE_BAND - 1}" for age in values]
        columns.append(Column(_heading(name), values))
    return columns


def figures(
    frame: pd.DataFrame, prefix: str, level: float, *, brief: bool = False
) -> Sequence[Column]:
    """With a standard, the limits are those of A/E. `brief` then leaves the rate out."""
    judged = "ratio" in frame
    measure, style = ("ratio", PERCENT) if judged else ("rate", RATE)
    layout = {
        "deaths": ("Claims", WHOLE),
        "exposure": ("Exposure", WHOLE if prefix else decimals(1)),
        "rate": ("Rate", RATE),
        "expected": ("Expected", WHOLE if prefix else decimals(1)),
        "ratio": ("A/E", PERCENT),
        f"{measure}_lower": (f"Lower {level * 100:g}%", style),
        f"{measure}_upper": (f"Upper {level * 100:g}%", style),
        "credibility": ("Credibility", decimals(2)),
    }
    if brief and judged:
        del layout["rate"]
    return [
        Column(title, frame[prefix + name].to_numpy(), style)
        for name, (title, style) in layout.items()
        if name in frame
    ]


def whole_table(frame: pd.DataFrame) -> Table:
    """Every column under its name in Python, for CSV and JSON."""
    frame = frame.reset_index(drop=frame.index.names == [None], allow_duplicates=True)
    return Table("", [Column(str(name), values.tolist()) for name, values in frame.items()])


def reconciliation_table(found: Reconciliation, *, amounts: bool) -> Table:
    rows, claims, claimed = zip(*found.lines.values(), strict=True)
    columns = [
        Column("", list(found.lines)),
        Column("Rows", rows, WHOLE),
        Column("Claims", claims, WHOLE),
        *[Column("Amount claimed", claimed, WHOLE)] * amounts,
    ]
    return Table("Reconciliation", columns)


def chart(review: Review, name: str, prefix: str) -> Chart:
    frame = review.by_factor[name]
    measure, label = ("ratio", "A/E") if review.weighted else ("rate", "Rate")
    title = f"{label} by {label_of(name)}" + f", by {WEIGHTS[prefix]}" * review.has_amounts
    limits = f"{review.level * 100:g}% limits"
    x_label = _heading(name) + f", at the start of a {AGE_BAND}-year band" * (name in _BANDED)
    if name in TIMES:
        # The limits of a row with hardly any claims would squash all the others.
        thick = frame[frame["expected" if review.weighted else "deaths"] >= _FEWEST_DRAWN]
        frame = thick if len(thick) > 1 else frame
    x = Column(_heading(name), [each if name in TIMES else str(each) for each in frame.index])
    style = PERCENT if review.weighted else RATE
    value, lower, upper = (
        Column(words, frame[prefix + measure + side].to_numpy(), style)
        for words, side in ((label, ""), ("Lower", "_lower"), ("Upper", "_upper"))
    )
    series = [Series(label, x, value, "points", 1)]
    if review.weighted:
        series.insert(0, Series("Standard", x, Column("Standard", [1] * len(frame), PERCENT)))
    bands = [Band(limits, x, lower, upper)]
    return Chart(title, x_label, label, series, bands, percent=bool(review.weighted))
