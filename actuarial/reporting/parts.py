"""The parts that every view is made of, and that every format can lay out."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal, NamedTuple, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import NDArray

from actuarial.laws import Law

_LARGEST_IN_FULL = 1e15
_SMALLEST_IN_FULL = 1e-5
_SMALLEST_GROUPED, _LARGEST_GROUPED = 1e4, 1e12
SURVIVORS = "l(x)"


@dataclass(frozen=True)
class Format:
    """One appearance, in Python's code and in Excel's. What is stored keeps its full precision."""

    text: str
    excel: str

    def among(self, values: Iterable[object]) -> "Format":
        """The format for a column of these values, so that their decimal points line up."""
        return self

    def at(self, value: float) -> "Format":
        """The format that shows this one value."""
        return _scientific(3) if abs(value) >= _LARGEST_IN_FULL else self


@dataclass(frozen=True)
class _Significant(Format):
    """Excel has no code for significant figures, so each value gets a code of its own."""

    def at(self, value: float) -> Format:
        rounded = format(value, self.text)
        digits, _, exponent = rounded.partition("e")
        places = len(digits.partition(".")[2])
        if _SMALLEST_GROUPED <= abs(float(rounded)) < _LARGEST_GROUPED:
            return decimals(0 if exponent else places)
        return _scientific(places) if exponent else Format(f"z.{places}f", _zeros(places))


@dataclass(frozen=True)
class _Widening(Format):
    """Decimal places, with more of them where a small value would lose its figures."""

    places: int
    figures: int

    def among(self, values: Iterable[object]) -> Format:
        sizes = [abs(value) for value in values if is_finite(value)]
        smallest = min((size for size in sizes if size >= _SMALLEST_IN_FULL), default=1)
        needed = self.figures - 1 - math.floor(math.log10(smallest))
        return decimals(max(self.places, needed), self.figures)

    def at(self, value: float) -> Format:
        if 0 < abs(value) < _SMALLEST_IN_FULL:
            return _scientific(self.figures - 1)
        return Format.at(self.among([value]), value)


def _zeros(places: int) -> str:
    return f"0.{'0' * places}".rstrip(".")


def _scientific(places: int) -> Format:
    return Format(f".{places}e", f"{_zeros(places)}E+00")


def decimals(places: int, figures: int = 0) -> Format:
    """So many decimal places, or as many more as it takes to show `figures` significant ones."""
    codes = f"z,.{places}f", f"#,##{_zeros(places)}"
    return _Widening(*codes, places, figures) if figures else Format(*codes)


GENERAL = Format(".10g", "General")
WHOLE = decimals(0)
PARAMETER = _Significant(".8g", "General")
SIGNIFICANT = _Significant(".4g", "General")
PERCENT = Format(".1%", "0.0%")
RATE = decimals(6, figures=4)


def is_blank(value: object) -> bool:
    """None and NaN both stand for a cell that does not apply."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def is_number(value: object) -> TypeGuard[float]:
    return isinstance(value, Real) and not isinstance(value, bool)


def is_finite(value: object) -> TypeGuard[float]:
    return is_number(value) and math.isfinite(value)


def shown(value: object, style: Format = GENERAL) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if is_blank(value):
        return ""
    return format(value, style.at(value).text if is_number(value) else "")


@dataclass(frozen=True, eq=False)
class Column:
    heading: str
    values: Sequence[Any] | NDArray[Any]
    format: Format = GENERAL
    wraps: bool = True
    """False for text that is to be copied from a terminal."""

    @property
    def cells(self) -> list[Any]:
        """The values as plain Python objects."""
        return [each.item() if hasattr(each, "item") else each for each in self.values]

    @property
    def texts(self) -> list[str]:
        """The values as they are shown."""
        cells = self.cells
        style = self.format.among(cells)
        return [shown(value, style) for value in cells]

    @property
    def numeric(self) -> bool:
        return any(map(is_number, self.cells))


@dataclass(frozen=True)
class Table:
    """Columns of one length. If the last holds sentences, they wrap."""

    title: str
    columns: Sequence[Column]
    note: str = ""
    coloured: bool = False
    """In a workbook, the cells after the first column are a heat map about 0."""


@dataclass(frozen=True)
class Facts:
    """Labelled lines. A fact whose value is empty is not shown."""

    title: str
    rows: Sequence[tuple[str, str]]

    @property
    def filled(self) -> list[tuple[str, str]]:
        return [(label, value) for label, value in self.rows if value]


@dataclass(frozen=True)
class Notes:
    title: str
    lines: Sequence[str]


@dataclass(frozen=True)
class Conclusion:
    """The two or three sentences that open a page, set so that they stand out."""

    lines: Sequence[str]


class Series(NamedTuple):
    """In a workbook it points at its columns wherever a table holds those same objects."""

    name: str
    x: Column
    y: Column
    style: Literal["points", "line", "dashed"] = "line"
    colour: int = 0
    """An index into `COLOURS`: 0 for what was observed, and from 1 for models."""


class Band(NamedTuple):
    name: str
    x: Column
    lower: Column
    upper: Column
    colour: int = 1


class Span(NamedTuple):
    """A stretch of the x axis that is marked and labelled. It does not widen the axis."""

    name: str
    start: float
    end: float


class Mesh(NamedTuple):
    """A heat map about 0, with a row of values for each y. A workbook has a coloured `Table`."""

    x: Column
    y: Column
    values: NDArray[Any]


@dataclass(frozen=True)
class Chart:
    title: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    bands: Sequence[Band] = ()
    log_y: bool = False
    shaded: Sequence[Span] = ()
    percent: bool = False
    """Whether the y axis shows 0.95 as 95%."""
    mesh: Mesh | None = None

    @property
    def categories(self) -> list[str]:
        """The names along the x axis, if it has names in place of numbers. Bands are then bars."""
        cells = self.series[0].x.cells if self.series else []
        return cells if all(isinstance(each, str) for each in cells) else []

    @property
    def from_zero(self) -> bool:
        """Survivors are a share of a whole, which a cut axis would misstate."""
        return self.y_label == SURVIVORS


@dataclass(frozen=True)
class Calculator:
    """Live formulas for laws. Only a workbook can show it."""

    laws: Sequence[Law]
    age: float
    interest: float | None


Block: TypeAlias = Table | Facts | Notes | Conclusion | Chart | Calculator


@dataclass(frozen=True)
class Sheet:
    name: str
    blocks: Sequence[Block]
    subtitle: str = ""


# Okabe and Ito's colours, which stay distinct in colour blindness, after a grey for the data.
COLOURS = ("404040", "0072B2", "D55E00", "009E73", "CC79A7", "E69F00", "56B4E9", "7F3C8D")


def colour(index: int) -> str:
    return COLOURS[index and 1 + (index - 1) % (len(COLOURS) - 1)]


HEAT = ("2C7FB8", "FFFFFF", "E3702D")
"""The colours of a heat map below, at and above 0."""


def point_colour(index: int) -> str:
    """Observed points are pale, so that a curve shows among them."""
    return colour(index) if index else "9A9A9A"


def heat_limit(values: NDArray[Any]) -> float:
    """Where the colours are fullest, the same on both sides. A few outliers do not set it."""
    sizes = np.abs(values[np.isfinite(values)])
    return (float(np.quantile(sizes, 0.98)) if sizes.size else 0.0) or 1.0
