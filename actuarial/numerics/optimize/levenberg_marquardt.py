"""The one optimiser: Levenberg–Marquardt inside a box, on many problems at once.

Each row of the arrays is its own problem. Rows share numpy calls and nothing else, so a row's
answer does not depend on its neighbours. scipy's optimisers take one problem a call, and the
calls would cost far more than the arithmetic (see benchmarks/).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, Ints, Values
from actuarial.numerics.small_matrices import solve, unit_diagonal

Evaluation: TypeAlias = tuple[Floats, Floats, Floats]
"""Cost (rows), gradient (rows, k), and a semi-definite stand-in for the Hessian (rows, k, k)."""

_LONGEST_STEP = 3.0
_IDLE_STEPS = 10
_LAST_STEP = 900
"""Tolerances that a last step may gain: few enough that the gain is `negligible` already."""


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
    smooth: bool = True
    """False if the cost may be infinite a tiny step from the optimum."""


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

    @staticmethod
    def joined(parts: Sequence["Solution"]) -> "Solution":
        return Solution(*map(np.concatenate, zip(*parts, strict=True)))

    def put(self, rows: Ints | Flags, other: "Solution") -> None:
        for mine, theirs in zip(self, other, strict=True):
            mine[rows] = theirs


def gauss_newton(cost: Floats, score: Floats, weight: Floats, jacobian: Floats) -> Evaluation:
    """The gradient and Gauss–Newton curvature, from half the derivatives by each fitted value."""
    gradient = np.vecdot(jacobian, score[:, None])
    curvature = (jacobian * weight[:, None]) @ jacobian.mT
    return cost, gradient + gradient, curvature + curvature


def negligible(gain: Floats, cost: Floats, size: Floats) -> Flags:
    return gain <= 1e-9 * abs(cost) + 1e-14 * size


@np.errstate(all="ignore")
def minimise(problem: Problem, start: Floats, data: Ints, iterations: int = 500) -> Solution:
    """Descend from each row of `start`, on the data set that `data` gives for that row."""
    finished = []
    search = _Search(problem, start, data)
    for remaining in range(iterations, -1, -1):
        going = search.newton_step()
        count = _count(going)
        if not (count and remaining):
            break
        if count < len(search.rows):
            finished.append((search.rows[~going], search.solution().take(~going)))
            search.keep(going)
        search.advance()
    last = search.solution()
    if not finished:
        return last
    rows, parts = zip(*finished, (search.rows, last), strict=True)
    return Solution.joined(parts).take(np.argsort(np.concatenate(rows)))


class _Search:
    """The rows still going.

    A single fit is mostly numpy's overhead, so calls are kept few. A lone row is held without its
    row axis, which the code below allows, since numbers are far quicker than arrays of one.
    """

    def __init__(self, problem: Problem, start: Floats, data: Ints) -> None:
        self.problem, self.data, self.rows = problem, data, np.arange(len(start))
        size: Values = problem.size.take(data)
        start, self.size = (start[0], size[0]) if len(start) == 1 else (start, size)
        self.point = np.minimum(np.maximum(start, problem.box.lower), problem.box.upper)
        self.cost, self.gradient, self.curvature = self._evaluate(self.point)
        self.floor = 1e-22 * self.size + 1e-280
        self.shortfall = self.damping = self.idle = 0 * self.floor

    def keep(self, rows: Flags) -> None:
        for name, value in vars(self).items():
            if name != "problem":
                setattr(self, name, value[rows])

    def solution(self) -> Solution:
        converged = negligible(self.shortfall, self.cost, self.size) & (self.cost < np.inf)
        parts = self.point, self.cost, self.curvature, self.shortfall, converged
        return Solution._make(parts if self.point.ndim > 1 else [each[None] for each in parts])

    def newton_step(self) -> Flags:
        """Find the full Newton step, and say in which rows it is worth taking."""
        box, point = self.problem.box, self.point
        tolerance = self.problem.tolerance * abs(self.cost) + self.floor
        self.free = point != np.where(self.gradient > 0.0, box.lower, box.upper)
        # With this ridge, a coordinate that has run off to where it no longer matters is at rest.
        self.ridge = (tolerance / (1.0 + point * point).T).T
        self.step = _solve(self.curvature, self.ridge, self.gradient, self.free)
        last, shortfall = self.shortfall, -0.5 * np.vecdot(self.gradient, self.step)
        self.shortfall = shortfall
        going: Flags = (shortfall > tolerance) & (self.idle < _IDLE_STEPS)
        nearly = (shortfall < _LAST_STEP * tolerance) & (shortfall < 0.01 * last)
        return going & ~self._finish(nearly) if _count(nearly) else going

    def _finish(self, rows: Flags) -> Flags:
        """Take a last, tiny step unchecked, in rows that pass the test and are closing in fast."""
        box, trial = self.problem.box, self.point + self.step
        safe = (abs(self.step) < 1e-4) & (trial >= box.lower) & (trial <= box.upper)
        done: Flags = rows & np.logical_and.reduce(safe, axis=-1) & self.problem.smooth
        self.point = np.where(done[..., None], trial, self.point)
        self.cost = self.cost - self.shortfall * done
        return done

    def advance(self) -> None:
        """Try the step, damped and kept in the box, and adjust the damping by how it went."""
        box, gradient, curvature = self.problem.box, self.gradient, self.curvature
        step, ridge = self.step, self.ridge
        if _count(self.damping > 0):
            # The second term restrains a coordinate that matters little here but may elsewhere.
            stiffness = _diagonal(curvature) + abs(self.cost)[..., None] / box.unit**2
            ridge = ridge + self.damping[..., None] * stiffness
            step = _solve(curvature, ridge, gradient, self.free)
        trial = _keep_inside(box, self.point, step, gradient, curvature, ridge, self.free)
        step = trial - self.point
        bend = np.vecdot(curvature, step[..., None, :])
        promised = abs(np.vecdot(step, gradient) + 0.5 * np.vecdot(step, bend))
        new = (trial, *self._evaluate(trial))
        gained, noise = self.cost - new[1], 1e-15 * self.size + 1e-14 * abs(self.cost)
        if _count(gained > 0.75 * promised + noise) == len(self.rows):
            self.idle, self.damping = 0 * self.idle, self.damping / 5
        else:
            self.idle = np.where(gained > noise, 0, self.idle + 1)[()]
            ratio = (gained + noise) / (promised + noise)
            self.damping = _next_damping(self.damping, ratio, self.idle)[()]
            new = _chosen(gained >= -noise, new, (self.point, self.cost, gradient, curvature))
        self.point, self.cost, self.gradient, self.curvature = new

    def _evaluate(self, point: Floats) -> Evaluation:
        """An impossible point has infinite cost and no slope."""
        if point.ndim > 1:
            cost, gradient, curvature = self.problem.evaluate(point, self.data)
        else:
            cost, gradient, curvature = self.problem.evaluate(point[None], self.data)
            cost, gradient, curvature = cost[0], gradient[0], curvature[0]
        possible = abs(cost + np.vecdot(gradient, _diagonal(curvature))) < np.inf
        if _count(possible) == len(self.rows):
            return cost, gradient, curvature
        found: Evaluation = _chosen(possible, (cost, gradient, curvature), (np.inf, 0.0, 0.0))
        return found


def _count(flags: Flags) -> int:
    return int(np.count_nonzero(flags) if flags.ndim else flags)


def _diagonal(matrix: Floats) -> Floats:
    return matrix.diagonal(0, -2, -1)


def _chosen(rows: Flags, these: Sequence[Floats], others: Sequence[Values]) -> Values:
    """Each of `these` arrays in those rows, and its fellow in the others."""
    pairs = zip(these, others, strict=True)
    return tuple(np.where(rows, this.T, np.transpose(other)).T[()] for this, other in pairs)


def _solve(curvature: Floats, ridge: Floats, gradient: Floats, free: Flags) -> Floats:
    """The Newton step in the free coordinates, scaled so that the solution never fails."""
    scale = free / np.sqrt(_diagonal(curvature) + ridge)
    matrix = unit_diagonal(curvature, scale, 1 + 1e-14)
    return -scale * solve(matrix, gradient * scale)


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
    reach, trial = _LONGEST_STEP * box.unit, point + step
    if not np.count_nonzero((abs(step) > reach) | (trial < box.lower) | (trial > box.upper)):
        return trial
    lower, upper = np.maximum(box.lower, point - reach), np.minimum(box.upper, point + reach)
    for _ in range(point.shape[-1]):
        inside = np.minimum(np.maximum(trial, lower), upper)
        out = inside != trial
        if not np.count_nonzero(out):
            break
        share = np.where(out, (inside - point) / (trial - point), np.inf)
        first = out & (share == share.min(axis=-1, keepdims=True))
        free = free & ~first
        pinned = np.where(free, 0.0, inside - point)
        pull = gradient + np.vecdot(curvature, pinned[..., None, :])
        step = _solve(curvature, ridge, pull, free)
        trial = np.where(free, point + step, inside)
    return trial


def _next_damping(damping: Floats, ratio: Floats, idle: Floats) -> Floats:
    """Damp more where a step fell short of its promise, and less where it kept it."""
    harder = np.maximum(damping, 1e-7 * (idle > 0) * (damping == 0) + 1e-12) * 2 ** (1 + idle)
    return np.where(ratio > 0.75, damping / 5, np.where(ratio > 0.25, damping, harder))
