"""Minimising a cost over age intervals, for one law on a stack of samples."""

from __future__ import annotations

from collections.abc import Mapping
from functools import lru_cache
from typing import cast

import numpy as np

from actuarial.data.sample import Sample
from actuarial.errors import FitError
from actuarial.fitting.methods.grouped import central_hazards, quadrature_points
from actuarial.fitting.methods.objectives import Objective
from actuarial.laws import Law
from actuarial.laws.crude_rates import CrudeRates
from actuarial.messages import options
from actuarial.numerics.arrays import Floats, Ints, Values
from actuarial.numerics.optimize.coordinates import Bounds, Coordinates
from actuarial.numerics.optimize.levenberg_marquardt import (
    Evaluation,
    Problem,
    Solution,
    gauss_newton,
    minimise,
)
from actuarial.numerics.optimize.multistart import best_of, improve, scatter

_SUITED = 0.05
"""A law suits the data if it leaves less than this share of a constant force's misfit.

No curve of another shape can then be close to the data too, so the first starts are enough.
"""


def coordinates_for(
    family: type[Law], sample: Sample, fixed: Mapping[str, float] | None, bounds: Bounds | None
) -> Coordinates[Law]:
    first, end = float(sample.ages[0]), float(sample.ages[-1] + sample.widths[-1])
    if fixed is None and bounds is None:
        return _usual_coordinates(family, first, end)
    return _coordinates(family, first, end, fixed, bounds)


def _coordinates(
    family: type[Law],
    first: float,
    end: float,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
) -> Coordinates[Law]:
    coordinates = Coordinates(family, (first, end), fixed, bounds)
    for name, value in family._settings(first).items():
        if coordinates.fixed.setdefault(name, value) > value:
            raise FitError(
                f"{name} cannot be after the first fitted age, {first:g}. Leave it out of "
                "`fixed`, or start the ages later."
            )
    for each in family.parameters:
        if not each.fitted and each.name not in coordinates.fixed:
            if not hasattr(family, each.name):
                raise FitError(
                    f"{each.name} is not fitted and has no default. Give it, as "
                    + options(fixed={each.name: 1})
                    + "."
                )
            coordinates.fixed[each.name] = getattr(family, each.name)
    return coordinates


_usual_coordinates = lru_cache(maxsize=64)(_coordinates)


