"""Gompertz's law (1825) and Makeham's amendment (1860)."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from actuarial.errors import FitError
from actuarial.laws.crude_rates import CrudeRates, Starts
from actuarial.laws.law import Gradient, Law
from actuarial.numerics.arrays import Floats, Values
from actuarial.numerics.parameters import Anchored, Span, parameter

SLOPES = np.array(
    [-2.2, -1, -0.4, -0.15, -0.05, -0.01, 0.01, 0.04, 0.08, 0.13, 0.2, 0.35, 0.8, 2.2]
)
"""Values of ln c that between them reach every basin in the search range."""

_EXCEL_GEOMETRIC = "{B}*{c}^{x}*IF({c}=1,{t},({c}^{t}-1)/LN({c}))"


def _centred(growth: str, values: Mapping[str, Values], span: Span) -> Anchored:
    """Search a coefficient of growth^x as its term's size at the central age."""
    centre = sum(span) / 2
    return centre * np.log(values[growth]), {growth: centre / values[growth]}


def level_parameter(growth: str = "c") -> Any:
    anchor = partial(_centred, growth)
    return parameter("level of the force that changes with age", above=0, anchor=anchor)


def growth_parameter(least: float = 0.1) -> Any:
    return parameter("yearly ratio of that force", above=0, search=(least, 10))


def constant_parameter() -> Any:
    return parameter("force that is the same at every age", search=(0, math.inf))


def log_growth(c: Values) -> Values:
    """ln c, moved off 0 by far less than rounding, so that (c^t − 1)/ln c is t at c = 1."""
    return np.log(c) + 1e-150


def geometric_hazard(slope: Values, x: Floats, t: Floats) -> Values:
    """∫ e^(slope·y) dy from x to x + t."""
    return np.exp(slope * x) * (np.expm1(slope * t) / slope)


def _geometric_gradient(
    level: Values, c: Values, x: Floats, t: Floats
) -> tuple[Floats, Floats, Floats]:
    """∫ B·c^y dy from x to x + t, and its derivatives by B and c."""
    slope = log_growth(c)
    rise = slope * t + 1e-300  # Never 0, even for a term of 0.
    grown = np.expm1(rise)
    unit = np.exp(slope * x) * (grown / slope)
    # The mean lag is half the term, but for a skew that is all rounding error near a rise of 0.
    mean_lag = t * (0.5 + (1 / grown - 1 / rise + 0.5) * (abs(rise) > 1e-6))
    hazard = level * unit
    return hazard, unit, hazard * (x + mean_lag) / c


def _king_hardy(age: float, years: float, sums: Floats, constant: float | None) -> dict[str, float]:
    """Each block's hazard is A·n + B·c^x·(c^n − 1)/ln c, so its differences are geometric."""
    if constant is None:
        ratio = (sums[2] - sums[1]) / (sums[1] - sums[0])
        first = (sums[1] - sums[0]) / (ratio - 1)
        constant = (sums[0] - first) / years
    else:
        excess = sums - constant * years
        ratio = np.sqrt(excess[2] / excess[0])
        first = excess.sum() / (1 + ratio + ratio**2)
    if not (0 < ratio < np.inf and 0 < first < np.inf):
        raise FitError(
            f"The three blocks of −ln p_x ({', '.join(f'{each:.4g}' for each in sums)}) do not "
            "change geometrically, so the King–Hardy formula has no solution. Choose other ages, "
            "or another method."
        )
    c = ratio ** (1 / years)
    level = first / geometric_hazard(log_growth(c), np.array(age), np.array(years))
    return {"A": constant, "B": level, "c": c}


