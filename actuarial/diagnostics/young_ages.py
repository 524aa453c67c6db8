"""Annuities hardly feel the young ages, where life cover depends on nothing else."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from actuarial.valuation.mortality import MissedBand

_PENSION_AGE = 60
_MATERIAL_MISS = 0.15


def missed_young_ages(
    bands: Sequence[str], ratios: ArrayLike, lower: ArrayLike | None, upper: ArrayLike | None
) -> tuple[MissedBand, ...]:
    """The bands whose A/E is far from 1, beyond chance, worst first. The last band is the total.

    >>> missed_young_ages(["30–39", "40–49", "60–69", "All"], [0.66, 0.9, 2, 1], None, None)
    (MissedBand(first=30.0, last=39.0, ratio=0.66),)
    """
    ratios = beyond_chance = np.array(ratios, dtype=float)
    if lower is not None and upper is not None:
        beyond_chance = np.clip(1, np.array(lower, dtype=float), np.array(upper, dtype=float))
    misses = abs(np.nan_to_num(beyond_chance, nan=1) - 1)[:-1]
    found = []
    for at in np.argsort(-misses, kind="stable"):
        first, last = map(float, bands[at].split("–"))
        if first < _PENSION_AGE and misses[at] >= _MATERIAL_MISS:
            found.append(MissedBand(first, last, float(ratios[at])))
    return tuple(found)
