"""Curves defined by a differential equation: Tsoularis's family."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from actuarial.errors import ArgumentError
from actuarial.growth.curves.curve import Asymptotes, Curve, Jet, Named, ceiling, regress, unit
from actuarial.numerics.arrays import Floats, Values, as_floats, unwrap
from actuarial.numerics.logistic import descend, softplus
from actuarial.numerics.parameters import Anchored, Span, parameter


class SeriesTime(NamedTuple):
    """The time at which a value is reached, by a truncated series and exactly."""

    approximate: Values
    exact: Values
    error: Values


def _start() -> Any:
    return parameter("value at T", above=0, anchor=unit(value=1))


def _rate(owner: Callable[[], type[Equation]]) -> Any:
    """r has units that depend on the exponents, so the search moves the relative growth at T."""

    def anchor(values: Mapping[str, Values], scales: Span) -> Anchored:
        pace, slopes = owner()._of_arrays(values)._pace()
        return pace + np.log(scales[0]), slopes

    return parameter("rate; negative for a fall", search=(-300, 300), anchor=anchor)


def _alpha() -> Any:
    return parameter("exponent of size", search=(0, 5))


def _beta() -> Any:
    return parameter("exponent of N/K", above=0, search=(0.1, 20))


def _gamma() -> Any:
    return parameter("exponent of the room left", above=0, search=(0.1, 10))


class Equation(Curve):
    """N starts from N0 at T, between 0 and K, and its relative growth depends on N alone."""

    _local = ("N0",)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.N0 >= self.K:
            raise ArgumentError(
                f"{type(self).__name__} needs N0 < K, not N0 = {self.N0:g} and K = {self.K:g}. "
                "For a fall, make r negative."
            )

    @property
    def asymptotes(self) -> Asymptotes:
        ends = (self.N0, self.N0) if self.r == 0 else (0.0, self.K)
        return Asymptotes(*(ends if self.r > 0 else ends[::-1]))

    @abstractmethod
    def _pace(self) -> Anchored:
        """ln(relative growth at T, over r), and its derivatives by the parameters."""

    @property
    def _gap(self) -> Values:
        """ln(K/N0); NaN for a trial that starts above its ceiling."""
        return np.where(self.N0 < self.K, np.log1p((self.K - self.N0) / self.N0), np.nan)

    def _moved(self, shift: float) -> Named:
        return {"N0": self._value(np.array([shift]))}

    def _through(self, tau: Floats, y: Floats, weight: Floats) -> Named:
        share = y / self.K
        logit = np.log(share / (1 - share))
        level, slope = regress([1.0, tau], logit, weight * (share * (1 - share)) ** 2)
        start = getattr(self, "N0", self.K / (1 + np.exp(-level)))
        pace, _ = self._of_arrays(vars(self) | {"N0": start})._pace()
        return {"N0": start, "r": slope * (1 - start / self.K) * np.exp(-pace)}

    @classmethod
    def _shapes(cls, tau: Floats) -> Named:
        trials = {"alpha": [0.4, 1, 2], "beta": [0.3, 1, 5], "gamma": [0.5, 1, 2.5]}
        names = [each.name for each in cls.parameters if each.name in trials]
        grids = np.meshgrid(*(trials[name] for name in names))
        return {name: grid.ravel() for name, grid in zip(names, grids, strict=True)}


class _Tsoularis(Equation):
    """dN/dt = r·N^α·(1 − u)^γ with u = (N/K)^β, in which u follows the two-exponent equation."""

    @property
    @abstractmethod
    def _exponents(self) -> tuple[Values, Values, Values]:
        """α, β and γ."""

    def _by_own(self, gradient: Named) -> Named:
        """From derivatives by α, β and γ as if independent, to those by the curve's parameters."""
        return gradient

    def _pace(self) -> Anchored:
        alpha, beta, gamma = self._exponents
        room, odds = np.log(-np.expm1(-beta * self._gap)), 1 / np.expm1(beta * self._gap)
        slopes = {
            "K": gamma * beta * odds / self.K,
            "N0": (alpha - 1 - gamma * beta * odds) / self.N0,
            "alpha": np.log(self.N0),
            "beta": gamma * odds * self._gap,
            "gamma": room,
        }
        return (alpha - 1) * np.log(self.N0) + gamma * room, self._by_own(slopes)

    @property
    def _kernel(self) -> tuple[Values, Values, Values]:
        """logit u at T, its speed there over r, and the exponent of u in du/dt."""
        alpha, beta, _ = self._exponents
        room = -np.expm1(-beta * self._gap)
        start = -beta * self._gap - np.log(room)
        return start, beta * np.exp(self._pace()[0]) / room, 1 + (alpha - 1) / beta

    def _logit(self, tau: Floats) -> list[Floats]:
        """logit u, and its derivatives by the kernel's time, two exponents and start."""
        start, speed, power = self._kernel
        time = self.r * speed * tau
        shape = np.broadcast(time, start, power, self._exponents[2]).shape
        time = np.atleast_2d(np.broadcast_to(time, shape))
        column = np.zeros((len(time), 1))
        start, power, gamma = start + column, power + column, self._exponents[2] + column
        possible = np.isfinite(time).all(axis=1, keepdims=True) & np.isfinite(start + power)
        time, start = np.where(possible, time, 0.0), np.where(possible, start, 0.0)
        down = descend(start, power, gamma, np.maximum(-time, 0))
        up = descend(-start, gamma, power, np.maximum(time, 0))
        rising = (start + up.fall, up.by_time, up.by_beta, up.by_alpha, 1 - up.by_start)
        falling = (
            start - down.fall,
            down.by_time,
            -down.by_alpha,
            -down.by_beta,
            1 - down.by_start,
        )
        return [
            np.where(possible, np.where(time > 0, *pair), np.nan).reshape(shape)
            for pair in zip(rising, falling, strict=True)
        ]

    def _log_share(self, tau: Floats) -> Jet:
        alpha, beta, gamma = self._exponents
        logit = self._logit(tau)[0]
        log = -softplus(-logit) / beta
        growth = self.r * np.exp((alpha - 1) * (log + np.log(self.K)) - gamma * softplus(logit))
        change = (alpha - 1) * growth**2 - gamma * beta * (growth * np.exp(logit / 2)) ** 2
        return log, growth, np.where(growth == 0, 0.0, change)

    def _gradient(self, tau: Floats) -> tuple[Floats, Named]:
        _, beta, gamma = self._exponents
        start, speed, power = self._kernel
        logit, by_time, by_power, by_gamma, by_start = self._logit(tau)
        drop, u0 = softplus(-logit), np.exp(-softplus(-start))
        value = self.K * np.exp(-drop / beta)
        by_speed = by_time * self.r * speed * tau  # By its logarithm.
        # The speed is β·r·K^(α−1)·u₀^(power−1)·(1−u₀)^(γ−1), with ln u₀ = −β·gap.
        by_log_u0 = (by_start + by_speed * u0 * (1 - gamma)) * (1 + np.exp(start))
        by_logit = {
            "K": -beta * by_log_u0 / self.K,
            "N0": beta * (by_log_u0 + by_speed * (power - 1)) / self.N0,
            "r": by_time * speed * tau,
            "alpha": by_speed * np.log(self.N0) + by_power / beta,
            "beta": (by_speed - by_power * (power - 1)) / beta - self._gap * by_log_u0,
            "gamma": by_gamma - by_speed * softplus(start),
        }
        scale = value * -np.expm1(-drop) / beta
        gradient = {name: np.where(scale > 0, scale * each, 0.0) for name, each in by_logit.items()}
        gradient["K"] += value / self.K
        gradient["beta"] += np.where(value > 0, value * drop / beta**2, 0.0)
        return value, self._by_own(gradient)

    def _turns(self) -> list[tuple[float, float]]:
        alpha, beta, gamma = self._exponents
        if alpha <= 0 or self.r == 0:
            return []
        value = self.K * (1 + beta * gamma / alpha) ** (-1 / beta)
        return [(self._delay(value), value)]

    def _delay(self, value: float) -> float:
        """The exact τ at which N is `value`."""
        from scipy.integrate import quad

        _, beta, gamma = self._exponents
        start, speed, power = self._kernel

        def slowness(z: Values) -> Values:
            return np.exp(
                (power - 1) * (softplus(-z) - softplus(-start))
                + (gamma - 1) * (softplus(z) - softplus(start))
            )

        end = -np.log(np.expm1(beta * np.log(self.K / value)))
        area = quad(slowness, start, end, epsabs=0, epsrel=1e-12, limit=200, full_output=True)[0]
        return float(area / (self.r * speed))

    def series_time(self, value: ArrayLike, terms: int = 3) -> SeriesTime:
        """When N reaches `value`, by the first `terms` terms of Alekberova's series, and exactly.

        The series expands (1 − u)^(−γ) in powers of u, so it is good only far below K.

        >>> curve = Blumberg(K=1, N0=0.01, r=1, alpha=0.5, gamma=1)
        >>> [round(each, 4) for each in curve.series_time(0.25, terms=2)]
        [0.8827, 0.8979, -0.0153]
        """
        values = as_floats(value, "value")
        if self.r == 0 or not ((values > 0) & (values < self.K)).all():
            raise ArgumentError(
                f"The curve passes only values between 0 and K = {self.K:g}, and only if r is not "
                "0. Ask for a value between them."
            )
        if not isinstance(terms, int | np.integer) or not 1 <= terms <= 10_000:
            raise ArgumentError(f"Give terms= a whole number from 1 to 10,000, not {terms!r}.")
        alpha, beta, gamma = self._exponents
        order = np.arange(terms)
        weights = np.cumprod(np.append(1.0, (gamma + order[:-1]) / order[1:]))
        powers = order + (1 - alpha) / beta
        # A power of 0 integrates to a logarithm, the limit of the general term.
        powers = np.where(abs(powers) < 1e-100, 1e-100, powers)
        with np.errstate(all="ignore"):
            rise = beta * np.log(values / self.N0)[..., None]
            larger = np.exp(powers * (np.maximum(rise, 0) - beta * self._gap))
            parts = larger * np.sign(rise) * -np.expm1(-powers * abs(rise)) / powers
            rough = parts @ weights / (beta * self.r * self.K ** (alpha - 1))
            exact = np.vectorize(self._delay, otypes=[float])(values)
        return SeriesTime(*map(unwrap, (self.T + rough, self.T + exact, rough - exact)))


