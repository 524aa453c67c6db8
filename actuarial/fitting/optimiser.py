"""The one optimiser: Levenberg–Marquardt inside a box, on many problems at once.

Each row of the arrays is its own problem. Rows share numpy calls and nothing else, so a row's
answer does not depend on its neighbours. scipy's optimisers take one problem a call, and the
calls would cost far more than the arithmetic (see benchmarks/).
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, Ints

Evaluation: TypeAlias = tuple[Floats, Floats, Floats]
"""Cost (rows), gradient (rows, k), and a semi-definite stand-in for the Hessian (rows, k, k)."""

_LONGEST_STEP = 3.0
_IDLE_STEPS = 10


class Box(NamedTuple):
    """The limits of each coordinate, and what counts as a sizeable move in it."""

    lower: Floats
    upper: Floats
    unit: Floats
    """Infinite where only the data can say."""


class Problem(NamedTuple):
    evaluate: Callable[[Floats, Ints], Evaluation]
    """From points, and the data set that each belongs to."""
    box: Box
    size: Floats
    """For each data set, the scale of the terms in its cost, which sets the rounding error."""
    tolerance: float = 1e-12
    """Stop when no step promises to remove more than this share of the cost."""


class Solution(NamedTuple):
    point: Floats
    cost: Floats
    curvature: Floats
    shortfall: Floats
    """What a full Newton step on the coordinates not held by a bound promises to gain."""
    converged: Flags
    """The test of optimality: the shortfall is negligible."""

    def take(self, rows: Ints | Flags) -> "Solution":
        return Solution(*(each[rows] for each in self))  # type: ignore[arg-type]

    def put(self, rows: Ints | Flags, other: "Solution") -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[rows] = theirs


def minimise(problem: Problem, start: Floats, data: Ints, iterations: int = 500) -> Solution:
    """Descend from each row of `start`, on the data set that `data` gives for that row."""
    with np.errstate(all="ignore"):
        return _minimise(problem, start, data, iterations)


def _minimise(problem: Problem, start: Floats, data: Ints, iterations: int) -> Solution:
    box, count = problem.box, len(start)
    point = np.minimum(np.maximum(start, box.lower), box.upper)
    cost, gradient, curvature = _evaluate(problem, point, data)
    result = Solution(
        point.copy(), cost.copy(), curvature.copy(), np.zeros(count), np.zeros(count, bool)
    )
    live, size = np.arange(count), problem.size[data]
    damping, idle = np.zeros(count), np.zeros(count)
    for remaining in range(iterations, -1, -1):
        tolerance = problem.tolerance * np.abs(cost) + 1e-22 * size
        free = ~np.where(gradient > 0, point <= box.lower, point >= box.upper)
        # With this ridge, a coordinate that has run off to where it no longer matters is at rest.
        ridge = tolerance[:, None] / np.maximum(point * point, 1)
        step = _solve(curvature, ridge, gradient, free)
        shortfall = -0.5 * np.vecdot(gradient, step)
        going = (shortfall > tolerance) & (idle < _IDLE_STEPS) & (remaining > 0)
        if not going.all():
            converged = (shortfall <= 1e-9 * np.abs(cost) + 1e-14 * size) & (cost < np.inf)
            result.put(live, Solution(point, cost, curvature, shortfall, converged))
            if not going.any():
                break
            live, data, size, damping, idle = (
                live[going],
                data[going],
                size[going],
                damping[going],
                idle[going],
            )
            point, cost, gradient, curvature = (
                point[going],
                cost[going],
                gradient[going],
                curvature[going],
            )
            free, ridge, step = free[going], ridge[going], step[going]
        if damping.any():
            # The second term restrains a coordinate that matters little here but may elsewhere.
            ridge = ridge + damping[:, None] * (
                curvature.diagonal(0, 1, 2) + np.abs(cost)[:, None] / box.unit**2
            )
            step = _solve(curvature, ridge, gradient, free)
        trial = _keep_inside(box, point, step, gradient, curvature, ridge, free)
        step = trial - point
        promised = -np.vecdot(step, gradient + 0.5 * np.vecdot(curvature, step[:, None]))
        new = _evaluate(problem, trial, data)
        gained, noise = cost - new[0], 1e-15 * (size + 10 * np.abs(cost))
        idle = np.where(gained > noise, 0, idle + 1)
        damping = _adjust(damping, (gained + noise) / (np.abs(promised) + noise), idle)
        worse = ~(gained >= -noise)
        if worse.any():
            for fresh, old in zip((trial, *new), (point, cost, gradient, curvature), strict=True):
                fresh[worse] = old[worse]
        point, (cost, gradient, curvature) = trial, new
    return result


def _evaluate(problem: Problem, point: Floats, data: Ints) -> Evaluation:
    """An impossible point has infinite cost and no slope."""
    cost, gradient, curvature = problem.evaluate(point, data)
    possible = np.isfinite(cost + np.vecdot(gradient, curvature.diagonal(0, 1, 2)))
    if not possible.all():
        cost[~possible], gradient[~possible], curvature[~possible] = np.inf, 0.0, 0.0
    return cost, gradient, curvature


def _solve(curvature: Floats, ridge: Floats, gradient: Floats, free: Flags) -> Floats:
    """The Newton step in the free coordinates, scaled to a unit diagonal so that it never fails."""
    scale = free / np.sqrt(curvature.diagonal(0, 1, 2) + ridge + 1e-300)
    matrix = curvature * scale[:, :, None] * scale[:, None]
    count, width = gradient.shape
    matrix.reshape(count, -1)[:, :: width + 1] = 1 + 1e-14
    step: Floats = np.linalg.solve(matrix, (gradient * scale)[..., None])[..., 0] * -scale
    return step


def _keep_inside(
    box: Box,
    point: Floats,
    step: Floats,
    gradient: Floats,
    curvature: Floats,
    ridge: Floats,
    free: Flags,
) -> Floats:
    """Stop each coordinate at the first limit it meets, and let the others make up for it.

    Merely clipping a step ruins it when the coordinates are correlated.
    """
    reach = _LONGEST_STEP * box.unit
    lower, upper = np.maximum(box.lower, point - reach), np.minimum(box.upper, point + reach)
    trial = point + step
    for _ in range(point.shape[1]):
        inside = np.minimum(np.maximum(trial, lower), upper)
        out = inside != trial
        if not out.any():
            break
        share = np.where(out, (inside - point) / (trial - point), np.inf)
        first = out & (share == share.min(axis=1, keepdims=True))
        free = free & ~first
        pinned = np.where(free, 0.0, inside - point)
        step = _solve(curvature, ridge, gradient + np.vecdot(curvature, pinned[:, None]), free)
        trial = np.where(free, point + step, inside)
    return trial


def _adjust(damping: Floats, ratio: Floats, idle: Floats) -> Floats:
    """Damp more where a step fell short of its promise, and less where it kept it."""
    if ratio.min() > 0.75:
        return damping / 5
    harder = np.maximum(damping, 1e-7 * (idle > 0) * (damping == 0) + 1e-12) * 2 ** (1 + idle)
    return np.where(ratio > 0.75, damping / 5, np.where(ratio > 0.25, damping, harder))
