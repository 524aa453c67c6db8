"""`SurvivalModel`: every life-table function, derived from a cumulative hazard."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from actuarial.errors import AgeError, ArgumentError, OpenEndError
from actuarial.extrapolation import Extrapolated, Payments, called_by_user, warn_if_extrapolated
from actuarial.numerics.arrays import (
    AGE_SLACK,
    Floats,
    Values,
    as_floats,
    broadcast,
    unwrap,
)
from actuarial.survival.expectation import (
    LONGEST_INTEGRAL,
    complete_expectation,
    curtate_expectation,
    horizon,
    years_lived,
)
from actuarial.survival.open_end import despite_open_end, way_to_later_ages, where_end_is_negligible

if TYPE_CHECKING:
    import pandas as pd

RADIX = 100_000.0

_SUDDEN_FORCE = 1e5
"""A force under which all die within minutes."""


class SurvivalModel(ABC):
    """A table, a law or a status of several lives.

    Every method takes the age first, accepts fractional ages, broadcasts over arrays and returns
    a float for scalars. A subclass supplies `_hazard` and `_force`, and says where it starts and
    ends. Methods with an underscore take arrays that the public ones have already checked.

    Examples
    --------
    >>> import actuarial as act
    >>> table, law = act.load_table("carlisle"), act.Gompertz(B=0.0003, c=1.07)
    >>> isinstance(table, act.SurvivalModel), isinstance(law, act.SurvivalModel)
    (True, True)
    >>> table.tpx([30, 40.5], 10).round(4)
    array([0.8995, 0.8662])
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

    def _break_points(self) -> Floats:
        """The knots and a finite end, which is a knot of any model that outlasts this one."""
        ages: Floats = np.append(self._knots(), self.end_age)
        return ages.compress(np.isfinite(ages))

    def _hazard_at_any_age(self, x: Floats, t: Floats) -> Floats:
        """`_hazard`, extended to ages at which all have died."""
        gone = x >= self.end_age
        hazard = self._hazard(np.where(gone, self.first_age, x), t * ~gone if gone.any() else t)
        return np.where(gone & (t > 0), np.inf, hazard) if self.closed else hazard

    def _force_at_any_age(self, x: Floats) -> Floats:
        """`_force`, extended to ages at which all have died."""
        gone = x >= self.end_age
        return np.where(gone, np.inf, self._force(np.where(gone, self.first_age, x)))

    def _extrapolated(self) -> tuple[Extrapolated, ...]:
        """The runs of ages that do not rest on data."""
        return ()

    def _extrapolated_at(self, x: Floats, *, dying: bool) -> Floats:
        """Of those alive at x, or dying then, the share whose rates are extrapolated."""
        inside = [(run.start <= x) & (x < run.stop) for run in self._extrapolated()]
        return np.asarray(np.any([np.zeros(x.shape), *inside], axis=0), dtype=float)

    def _value_at(self, x: float) -> str:
        return f"the value at age {x:g}"

    def _continued(self, times: float = 1.0) -> SurvivalModel:
        """A closed model: an open one goes on at so many `times` its last row's force."""
        if self.closed:
            return self
        knots = self._knots()
        start = knots[knots < self.end_age - AGE_SLACK].max(initial=self.first_age)
        width = self.end_age - start
        force = float(self._hazard(np.array(start), np.array(width)) / width)
        return Continued(self, times * force if times < math.inf else _SUDDEN_FORCE)

    def mu(self, x: ArrayLike) -> Values:
        """The force of mortality, μ_x = −d ln l_x / dx.

        Parameters
        ----------
        x : float or array
            The age now.

        Returns
        -------
        float or array
            The yearly rate of dying at exactly that age.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.mu(90.5), 12)
        0.5
        """
        return unwrap(self._force(self._living_ages(x)))

    def tpx(self, x: ArrayLike, t: ArrayLike) -> Values:
        """ₜp_x = exp(−∫μ), the chance that a life aged x lives t more years.

        Parameters
        ----------
        x : float or array
            The age now.
        t : float or array
            The years from age x. It may be fractional or infinite.

        Returns
        -------
        float or array
            The probability of survival.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.tpx(90, 1.5), 12)
        0.3
        """
        return unwrap(np.exp(-self._checked_hazard(x, t)))

    def tqx(self, x: ArrayLike, t: ArrayLike) -> Values:
        """ₜq_x = 1 − ₜp_x, the chance that a life aged x dies within t years.

        Parameters
        ----------
        x : float or array
            The age now.
        t : float or array
            The years from age x. It may be fractional or infinite.

        Returns
        -------
        float or array
            The probability of death.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.tqx(90, 1.5), 12)
        0.7
        """
        return unwrap(-np.expm1(-self._checked_hazard(x, t)))

    def px(self, x: ArrayLike) -> Values:
        """p_x, the chance of living one more year.

        Parameters
        ----------
        x : float or array
            The age now.

        Returns
        -------
        float or array
            The probability of reaching age x + 1.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.px(90), 12)
        0.6
        """
        return self.tpx(x, 1.0)

    def qx(self, x: ArrayLike) -> Values:
        """q_x, the chance of dying within one year, also where a table's ages are grouped.

        Parameters
        ----------
        x : float or array
            The age now.

        Returns
        -------
        float or array
            The probability of dying before age x + 1.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.qx(90), 12)
        0.4
        """
        return self.tqx(x, 1.0)

    def lx(self, x: ArrayLike) -> Values:
        """l_x, the number alive at age x out of the radix. It is 0 past a closed model's end.

        Parameters
        ----------
        x : float or array
            The age.

        Returns
        -------
        float or array
            The number who reach that age.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.lx(91.5), 12)
        30.0
        """
        ages = self._ages(x)
        self._require_known(ages)
        return unwrap(self._survivors(ages))

    def dx(self, x: ArrayLike) -> Values:
        """d_x = l_x·q_x, the deaths between ages x and x + 1.

        Parameters
        ----------
        x : float or array
            The age at the start of the year.

        Returns
        -------
        float or array
            The deaths in the year, out of the radix.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.dx(90), 12)
        40.0
        """
        ages = self._ages(x)
        self._require_known(ages + 1)
        living = np.where(ages < self.end_age, ages, self.first_age)
        return unwrap(self._survivors(ages) * self.qx(living))

    def mx(self, x: ArrayLike) -> Values:
        """The central death rate, m_x = d_x / L_x.

        Parameters
        ----------
        x : float or array
            The age at the start of the year.

        Returns
        -------
        float or array
            The deaths in the year, for each year lived in it.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> round(table.mx(90), 12)
        0.5
        """
        ages = self._living_ages(x)
        deaths = self.qx(ages)
        with np.errstate(divide="ignore"):
            return unwrap(deaths / years_lived(self, ages, np.ones_like(ages)))

    def ex(self, x: ArrayLike) -> Values:
        """The complete expectation of life, ∫ ₜp_x dt.

        An open table gives it where the lives left at its end cannot move it by 1 part in 10,000.

        Parameters
        ----------
        x : float or array
            The age now.

        Returns
        -------
        float or array
            The years still to be lived, on average.

        Warns
        -----
        ExtrapolationWarning
            If 5% or more of those years are lived at extrapolated ages or in an open group.

        Examples
        --------
        >>> import actuarial as act
        >>> round(act.LifeTable.from_lx([90, 91, 92], [100, 60, 0]).ex(90), 12)
        1.1
        """
        ages = self._living_ages(x)
        return self._expectation(ages, complete_expectation, math.inf, called_by_user())

    def curtate_ex(self, x: ArrayLike) -> Values:
        """The curtate expectation of life, Σ ₖp_x over k = 1, 2, …

        Open tables and extrapolated ages are treated as by `ex`.

        Parameters
        ----------
        x : float or array
            The age now.

        Returns
        -------
        float or array
            The whole years still to be lived, on average.

        Examples
        --------
        >>> import actuarial as act
        >>> round(act.LifeTable.from_lx([90, 91, 92], [100, 60, 0]).curtate_ex(90), 12)
        0.6
        """
        ages = self._living_ages(x)
        return self._expectation(ages, curtate_expectation, 1, called_by_user())

    def _expectation(
        self, ages: Floats, years: Callable[[SurvivalModel, Floats], Floats], m: float, warn: bool
    ) -> Values:
        """An expectation of life is an annuity at no interest, paid m times a year."""
        values, x = despite_open_end(self, lambda model: years(model, ages), ages), ages.ravel()
        if warn:
            warn_if_extrapolated(self, x, (x, x + np.inf), lambda _: [Payments("end", m=m)])
        return unwrap(values)

    _years_lived = years_lived

    def to_frame(self, ages: ArrayLike | None = None) -> pd.DataFrame:
        """The columns of a life table.

        Parameters
        ----------
        ages : array, optional
            The ages to list, each covering one year. By default a table lists its own rows, with
            their widths in a column `n` unless all are one year, and a law runs to age 120.

        Returns
        -------
        pandas.DataFrame
            lx, dx, qx, px, mu, mx, Lx, Tx and ex, indexed by age. An open table has Tx and ex only
            in the rows where `ex` gives a value; they are blank in later rows, and absent if in
            none.

        Examples
        --------
        >>> import actuarial as act
        >>> table = act.LifeTable.from_lx([90, 91, 92], [100, 60, 0])
        >>> table.to_frame()["Lx"].round(9).tolist()
        [80.0, 30.0]
        """
        import pandas as pd

        columns = self._columns(ages)
        index = columns.pop("age")
        index = index.astype(int) if np.array_equal(index, np.round(index)) else index
        return pd.DataFrame(columns, index=pd.Index(index, name="age"))

    def _rows(self) -> tuple[Floats, Floats]:
        """The ages and widths to tabulate when none are asked for."""
        end = self.end_age if self.closed else self.end_age - 1 + AGE_SLACK
        ages = np.arange(self.first_age, min(end, max(121.0, self.first_age + 1)))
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
        longest = horizon(self, x, longest=LONGEST_INTEGRAL) if np.isinf(n).any() else np.inf
        lived = years_lived(self, x, np.where(np.isinf(n), longest, n))
        columns = {"age": x} if (n == 1).all() else {"age": x, "n": n}
        with np.errstate(divide="ignore"):
            columns |= {"lx": alive, "dx": alive * q, "qx": q, "px": np.exp(-hazard)}
            columns |= {"mu": self._force(x), "mx": q / lived, "Lx": alive * lived}
        if self.closed:
            expectation = complete_expectation(self, x)
        else:
            expectation = where_end_is_negligible(self, lambda each: complete_expectation(each, x))
        if self.closed or not np.isnan(expectation).all():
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

    def _open_end(self, consequence: str) -> OpenEndError:
        return OpenEndError(
            f"The table stops at age {self.end_age:g} with lives remaining, so {consequence}. "
            "Stay within it, or use " + way_to_later_ages(self.end_age)
        )

    def _checked_hazard(self, x: ArrayLike, t: ArrayLike) -> Floats:
        ages, terms = broadcast(age=self._living_ages(x), term=as_floats(t, "term", infinite=True))
        if terms.size and terms.min() < 0:
            raise ArgumentError(f"The term {terms.min():g} is negative. Give years from age x on.")
        self._require_known(ages + terms)
        endless = np.isinf(terms)
        if not endless.any():
            return self._hazard(ages, terms)
        horizon(self, ages, longest=LONGEST_INTEGRAL)  # Refuses a model under which some never die.
        return np.where(endless, np.inf, self._hazard(ages, np.where(endless, 0.0, terms)))


@dataclass(frozen=True, eq=False)
class Continued(SurvivalModel):
    """An open model, and a constant force after its end."""

    model: SurvivalModel
    force: float

    @property
    def first_age(self) -> float:
        return self.model.first_age

    def _knots(self) -> Floats:
        return np.append(self.model._knots(), self.model.end_age)

    def _extrapolated(self) -> tuple[Extrapolated, ...]:
        return self.model._extrapolated()

    def _hazard(self, x: Floats, t: Floats) -> Floats:
        left = self.model.end_age - x
        within = np.clip(left, 0, t)
        known = self.model._hazard(np.where(left > 0, x, self.first_age), within)
        return known + self.force * (t - within)

    def _force(self, x: Floats) -> Floats:
        known = x < self.model.end_age
        return np.where(known, self.model._force(np.where(known, x, self.first_age)), self.force)


def title_of(model: SurvivalModel, otherwise: str = "") -> str:
    """A law's title or a table's name. Statuses and adjusted laws have neither."""
    return getattr(model, "title", getattr(model, "name", otherwise))
