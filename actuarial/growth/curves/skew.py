"""Logistic curves whose exponent is not a straight line: Pearl and Reed's, and Will's."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any, ClassVar, NamedTuple

import numpy as np

from actuarial.growth.curves.curve import Jet, Named, ceiling, floor, regress, unit
from actuarial.growth.curves.sigmoids import Sigmoid
from actuarial.numerics.arrays import Floats, Values
from actuarial.numerics.parameters import Anchored, Span, parameter


class _Regression(Sigmoid):
    """The exponent is a sum of terms, each with a coefficient."""

    _ceiling = "H"

    @property
    def _height(self) -> Values:
        return self.H

    def _terms(self, tau: Floats) -> Named:
        return {"a": 1.0, "b": tau}

    def _through(self, tau: Floats, y: Floats, weight: Floats) -> Named:
        power, weight = self._observed(y, weight)
        terms = self._terms(tau)
        return dict(zip(terms, regress(list(terms.values()), np.log(power), weight), strict=True))


def _coefficient(meaning: str, power: int) -> Any:
    return parameter(meaning, anchor=unit(time=-power))


class PearlReed(_Regression):
    """N = H/(1 + exp(a + bτ + cτ² + dτ³)).

    >>> PearlReed(H=100, a=0, b=-1, c=0, d=-0.1)(0)
    50.0
    """

    name = "pearl-reed"
    formula = "N = H/(1 + exp(a + b*(t-T) + c*(t-T)^2 + d*(t-T)^3))"
    _local = ("a", "b", "c")

    H: float = ceiling()
    a: float = parameter("exponent at T")
    b: float = _coefficient("linear term", 1)
    c: float = _coefficient("quadratic term", 2)
    d: float = _coefficient("cubic term", 3)

    def _terms(self, tau: Floats) -> Named:
        return super()._terms(tau) | {"c": tau**2, "d": tau**3}

    def _exponent(self, tau: Values) -> Jet:
        return (
            self.a + tau * (self.b + tau * (self.c + tau * self.d)),
            self.b + tau * (2 * self.c + 3 * tau * self.d),
            2 * self.c + 6 * tau * self.d,
        )

    def _exponent_gradient(self, tau: Floats) -> Named:
        return self._terms(tau)

    def _moved(self, shift: float) -> Named:
        level, slope, bend = self._exponent(shift)
        return {"a": level, "b": slope, "c": bend / 2}


def _sine(z: Floats) -> Jet:
    return np.sin(z), np.cos(z), -np.sin(z)


def _logarithm(z: Floats) -> Jet:
    inverse = 1 / (1 + z * z)
    return np.log1p(z * z), 2 * z * inverse, 2 * inverse * (2 * inverse - 1)


def _root(z: Floats) -> Jet:
    root = np.hypot(1, z)
    return root, z / root, root**-3


class _Skew(NamedTuple):
    """One term s·u(m·(τ + q)), with the ending of its parameters' names."""

    u: Callable[[Floats], Jet]
    suffix: str = ""


_FASTEST: dict[Callable[[Floats], Jet], float] = {_sine: 40.0, _logarithm: 1e3, _root: 1e5}
"""The largest m times the data's duration. Six cycles of a sine are as many as a trend can bear."""


def _development(u: Callable[[Floats], Jet]) -> Any:
    search = (1, _FASTEST[u])
    return parameter("speed of the skew", above=0, search=search, anchor=unit(time=-1))


def _transition() -> Any:
    return parameter("the skew is centred on T - q", search=(-2, 2), anchor=unit(time=1))


def _root_skewness(m: str) -> Any:
    """√(1 + z²) grows with m, so it is s·m that the data fix."""

    def anchor(values: Mapping[str, Values], scales: Span) -> Anchored:
        return np.log(values[m] * scales[0]), {m: 1 / values[m]}

    return parameter("skewness", anchor=anchor)


