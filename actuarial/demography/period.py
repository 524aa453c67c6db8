"""`period_table`: a life table from the deaths and the population of one period."""

from dataclasses import dataclass, replace

import numpy as np

from actuarial.data import Experience, LifeTable, Lives
from actuarial.demography.counts import Counts, counts_of, experience_of, sex_of
from actuarial.demography.old_ages import (
    FEWEST_IN_OPEN_GROUP,
    FITTED_FROM,
    LAST_AGE,
    LATEST_START,
    OldAges,
    smoothed_old_ages,
)
from actuarial.errors import DataError
from actuarial.messages import either, first_numbers, options
from actuarial.numerics.arrays import Floats

_CENTENARIAN = 100
_MANY_SURVIVE = 0.15
"""The share reaching an open group beyond which its rule can move e_0 by 0.05 years or more."""
_SMALL_POPULATION = 5000
_UNGROUP = either("ungroup(experience)", "--ungroup")


@dataclass(frozen=True)
class Period:
    """A period table, and what it was made from."""

    table: LifeTable
    counts: Counts
    sex: str
    old_ages: OldAges | None
    doubt: str
    """Why the end of the table makes the expectation of life doubtful, if it does."""


def period_table(
    experience: Experience | Lives,
    sex: str | None = None,
    *,
    smooth: bool = True,
    open_age: float | None = None,
) -> LifeTable:
    """Make a life table from deaths and exposures, as statistical offices do.

    The rates m = deaths / exposure become a table as in `LifeTable.from_mx`, and e is 1/m in the
    open group. Ages may be single or grouped, and some may have no deaths or no exposure.

    Parameters
    ----------
    experience : Experience or Lives
        The deaths, and the years lived or the mid-year population.
    sex : str, optional
        "male", "female" or "total", for the rules of infancy. By default, what the file said.
    smooth : bool
        Replace the oldest single years' rates by Kannisto's law, up to 110+, as the Human
        Mortality Database does. Groups are kept, but for an open one with under 5 deaths. False
        leaves every rate as observed.
    open_age : float, optional
        Gather the rows from this age on into an open group.

    Returns
    -------
    LifeTable
        Its `provenance` has the method and any warnings. It is left open if the data have no open
        group, and stop too early to be carried on.

    Examples
    --------
    >>> import actuarial as act
    >>> data = act.Experience([0, 1, 5], [6, 1, 900], [1000, 4000, 70_000], open_ended=True)
    >>> round(period_table(data, sex="male").qx(0), 6)
    0.005966
    """
    return period_of(experience, sex, smooth, open_age).table


def period_of(
    data: Experience | Lives, sex: str | None, smooth: bool, open_age: float | None
) -> Period:
    experience = experience_of(data)
    sex = sex_of(experience, sex)
    counts, notes = counts_of(experience, sex), list[str]()
    if open_age is not None:
        counts = counts.open_from(counts.row_at(open_age))
    elif _holds_all_older(counts):
        counts = counts.open_from(len(counts.ages) - 1)
        notes.append(
            f"The row for age {counts.end:g} has far more exposure than the one before, and is "
            f"taken to hold everyone aged {counts.end:g} and over."
        )
    old_ages = smoothed_old_ages(counts) if smooth else None
    if old_ages:
        kept = counts.ages < old_ages.start
        ages = np.append(counts.ages[kept], old_ages.ages)
        rates = np.append(counts.rates[kept], old_ages.rates)
        widths = np.diff(ages, append=np.inf)
    else:
        counts = _closed(counts, experience.name, smooth, notes)
        ages, widths, rates = counts.ages, counts.widths, counts.rates
    table = _table(ages, widths, rates, sex)
    reached = float((counts.ages + counts.widths)[counts.exposure > 0][-1])
    reached = min(reached, counts.end)
    doubt = _doubt(table, counts, reached, carried_on=old_ages is not None)
    notes += _thin_data(counts, old_ages.start if old_ages else counts.end)
    source = experience.provenance
    provenance = replace(
        source,
        description=" ".join(filter(None, [_method(old_ages), source.description])),
        warnings=(*source.warnings, *table.provenance.warnings, *notes, *filter(None, [doubt])),
        observed_ages=(table.first_age, reached) if old_ages and reached < LAST_AGE else None,
    )
    table = replace(table, name=experience.name, provenance=provenance)
    return Period(table, counts, sex, old_ages, doubt)


