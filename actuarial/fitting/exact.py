"""The likelihood of individual lives: −2·Σ [died·ln μ(exit) − ∫μ from entry to exit]."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actuarial.data import Lives
from actuarial.data.lives import tally
from actuarial.fitting.estimation import IntervalProblem
from actuarial.fitting.optimiser import Evaluation, Problem, Solution, minimise
from actuarial.fitting.sample import Sample
from actuarial.numerics.arrays import Floats, Ints, chunks

_LIVES_AT_ONCE = 16_384
_FEWEST_BINS = 24


def binned(lives: Lives, first_age: float) -> Sample:
    """The lives in bins fine enough to show the shape of the force, however short their span."""
    span = lives.exit.max() - first_age
    width = 2.0 ** min(0, math.floor(math.log2(span / _FEWEST_BINS)))
    bins, deaths, exposure = tally(
        (lives.entry - first_age) / width, (lives.exit - first_age) / width, lives.died
    )
    sample = Sample(
        first_age + bins * width, np.full(len(bins), width), deaths, exposure * width, "central"
    )
    return sample.part(exposure > 0).ending_at(lives.exit.max())


@dataclass(frozen=True)
class ExactProblem:
    """The binned problem finds the basin and lends its curvature; the lives settle the optimum."""

    lives: Lives
    coarse: IntervalProblem

    @cached_property
    def _spans(self) -> Floats:
        return self.lives.exit - self.lives.entry

    @cached_property
    def _death_ages(self) -> Floats:
        return self.lives.exit[self.lives.died]

    def solve(self) -> Solution:
        problem = Problem(
            self._evaluate, self.coarse.coordinates.box, self.coarse.objective.size, 1e-14
        )
        solution = minimise(problem, self.coarse.solve().point, np.zeros(1, np.intp))
        with np.errstate(all="ignore"):
            return solution._replace(curvature=self._observed_curvature(solution))

    def _evaluate(self, point: Floats, data: Ints) -> Evaluation:
        coarse_cost, _, curvature = self.coarse.evaluate(point, data)
        cost, gradient = self._likelihood(point)
        return np.where(coarse_cost < np.inf, cost, np.inf), gradient, curvature

    def _likelihood(self, point: Floats) -> tuple[Floats, Floats]:
        cost, gradient = np.zeros(len(point)), np.zeros(point.shape)
        for part in chunks(len(self.lives), _LIVES_AT_ONCE):
            hazard, jacobian = self._hazards(point, self.lives.entry[part], self._spans[part])
            cost += hazard.sum(axis=1)
            gradient += jacobian.sum(axis=2)
        for part in chunks(len(self._death_ages), _LIVES_AT_ONCE):
            force, jacobian = self._forces(point, self._death_ages[part])
            cost -= np.log(force).sum(axis=1)
            gradient -= np.vecdot(jacobian, 1 / force[:, None])
        return 2 * cost, 2 * gradient

    def _hazards(self, point: Floats, x: Floats, t: Floats) -> tuple[Floats, Floats]:
        return self.coarse.coordinates.differentiate(
            point, lambda law: law.hazard(x, t), lambda law: law._hazard_gradient(x, t)
        )

    def _forces(self, point: Floats, x: Floats) -> tuple[Floats, Floats]:
        return self.coarse.coordinates.differentiate(
            point, lambda law: law.force(x) + np.zeros(len(x)), lambda law: law._force_gradient(x)
        )

    def _observed_curvature(self, solution: Solution) -> Floats:
        """The Hessian, by differences of the gradient along the axes of the expected curvature.

        Where it is not positive definite, the expected curvature stands, to show what is flat.
        """
        free = np.flatnonzero(~self.coarse.coordinates.on_bound(solution.point)[0])
        block, curvature = np.ix_(free, free), solution.curvature[0].copy()
        try:
            root = np.linalg.cholesky(curvature[block])
            steps = np.zeros((len(free), solution.point.shape[1]))
            steps[:, free] = 1e-3 * np.linalg.inv(root)
            slopes = [self._likelihood(solution.point + step)[1][0] for step in (*steps, *-steps)]
            above, below = np.split(np.reshape(slopes, (2 * len(free), steps.shape[1])), 2)
            whitened = (above - below) @ steps.T / 2e-6
            inner = root @ np.linalg.cholesky((whitened + whitened.T) / 2)
        except np.linalg.LinAlgError:
            return solution.curvature
        curvature[block] = inner @ inner.T
        return curvature[None] if np.isfinite(inner).all() else solution.curvature
