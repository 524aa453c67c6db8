"""What a law says of the oldest ages, against what is known of every human population."""

import math

from actuarial.errors import AgeError
from actuarial.messages import options
from actuarial.survival import SurvivalModel

LOWEST_LIMITING_AGE = 110
TEST_AGE = 100
HUMAN_FORCE = (0.15, 1.5)
"""National tables and annuitants' tables have μ(100) between about 0.2 and 0.9."""


def limiting_age(model: SurvivalModel) -> float | None:
    """The age by which all have died, if there is one."""
    return float(model.end_age) if model.closed and math.isfinite(model.end_age) else None


def tail_warning(model: SurvivalModel, fitted_to: float, *, closed: bool = False) -> str | None:
    """Why values at the oldest ages cannot be trusted, if they cannot."""
    fault = _fault(model, fitted_to)
    if fault and closed:
        return f"{fault} Close it with another law, or with a standard table."
    return fault and f"{fault} Give it another law's tail with " + options(close="kannisto") + "."


def _fault(model: SurvivalModel, fitted_to: float) -> str | None:
    limit = limiting_age(model)
    if limit is not None and limit < LOWEST_LIMITING_AGE:
        shown = min(limit, LOWEST_LIMITING_AGE - 0.1)
        return (
            f"Nobody lives past age {shown:.1f} under this law, though people "
            f"reach {LOWEST_LIMITING_AGE}. Annuities near that age are too low, and later ages "
            "have no value."
        )
    if fitted_to >= TEST_AGE:
        return None
    try:
        force = model.mu(TEST_AGE)
    except AgeError:
        return (
            f"The force of mortality turns negative before age {TEST_AGE}, so the law gives no "
            "values for life."
        )
    if HUMAN_FORCE[0] <= force <= HUMAN_FORCE[1]:
        return None
    figure = f"{force:,.0f}" if 100 <= force < 1e9 else f"{force:.3g}"
    return (
        f"Carried on to age {TEST_AGE}, the force of mortality is {figure}, where human "
        f"populations have about 0.2 to 0.9. Annuities that run past age {fitted_to:.4g} are too "
        f"{'high' if force < HUMAN_FORCE[0] else 'low'}."
    )
