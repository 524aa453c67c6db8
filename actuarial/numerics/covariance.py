"""From the curvature at an optimum to errors, correlations and what the data cannot identify."""

from typing import NamedTuple

import numpy as np

from actuarial.numerics import small_matrices
from actuarial.numerics.arrays import Flags, Floats
from actuarial.numerics.optimize.coordinates import Coordinates, Formula

_SINGULAR = 1e-12
_VAGUE = 3.0
"""An error of this many units, a factor of 20 on a log scale, is no estimate at all."""


class Covariance(NamedTuple):
    """For each data set (rows) and free parameter."""

    stderr: Floats
    rescaled: Floats
    """The covariance matrix, with each parameter in a unit of its own."""
    on_bound: Flags
    unidentified: Flags

    @property
    def correlation(self) -> Floats:
        with np.errstate(all="ignore"):
            variance = self.rescaled.diagonal(0, -2, -1)
            scale = np.where(variance > 0, variance**-0.5, 0.0)
            return self.rescaled * scale[..., None] * scale[..., None, :]

    @property
    def has_stderr(self) -> Flags:
        return ~(self.on_bound | self.unidentified)


@np.errstate(all="ignore")
def covariance(
    coordinates: Coordinates[Formula],
    point: Floats,
    curvature: Floats,
    variance: Floats,
    scatter: Floats | None = None,
    uncertain_bound: Flags | None = None,
) -> Covariance:
    """The covariance is 2·variance·C⁻¹ for curvature C.

    `variance` is 1 for a deviance, and the mean squared residual for least squares. With `scatter`,
    the covariance of the cost's gradient, it is the sandwich variance·C⁻¹·scatter·C⁻¹.
    A parameter on a bound is taken as known, unless it is `uncertain_bound`.
    """
    on_bound = coordinates.on_bound(point)
    diagonal = curvature.diagonal(0, 1, 2)
    moves = diagonal > 1e-250
    known = on_bound if uncertain_bound is None else on_bound & ~uncertain_bound
    scale = np.where(moves & ~known, diagonal**-0.5, 0.0)
    inverse, flat = _invert(small_matrices.unit_diagonal(curvature, scale, 1 + 1e-15))
    inverse *= scale[:, :, None] * scale[:, None]
    matrix = inverse + inverse if scatter is None else inverse @ scatter @ inverse
    matrix *= variance[:, None, None]
    vague = matrix.diagonal(0, 1, 2) > np.square(_VAGUE * coordinates.box.unit)
    # Scaled first, since the square of a parameter such as B can underflow.
    sensitivity = coordinates.sensitivity(point)
    size = np.maximum.reduce(abs(sensitivity), 1, keepdims=True, initial=1e-300)
    sensitivity /= size
    matrix = sensitivity.mT @ matrix @ sensitivity
    stderr = np.sqrt(np.maximum(matrix.diagonal(0, 1, 2), 0.0)) * size[:, 0]
    unidentified = (~moves | vague | flat) & ~on_bound | ~np.isfinite(stderr)
    return Covariance(stderr, matrix, on_bound, unidentified)


def _invert(matrix: Floats) -> tuple[Floats, Flags]:
    """The inverses, and which coordinates lie along a direction in which the cost is flat.

    Leaving those directions out keeps the errors of whatever the data do determine.
    """
    inverse = small_matrices.inverse(matrix)
    inflation = inverse.diagonal(0, 1, 2)
    if np.count_nonzero((inflation > 0.0) & (inflation < 1e8)) == inflation.size:
        return inverse, np.zeros(inflation.shape, bool)
    roots, axes = np.linalg.eigh(matrix)
    flat = roots < _SINGULAR
    root = axes * np.where(flat, 0.0, roots**-0.5)[:, None]
    return root @ root.mT, np.vecdot(axes * axes, flat[:, None]) > 1e-4