class GeneralizedLogistic(_Tsoularis):
    """dN/dt = r·N^α·(1 − (N/K)^β)^γ, with its inflection at K·(1 + βγ/α)^(−1/β).

    >>> GeneralizedLogistic(K=100, N0=1, r=1, alpha=1, beta=1, gamma=3).inflection.value
    25.0
    """

    name = "generalized-logistic"
    formula = "dN/dt = r*N^alpha*(1 - (N/K)^beta)^gamma, with N = N0 at T"

    K: float = ceiling()
    N0: float = _start()
    r: float = _rate(lambda: GeneralizedLogistic)
    alpha: float = _alpha()
    beta: float = _beta()
    gamma: float = _gamma()

    @property
    def _exponents(self) -> tuple[Values, Values, Values]:
        return self.alpha, self.beta, self.gamma


class Blumberg(_Tsoularis):
    """dN/dt = r·N^α·(1 − N/K)^γ: Alekberova's two-exponent curve, and with γ = 1 her other one.

    >>> Blumberg(K=100, N0=1, r=1, alpha=1, gamma=3).inflection.value
    25.0
    """

    name = "blumberg"
    formula = "dN/dt = r*N^alpha*(1 - N/K)^gamma, with N = N0 at T"

    K: float = ceiling()
    N0: float = _start()
    r: float = _rate(lambda: Blumberg)
    alpha: float = _alpha()
    gamma: float = _gamma()

    @property
    def _exponents(self) -> tuple[Values, Values, Values]:
        return self.alpha, 1.0, self.gamma


