"""`Book`: a book of pensions, valued."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from actuarial.errors import ArgumentError, OpenEndError
from actuarial.extrapolation import MATERIAL_SHARE, Extrapolated, percent
from actuarial.numerics.arrays import AGE_SLACK, Floats, frozen
from actuarial.survival.open_end import way_to_later_ages, where_ends_are_negligible
from actuarial.valuation.adjustments import scale_mortality
from actuarial.valuation.book.limits import total_limits
from actuarial.valuation.book.members import SEXES, Members, counted, on_mortality
from actuarial.valuation.book.payments import Payments, present_value
from actuarial.valuation.discounting.pensions import CashFlows
from actuarial.valuation.interest import ForceOfInterest, Interest, provenance_of, shifted
from actuarial.valuation.mortality import Mortality
from actuarial.viewable import Viewable, frozen_result

if TYPE_CHECKING:
    import pandas as pd

_NEGLIGIBLE_YEAR = 1e-15
"""A law never quite ends, so the last years are left out once they are this share of the total."""
_SMALL_YEAR = 0.002
_BAND_YEARS = 10


@frozen_result
class Book(Viewable):
    """A book of pensions, as `value_members` returns it. Each figure is worked out when first used.

    Parameters
    ----------
    interest : float or YieldCurve
        The interest used.
    date : str
        The valuation date as year-month-day, or "" if none was needed.

    Examples
    --------
    >>> import actuarial as act
    >>> table = act.load_table("sult")
    >>> book = act.value_members("simulated-members", table, 0.04, date="2026-01-01")
    >>> bool(abs(book.cash_flows["present_value"].sum() - book.total) < 0.01)
    True
    """

    interest: Interest
    date: str
    _mortality: Sequence[Mortality]
    _payments: Payments
    _factors: Floats
    _warnings: Sequence[str]

    @property
    def name(self) -> str:
        """What reports call it."""
        return self._payments.members.name

    @property
    def m(self) -> int:
        """The number of payments a year."""
        return int(self._payments.m)

    @property
    def count(self) -> int:
        """The number of members."""
        return len(self._payments.members.rows)

    @property
    def pensions(self) -> float:
        """The members' pensions a year, at today's amounts, whether or not they have started."""
        return float(self._payments.members.pension.sum())

    @cached_property
    def total(self) -> float:
        """The liability: the expected present value of every payment."""
        return float(self._factors.sum(axis=0) @ self._payments.members.pension)

    @property
    def spouses_total(self) -> float:
        """The part of the total that is paid to spouses."""
        return float(self._factors[1] @ self._payments.members.pension)

    @property
    def totals_by_sex(self) -> Mapping[str, float]:
        """The total by the member's sex, spouses' pensions included. Empty if it is not given."""
        members = self._payments.members
        totals = np.bincount(members.people.sex, self._values, len(SEXES))
        return dict(zip(SEXES, totals.tolist(), strict=True)) if members.sexed else {}

    @property
    def by_age(self) -> pd.DataFrame:
        """The `members`, their `pensions` and their `value` in each ten years of age that has any.

        If the file gives sexes, `male` and `female` split the value by the member's.
        """
        import pandas as pd

        return pd.DataFrame(dict(self.by_age_columns)).set_index("ages")

    @cached_property
    def by_age_columns(self) -> Mapping[str, NDArray[Any]]:
        """The columns of `by_age`, and `ages`, as arrays."""
        members, values = self._payments.members, self._values
        bands = ((members.people.age + AGE_SLACK) // _BAND_YEARS).astype(np.intp)
        summed, filled = partial(np.bincount, bands), np.flatnonzero(np.bincount(bands))
        sums = {"members": summed(), "pensions": summed(members.pension)}
        for at, sex in enumerate(SEXES if members.sexed else ()):
            sums[sex] = summed(values * (members.people.sex == at))
        sums["value"] = summed(values)
        labels = [f"{age} to {age + _BAND_YEARS - 1}" for age in _BAND_YEARS * filled]
        columns = {"ages": np.array(labels, dtype=object)}
        columns |= {name: each[filled] for name, each in sums.items()}
        for each in columns.values():
            each.flags.writeable = False
        return MappingProxyType(columns)

    @property
    def members(self) -> pd.DataFrame:
        """A row for each member, in the file's order: what was read, and the `value`.

        `spouse_value` is the part of `value` that is paid to the spouse.
        """
        import pandas as pd

        return pd.DataFrame({k: v.copy() for k, v in self.member_columns.items()}, copy=False)

    @cached_property
    def member_columns(self) -> Mapping[str, NDArray[Any]]:
        """The columns of `members`, as arrays."""
        members = self._payments.members
        columns = {
            "row": members.rows,
            "id": members.ids,
            "sex": np.array(SEXES, dtype=object)[members.people.sex] if members.sexed else None,
            "age": members.people.age,
            "pension": members.pension,
            "defer": members.defer,
            "increase": members.increase,
            "guarantee": members.guarantee,
            "spouse": members.spouse,
            "spouse_age": np.where(members.spouse > 0, members.spouses.age, np.nan),
            "spouse_value": members.pension * self._factors[1],
            "value": self._values,
        }
        arrays = {name: each for name, each in columns.items() if each is not None}
        for each in arrays.values():
            each.flags.writeable = False
        return MappingProxyType(arrays)

    @property
    def cash_flows(self) -> pd.DataFrame:
        """The expected payments by year from the valuation date, the first being year 1.

        `payments` are those to `members` and `spouses`. Each is discounted from its own date, so
        `discount` is a year's mean factor. `present_value` is their product, and adds to `total`.
        """
        import pandas as pd

        return pd.DataFrame(dict(self.cash_flow_columns)).set_index("year")

    @cached_property
    def cash_flow_columns(self) -> Mapping[str, NDArray[Any]]:
        """The columns of `cash_flows`, and `year`, as arrays."""
        flows, dates = self._flows, np.arange(len(self._paid))
        discount = np.exp(-self._payments.interest.to(dates / self.m))
        by_year = partial(np.bincount, dates // self.m)
        paid, worth = by_year(self._paid), by_year(self._paid * discount)
        columns = {
            "year": np.arange(1, len(paid) + 1),
            "members": by_year(flows.first),
            "spouses": by_year(flows.second),
            "payments": paid,
            "discount": np.divide(worth, paid, out=discount[:: self.m].copy(), where=paid > 0),
            "present_value": worth,
        }
        last = np.flatnonzero(worth > _NEGLIGIBLE_YEAR * self.total).max(initial=0)
        return MappingProxyType({name: frozen(each[: last + 1]) for name, each in columns.items()})

    def cash_flows_down_to(self, least: float) -> Mapping[str, NDArray[Any]]:
        """`cash_flow_columns`, with the years that are each worth under `least` at the end added
        to the one before, so that the present values still add up to the total.
        """
        flows = self.cash_flow_columns
        size = np.minimum(flows["payments"], flows["present_value"])
        last = np.flatnonzero(size >= min(least, size.max()))[-1]
        columns = {name: each[: last + 1].copy() for name, each in flows.items()}
        for name in ("members", "spouses", "payments", "present_value"):
            columns[name][last] = flows[name][last:].sum()
        if paid := columns["payments"][last]:
            columns["discount"][last] = columns["present_value"][last] / paid
        return columns

    @property
    def main_years(self) -> int:
        """The years until payments fall for good below 1 part in 500 of the greatest year's."""
        paid = self.cash_flow_columns["payments"]
        return int(np.flatnonzero(paid >= _SMALL_YEAR * paid.max())[-1]) + 1

    @property
    def duration(self) -> float:
        """The mean years until payment, weighted by present value (Macaulay's duration)."""
        return self._share(self._paid * np.arange(len(self._paid)) / self.m)

    @cached_property
    def sensitivities(self) -> Mapping[str, float]:
        """The change in the total under each of six changes, by name.

        They are 1% added to every spot rate or taken from it, every q at 110% or 90%, and every
        member and spouse a year older or younger.
        """
        payments, lives, totals = self._payments, self._payments.lives, {}
        for change in (0.01, -0.01):
            interest = ForceOfInterest.of(shifted(self.interest, change))
            totals[f"interest {change:+.0%}"] = present_value(self._paid, self.m, interest)
        changes = {
            f"mortality {change:+.0%}": lives.changed(partial(scale_mortality, factor=1 + change))
            for change in (0.1, -0.1)
        }
        for name, changed in changes.items():
            # Heavier mortality may end a table before the age of its oldest member.
            within = changed.aged(0, self.m)
            totals[name] = payments._replace(lives=within).continued().total()
        for years in (1, -1):
            aged = payments.continued().lives.aged(years, self.m)
            totals[f"age {years:+d} year"] = payments._replace(lives=aged).total()
        return MappingProxyType({name: each - self.total for name, each in totals.items()})

    @property
    def relative_sensitivities(self) -> Mapping[str, float]:
        """The same changes, as shares of the total."""
        return {name: change / (self.total or 1) for name, change in self.sensitivities.items()}

    @cached_property
    def limits(self) -> tuple[float, float] | None:
        """95% limits for the total, on a forecast or a fit with errors. Otherwise None."""
        return total_limits(self._payments, self._mortality, self.total)

    @property
    def limits_allow_for(self) -> str:
        """What the limits cover, in words."""
        causes = dict.fromkeys(each.limits_allow_for for each in self._mortality if each.has_errors)
        return " and ".join(filter(None, causes)) if self.limits else ""

    @cached_property
    def extrapolated_share(self) -> float:
        """The share of the total that is paid at extrapolated ages, or inside an open group.

        It is at least the chance of dying before the data begin, averaged by value, since the
        later payments depend on that.
        """
        if not self._runs:
            return 0.0
        lives, early = self._payments.continued().lives.members, 0.0
        values = self._values
        for model, rows in lives.by_model():
            stops = [run.stop for run in model._extrapolated() if run.start == -math.inf]
            young = rows[lives.ages[rows] < max(stops, default=0.0)]
            if len(young):
                hazard = model._hazard(lives.ages[young], max(stops) - lives.ages[young])
                early -= float(np.expm1(-hazard) @ values[young])
        return max(self._share(self._flows.extrapolated), early / (self.total or 1))

    @property
    def extrapolated_from(self) -> str:
        """Words for the ages that the extrapolated share comes from."""
        ages: dict[str, list[float]] = {}
        for run in self._runs:
            ages.setdefault(run.words, []).append(run.age)
        return " or ".join(
            words.format(min(some))
            + f" (the age varies with the table, up to {max(some):g})" * (min(some) < max(some))
            for words, some in ages.items()
        )

    @property
    def continued(self) -> bool:
        """Whether an open table's last rate was carried on, which moves no value materially."""
        return not all(model.closed for model in self._payments.lives.members.models)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What could mislead, in the file, the mortality or the curve."""
        found = [*self._payments.members.provenance.warnings, *self._warnings]
        found += [text for each in self._mortality for text in each.provenance.warnings]
        found += provenance_of(self.interest).warnings
        if (share := self.extrapolated_share) >= MATERIAL_SHARE:
            held = "".join(dict.fromkeys(each.held_rates for each in self._mortality))
            found.append(
                f"{percent(share)} of the liability comes from {self.extrapolated_from}.{held}"
            )
        return tuple(dict.fromkeys(found))

    @property
    def mortality(self) -> Mapping[str, Mortality]:
        """The mortality of each sex, or under "all" if they share it."""
        male, female = self._mortality
        return {"all": male} if male is female else {"male": male, "female": female}

    @property
    def readings(self) -> Mapping[str, str]:
        """Where each fact about a member came from: a column, or one figure for all."""
        return dict(self._payments.members.readings)

    @property
    def unused_columns(self) -> tuple[str, ...]:
        """The columns of the file that played no part."""
        return self._payments.members.unused

    @property
    def currency(self) -> str:
        """The sign or code of the amounts, as the file writes it, or "" if it has none."""
        return self._payments.members.currency

    @property
    def files(self) -> tuple[Path, ...]:
        """The files that were read."""
        sources = [self._payments.members.provenance]
        sources += [each.provenance for each in self._mortality]
        sources.append(provenance_of(self.interest))
        return tuple(dict.fromkeys(path for each in sources for path in each.files))

    @property
    def _values(self) -> Floats:
        return np.asarray(self._payments.members.pension * self._factors.sum(axis=0))

    @cached_property
    def _flows(self) -> CashFlows:
        return self._payments.continued().cash_flows()

    @property
    def _paid(self) -> Floats:
        return self._flows.first + self._flows.second

    @cached_property
    def _runs(self) -> list[Extrapolated]:
        """The runs of extrapolated ages that some life has still to pass through."""
        lives = self._payments.lives
        return [
            run
            for each in (lives.members, lives.spouses)
            for model, rows in each.by_model()
            for run in model._extrapolated()
            if run.stop > each.ages[rows].min() and run.start < model.end_age
        ]

    def _share(self, paid: Floats) -> float:
        return present_value(paid, self.m, self._payments.interest) / (self.total or 1)


def value_book(
    members: Members, mortality: Sequence[Mortality], interest: Interest, m: float, date: str
) -> Book:
    """`mortality` is that of each of the `SEXES`."""
    lives, warnings = on_mortality(members, mortality)
    payments = Payments(members, lives, m, ForceOfInterest.of(interest))
    with np.errstate(over="ignore", invalid="ignore"):
        factors = payments.continued().factors()
    if not np.isfinite(factors).all():
        raise ArgumentError("The values are too large to compute. Use interest nearer to 0.")
    book = Book(interest, date, mortality, payments, factors, warnings)
    if book.continued:
        _require_negligible_ends(payments, factors)
    return book


def _require_negligible_ends(payments: Payments, factors: Floats) -> None:
    def values(times: float) -> Floats:
        found = factors if times == 1 else payments.continued(times).factors()
        return np.asarray(found.sum(axis=0))

    unknown = np.flatnonzero(np.isnan(where_ends_are_negligible(values, unit=1.0)))
    if len(unknown):
        members = payments.members
        end = min(model.end_age for model in payments.lives.members.models if not model.closed)
        raise OpenEndError(
            f"The table stops at age {end:g} with lives remaining, and later ages could move the "
            f"value of {counted(len(unknown), 'member')} of {members.name}: "
            f"{members.listed(unknown, members.people.age[unknown])}. Use " + way_to_later_ages(end)
        )
