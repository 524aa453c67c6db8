"""Many refits of a model to resampled deaths, in batches."""

from __future__ import annotations

import numpy as np

from actuarial.numerics.arrays import Flags, Floats, chunks
from actuarial.projection.arguments import checked_seed, whole_number
from actuarial.projection.likelihood import Likelihood, Point
from actuarial.viewable import frozen_result

_MOST_REFITS = 20_000
_NUMBERS_IN_A_BATCH = 100_000
"""Few enough to stay in the processor's cache."""


@frozen_result
class Refits:
    """A model's parameters refitted to resampled deaths, with a first axis for the refit.

    They show the error of estimation alone. A forecast's limits already allow for it.

    Parameters
    ----------
    ax, bx, kt, gc, drift : array
        As those of the `ModelFit`.
    deviance : array
        Of each refit, to its own deaths.
    converged : array of bool
        Whether each refit reached an optimum.

    Examples
    --------
    >>> import actuarial as act
    >>> model = act.projection.fit(act.load_history("simulated-history", sex="male"))
    >>> refits = model.bootstrap(50, seed=0)
    >>> refits.bx.std(axis=0).shape == model.bx.shape
    True
    """

    ax: Floats
    bx: Floats
    kt: Floats
    gc: Floats
    drift: Floats
    deviance: Floats
    converged: Flags

    def __repr__(self) -> str:
        return f"<{len(self.deviance):,} refits, of which {self.converged.sum():,} converged>"


def refits(likelihood: Likelihood, fitted: Point, deaths: Floats, count: int, seed: int) -> Refits:
    """The semiparametric bootstrap of Brouhns, Denuit and Van Keilegom (2005)."""
    count = whole_number(count, "number of refits", 1, _MOST_REFITS)
    random, batches = np.random.default_rng(checked_seed(seed)), []
    size = _NUMBERS_IN_A_BATCH // (likelihood.size * max(likelihood.size, len(deaths)))
    for batch in chunks(count, size):
        sets = len(range(count)[batch])
        drawn = random.poisson(deaths, (sets, *deaths.shape)).astype(float)
        found = likelihood.maximise(drawn, fitted.rows(np.zeros(sets, dtype=np.intp)))
        a, b, k, g = likelihood.reported(found.point)
        drift = (k[..., -1] - k[..., 0]) / np.ptp(likelihood.years)
        batches.append((a, b, k, g, drift, found.deviance, found.converged))
    return Refits(*map(np.concatenate, zip(*batches, strict=True)))
