"""Verhulst's three points and Will's method of differences.

Both rest on 1/N = C + D·e^(−rτ) for the logistic. The same holds of ln N for Gompertz's curve.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from actuarial.errors import ArgumentError, DataError, FitError
from actuarial.growth.curves.curve import Curve
from actuarial.growth.curves.sigmoids import Gompertz, Logistic
from actuarial.growth.inference import moved
from actuarial.growth.outcome import Outcome, Task
from actuarial.numerics.arrays import Floats, Ints, Values, as_floats


class Form(NamedTuple):
    straighten: Callable[[Values], Values]
    restore: Callable[[float, float], tuple[float, float]]
    """From C and D, to K − L and Q."""


FORMS: dict[type[Curve], Form] = {
    Logistic: Form(np.reciprocal, lambda c, d: (1 / c, d / c)),
    Gompertz: Form(np.log, lambda c, d: (np.exp(c), -d)),
}


def heights(task: Task) -> Floats:
    """The values less the floor, which must leave them positive."""
    data, floor = task.data, task.fixed["L"]
    data.refuse(
        data.y <= floor,
        f'method="{task.method}" needs values above {floor:g}. Leave the point out, or use '
        'method="least-squares".',
    )
    return data.y - floor


def curve_from(task: Task, constant: float, factor: float, r: float, origin: float) -> Curve:
    """The curve whose straightened form is constant + factor·e^(−r·(t − origin))."""
    height, lag = FORMS[task.family].restore(np.float64(constant), np.float64(factor))
    floor, curve = task.fixed["L"], None
    if np.isfinite([height, lag, r]).all() and height > 0 and (lag > 0 or r > 0):
        found = task.family(K=floor + height, Q=lag, r=r, L=floor, T=origin)  # type: ignore[call-arg]
        curve = moved(found, task.fixed["T"], task.data.t)
        if curve is None and moved(found, origin, task.data.t):
            raise FitError(
                f"Q is too large or too small to hold with origin={task.fixed['T']:g}. Give an "
                "origin among the times of the data."
            )
    if curve is None:
        raise FitError(
            f'method="{task.method}" finds no {task.family.name} curve with a ceiling: these '
            'values do not level off as that curve does. Use method="least-squares", which shows '
            "how far they pin it down."
        )
    return curve


def three_points(task: Task) -> Outcome:
    """The curve through three evenly spaced points: by default the latest of the widest three."""
    rows = _widest(task.data.t) if task.points is None else _chosen(task)
    t, (first, middle, last) = task.data.t[rows], FORMS[task.family].straighten(heights(task)[rows])
    ratio = (last - middle) / (middle - first)
    factor = (middle - first) / (ratio - 1)
    curve = curve_from(task, first - factor, factor, -2 * np.log(ratio) / (t[2] - t[0]), t[0])
    return Outcome(curve, notes=("The curve passes through {:g}, {:g} and {:g}.".format(*t),))


def _widest(t: Floats) -> Ints:
    slack, best = 1e-9 * np.ptp(t), None
    if not np.diff(t).all():
        raise DataError(
            f'method="three-points" needs one value at each time, but {t[np.argmin(np.diff(t))]:g} '
            "is repeated. Average the repeats."
        )
    for last in range(len(t) - 1, max(len(t) - 100, 1), -1):
        centres = (t[: last - 1] + t[last]) / 2
        middles = np.searchsorted(t, centres - slack)
        for first in np.flatnonzero(t[middles] - centres < slack)[:1]:
            if best is None or t[last] - t[first] > t[best[2]] - t[best[0]] + slack:
                best = np.array([first, middles[first], last])
    if best is None:
        raise DataError(
            'method="three-points" needs three evenly spaced times, and there are none. Use '
            'method="least-squares".'
        )
    return best


def _chosen(task: Task) -> Ints:
    t, points = task.data.t, np.sort(as_floats(task.points, "point"), axis=None)  # type: ignore[arg-type]
    slack = 1e-9 * np.ptp(t)
    if len(points) == 3 and abs(np.diff(points, 2)[0]) < slack < np.ptp(points):
        matches = abs(t - points[:, None]) < slack
        if (matches.sum(axis=1) == 1).all():
            return np.nonzero(matches)[1]
    raise ArgumentError(
        f"Give points= three evenly spaced times that each have one value, not {task.points!r:.60}."
    )


def ranks(count: int) -> tuple[int, int]:
    """Will's lags for second and for first differences: a third and a half of the series."""
    return round(count / 3), count // 2


def lagged(values: Floats, lag: int) -> Floats:
    result: Floats = values[..., lag:] - values[..., :-lag]
    return result


def in_base_ten(curve: Curve, a: float, b: float, step: float) -> dict[str, float]:
    """Will writes the exponent of 10, and counts time in steps of the data."""
    return {"H": curve._height, "a": a / np.log(10), "b": b * step / np.log(10)}


def differences(task: Task) -> Outcome:
    """Will's equations (23) to (27)."""
    step, straight = task.data.even_step(task.method), FORMS[task.family].straighten(heights(task))
    third, half = ranks(len(straight))
    changes = lagged(straight, third)
    if not ((changes > 0).all() or (changes < 0).all()):
        raise FitError(
            f'method="differences" needs every change over {third} steps to have one sign, and '
            'this series turns or stalls. Use method="least-squares".'
        )
    b = lagged(np.log(abs(changes)), third).mean() / third
    powers = np.exp(b * np.arange(len(straight)))
    factor = lagged(straight, half).sum() / lagged(powers, half).sum()
    curve = curve_from(task, (straight - factor * powers).mean(), factor, -b / step, task.data.t[0])
    if curve.Q <= 0:
        return Outcome(curve)
    return Outcome(curve, in_base_ten(curve, np.log(curve.Q), -curve.r, step))
