"""What `actuarial period` shows: one table with its limits, or the trend across many."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from actuarial.data import Experience, LifeTable, Lives
from actuarial.data.within_rows.central_rates import sex_named
from actuarial.demography import ungrouping
from actuarial.demography.counts import Counts, experience_of
from actuarial.demography.expectancy import expectancy_in
from actuarial.demography.period import period_of
from actuarial.diagnostics.observed import crude_rates
from actuarial.errors import ActuarialError, ArgumentError, DataError, OpenEndError
from actuarial.numerics.arrays import Floats, as_floats
from actuarial.numerics.delta_method import Estimate, check_level
from actuarial.viewable import Viewable, frozen_result

if TYPE_CHECKING:
    import pandas as pd

_RETIREMENT = 65.0


@frozen_result
class PeriodSummary(Viewable):
    """A period table with limits for every e_x, made by `period_summary`.

    Parameters
    ----------
    table : LifeTable
        The table.
    experience : Experience
        The deaths and exposures, after any splitting of groups.
    sex : str
        Whose rules of infancy were used: "male", "female" or "total".
    level : float
        The confidence level of the limits.
    expectancies : dict
        An `Estimate` of e_x at each of the chosen ages.
    columns : dict
        The table's columns by name, with `ex_lower`, `ex_upper` and `ex_stderr`.

    Examples
    --------
    >>> import actuarial as act
    >>> men = act.load_experience("simulated-experience", sex="male", year=2022)
    >>> period_summary(men).sex
    'male'
    """

    table: LifeTable
    experience: Experience
    sex: str
    level: float
    expectancies: Mapping[float, Estimate]
    columns: Mapping[str, Floats]

    @property
    def rates(self) -> tuple[Floats, Floats]:
        """The middle age of each row of the table, and its m_x."""
        return _middles(self.table), self.columns["mx"]

    @property
    def observed_rates(self) -> tuple[Floats, Floats]:
        """The middle age of each row of the data, and its crude rate."""
        return _middles(self.experience), crude_rates(self.experience)


@frozen_result
class ExpectancyTrend(Viewable):
    """The expectation of life in each of many groups, made by `expectancy_trend`.

    Parameters
    ----------
    by : tuple of str
        What the parts of a group's label stand for, such as ("year", "sex").
    labels : tuple of tuple
        Each group's label.
    level : float
        The confidence level of the limits.
    expectancies : dict
        For each of the chosen ages, an `Estimate` of arrays with a value for each group. It is NaN
        for a group that has an error.
    errors : tuple of str
        For each group, why it has no table, or "".
    warnings : tuple of tuple of str
        Each group's warnings.
    files : tuple of Path
        What was read.
    name : str
        What the groups' names share, such as the source and the sex.

    Examples
    --------
    >>> import actuarial as act
    >>> men = act.load_experience("simulated-experience", sex="male", year=2022)
    >>> expectancy_trend({2022: men}, by="year").labels
    ((2022,),)
    """

    by: tuple[str, ...]
    labels: tuple[tuple[Hashable, ...], ...]
    level: float
    expectancies: Mapping[float, Estimate]
    errors: tuple[str, ...]
    warnings: tuple[tuple[str, ...], ...]
    files: tuple[Path, ...]
    name: str = ""

    @property
    def columns(self) -> dict[str, Any]:
        """The labels, then e0, e0_lower, e0_upper and e0_stderr, and so on for each age."""
        columns: dict[str, Any] = dict(zip(self.by, zip(*self.labels, strict=True), strict=True))
        for age, found in self.expectancies.items():
            columns |= _named(f"e{age:g}", found)
        return columns

    def to_frame(self) -> pd.DataFrame:
        """The `columns` for pandas, with any error.

        Returns
        -------
        pandas.DataFrame
            A row for each group, indexed by its label.
        """
        import pandas as pd

        return pd.DataFrame(self.columns | {"error": self.errors}).set_index(list(self.by))


def period_summary(
    experience: Experience | Lives,
    sex: str | None = None,
    *,
    ages: ArrayLike | None = None,
    level: float = 0.95,
    smooth: bool = True,
    open_age: float | None = None,
    ungroup: bool = False,
    abridged: bool = False,
) -> PeriodSummary:
    """A `period_table` with the limits of `life_expectancy` in every row, ready to report.

    Parameters
    ----------
    experience : Experience or Lives
        The deaths, and the years lived or the mid-year population.
    sex : str, optional
        "male", "female" or "total". By default, what the file said.
    ages : array_like, optional
        The ages whose e_x lead the report. By default, the first age and 65.
    level : float
        The confidence level of the limits.
    smooth : bool
        False leaves the oldest ages as observed.
    open_age : float, optional
        Gather the rows from this age on into an open group.
    ungroup : bool
        Split groups into single years first, after any gathering.
    abridged : bool
        Give the table in the groups 0, 1–4, 5–9, …

    Returns
    -------
    PeriodSummary
        It prints, plots and goes to `write_report`.

    Examples
    --------
    >>> import actuarial as act
    >>> men = act.load_experience("simulated-experience", sex="male", year=2022)
    >>> list(period_summary(men).expectancies)
    [40.0, 65.0]
    """
    data, open_age = _prepared(experience, open_age, ungroup)
    period = period_of(data, sex, smooth, open_age)
    if not period.table.closed:
        raise OpenEndError(period.doubt)
    table = period.table.abridged() if abridged else period.table
    listed = table._columns() | {"ax": table._time_lived}
    names = ("age", "n", "mx", "qx", "ax", "lx", "dx", "Lx", "Tx")
    columns = {name: listed[name] for name in names if name in listed}
    columns |= _named("ex", expectancy_in(period, table.ages, level))
    chosen = _chosen_ages(ages, [period.table])
    expectancies = {age: expectancy_in(period, age, level) for age in chosen}
    return PeriodSummary(table, data, period.sex, level, expectancies, columns)


def expectancy_trend(
    groups: Mapping[Any, Experience | Lives | ActuarialError],
    sex: str | None = None,
    *,
    by: str | Sequence[str] | None = None,
    ages: ArrayLike | None = None,
    level: float = 0.95,
    smooth: bool = True,
    open_age: float | None = None,
    ungroup: bool = False,
) -> ExpectancyTrend:
    """`life_expectancy` for each year, sex or area. One that fails does not stop the others.

    Parameters
    ----------
    groups : dict
        Deaths and exposures by label, as from `load_groups`.
    sex : str, optional
        "male", "female" or "total", for every group. By default, what the file said of each.
    by : str or list of str, optional
        Names for the parts of the labels, such as ["year", "sex"].
    ages : array_like, optional
        The ages from which life is counted. By default, the first age and 65.
    level : float
        The confidence level of the limits.
    smooth : bool
        False leaves the oldest ages as observed.
    open_age : float, optional
        Gather the rows from this age on into an open group.
    ungroup : bool
        Split groups into single years first, after any gathering.

    Returns
    -------
    ExpectancyTrend
        It prints, plots, goes to `write_report` and has `to_frame`.

    Examples
    --------
    >>> import actuarial as act
    >>> years = act.load_groups("simulated-experience", "year", sex="male")
    >>> expectancy_trend(years, by="year").to_frame().shape
    (5, 9)
    """
    labels, names = _labels(groups, by)
    check_level(level)
    sex = None if sex is None else sex_named(sex)
    periods, errors = {}, [""] * len(labels)
    for at, group in enumerate(groups.values()):
        try:
            if isinstance(group, ActuarialError):
                raise group
            data, gather_from = _prepared(group, open_age, ungroup)
            periods[at] = period_of(data, sex, smooth, gather_from)
        except ActuarialError as error:
            errors[at] = str(error)
    tables = {at: period.table for at, period in periods.items()}
    chosen = _chosen_ages(ages, list(tables.values()))
    figures = np.full((len(chosen), len(Estimate._fields), len(labels)), np.nan)
    for at, period in periods.items():
        try:
            figures[:, :, at] = np.transpose(expectancy_in(period, chosen, level))
        except ActuarialError as error:
            errors[at] = str(error)
    if all(errors):
        raise DataError("No group gives a life table. In the first: " + errors[0])
    sources = [table.provenance for table in tables.values()]
    return ExpectancyTrend(
        names,
        labels,
        level,
        {age: Estimate(*each) for age, each in zip(chosen, figures, strict=True)},
        tuple(errors),
        tuple(() if error else tables[at].provenance.warnings for at, error in enumerate(errors)),
        tuple(dict.fromkeys(file for source in sources for file in source.files)),
        _shared_name([table.name for table in tables.values()], sex),
    )


def _shared_name(names: Sequence[str], sex: str | None) -> str:
    first, *others = (name.split(", ") for name in names)
    shared = [part for part in first if all(part in each for each in others)]
    return ", ".join(dict.fromkeys(filter(None, [*shared, sex])))


def _prepared(
    data: Experience | Lives, open_age: float | None, ungroup: bool
) -> tuple[Experience, float | None]:
    """The data for the table, and any open group that is still to be gathered."""
    data = experience_of(data)
    if not ungroup:
        return data, open_age
    if open_age is not None:
        counts = Counts(data.ages, data.widths, data.deaths, data.exposure)
        x, n, deaths, exposure = counts.open_from(counts.row_at(open_age))
        data = Experience(
            x, deaths, exposure, data.initial, widths=n, name=data.name, provenance=data.provenance
        )
    return ungrouping.ungroup(data), None


def _chosen_ages(ages: ArrayLike | None, tables: Sequence[LifeTable]) -> list[float]:
    if ages is not None:
        if not (given := as_floats(ages, "age").ravel().tolist()):
            raise ArgumentError("There are no ages. Give at least one, such as 0 or 65.")
        return list(dict.fromkeys(given))
    # The usual first age, so that one odd group neither moves it nor fails the rest.
    firsts = sorted(table.first_age for table in tables) or [0.0]
    first = firsts[len(firsts) // 2]
    return [first, _RETIREMENT] if first < _RETIREMENT else [first]


def _labels(
    groups: Mapping[Any, object], by: str | Sequence[str] | None
) -> tuple[tuple[tuple[Hashable, ...], ...], tuple[str, ...]]:
    """Each label as a tuple, and the names of its parts."""
    if not isinstance(groups, Mapping) or not groups:
        raise ArgumentError(
            "Give a dict of deaths and exposures by label, such as load_groups returns."
        )
    labels = tuple(label if isinstance(label, tuple) else (label,) for label in groups)
    count = len(labels[0])
    usual = ["group"] if count == 1 else [f"group {at + 1}" for at in range(count)]
    names = tuple(usual if by is None else [by] if isinstance(by, str) else by)
    if any(len(label) != len(set(names)) or len(label) != len(names) for label in labels):
        raise ArgumentError(
            f"The labels, such as {labels[0]}, do not match the names {', '.join(names)}. Give a "
            "different name for each part of a label."
        )
    return labels, names


def _middles(data: LifeTable | Experience) -> Floats:
    """An open group is taken to be as wide as the row before."""
    n = data.widths
    return data.ages + np.where(np.isinf(n), n[-2], n) / 2


def _named(name: str, found: Estimate) -> dict[str, Floats]:
    sides = {f"{name}_{side}": getattr(found, side) for side in ("lower", "upper", "stderr")}
    return {name: found.value} | sides
