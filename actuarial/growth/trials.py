"""Will's techniques of trial values: theta, abridged theta and quadratic.

Each tries every combination of a few values of the parameters, and moves towards the better ones.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from itertools import product
from typing import TypeAlias

import numpy as np

from actuarial.errors import ArgumentError, FitError, unknown_name
from actuarial.growth.closed_form import heights, in_base_ten, lagged, ranks
from actuarial.growth.curves.curve import Curve, Named
from actuarial.growth.inference import moved
from actuarial.growth.least_squares import Squares, centred
from actuarial.growth.outcome import Outcome, Task
from actuarial.numerics.arrays import Floats, as_floats, chunks

Measure: TypeAlias = Callable[[Floats], Floats]
"""The squared error of each row of trial values."""
Step: TypeAlias = Callable[[Measure, Floats, Floats], Floats]
"""From the present values and their half-widths Δ, each θ: the move as a share of Δ."""

_MOST_STEPS = 3000
_SHARES = 0.5 ** np.arange(6)[:, None]
_MOST_WORK = 100_000
"""Trials in a step, times points."""


def _theta(measure: Measure, centre: Floats, width: Floats) -> Floats:
    """Equations (4) to (6): the corners of the box, weighted by 1/σ²."""
    corners = np.array(list(product((-1.0, 1.0), repeat=len(centre))))
    weight = 1 / (measure(centre + corners * width) + 1e-300)
    theta: Floats = weight @ corners / weight.sum()
    return theta


def _quadratic(measure: Measure, centre: Floats, width: Floats) -> Floats:
    """The addendum: for each parameter, the foot of a parabola through three sums of σ²."""
    grid = np.array(list(product((-1.0, 0.0, 1.0), repeat=len(centre))))
    errors = measure(centre + grid * width)
    low, middle, high = (errors @ (grid == level) for level in (-1, 0, 1))
    bend = low - 2 * middle + high
    theta: Floats = np.where(bend > 0, (low - high) / (2 * bend), np.sign(low - high))
    return theta


def _adjust(task: Task, names: list[str], step: Step, errors: Callable[[Named], Floats]) -> Named:
    """Take `steps` steps exactly as Will does, or else go on while they lessen the error."""
    if not names:
        return dict(task.fixed)
    declared = [each for each in task.family.parameters if each.name in names]
    lower, upper = np.array([each.within(-np.inf, np.inf) for each in declared]).T

    def measure(trials: Floats) -> Floats:
        found = np.concatenate(
            [
                errors({**task.fixed, **dict(zip(names, trials[part].T[..., None], strict=True))})
                for part in chunks(len(trials), _MOST_WORK // len(task.data))
            ]
        )
        possible = ((trials > lower) & (trials < upper)).all(axis=1) & np.isfinite(found)
        return np.where(possible, found, np.inf)

    centre, width = _box(task, names)
    first, least = width, measure(centre[None])[0]
    affordable = 10 + 30 * _MOST_WORK // (3 ** len(names) * len(task.data))
    for _ in range(task.steps or min(affordable, _MOST_STEPS)):
        move = step(measure, centre, width) * width
        # Every parameter moves as if the others stood still, so a whole move often overshoots.
        trials = centre + move * (np.ones((1, 1)) if task.steps else _SHARES)
        found = measure(trials)
        gained = found.min() < least * (1 - 1e-3 * (width / first).max())
        if task.steps or found.min() < least:
            centre, least = trials[found.argmin()], found.min()
        if not (task.steps or gained) and ((width := width / 2) < 1e-5 * first).all():
            break
    if least == np.inf:
        raise FitError(
            f'method="{task.method}" reached values that give no {task.family.name} curve at these '
            "times. Give start= other values or smaller half-widths."
        )
    return {**task.fixed, **dict(zip(names, centre, strict=True))}


def _box(task: Task, names: list[str]) -> tuple[Floats, Floats]:
    """The first values and half-widths: the user's, or a rough curve's give or take a tenth."""
    start = {} if task.start is None else task.start
    if not isinstance(start, Mapping):
        raise ArgumentError('Give start= a dict of values and half-widths, as {"K": (200, 10)}.')
    box = {}
    for name, given in start.items():
        if name not in names:
            raise unknown_name("parameter to adjust", name, names)
        box[name] = as_floats(given, f"start of {name}")
        if box[name].shape != (2,) or box[name][1] <= 0:
            raise ArgumentError(
                f"The start of {name} is {given!r:.40}. Give a value and a half-width above 0, "
                "as (200, 10)."
            )
    if len(box) < len(names):
        rough = _rough(task).params
        box = {name: np.array([rough[name], abs(rough[name]) / 10]) for name in names} | box
    centre, width = np.array([box[name] for name in names]).T
    return centre, width


def _rough(task: Task) -> Curve:
    squares = Squares(task.family, task.data, centred(task.family, task.data, task.fixed))
    for point in squares.starts():
        curve = moved(squares.curve_at(point[None]), task.fixed["T"], task.data.t)
        if curve and (
            task.method != "abridged-theta" or curve._floor + curve.H > task.data.y.max()
        ):
            return curve
    raise FitError(f'method="{task.method}" finds no values to start from. Give start=.')


def _by_residuals(task: Task, step: Step, levels: int) -> Outcome:
    if (trials := levels ** len(task.free)) * len(task.data) > 10 * _MOST_WORK:
        raise FitError(
            f'method="{task.method}" would try {trials:,} curves on {len(task.data):,} points at '
            'each step. Fix some parameters, or use method="least-squares".'
        )
    squares = Squares(task.family, task.data, task.fixed)
    return Outcome(task.family(**_adjust(task, task.free, step, squares.cost)))


def theta(task: Task) -> Outcome:
    return _by_residuals(task, _theta, 2)


def quadratic(task: Task) -> Outcome:
    return _by_residuals(task, _quadratic, 3)


def abridged_theta(task: Task) -> Outcome:
    """Equations (33) to (42). Second differences remove a and b, and leave estimates of s."""
    step, data = task.data.even_step(task.method), task.data
    tau, (third, half) = data.t - task.fixed["T"], ranks(len(data))
    if "L" in task.fixed:
        heights(task)

    def parts(values: Named) -> list[Floats]:
        """Will's G and F, and their second differences."""
        both = [
            np.log(values["H"] / (data.y - values["L"]) - 1),
            task.family._of_arrays(values)._terms(tau)["s"],
        ]
        return both + [lagged(lagged(each, third), third) for each in both]

    def spread(values: Named) -> Floats:
        estimates = np.divide(*parts(values)[2:])
        deviation: Floats = abs(estimates - estimates.mean(axis=-1, keepdims=True)).mean(axis=-1)
        return deviation**2

    values = _adjust(task, [name for name in task.free if name not in "abs"], _theta, spread)
    g, f, bend_g, bend_f = parts(values)
    s = bend_g.sum() / bend_f.sum()
    b = lagged(g - s * f, half).mean() / (half * step)
    a = (g - s * f - b * tau).mean()
    if not np.isfinite(a):
        raise FitError(
            'method="abridged-theta" needs every value to lie between L and L + H. Raise H.'
        )
    curve = task.family(**values, a=a, b=b, s=s)  # type: ignore[call-arg]
    skew = {"s": s / np.log(10), "m": curve.m * step, "q": curve.q / step}
    return Outcome(curve, in_base_ten(curve, a, b, step) | skew)
