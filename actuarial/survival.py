"""`SurvivalModel`: every life-table function, derived from a cumulative hazard."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from actuarial.errors import AgeError, ArgumentError
from actuarial.numerics.arrays import Floats, Values, as_floats, broadcast, chunks, unwrap
from actuarial.numerics.quadrature import chained_sums, integrate

if TYPE_CHECKING:
    import pandas as pd

RADIX = 100_000.0
AGE_SLACK = 1e-9
"""Ages this close are the same age: 0.1 + 0.2 must not step past the end of a table."""

_LONGEST_SUM = 1e6
_LONGEST_INTEGRAL = 1e100
_EXTINCT = 40.0
"""A hazard that leaves a share of survivors below the precision of a float."""


class SurvivalModel(ABC):
    """A table, a law or a status of several lives.

    Every method takes the age first, accepts fractional ages, broadcasts over arrays and returns
    a float for scalars. A subclass supplies `_hazard` and `_force`, and says where it starts and
    ends. Methods with an underscore take arrays that the public ones have already checked.
    """

    @property
    def first_age(self) -> float:
        """The youngest age covered."""
        return 0.0

    @property
    def end_age(self) -> float:
        """The age by which all have died, or at which an open table stops. It may be infinite."""
        return math.inf

    @property
    def closed(self) -> bool:
        """Whether survival is known at every later age."""
        return True

    @property
    def radix(self) -> float:
        """l_x at the first age."""
        return RADIX

    @abstractmethod
    def _hazard(self, x: Floats, t: Floats) -> Floats:
        """∫μ from x to x + t, for arrays that broadcast. Infinite past a closed model's end."""

    @abstractmethod
    def _force(self, x: Floats) -> Floats:
        """μ_x."""

    def _knots(self) -> Floats:
        """The ages at which μ jumps or bends, where an integral must be split."""
        return np.zeros(0)

    def mu(self, x: ArrayLike) -> Values:
        """The force of mortality, μ_x = −d ln l_x / dx."""
        return unwrap(self._force(self._living_ages(x)))

    def tpx(self, x: ArrayLike, t: ArrayLike) -> Values:
        """ₜp_x = exp(−∫μ), the chance that a life aged x lives t more years."""
        return unwrap(np.exp(-self._checked_hazard(x, t)))

    def tqx(self, x: ArrayLike, t: ArrayLike) -> Values:
        """ₜq_x = 1 − ₜp_x, the chance that a life aged x dies within t years."""
        return unwrap(-np.expm1(-self._checked_hazard(x, t)))

    def px(self, x: ArrayLike) -> Values:
        """p_x, the chance of living one more year."""
        return self.tpx(x, 1.0)

    def qx(self, x: ArrayLike) -> Values:
        """q_x, the chance of dying within one year, also where a table's ages are grouped."""
        return self.tqx(x, 1.0)

    def lx(self, x: ArrayLike) -> Values:
        """l_x, the number alive at age x out of the radix. It is 0 past a closed model's end."""
        ages = self._ages(x)
        self._require_known(ages)
        return unwrap(self._survivors(ages))

    def dx(self, x: ArrayLike) -> Values:
        """d_x = l_x·q_x, the deaths between ages x and x + 1."""
        ages = self._ages(x)
        self._require_known(ages + 1)
        living = np.where(ages < self.end_age, ages, self.first_age)
        return unwrap(self._survivors(ages) * self.qx(living))

    def mx(self, x: ArrayLike) -> Values:
        """The central death rate, m_x = d_x / L_x."""
        ages = self._living_ages(x)
        deaths = self.qx(ages)
        with np.errstate(divide="ignore"):
            return unwrap(deaths / self._years_lived(ages, np.ones_like(ages)))

    def ex(self, x: ArrayLike) -> Values:
        """The complete expectation of life, ∫ ₜp_x dt."""
        ages = self._living_ages(x)
        return unwrap(
            self._years_lived(ages, self._horizon(ages, longest=_LONGEST_INTEGRAL) - ages)
        )

    def curtate_ex(self, x: ArrayLike) -> Values:
        """The curtate expectation of life, Σ ₖp_x over k = 1, 2, …"""
        ages = self._living_ages(x)
        distinct, index = np.unique(ages, return_inverse=True)
        horizon = self._horizon(ages)
        years = np.arange(1.0, horizon - distinct.min(initial=horizon) + 1)
        total = np.zeros(len(distinct))
        for part in chunks(len(distinct), 2**18 // (len(years) + 1)):
            total[part] = np.exp(-self._hazard(distinct[part, None], years)).sum(axis=1)
        return unwrap(total[index].reshape(ages.shape))

    def to_frame(self, ages: ArrayLike | None = None) -> pd.DataFrame:
        """lx, dx, qx, px, mu, mx, Lx, Tx and ex, indexed by age.

        With `ages`, each row covers one year. Without, a table gives its own rows, and a column
        `n` holds their widths unless all are one year. An open table has no Tx or ex.
        """
        import pandas as pd

        columns = self._columns(ages)
        index = columns.pop("age")
        whole = np.array_equal(index, np.round(index))
        return pd.DataFrame(
            columns, index=pd.Index(index.astype(int) if whole else index, name="age")
        )

    def _rows(self) -> tuple[Floats, Floats]:
        """The ages and widths to tabulate when none are asked for."""
        stop = max(121.0, self.first_age + 1)
        ages = np.arange(
            self.first_age, min(self.end_age if self.closed else self.end_age - 1 + AGE_SLACK, stop)
        )
        return ages, np.ones_like(ages)

    def _columns(self, ages: ArrayLike | None = None) -> dict[str, Floats]:
        """The columns of `to_frame`, and `age`, without the cost of loading pandas."""
        if ages is None:
            x, n = self._rows()
        else:
            x = self._living_ages(ages).ravel()
            n = np.ones_like(x)
        hazard, alive = self._checked_hazard(x, n), self._survivors(x)
        q = -np.expm1(-hazard)
        endless = np.isinf(n)
        spans = (
            np.where(endless, self._horizon(x, longest=_LONGEST_INTEGRAL), n)
            if endless.any()
            else n
        )
        lived = self._years_lived(x, spans)
        columns = {"age": x} if (n == 1).all() else {"age": x, "n": n}
        with np.errstate(divide="ignore"):
            columns |= {"lx": alive, "dx": alive * q, "qx": q, "px": np.exp(-hazard)}
            columns |= {"mu": self._force(x), "mx": q / lived, "Lx": alive * lived}
        if self.closed:
            expectation = self.ex(x)
            columns |= {"Tx": alive * expectation, "ex": expectation}
        return columns

    def _survivors(self, x: Floats) -> Floats:
        return self.radix * np.exp(-self._hazard(np.array(self.first_age), x - self.first_age))

    def _ages(self, x: ArrayLike) -> Floats:
        ages = as_floats(x, "age")
        if ages.size and ages.min() < self.first_age:
            raise AgeError(
                f"Age {ages.min():g} is before the first age, {self.first_age:g}. "
                f"Use ages from {self.first_age:g} on."
            )
        return ages

    def _living_ages(self, x: ArrayLike) -> Floats:
        """Ages from which the future is defined."""
        ages = self._ages(x)
        if ages.size and ages.max() >= self.end_age:
            if not self.closed:
                raise self._open_end(f"age {ages.max():g} has no rate")
            raise AgeError(
                f"No one is alive at age {ages.max():g}: all have died by age {self.end_age:g}. "
                "Use a younger age."
            )
        return ages

    def _require_known(self, ages: Floats) -> None:
        if not self.closed and ages.size and ages.max() > self.end_age + AGE_SLACK:
            raise self._open_end(f"survival to age {ages.max():g} is unknown")

    def _open_end(self, consequence: str) -> AgeError:
        return AgeError(
            f"The table stops at age {self.end_age:g} with lives remaining, so {consequence}. "
            'Stay within it, or use table.close() or table.close("kannisto") to supply later ages.'
        )

    def _checked_hazard(self, x: ArrayLike, t: ArrayLike) -> Floats:
        ages, terms = broadcast(age=self._living_ages(x), term=as_floats(t, "term", infinite=True))
        if terms.size and terms.min() < 0:
            raise ArgumentError(f"The term {terms.min():g} is negative. Give years from age x on.")
        self._require_known(ages + terms)
        endless = np.isinf(terms)
        if not endless.any():
            return self._hazard(ages, terms)
        self._horizon(
            ages, longest=_LONGEST_INTEGRAL
        )  # Refuses a model under which some never die.
        return np.where(endless, np.inf, self._hazard(ages, np.where(endless, 0.0, terms)))

    def _horizon(self, x: Floats, delta: float = 0.0, longest: float = _LONGEST_SUM) -> float:
        """An age past which nothing counts for lives aged x, at force of interest `delta`."""
        if not self.closed:
            raise self._open_end("a whole-life value is unknown")
        oldest, span = np.array(x.max(initial=self.first_age)), 8.0
        while oldest + span < self.end_age:
            margin = float(self._hazard(oldest, np.array(span))) + delta * span - math.log(span)
            # A tail that falls only as a power of age is cut once it is below 1e-9 of a year.
            if margin > (_EXTINCT if span < longest else _EXTINCT / 2):
                return float(oldest + span)
            if span >= longest:
                raise AgeError(
                    f"A whole-life value from age {oldest:g} does not converge: the force of "
                    "mortality stays too low at high ages"
                    + (" to outweigh the negative interest" if delta < 0 else "")
                    + ". Use a limited term, or tabulate the ages you trust and close() that table."
                )
            span *= 1.5 if span < 1000 else 4
        return self.end_age

    def _years_lived(self, x: Floats, t: Floats, delta: float = 0.0) -> Floats:
        """∫ e^(−δs)·ₛp_x ds from 0 to a finite t, for arrays of one shape."""
        if not x.size:
            return np.zeros(x.shape)
        ends = np.minimum(x + t, self.end_age)
        # A long range is cut at doubling distances, since most of its integral lies at the start.
        knots = np.append(self._knots(), x.max() + 2.0 ** np.arange(7, 340))
        grid = np.unique(
            np.concatenate([x, ends, knots[(knots > x.min()) & (knots < ends.max())]], axis=None)
        )
        starts, widths = grid[:-1], np.diff(grid)

        def discounted(age: Floats, time: Floats) -> Floats:
            return np.exp(-self._hazard(age, time) - delta * time)

        pieces = integrate(discounted, starts, self._lively_part(starts, widths, delta))
        first, last = np.searchsorted(grid, x.ravel()), np.searchsorted(grid, ends.ravel())
        return chained_sums(pieces, discounted(starts, widths), first, last).reshape(x.shape)

    def _lively_part(self, starts: Floats, widths: Floats, delta: float) -> Floats:
        """Trim intervals in which all die early, or quadrature would sample only zeros."""
        widths, late = widths.copy(), np.arange(len(widths))
        for _ in range(100):
            half = widths[late] / 2
            late = late[self._hazard(starts[late], half) + delta * half > 2 * _EXTINCT]
            if not len(late):
                break
            widths[late] /= 2
        return widths


def title_of(model: SurvivalModel, otherwise: str) -> str:
    """A law's title or a table's name. Statuses and adjusted laws have neither."""
    return getattr(model, "title", getattr(model, "name", otherwise))