class SkewLogistic(_Regression):
    """N = L + H/(1 + exp(a + bτ + Σ s·u(z))), with z = m·(τ + q)."""

    _skews: ClassVar[tuple[_Skew, ...]]
    _local: ClassVar[tuple[str, ...]] = ("a", "q")
    _breadth = 300
    _rugged = True

    def _each(self, tau: Floats) -> Iterator[tuple[str, Values, Values, Jet]]:
        for u, suffix in self._skews:
            m, centred = getattr(self, f"m{suffix}"), tau + getattr(self, f"q{suffix}")
            yield suffix, m, centred, u(m * centred)

    def _terms(self, tau: Floats) -> Named:
        return super()._terms(tau) | {f"s{end}": jet[0] for end, _, _, jet in self._each(tau)}

    def _exponent(self, tau: Floats) -> Jet:
        level, slope, bend = self.a + self.b * tau, self.b, 0.0
        for suffix, m, _, (u, first, second) in self._each(tau):
            s = getattr(self, f"s{suffix}")
            level, slope, bend = level + s * u, slope + s * m * first, bend + s * m * m * second
        return level, slope, bend

    def _exponent_gradient(self, tau: Floats) -> Named:
        gradient = super()._terms(tau)
        for end, m, centred, (u, first, _) in self._each(tau):
            by_z = getattr(self, f"s{end}") * first
            gradient |= {f"s{end}": u, f"m{end}": by_z * centred, f"q{end}": by_z * m}
        return gradient

    def _moved(self, shift: float) -> Named:
        centres = {name: getattr(self, name) + shift for name in self._local[1:]}
        return {"a": self.a + self.b * shift} | centres

    @classmethod
    def _shapes(cls, tau: Floats) -> Named:
        random, duration = np.random.default_rng(1936), np.ptp(tau)
        count, shapes = 300 * len(cls._skews), {}
        for u, suffix in cls._skews:
            # A sine that is faster than the observations would only mimic a slower one.
            fastest = min(_FASTEST[u], np.pi * (len(tau) - 1) if u is _sine else 300)
            shapes[f"m{suffix}"] = fastest ** random.random(count) / duration
            shapes[f"q{suffix}"] = -tau.min() - duration * random.uniform(-0.1, 1.1, count)
        return shapes


class SkewAlpha(SkewLogistic):
    """N = L + H/(1 + exp(a + bτ + s·sin z)), with z = m·(τ + q): growth in cycles.

    >>> SkewAlpha(H=100, a=0, b=-1, m=2, q=0, s=0.1)(0)
    50.0
    """

    name = "skew-alpha"
    formula = "N = L + H/(1 + exp(a + b*(t-T) + s*sin(z))), with z = m*(t-T+q)"
    _skews = (_Skew(_sine),)

    H: float = ceiling("ceiling, above L")
    a: float = parameter("location")
    b: float = _coefficient("stable rate; negative for a rise", 1)
    m: float = _development(_sine)
    q: float = _transition()
    s: float = parameter("skewness")
    L: float = floor()


class SkewBeta(SkewAlpha):
    """N = L + H/(1 + exp(a + bτ + s·ln(1 + z²))), with z = m·(τ + q): one passing disturbance.

    >>> SkewBeta(H=100, a=0, b=-1, m=2, q=0, s=0.1)(0)
    50.0
    """

    name = "skew-beta"
    formula = "N = L + H/(1 + exp(a + b*(t-T) + s*ln(1 + z^2))), with z = m*(t-T+q)"
    _skews = (_Skew(_logarithm),)

    m: float = _development(_logarithm)


class SkewGamma(SkewAlpha):
    """N = L + H/(1 + exp(a + bτ + s·√(1 + z²))), with z = m·(τ + q): a lasting change of rate.

    >>> SkewGamma(H=100, a=-0.1, b=-1, m=2, q=0, s=0.1)(0)
    50.0
    """

    name = "skew-gamma"
    formula = "N = L + H/(1 + exp(a + b*(t-T) + s*sqrt(1 + z^2))), with z = m*(t-T+q)"
    _skews = (_Skew(_root),)

    m: float = _development(_root)
    s: float = _root_skewness("m")


class Organic(SkewLogistic):
    """Will's law of organic growth: all three skew terms, each with its own s, m and q.

    >>> len(Organic.parameters)  # His thirteen, and T.
    14
    """

    name = "organic"
    formula = (
        "N = L + H/(1 + exp(a + b*(t-T) + s1*sin(z1) + s2*ln(1 + z2^2) + s3*sqrt(1 + z3^2))), "
        "with zi = mi*(t-T+qi)"
    )
    _skews = (_Skew(_sine, "1"), _Skew(_logarithm, "2"), _Skew(_root, "3"))
    _local = ("a", "q1", "q2", "q3")
    _breadth = 400

    H: float = ceiling("ceiling, above L")
    a: float = parameter("location")
    b: float = _coefficient("stable rate; negative for a rise", 1)
    m1: float = _development(_sine)
    q1: float = _transition()
    s1: float = parameter("skewness")
    m2: float = _development(_logarithm)
    q2: float = _transition()
    s2: float = parameter("skewness")
    m3: float = _development(_root)
    q3: float = _transition()
    s3: float = _root_skewness("m3")
    L: float = floor()
