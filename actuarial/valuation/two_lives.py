"""Joint and reversionary annuities, for arrays of pairs of ages."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from actuarial.errors import AgeError, ArgumentError
from actuarial.extrapolation import MATERIAL_SHARE, sources_of_share, warn_of_share
from actuarial.numerics.arrays import Floats
from actuarial.survival import SurvivalModel
from actuarial.survival.open_end import where_ends_are_negligible
from actuarial.valuation.arguments import require_increase
from actuarial.valuation.discounting import whole_periods
from actuarial.valuation.discounting.pensions import MOST_DATES, Pensions, Schedule
from actuarial.valuation.discounting.survivors import Ages
from actuarial.valuation.interest import ForceOfInterest
from actuarial.valuation.joint_lives import joint_life

_YEARS_FOR_A_SHARE = 150.0


@dataclass(frozen=True)
class TwoLives:
    """An annuity-due while both lives last, or to the second after the first has died."""

    kind: Literal["joint", "reversion"]
    models: tuple[SurvivalModel, SurvivalModel]
    interest: ForceOfInterest
    m: float

    def value(self, x: Floats, y: Floats, n: Floats, increase: Floats) -> Floats:
        if self.m == math.inf:
            raise ArgumentError(
                "An annuity on arrays of two lives needs a whole number of payments a year. For "
                "continuous payment, value joint_life((table, x), (table, y))."
            )
        require_increase(increase)
        for number, (model, ages) in enumerate(zip(self.models, (x, y), strict=True), start=1):
            try:
                model._living_ages(ages)
            except AgeError as error:
                raise type(error)(f"Life {number}: " + str(error)) from None
        if not len(x):
            return np.zeros(0)
        dates = np.minimum(whole_periods(n, self.m, "start") * self.m, MOST_DATES + 1)
        zeros = np.zeros(len(x), dtype=np.intp)
        schedule = Schedule(increase, zeros, zeros, np.rint(dates).astype(np.intp))

        def continued(times: float) -> Floats:
            first, second = ([model._continued(times)] for model in self.models)
            lives = Ages(first, zeros, x), Ages(second, zeros, y)
            pensions = Pensions(*lives, schedule, self.m, self.interest)
            return pensions.values(joint=self.kind == "joint").second

        if all(model.closed for model in self.models):
            return continued(1.0)
        # A reversion may be worth almost nothing, so its error is measured against the payment.
        values = where_ends_are_negligible(continued, unit=1.0)
        if (unknown := np.isnan(values)).any():
            pair = f"{x[unknown][0]:g} and {y[unknown][0]:g}"
            model = next(model for model in self.models if not model.closed)
            raise model._open_end(f"the value at ages {pair} is unknown")
        return values

    def warn(self, x: Floats, y: Floats, n: Floats, increase: Floats) -> None:
        """Of the pair with the greatest extrapolated share, among the oldest and the youngest."""
        if not len(x) or not any(model._extrapolated() for model in self.models):
            return
        pairs = {
            int(pick(ages)) for ages in (x, y, x + n, y + n) for pick in (np.argmin, np.argmax)
        }
        share, at = max((self._share(x[i], y[i], n[i], increase[i]), i) for i in pairs)
        if share >= MATERIAL_SHARE:
            status = joint_life(*zip(self.models, (x[at], y[at]), strict=True))
            if self.kind == "joint":
                where = sources_of_share(status, 0.0, n[at])
            else:
                where = sources_of_share(self.models[1], y[at], n[at])
            warn_of_share(share, f"the value at ages {x[at]:g} and {y[at]:g}", where)

    def _share(self, x: float, y: float, n: float, increase: float) -> float:
        """The share that is paid while a life that must be alive is at an extrapolated age."""
        times = np.arange(0, min(n, _YEARS_FOR_A_SHARE), 1 / min(self.m, 12))
        lives = Ages([each._continued() for each in self.models], np.arange(2), np.array([x, y]))
        first, second = (
            np.exp(-model._hazard(age, times))
            for model, age in zip(lives.models, lives.ages[:, None], strict=True)
        )
        outside = lives.extrapolated(times)
        joint = self.kind == "joint"
        paid = second * (first if joint else 1 - first)
        paid *= (1 + increase) ** np.floor(times) * np.exp(-self.interest.to(times))
        part = paid @ (outside.max(axis=0) if joint else outside[1])
        return float(part / paid.sum()) if part else 0.0
