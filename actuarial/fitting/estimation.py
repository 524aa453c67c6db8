"""Estimating one law on a stack of samples. `fit` is the case of a single row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from actuarial.errors import FitError
from actuarial.fitting.coordinates import Bounds, Coordinates
from actuarial.fitting.objectives import Objective
from actuarial.fitting.optimiser import Evaluation, Problem, Solution
from actuarial.fitting.sample import Sample
from actuarial.fitting.search import best_of, improve, scatter
from actuarial.laws import Law
from actuarial.laws.rates import Rates
from actuarial.numerics.arrays import Floats, Ints

_SUITED = 0.05
"""A law suits the data if it leaves less than this share of a constant force's misfit.

No curve of another shape can then be close to the data too, so the first starts are enough.
"""


def coordinates_for(
    family: type[Law], sample: Sample, fixed: Mapping[str, float] | None, bounds: Bounds | None
) -> Coordinates[Law]:
    first, end = float(sample.ages[0]), float(sample.ages[-1] + sample.widths[-1])
    coordinates = Coordinates(family, (first + end) / 2, fixed, bounds)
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
                    f'fixed={{"{each.name}": 1}}.'
                )
            coordinates.fixed[each.name] = getattr(family, each.name)
    return coordinates


@dataclass(frozen=True)
class IntervalProblem:
    """A law, a stack of samples, and the objective that joins them."""

    coordinates: Coordinates[Law]
    sample: Sample
    objective: Objective

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.evaluate, self.coordinates.box, self.objective.size)

    @cached_property
    def _widths(self) -> Floats:
        """One number where all are equal, which spares most of the work on c^t."""
        widths = self.sample.widths
        return widths[:1] if (widths == widths[0]).all() else widths

    @cached_property
    def _edges(self) -> Floats | None:
        """Where to check that the force is positive, if a negative parameter could spoil it."""
        if all(lower >= 0 for lower, _ in self.coordinates.limits.values()):
            return None
        return np.union1d(self.sample.ages, self.sample.ages + self.sample.widths)

    def hazard(self, point: Floats) -> Floats:
        return self.coordinates.evaluate(point, self._hazard_of)

    def jacobian(self, point: Floats) -> tuple[Floats, Floats]:
        ages, widths = self.sample.ages, self._widths
        return self.coordinates.differentiate(
            point, self._hazard_of, lambda law: law._hazard_gradient(ages, widths)
        )

    def _hazard_of(self, law: Law) -> Floats:
        hazard: Floats = law.hazard(self.sample.ages, self.sample.widths)
        return hazard

    def evaluate(self, point: Floats, data: Ints) -> Evaluation:
        cost, gradient, curvature = self.objective(*self.jacobian(point), data)
        if (edges := self._edges) is not None:
            cost[
                ~(self.coordinates.evaluate(point, lambda law: law.force(edges)) >= 0).all(axis=1)
            ] = np.inf
        return cost, gradient, curvature

    def cost(self, point: Floats, data: Ints) -> Floats:
        return self.objective.terms(self.hazard(point), data)[0]

    def solve(self) -> Solution:
        """Try the law's guess, and search widely for each data set that it leaves in doubt."""
        sample, family = self.sample, self.coordinates.family
        data, years = np.arange(len(sample.deaths)), sample.years
        with np.errstate(all="ignore"):
            guess = family._guess(self._rates(years, data))
            if guess is None:
                return self._search_widely(years, data)
            solution = best_of(self.problem, self.coordinates.points(guess, len(data)), data)
            constant = sample.deaths.sum(axis=1) / years.sum(axis=1)
            unexplained = (
                solution.cost / self.objective.terms(constant[:, None] * sample.widths, data)[0]
            )
            doubtful = data[~(solution.converged & (abs(unexplained) < _SUITED))]
            if len(doubtful):
                improve(
                    solution, doubtful, self._search_widely(years, doubtful), self.objective.size
                )
        return solution

    def _rates(self, years: Floats, data: Ints) -> Rates:
        sample = self.sample
        return Rates(
            sample.ages + sample.widths / 2,
            sample.deaths[data],
            years[data],
            self.coordinates.limits,
        )

    def _search_widely(self, years: Floats, data: Ints) -> Solution:
        candidates = self.coordinates.family._candidates(self._rates(years, data))
        if candidates is None:
            self._try_the_force()
            return scatter(self.problem, self.coordinates, self.cost, data)
        solution = best_of(self.problem, self.coordinates.points(candidates, len(data)), data)
        stuck = np.flatnonzero(solution.cost == np.inf)
        if len(stuck):  # Fixed values or bounds can rule out every one of the law's own starts.
            solution.put(stuck, scatter(self.problem, self.coordinates, self.cost, data[stuck]))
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
