"""The tables that describe one fitted growth curve."""

import math
from dataclasses import asdict

from actuarial.errors import FitError
from actuarial.growth import GrowthFit
from actuarial.growth.nonlinearity import Nonlinearity
from actuarial.reporting.parts import (
    PARAMETER,
    SIGNIFICANT,
    WHOLE,
    Block,
    Column,
    Facts,
    Format,
    Table,
    decimals,
    shown,
)
from actuarial.reporting.view import View

LOOSE = "not pinned down"
_REGRESSION = {"a": "the regression's intercept", "b": "its slope", "sigma": "its noise"}


def value_format(fit: GrowthFit) -> Format:
    """About six figures for the largest value."""
    places = 5 - math.floor(math.log10(fit.data.height))
    return WHOLE if places <= 0 else decimals(places) if places <= 8 else SIGNIFICANT


def ceiling_cell(fit: GrowthFit) -> float | str:
    if fit.ceiling is not None:
        return fit.ceiling
    return LOOSE if fit._outcome.loose else "none"


def parameters(fit: GrowthFit) -> Table:
    curve, found = fit.curve, fit.coefficients()
    meanings = _REGRESSION | {each.name: each.meaning for each in curve.parameters}
    estimates: dict[str, float | None] = {
        name: value for name, value in fit.params.items() if name != "T"
    }
    for name in estimates:
        if name in fit.fixed:
            meanings[name] += "; fixed"
        elif name == curve._ceiling and fit._outcome.loose:
            meanings[name] += f"; {LOOSE}"
            estimates[name] = None
        elif fit.converged is not None and found and name not in found:
            meanings[name] += "; not identified"
    columns = [
        Column("Parameter", list(estimates)),
        Column("Estimate", list(estimates.values()), PARAMETER),
    ]
    for heading, key, style in (
        (
            ("Std. error", "stderr", SIGNIFICANT),
            ("t", "t", decimals(2)),
            ("p", "p", decimals(4)),
        )
        if found
        else ()
    ):
        cells = [getattr(found.get(name), key, None) for name in estimates]
        columns.append(Column(heading, cells, style))
    columns.append(Column("Meaning", [meanings[name] for name in estimates]))
    return Table(f"{curve.name}: {curve.formula}", columns, " ".join(_remarks(fit)))


def _remarks(fit: GrowthFit) -> list[str]:
    curve, style = fit.curve, value_format(fit)
    remarks = [f"The origin T is {curve.T:.10g}."]
    if fit._outcome.loose:
        name = str(curve._ceiling)
        remarks.append(
            f"These values go with {name} = {fit.params[name]:.8g}, one of many that fit."
        )
    elif curve.inflection is None:
        remarks.append("The curve has no inflection.")
    else:
        which = "steepest " * (len(curve.inflections) > 1)
        t, value = curve.inflection
        time = shown(t, decimals(max(1 - math.floor(math.log10(fit.data.usual_step)), 1)))
        remarks.append(
            f"The {which}inflection is at t = {time.replace(',', '')}, N = {shown(value, style)}."
        )
    if fit.details:
        figures = ", ".join(f"{name} {value:.7g}" for name, value in fit.details.items())
        remarks.append(f"In Will's form, with base 10 and time in steps: {figures}.")
    return remarks


def measured(fit: GrowthFit) -> Nonlinearity | None:
    try:
        return fit.nonlinearity()
    except FitError:
        return None


class NonlinearityView(View[Nonlinearity], of=[Nonlinearity]):
    title = "Measures of nonlinearity"

    def summary(self) -> list[Block]:
        return self.blocks("")

    def blocks(self, title: str) -> list[Block]:
        found, readings = self.result, self.result.readings
        columns = [
            Column("Parameter", list(found.bias)),
            Column("Box's bias", list(found.bias.values()), SIGNIFICANT),
            Column("Bias %", list(found.percent_bias.values()), decimals(3)),
            Column("Skewness", list(found.skewness.values()), decimals(3)),
            Column("Reading", [readings[name] for name in found.bias]),
        ]
        curvatures = [
            (
                "Parameter effects",
                f"{found.parameter_effects:.3g}, {readings['parameter_effects']}",
            ),
            ("Intrinsic", f"{found.intrinsic:.3g}, {readings['intrinsic']}"),
        ]
        return [
            Table(title, columns),
            Facts(f"Bates-Watts curvature, which is low below {found.limit:.2g}", curvatures),
        ]

    def record(self) -> object:
        return asdict(self.result) | {"readings": self.result.readings}


def record_of(fit: GrowthFit) -> dict[str, object]:
    curve, loose, nonlinearity = fit.curve, fit._outcome.loose, measured(fit)
    return {
        "curve": curve.name,
        "formula": curve.formula,
        "method": fit.method,
        "fitted_span": fit.fitted_span,
        "params": fit.params,
        "fixed": fit.fixed,
        "stderr": fit.stderr,
        "coefficients": {name: each._asdict() for name, each in fit.coefficients().items()},
        "details": fit.details,
        "ceiling": fit.ceiling,
        "inflections": None if loose else [each._asdict() for each in curve.inflections],
        "rss": fit.rss,
        "degrees_of_freedom": fit.degrees_of_freedom,
        "aicc": fit.aicc,
        "accuracy": fit.accuracy._asdict(),
        "holdout": fit.holdout and fit.holdout._asdict(),
        "nonlinearity": nonlinearity and NonlinearityView(nonlinearity).record(),
        "converged": fit.converged,
        "warnings": fit.warnings,
        "notes": fit.notes,
    }
