"""A growth curve, or several ranked: the summary, the charts, the sheets and the record."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import cached_property
from pathlib import Path

import numpy as np

from actuarial.data import Provenance
from actuarial.growth import GrowthComparison, GrowthFit
from actuarial.numerics.arrays import Floats
from actuarial.reporting.parts import (
    SIGNIFICANT,
    Band,
    Block,
    Chart,
    Column,
    Facts,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.view import View, rows_of
from actuarial.reporting.views.growth_tables import (
    LOOSE,
    NonlinearityView,
    ceiling_cell,
    measured,
    parameters,
    record_of,
    value_format,
)
from actuarial.reporting.views.sources import source_facts

_CRITERIA = {"holdout": "the hold-out's RMSE", "aicc": "AICc", "variance": "residual variance"}
_ROWS_SHOWN = 12
_CURVES_DRAWN = 6


class GrowthView(View[GrowthFit | GrowthComparison], of=[GrowthFit, GrowthComparison]):
    def __init__(self, result: GrowthFit | GrowthComparison) -> None:
        super().__init__(result)
        self.ranked = (
            result if isinstance(result, GrowthComparison) else GrowthComparison((result,), "", {})
        )
        self.best, self.data = self.ranked.best, self.ranked.best.data
        self.source = self.data.provenance or Provenance()
        self.style = value_format(self.best)

    @property
    def title(self) -> str:
        count, (first, last) = len(self.ranked), self.best.fitted_span
        what = f"{self.best.curve.name} curve" if count == 1 else f"{count} growth curves"
        return f"{self.data.value_name}: {what} fitted from {first:.10g} to {last:.10g}"

    @property
    def warnings(self) -> Sequence[str]:
        return [
            *self.source.warnings,
            *(f"{fit.curve.name}: {warning}" for fit in self.ranked for warning in fit.warnings),
            *(f"{name} was left out. {why}" for name, why in self.ranked.failures.items()),
        ]

    @property
    def inputs(self) -> Sequence[Path]:
        return self.source.files

    def summary(self) -> Sequence[Block]:
        return [*self._overview(), *self._nonlinearity, self._brief_forecast(), self._notes]

    def _overview(self) -> list[Block]:
        data, held_out = self.data, self.best.holdout
        weighted = "relative errors" if data.relative else "weights" * bool(np.ptp(data.weights))
        facts = [
            (
                "Data",
                f"{len(data):,} values, at {data.time_name} {data.t[0]:.10g} to {data.t[-1]:.10g}",
            ),
            *source_facts(self.source),
            ("Method", ", with ".join(filter(None, (self.best.method, weighted)))),
            ("Held out", f"the last {held_out.points:,}" if held_out else ""),
        ]
        return [Facts("", facts), *self._ranking(), *map(parameters, self.ranked)]

    def _ranking(self) -> list[Table]:
        fits = self.ranked.fits
        names = Column("Curve", [fit.curve.name for fit in fits])

        def errors(which: str) -> list[Column]:
            return [
                Column(
                    f"{key.upper()} %",
                    [getattr(getattr(fit, which), key) for fit in fits],
                    decimals(3),
                )
                for key in ("rmse", "mapd", "smape")
            ]

        columns = [
            names,
            Column("RSS", [fit.rss for fit in fits], SIGNIFICANT),
            Column("AICc", [fit.aicc for fit in fits], decimals(2)),
            *errors("accuracy"),
            Column("Converged", [fit.converged for fit in fits]),
            Column("Ceiling", list(map(ceiling_cell, fits)), self.style),
        ]
        title = (
            "Fit"
            if len(fits) == 1
            else f"Ranking, best first by {_CRITERIA[self.ranked.criterion]}"
        )
        filled = [each for each in columns if any(cell is not None for cell in each.cells)]
        tables = [
            Table(title, filled, "SMAPE is the mean of |F - A|/(|A| + |F|), with no factor 2.")
        ]
        if self.best.holdout:
            tables.append(Table("Errors on the points held out", [names, *errors("holdout")]))
        return tables

    @cached_property
    def _nonlinearity(self) -> list[Block]:
        found = measured(self.best)
        return (
            NonlinearityView(found).blocks(f"Nonlinearity: {self.best.curve.name}") if found else []
        )

    @property
    def _notes(self) -> Notes:
        others = [
            f"{fit.curve.name}: {note}"
            for fit in self.ranked.fits[1:]
            for note in fit._distant_ceiling
        ]
        return Notes(
            "Notes", [*(f"{self.best.curve.name}: {note}" for note in self.best.notes), *others]
        )

    @cached_property
    def _forecast(self) -> dict[str, Column]:
        best, t = self.best, self.best._future
        headings = {
            "forecast": "Forecast",
            "lower": f"Lower {100 * best.level:g}%",
            "upper": f"Upper {100 * best.level:g}%",
        }
        values = best._forecast(t)
        columns = {"t": Column(self.data.time_name, t)}
        columns |= {key: Column(headings[key], each, self.style) for key, each in values.items()}
        if best._anchorable:
            columns["anchored"] = Column(
                "Anchored", values["forecast"] * best._anchor(t), self.style
            )
        return columns

    @property
    def _forecast_title(self) -> str:
        return f"Forecast: {self.best.curve.name}" + f", ceiling {LOOSE}" * bool(
            self.best._outcome.loose
        )

    @property
    def _forecast_note(self) -> str:
        notes = {
            "lower": "The limits are for a new observation, if the curve goes on holding.",
            "anchored": "Anchored is Will's forecast, which starts from the last value fitted.",
        }
        return " ".join(note for key, note in notes.items() if key in self._forecast)

    def _brief_forecast(self) -> Table:
        count = len(self._forecast["t"].values)
        every = next(each for each in (1, 2, 5, 10, 20, 50) if count <= each * _ROWS_SHOWN)
        rows = sorted({0, *range(count - 1, -1, -every)})
        columns = [
            Column(each.heading, np.take(each.values, rows), each.format)
            for each in self._forecast.values()
        ]
        return Table(self._forecast_title, columns, self._forecast_note)

    @cached_property
    def _fitted(self) -> dict[str, Column]:
        data, best = self.data, self.best
        used = data.t <= best.fitted_span[1]
        later = np.empty(0) if used.all() else best._expected(data.t[~used])
        fitted = np.concatenate([best.curve(data.t[used]), later])
        return {
            "t": Column(data.time_name, data.t),
            "observed": Column("Observed", data.y, self.style),
            "fitted": Column("Fitted", fitted, self.style),
            "residual": Column("Residual", data.y - fitted, self.style),
            "basis": Column("Basis", np.where(used, "fitted", "held out")),
        }

    def charts(self) -> Sequence[Chart]:
        data, best, fitted, forecast = self.data, self.best, self._fitted, self._forecast
        stochastic = best._stochastic
        grid = np.linspace(data.t[0], best.fitted_span[1] if stochastic else best._end, 150)
        times = Column(data.time_name, grid)
        curves = [
            Series(
                fit.curve.name,
                times,
                self._drawn(fit, grid),
                "dashed" if place else "line",
                place + 1,
            )
            for place, fit in enumerate(self.ranked.fits[:_CURVES_DRAWN])
        ]
        if stochastic:
            curves.append(
                Series("Forecast", forecast["t"], forecast["forecast"], "line", len(curves) + 1)
            )
        bands = []
        if "lower" in forecast:
            ahead, lower, upper = (forecast[key] for key in ("t", "lower", "upper"))
            shade = curves[-1].colour if stochastic else 1
            bands.append(Band(f"{100 * best.level:g}% limits", ahead, lower, upper, shade))
        t, used = fitted["t"], data.t <= best.fitted_span[1]

        def points(key: str) -> list[Series]:
            if used.all():
                return [Series(fitted[key].heading, t, fitted[key], "points")]
            parts = ((fitted[key].heading, used, 0), ("Held out", ~used, _CURVES_DRAWN + 1))
            return [
                Series(
                    name,
                    t,
                    Column(name, np.where(rows, fitted[key].values, np.nan), self.style),
                    "points",
                    shade,
                )
                for name, rows, shade in parts
            ]

        return [
            Chart(
                self._forecast_title,
                data.time_name,
                data.value_name,
                [*points("observed"), *curves],
                bands,
            ),
            Chart(
                f"Residuals: {best.curve.name}",
                data.time_name,
                "Observed less fitted",
                points("residual"),
            ),
        ]

    def _drawn(self, fit: GrowthFit, grid: Floats) -> Column:
        """A curve that runs away is cut off, so that it does not flatten the rest."""
        reach = np.concatenate(
            [self.data.y, *(each.values for key, each in self._forecast.items() if key != "t")]
        )
        with np.errstate(all="ignore"):
            values = fit.curve._value(grid - fit.curve.T)
        return Column(
            fit.curve.name,
            np.where(values <= reach.max() + np.ptp(reach) / 4, values, np.nan),
            self.style,
        )

    def sheets(self) -> Sequence[Sheet]:
        return [
            Sheet("Summary", [Notes("Warnings", self.warnings), *self.summary(), *self.charts()]),
            Sheet("Forecast", [self.table()], f"{self._forecast_title}. {self._forecast_note}"),
            Sheet(
                "Fitted values",
                [Table("", list(self._fitted.values()))],
                f"The data as read, beside the {self.best.curve.name} curve.",
            ),
        ]

    def table(self) -> Table:
        columns = list(self._forecast.values())
        if self.best._outcome.loose:
            columns.append(Column("Ceiling", [LOOSE] * len(columns[0].values)))
        return Table("", columns)

    def record(self) -> object:
        """The first-ranked fit at the top level, and every fit under "fits"."""
        fits = [record_of(fit) for fit in self.ranked]
        forecast, fitted = (
            rows_of(Table("", [Column(key, each.values) for key, each in columns.items()]))
            for columns in (self._forecast, self._fitted)
        )
        return {
            "format": 1,
            **fits[0],
            "level": self.best.level,
            "forecast": forecast,
            "fitted": fitted,
            "source": {
                "time": self.data.time_name,
                "value": self.data.value_name,
                **asdict(self.source),
            },
            "ranked_by": self.ranked.criterion or None,
            "fits": fits,
            "failures": self.ranked.failures,
        }
