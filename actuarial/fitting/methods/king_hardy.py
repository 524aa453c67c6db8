"""King and Hardy's method: three equal blocks of ages give the parameters in closed form."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from actuarial.data.ages import AgeRange
from actuarial.data.mortality import MortalityData
from actuarial.data.sample import Sample
from actuarial.errors import FitError
from actuarial.fitting.methods import objectives
from actuarial.fitting.methods.intervals import IntervalProblem
from actuarial.fitting.methods.method import Method
from actuarial.laws import Law
from actuarial.numerics.optimize.coordinates import Coordinates
from actuarial.numerics.optimize.levenberg_marquardt import Solution
from actuarial.survival import AGE_SLACK

if TYPE_CHECKING:
    from actuarial.fitting.batch import Batch, DataSet


class KingHardy(Method):
    name, objective = "king-hardy", objectives.Binomial
    description = "closed form from three equal blocks of ln p_x"
    batches = minimises = False

    def trimmed(self, sample: Sample, data: MortalityData) -> Sample:
        return _three_blocks(sample)

    def solve(self, problem: IntervalProblem, data: DataSet) -> Solution:
        return _solve_blocks(problem.coordinates, problem.sample)

    def warnings(self, batch: Batch, ages: AgeRange | None) -> Iterator[tuple[int, str]]:
        if ages and batch.sample.edges[-1] <= ages[1]:
            yield (
                0,
                "king-hardy needs three equal blocks, so the fit ends with age "
                f"{batch.sample.ages[-1]:g}. Give such ages to choose them yourself.",
            )


def _three_blocks(sample: Sample) -> Sample:
    """The longest run of the first intervals that divides into three blocks of equal length."""
    ends = np.cumsum(sample.widths)
    for count in range(len(ends), 2, -1):
        cuts = ends[count - 1] * np.array([[1 / 3], [2 / 3]])
        if (abs(ends - cuts).min(axis=1) < AGE_SLACK).all():
            return sample.part(slice(count))
    first, last = sample.age_range
    raise FitError(
        f"Ages {first:g} to {last:g} do not divide into the three equal blocks that king-hardy "
        "needs. Choose more ages, or another method."
    )


def _solve_blocks(coordinates: Coordinates[Law], sample: Sample) -> Solution:
    """For a sample of one row. The constant force is held at a bound that it would pass."""
    family, years = coordinates.family, float(sample.widths.sum()) / 3
    block = ((sample.ages - sample.ages[0] + AGE_SLACK) // years).astype(int)
    sums = np.bincount(block, (sample.force * sample.widths)[0]).astype(float)

    def closed_form(constant: float | None) -> dict[str, float]:
        solution = family._from_blocks(float(sample.ages[0]), years, sums, constant)
        if solution is None or coordinates.fixed.keys() - {"A"}:
            raise FitError(
                "king-hardy solves Gompertz and Makeham, with nothing fixed but A. Choose "
                f"another method for {family.title}."
            )
        return solution

    with np.errstate(all="ignore"):
        values = closed_form(coordinates.fixed.get("A"))
        if "A" in coordinates.names:
            lower, upper = coordinates.limits["A"]
            if not lower <= values["A"] <= upper:
                values = closed_form(min(max(values["A"], lower), upper))
        point = coordinates.points(values, 1)[0]
    if (point < coordinates.box.lower).any() or (point > coordinates.box.upper).any():
        raise FitError(
            "The king-hardy solution lies outside the parameters' bounds. Widen them, or choose "
            "another method."
        )
    return Solution(point, np.zeros(1), np.eye(point.shape[1])[None], np.zeros(1), np.ones(1, bool))
