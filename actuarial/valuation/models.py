"""What everything built on another survival model needs from it."""

import numpy as np

from actuarial.data import LifeTable
from actuarial.errors import ArgumentError
from actuarial.numerics.arrays import Floats
from actuarial.survival import SurvivalModel


def require_model(model: object) -> SurvivalModel:
    if isinstance(model, SurvivalModel):
        return model
    if isinstance(model, type):
        found, remedy = f"the class {model.__name__}", "Give it its parameters, or fit it first."
    else:
        found = repr(model) if isinstance(model, str) else f"a {type(model).__name__}"
        remedy = "Pass load_table(...), a law with its parameters, or a fit's .law or .table."
    raise ArgumentError(f"A life table or a law is needed, not {found}. {remedy}")


def label(model: SurvivalModel) -> str:
    """One line that says which model it is."""
    return model.name if isinstance(model, LifeTable) else repr(model)


def hazard_at_any_age(model: SurvivalModel, x: Floats, t: Floats) -> Floats:
    """`_hazard`, extended to ages at which all have died."""
    gone = x >= model.end_age
    hazard = model._hazard(np.where(gone, model.first_age, x), t if not gone.any() else t * ~gone)
    return np.where(gone & (t > 0), np.inf, hazard) if model.closed else hazard


def force_at_any_age(model: SurvivalModel, x: Floats) -> Floats:
    """`_force`, extended to ages at which all have died."""
    gone = x >= model.end_age
    return np.where(gone, np.inf, model._force(np.where(gone, model.first_age, x)))


def break_points(model: SurvivalModel) -> Floats:
    """The knots and a finite end, which is a knot of any model that outlasts this one."""
    ages: Floats = np.append(model._knots(), model.end_age)
    return ages.compress(np.isfinite(ages))
