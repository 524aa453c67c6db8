"""Back-tests, and the comparison of models by them."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from actuarial.projection import Backtest, ModelComparison
from actuarial.projection.backtesting import LEVEL, Score
from actuarial.reporting.parts import (
    PERCENT,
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
from actuarial.reporting.views.projection.history import history_facts

_MEANING = (
    "Error is the root mean square error in ln m. Score is the band's width in ln m plus 40 times "
    "any miss: lower is better."
)
_SCORES = {
    "coverage": ("Inside band", PERCENT),
    "error": ("Error", decimals(3)),
    "bias": ("Bias", Format("+z.3f", "+0.000;-0.000")),
    "interval_score": ("Score", decimals(3)),
}


def _columns(scores: Sequence[Score | None], *names: str) -> list[Column]:
    return [
        Column(
            _SCORES[name][0], [each and getattr(each, name) for each in scores], _SCORES[name][1]
        )
        for name in names or _SCORES
    ]


def _table(title: str, heading: str, scores: Mapping[int, Score], note: str = "") -> Table:
    return Table(title, [Column(heading, list(scores)), *_columns(list(scores.values()))], note)


def verdict(test: Backtest) -> str:
    origins = list(test.by_origin)
    made = f"in {origins[0]} to {origins[-1]}" if origins[1:] else f"in {origins[0]}"
    ahead = f"up to {test.horizon} years" if test.horizon > 1 else "a year"
    return (
        f"Had such forecasts been made {made}, their 95% bands would have held "
        f"{test.coverage:.0%} of the rates seen {ahead} later."
    )


class BacktestView(View[Backtest], of=[Backtest]):
    @property
    def title(self) -> str:
        return f"{self.result.history.name}: back-test of {self.result.title}"

    @property
    def inputs(self) -> Sequence[Path]:
        return self.result.history.provenance.files

    def table(self) -> Table:
        bias = " Bias is above 0 where the forecast rates were too high."
        return _table("Back-test", "Years ahead", self.result.by_horizon, _MEANING + bias)

    def _by_origin(self) -> Table:
        return _table("By the last year fitted", "Origin", self.result.by_origin)

    def summary(self) -> Sequence[Block]:
        facts = Facts("", history_facts(self.result.history))
        return [Conclusion([verdict(self.result)]), facts, self.table()]

    def charts(self) -> Sequence[Chart]:
        charts = []
        for label, scores in (
            ("Years ahead", self.result.by_horizon),
            ("Last year fitted", self.result.by_origin),
        ):
            x = Column(label, list(scores))
            inside = Column("Inside the band", [each.coverage for each in scores.values()], PERCENT)
            target = Column(f"Target of {LEVEL:.0%}", [LEVEL] * len(scores), PERCENT)
            lines = [
                Series(inside.heading, x, inside, colour=1),
                Series(target.heading, x, target, "dashed"),
            ]
            title = f"Back-test: rates inside the 95% band, by {label.lower()}"
            charts.append(Chart(title, label, "Share of the rates seen", lines, percent=True))
        return charts

    def sheet(self) -> Sheet:
        blocks = [Conclusion([verdict(self.result)]), self.table(), self._by_origin()]
        return Sheet("Back-test", [*blocks, *self.charts()])  # type: ignore[list-item]

    def sheets(self) -> Sequence[Sheet]:
        return [Sheet("Summary", [*self.summary(), self._by_origin(), *self.charts()])]

    def record(self) -> object:
        test = self.result
        return {
            "model": test.model,
            "horizon": test.horizon,
            **test.overall._asdict(),
            "by_horizon": [{"ahead": at, **each._asdict()} for at, each in test.by_horizon.items()],
            "by_origin": [{"origin": at, **each._asdict()} for at, each in test.by_origin.items()],
        }


class ComparisonView(View[ModelComparison], of=[ModelComparison]):
    @property
    def title(self) -> str:
        return f"{self.result.best.history.name}: models compared"

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return self.result.best.history.provenance.files

    @property
    def _scores(self) -> list[Score | None]:
        tests = self.result.backtests
        return [tests[fit.name].overall if tests else None for fit in self.result]

    def table(self) -> Table:
        fits = self.result.fits
        columns = [
            Column("Model", [fit.name for fit in fits]),
            *_columns(self._scores, "interval_score", "coverage", "error"),
            Column("BIC", [fit.bic for fit in fits], decimals(1)),
            Column("Deviance", [fit.deviance for fit in fits], decimals(1)),
            Column("Parameters", [fit.parameters for fit in fits]),
            Column("Converged", [fit.converged for fit in fits]),
        ]
        return Table("Models, best first", columns, _MEANING)

    def summary(self) -> Sequence[Block]:
        best, tests = self.result.best, self.result.backtests
        lines = [f"{best.title} has the lowest BIC. There are too few years for a back-test."]
        if tests:
            lines = [f"{best.title} forecast best in the back-test.", verdict(tests[best.name])]
        facts = Facts("", history_facts(best.history, best.excluded))
        return [Conclusion(lines), facts, self.table()]

    def charts(self) -> Sequence[Chart]:
        lines = [
            Series(
                name,
                Column("Years ahead", list(test.by_horizon)),
                Column(name, [each.error for each in test.by_horizon.values()], decimals(3)),
                colour=colour,
            )
            for colour, (name, test) in enumerate(self.result.backtests.items(), 1)
        ]
        return [Chart("Back-test: error in ln m", "Years ahead", "Error", lines)] if lines else []

    def sheet(self) -> Sheet:
        return Sheet("Models", [self.table(), Notes("Left out", self._left_out), *self.charts()])

    @property
    def _left_out(self) -> list[str]:
        return [f"{name}: " + why for name, why in self.result.failures.items()]

    def record(self) -> object:
        names = ("bic", "deviance", "parameters", "converged")
        return [
            {"model": fit.name, **{name: getattr(fit, name) for name in names}}
            | (score._asdict() if score else {})
            for fit, score in zip(self.result, self._scores, strict=True)
        ]
