"""A period life table, and the trend in the expectation of life."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from actuarial.demography.summary import ExpectancyTrend, PeriodSummary
from actuarial.messages import first_few, joined
from actuarial.numerics.delta_method import Estimate
from actuarial.reporting.parts import (
    GENERAL,
    RATE,
    SURVIVORS,
    Band,
    Block,
    Chart,
    Column,
    Conclusion,
    Facts,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
    is_number,
)
from actuarial.reporting.view import View, rows_of
from actuarial.reporting.views.charts import force_column
from actuarial.reporting.views.data import data_facts, data_view, for_export
from actuarial.reporting.views.sources import age_column

_YEARS = decimals(2)
_FORMATS = {"mx": RATE, "qx": RATE, "lx": decimals(0), "dx": decimals(0)}
_FORMATS |= {"Lx": decimals(0), "Tx": decimals(0), "ex_stderr": decimals(3)}
_LIMITS = "The {:.4g}% limits allow for chance in the numbers of deaths, and for nothing else."
_SIDES = {"lower": "Lower limit of", "upper": "Upper limit of", "stderr": "Standard error of"}
_MOST_LINES, _MOST_WARNINGS = 7, 5


def _at(age: float) -> str:
    return "at birth" if age == 0 else f"at age {age:g}"


def _limits_note(level: float) -> str:
    return _LIMITS.format(100 * level)


def _in_words(table: Table) -> Table:
    """With headings for a reader, where CSV and JSON have keys such as `ex_stderr`."""
    columns = []
    for column in table.columns:
        figure, _, side = column.heading.rpartition("_")
        known = side in _SIDES and column.format != GENERAL
        columns.append(replace(column, heading=f"{_SIDES[side]} {figure}") if known else column)
    return replace(table, columns=columns)


class PeriodView(View[PeriodSummary], of=[PeriodSummary]):
    @property
    def title(self) -> str:
        return f"Period life table: {self.result.table.name}"

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.table.provenance.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return self.result.table.provenance.files

    def _opening(self) -> list[Block]:
        found = self.result
        lines = [
            f"The expectation of life {_at(age)} is {e.value:.2f} years, with "
            f"{100 * found.level:.4g}% limits of {e.lower:.2f} to {e.upper:.2f}."
            for age, e in found.expectancies.items()
        ]
        facts = dict(data_facts(found.experience)) | {"Origin": found.table.provenance.description}
        if found.table.first_age == 0:
            whose = "both sexes" if found.sex == "total" else f"{found.sex}s"
            facts["Infancy"] = f"deaths are timed within the first years as is usual for {whose}"
        return [Conclusion(lines), Facts("", list(facts.items()))]

    @cached_property
    def _listing(self) -> Table:
        columns = dict(self.result.columns)
        ages = age_column(columns.pop("age"), columns.pop("n", None))
        figures = [Column(name, each, _FORMATS.get(name, _YEARS)) for name, each in columns.items()]
        note = "ax is the mean time lived in a row by those who die in it. "
        return Table("", [ages, *figures], note + _limits_note(self.result.level))

    def summary(self) -> Sequence[Block]:
        narrow = [each for each in self._listing.columns if each.heading != "ex_stderr"]
        return [*self._opening(), Table("", narrow, self._listing.note)]

    def sheets(self) -> Sequence[Sheet]:
        return [
            Sheet("Summary", [*self._opening(), Notes("Warnings", self.warnings), *self.charts()]),
            Sheet("Life table", [_in_words(self._listing)]),
            Sheet("Data", [data_view(self.result.experience).listing]),
        ]

    def table(self) -> Table:
        return for_export(self._listing)

    def record(self) -> object:
        found = self.result
        return {
            "source": data_view(found.experience).source_record,
            "method": found.table.provenance.description,
            "sex": found.sex,
            "level": found.level,
            "life_expectancy": [{"age": x, **e._asdict()} for x, e in found.expectancies.items()],
            "warnings": self.warnings,
            "rows": rows_of(Table("", [Column(*each) for each in found.columns.items()])),
        }

    def charts(self) -> Sequence[Chart]:
        found, listed = self.result, {each.heading: each for each in self._listing.columns}
        (seen_at, seen), (middles, m) = found.observed_rates, found.rates
        rates = [
            Series(
                "Observed", Column("Mid-age", seen_at), force_column("Observed", seen), "points"
            ),
            Series("Table", Column("Mid-age", middles), force_column("Table", m), colour=1),
        ]
        ages = Column("Age", found.columns["age"])
        line = Series("e(x)", ages, listed["ex"], colour=1)
        band = Band(
            f"{100 * found.level:.4g}% limits", ages, listed["ex_lower"], listed["ex_upper"]
        )
        return [
            Chart("Death rates", "Age", "m (log scale)", rates, log_y=True),
            Chart("Survivors", "Age", SURVIVORS, [Series("l(x)", ages, listed["lx"], colour=1)]),
            Chart("Expectation of life", "Age", "Years", [line], [band]),
        ]


def _words(label: Sequence[Hashable]) -> str:
    return ", ".join(map(str, label))


class TrendView(View[ExpectancyTrend], of=[ExpectancyTrend]):
    @property
    def title(self) -> str:
        title = f"Expectation of life by {' and '.join(self.result.by)}"
        return f"{title}: {self.result.name}" if self.result.name else title

    @property
    def inputs(self) -> Sequence[Path]:
        return self.result.files

    @cached_property
    def _remarks(self) -> list[str]:
        """Errors first. Groups with the same one share a line."""
        trend = self.result
        groups: dict[str, list[str]] = {}
        for label, error in zip(trend.labels, trend.errors, strict=True):
            if error:
                groups.setdefault(error, []).append(_words(label))
        for label, warnings in zip(trend.labels, trend.warnings, strict=True):
            for warning in warnings:
                groups.setdefault(warning, []).append(_words(label))
        return [
            f"{first_few(names, len(names), most=1)}: " + remark for remark, names in groups.items()
        ]

    @property
    def warnings(self) -> Sequence[str]:
        shown, rest = self._remarks[:_MOST_WARNINGS], len(self._remarks[_MOST_WARNINGS:])
        more = f"There are {rest} more warnings. The workbook, CSV and JSON have them all."
        return [*shown, more] if rest else shown

    @cached_property
    def _listing(self) -> Table:
        trend = self.result
        columns = [
            Column(name, values)
            if name in trend.by
            else Column(name, values, decimals(3) if name.endswith("stderr") else _YEARS)
            for name, values in trend.columns.items()
        ]
        return Table("", columns, _limits_note(trend.level))

    @cached_property
    def _time(self) -> int | None:
        """Which part of the labels runs along the chart: the first that is always a number."""
        parts = enumerate(zip(*self.result.labels, strict=True))
        return next(
            (at for at, each in parts if all(map(is_number, each)) and len({*each}) > 1), None
        )

    @cached_property
    def _lines(self) -> dict[str, list[int]]:
        """The groups on each line of the chart, in order along it."""
        trend, time = self.result, self._time
        rows = [at for at, error in enumerate(trend.errors) if not error]
        if time is None:
            return {"": rows}
        lines: dict[str, list[int]] = {}
        for at in sorted(rows, key=list(trend.columns[trend.by[time]]).__getitem__):
            label = trend.labels[at]
            lines.setdefault(_words(label[:time] + label[time + 1 :]), []).append(at)
        return lines

    def _conclusion(self) -> Conclusion:
        trend, (age, e) = self.result, next(iter(self.result.expectancies.items()))

        def figure(at: int) -> str:
            return f"{e.value[at]:.2f} years ({_words(trend.labels[at])})"

        lead = f"The expectation of life {_at(age)}"
        if self._time is not None and len(self._lines) <= 3:
            ends = [(rows[0], rows[-1]) for rows in self._lines.values()]
            return Conclusion([f"{lead} went from {figure(a)} to {figure(b)}." for a, b in ends])
        least, most = int(np.nanargmin(e.value)), int(np.nanargmax(e.value))
        return Conclusion([f"{lead} ranges from {figure(least)} to {figure(most)}."])

    def summary(self) -> Sequence[Block]:
        narrow = [each for each in self._listing.columns if not each.heading.endswith("_stderr")]
        return [self._conclusion(), Table("", narrow, self._listing.note)]

    def sheets(self) -> Sequence[Sheet]:
        read = Facts("", [("Read from", " and ".join(path.name for path in self.inputs))])
        opening: list[Block] = [self._conclusion(), read, Notes("Warnings", self.warnings)]
        table = self.table() if self._remarks else self._listing
        return [
            Sheet("Summary", [*opening, *self.charts()]),
            Sheet("Expectation of life", [_in_words(table)]),
        ]

    def table(self) -> Table:
        trend = self.result
        warnings = [joined(" ", each) for each in trend.warnings]
        remarks = [Column("error", trend.errors), Column("warnings", warnings)]
        return Table("", [*self._listing.columns, *remarks], self._listing.note)

    def charts(self) -> Sequence[Chart]:
        return [self._chart(age, found) for age, found in self.result.expectancies.items()]

    def _chart(self, age: float, found: Estimate) -> Chart:
        title, limits = f"Expectation of life {_at(age)}", f"{100 * self.result.level:.4g}% limits"
        if self._time is None or len(self._lines) > _MOST_LINES:
            rows = np.flatnonzero(np.isfinite(found.value))
            x = Column("Row", rows + 1)
            value, lower, upper = (Column(title, each[rows], _YEARS) for each in found[:3])
            points = Series("Estimate", x, value, "points", 1)
            return Chart(
                title, "Row of the table", "Years", [points], [Band(limits, x, lower, upper)]
            )
        axis, series, bands = self.result.by[self._time], [], []
        for colour, (name, line) in enumerate(self._lines.items(), 1):
            x = Column(axis, [self.result.labels[at][self._time] for at in line])
            value, lower, upper = (
                Column(f"{name} e{age:g} {side}".strip(), getattr(found, side)[line], _YEARS)
                for side in ("value", "lower", "upper")
            )
            series.append(Series(name or "Estimate", x, value, colour=colour))
            bands.append(Band(f"{name} {limits}".strip(), x, lower, upper, colour))
        return Chart(title, axis.capitalize(), "Years", series, bands)
