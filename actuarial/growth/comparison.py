"""Several curves on one series, ranked."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from actuarial.growth.conclusion import conclusion
from actuarial.growth.curves.curve import Curve, curve_named
from actuarial.growth.fitting import fit
from actuarial.growth.methods import method_named
from actuarial.growth.records import Traces
from actuarial.growth.result import GrowthFit
from actuarial.numerics.arrays import frozen
from actuarial.ranking import Ranking, distinct_families, fit_each, own_parameters
from actuarial.viewable import Viewable, frozen_result

if TYPE_CHECKING:
    import pandas as pd

_DEFAULT_CURVES = ("exponential", "logistic", "gompertz", "richards")


@frozen_result
class GrowthComparison(Ranking[GrowthFit], Viewable):
    """The result of `compare`: fits, best first. Index it by rank or by a curve's name.

    Parameters
    ----------
    fits : tuple of GrowthFit
        Best first.
    criterion : str
        What ranks them: "holdout" if there is one, otherwise "aicc", otherwise "variance".
    failures : mapping
        Why each curve that could not be fitted was left out.

    Examples
    --------
    >>> ranked = compare(range(8), [10, 23, 45, 69, 86, 94, 98, 99], ["gompertz", "logistic"])
    >>> ranked.criterion, ranked["gompertz"] is ranked[1]
    ('aicc', True)
    """

    fits: tuple[GrowthFit, ...]
    criterion: str
    failures: Mapping[str, str]

    @property
    def conclusion(self) -> str:
        """Three sentences: which curve, what it forecasts and what to beware of."""
        return conclusion(self.best, len(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the file that was read and of the best fit."""
        source = self.best.data.provenance
        own = (f"{self.best.curve.name}: " + each for each in self.best.warnings)
        return (*(source.warnings if source else ()), *own)

    @property
    def notes(self) -> dict[str, tuple[str, ...]]:
        """By curve: the best fit's notes, what is amiss with each other, and why any is left out.

        A departure that the best fit is warned of is not repeated for the others.
        """
        notes = {self.best.curve.name: self.best.notes}
        said = {each.kind for each in self.best.departures}
        for other in self.fits[1:]:
            repeats = {each.warning for each in other.departures if each.kind in said}
            own = [each for each in other.warnings if each not in repeats]
            notes[other.curve.name] = (*own, *other._distant_ceiling)
        return notes | {name: ("It was left out. " + why,) for name, why in self.failures.items()}

    @cached_property
    def traces(self) -> Traces:
        """Every curve from the first time to the end of the forecast, as the chart draws it."""
        best, outlook = self.best, self.best.outlook
        end = best.fitted_span[1] if best.runs_from_last_value else outlook.t[-1]
        t = np.linspace(best.data.t[0], end, 150)
        shown = (best.data.y, outlook.forecast, outlook.lower, outlook.upper, outlook.anchored)
        reach = np.concatenate([each for each in shown if each is not None])
        with np.errstate(all="ignore"):
            values = {each.curve.name: frozen(each.curve._value(t - each.curve.T)) for each in self}
        top = reach.max() + np.ptp(reach) / 4
        return Traces(frozen(t), values, {name: each <= top for name, each in values.items()})

    @property
    def _names(self) -> list[str]:
        return [each.curve.name for each in self]

    def _name_of(self, key: str | type[Curve]) -> str:
        return curve_named(key).name

    def to_frame(self) -> pd.DataFrame:
        """The ranking as a table.

        Returns
        -------
        pandas.DataFrame
            A row for each curve, best first. A ceiling that is not pinned down is left empty.
        """
        import pandas as pd

        rows = []
        for each in self:
            row = {"ceiling": each.ceiling, "rss": each.rss, "aicc": each.aicc}
            row |= each.accuracy._asdict()
            if each.holdout:
                row |= {f"holdout_{key}": value for key, value in each.holdout._asdict().items()}
            rows.append(row | {"converged": each.converged})
        return pd.DataFrame(rows, pd.Index(self._names, name="curve"))


def compare(
    t: ArrayLike,
    y: ArrayLike,
    curves: Iterable[str | type[Curve]] | None = None,
    **options: Any,
) -> GrowthComparison:
    """Fit several curves with the options of `fit`, and rank them.

    A hold-out ranks by the error of the forecast. Otherwise AICc does, or where that is undefined
    the residual variance. A fixed or freed parameter applies to each curve that has it.

    Parameters
    ----------
    t, y : array_like
        The times and the values.
    curves : iterable of str or Curve subclasses, optional
        By default the exponential, logistic, Gompertz and Richards curves.
    **options
        Any keyword of `fit`.

    Returns
    -------
    GrowthComparison

    Examples
    --------
    >>> ranked = compare(range(8), [10, 23, 45, 69, 86, 94, 98, 99], ["gompertz", "logistic"])
    >>> ranked.best.curve.name
    'logistic'
    """
    if curves is None:
        curves = method_named(options.get("method", "least-squares")).families or _DEFAULT_CURVES
    families = distinct_families(curves, curve_named, "curves")

    def fit_one(family: type[Curve]) -> GrowthFit:
        own = {
            key: own_parameters(options.get(key), family, families) for key in ("fixed", "start")
        }
        if not own_parameters({"L": None}, family, families):
            own["free"] = ()  # Only the other curves have a floor to free.
        return fit(t, y, family, **options | own)

    fits, failures = fit_each(families, fit_one)
    criterion, scores = _scores(fits)
    order = sorted(range(len(fits)), key=scores.__getitem__)
    return GrowthComparison(tuple(fits[index] for index in order), criterion, failures)


def _scores(fits: list[GrowthFit]) -> tuple[str, list[float]]:
    held_out = [each.holdout.rmse or each.holdout.smape for each in fits if each.holdout]
    if held_out:
        return "holdout", held_out
    aicc = [score for each in fits if (score := each.aicc) is not None]
    if len(aicc) == len(fits):
        return "aicc", aicc
    return "variance", [each.rss / max(each.degrees_of_freedom, 1) for each in fits]
