"""Native Excel charts."""

import math
from collections.abc import Callable, Iterable

from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.chart import Reference, ScatterChart
from openpyxl.chart.axis import ChartLines, NumericAxis
from openpyxl.chart.series import SeriesLabel
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.text import RichText, Text
from openpyxl.chart.title import Title
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import (
    CharacterProperties,
    Paragraph,
    ParagraphProperties,
    RegularTextRun,
)

from actuarial.reporting.excel.page import ROW_POINTS
from actuarial.reporting.parts import Chart, Column, Series, colour, is_number

_CM_PER_CHARACTER = 0.19
_CM_PER_POINT = 2.54 / 72


def chart_rows(characters: float) -> int:
    """The rows covered by a chart of this width, so that three fit on a printed page."""
    return int(0.155 * characters)


def native_chart(
    chart: Chart, characters: float, place: Callable[[Column], Reference]
) -> ScatterChart:
    native = ScatterChart(scatterStyle="lineMarker")
    native.width = int(characters * _CM_PER_CHARACTER)
    native.height = chart_rows(characters) * ROW_POINTS * _CM_PER_POINT
    native.title = _title(chart.title, 1200, bold=True)
    native.roundedCorners = False
    limits = [
        Series(f"{band.name}, {side}", band.x, column, "dashed", band.colour)
        for band in chart.bands
        for side, column in (("lower", band.lower), ("upper", band.upper))
    ]
    everything = [*chart.series, *limits]
    for series in everything:
        _add_series(native, series, place)
    assert isinstance(native.x_axis, NumericAxis)
    _set_axis(native.x_axis, chart.x_label, "b", [each.x for each in everything], log=False)
    _set_axis(native.y_axis, chart.y_label, "l", [each.y for each in everything], log=chart.log_y)
    if len(everything) == 1:
        native.legend = None
    elif native.legend:
        native.legend.position, native.legend.overlay = "b", False
    return native


def _add_series(native: ScatterChart, series: Series, place: Callable[[Column], Reference]) -> None:
    drawn, shade = SeriesFactory(place(series.y), place(series.x)), colour(series.colour)
    drawn.tx, drawn.smooth = SeriesLabel(v=ILLEGAL_CHARACTERS_RE.sub(" ", series.name)), False
    if series.style == "points":
        drawn.marker.symbol, drawn.marker.size = "circle", 4
        drawn.marker.graphicalProperties = GraphicalProperties(
            solidFill=shade, ln=LineProperties(solidFill=shade)
        )
        drawn.graphicalProperties = GraphicalProperties(
            solidFill=shade, ln=LineProperties(noFill=True)
        )
    else:
        drawn.marker.symbol = "none"
        line = (
            LineProperties(solidFill=shade, w=19050)
            if series.style == "line"
            else LineProperties(solidFill=shade, w=9525, prstDash="dash")
        )
        drawn.graphicalProperties = GraphicalProperties(ln=line)
    native.series.append(drawn)


def _title(text: str, size: int, bold: bool = False) -> Title:
    font = CharacterProperties(sz=size, b=bold)
    run = RegularTextRun(font, ILLEGAL_CHARACTERS_RE.sub(" ", text))
    paragraph = Paragraph(ParagraphProperties(defRPr=font), r=[run])
    return Title(Text(rich=RichText(p=[paragraph])), overlay=False)


def _set_axis(
    axis: NumericAxis, label: str, side: str, columns: Iterable[Column], log: bool
) -> None:
    # Without `delete` and a position, Excel draws openpyxl's charts with no axes.
    axis.title, axis.delete, axis.axPos = _title(label, 1000), False, side  # type: ignore[assignment]
    axis.crosses, axis.tickLblPos, axis.majorTickMark = "min", "low", "out"
    axis.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(solidFill="E5E5E5")))
    axis.number_format = "General"
    values = [
        value
        for column in columns
        for value in column.cells
        if is_number(value) and math.isfinite(value) and (value > 0 or not log)
    ]
    if not values or min(values) == max(values):
        return
    lower, upper = min(values), max(values)
    if log:
        axis.scaling.logBase = 10
        axis.scaling.min, axis.scaling.max = (
            10.0 ** math.floor(math.log10(lower)),
            10.0 ** math.ceil(math.log10(upper)),
        )
        return
    # Left alone, an axis starts at 0, however far the data are from it.
    power = 10.0 ** math.floor(math.log10((upper - lower) / 8))
    unit = next(power * each for each in (1, 2, 5, 10) if (upper - lower) / (power * each) <= 10)
    axis.scaling.min, axis.scaling.max = (
        math.floor(lower / unit) * unit,
        math.ceil(upper / unit) * unit,
    )
    axis.majorUnit = unit
    if side == "l" and unit >= 100:
        axis.number_format = "#,##0"
