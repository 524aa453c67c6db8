"""Whittaker–Henderson smoothing: the graduation that assumes no law."""

from __future__ import annotations

from functools import cached_property
from typing import NamedTuple

import numpy as np

from actuarial.data import LifeTable
from actuarial.data.ages import AgeRange
from actuarial.data.mortality import MortalityData, sample_of
from actuarial.data.sample import Sample, stack
from actuarial.errors import ArgumentError, FitError
from actuarial.fitting.fit import Tail, closing_law
from actuarial.fitting.graduation import Closing, Graduation
from actuarial.fitting.methods.objectives import deviance_of
from actuarial.fitting.oldest_ages.tails import tail_warning
from actuarial.fitting.residuals import Residuals
from actuarial.messages import options
from actuarial.numerics.arrays import AGE_SLACK, Floats, Ints, as_number
from actuarial.numerics.optimize.levenberg_marquardt import Box, Evaluation, Problem, minimise
from actuarial.survival import SurvivalModel
from actuarial.viewable import frozen_result

_MOST_AGES = 500
_FEWEST_INFANT_DEATHS = 10
_YOUNGEST_LEVEL_TAIL = 100
"""An open group that starts at this age or later has too few lives to matter."""


@frozen_result
class Smoothing(Graduation):
    """The result of `whittaker_henderson`."""

    data: MortalityData
    order: int
    weight: float
    _trace: float
    """Of the smoother: between `order` and the number of ages."""
    deviance: float
    _smoothed: Residuals
    closing: Closing | None = None

    @property
    def title(self) -> str:
        return "Whittaker–Henderson"

    @property
    def model(self) -> SurvivalModel:
        return self.table

    @property
    def notes(self) -> tuple[str, ...]:
        kept = _infant_rows(self._smoothed.sample, self.order)
        return ("Infant mortality is kept as observed.",) * bool(kept) + super().notes

    @property
    def degrees_of_freedom(self) -> float:
        return len(self._residuals.hazard) - self._trace

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        if self.closing is None:
            return ()
        if self.closing.law is not self._observed:
            tail = tail_warning(self.model, self.observed_ages[1], closed=True)
            remedy = "try another tail with " + options(close=...) + ", or a lower weight"
            return (*self._money_warnings(remedy), *filter(None, [tail]))
        level = self._observed.open_force and self.closing.age < _YOUNGEST_LEVEL_TAIL
        held = (
            f"From age {self.closing.age:g} the force of mortality is level, at that of the "
            "table's open group. The expectation of life there is the table's own, but values at "
            "later ages are too high. For a tail that rises, give "
            + options(close="kannisto")
            + "."
        )
        return (*self._money_warnings("give a lower weight"), *[held] * bool(level))

    @cached_property
    def table(self) -> LifeTable:
        """The smoothed rates: open, unless `close` named a tail. Gaps are interpolated."""
        table = LifeTable._from_forces(
            self._residuals.sample, self._residuals.fitted_force, f"{self.data.name}, smoothed"
        )
        origin = f"Smoothed by Whittaker–Henderson, order {self.order}, weight {self.weight:.4g}"
        return self._handed_over(table, None, origin)

    @property
    def _residuals(self) -> Residuals:
        return self._smoothed


def whittaker_henderson(
    data: MortalityData,
    ages: AgeRange | None = None,
    *,
    order: int = 2,
    weight: float | None = None,
    close: Tail | bool | None = None,
) -> Smoothing:
    """Graduate without a law: minimise deviance + weight·Σ (Δ^order ln μ)².

    As the weight grows, order 2 tends to Gompertz's law. The first year of life is not smoothed.

    Parameters
    ----------
    data : LifeTable, Experience or Lives
        What to fit.
    ages : (float, float), optional
        Smooth the intervals that start at these ages. By default, all.
    order : int
        Of the differences, from 1 to 4.
    weight : float, optional
        The penalty's weight. By default, the one with the greatest marginal likelihood.
    close : str, SurvivalModel or bool, optional
        The tail, as for `fit`. True keeps a closed table's own last row, and otherwise uses
        Kannisto's law if it can be fitted. By default the table stops with the data.

    Returns
    -------
    Smoothing
        With the smoothed `table`, its `deviance` and `effective_parameters`.

    Examples
    --------
    >>> import actuarial as act
    >>> smooth = act.whittaker_henderson(act.load_table("carlisle"), ages=(20, 90))
    >>> 2 < smooth.effective_parameters < 71
    True
    """
    sample = sample_of(data, ages)
    if order not in (1, 2, 3, 4) or (weight is not None and as_number(weight, "weight") <= 0):
        raise ArgumentError("Give an order from 1 to 4, and a weight above 0 or none.")
    if not order < np.count_nonzero(sample.deaths) <= len(sample.ages) <= _MOST_AGES:
        raise FitError(
            f"Smoothing of order {order} needs deaths at {order + 1} ages or more, and at most "
            f"{_MOST_AGES} ages. Choose other ages, or pool more data."
        )
    smoother = _Smoother(sample, int(order))
    if weight is None:
        # Three ever finer grids, each solved as one batch.
        centre = np.log(sample.deaths.mean()) + 5
        for reach in (14, 2, 0.3):
            weights = np.exp(centre + np.linspace(-reach, reach, 15))
            centre = np.log(weights[smoother.solve(weights).score.argmin()])
        weight = float(np.exp(centre))
    found = smoother.solve(np.array([weight], dtype=float))
    if not found.score[0] < np.inf:
        raise FitError(
            "The smoothing did not converge. Give a less extreme weight, a lower order, or ages "
            "with more deaths."
        )
    residuals = Residuals(sample, found.hazard[0], found.hazard[0])
    return Smoothing(
        data,
        int(order),
        float(weight),
        float(found.parameters[0]),
        float(found.deviance[0]),
        residuals,
        _closing(data, sample, close),
    )


