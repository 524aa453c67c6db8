"""`compare`: several models on the same cells, ranked by how well they would have forecast."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from actuarial.data.ages import AgeRange
from actuarial.data.by_year.history import History
from actuarial.errors import FitError
from actuarial.projection.backtesting import USUAL_HORIZON, Backtest, backtest_whole
from actuarial.projection.fitting import ModelFit, fit_whole
from actuarial.projection.models import USUAL, Model, model_named
from actuarial.projection.selection import (
    Excluded,
    Years,
    checked_history,
    chosen,
    excluded_years,
    latest,
)
from actuarial.ranking import Ranking, fit_each
from actuarial.several import listed
from actuarial.viewable import Viewable, frozen_result


@frozen_result
class ModelComparison(Ranking[ModelFit], Viewable):
    """Fitted models, best first. Iterate over them, or index by rank or by name.

    Parameters
    ----------
    fits : tuple of ModelFit
        By the interval score of their back-tests, or by BIC if the history is too short for those.
        Any that did not converge come last.
    backtests : dict
        Each model's `Backtest`, by its name.
    failures : dict
        Why each other model was left out.

    Examples
    --------
    >>> import actuarial as act
    >>> history = act.load_history("simulated-history", sex="male")
    >>> models = act.projection.compare(history, ["lee-carter", "cbd"])
    >>> models["cbd"].parameters, len(models.backtests)
    (90, 2)
    """

    fits: tuple[ModelFit, ...]
    backtests: dict[str, Backtest]
    failures: dict[str, str]

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the first-ranked model, and why any model was left out."""
        left_out = (f"{name} is left out. " + why for name, why in self.failures.items())
        return (*self.best.warnings, *left_out)

    @property
    def _names(self) -> list[str]:
        return [each.name for each in self.fits]

    def _name_of(self, key: Any) -> str:
        return model_named(key).name


def compare(
    history: History,
    models: str | Iterable[str] | None = None,
    ages: AgeRange | None = None,
    years: Years | None = None,
    *,
    exclude: Excluded | None = None,
    horizon: int = USUAL_HORIZON,
    window: int | None = None,
    jump_off: str = "actual",
) -> ModelComparison:
    """Fit several models to the same cells, and rank them by back-test beside BIC.

    Parameters
    ----------
    history : History
        Deaths and exposures by age and year.
    models : list of str, optional
        As for `fit`. By default, the seven usual ones.
    ages : (float, float), optional
        The first and last ages. By default, those that suit every model.
    years : (int, int), optional
        The first and last years. By default, all.
    exclude : int or list of int, optional
        Years that are neither fitted nor scored.
    horizon : int
        How many years ahead the back-tests are scored.
    window : int, optional
        The most years in any one fit. By default each starts from the first year.
    jump_off : str
        As for `ModelFit.forecast`.

    Returns
    -------
    ModelComparison

    Examples
    --------
    >>> import actuarial as act
    >>> history = act.load_history("simulated-history", sex="male")
    >>> models = act.projection.compare(history, ["apc", "cbd"], ages=(60, 89))
    >>> models.best.forecast(until=2060).until
    2060
    """
    declared, excluded = _models_named(models), excluded_years(exclude, checked_history(history))
    part = chosen(history, ages, years, *declared)
    recent = latest(part, window, excluded)
    fits, failures = fit_each(declared, lambda model: fit_whole(recent, model, excluded))
    try:
        tests, untested = fit_each(
            fits,
            lambda each: backtest_whole(part, each._model, excluded, horizon, jump_off, window),
        )
    except FitError:
        tests, untested = [], {}
    backtests = {test.model: test for test in tests}

    def rank(each: ModelFit) -> tuple[bool, float]:
        return not each.converged, backtests[each.name].interval_score if tests else each.bic

    ranked = sorted((each for each in fits if each.name not in untested), key=rank)
    return ModelComparison(tuple(ranked), backtests, failures | untested)


def _models_named(names: str | Iterable[str] | None) -> list[Model]:
    if names is None:
        return list(USUAL)
    return list(dict.fromkeys(map(model_named, listed(names) or [""])))