class Gompertz(Law):
    """Gompertz's law, μ_x = B·c^x, or in his own constants l_x = d·g^(q^x).

    Examples
    --------
    >>> law = Gompertz(B=0.0003, c=1.07)
    >>> round(law.tpx(50, 10), 6), round(law.modal_age, 2)
    (0.88133, 80.09)
    """

    formula = "μ = B·c^x"
    excel_force = "{B}*{c}^{x}"
    excel_hazard = _EXCEL_GEOMETRIC

    B: float = level_parameter()
    c: float = growth_parameter()

    def force(self, x: Floats) -> Values:
        return self.B * self.c**x

    def hazard(self, x: Floats, t: Floats) -> Values:
        return self.B * geometric_hazard(log_growth(self.c), x, t)

    @property
    def slope(self) -> float:
        """b = ln c, in μ = b·e^(b(x − M))."""
        return math.log(self.c)

    @property
    def modal_age(self) -> float:
        """M, the age at which most die: 0 if deaths fall from birth."""
        return math.log(self.slope / self.B) / self.slope if self.slope > self.B else 0.0

    @property
    def q(self) -> float:
        """Gompertz's name for c."""
        return self.c

    @property
    def g(self) -> float:
        """exp(−B / ln c)."""
        with np.errstate(over="ignore"):
            return float(np.exp(-self.B / log_growth(self.c)))

    @property
    def d(self) -> float:
        """The d that gives this law's own l_x."""
        return self._d(0, self.radix)

    def _d(self, age: float, alive: float) -> float:
        with np.errstate(over="ignore"):
            return float(alive * np.exp(self.force(np.array(age)) / log_growth(self.c)))

    def _other_forms(self, age: float, alive: float) -> str:
        if self.slope <= self.B:
            return ""
        return (
            f"As l_x = d·g^(q^x): d = {self._d(age, alive):.8g}, g = {self.g:.12g}, "
            f"q = {self.q:.8g}. Modal age {self.modal_age:.2f}, slope ln c = {self.slope:.6g}."
        )

    def _hazard_gradient(self, x: Floats, t: Floats) -> Gradient:
        hazard, by_level, by_growth = _geometric_gradient(self.B, self.c, x, t)
        return hazard, {"B": by_level, "c": by_growth}

    def _force_gradient(self, x: Floats) -> Gradient:
        unit = np.exp(np.log(self.c) * x)
        return self.B * unit, {"B": unit, "c": self.B / self.c * x * unit}

    @classmethod
    def _guess(cls, rates: CrudeRates) -> Starts:
        level, growth = rates.gompertz()
        return {"B": level, "c": growth}

    @classmethod
    def _candidates(cls, rates: CrudeRates) -> Starts:
        slopes = SLOPES[1::3]
        return {"B": rates.level(np.exp(slopes[:, None] * rates.ages)), "c": np.exp(slopes)}

    @classmethod
    def _from_blocks(
        cls, age: float, years: float, sums: Floats, constant: float | None
    ) -> dict[str, float]:
        solution = _king_hardy(age, years, sums, 0.0)
        return {"B": solution["B"], "c": solution["c"]}


class Makeham(Law):
    """Makeham's law, μ_x = A + B·c^x.

    A fit keeps A ≥ 0 unless `bounds` frees it. With A < 0 the law starts at the age where its
    force turns positive.

    Examples
    --------
    >>> round(Makeham(A=0.00022, B=2.7e-6, c=1.124).qx(65), 10)
    0.005914652
    """

    aliases = ("gompertz-makeham",)
    formula = "μ = A + B·c^x"
    excel_force = "{A}+{B}*{c}^{x}"
    excel_hazard = "{A}*{t}+" + _EXCEL_GEOMETRIC

    A: float = constant_parameter()
    B: float = level_parameter()
    c: float = growth_parameter()

    def force(self, x: Floats) -> Values:
        return self.A + self.B * self.c**x

    def hazard(self, x: Floats, t: Floats) -> Values:
        return self.A * t + self.B * geometric_hazard(log_growth(self.c), x, t)

    @property
    def first_age(self) -> float:
        if self.A + self.B >= 0 or self.c <= 1:
            return 0.0
        return math.log(-self.A / self.B, self.c) * (1 + 1e-12)

    def _hazard_gradient(self, x: Floats, t: Floats) -> Gradient:
        hazard, by_level, by_growth = _geometric_gradient(self.B, self.c, x, t)
        return hazard + self.A * t, {"A": t, "B": by_level, "c": by_growth}

    def _force_gradient(self, x: Floats) -> Gradient:
        unit = np.exp(np.log(self.c) * x)
        return self.A + self.B * unit, {"A": 1.0, "B": unit, "c": self.B / self.c * x * unit}

    @classmethod
    def _guess(cls, rates: CrudeRates) -> Starts:
        constant = 0.3 * rates.average(0, 0.15)
        level, growth = rates.gompertz(less=constant)
        return {"A": constant, "B": level, "c": growth}

    @classmethod
    def _candidates(cls, rates: CrudeRates) -> Starts:
        # The steeper the slope, the fewer of the deaths the geometric term can account for.
        share = 1 / (1.05 + (np.ptp(rates.ages) * SLOPES / 10) ** 2)
        level = rates.level(np.exp(SLOPES[:, None] * rates.ages))
        return {"A": (1 - share) * rates.average(), "B": share * level, "c": np.exp(SLOPES)}

    @classmethod
    def _from_blocks(
        cls, age: float, years: float, sums: Floats, constant: float | None
    ) -> dict[str, float]:
        return _king_hardy(age, years, sums, constant)
