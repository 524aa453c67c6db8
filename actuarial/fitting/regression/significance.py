"""For each factor: does it matter, and is its effect the same at every age?"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from actuarial.fitting.regression.estimation import Estimates
from actuarial.fitting.regression.factors import Factor
from actuarial.fitting.regression.free_baseline import RiskSets
from actuarial.fitting.regression.likelihood import Likelihood
from actuarial.fitting.regression.records import Records
from actuarial.numerics.arrays import Floats

_SIGNIFICANCE = 0.05
_OUTER_SHARE = 0.1
_NO_INFORMATION = 1e-6
"""In deaths. Less than this is rounding error."""


class FactorTest(NamedTuple):
    """A chi-square test. The statistic and the p-value are None if it could not be made."""

    statistic: float | None
    degrees_of_freedom: int
    p_value: float | None

    @property
    def significant(self) -> bool | None:
        """Whether the p-value is below 5%."""
        return None if self.p_value is None else self.p_value < _SIGNIFICANCE


class AgeTrends(NamedTuple):
    tests: dict[str, FactorTest]
    ages: tuple[float, float]
    """Those below and above which a tenth of the deaths fall."""
    ratios: dict[str, tuple[float, float]]
    """Roughly, each term's hazard ratio at those ages, if it is allowed to change."""
    stderr: Floats
    """Of the scaled coefficients, when no law is assumed."""


def likelihood_ratio_test(estimates: Estimates, factor: Factor) -> FactorTest:
    """Against the fit without that factor, in which the law and the others are refitted."""
    full, freedom = estimates.likelihood, len(factor.terms) + len(factor.deathless)
    reduced = Likelihood(full.coordinates, full.design.without(factor), full.rates)
    without = reduced.solve(estimates.scaled[~full.design.columns(factor)], estimates.law_point)
    rise = float(without.cost[0] - estimates.solution.cost[0])
    # A fall would show that the search had missed the best fit with the factor.
    if not (without.converged[0] and estimates.solution.converged[0] and rise > -0.01):
        return FactorTest(None, freedom, None)
    return _chi_square(max(rise, 0.0), freedom)


def age_trends(estimates: Estimates, records: Records) -> AgeTrends:
    """Score tests that each log hazard ratio is level, against a straight line in age.

    The scores are adjusted for the coefficients, which are the law's and not the free baseline's.
    """
    design, exposure = estimates.design, estimates.design.exposure
    sets = RiskSets(design, estimates.scaled)
    ages, shares = (exposure.bands[:-1] + exposure.bands[1:]) / 2, sets.deaths / sets.deaths.sum()
    outer = np.cumsum(shares).searchsorted([_OUTER_SHARE, 1 - _OUTER_SHARE])
    offsets = (ages - shares @ ages) / np.ptp(exposure.bands)
    at_deaths = exposure.by_row(records.deaths * offsets[exposure.band_of_exit])
    score = design.matrix.T @ at_deaths - (sets.deaths * offsets) @ sets.means
    level, across, slope = (sets.information(offsets**power) for power in range(3))
    inverse, _ = _inverse(level)
    score -= across @ inverse @ sets.score
    slope -= across @ inverse @ across

    tests, ratios = {}, {}
    for factor in design.factors:
        own = design.columns(factor)
        variance, freedom = _inverse(slope[np.ix_(own, own)])
        slopes = variance @ score[own]
        tests[factor.name] = _chi_square(float(slopes @ score[own]), freedom)
        centres = (estimates.scaled + inverse @ (sets.score - across[:, own] @ slopes))[own]
        logs = (centres[:, None] + np.outer(slopes, offsets[outer])) * (factor.unit / factor.scale)
        for term, (young, old) in zip(factor.terms, hazard_ratio(logs).tolist(), strict=True):
            ratios[term] = young, old
    roots, axes = np.linalg.eigh(level)
    stderr = np.sqrt(axes**2 @ (1 / np.maximum(roots, _NO_INFORMATION)))
    return AgeTrends(tests, (float(ages[outer[0]]), float(ages[outer[1]])), ratios, stderr)


def hazard_ratio(logs: Floats) -> Floats:
    """Infinite past the largest float, as the limit of a very vague estimate may be."""
    with np.errstate(over="ignore"):
        return np.exp(logs)


def _inverse(information: Floats) -> tuple[Floats, int]:
    """The inverse in the directions that the data inform, and how many those are."""
    roots, axes = np.linalg.eigh(information)
    kept = roots > max(_NO_INFORMATION, 1e-11 * roots.max(initial=0))
    return (axes[:, kept] / roots[kept]) @ axes[:, kept].T, int(kept.sum())


def _chi_square(statistic: float, freedom: int) -> FactorTest:
    from scipy.special import chdtrc

    if not freedom:
        return FactorTest(None, 0, None)
    return FactorTest(statistic, freedom, float(chdtrc(freedom, statistic)))
