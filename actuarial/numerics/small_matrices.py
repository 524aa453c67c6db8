"""Stacks of small matrices, on which numpy's checks cost several times the arithmetic."""

from collections.abc import Callable
from functools import cache

import numpy as np

from actuarial.numerics.arrays import Floats

_KERNELS = getattr(np.linalg, "_umath_linalg", None)
"""What `np.linalg` calls after its checks. They are private, so may be gone from a later numpy."""


def _checked_inverse(matrix: Floats) -> Floats:
    try:
        return np.linalg.inv(matrix).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return np.full(matrix.shape, np.nan)


def _checked_solve(matrix: Floats, vector: Floats) -> Floats:
    return np.linalg.solve(matrix, vector[..., None])[..., 0].astype(float, copy=False)


inverse: Callable[[Floats], Floats] = getattr(_KERNELS, "inv", _checked_inverse)
"""With NaN if a matrix is singular."""
solve: Callable[[Floats, Floats], Floats] = getattr(_KERNELS, "solve1", _checked_solve)
"""The x for which matrix·x = vector."""


def unit_diagonal(matrix: Floats, scale: Floats, diagonal: float = 1.0) -> Floats:
    """Each matrix with its rows and columns scaled, and its diagonal then raised to `diagonal`."""
    scaled = matrix * (scale[..., None] * scale[..., None, :])
    return np.maximum(scaled, _floor(scale.shape[-1], diagonal))


@cache
def _floor(size: int, diagonal: float) -> Floats:
    return np.where(np.eye(size), diagonal, -np.inf)
