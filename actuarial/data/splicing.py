"""`splice`: one model up to an age, and another from it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import overload

import numpy as np

from actuarial.data.columns import OLDEST_AGE
from actuarial.data.life_table import LifeTable
from actuarial.data.provenance import Provenance
from actuarial.errors import AgeError, ArgumentError
from actuarial.extrapolation import Extrapolated
from actuarial.numerics.arrays import Floats, as_number
from actuarial.survival import AGE_SLACK, SurvivalModel, title_of


@overload
def splice(first: LifeTable, second: LifeTable, age: float) -> LifeTable: ...
@overload
def splice(first: SurvivalModel, second: SurvivalModel, age: float) -> SurvivalModel: ...
def splice(first: SurvivalModel, second: SurvivalModel, age: float) -> SurvivalModel:
    """The mortality of one model below an age, and of another from that age on.

    Parameters
    ----------
    first : SurvivalModel
        A table, a law or any other model, which must have survivors at `age`. It gives the radix.
    second : SurvivalModel
        It must start at or before `age`, and go on after it.
    age : float
        The exact age at which the second takes over.

    Returns
    -------
    SurvivalModel
        A `LifeTable` if both are tables, with the first's rule for fractional ages. Under
        uniform deaths, rows keep any a_x. Its `provenance` has the files, warnings and observed
        ages of both.

    Examples
    --------
    >>> employees = LifeTable.from_qx([60, 61, 62], [0.004, 0.005, 0.006])
    >>> retirees = LifeTable.from_qx([61, 62, 63], [0.008, 0.009, 0.010])
    >>> splice(employees, retirees, age=62).qx([60, 61, 62, 63]).round(3)
    array([0.004, 0.005, 0.009, 0.01 ])
    """
    age = as_number(age, "age of the splice")
    _check(first, second, age)
    names = [title_of(each) or _one_line(each) for each in (first, second)]
    name = f"{names[0]}, then {names[1]} from age {age:g}"
    model = Spliced(first, second, age, name, _provenance(first, second, age, name))
    if isinstance(first, LifeTable) and isinstance(second, LifeTable):
        return _as_table(model, first, second)
    return model


@dataclass(frozen=True, eq=False, repr=False)
class Spliced(SurvivalModel):
    """μ_x is the first's below `age`, and the second's from it."""

    first: SurvivalModel
    second: SurvivalModel
    age: float
    name: str
    provenance: Provenance

    def __repr__(self) -> str:
        return self.name

    @property
    def first_age(self) -> float:
        return self.first.first_age

    @property
    def end_age(self) -> float:
        return self.second.end_age

    @property
    def closed(self) -> bool:
        return self.second.closed

    @property
    def radix(self) -> float:
        return self.first.radix

    def _knots(self) -> Floats:
        early, late = self.first._knots(), self.second._knots()
        return np.concatenate([early[early < self.age], [self.age], late[late > self.age]])

    def _extrapolated(self) -> tuple[Extrapolated, ...]:
        early = (run._replace(stop=min(run.stop, self.age)) for run in self.first._extrapolated())
        late = (run._replace(start=max(run.start, self.age)) for run in self.second._extrapolated())
        return tuple(run for run in (*early, *late) if run.start < run.stop)

    def _early(self, x: Floats) -> Floats:
        """Ages that the first model covers, with its first age standing in for the others."""
        return np.where(x < self.age, x, self.first_age)

    def _hazard(self, x: Floats, t: Floats) -> Floats:
        before = np.clip(self.age - x, 0, t)
        early = self.first._hazard(self._early(x), before)
        late = self.second._hazard(np.maximum(x, self.age), t - before)
        return np.where(before > 0, early, 0.0) + np.where(t > before, late, 0.0)

    def _force(self, x: Floats) -> Floats:
        late = self.second._force(np.maximum(x, self.age))
        return np.where(x < self.age, self.first._force(self._early(x)), late)


def _one_line(model: SurvivalModel) -> str:
    """A table's repr lays out every row, and a forecast's limits splice a thousand tables."""
    return "a table" if isinstance(model, LifeTable) else repr(model)


def _check(first: SurvivalModel, second: SurvivalModel, age: float) -> None:
    for place, model in (("first", first), ("second", second)):
        if not isinstance(model, SurvivalModel):
            raise ArgumentError(
                f"The {place} model is a {type(model).__name__}, which cannot be spliced. Give a "
                "life table, a law with its parameters, a fit's .table or a select table's "
                ".at_issue(age)."
            )
    if age > OLDEST_AGE:
        raise AgeError(f"Age {age:g} is past the limit of {OLDEST_AGE:g}. Splice at a younger age.")
    if age <= first.first_age + AGE_SLACK:
        raise AgeError(
            f"The first model starts at age {first.first_age:g}, so it has no rates below {age:g}. "
            "Splice at a later age, or give the model for the younger ages first."
        )
    if age > first.end_age or (first.closed and age == first.end_age):
        ending = "leaves no one alive" if first.closed else "stops"
        raise AgeError(
            f"The first model {ending} at age {first.end_age:g}, so no one reaches the second at "
            f"{age:g}. Splice at a younger age."
        )
    if not second.first_age <= age < second.end_age - AGE_SLACK:
        raise AgeError(
            f"The second model runs from age {second.first_age:g} to {second.end_age:g}, so it has "
            f"no rate at {age:g}. Splice at an age that it covers."
        )


def _as_table(model: Spliced, first: LifeTable, second: LifeTable) -> LifeTable:
    edges = model._knots()
    # Rows that the first's rule would spread otherwise are cut into years, to keep each q_x.
    cuts = [edges, np.arange(math.ceil(first._edges[-1]), model.age)]
    if second.fractional != first.fractional:
        cuts.append(np.arange(math.ceil(model.age), edges[-1]))
    edges = np.unique(np.concatenate(cuts))
    edges = edges[np.diff(edges, append=np.inf) > AGE_SLACK]
    hazards = model._hazard(edges[:-1], np.diff(edges))
    if second.closed and not second.open_force:
        hazards[-1] = np.inf
    alive = first.radix * np.exp(-np.cumsum(np.append(0.0, hazards)))
    table = LifeTable(
        edges, alive, hazards, second.open_force, first.fractional, model.name, model.provenance
    )
    return table._shaped_like(model, [first, second])


def _provenance(first: SurvivalModel, second: SurvivalModel, age: float, name: str) -> Provenance:
    early, late = (getattr(model, "provenance", Provenance()) for model in (first, second))
    origins = dict.fromkeys(filter(None, [early.description, late.description]))
    provenance = Provenance(
        description=" ".join([f"{name}.", *origins]),
        files=tuple(dict.fromkeys(early.files + late.files)),
        warnings=tuple(dict.fromkeys(early.warnings + late.warnings)),
        closing=late.closing,
    )
    start, stop = early.observed_ages or (first.first_age, _last_own_rate(first))
    resume, end = late.observed_ages or (second.first_age, _last_own_rate(second))
    spans = [(a, b) for a, b in ((start, min(stop, age)), (max(resume, age), end)) if a < b]
    if len(spans) == 2 and spans[0][1] < spans[1][0]:
        provenance = provenance.with_warning(
            f"The rates between ages {spans[0][1]:g} and {spans[1][0]:g} do not rest on data: "
            "they are extrapolated, or lie inside an open group."
        )
    if not (early.observed_ages or late.observed_ages):
        return provenance
    return replace(provenance, observed_ages=(spans[0][0], spans[-1][1]) if spans else (age, age))


def _last_own_rate(model: SurvivalModel) -> float:
    """The age at which a model ends, or a table's open group starts."""
    last = model._edges[-1] if isinstance(model, LifeTable) else model.end_age
    return float(min(last, OLDEST_AGE))