class Turner(_Tsoularis):
    """dN/dt = r·N^(1 + β(1−γ))·(1 − (N/K)^β)^γ.

    >>> round(Turner(K=100, N0=1, r=1, beta=5, gamma=1).inflection.value, 4)
    69.8827
    """

    name = "turner"
    formula = "dN/dt = r*N^(1 + beta*(1-gamma))*(1 - (N/K)^beta)^gamma, with N = N0 at T"

    K: float = ceiling()
    N0: float = _start()
    r: float = _rate(lambda: Turner)
    beta: float = _beta()
    gamma: float = _gamma()

    @property
    def _exponents(self) -> tuple[Values, Values, Values]:
        return 1 + self.beta * (1 - self.gamma), self.beta, self.gamma

    def _by_own(self, gradient: Named) -> Named:
        return gradient | {
            "beta": gradient["beta"] + (1 - self.gamma) * gradient["alpha"],
            "gamma": gradient["gamma"] - self.beta * gradient["alpha"],
        }


class Bertalanffy(_Tsoularis):
    """dN/dt = r·N^⅔·(1 − (N/K)^⅓).

    >>> round(Bertalanffy(K=100, N0=1, r=1).inflection.value, 4)
    29.6296
    """

    name = "bertalanffy"
    formula = "N = K*(1 - (1 - (N0/K)^(1/3))*exp(-r*(t-T)/(3*K^(1/3))))^3"

    K: float = ceiling()
    N0: float = _start()
    r: float = _rate(lambda: Bertalanffy)

    @property
    def _exponents(self) -> tuple[Values, Values, Values]:
        return 2 / 3, 1 / 3, 1.0


