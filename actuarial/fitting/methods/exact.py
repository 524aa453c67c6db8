"""The likelihood of individual lives: −2·Σ [died·ln μ(exit) − ∫μ from entry to exit]."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, cast

import numpy as np

from actuarial.data import Lives
from actuarial.data.lives import tally
from actuarial.data.mortality import MortalityData
from actuarial.data.sample import Sample, stack
from actuarial.fitting.methods import objectives
from actuarial.fitting.methods.intervals import IntervalProblem
from actuarial.fitting.methods.method import Method, Poisson
from actuarial.numerics.arrays import Floats, Ints
from actuarial.numerics.condensing import condense
from actuarial.numerics.optimize.levenberg_marquardt import Evaluation, Problem, Solution, minimise

if TYPE_CHECKING:
    from actuarial.fitting.batch import Batch, DataSet

_FEWEST_BINS = 24
_FEWEST_NARROW_BINS = 2048


class Exact(Method):
    name, objective, misfit = "exact", objectives.Poisson, "-2 log-likelihood"
    description = "greatest likelihood of the individual lives"
    batches, maximises_likelihood = False, True

    def trimmed(self, sample: Sample, data: MortalityData) -> Sample:
        return sample.ending_at(data._extent()[2])

    def solve(self, problem: IntervalProblem, data: DataSet) -> Solution:
        lives = cast(Lives, data.data)
        fine = stack([_binned(lives, data.sample)])
        coarse = IntervalProblem(problem.coordinates, fine, self.objective(fine))
        return ExactProblem(lives, coarse).solve()

    def deviance(self, by_age: Floats, solution: Solution) -> Floats:
        return solution.cost

    def log_likelihood(self, batch: Batch) -> float:
        return -float(batch.deviance[0]) / 2

    def observations(self, data: DataSet) -> int:
        return len(cast(Lives, data.data))

    @property
    def for_replicates(self) -> Method:
        return Poisson()


def bin_width(span: float, fewest: int) -> float:
    """A power of 2, so that whole ages are edges of the bins."""
    return 2.0 ** min(0, math.floor(math.log2(span / fewest)))


def _binned(lives: Lives, yearly: Sample) -> Sample:
    """The lives in bins fine enough to show the shape of the force, however short their span."""
    first, end = yearly.edges[[0, -1]]
    width = bin_width(end - first, _FEWEST_BINS)
    if width == 1:
        return yearly
    bins, deaths, exposure = tally(lives.entry / width, lives.exit / width, lives.died)
    sample = Sample(bins * width, np.full(len(bins), width), deaths, exposure * width)
    return sample.part(exposure > 0).ending_at(end)


class ExactProblem:
    """The binned problem finds the basin and lends its curvature; the lives settle the optimum.

    Their ages are condensed once, so an evaluation costs the same for any number of lives.
    """

    def __init__(self, lives: Lives, coarse: IntervalProblem) -> None:
        self.coarse = coarse
        width = bin_width(float(np.ptp(coarse.sample.edges)), _FEWEST_NARROW_BINS)
        self.death_ages, self.deaths = condense(lives.exit[lives.died], width)
        (entries, entering), (exits, leaving) = (
            condense(each, width) for each in (lives.entry, lives.exit)
        )
        ages, index = np.unique(np.concatenate([entries, exits]), return_inverse=True)
        at_risk = np.cumsum(np.bincount(index, np.concatenate([entering, -leaving])))[:-1]
        # The hazards of all the lives add up to the number at risk times each step's hazard.
        used = abs(at_risk) > 1e-7
        self.starts, self.steps, self.at_risk = ages[:-1][used], np.diff(ages)[used], at_risk[used]

    def solve(self) -> Solution:
        problem = Problem(
            self._evaluate, self.coarse.coordinates.box, self.coarse.objective.size, 1e-17
        )
        solution = minimise(problem, self.coarse.solve().point, np.zeros(1, np.intp))
        with np.errstate(all="ignore"):
            return solution._replace(curvature=self._observed_curvature(solution))

    def _evaluate(self, point: Floats, data: Ints) -> Evaluation:
        coarse_cost, _, curvature = self.coarse.evaluate(point, data)
        cost, gradient = self._likelihood(point)
        return np.where(coarse_cost < np.inf, cost, np.inf), gradient, curvature

    def _likelihood(self, point: Floats) -> tuple[Floats, Floats]:
        differentiate, x, t, ages = (
            self.coarse.coordinates.differentiate,
            self.starts,
            self.steps,
            self.death_ages,
        )
        hazard, by_hazard = differentiate(
            point, lambda law: law.hazard(x, t), lambda law: law._hazard_gradient(x, t)
        )
        force, by_force = differentiate(
            point,
            lambda law: law.force(ages) + np.zeros(len(ages)),
            lambda law: law._force_gradient(ages),
        )
        # Products and sums, since BLAS would start threads for arrays of this length.
        cost = (hazard * self.at_risk).sum(axis=1) - (np.log(force) * self.deaths).sum(axis=1)
        gradient = (by_hazard * self.at_risk).sum(axis=2) - (
            by_force * (self.deaths / force)[:, None]
        ).sum(axis=2)
        return 2 * cost, 2 * gradient

    def _observed_curvature(self, solution: Solution) -> Floats:
        """The Hessian, by differences of the gradient along the axes of the expected curvature.

        On a bound, or where it is not positive definite, the expected curvature stands.
        """
        if self.coarse.coordinates.on_bound(solution.point).any() or not solution.point.size:
            return solution.curvature
        try:
            root = np.linalg.cholesky(solution.curvature[0])
            steps = 1e-3 * np.linalg.inv(root)
            slopes = [self._likelihood(solution.point + step)[1][0] for step in (*steps, *-steps)]
            above, below = np.split(np.array(slopes), 2)
            whitened = (above - below) @ steps.T / 2e-6
            inner = root @ np.linalg.cholesky((whitened + whitened.T) / 2)
        except np.linalg.LinAlgError:
            return solution.curvature
        return (inner @ inner.T)[None] if np.isfinite(inner).all() else solution.curvature
