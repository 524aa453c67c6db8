"""A forecast, with its back-test and the model behind it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from actuarial.numerics.arrays import Floats, Ints
from actuarial.projection import Forecast, Projection
from actuarial.projection.forecast import Limits
from actuarial.projection.projecting import projection_of
from actuarial.readers.saved_forecast import forecast_record
from actuarial.reporting.parts import (
    RATE,
    Band,
    Block,
    Chart,
    Column,
    Conclusion,
    Facts,
    Format,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.view import View
from actuarial.reporting.views.projection.backtests import BacktestView, ComparisonView, verdict
from actuarial.reporting.views.projection.history import by_age_and_year
from actuarial.reporting.views.projection.models import ModelView

_NOT_COVERED = (
    "The limits allow for the yearly noise, the errors in the parameters, the model's misfit and a "
    "change of trend like those of recent decades. They do not cover a war, a pandemic or a "
    "medical breakthrough, nor the difference between this population and the lives you value."
)


def _limit_columns(heading: str, limits: Limits, style: Format) -> list[Column]:
    headings = heading, "Lower", "Upper"
    return [Column(*each, style) for each in zip(headings, limits, strict=True)]


class ProjectionView(View[Projection], of=[Projection, Forecast]):
    def __init__(self, result: Projection | Forecast) -> None:
        super().__init__(result if isinstance(result, Projection) else projection_of(result))
        self._forecast, test = self.result.forecast, self.result.backtest
        self._model, self._test = ModelView(self._forecast.fit), test and BacktestView(test)
        self._comparison = self.result.comparison and ComparisonView(self.result.comparison)

    @property
    def title(self) -> str:
        return self._forecast.name

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return self._forecast.provenance.files

    @property
    def _ages(self) -> Floats:
        return np.arange(self._forecast.first_age, self._forecast.last_age + 1)

    @property
    def _years(self) -> Ints:
        return np.arange(int(self._forecast.first_year), self._forecast.until + 1)

    @property
    def _future(self) -> Ints:
        return np.arange(self._forecast.jump_off_year + 1, self._forecast.until + 1)

    def _conclusion(self) -> Conclusion:
        values, age = self.result.values, self.result.main_age
        row = values.ages.tolist().index(age)
        ex, lower, upper = (each[row] for each in values.cohort_ex)
        lines = [
            f"A life aged {age} in {values.year} can expect {ex:.1f} more years, with 95% limits "
            f"of {lower:.1f} and {upper:.1f}. On that year's rates alone it would be "
            f"{values.period_ex[row]:.1f}."
        ]
        return Conclusion(lines + ([verdict(self._test.result)] if self._test else []))

    def _facts(self) -> Facts:
        forecast = self._forecast
        start = f"from the {forecast.jump_off} rates of {forecast.jump_off_year}"
        rows = [("Forecast", f"{start}, shown to {forecast.until}"), ("Closure", forecast.closure)]
        return Facts("", [*self._model.facts(), *rows])

    def _values(self) -> Table:
        values, note = self.result.values, "The limits are 95%."
        columns = [
            Column("Age", values.ages),
            Column("Period e", values.period_ex, decimals(2)),
            *_limit_columns("Cohort e", values.cohort_ex, decimals(2)),
        ]
        if values.annuity_due:
            columns += _limit_columns("Annuity", values.annuity_due, decimals(3))
            note += f" The annuity is 1 a year in advance, at {self.result.interest:.2%}."
        return Table(f"Expectation of life in {values.year}", columns, note)

    def _rates(self) -> Table:
        future = self._future
        years = future[(future % 10 == 0) | np.isin(future, future[[0, -1]])]
        columns = [Column("Year", years)]
        for age in self.result.ages[-2:]:
            columns += _limit_columns(f"m({age})", self._forecast.band(age, years), RATE)
        return Table("Death rates, with 95% bands", columns)

    def summary(self) -> Sequence[Block]:
        evidence = [view.table() for view in (self._test, self._comparison) if view]
        blocks: list[Block] = [self._conclusion(), self._facts(), self._values(), self._rates()]
        return [*blocks, *evidence, Notes("What the limits cover", [_NOT_COVERED])]

    def table(self) -> Table:
        years, ages = (
            each.ravel() for each in np.meshgrid(self._future, self._ages, indexing="ij")
        )
        band = zip(("mx", "mx_lower", "mx_upper"), self._forecast.band(ages, years), strict=True)
        columns = [("year", years), ("age", ages), ("qx", self._forecast.qx(ages, years)), *band]
        return Table("", [Column(*each) for each in columns])

    def _past_and_future(self, figures: Column) -> list[Series]:
        """Two lines that meet in the last year of the data."""
        years, last = self._years, self._forecast.jump_off_year
        return [
            Series(
                name,
                Column("Year", years[rows]),
                replace(figures, values=np.asarray(figures.values)[rows]),
                colour=colour,
            )
            for colour, (name, rows) in enumerate(
                {"Past": years <= last, "Forecast": years >= last}.items()
            )
        ]

    def _fan(self, age: int) -> Chart:
        forecast, history = self._forecast, self._forecast.history
        future = Column("Year", self._future)
        series = self._past_and_future(Column("m", forecast.mx(age, self._years)))
        for row in np.flatnonzero((history.ages == age) & (history.widths == 1)):
            seen = Column("Year", history.years), Column("Observed", history.mx[row])
            series[0] = Series("Observed", *seen, "points")
        bands = []
        for level, colour in ((0.95, 6), (0.5, 1)):
            _, *limits = _limit_columns("m", forecast.band(age, self._future, level), RATE)
            bands.append(Band(f"{level:.0%} band", future, limits[0], limits[1], colour))
        return Chart(f"Death rate at age {age}", "Year", "m", series, bands)

    @cached_property
    def _expectations(self) -> Table:
        heading = f"Period e({self.result.main_age})"
        columns = _limit_columns(heading, self.result.expectations, decimals(2))
        return Table("", [Column("Year", self._years), *columns])

    def _fans(self) -> list[Chart]:
        years, ex, lower, upper = self._expectations.columns
        title = f"Period expectation of life at {self.result.main_age}"
        band = Band("95% limits", years, lower, upper, 6)
        fans = [self._fan(age) for age in self.result.ages[-2:].tolist()]
        return [*fans, Chart(title, "Year", "Years", self._past_and_future(ex), [band])]

    def charts(self) -> Sequence[Chart]:
        tests = self._test.charts() if self._test else ()
        return [*self._fans(), *tests, self._model.residual_map(), *self._model.parameter_charts()]

    def sheets(self) -> Sequence[Sheet]:
        forecast, ages, years, future = self._forecast, self._ages, self._years, self._future
        labels, rates = Column("Age", ages), forecast.qx(ages[:, None], years)
        band, scale = forecast.band(ages[:, None], future), forecast.improvement().rates
        grids = (
            ("qx", years, rates, RATE, "The chance of dying within a year, by calendar year."),
            ("mx", future, band.value, RATE, "The central death rate."),
            ("mx lower", future, band.lower, RATE, "The foot of the 95% band."),
            ("mx upper", future, band.upper, RATE, "The top of the 95% band."),
            ("Improvement", years[1:], scale, Format("z.2%", "0.00%"), "The fall in q in a year."),
        )
        opening: list[Block] = [self._conclusion(), Notes("Warnings", self.warnings), self._facts()]
        opening += [self._values(), self._rates(), Notes("What the limits cover", [_NOT_COVERED])]
        return [
            Sheet("Summary", [*opening, *self._fans()]),
            *(view.sheet() for view in (self._test, self._comparison) if view),
            *self._model.detail(),
            Sheet("Expectation of life", [self._expectations], "With 95% limits."),
            *(
                Sheet(name, [by_age_and_year(labels, columns, values, style)], subtitle)
                for name, columns, values, style, subtitle in grids
            ),
        ]

    def record(self) -> object:
        """A saved forecast, with the results beside it."""
        values = self.result.values
        return forecast_record(self._forecast) | {
            "values": {
                **values._asdict(),
                "interest": self.result.interest,
                "cohort_ex": values.cohort_ex._asdict(),
                "annuity_due": values.annuity_due and values.annuity_due._asdict(),
            },
            "fit": self._model.record(),
            "backtest": self._test and self._test.record(),
            "comparison": self._comparison and self._comparison.record(),
            "rates": {column.heading: column.values for column in self.table().columns},
        }
