"""`Fit`: a fitted law, with its errors and everything needed to judge it."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from actuarial.data import LifeTable, Provenance
from actuarial.errors import FitError, unknown_name
from actuarial.fitting import methods
from actuarial.fitting.batch import Batch, Job, Request, prepare, solve
from actuarial.fitting.coordinates import Bounds
from actuarial.fitting.extension import extended
from actuarial.fitting.limits import parameter_limits
from actuarial.fitting.objectives import Deviance
from actuarial.fitting.residuals import Residuals
from actuarial.fitting.sample import AgeRange, Data, optional_range
from actuarial.fitting.uncertainty import NO_SAMPLE, Estimate, Uncertainty, normal_quantile
from actuarial.laws import Law, law_named
from actuarial.numerics.arrays import Values
from actuarial.viewable import Viewable

if TYPE_CHECKING:
    import pandas as pd


def fit(
    data: Data,
    law: str | type[Law] = "makeham",
    ages: AgeRange | None = None,
    *,
    method: str | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    scale_errors: bool = False,
) -> Fit:
    """Fit a law to a life table, an experience or individual lives. No start values are needed.

    `ages=(20, 90)` takes the intervals that start at 20 to 90; by default the law's usual ages.
    `fixed={"A": 0}` holds a parameter, and `bounds={"A": (None, None)}` changes its range.
    `scale_errors=True` widens the errors by the square root of a dispersion above 1.

    >>> import actuarial as act
    >>> round(act.fit(act.load_table("northampton"), "makeham", ages=(20, 90)).deviance, 2)
    19.88
    """
    request = Request(law_named(law), optional_range(ages), method, fixed, bounds, scale_errors)
    job = prepare(data, request)
    batch = solve([job], request)
    if batch.solution.cost[0] == np.inf:
        raise no_valid_parameters(request)
    fitted = request.family(**{name: values[0] for name, values in batch.params.items()})
    return Fit(fitted, data, request, job, batch)


def no_valid_parameters(request: Request) -> FitError:
    return FitError(
        f"No parameters were found that give {request.family.title} a positive, finite force at "
        "all of these ages. Check any fixed values and bounds, or choose other ages."
    )


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Viewable):
    """The result of `fit`. What needs a sample size is None for a fit to a life table."""

    law: Law
    data: Data
    _request: Request
    _job: Job
    _batch: Batch

    @property
    def method(self) -> str:
        return self._job.method.name

    @property
    def ages(self) -> AgeRange:
        """The ages at which the first and last fitted intervals start."""
        return self._job.sample.age_range

    @property
    def params(self) -> dict[str, float]:
        """Every parameter, for real age x."""
        return self.law.params

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were not fitted."""
        return dict(self._batch.coordinates.fixed)

    @property
    def converged(self) -> bool:
        """Whether the result passes the test of optimality."""
        return bool(self._batch.solution.converged[0])

    @property
    def warnings(self) -> tuple[str, ...]:
        found = tuple(self._batch.warnings.get(0, ()))
        asked = self._request.ages
        if (
            self._job.method == methods.KING_HARDY
            and asked
            and self.ages[1] + self._job.sample.widths[-1] <= asked[1]
        ):
            return (
                *found,
                f"king-hardy needs three equal blocks, so the fit ends with age {self.ages[1]:g}. "
                "Give such ages to choose them yourself.",
            )
        return found

    @property
    def deviance(self) -> float:
        """Binomial or Poisson, whatever was minimised. For `exact`, −2 log-likelihood."""
        return float(self._batch.deviance[0])

    @property
    def degrees_of_freedom(self) -> int:
        """The age intervals less the fitted parameters."""
        return self._batch.degrees_of_freedom

    @property
    def log_q_error(self) -> float:
        """The root mean square of ln(observed q / fitted q), over ages with deaths."""
        return float(np.sqrt(np.nanmean(self._residuals.log_q_error**2)))

    @property
    def dispersion(self) -> float | None:
        """The deviance by age per degree of freedom: about 1 if the law is right."""
        return None if self._batch.dispersion is None else float(self._batch.dispersion[0])

    @cached_property
    def log_likelihood(self) -> float | None:
        """None unless the method maximised the likelihood of a real sample."""
        if self._job.method == methods.EXACT:
            return -self.deviance / 2
        objective = self._job.method.objective
        if not self._has_sample or not issubclass(objective, Deviance):
            return None
        return objective(self._batch.sample).saturated(0) - self.deviance / 2

    @property
    def aic(self) -> float | None:
        """−2 log-likelihood + 2k, for k fitted parameters."""
        return self._criterion(2.0)

    @property
    def bic(self) -> float | None:
        """−2 log-likelihood + k·ln N, for N age intervals, or N lives in an exact fit."""
        exact = self._job.lives if self._job.method == methods.EXACT else None
        return self._criterion(math.log(len(exact or self._job.sample.ages)))

    @property
    def stderr(self) -> dict[str, float] | None:
        """Standard errors. A parameter that is fixed, on a bound or unidentified has none."""
        if not self._has_sample:
            return None
        errors = self._batch.precision
        rows = zip(
            self._batch.coordinates.names,
            errors.stderr[0].tolist(),
            self._batch.quotable[0],
            strict=True,
        )
        return {name: error for name, error, quotable in rows if quotable}

    @property
    def covariance(self) -> pd.DataFrame | None:
        """The covariance matrix of the parameters in `stderr`."""
        import pandas as pd

        if (stderr := self.stderr) is None:
            return None
        keep, errors = self._batch.quotable[0], list(stderr.values())
        matrix = self._batch.precision.correlation[0][np.ix_(keep, keep)] * np.outer(errors, errors)
        return pd.DataFrame(matrix, index=list(stderr), columns=list(stderr))

    def intervals(self, level: float = 0.95) -> dict[str, tuple[float, float]]:
        """Confidence limits for each fitted parameter that the data identify.

        They are symmetric on the scale of the search (the logarithm, for B and c), and are cut at
        the bounds. One on a bound of 0 gets a one-sided interval from the profile likelihood.
        """
        self._require_sample()
        z = normal_quantile(level)
        if z not in self._limits:
            self._limits[z] = parameter_limits(self._job, self._request, self._batch, z)
        return dict(self._limits[z])

    def interval(self, function: Callable[[Law], Values], level: float = 0.95) -> Estimate:
        """The value, limits and error of any function of the law, by the delta method.

        >>> import actuarial as act
        >>> deaths = act.Experience([70, 71, 72, 73], [40, 47, 49, 58], [2000] * 4)
        >>> estimate = act.fit(deaths, "gompertz").interval(lambda law: law.tpx(70, 4))
        >>> [round(each, 3) for each in estimate]
        [0.908, 0.895, 0.92, 0.006]
        """
        return self._uncertainty.interval(function, level)

    def band(self, quantity: str, ages: ArrayLike, level: float = 0.95) -> Estimate:
        """Pointwise limits for "mu", "qx" or "ex", which stay in the quantity's range."""
        if quantity not in ("mu", "qx", "ex"):
            raise unknown_name("quantity", quantity, ("mu", "qx", "ex"))
        if quantity != "qx":
            return self._uncertainty.positive_interval(
                lambda law: getattr(law, quantity)(ages), level
            )
        *limits, error = self._uncertainty.positive_interval(
            lambda law: law._checked_hazard(ages, 1), level
        )
        value, lower, upper = (-np.expm1(-each) for each in limits)
        return Estimate(value, lower, upper, error * (1 - value))

    @cached_property
    def table(self) -> LifeTable:
        """The graduated table in single years, with the data's l_x at the first fitted age.

        After the fitted ages the law carries it on, to an open group at age 120 at the latest.
        """
        sample = self._job.sample
        first, end = float(sample.ages[0]), float(sample.ages[-1] + sample.widths[-1])
        ages = first + np.arange(math.ceil(end - first - 1e-9), dtype=float)
        ages = ages[ages < self.law.end_age]
        years = np.ones_like(ages)
        fitted = LifeTable._from_hazards(ages, years, self.law._hazard(ages, years), sample.radix)
        origin = f"{self.law!r} fitted at ages {first:g} to {self.ages[1]:g}, then extrapolated."
        return extended(
            fitted,
            self.law,
            f"{self.data.name}, {self.law.title}",
            Provenance(origin, self.data.provenance.files),
        )

    def to_frame(self) -> pd.DataFrame:
        """Observed beside fitted at each fitted age: deaths, q and the force over the interval."""
        return self._residuals.to_frame()

    @property
    def _has_sample(self) -> bool:
        return self._job.sample.kind != "table"

    @cached_property
    def _observed(self) -> LifeTable:
        """The data as a table: itself, or its crude rates at the fitted ages."""
        if isinstance(self.data, LifeTable):
            return self.data
        sample = self._job.sample
        return sample.table(sample.force, self.data.name)

    @property
    def _has_intervals(self) -> bool:
        return self._has_sample and bool(self._batch.regular[0])

    @cached_property
    def _limits(self) -> dict[float, dict[str, tuple[float, float]]]:
        """Kept by z, since a profile costs many refits and each kind of output asks for it."""
        return {}

    @cached_property
    def _residuals(self) -> Residuals:
        sample = self._job.sample
        return Residuals(sample, self.law._hazard(sample.ages, sample.widths))

    @cached_property
    def _uncertainty(self) -> Uncertainty:
        self._require_sample()
        if not self._has_intervals:
            raise FitError(f"This fit has no intervals. {' '.join(self.warnings)}")
        errors = self._batch.precision
        keep = (errors.stderr[0] > 0) & (errors.stderr[0] < np.inf)
        names = np.array(self._batch.coordinates.names)[keep].tolist()
        stderr = dict(zip(names, errors.stderr[0, keep].tolist(), strict=True))
        return Uncertainty(self.law, stderr, errors.correlation[0][np.ix_(keep, keep)])

    def _require_sample(self) -> None:
        if not self._has_sample:
            raise FitError(NO_SAMPLE)

    def _criterion(self, penalty: float) -> float | None:
        if self.log_likelihood is None:
            return None
        return penalty * len(self._batch.coordinates.free) - 2 * self.log_likelihood
