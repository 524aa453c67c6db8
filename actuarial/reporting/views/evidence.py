"""How well the fits of a comparison follow the data: tables by age, tests and charts."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from actuarial.data import Lives
from actuarial.diagnostics import (
    ActualVsExpected,
    GraduationTests,
    Smoothing,
    actual_vs_expected,
    graduation_tests,
    whittaker_henderson,
)
from actuarial.errors import ActuarialError
from actuarial.fitting import Comparison
from actuarial.fitting.sample import within
from actuarial.fitting.uncertainty import NO_SAMPLE, Estimate
from actuarial.reporting.parts import (
    RATE,
    Band,
    Block,
    Chart,
    Column,
    Series,
    Sheet,
    Table,
    decimals,
)
from actuarial.reporting.view import view_of
from actuarial.reporting.views.tables import force_chart, force_column, nonparametric_charts
from actuarial.survival import SurvivalModel


class Evidence:
    def __init__(self, comparison: Comparison, standard: SurvivalModel | None) -> None:
        self.fits, self.best, self.sample = (
            comparison.fits,
            comparison.best,
            comparison.best._job.sample,
        )
        self.against_standard = (
            None if standard is None else actual_vs_expected(self.best, standard)
        )
        self.sampled = self.best._has_sample

    @cached_property
    def _tests(self) -> GraduationTests:
        return graduation_tests(self.best)

    @cached_property
    def _expected(self) -> list[ActualVsExpected]:
        return [actual_vs_expected(self.best), *filter(None, [self.against_standard])]

    @cached_property
    def _smoothing(self) -> Smoothing | None:
        try:
            return (
                whittaker_henderson(self.best.data, self.best._request.ages or self.best.ages)
                if self.sampled
                else None
            )
        except ActuarialError:
            return None

    def findings(self) -> list[Block]:
        """A table, having no sample size, has none but its comparison with a standard."""
        results = [self._tests, *self._expected] if self.sampled else self._expected[1:]
        blocks = [block for each in results for block in view_of(each).summary()]
        return blocks + ([self._rivals(self._smoothing)] if self._smoothing else [])

    def _rivals(self, smoothing: Smoothing) -> Table:
        deviances = np.array([*(fit._residuals.deviance for fit in self.fits), smoothing.deviance])
        parameters = np.array(
            [
                *(len(fit.params) - len(fit.fixed) for fit in self.fits),
                smoothing.effective_parameters,
            ]
        )
        columns = [
            Column("Graduation", [*(fit.law.title for fit in self.fits), "Whittaker–Henderson"]),
            Column("Parameters", parameters, decimals(1)),
            Column("Deviance by age", deviances, decimals(2)),
            Column("Plus 2 a parameter", deviances + 2 * parameters, decimals(2)),
        ]
        return Table(
            "Against a smoother that assumes no law",
            columns,
            "If the smoother's last figure is much the lowest, the laws miss part of the shape.",
        )

    def record(self) -> dict[str, object]:
        record: dict[str, object] = {
            "actual_vs_expected": [view_of(each).record() for each in self._expected]
        }
        if self.sampled:
            record["tests"] = view_of(self._tests).record()
        if self._smoothing:
            record["whittaker_henderson"] = {
                name: getattr(self._smoothing, name)
                for name in ("order", "weight", "effective_parameters", "deviance")
            }
        return record

    @cached_property
    def _columns(self) -> dict[str, list[Column]]:
        """Under each key, the observed column if there is one, then a column for each law."""
        sample, residuals = self.sample, [(fit.law.title, fit._residuals) for fit in self.fits]
        count = decimals(2 if sample.exposure.max() >= 100 else 6)
        ages = sample.ages
        alive = [
            Column(
                f"{fit.law.title} l_x", sample.radix * fit.law.tpx(ages[0], ages - ages[0]), count
            )
            for fit in self.fits
        ]
        smooth = (
            [force_column("Whittaker–Henderson μ", self._smoothing._residuals.fitted_force)]
            if self._smoothing
            else []
        )
        return {
            "age": [Column("Age", ages), Column("Mid-age", residuals[0][1].midpoints)],
            "deaths": [
                Column("Deaths", sample.deaths, count),
                Column(f"{residuals[0][0]} expected", residuals[0][1].expected, count),
            ],
            "force": [
                force_column("Observed μ", sample.force),
                *(force_column(f"{title} μ", each.fitted_force) for title, each in residuals),
                *smooth,
            ],
            "residual": [
                Column(f"{title} z", each.z, decimals(2))
                if self.sampled
                else Column(f"{title} error in ln q", each.log_q_error, decimals(4))
                for title, each in residuals
            ],
            "alive": [Column("Observed l_x", self.best._observed.lx(ages), count), *alive],
        }

    @cached_property
    def _bands(self) -> dict[str, list[Column]]:
        """For the first-ranked law: value, lower and upper, of each quantity that it can give."""
        found = {}
        middles = self.sample.ages + self.sample.widths / 2
        for quantity, label, ages, style in (
            ("mu", "μ at mid-age", middles, RATE),
            ("qx", "q_x", self.sample.ages, RATE),
            ("ex", "e_x", self.sample.ages, decimals(2)),
        ):
            try:
                estimate: Estimate = self.best.band(quantity, ages)
            except ActuarialError:
                continue
            found[quantity] = [
                Column(heading, values, style)
                for heading, values in zip(
                    (label, "Lower 95%", "Upper 95%"), estimate, strict=False
                )
            ]
        return found

    def sheet(self) -> Sheet:
        by_age = Table(
            "Observed against fitted",
            [column for group in self._columns.values() for column in group],
        )
        if not self.sampled:
            subtitle = (
                "μ is the mean force over each interval, −ln(p)/n, and the error is ln(observed "
                f"q / fitted q). {NO_SAMPLE}"
            )
            return Sheet(
                "Diagnostics",
                [by_age],
                subtitle,
            )
        bands = [column for group in self._bands.values() for column in group]
        limits = (
            [
                Table(
                    f"Confidence bands: {self.best.law.title}",
                    [Column("Age", self.sample.ages), *bands],
                )
            ]
            if bands
            else []
        )
        subtitle = "μ is the mean force over each interval, and z is (actual − expected)/√variance."
        return Sheet("Diagnostics", [*self.findings(), by_age, *limits], subtitle)

    def charts(self) -> Sequence[Chart]:
        (ages, middles), titles = self._columns["age"], [fit.law.title for fit in self.fits]

        def series(key: str, x: Column) -> list[Series]:
            observed, *fitted = self._columns[key]
            lines = [
                Series(title, x, y, colour=index)
                for index, (title, y) in enumerate(zip(titles, fitted, strict=False), 1)
            ]
            smooth = [Series("Whittaker–Henderson", x, y, "dashed") for y in fitted[len(titles) :]]
            return [Series("Observed", x, observed, "points"), *lines, *smooth]

        limits = self._bands.get("mu") if self.sampled else None
        band = [Band("95% band", middles, limits[1], limits[2])] if limits else []
        residuals = [
            Series(title, middles, y, "points", index)
            for index, (title, y) in enumerate(
                zip(titles, self._columns["residual"], strict=True), 1
            )
        ]
        label = "(actual − expected) / √variance" if self.sampled else "ln(observed q / fitted q)"
        survival = [Chart("Survivors", "Age", "l(x)", series("alive", ages))]
        if isinstance(self.best.data, Lives):
            lives = within(self.best.data, self.best._request.ages)
            survival = nonparametric_charts(lives, [fit.law for fit in self.fits]) or survival
        return [
            force_chart(series("force", middles), band),
            *survival,
            Chart("Residuals", "Age", label, residuals),
        ]
