"""Welagedara's regressions: ln(N₊₁/N) = a + b·x + noise, with x = ln N (Gompertz) or N (logistic).

The noise is in the growth, not in the count, so it builds up in a forecast.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from actuarial.errors import ArgumentError, FitError
from actuarial.growth.closed_form import FORMS, curve_from, heights
from actuarial.growth.curves.curve import Curve
from actuarial.growth.curves.sigmoids import Gompertz, Logistic
from actuarial.growth.inference import t_quantile
from actuarial.growth.outcome import Outcome, Task
from actuarial.numerics.arrays import Floats, Values

PATHS = 10_000
MOST_STEPS = 2_000


class _Density(NamedTuple):
    of_log: Callable[[Values], Values]
    """x from ln N."""
    to_size: Callable[[Values], Values]
    size_slope: Callable[[Values], Values]
    rate: Callable[[float, float], Values]
    """From a and b, the curve's r for one step."""
    words: str


_DENSITIES: dict[type[Curve], _Density] = {
    Logistic: _Density(np.exp, np.positive, np.ones_like, lambda a, _: a, "N"),
    Gompertz: _Density(np.positive, np.exp, np.exp, lambda _, b: -np.log1p(b), "ln(N)"),
}


@dataclass(frozen=True)
class _Process:
    """The regression, centred so that its level and slope are independent."""

    task: Task
    step: float
    density: _Density
    centre: float
    level: float
    slope: float
    sigma: float
    squares: float
    count: int

    def error(self, x: float) -> float:
        """The standard error of the expected growth at x."""
        return float(self.sigma * np.sqrt(1 / self.count + (x - self.centre) ** 2 / self.squares))

    def project(self, t: Floats, level: float, seed: int) -> tuple[Floats, Floats, Floats]:
        """The path with no noise, and limits from paths that each draw their own a, b and σ."""
        data = self.task.data
        steps = (t - data.t[-1]) / self.step
        if steps.min() < 0 or steps.max() > MOST_STEPS:
            raise ArgumentError(
                f"A stochastic forecast runs on from the last fitted time, {data.t[-1]:g}, for up "
                f"to {MOST_STEPS:,} steps. Ask for times in that range, or use the fit's curve."
            )
        random, freedom = np.random.default_rng(seed), self.count - 2
        sigma = np.append(0, self.sigma * np.sqrt(freedom / random.chisquare(freedom, PATHS)))
        growth = self.level + sigma * random.standard_normal(PATHS + 1) / self.count**0.5
        slope = self.slope + sigma * random.standard_normal(PATHS + 1) / self.squares**0.5
        log = np.full(PATHS + 1, np.log(data.y[-1]))
        rows = [log[:3]]
        for _ in range(int(np.ceil(steps.max()))):
            change = growth + slope * (self.density.of_log(log) - self.centre)
            log = np.clip(log + change + sigma * random.standard_normal(PATHS + 1), -300, 300)
            rows.append(np.append(log[0], np.quantile(log[1:], [(1 - level) / 2, (1 + level) / 2])))
        value, lower, upper = (
            np.exp(np.interp(steps, np.arange(len(rows)), each)) for each in np.transpose(rows)
        )
        return value, lower, upper


def stochastic(task: Task) -> Outcome:
    step, density, logs = (
        task.data.even_step(task.method),
        _DENSITIES[task.family],
        np.log(heights(task)),
    )
    if len(logs) < 4 or np.ptp(logs[:-1]) == 0:
        raise FitError(
            'Too few points: method="stochastic" needs at least 4, with some change before the '
            "last. Give a longer series."
        )
    x, growth = density.of_log(logs[:-1]), np.diff(logs)
    offset, freedom = x - x.mean(), len(x) - 2
    squares = offset @ offset
    b = offset @ growth / squares
    a = growth.mean() - b * x.mean()
    sigma = max(np.sqrt(((growth - growth.mean() - b * offset) ** 2).sum() / freedom), 1e-16)
    process = _Process(task, step, density, x.mean(), growth.mean(), b, sigma, squares, len(x))
    ceiling, straighten, first = (
        density.to_size(-a / b),
        FORMS[task.family].straighten,
        task.data.y[0],
    )
    curve = curve_from(
        task,
        straighten(ceiling),
        straighten(first) - straighten(ceiling),
        density.rate(a, b) / step,
        task.data.t[0],
    )
    # Fieller's test: could growth come to a stop at twice the ceiling instead?
    rival = density.of_log(np.log(ceiling * (2 if curve.Q > 0 else 0.5)))
    loose = abs(a + b * rival) < t_quantile(0.95, freedom) * process.error(rival)
    stderr = {
        "K": float(density.size_slope(-a / b) * process.error(-a / b) / abs(b)),
        "a": process.error(0),
        "b": float(sigma / squares**0.5),
    }
    return Outcome(
        curve,
        extra={"a": float(a), "b": float(b), "sigma": float(sigma)},
        stderr=stderr,
        freedom=freedom,
        loose=bool(loose),
        projection=process.project,
        notes=(
            f"At each step of {step:g}, ln(next N/N) = a + b*{density.words} + noise of size "
            "sigma. "
            "The curve runs from the first value, and the forecast from the last.",
        ),
    )
