"""Native Excel charts."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
from xlsxwriter.utility import quote_sheetname, xl_range_abs

from actuarial.reporting.parts import (
    Band,
    Chart,
    Column,
    Series,
    Span,
    colour,
    is_finite,
    point_colour,
)
from actuarial.reporting.render.excel.page import PIXELS_PER_CHARACTER, ROW_POINTS, Page, legal

Options = dict[str, Any]
Place = Callable[[Column], list[str | int]]
"""Gives a column's cells as sheet, first row and column, and last row and column."""

_PIXELS_PER_POINT = 4 / 3
_GREY = "#707070"


def chart_rows(characters: float) -> int:
    """The rows covered by a chart of this width, so that two fit on a printed page."""
    return int(0.21 * characters)


def draw_chart(page: Page, row: int, chart: Chart, place: Place) -> None:
    lowers = [Series(each.name, each.x, each.lower, "dashed", each.colour) for each in chart.bands]
    uppers = [Series(each.name, each.x, each.upper, "dashed", each.colour) for each in chart.bands]
    named = [*chart.series, *lowers]
    everything = [each for each in (*named, *uppers) if len(each.x.values)]
    if not everything:
        return
    xs = [x for each in everything for x in each.x.cells if is_finite(x)]
    up = _y_axis(chart, [y for each in everything for y in each.y.cells if is_finite(y)])
    across = _axis(chart.x_label, xs, log=False)
    if chart.categories:
        native = page.book.add_chart({"type": "line"})
        drawn = [_in_categories(each, chart.bands, place) for each in chart.series]
        across["major_gridlines"] = {"visible": False}
    else:
        native = page.book.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
        drawn = [_series(each, place) for each in everything]
        if "min" in up:
            drawn += [edge for span in chart.shaded for edge in _edges(span, xs, up, place)]

    for each in drawn:
        native.add_series(each)
    native.set_title({"name": _literal(chart.title), "name_font": {"size": 12}})
    native.set_x_axis(across)
    native.set_y_axis(up)
    unnamed = list(range(len(named), len(drawn)))
    native.set_legend({"position": "bottom", "delete_series": unnamed, "none": len(named) == 1})
    native.set_chartarea({"border": {"color": "#D9D9D9"}})
    native.set_size(
        {
            "width": page.chart_width * PIXELS_PER_CHARACTER,
            "height": chart_rows(page.chart_width) * ROW_POINTS * _PIXELS_PER_POINT,
        }
    )
    page.sheet.insert_chart(row - 1, 0, native, {"description": legal(chart.title)})


def _literal(text: str) -> str:
    """An invisible joiner stops XlsxWriter from taking "a!B2" for a reference."""
    return legal(text).replace("!", "!\u2060")


def _series(series: Series, place: Place) -> Options:
    shade = {"color": f"#{colour(series.colour)}"}
    dot, size = {"color": f"#{point_colour(series.colour)}"}, 4 if series.colour else 3
    looks: dict[str, Options] = {
        "points": {
            "line": {"none": True},
            "marker": {"type": "circle", "size": size, "fill": dot, "border": dot},
        },
        "line": {"line": {"width": 1.5, **shade}},
        "dashed": {"line": {"width": 1.0, "dash_type": "dash", **shade}},
    }
    options: Options = {"name": _literal(series.name), "marker": {"type": "none"}}
    for key, column in (("categories", series.x), ("values", series.y)):
        options[key] = place(column)
        # The chart's stored copy of its numbers. Left to XlsxWriter, a gap becomes text or 0.
        options[f"{key}_data"] = [each if is_finite(each) else None for each in column.cells]
    return options | looks[series.style]


def _in_categories(series: Series, bands: Sequence[Band], place: Place) -> Options:
    """Points carry any band as error bars."""
    options = _series(series, place)
    options["categories_data"] = list(map(legal, series.x.cells))
    if series.style != "points":
        return options
    options["marker"]["size"] = 7
    for band in bands[:1]:
        bars: Options = {"type": "custom", "line": {"color": f"#{colour(band.colour)}"}}
        for side, limit in (("minus", band.lower), ("plus", band.upper)):
            lengths = np.abs(np.subtract(limit.cells, series.y.cells))
            sheet, *corners = place(Column(f"Bar to {limit.heading}", lengths, limit.format))
            bars[f"{side}_values"] = f"={quote_sheetname(sheet)}!{xl_range_abs(*corners)}"
            bars[f"{side}_data"] = [each if is_finite(each) else None for each in lengths.tolist()]
        options |= {"y_error_bars": bars, "name": _literal(f"{series.name}, with {band.name}")}
    return options


def _edges(span: Span, xs: Sequence[float], up: Options, place: Place) -> Iterator[Options]:
    """A dashed line at each inner edge of a span, labelled half-way up on the span's side."""
    first, last = min(xs), max(xs)
    if span.end <= first or span.start >= last:
        return
    bottom, top = up["min"], up["max"]
    middle = math.sqrt(bottom) * math.sqrt(top) if "log_base" in up else (bottom + top) / 2
    heights = Column(f"{span.name}: height", [bottom, middle, top])
    edges = [(span.start, "right"), (span.end, "left")]
    for x, side in [(x, side) for x, side in edges if first < x < last] or [(first, "right")]:
        line = Series(span.name, Column(f"{span.name}: edge", [x] * 3), heights, "dashed")
        label = {
            "series_name": True,
            "position": side,
            "font": {"size": 9, "color": _GREY},
            "custom": [{"delete": True}, None, {"delete": True}],
        }
        yield _series(line, place) | {"data_labels": label}


def _y_axis(chart: Chart, ys: list[float]) -> Options:
    ys = [y for y in ys if y > 0] if chart.log_y else ys + [0] * chart.from_zero
    axis = _axis(chart.y_label, ys, chart.log_y)
    unit = axis.get("major_unit", 1)
    if chart.percent:
        axis["num_format"] = "0%" if unit >= 0.01 else "0.0%" if unit >= 0.001 else "0.00%"
    elif unit >= 100:
        axis["num_format"] = "#,##0" if axis["max"] < 1e15 else "0.0E+00"
    return axis


def _axis(label: str, values: Sequence[float], log: bool) -> Options:
    axis: Options = {
        "name": _literal(label),
        "name_font": {"size": 10, "bold": False},
        "num_format": "General",
        "crossing": "min",
        "label_position": "low",
        "line": {"color": _GREY},
        "major_gridlines": {"visible": True, "line": {"color": "#E5E5E5"}},
    }
    if not values or min(values) == max(values):
        return axis
    lower, upper = min(values), max(values)
    if log:
        powers = math.floor(math.log10(lower)), math.ceil(math.log10(upper))
        return axis | {"log_base": 10, "min": 10.0 ** powers[0], "max": 10.0 ** powers[1]}
    # Left alone, an axis starts at 0, however far the data are from it.
    power = 10.0 ** math.floor(math.log10((upper - lower) / 8))
    unit = next(power * each for each in (1, 2, 5, 10) if (upper - lower) / (power * each) <= 10)
    if all(value == int(value) for value in values):  # No half years.
        unit = max(unit, 1)
    steps = math.floor(lower / unit), math.ceil(upper / unit)
    return axis | {"min": steps[0] * unit, "max": steps[1] * unit, "major_unit": unit}