class IntervalProblem:
    """A law, a stack of samples, and the objective that joins them.

    `barrier` is, for each data set, the weight of the terms that keep the search off a constraint.
    """

    def __init__(
        self,
        coordinates: Coordinates[Law],
        sample: Sample,
        objective: Objective,
        barrier: Floats | None = None,
    ) -> None:
        self.coordinates, self.sample, self.objective = coordinates, sample, objective
        self.barrier, widths = barrier, sample.widths
        # One number where all are equal spares most of the work on c^t.
        self._widths = widths if np.count_nonzero(widths != widths[0]) else widths[0]
        self._grouped = bool(np.count_nonzero(sample.groups))
        # Where to check that the force is positive, if a negative parameter could spoil it.
        self._edges = sample.edges if coordinates.signed else None

    @property
    def problem(self) -> Problem:
        box, size = self.coordinates.box, self.objective.size
        return Problem(self.evaluate, box, size, smooth=self.barrier is None)

    def _under(self, barrier: Floats) -> IntervalProblem:
        return IntervalProblem(self.coordinates, self.sample, self.objective, barrier)

    def hazard(self, point: Floats) -> Floats:
        """ΔH over each interval, or for a group of central exposure, n times its central rate."""
        x, t = quadrature_points(self.sample) if self._grouped else self.sample[:2]
        hazard = self.coordinates.evaluate(point, lambda law: law.hazard(x, t))
        return central_hazards(self.sample, hazard)[0] if self._grouped else hazard

    def jacobian(self, point: Floats) -> tuple[Floats, Floats]:
        if not self._grouped:
            return self._differentiate(point, self.sample.ages, self._widths)
        found = self._differentiate(point, *quadrature_points(self.sample))
        return cast(tuple[Floats, Floats], central_hazards(self.sample, *found))

    def _differentiate(self, point: Floats, x: Floats, t: Values) -> tuple[Floats, Floats]:
        return self.coordinates.differentiate(
            point,
            lambda law: law.hazard(x, t + np.zeros(len(x))),
            lambda law: law._hazard_gradient(x, t),
        )

    def evaluate(self, point: Floats, data: Ints) -> Evaluation:
        hazard, jacobian = self.jacobian(point)
        cost, gradient, curvature = self.objective(hazard, jacobian, data)
        if self.barrier is not None:
            terms, scores, weights, slopes = self._barrier_terms(point)
            height = self.barrier[data, None]
            extra = gauss_newton(
                2 * (height * terms).sum(axis=1), height * scores, height * weights, slopes
            )
            return cost + extra[0], gradient + extra[1], curvature + extra[2]
        if self._edges is not None:
            cost[~(self.coordinates.evaluate(point, self._edge_force).min(axis=1) >= 0)] = np.inf
        return cost, gradient, curvature

    def _barrier_terms(self, point: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Terms that grow as the logarithm of the distance to a constraint, with their derivatives.

        The constraints are a force of 0, or else a limiting age at the end of the data, near
        which the last hazard is such a term.
        """
        if self._edges is None:
            hazard, jacobian = self._differentiate(point, self.sample.ages, self._widths)
            return hazard[:, -1:], np.ones((1, 1)), np.ones((1, 1)), jacobian[..., -1:]
        force, slopes = self.coordinates.differentiate(point, self._edge_force, lambda _: None)
        return -np.log(force), -1 / force, force**-2, slopes

    def _edge_force(self, law: Law) -> Floats:
        assert self._edges is not None
        force: Floats = law.force(self._edges) + np.zeros(len(self._edges))
        return force

    def cost(self, point: Floats, data: Ints) -> Floats:
        return self.objective.terms(self.hazard(point), data)[0]

    @np.errstate(all="ignore")
    def solve(self) -> Solution:
        """Try the law's guess, and search widely for each data set that it leaves in doubt."""
        sample, size = self.sample, self.objective.size
        data, years = np.arange(len(sample.deaths)), sample.years
        rates = CrudeRates(sample.midpoints, sample.deaths, years, self.coordinates.limits)
        guess = self.coordinates.family._guess(rates)
        if guess is None:
            solution = self._search_widely(years, data)
        else:
            solution = best_of(self.problem, self.coordinates.points(guess, len(data)), data)
            constant = rates.total / years.sum(axis=1, keepdims=True)
            flat = self.objective.terms(constant * sample.widths, data)[0]
            settled = solution.converged & (abs(solution.cost) < _SUITED * flat)
            if np.count_nonzero(settled) == len(data):
                return solution
            improve(solution, data[~settled], self._search_widely(years, data[~settled]), size)
        if len(stalled := data[~solution.converged & (solution.cost < np.inf)]):
            found = self._search_along_constraint(solution.take(stalled), years, stalled)
            improve(solution, stalled, found, size)
        return solution

    def _search_along_constraint(self, stalled: Solution, years: Floats, data: Ints) -> Solution:
        """Search again, in case a constraint was met, under a barrier that fades away.

        A result held by one has converged, yet still has the shortfall of a step through it.
        """
        weights = np.zeros(len(self.objective.size))
        weights[data] = stalled.cost / len(self.sample.ages)
        highest = self._under(weights / 10)
        solution = minimise(highest.problem, stalled.point, data)
        improve(
            solution,
            np.arange(len(data)),
            highest._search_widely(years, data),
            self.objective.size[data],
        )
        for power in range(2, 10):
            problem = self._under(weights * 10.0**-power).problem
            lower = minimise(problem, solution.point, data, 100)
            # The last barriers leave less room to the constraint than a float can always show.
            better = lower.converged | ~solution.converged | (power <= 6)
            solution.put(better, lower.take(better))
        plain = minimise(self.problem, solution.point, data, 0)
        return solution._replace(cost=plain.cost, shortfall=plain.shortfall)

    def _search_widely(self, years: Floats, data: Ints) -> Solution:
        family, sample = self.coordinates.family, self.sample
        rates = CrudeRates(
            sample.midpoints, sample.deaths[data], years[data], self.coordinates.limits
        )
        candidates = family._candidates(rates)
        if candidates is None:
            self._try_the_force()
            return scatter(self.problem, self.coordinates, self.cost, data)
        solution = best_of(self.problem, self.coordinates.points(candidates, len(data)), data)
        # Fixed values or bounds can rule out every one of the law's own starts.
        rows = np.flatnonzero((solution.cost == np.inf) | family._rugged)
        if len(rows):
            solution.put(
                rows,
                scatter(self.problem, self.coordinates, self.cost, data[rows], solution.take(rows)),
            )
        return solution

    def _try_the_force(self) -> None:
        """Turn the usual slips in a user's own law into a clear error."""
        try:
            self.hazard(np.full((2, len(self.coordinates.free)), 0.5))
        except (TypeError, ValueError) as error:
            raise FitError(
                f"The force of {self.coordinates.family.__name__} cannot be evaluated on arrays "
                f"({error}). "
                "Write it with numpy: np.exp in place of math.exp, and np.where in place of if."
            ) from error
