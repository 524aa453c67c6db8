"""Several laws on the same data and ages, ranked."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from actuarial.data import Lives
from actuarial.errors import ArgumentError, FitError, unknown_name
from actuarial.fitting.coordinates import Bounds
from actuarial.fitting.result import Fit, fit
from actuarial.fitting.sample import AgeRange, Data, select
from actuarial.laws import Law, law_named
from actuarial.numerics.arrays import Values
from actuarial.viewable import Viewable

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_LAWS = ("gompertz", "makeham", "generalized-logistic")


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Viewable):
    """Fits, best first. Index it by rank or by a law's name."""

    fits: tuple[Fit, ...]
    failures: Mapping[str, str]
    """Why each law that could not be fitted was left out."""
    _default_ages: bool

    @property
    def best(self) -> Fit:
        return self.fits[0]

    @property
    def criterion(self) -> str:
        """What ranks the fits: "aic" where there is a likelihood, otherwise "deviance"."""
        return "deviance" if self.best.aic is None else "aic"

    def __len__(self) -> int:
        return len(self.fits)

    def __iter__(self) -> Iterator[Fit]:
        return iter(self.fits)

    def __getitem__(self, key: int | str | type[Law]) -> Fit:
        if isinstance(key, int):
            return self.fits[key]
        by_name = {each.law.name: each for each in self.fits}
        name = law_named(key).name
        if name not in by_name:
            raise unknown_name("fitted law", name, by_name)
        return by_name[name]

    def to_frame(self) -> pd.DataFrame:
        """A row for each law, best first."""
        import pandas as pd

        measures = [
            "deviance",
            "degrees_of_freedom",
            "log_q_error",
            "dispersion",
            "aic",
            "bic",
            "converged",
        ]
        columns = {
            name: [getattr(each, name) for each in self]
            for name in measures
            if getattr(self.best, name) is not None
        }
        return pd.DataFrame(columns, index=pd.Index([each.law.name for each in self], name="law"))


def compare(
    data: Data,
    laws: Iterable[str | type[Law]] | None = None,
    ages: AgeRange | None = None,
    *,
    method: str | None = None,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    scale_errors: bool = False,
) -> Comparison:
    """Fit each law to the same ages, as `fit` would, and rank the results.

    The default laws are Gompertz, Makeham and the generalized logistic. `fixed` and `bounds` apply
    to each law that has the parameter. A fit that did not converge ranks last.

    >>> import actuarial as act
    >>> act.compare(act.load_table("northampton"), ages=(20, 90)).best.law.name
    'makeham'
    """
    listed = DEFAULT_LAWS if laws is None else [laws] if isinstance(laws, str | type) else laws
    families = list(dict.fromkeys(law_named(law) for law in listed))
    if not families:
        raise ArgumentError(
            'There are no laws to compare. Name some, such as ["gompertz", "makeham"].'
        )
    known = [each.name for family in families for each in family.parameters]
    for name in (*(fixed or ()), *(bounds or ())):
        if name not in known:
            raise unknown_name("parameter", name, known)
    default_ages = ages is None
    if default_ages and not isinstance(data, Lives):
        firsts, lasts = zip(*(family.usual_ages for family in families), strict=True)
        ages = select(
            data,
            None,
            (min(firsts), max(lasts)),
            1 + max(len(each.parameters) for each in families),
        ).age_range
    fits, failures = [], {}
    for family in families:
        try:
            fits.append(
                fit(
                    data,
                    family,
                    ages,
                    method=method,
                    fixed=_own(fixed, family),
                    bounds=_own(bounds, family),
                    scale_errors=scale_errors,
                )
            )
        except FitError as error:
            failures[family.name] = str(error)
    if not fits:
        raise FitError(next(iter(failures.values())))
    return Comparison(tuple(sorted(fits, key=_rank)), failures, default_ages)


def _own(options: Mapping[str, Values] | None, family: type[Law]) -> dict[str, Values]:
    return {
        each.name: options[each.name]
        for each in family.parameters
        if options and each.name in options
    }


def _rank(result: Fit) -> tuple[bool, float, int]:
    """Of two that tie, as Gompertz does with Makeham at A = 0, the simpler comes first."""
    score = result.deviance if result.aic is None else result.aic
    ties = round(score / result._job.sample.deaths.sum(), 10)
    return not result.converged, ties, -result.degrees_of_freedom
