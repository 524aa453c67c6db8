"""Estimates and errors for data sets that share their ages. A single fit is a batch of one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from actuarial.data.ages import AgeRange
from actuarial.data.mortality import MortalityData, sample_of
from actuarial.data.sample import Sample, stack
from actuarial.errors import FitError
from actuarial.fitting.methods import Method, method_for
from actuarial.fitting.methods.intervals import IntervalProblem, coordinates_for
from actuarial.laws import Law
from actuarial.numerics.arrays import Flags, Floats
from actuarial.numerics.covariance import Covariance, covariance
from actuarial.numerics.optimize.coordinates import Bounds, Coordinates
from actuarial.numerics.optimize.levenberg_marquardt import Solution, negligible


class FitOptions(NamedTuple):
    """The arguments of `fit`, other than the data."""

    family: type[Law]
    ages: AgeRange | None = None
    method: str | None = None
    fixed: Mapping[str, float] | None = None
    bounds: Bounds | None = None
    scale_errors: bool = False


class DataSet(NamedTuple):
    """One set of data, checked and ready to fit."""

    data: MortalityData
    """Individual lives are cut to the fitted ages. Other data are whole."""
    sample: Sample
    method: Method

    @property
    def shape(self) -> object:
        """Equal for data sets that can be solved together."""
        if not self.method.batches:
            return id(self)
        sample = self.sample
        return sample.ages.tobytes(), sample.widths.tobytes(), type(sample), self.method.name


def prepare(data: MortalityData, options: FitOptions) -> DataSet:
    family = options.family
    sample = sample_of(data, options.ages, family.usual_ages, len(family.parameters) + 1)
    method = method_for(data, sample, options.method)
    if not np.count_nonzero(sample.deaths):
        first, last = sample.age_range
        raise FitError(
            f"{data.name} has no deaths at ages {first:g} to {last:g}, so no law can be fitted. "
            "Widen the ages, or pool more data."
        )
    data = data._at_ages(options.ages)
    return DataSet(data, method.trimmed(sample, data), method)


@dataclass(frozen=True)
class Batch:
    """The results, with a row for each data set."""

    options: FitOptions
    coordinates: Coordinates[Law]
    sample: Sample
    method: Method
    solution: Solution
    deviance: Floats
    """Poisson or binomial; for `exact`, −2 log-likelihood."""
    dispersion: Floats | None
    covariance: Covariance
    variance: Floats
    """For a sample, the factor on the errors' variance: 1 unless they are scaled."""
    constrained: Flags
    """Where a force of 0 or a limiting age stops the fit from improving."""

    def row(self, index: int) -> Batch:
        """The batch of that one data set."""
        rows = np.array([index])
        return replace(
            self,
            sample=self.sample._replace(
                deaths=self.sample.deaths[rows], exposure=self.sample.exposure[rows]
            ),
            solution=self.solution.take(rows),
            covariance=Covariance(*(each[rows] for each in self.covariance)),
            dispersion=None if self.dispersion is None else self.dispersion[rows],
            **{name: getattr(self, name)[rows] for name in ("deviance", "variance", "constrained")},
        )

    def law(self, row: int) -> Law:
        if self.solution.cost[row] == np.inf:
            raise FitError(
                f"No parameters were found that give {self.options.family.title} a positive, "
                "finite force at all of these ages. Check any fixed values and bounds, or choose "
                "other ages."
            )
        return self.options.family(**{name: values[row] for name, values in self.params.items()})

    @property
    def scaled(self) -> bool:
        return self.options.scale_errors and self.dispersion is not None

    @property
    def regular(self) -> Flags:
        """Where the curvature gives errors: at an optimum that is not constrained."""
        return self.solution.converged & ~self.constrained

    @property
    def has_stderr(self) -> Flags:
        return self.covariance.has_stderr & self.regular[:, None]

    @cached_property
    def params(self) -> dict[str, Floats]:
        return self.coordinates.reported(self.solution.point)

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.sample.ages) - len(self.coordinates.free)


@np.errstate(all="ignore")
def solve(data_sets: list[DataSet], options: FitOptions) -> Batch:
    """Solve data sets of one shape together."""
    method, sample = data_sets[0].method, stack([each.sample for each in data_sets])
    coordinates = coordinates_for(options.family, sample, options.fixed, options.bounds)
    problem = IntervalProblem(coordinates, sample, method.objective(sample))
    solution = method.solve(problem, data_sets[0])
    freedom, size = len(sample.ages) - len(coordinates.free), problem.objective.size
    by_age = np.maximum(method.deviance_by_age(problem, solution), 0)
    dispersion = by_age / freedom if sample.has_size and freedom > 0 else None
    variance = np.ones(len(by_age))
    if not sample.has_size:
        # No error is quoted, but a parameter that can move far within the misfit is vague.
        variance = np.maximum(solution.cost, 1e-14 * size) / max(freedom, 1) * method.minimises
    elif options.scale_errors and dispersion is not None:
        variance = np.maximum(dispersion, 1)
    errors = covariance(
        coordinates,
        solution.point,
        solution.curvature,
        variance,
        method.gradient_covariance(problem, solution),
        # A term that came out as 0 might well be there, so the other errors allow for it.
        coordinates.at_zero(solution.point) if sample.has_size else None,
    )
    return Batch(
        options,
        coordinates,
        sample,
        method,
        solution,
        method.deviance(by_age, solution),
        dispersion,
        errors,
        variance,
        solution.converged & ~negligible(solution.shortfall, solution.cost, size),
    )
