"""Confidence limits for the parameters of a fit."""

import numpy as np

from actuarial.fitting.batch import Batch, Job, Request, solve
from actuarial.fitting.objectives import Deviance


def parameter_limits(
    job: Job, request: Request, batch: Batch, z: float
) -> dict[str, tuple[float, float]]:
    coordinates, errors, limits = batch.coordinates, batch.precision, {}
    for index, each in enumerate(coordinates.free):
        value, (lower, upper) = batch.params[each.name][0], coordinates.limits[each.name]
        if errors.quotable[0, index]:
            half = z * errors.stderr[0, index] / each.slope(value)
            with np.errstate(over="ignore"):
                ends = np.clip(
                    each.from_scale(each.to_scale(value) + np.array([-half, half])), lower, upper
                )
            limits[each.name] = float(ends[0]), float(ends[1])
        elif errors.on_bound[0, index] and issubclass(job.method.objective, Deviance):
            far = _profile_limit(job, request, batch, index, z)
            limits[each.name] = (lower, far) if value == lower else (far, upper)
    return limits


def _profile_limit(job: Job, request: Request, batch: Batch, index: int, z: float) -> float:
    """How far a parameter can leave its bound before the deviance, refitted, has risen by z²."""
    from scipy.optimize import brentq

    coordinates, point = batch.coordinates, batch.solution.point
    each, box = coordinates.free[index], coordinates.box
    inward = 1.0 if point[0, index] <= box.lower[index] else -1.0
    spread = max(batch.dispersion[0], 1) if batch.scaled and batch.dispersion is not None else 1.0
    room = (box.upper[index] - box.lower[index]) * (1 - 1e-9)

    def value_at(distance: float) -> float:
        moved = point.copy()
        moved[0, index] += inward * distance
        return float(coordinates.values(moved)[each.name].item())

    def excess(distance: float) -> float:
        fixed = {**(request.fixed or {}), each.name: value_at(distance)}
        rise = solve([job], request._replace(fixed=fixed)).deviance[0] - batch.deviance[0]
        return float(np.sqrt(np.clip(rise / spread, 0, 1e6))) - z

    # Start from the standard error that it would have if the others were known.
    near, far = 0.0, min(max(batch.solution.curvature[0, index, index], 1e-6) ** -0.5, room)
    for _ in range(16):
        if excess(far) > 0:
            return value_at(brentq(excess, near, far, rtol=1e-4, xtol=1e-300))
        if far == room:
            break
        near, far = far, min(4 * far, room)
    return coordinates.limits[each.name][inward > 0]
