"""The standard tests of a graduation, each on standardised deviations z in order of age."""

import math
from itertools import pairwise
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from actuarial.numerics.arrays import Floats

_SIGNIFICANCE = 0.05


class TestResult(NamedTuple):
    """A test's result. Where there are too few ages for it, both numbers are None."""

    name: str
    statistic: float | None
    p_value: float | None
    reading: str


def _result(
    name: str, statistic: float, p_value: float, facts: str, good: str, bad: str
) -> TestResult:
    reading = f"Fails: {bad}" if p_value < _SIGNIFICANCE else f"Passes: {good}"
    return TestResult(name, float(statistic), min(float(p_value), 1.0), f"{reading} ({facts}).")


def _untested(name: str, needs: str) -> TestResult:
    return TestResult(name, None, None, f"Not tested: it needs {needs}.")


def _upper_normal(z: float) -> float:
    return math.erfc(z / math.sqrt(2)) / 2


def chi_square(z: Floats, parameters: float) -> TestResult:
    from scipy.special import chdtrc

    name, freedom = "chi-square", len(z) - parameters
    if freedom < 1:
        return _untested(name, "more groups than parameters")
    statistic = float(z @ z)
    return _result(
        name,
        statistic,
        float(chdtrc(freedom, statistic)),
        f"{freedom:.4g} degrees of freedom",
        "deviations are the size of chance",
        "deviations are larger than chance",
    )


def standardised_deviations(z: Floats) -> TestResult:
    """Counts between −3, …, 3 against N(0, 1), with the tails merged until each expects 5."""
    from scipy.special import chdtrc

    name = "standardised deviations"
    reach = next((cut for cut in (3, 2, 1, 0) if len(z) * _upper_normal(cut) >= 5), None)
    if reach is None:
        return _untested(name, "10 groups")
    cuts = np.arange(-reach, reach + 1)
    expected = len(z) * np.diff([0, *map(NormalDist().cdf, cuts.tolist()), 1])
    counts = np.bincount(np.searchsorted(cuts, z), minlength=len(expected))
    statistic = ((counts - expected) ** 2 / expected).sum()
    facts = f"{(abs(z) > 2).sum()} of {len(z)} beyond 2"
    return _result(
        name,
        statistic,
        chdtrc(len(cuts), statistic),
        facts,
        "deviations look normal",
        "deviations do not look normal",
    )


def signs(z: Floats) -> TestResult:
    count, positive = len(z), int((z > 0).sum())
    if 2 / 2**count >= _SIGNIFICANCE:
        return _untested("signs", "6 groups, or it could never fail")
    tail = sum(math.comb(count, each) for each in range(min(positive, count - positive) + 1))
    side = "low" if 2 * positive > count else "high"
    return _result(
        "signs",
        positive,
        2 * tail / 2**count,
        f"{positive} of {count} positive",
        "no bias either way",
        f"the rates are too {side} at too many ages",
    )


def grouping_of_signs(z: Floats) -> TestResult:
    """Stevens's test."""
    name, above = "grouping of signs", z > 0
    positive, negative = int(above.sum()), int((~above).sum())
    if not (positive and negative):
        return _untested(name, "deviations of both signs")
    groups = int(above[0]) + int((above[1:] & ~above[:-1]).sum())
    ways = sum(
        math.comb(positive - 1, t - 1) * math.comb(negative + 1, t) for t in range(1, groups + 1)
    )
    facts = f"{groups} {'group' if groups == 1 else 'groups'} of positives"
    return _result(
        name,
        groups,
        ways / math.comb(len(z), positive),
        facts,
        "signs are well mixed",
        "signs come in runs, so the shape is wrong",
    )


def cumulative_deviations(excess: Floats, variance: Floats, ages: str) -> TestResult:
    statistic = excess.sum() / math.sqrt(variance.sum())
    return _result(
        f"cumulative deviations, {ages}",
        statistic,
        2 * _upper_normal(abs(statistic)),
        f"{excess.sum():+,.1f} deaths",
        "the total is as expected",
        f"the rates are too {'low' if statistic > 0 else 'high'} here",
    )


def serial_correlation(z: Floats, lag: int) -> TestResult:
    name = f"serial correlation, lag {lag}"
    if len(z) < lag + 3 or not (np.ptp(z[:-lag]) and np.ptp(z[lag:])):
        return _untested(name, f"{lag + 3} groups whose deviations vary")
    r = np.corrcoef(z[:-lag], z[lag:])[0, 1]
    statistic = r * math.sqrt(len(z))
    return _result(
        name,
        statistic,
        _upper_normal(statistic),
        f"r = {r:.2f}",
        "no link between nearby ages",
        "nearby ages deviate together",
    )


def smoothness(rates: Floats) -> TestResult:
    name = "smoothness"
    if len(rates) < 4:
        return _untested(name, "4 evenly spaced ages")
    third = np.diff(rates, 3)
    largest = float(abs(third).max())
    changes = sum(a * b < 0 for a, b in pairwise(third[abs(third) > 1e-12 * rates.max()]))
    return TestResult(
        name,
        largest,
        None,
        f"Reported only: the largest third difference of q (changes of sign: {changes}).",
    )
