"""What a life's rates come from: one model, a fit with its errors, or a surface."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple, Protocol, runtime_checkable

from actuarial.data import LifeTable, Provenance
from actuarial.data.by_year.surface import Surface
from actuarial.data.splicing import splice
from actuarial.errors import AgeError
from actuarial.extrapolation import Extrapolated
from actuarial.laws import Law
from actuarial.numerics.arrays import Values
from actuarial.numerics.delta_method import Uncertainty
from actuarial.survival import SurvivalModel
from actuarial.valuation.adjustments import Shifted
from actuarial.valuation.arguments import label


@runtime_checkable
class Simulating(Protocol):
    """What a valuation needs of a forecast, beyond its being a surface."""

    def interval(self, function: Callable[[Surface], Any], *, seed: int) -> Any: ...


class MissedBand(NamedTuple):
    """Ages at which the deaths in the data are far from those that a fit expects."""

    first: float
    last: float
    ratio: float

    def __str__(self) -> str:
        return f"deaths at ages {self.first:g}–{self.last:g} are {self.ratio:.0%} of those"


@dataclass(frozen=True, eq=False)
class Mortality:
    """The same model for every year of birth, with no errors."""

    source: Any
    name: str
    provenance: Provenance = field(default_factory=Provenance)
    heading: str = field(default="Mortality", kw_only=True)
    """What kind of thing `name` names."""
    fitted_to: str = field(default="", kw_only=True)
    """The name of a fit's data."""
    missed: tuple[MissedBand, ...] = field(default=(), kw_only=True)
    """Worst first."""

    limits_allow_for: ClassVar[str] = ""
    simulated: ClassVar[bool] = False
    """Whether `limits` calls its function a thousand times, and not a handful."""

    @staticmethod
    def of(model: SurvivalModel) -> Mortality:
        return Mortality(model, label(model), getattr(model, "provenance", Provenance()))

    @property
    def has_errors(self) -> bool:
        """Whether the rates are estimates, whether or not it is known how uncertain."""
        return False

    @property
    def first_year(self) -> float | None:
        """The first calendar year covered, if the rates change with time."""
        return None

    @property
    def held_rates(self) -> str:
        """Words for what is assumed after the last calendar year, if there is one."""
        return ""

    def model(self, born: float) -> SurvivalModel:
        """The rates of those born in a year."""
        model: SurvivalModel = self.source
        return model

    def observed(self, born: float) -> SurvivalModel:
        """The same, knowing which of its ages are extrapolated."""
        return self.model(born)

    def limits(self, function: Callable[[Mortality], Values]) -> tuple[Values, Values] | None:
        """95% limits for a function of the rates, if their errors are known."""
        return None


@dataclass(frozen=True, eq=False)
class Fitted(Mortality):
    """A graduation. Its `source` gives its model, with any law in place of the one fitted."""

    source: Callable[[Law | None], SurvivalModel]
    uncertainty: Uncertainty[Law] | None = None

    limits_allow_for = "error in the fitted parameters"

    @property
    def has_errors(self) -> bool:
        return True

    def model(self, born: float) -> SurvivalModel:
        return self.source(None)

    def observed(self, born: float) -> SurvivalModel:
        model = self.model(born)
        return _Observed(model, label(model), ages=self.provenance.observed_ages)

    def limits(self, function: Callable[[Mortality], Values]) -> tuple[Values, Values] | None:
        if self.uncertainty is None:
            return None
        found = self.uncertainty.interval(lambda law: function(Mortality.of(self.source(law))))
        return found.lower, found.upper


@dataclass(frozen=True, eq=False)
class Generational(Mortality):
    """A surface, on which each life follows the cohort of its year of birth."""

    source: Surface
    close: Callable[[LifeTable], LifeTable] | None = None
    """What to do with a cohort's table if it stops with lives remaining."""

    limits_allow_for = "the uncertainty of the forecast"
    simulated = True

    @property
    def has_errors(self) -> bool:
        return isinstance(self.source, Simulating)

    @property
    def first_year(self) -> float:
        return self.source.first_year

    @property
    def held_rates(self) -> str:
        last = self.source.last_year
        return f" The rates stop in {last:g}, and improve no further." if last < math.inf else ""

    def model(self, born: float) -> SurvivalModel:
        table = self.source.cohort(born)
        if self.close and not table.closed:
            table = self.close(table)
        # In the first year, a life whose birthday is still to come is in a year of age that began
        # before the surface did. The first year's rates stand in for that one.
        if self.source.first_age < table.first_age < self.first_year - born + 1:
            with suppress(AgeError):
                longer = splice(self.source.period(self.first_year), table, age=table.first_age)
                return _with_provenance_of(table, longer)
        return table

    def limits(self, function: Callable[[Mortality], Values]) -> tuple[Values, Values] | None:
        if not isinstance(self.source, Simulating):
            return None
        found = self.source.interval(lambda future: function(replace(self, source=future)), seed=0)
        return found.lower, found.upper


def _with_provenance_of(table: LifeTable, longer: Any) -> SurvivalModel:
    observed = table.provenance.observed_ages
    if observed and observed[0] <= table.first_age:
        observed = longer.first_age, observed[1]
    provenance = replace(table.provenance, observed_ages=observed)
    renamed: LifeTable = replace(longer, name=table.name, provenance=provenance)
    return renamed


@dataclass(frozen=True, eq=False, repr=False)
class _Observed(Shifted):
    """A model unchanged, with the ages at which it was fitted."""

    ages: tuple[float, float] | None = None

    def _extrapolated(self) -> tuple[Extrapolated, ...]:
        return Extrapolated.outside(self.ages) or self.model._extrapolated()
