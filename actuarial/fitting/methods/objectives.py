"""What each method minimises, as a function of the law's hazard ΔH over each age interval."""

import math
from abc import ABC, abstractmethod

import numpy as np

from actuarial.data.sample import Sample
from actuarial.numerics.arrays import Floats, Ints
from actuarial.numerics.optimize.levenberg_marquardt import Evaluation, gauss_newton


class Objective(ABC):
    """A cost for each row of a stacked sample."""

    size: Floats
    """The scale of the cost's terms, for each data set."""

    @abstractmethod
    def __init__(self, sample: Sample) -> None: ...

    @abstractmethod
    def terms(self, hazard: Floats, data: Ints) -> tuple[Floats, Floats, Floats]:
        """The cost, and half its first and expected second derivatives by each ΔH."""

    def __call__(self, hazard: Floats, jacobian: Floats, data: Ints) -> Evaluation:
        return gauss_newton(*self.terms(hazard, data), jacobian)


class Deviance(Objective):
    """Twice the log-likelihood of the crude rates less that of the law."""

    @abstractmethod
    def saturated(self, row: int) -> float:
        """The log-likelihood of the crude rates."""


def _log_factorials(counts: Floats) -> float:
    """By the gamma function, since deaths and exposures may be fractional."""
    return sum(map(math.lgamma, counts + 1))


class Poisson(Deviance):
    """2·Σ d·ln(d/e) − (d − e), with expected deaths e = E·ΔH/n."""

    def __init__(self, sample: Sample) -> None:
        self.deaths = sample.deaths
        self.lives = sample.mean_lives
        self.crude = np.where(self.deaths, self.deaths / self.lives, 1.0)
        self.size = self.deaths.sum(axis=1)

    def terms(self, hazard: Floats, data: Ints) -> tuple[Floats, Floats, Floats]:
        deaths, lives = self.deaths.take(data, 0), self.lives.take(data, 0)
        score, excess = lives - deaths / hazard, np.log(self.crude.take(data, 0) / hazard)
        half = np.vecdot(deaths, excess) + np.vecdot(score, hazard)
        return half + half, score, lives / hazard

    def saturated(self, row: int) -> float:
        deaths = self.deaths[row][self.deaths[row] > 0]
        return float(deaths @ (np.log(deaths) - 1)) - _log_factorials(deaths)


class Binomial(Deviance):
    """2·Σ d·ln(d/(l·q)) + (l − d)·ln((l − d)/(l·p)), with p = e^(−ΔH)."""

    def __init__(self, sample: Sample) -> None:
        self.deaths = sample.deaths
        self.lives = sample.initial_lives
        self.survivors = self.lives - self.deaths
        self.crude = np.where(self.deaths > 0, self.deaths / self.lives, 1.0)
        self.observed = -np.log1p(-np.where(self.survivors > 0, self.deaths / self.lives, 0.0))
        self.size = self.deaths.sum(axis=1)

    def terms(self, hazard: Floats, data: Ints) -> tuple[Floats, Floats, Floats]:
        deaths, survivors = self.deaths[data], self.survivors[data]
        odds_against = 1 / np.expm1(hazard)
        cost = np.vecdot(deaths, np.log(self.crude[data] * (1 + odds_against)))
        cost += np.vecdot(survivors, hazard - self.observed[data])
        return 2 * cost, survivors - deaths * odds_against, self.lives[data] * odds_against

    def saturated(self, row: int) -> float:
        deaths, survivors = self.deaths[row], self.survivors[row]
        ways = (
            _log_factorials(self.lives[row]) - _log_factorials(deaths) - _log_factorials(survivors)
        )
        return ways + float(deaths @ np.log(self.crude[row]) - survivors @ self.observed[row])


class LogForce(Objective):
    """Σ (ln ΔH − ln observed ΔH)², over the ages at which some but not all die."""

    def __init__(self, sample: Sample) -> None:
        observed = sample.force * sample.widths
        self.used = ((observed > 0) & (observed < np.inf)).astype(float)
        self.logs = np.log(np.where(self.used, observed, 1.0))
        self.size = self.used.sum(axis=1)

    def terms(self, hazard: Floats, data: Ints) -> tuple[Floats, Floats, Floats]:
        used = self.used[data]
        error = used * (np.log(hazard) - self.logs[data])
        return np.vecdot(error, error), error / hazard, used / hazard**2


class Survivors(Objective):
    """Σ (fitted l − l)² at the end of each interval, both starting from the same first l_x."""

    def __init__(self, sample: Sample) -> None:
        self.first, self.left = sample.exposure[:, :1], sample.exposure - sample.deaths
        self.size = np.vecdot(self.left, self.first - self.left)

    def terms(self, hazard: Floats, data: Ints) -> tuple[Floats, Floats, Floats]:
        """Here the derivatives are by the hazard accumulated from the first age."""
        # A law under which all die within the data is ruled out, as by the other methods.
        possible = (hazard >= 0) & (hazard < np.inf)
        fitted = self.first[data] * np.exp(-np.cumsum(np.where(possible, hazard, np.nan), axis=1))
        error = fitted - self.left[data]
        return np.vecdot(error, error), -error * fitted, fitted**2

    def __call__(self, hazard: Floats, jacobian: Floats, data: Ints) -> Evaluation:
        return super().__call__(hazard, np.cumsum(jacobian, axis=2), data)


def deviance_of(sample: Sample) -> Deviance:
    """The one that suits a stacked sample's kind of exposure."""
    return {"poisson": Poisson, "binomial": Binomial}[sample.deviance](sample)