class HyperGompertz(Equation):
    """dN/dt = r·N·w^γ with w = ln(K/N), so that w^(1−γ) = w₀^(1−γ) − (1−γ)·r·τ.

    >>> round(HyperGompertz(K=100, N0=1, r=1, gamma=0.5).inflection.value, 4)
    60.6531
    """

    name = "hyper-gompertz"
    formula = "dN/dt = r*N*ln(K/N)^gamma, with N = N0 at T"

    K: float = ceiling()
    N0: float = _start()
    r: float = _rate(lambda: HyperGompertz)
    gamma: float = _gamma()

    def _pace(self) -> Anchored:
        by_gap, log = self.gamma / self._gap, np.log(self._gap)
        return self.gamma * log, {"K": by_gap / self.K, "N0": -by_gap / self.N0, "gamma": log}

    def _room(self, tau: Floats) -> tuple[Floats, Floats]:
        """w, and ln(w/w₀)."""
        power = np.where(self.gamma == 1, 1e-100, 1 - self.gamma)
        change = np.log1p(np.maximum(-power * self.r * tau * self._gap**-power, -1)) / power
        return self._gap * np.exp(change), change

    def _log_share(self, tau: Floats) -> Jet:
        room, _ = self._room(tau)
        growth = self.r * room**self.gamma
        return -room, growth, np.where(room > 0, -self.gamma * growth**2 / room, 0.0)

    def _gradient(self, tau: Floats) -> tuple[Floats, Named]:
        room, change = self._room(tau)
        value, x = self.K * np.exp(-room), (1 - self.gamma) * change
        curl = np.where(abs(x) < 1e-4, 1 / 2 - x / 6 + x * x / 24, (x + np.expm1(-x)) / x**2)
        by_gap, by_r = np.exp(self.gamma * change), -tau * room**self.gamma
        by_room = {
            "K": by_gap / self.K,
            "N0": -by_gap / self.N0,
            "r": by_r,
            "gamma": room * change**2 * curl + self.r * by_r * np.log(self._gap),
        }
        moving = (value > 0) & (room > 0)
        gradient = {name: np.where(moving, -value * each, 0.0) for name, each in by_room.items()}
        gradient["K"] += value / self.K
        return value, gradient

    def _turns(self) -> list[tuple[float, float]]:
        if self.r == 0:
            return []
        power = (1 - self.gamma) or 1e-100
        delay = -np.expm1(power * np.log(self.gamma / self._gap)) / power * self._gap**power
        return [(delay / self.r, self.K * np.exp(-self.gamma))]
