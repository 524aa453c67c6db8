"""`Study`: claims and exposure in cells, and what can be made of them."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from actuarial.data import Experience, Provenance
from actuarial.errors import ArgumentError, DataError
from actuarial.messages import options
from actuarial.numerics.arrays import Floats
from actuarial.several import listed
from actuarial.studies.cells import ANNUAL, CLAIMS, DAILY, Cells, described, totals
from actuarial.studies.completeness import missing_claims
from actuarial.studies.reconciliation import Reconciliation
from actuarial.studies.review import Review, review_of
from actuarial.studies.summary import FULL_CREDIBILITY, Measures, measured, method_named
from actuarial.studies.weighting import weighted
from actuarial.viewable import Viewable, frozen_result

if TYPE_CHECKING:
    import pandas as pd

Where = Mapping[str, Any] | None


@frozen_result
class Study(Viewable):
    """Claims and exposure by age, policy year, calendar year and factor, made by `load_study`.

    Studies with the same factors add, so files, periods or partitions pool with `+` or `sum`.

    Parameters
    ----------
    assumptions : tuple of (str, str)
        How the file was read, as labelled lines.
    reconciliation : Reconciliation
        The policies and claims `read`, `used` and `left_out` by reason. It has `to_frame()`.
    age_basis : str or None
        Whether issue ages are "nearest" or "last" birthday. If None, they are taken to be on the
        same basis as the standard.
    name : str
        What reports call it.
    provenance : Provenance
        What was read.
    other_decrements : tuple of str
        The exits, such as "Lapse", that count as claims and are known not to be deaths.

    Examples
    --------
    >>> import actuarial as act
    >>> first = act.load_study("simulated-census", start=2015, end=2019)
    >>> second = act.load_study("simulated-census", start=2020, end=2024)
    >>> (first + second).summary(by="year").index[[0, -1]].tolist()
    [2015, 2024]
    """

    _cells: Cells
    _exposure: str
    """The method by which the file gives exposure, or "daily"."""
    assumptions: tuple[tuple[str, str], ...]
    reconciliation: Reconciliation
    age_basis: str | None
    name: str
    provenance: Provenance
    other_decrements: tuple[str, ...] = ()

    @property
    def factors(self) -> tuple[str, ...]:
        """The names of the factors that were read."""
        return tuple(self._cells.levels)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those from reading the file, and any about times that seem to be missing their claims."""
        if not self._cells.sums[CLAIMS, 0].any():
            none = "There are no claims in the study. Check that " + options(died=...)
            return (*self.provenance.warnings, none + " marks them.")
        return (*self.provenance.warnings, *self._missing_claims)

    @cached_property
    def _missing_claims(self) -> tuple[str, ...]:
        timeline = self._cells.timeline
        return tuple(missing_claims(timeline)) if timeline else ()

    def __add__(self, other: Study | Literal[0]) -> Study:
        if not isinstance(other, Study):
            return self if isinstance(other, int) and other == 0 else NotImplemented
        if set(self.factors) != set(other.factors):
            raise DataError(
                f"Cannot add a study with the factors {list(self.factors)} to one with "
                f"{list(other.factors)}. Read both with the same factors."
            )
        if self._cells.has_amounts != other._cells.has_amounts:
            raise DataError("Cannot add a study with amounts to one without. Read both alike.")
        if len({each.age_basis for each in (self, other) if len(each._cells)}) > 1:
            raise DataError(
                "Cannot add studies unless their issue ages are known to be on one basis. Read "
                "both with " + options(age_basis="nearest") + ', or both with "last".'
            )
        mine, theirs = self.provenance, other.provenance
        return Study(
            self._cells + other._cells,
            self._exposure if self._exposure == other._exposure else "daily",
            tuple(dict.fromkeys(self.assumptions + other.assumptions)),
            self.reconciliation + other.reconciliation,
            (self if len(self._cells) else other).age_basis,
            self.name if self.name == other.name else "Pooled study",
            replace(
                mine if mine == theirs else Provenance("Pooled from several studies."),
                files=tuple(dict.fromkeys(mine.files + theirs.files)),
                warnings=tuple(dict.fromkeys(mine.warnings + theirs.warnings)),
            ),
            tuple(dict.fromkeys(self.other_decrements + other.other_decrements)),
        )

    __radd__ = __add__

    def summary(
        self,
        by: str | Sequence[str] | None = None,
        standard: object = None,
        exposure: str | None = None,
        *,
        where: Where = None,
        level: float = 0.95,
        full_credibility: float = FULL_CREDIBILITY,
        standard_basis: str | None = None,
    ) -> pd.DataFrame:
        """Claims, exposure, rates and A/E, with their limits.

        Parameters
        ----------
        by : str or list of str, optional
            Any of "age", "issue_age", "policy_year" (from 1), "year" and the factors.
        standard : SurvivalModel, SelectTable, Surface or mapping, optional
            What gives the expected claims. A mapping has one for each level of a factor, as in
            `{"M": males, "F": females}`, or for each tuple of levels of several. Where two
            factors have the same levels, write them as "Smoker=Y". Exposure for which it has no
            rates is left out, with a warning.
        exposure : str, optional
            "daily", for which a rate is a force, or "annual", for which it is a q. The default is
            "daily", unless the file itself gives annual exposure.
        where : mapping, optional
            The levels to keep, as in `{"Sex": "F", "policy_year": (1, 5)}`. For ages and years, a
            tuple is the first and last.
        level : float
            The confidence level.
        full_credibility : float
            The claims needed for full credibility by count. The default, 1,537, is for being
            within 5% with a chance of 95%.
        standard_basis : str, optional
            Whether the standard is by age "nearest" or "last" birthday. By default its name
            says; if it does not, it is by exact age, which comes to the same as "nearest".

        Returns
        -------
        pandas.DataFrame
            Indexed by `by`, or with one row. The columns are `deaths`, `exposure`, `rate`,
            `rate_lower` and `rate_upper`; with a standard, `expected`, `ratio`, `ratio_lower`,
            `ratio_upper` and `credibility`; and with amounts, each again after `amount_`.

        Examples
        --------
        >>> import actuarial as act
        >>> study = act.load_study("simulated-census", end=2024, factors=["Sex"])
        >>> study.summary("Sex", act.load_table("sult"))[["deaths", "ratio"]].shape
        (2, 2)
        """
        measures = self._measures(
            standard, exposure, where, standard_basis, level, full_credibility
        )
        frame = measures.frame(self._names(by))
        _warn([*self._missing_claims, *measures.warnings])
        return frame

    def review(
        self,
        by: str | Sequence[str] | None = None,
        standard: object = None,
        exposure: str | None = None,
        *,
        where: Where = None,
        level: float = 0.95,
        full_credibility: float = FULL_CREDIBILITY,
        standard_basis: str | None = None,
    ) -> Review:
        """The whole study, to print, plot or hand to `write_report`.

        Parameters
        ----------
        by : str or list of str, optional
            What divides the main table. There is also one for each factor and measure of time.
        standard : SurvivalModel, SelectTable, Surface or mapping, optional
            What gives the expected claims, as for `summary`.
        exposure : str, optional
            "daily" or "annual".
        where : mapping, optional
            The levels to keep.
        level : float
            The confidence level.
        full_credibility : float
            The claims needed for full credibility by count.
        standard_basis : str, optional
            Whether the standard is by age "nearest" or "last" birthday.

        Returns
        -------
        Review
            With the `conclusion`, `assumptions`, `reconciliation`, `total`, the main `summary`,
            and `by_factor`, which maps each name to its summary.

        Examples
        --------
        >>> import actuarial as act
        >>> study = act.load_study("simulated-census", end=2024, factors=["Sex"])
        >>> list(study.review(standard=act.load_table("sult")).by_factor)
        ['Sex', 'policy_year', 'age', 'issue_age', 'year']
        """
        measures = self._measures(
            standard, exposure, where, standard_basis, level, full_credibility
        )
        return review_of(self, measures, self._names(by), where, standard_basis)

    def experience(
        self, where: Where = None, *, amounts: bool = False, exposure: str | None = None
    ) -> Experience:
        """Claims and exposure by age, ready for `fit`, `compare` or the smoother.

        Parameters
        ----------
        where : mapping, optional
            The levels to keep, as in `{"Sex": "F", "policy_year": (3, 99)}`.
        amounts : bool
            Weight by amount. The errors and tests of a fit then allow for their spread.
        exposure : str, optional
            "daily" gives central exposure, and "annual" initial. The default is as for `summary`.

        Returns
        -------
        Experience
            By exact age. If issue ages are last birthday, each row starts at x + ½.

        Examples
        --------
        >>> import actuarial as act
        >>> study = act.load_study("simulated-census", end=2024, factors=["Sex"])
        >>> act.fit(study.experience(where={"Sex": "F"}), "gompertz").converged
        True
        """
        cells, method = self._chosen(where), method_named(exposure or self._exposure)
        power = int(self._by_amount(amounts))
        groups, examples = cells.groups(["age"])
        sums = totals(groups, cells.sums, len(examples))
        claims, exposed, initial = sums[CLAIMS, power], sums[method.row], method.row == ANNUAL
        parts = [self.name, described(where or {}), "by amounts" * power]
        return Experience(
            self._exact(cells.values("age", examples)),
            claims,
            # A lone claim by a policy that entered late in its year has less than a year.
            np.maximum(exposed[power], claims) if initial else exposed[power],
            initial,
            widths=1,
            squared_amounts=exposed[2] if power else None,
            name=", ".join(filter(None, parts)),
            provenance=replace(self.provenance, warnings=self.warnings),
        )

    def weighted_table(
        self,
        standard: object,
        exposure: str | None = None,
        *,
        where: Where = None,
        amounts: bool | None = None,
        full_credibility: float = FULL_CREDIBILITY,
        standard_basis: str | None = None,
    ) -> Any:
        """The standard times Z·A/E + 1 − Z, where Z is the credibility: a table to value on.

        Parameters
        ----------
        standard : SurvivalModel, SelectTable, Surface or mapping
            As for `summary`. Each standard of a mapping is weighted by its own policies.
        exposure : str, optional
            With "daily" the force is multiplied, and with "annual" the q.
        where : mapping, optional
            The levels to keep.
        amounts : bool, optional
            Whether A/E and Z are by amount. By default they are, if the study has amounts.
        full_credibility : float
            The claims needed for full credibility by count.
        standard_basis : str, optional
            Whether the standard is by age "nearest" or "last" birthday.

        Returns
        -------
        LifeTable, SelectTable, Surface or dict
            Of the same kind as the standard. A law gives a life table.

        Examples
        --------
        >>> import actuarial as act
        >>> study = act.load_study("simulated-census", end=2024)
        >>> table = study.weighted_table(act.load_table("sult"))
        >>> act.Basis(table, interest=0.04).annuity_due(65) > 10
        True
        """
        if standard is None:
            raise ArgumentError('Give the standard to be weighted, such as load_table("sult").')
        measures = self._measures(standard, exposure, where, standard_basis, 0.95, full_credibility)
        by_amount = self._by_amount(self._cells.has_amounts if amounts is None else amounts)
        tables = {each.key: each.table for each in weighted(measures, by_amount, self)}
        _warn([*self._missing_claims, *measures.warnings])
        return tables if isinstance(standard, Mapping) else tables[None]

    def _cells_by_factor(self) -> tuple[Floats, Floats, Floats, dict[str, NDArray[Any]]]:
        """Ages, deaths, central exposure and factors, for each year of age and combination."""
        cells = self._chosen(None)
        groups, examples = cells.groups([*self.factors, "age"])
        deaths, exposure = totals(groups, cells.sums[[CLAIMS, DAILY], 0], len(examples))
        factors = {name: cells.values(name, examples) for name in self.factors}
        return self._exact(cells.values("age", examples)), deaths, exposure, factors

    def _exact(self, ages: NDArray[Any]) -> Floats:
        """Lives aged x last birthday at an anniversary are x + ½ on average."""
        return np.asarray(ages + 0.5 * (self.age_basis == "last"))

    def _chosen(self, where: Where) -> Cells:
        if not len(self._cells):
            raise DataError(
                f"{self.name} has no exposure. Check its dates, or add it to another study."
            )
        return self._cells.where(where)

    def _names(self, by: object) -> list[str]:
        return list(dict.fromkeys(map(self._cells.name_of, [] if by is None else listed(by))))

    def _by_amount(self, amounts: bool) -> bool:
        if amounts and not self._cells.has_amounts:
            raise ArgumentError(
                f"{self.name} has no amounts. Name their column with "
                + options(amount=...)
                + " when it is read."
            )
        return bool(amounts)

    def _measures(
        self,
        standard: object,
        exposure: str | None,
        where: Where,
        standard_basis: str | None,
        level: float,
        full_credibility: float,
    ) -> Measures:
        cells, method = self._chosen(where), method_named(exposure or self._exposure)
        return measured(
            cells, standard, method, self.age_basis, standard_basis, level, full_credibility
        )


def _warn(messages: Sequence[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
