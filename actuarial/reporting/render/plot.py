"""Charts on a matplotlib figure."""

import math
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from actuarial.errors import ArgumentError
from actuarial.numerics.arrays import Floats
from actuarial.reporting.parts import HEAT, Chart, Column, Mesh, colour, heat_limit, point_colour
from actuarial.reporting.render.encoding import printable
from actuarial.reporting.view import View

_STYLES: dict[str, dict[str, Any]] = {
    "points": {"linestyle": "none", "marker": "o", "markersize": 3.2, "zorder": 1.8},
    "line": {"linewidth": 1.6},
    "dashed": {"linewidth": 1.2, "linestyle": "--"},
}
_MOST_NAMED, _LONGEST_NAME, _LETTERS_ACROSS = 25, 24, 50


def draw(view: View[Any], *, interactive: bool = False) -> Figure:
    """Only an interactive figure goes through pyplot, which keeps it alive."""
    charts = view.charts()
    if not charts:
        raise ArgumentError(f"There is nothing to plot for {view.title}. Print it instead.")
    across = len(charts) if len(charts) <= 3 else 2 if len(charts) == 4 else 3
    down = math.ceil(len(charts) / across)
    size = (max(5.2 * across, 7), 4 * down + 0.5)
    if interactive:
        from matplotlib import pyplot

        figure = pyplot.figure(figsize=size, layout="constrained")
    else:
        figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(_plain(textwrap.fill(view.title, int(9 * size[0]))), fontweight="bold")
    for place, chart in enumerate(charts, 1):
        _draw_chart(figure.add_subplot(down, across, place), chart)
    return figure


def _plain(text: str) -> str:
    """A pair of dollar signs would otherwise be read as mathematics."""
    return printable(text, "utf-8").replace("$", r"\$")


def _numbers(column: Column, positive: bool = False) -> Floats:
    values = np.array(column.cells, dtype=float)
    return np.where(np.isfinite(values) & ((values > 0) | (not positive)), values, np.nan)


def _shade(axes: Axes, chart: Chart) -> None:
    left, right = axes.set_xlim(axes.get_xlim())
    for span in chart.shaded:
        start, end = max(span.start, left), min(span.end, right)
        if start < end:
            axes.axvspan(start, end, color="black", alpha=0.07, linewidth=0, zorder=0)
            axes.text(
                (start + end) / 2,
                0.5,
                _plain(span.name),
                transform=axes.get_xaxis_transform(),
                rotation="vertical",
                ha="center",
                va="center",
                color="#707070",
                fontsize=9,
            )


def _draw_chart(axes: Axes, chart: Chart) -> None:
    axes.set(title=_plain(chart.title), xlabel=_plain(chart.x_label), ylabel=_plain(chart.y_label))
    if chart.mesh:
        _draw_mesh(axes, chart.mesh)
        return
    (_draw_categories if chart.categories else _draw_curves)(axes, chart)
    if chart.log_y:
        axes.set_yscale("log")
    if chart.from_zero:
        axes.set_ylim(bottom=0)
    lower, upper = axes.get_ylim()
    if not chart.log_y and lower < 0 < upper:
        axes.axhline(0, color="#999999", linewidth=0.8, zorder=0)
    scale, sign = (100, "%") if chart.percent else (1, "")
    axes.yaxis.set_major_formatter(FuncFormatter(lambda y, _: f"{scale * y:z,.10g}{sign}"))
    axes.grid(color="#E5E5E5", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    if len(chart.series) + len(chart.bands) > 1:
        if chart.categories:  # A strip above the bars, for the legend.
            axes.set_ylim(top=upper + 0.12 * (upper - lower))
        where: dict[str, Any] = {"loc": "upper center", "ncols": 3} if chart.categories else {}
        axes.legend(fontsize=9, framealpha=0.85, edgecolor="none", **where)


def _draw_mesh(axes: Axes, mesh: Mesh) -> None:
    limit = heat_limit(mesh.values)
    shades = LinearSegmentedColormap.from_list("heat", [f"#{each}" for each in HEAT])
    drawn = axes.pcolormesh(
        _numbers(mesh.x),
        _numbers(mesh.y),
        mesh.values,
        shading="nearest",
        cmap=shades.with_extremes(bad="#D9D9D9"),
        vmin=-limit,
        vmax=limit,
    )
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    axes.figure.colorbar(drawn, ax=axes, extend="both")


def _draw_categories(axes: Axes, chart: Chart) -> None:
    places = np.arange(len(chart.categories))
    for band in chart.bands:
        limits, shade = (_numbers(band.lower), _numbers(band.upper)), f"#{colour(band.colour)}"
        axes.vlines(places, *limits, color=shade, linewidth=1.2, label=_plain(band.name))
    for series in chart.series:
        looks: dict[str, Any] = {"color": f"#{colour(series.colour)}", "label": _plain(series.name)}
        if series.style == "points":
            axes.plot(places, _numbers(series.y), "o", **looks)
        else:
            edges = np.append(places, len(places)) - 0.5
            axes.stairs(_numbers(series.y), edges, baseline=None, **looks, **_STYLES[series.style])
    step = math.ceil(len(places) / _MOST_NAMED)
    names = [_plain(name[:_LONGEST_NAME]) for name in chart.categories[::step]]
    crowded = len(names) * max(map(len, names)) > _LETTERS_ACROSS
    axes.set_xticks(places[::step], names, rotation=90 * crowded)
    axes.set_xlim(-0.5, len(places) - 0.5)


def _draw_curves(axes: Axes, chart: Chart) -> None:
    for band in chart.bands:
        limits = _numbers(band.lower, chart.log_y), _numbers(band.upper, chart.log_y)
        axes.fill_between(
            _numbers(band.x),
            *limits,
            color=f"#{colour(band.colour)}",
            alpha=0.18,
            linewidth=0,
            label=_plain(band.name),
        )
    for series in chart.series:
        axes.plot(
            _numbers(series.x),
            _numbers(series.y, chart.log_y),
            color=f"#{(point_colour if series.style == 'points' else colour)(series.colour)}",
            label=_plain(series.name),
            **_STYLES[series.style],
        )
    if all((np.nan_to_num(_numbers(series.x)) % 1 == 0).all() for series in chart.series):
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True))
    _shade(axes, chart)