def _holds_all_older(counts: Counts) -> bool:
    """Whether an unmarked last row must be an open group: old populations fall with age."""
    before, last = (counts.exposure / counts.widths)[-2:]
    return bool(counts.ages[-1] >= 65 and last > 1.5 * before > 0 and counts.deaths[-1] >= 20)


def _closed(counts: Counts, name: str, smooth: bool, notes: list[str]) -> Counts:
    """Ending in an open group that has a rate, unless the data stop while many are alive."""
    last = int(np.flatnonzero(counts.exposure)[-1])
    if not (counts.has_open_group or counts.ages[-1] >= _CENTENARIAN):
        return counts.part(slice(last + 1))
    later = np.cumsum(counts.deaths[::-1])[::-1]
    enough = np.flatnonzero(later >= FEWEST_IN_OPEN_GROUP if smooth else later > 0)
    row = int(enough.max(initial=0)) or int(np.flatnonzero(later)[-1])
    if row == 0:
        raise DataError(
            f"{name} has no deaths after its first age, so no one would ever die. Pool it with "
            "other years or areas."
        )
    if row < last and counts.ages[row] < _CENTENARIAN:
        notes.append(
            f"Too few die from age {counts.ages[row + 1]:g} on ({later[row + 1]:g}) to give a "
            f"rate, so the open group starts at {counts.ages[row]:g}."
        )
    return counts.open_from(row)


def _table(ages: Floats, widths: Floats, rates: Floats, sex: str) -> LifeTable:
    rows = np.isfinite(widths)
    force = None if rows[-1] else float(rates[-1])
    return LifeTable.from_mx(
        ages[rows], rates[rows], sex=sex, widths=widths[rows], open_force=force
    )


def _method(old_ages: OldAges | None) -> str:
    if old_ages is None:
        return "A period life table of the observed rates."
    return (
        f"A period life table. From age {old_ages.start:g} its rates follow Kannisto's law, fitted "
        f"from age {old_ages.fitted_from:g}."
    )


def _doubt(table: LifeTable, counts: Counts, reached: float, *, carried_on: bool) -> str:
    if not table.closed:
        last = float(table.ages[-1])
        remedy = _UNGROUP if table.widths[-1] > 1 else options(smooth=True)
        return (
            f"The data stop at age {table.end_age:g} with no open group, so they give no "
            "expectation of life. If the last row holds everyone older too, say so with "
            + options(open_age=last)
            + ". Otherwise add the later ages"
            + (", or carry the rates on with " + remedy if table.end_age >= FITTED_FROM else "")
            + "."
        )
    share = table.lx(reached) / table.radix
    if share < _MANY_SURVIVE or reached >= (LATEST_START if carried_on else _CENTENARIAN):
        return ""
    if carried_on and counts.has_open_group:
        return (
            f"Too few die from age {reached:g} on ({counts.deaths[-1]:g}) to give a rate, and "
            f"{share:.0%} of the table's lives reach that age. Their later years come from "
            "Kannisto's law, fitted to the younger ages. Pool years or areas for a firmer figure."
        )
    if carried_on:
        return (
            f"The data stop at age {reached:g}, which {share:.0%} of the table's lives reach. "
            "Their later years come from Kannisto's law alone, so the expectation of life is "
            "doubtful. Add the later ages if you have them."
        )
    return (
        f"{share:.0%} of the table's lives reach the open group {reached:g}+, where one rate "
        "stands for every age. That makes the expectation of life doubtful: in an ageing "
        "population it is too high, by up to a year. Use data with a higher open group, or split "
        "this one with " + _UNGROUP + "."
    )


def _thin_data(counts: Counts, observed_to: float) -> list[str]:
    notes, empty = [], counts.ages[(counts.exposure == 0) & (counts.ages < observed_to)]
    if len(empty):
        listed = first_numbers(empty)
        notes.append(
            f"There is no exposure at age {listed}, so the rate there is interpolated from the "
            "ages on either side."
        )
    if (years := counts.exposure.sum()) < _SMALL_POPULATION:
        notes.append(
            f"With only {years:,.0f} years of exposure, the expectation of life tends to be too "
            f"high and its limits too narrow. Pool years or areas to reach {_SMALL_POPULATION:,}."
        )
    return notes
