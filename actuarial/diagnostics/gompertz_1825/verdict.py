"""Which law a run of drops follows."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from actuarial.data.sample import Sample
from actuarial.fitting.methods.intervals import IntervalProblem, coordinates_for
from actuarial.fitting.methods.objectives import LogForce
from actuarial.laws import Gompertz, Law, Makeham
from actuarial.numerics.arrays import Flags, Floats

_TOLERANCE = 0.05
_MUCH_CLOSER = 20

_RULE = (
    f"A law holds over a run of ages if every drop is within {_TOLERANCE:.0%} of the progression "
    "that fits them best: equal drops for a constant force (2 drops or more), geometric for "
    "Gompertz (3 or more), a constant plus geometric for Makeham (4 or more). The longest run "
    f"wins. A tie goes to the simpler law, unless the other is {_MUCH_CLOSER} times as close."
)


class Run(NamedTuple):
    """The longest run of ages over which a law holds, and its worst relative error in a drop."""

    law: str
    title: str
    ages: tuple[float, float]
    error: float
    params: dict[str, float]
    """The law's parameters over those ages, for real age."""


@dataclass(frozen=True)
class Verdict:
    """`law` is "constant-force", "gompertz", "makeham" or None, and holds over `ages`."""

    law: str | None
    ages: tuple[float, float] | None
    text: str
    runs: tuple[Run, ...]
    rule: str = _RULE

    @property
    def params(self) -> dict[str, float]:
        """The parameters of `law` over `ages`, by least squares in the logarithm of the drops."""
        return next((run.params for run in self.runs if run.law == self.law), {})

    def __str__(self) -> str:
        return self.text


class _Drops(Sample):
    """Each drop is a whole hazard, as for a table, but may be of any size."""

    @property
    def groups(self) -> Flags:
        return np.zeros(len(self.ages), bool)


class _Progression(NamedTuple):
    name: str
    title: str
    family: type[Law]
    fixed: dict[str, float]


_PROGRESSIONS = (
    _Progression("constant-force", "a constant force", Gompertz, {"c": 1.0}),
    _Progression("gompertz", "Gompertz's law", Gompertz, {}),
    _Progression("makeham", "Makeham's law", Makeham, {}),
)


def judge(points: Floats, drops: Floats) -> Verdict:
    runs = tuple(run for each in _PROGRESSIONS if (run := _longest_run(each, points, drops)))
    whole = f"{points[0]:g} to {points[-1]:g}"
    if not runs:
        why = (
            "Two drops are too few to judge"
            if len(drops) < 3
            else "Neither Gompertz's law nor Makeham's holds over any run of"
        )
        return Verdict(None, None, f"{why} ages {whole}. A different step may show more.", ())
    best = runs[0]
    for run in runs[1:]:
        longer = round(float(np.ptp(run.ages) - np.ptp(best.ages)), 6)
        if longer > 0 or (longer == 0 and best.error > max(_MUCH_CLOSER * run.error, 1e-6)):
            best = run
    text = (
        f"Ages {best.ages[0]:g} to {best.ages[1]:g} follow {best.title}: no drop is out by more "
        f"than {best.error:.1%}."
    )
    if best.ages != (points[0], points[-1]):
        text += f" No law holds over all of {whole}."
    return Verdict(best.law, best.ages, text, runs)


def _longest_run(progression: _Progression, points: Floats, drops: Floats) -> Run | None:
    """Bisect on the length, trying the whole first. Part of a run that holds, holds too."""
    shortest = len(progression.family.parameters) - len(progression.fixed) + 1
    longest = length = len(drops)
    found = None
    while shortest <= longest:
        errors, params = _fit_runs(
            progression, sliding_window_view(drops, length), float(points[1] - points[0])
        )
        start = int(errors.argmin())
        if errors[start] <= _TOLERANCE:
            ages = float(points[start]), float(points[start + length])
            fitted = {name: float(values[start]) for name, values in params.items()}
            # The runs were fitted from age 0, and in logarithms to base 10.
            fitted["B"] *= math.log(10) * float(np.exp(min(-math.log(fitted["c"]) * ages[0], 700)))
            if "A" in fitted:
                fitted["A"] *= math.log(10)
            found = Run(progression.name, progression.title, ages, float(errors[start]), fitted)
            shortest = length + 1
        else:
            longest = length - 1
        length = (shortest + longest + 1) // 2
    return found


def _fit_runs(
    progression: _Progression, runs: Floats, step: float
) -> tuple[Floats, dict[str, Floats]]:
    """Each run's worst error, and its parameters.

    The laws look the same from any first age, so every run is fitted as if it began at 0.
    """
    widths = np.full(runs.shape[1], step)
    sample = _Drops(np.cumsum(widths) - step, widths, runs, np.broadcast_to(widths, runs.shape))
    problem = IntervalProblem(
        coordinates_for(progression.family, sample, progression.fixed, None),
        sample,
        LogForce(sample),
    )
    with np.errstate(all="ignore"):
        point = problem.solve().point
        errors = abs(runs / problem.hazard(point) - 1).max(axis=1)
        return np.where(np.isnan(errors), np.inf, errors), problem.coordinates.reported(point)