def _closing(data: MortalityData, sample: Sample, close: Tail | bool | None) -> Closing | None:
    if not isinstance(close, bool):
        return None if close is None else closing_law(data, sample, close)
    end = float(sample.edges[-1])
    table = data._as_table(sample)
    if close and not sample.has_size and table.closed and end == table.ages[-1]:
        return Closing(table, end, "the table's own last row")
    try:
        return closing_law(data, sample, "kannisto") if close else None
    except FitError:
        return None


def _infant_rows(sample: Sample, order: int) -> int:
    """How many rows to keep out of the penalty, which would spread their deaths over childhood."""
    rows = int(np.count_nonzero(sample.ages + sample.widths <= 1 + AGE_SLACK))
    deaths, later = np.split(sample.deaths, [rows])
    reliable = (deaths >= _FEWEST_INFANT_DEATHS if sample.has_size else deaths > 0).all()
    finite = np.isfinite(sample.force[:rows]).all()
    return rows if reliable and finite and np.count_nonzero(later) > order else 0


class _Smoothed(NamedTuple):
    hazard: Floats
    deviance: Floats
    parameters: Floats
    score: Floats
    """−2 ln of the marginal likelihood, by Laplace's approximation."""


class _Smoother:
    """Works in the eigenvectors of the penalty, where a huge weight costs no precision."""

    def __init__(self, sample: Sample, order: int) -> None:
        self.sample, self.objective = sample, deviance_of(stack([sample]))
        middles = sample.midpoints
        # Divided differences, which are plain ones for single ages and allow for groups and gaps.
        differences = np.eye(len(middles))
        for lag in range(1, order + 1):
            differences = (
                np.diff(differences, axis=0) * (lag / (middles[lag:] - middles[:-lag]))[:, None]
            )
        _, sizes, self.axes = np.linalg.svd(differences[_infant_rows(sample, order) :])
        self.rank = len(sizes)
        self.roughness = np.append(sizes**2, np.zeros(len(middles) - self.rank))

    def _terms(self, point: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """ΔH, the deviance, and half its gradient and curvature."""
        hazard = np.exp(point @ self.axes) * self.sample.widths
        deviance, score, weight = self.objective.terms(hazard, np.zeros(len(point), np.intp))
        return (
            hazard,
            deviance,
            score * hazard @ self.axes.T,
            self.axes * (weight * hazard**2)[:, None] @ self.axes.T,
        )

    def solve(self, weights: Floats) -> _Smoothed:
        penalties, size = weights[:, None] * self.roughness, len(self.roughness)

        def evaluate(point: Floats, rows: Ints) -> Evaluation:
            _, deviance, gradient, information = self._terms(point)
            pull = penalties[rows] * point
            curvature = information + penalties[rows, None] * np.eye(size)
            return deviance + np.vecdot(pull, point), 2 * (gradient + pull), 2 * curvature

        free = np.full(size, np.inf)
        problem = Problem(
            evaluate, Box(-free, free, free), np.repeat(self.objective.size, len(weights))
        )
        crude = np.log((self.sample.deaths + 1e-3 * self.sample.deaths.mean()) / self.sample.years)
        start = (self.axes @ crude) / (1 + penalties / self.sample.deaths.mean())
        solution = minimise(problem, start, np.arange(len(weights)))
        with np.errstate(all="ignore"):
            hazard, deviance, _, information = self._terms(solution.point)
            information = np.where(solution.converged[:, None, None], information, np.eye(size))
            curvature = information + penalties[:, None] * np.eye(size)
            # A table's radix is no sample size, so its scale is estimated along with the weight.
            misfit = (
                self.rank * np.log(np.maximum(solution.cost, 1e-300))
                if not self.sample.has_size
                else solution.cost
            )
            score = misfit + np.linalg.slogdet(curvature)[1] - self.rank * np.log(weights)
            parameters = np.trace(np.linalg.solve(curvature, information), axis1=1, axis2=2)
        return _Smoothed(
            hazard, np.maximum(deviance, 0), parameters, np.where(solution.converged, score, np.inf)
        )
