"""The solution of dp/dt = −r·p^α·(1−p)^β, for any real exponents.

With z = logit p, time is the integral of the smooth, positive p^(1−α)·(1−p)^(1−β)/r. It is summed
over short panels by Gauss–Legendre quadrature and inverted inside a panel by Newton's method.
Nothing is singular at whole exponents, as the hypergeometric form of the solution is.

A rising curve is the same problem for 1 − p: negate z and swap the exponents.
"""

from typing import NamedTuple

import numpy as np

from actuarial.numerics.arrays import Floats
from actuarial.numerics.quadrature import gauss_legendre

_NODES = 7
_TAIL = -42.0
"""Below this logit, 1 − p is 1 in floating point and the integrand is a pure exponential."""


class Descent(NamedTuple):
    """How far logit p has fallen, and the derivatives of that with the start and time held."""

    fall: Floats
    """Infinite once p has reached 0, which takes a finite time when α < 1."""
    by_time: Floats
    by_alpha: Floats
    by_beta: Floats
    by_start: Floats


def softplus(z: Floats) -> Floats:
    """ln(1 + e^z): −ln(1−p) at z = logit p, and −ln p at −z."""
    result: Floats = np.maximum(z, 0) + np.log1p(np.exp(-np.abs(z)))
    return result


class _Path:
    """Time against the fall w in logit p, in units that make the first speed 1."""

    def __init__(self, start: Floats, alpha: Floats, beta: Floats) -> None:
        self.start, self.alpha, self.beta = start, alpha, beta
        self.first = softplus(start)
        # The integrand's logarithm changes by at most 1.5 across a panel.
        self.width: Floats = 1.5 / np.maximum(np.maximum(abs(alpha - 1), abs(beta - 1)), 2)

    def pace(self, w: Floats) -> tuple[Floats, Floats]:
        """dt/dw, and the change in −ln(1−p), for w of shape (nodes, rows, points)."""
        change = softplus(self.start - w) - self.first
        return np.exp((self.alpha + self.beta - 2) * change + (self.alpha - 1) * w), change

    def time(self, left: Floats, width: Floats) -> Floats:
        nodes, weights = gauss_legendre(_NODES)
        pace, _ = self.pace(left + width * nodes[:, None, None])
        return _weigh(weights, pace) * width

    def moments(self, left: Floats, width: Floats) -> Floats:
        """The time across each panel, and its derivatives by α and β."""
        nodes, weights = gauss_legendre(_NODES)
        w = left + width * nodes[:, None, None]
        pace, change = self.pace(w)
        parts = [pace, pace * (change + w), pace * change]
        return np.stack([_weigh(weights, part) for part in parts]) * width

    def totals(self, until: Floats) -> Floats:
        """Running `moments` at the panels' edges, until each row passes `until` or the tail."""
        totals = np.zeros((3, len(self.start), 1))
        while True:
            count = totals.shape[2] - 1
            left = self.width * np.arange(count, 3 * count + 32)
            more = totals[..., -1:] + np.cumsum(self.moments(left, self.width), axis=2)
            totals = np.concatenate([totals, more], axis=2)
            if not ((totals[0, :, -1:] <= until) & (self.start - left[:, -1:] > _TAIL)).any():
                return totals

    def solve(self, left: Floats, time: Floats) -> Floats:
        """The further fall, within one panel of `left`, that takes `time`."""
        pace, change = self.pace(left)
        slope = (self.alpha - 1) + (self.alpha + self.beta - 2) * np.expm1(-self.first - change)
        slope = np.where(slope == 0, 1e-150, slope)
        step: Floats = np.fmin(np.log1p(slope * time / pace) / slope, self.width)
        for _ in range(30):
            error = (self.time(left, step) - time) / self.pace(left + step)[0]
            step = np.clip(step - error, 0, self.width)
            # Convergence is quadratic, so the error now left is about the square of this.
            if not (np.abs(error) > 1e-8 * step).any():
                break
        return step


def _weigh(weights: Floats, values: Floats) -> Floats:
    return (weights @ values.reshape(len(weights), -1)).reshape(values.shape[1:])


def descend(start: Floats, alpha: Floats, beta: Floats, time: Floats) -> Descent:
    """Follow logit p down from `start`, for columns of parameters and a row of times for each.

    `time` is r·t·p₀^(α−1)·(1−p₀)^(β−1), the fall at the first speed. At α = β = 1 that speed holds:

    >>> one = np.ones((1, 1))
    >>> descend(3 * one, one, one, np.array([[0.5, 70.0]])).fall.round(12)
    array([[ 0.5, 70. ]])
    """
    with np.errstate(all="ignore"):
        path = _Path(start, alpha, beta)
        totals = path.totals(time.max(axis=1, keepdims=True, initial=0))
        panel = np.array(
            [np.searchsorted(*pair, side="right") for pair in zip(totals[0], time, strict=True)]
        )
        panel = np.maximum(panel - 1, 0)
        before = totals[:, np.arange(len(time))[:, None], panel]
        left, remaining = panel * path.width, time - before[0]
        in_tail = panel == totals.shape[2] - 1
        step = path.solve(left, np.where(in_tail, 0.0, remaining))
        _, by_alpha, by_beta = before + path.moments(left, step)
        if in_tail.any():
            pace, change = path.pace(left)
            slope = np.where(alpha == 1, 1e-150, alpha - 1)
            beyond = np.log1p(np.maximum(slope * remaining / pace, -1)) / slope
            step = np.where(in_tail, np.nan_to_num(beyond, nan=np.inf, posinf=np.inf), step)
            lag = np.where(
                abs(slope * step) < 1e-6, step / 2, step / -np.expm1(-slope * step) - 1 / slope
            )
            by_alpha = by_alpha + np.where(in_tail, remaining * (change + left + lag), 0.0)
            by_beta = by_beta + np.where(in_tail, remaining * change, 0.0)
        fall = left + step
        speed = 1 / path.pace(fall)[0]
        first_slope = (alpha - 1) + (alpha + beta - 2) * np.expm1(-path.first)
        return Descent(
            fall, speed, -by_alpha * speed, -by_beta * speed, 1 - speed * (1 + first_slope * time)
        )


def short_fall(start: Floats, alpha: Floats, beta: Floats, time: Floats) -> Floats:
    """`descend(...).fall` for falls below 0.01, each from its own start, to full precision."""
    with np.errstate(all="ignore"):
        return _Path(start, alpha, beta).solve(np.zeros_like(time), time)


def time_to_zero(start: float, alpha: float, beta: float) -> float:
    """The time, in the units of `descend`, at which p reaches 0: finite only when α < 1."""
    if alpha >= 1:
        return np.inf
    with np.errstate(all="ignore"):
        path = _Path(*(np.full((1, 1), value) for value in (start, alpha, beta)))
        times = path.totals(np.array(np.inf))[0, 0]
        return float(times[-1] + path.pace(path.width * (len(times) - 1))[0].item() / (1 - alpha))
