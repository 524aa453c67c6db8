"""Values on a table that stops with lives remaining, where those lives are too few to matter."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from actuarial.errors import ActuarialError, OpenEndError
from actuarial.messages import either
from actuarial.numerics.arrays import AGE_SLACK, Floats

if TYPE_CHECKING:
    from actuarial.survival.model import SurvivalModel

_NEGLIGIBLE = 1e-4
"""The most by which the lives left at an open table's end may move a value, as a share of it."""
_YOUNGEST_CLOSED = 60
"""A table that stops before this age, as a juvenile one does, says nothing of the old."""


def way_to_later_ages(end_age: float) -> str:
    """The end of a sentence that tells the user to use something."""
    if end_age < _YOUNGEST_CLOSED:
        return (
            either(f"splice(table, adults, age={end_age:g})", "a table that goes on to old age")
            + ", since "
            + either("table.close()", "--close last")
            + " would end every life there."
        )
    ways = either('table.close() or table.close("kannisto")', "--close last or --close kannisto")
    return ways + " to supply later ages."


def despite_open_end(
    model: SurvivalModel,
    value: Callable[[SurvivalModel], Floats],
    x: Floats,
    unit: Floats | float = 0.0,
) -> Floats:
    """`value` of the model at ages x, unless the lives left at an open end could move it.

    The error is measured against the value, or against `unit` if that is greater.
    """
    try:
        return value(model)
    except OpenEndError:
        if x.max() > model.end_age + AGE_SLACK:
            raise
        values = where_end_is_negligible(model, value, unit)
        if np.isnan(values).any():
            raise
        return values


def where_end_is_negligible(
    model: SurvivalModel, value: Callable[[SurvivalModel], Floats], unit: Floats | float = 0.0
) -> Floats:
    """`value` with the last rate carried on, and NaN where the true one may not be close."""
    return where_ends_are_negligible(lambda times: value(model._continued(times)), unit)


def where_ends_are_negligible(
    value: Callable[[float], Floats], unit: Floats | float = 0.0
) -> Floats:
    """The same, for a `value` that continues its own models at a multiple of their last force.

    If mortality does not fall, the truth lies between that and the value if all die at once.
    A third value guards against those two agreeing by chance, as they can for a term
    insurance at negative interest, where a later death costs more but may not be covered.
    """
    soonest = value(math.inf)
    try:
        latest, between = value(1.0), value(2.0)
    except ActuarialError:  # The last rate is too low for the value to converge.
        return np.full(soonest.shape, np.nan)
    close = np.ptp([soonest, between, latest], axis=0) <= _NEGLIGIBLE * np.maximum(
        np.abs(latest), unit
    )
    return np.where(close, latest, np.nan)
