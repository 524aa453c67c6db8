"""Deaths and exposures: pairing their columns, and building an `Experience`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from actuarial.data import Experience, Provenance
from actuarial.data.columns import amounts, rising_ages
from actuarial.errors import DataError, ReadError
from actuarial.messages import either, first_numbers
from actuarial.numerics.arrays import Flags, Floats
from actuarial.readers.advice import advise, flag
from actuarial.readers.builders.candidates import (
    Candidate,
    choose_one,
    name_of,
    provenance_of,
    selection_of,
)
from actuarial.readers.builders.pairing import pair_warnings, pairs
from actuarial.readers.layout.column import DataColumn
from actuarial.readers.layout.contents import Contents, grouped
from actuarial.readers.layout.selection import key_name, key_value, matching, named
from actuarial.readers.layout.shapes import are_counts
from actuarial.readers.layout.spare_rows import is_sum, some
from actuarial.readers.parsing.ages import Age, labelled_widths
from actuarial.readers.parsing.numbers import is_withheld
from actuarial.readers.parsing.vocabulary import says, unit_of, year_of
from actuarial.readers.selectors import EXPOSURE_FILE
from actuarial.several import is_several

_VERY_OLD, _FEW_YEARS = 90, 10.0


def paired(contents: Contents, wanted: Sequence[DataColumn]) -> list[Candidate]:
    """The deaths and exposures that some columns hold by their headings, if any."""
    deaths, exposures = (counts_of(contents, wanted, each) for each in ("deaths", "exposure"))
    if bool(deaths) != bool(exposures) and contents.selectors.column is None:
        deaths = deaths or _on_other_sheets(contents, "deaths")
        exposures = exposures or _on_other_sheets(contents, "exposure")
    return pairs(deaths, exposures)


def _on_other_sheets(contents: Contents, quantity: str) -> list[DataColumn]:
    """`sheet` may name the sheet of deaths, with the exposures on another, or the reverse."""
    if contents.selectors.sheet is None or contents.selectors.exposure_path is not None:
        return []
    whole = contents.every_sheet
    partner = "deaths" if quantity == "exposure" else "exposure"
    taken = {column.grid for column in counts_of(whole, whole.selected, partner)}
    return [c for c in counts_of(whole, whole.selected, quantity) if c.grid not in taken]


def experience_candidates(contents: Contents, second: Contents | None) -> list[Candidate]:
    """Deaths and exposures, the latter from any `second` file. To find none is an error."""
    column, initial = contents.selectors.column, contents.selectors.initial
    if second:
        _check_order(contents.selected, second.selected)
    deaths = _required(contents, "deaths")
    exposures = _required(second or contents, "exposure")
    if column is not None:
        named(deaths + exposures, column)
        deaths = matching(deaths, column) or deaths
        exposures = matching(exposures, column) or exposures
    if initial is not None:
        exposures = [each for each in exposures if is_initial(each) == initial] or exposures
    if candidates := pairs(deaths, exposures):
        return candidates
    mine, theirs = (selection_of(each[0]) or "none stated" for each in (deaths, exposures))
    raise ReadError(
        f"The deaths in {deaths[0].where} and the exposures in {exposures[0].where} are not for "
        f"the same sex, year or group ({mine}; {theirs}). Choose a matching pair."
    )


def _required(contents: Contents, quantity: str) -> list[DataColumn]:
    selected, two_files = contents.selected, contents.selectors.exposure_path is not None
    if (name := getattr(contents.selectors, quantity)) is not None:
        elsewhere = [] if matching(selected, name) else _on_other_sheets(contents, quantity)
        return matching(elsewhere, name) or named(selected, name, quantity)
    unnamed = [c for c in selected if two_files and not c.quantity and not _is_constant(c)]
    if found := counts_of(contents, selected, quantity) or unnamed:
        return found
    partner = "deaths" if quantity == "exposure" else "exposure"
    has_partner = getattr(contents.selectors, partner) or counts_of(contents, selected, partner)
    if has_partner and (found := _on_other_sheets(contents, quantity)):
        return found
    labels = "; ".join(list(dict.fromkeys(column.label for column in selected))[:20])
    file = ", or give their file as " + EXPOSURE_FILE
    raise ReadError(
        f"{selected[0].grid.where} has no column that reads as {quantity}. Name one of {labels} "
        + advise("with {}{}.", flag(quantity), "" if two_files or quantity == "deaths" else file)
        + either(" A life table is read with load_table.", "")
    )


def _is_constant(column: DataColumn) -> bool:
    values = column.known[1]
    return len(values) > 2 and values[0] != 0 and not np.ptp(values)


def _check_order(first: list[DataColumn], second: list[DataColumn]) -> None:
    held = [{column.quantity for column in columns} for columns in (first, second)]
    totals = [sum(c.known[1].sum() for c in columns) for columns in (first, second)]
    unnamed = held[0] == held[1] == {""} and len(first) == len(second)
    if held == [{"exposure"}, {"deaths"}] or (unnamed and totals[0] > totals[1]):
        raise ReadError(
            f"{first[0].grid.source} holds the exposures and {second[0].grid.source} the deaths. "
            + advise("Swap them: the deaths come first, and the exposures are {}.", EXPOSURE_FILE)
        )


def one_experience(
    contents: Contents, candidates: Sequence[Candidate], files: tuple[Path, ...]
) -> Experience:
    """The chosen experience, pooled over the years or labels of which several were asked for."""
    year, where = contents.selectors.year, contents.selectors.where or {}
    years = is_several(year) or (isinstance(year, str) and "-" in year_of(year))
    names = [key_name(contents.selected, name) for name in where if is_several(where[name])]
    parts = grouped(
        candidates, lambda c: (c.column.year * years, *(key_value(c.column, n) for n in names))
    )
    what = "sets of deaths and exposures"
    chosen = [choose_one(part, contents.selected, what) for part in parts.values()]
    built, name, provenance = _pooled(chosen, contents.selectors.initial)
    if bundled := contents.document.bundled:
        name = name.replace(bundled.path.stem, bundled.title)
        provenance = replace(provenance, description=bundled.origin)
    figures = built.ages, built.deaths, built.exposure, built.initial
    warnings = (*provenance.warnings, *_not_lives_by_age(chosen[0].column))
    provenance = replace(provenance, files=files, warnings=warnings)
    return Experience(*figures, widths=built.widths, name=name, provenance=provenance)


def _not_lives_by_age(deaths: DataColumn) -> Iterator[str]:
    if says(" ".join([deaths.heading, *deaths.titles[:1]]), "heading.amounts"):
        yield (
            "These deaths seem to be amounts of money, and are being counted as lives, so errors "
            "and tests will be far too narrow. Use the numbers of deaths, or in Python take "
            "study.experience(…) by amounts, which allows for their spread."
        )
    if says(deaths.age_heading, "heading.at_issue"):
        yield (
            f'The ages are headed "{deaths.age_heading}", but are taken as attained ages, so the '
            "rates will be too high for them. Use deaths and exposures by attained age."
        )


def counts_of(contents: Contents, wanted: Sequence[DataColumn], quantity: str) -> list[DataColumn]:
    """The columns of real deaths, or of exposures: not a life table's d_x and L_x."""
    found = []
    for asked, family in contents.identified(wanted) if _may_count(wanted) else []:
        tabular = any(column.quantity == "lx" for column in family)
        alias = "dx" if quantity == "deaths" else "Lx"
        own = [column for column in asked if column.quantity == quantity]
        found += own or [
            c
            for c in asked
            if c.quantity == alias
            and not tabular
            and (alias == "dx" or says(c.heading, "quantity.Lx"))
        ]
    return found


def _may_count(columns: Sequence[DataColumn]) -> bool:
    named = any(c.quantity in ("deaths", "exposure", "dx", "Lx", "ex", "px") for c in columns)
    return named or any(not c.quantity and are_counts(*c.known) for c in columns)


def is_initial(exposure: DataColumn) -> bool:
    titles = (exposure.grid.sheet, *exposure.titles[:3]) if exposure.evidence == "title" else ()
    return any(says(text, "exposure.initial") for text in (exposure.heading, *titles))


def _pooled(
    candidates: Sequence[Candidate], initial: bool | None
) -> tuple[Experience, str, Provenance]:
    parts = [
        _aligned(candidate.column, candidate.exposure or candidate.column)
        for candidate in candidates
    ]
    built = [
        _experience(deaths, exposure, deaths.values, exposure.values, initial)
        for deaths, exposure in parts
    ]
    if len(built) == 1:
        return built[0], built[0].name, built[0].provenance
    deaths, exposure = parts[0]
    whole = all(np.isfinite(d.values + e.values).all() for d, e in parts)
    if whole and all(np.array_equal(each.starts, deaths.starts) for each, _ in parts):
        # Summed first, so that deaths in a year without exposure still count in the pool.
        sums = (np.sum([part[side].values for part in parts], axis=0) for side in (0, 1))
        pooled = _experience(deaths, exposure, next(sums), next(sums), built[0].initial)
    else:
        pooled = sum(built[1:], built[0])
    labels = [each.provenance.selection.split(", ") for each in built]
    merged = [list(dict.fromkeys(values)) for values in zip(*labels, strict=False)]
    selection = ", ".join(map(_span, merged)) + " pooled"
    stem = built[0].name.split(", ")[0]
    notes = [*pooled.provenance.warnings, *(note for d, e in parts for note in d.notes + e.notes)]
    provenance = replace(
        built[0].provenance, selection=selection, warnings=tuple(dict.fromkeys(notes))
    )
    return pooled, f"{stem}, {selection}", provenance


def _span(values: list[str]) -> str:
    if (
        len(values) > 2
        and all(map(str.isdigit, values))
        and (np.diff(sorted(map(int, values))) == 1).all()
    ):
        return f"{min(values)} to {max(values)}"
    return " + ".join(values)


def _aligned(deaths: DataColumn, exposure: DataColumn) -> tuple[DataColumn, DataColumn]:
    """Both columns over the same ages, with a warning for each row of figures that is left out."""
    exposure = exposure.with_warning(*pair_warnings(deaths, exposure))
    deaths, exposure = _with_one_open_group(checked_counts(deaths), checked_counts(exposure))
    for one, other in ((deaths, exposure), (exposure, deaths)):
        if len(extra := np.flatnonzero(~np.isin(one.starts, other.starts))):
            raise ReadError(
                f"{one.place(extra[0])}: age {one.starts[extra[0]]:g} has no row in {other.where}. "
                "Give deaths and exposures for the same ages."
            )
    there = np.flatnonzero(np.isfinite(deaths.values) | np.isfinite(exposure.values))
    if not len(there):
        raise ReadError(f"{deaths.where} has no figures. Choose another column or year.")
    for column in (deaths, exposure):
        if np.isnan(column.values).all():
            raise ReadError(f"{column.where} has no figures. Choose another column or year.")
    deaths, exposure = (_naming_unknown(*pair) for pair in ((deaths, exposure), (exposure, deaths)))
    keep = slice(there[0], there[-1] + 1)
    return deaths.part(keep), exposure.part(keep)


def checked_counts(column: DataColumn) -> DataColumn:
    """A column with sound cells and ages, and without open groups that repeat its later rows."""
    column.check_cells()
    column.check_decimal_mark()
    column = column.without_spare_groups()
    inner = np.array([*(age.open for age in column.ages[:-1]), False])
    for at in np.flatnonzero(inner).tolist():
        if not is_sum(
            column.values[at], column.values[~inner & (column.starts >= column.starts[at])]
        ):
            column = column.with_warning(
                f"{column.place(at)}: the open group at age {column.starts[at]:g} has "
                f"{column.text(at)}, which is not the sum of the later rows. They are used instead."
            )
    column = column.part(~inner) if inner.any() else column
    try:
        rising_ages(column.starts)
    except DataError as error:
        raise column.located(error) from None
    return column.with_warning(*column.row_warnings(counts=True))


def _with_one_open_group(deaths: DataColumn, exposure: DataColumn) -> tuple[DataColumn, DataColumn]:
    """Where one column ends in an open group and the other does not end so, both stop before it."""
    lasts = {each.ages[-1].start for each in (deaths, exposure) if each.ages[-1].open}
    together = deaths.starts[-1] == exposure.starts[-1]
    first = max(deaths.starts[0], exposure.starts[0])
    if (
        not lasts
        or min(lasts) <= first
        or (together and deaths.ages[-1].open == exposure.ages[-1].open)
    ):
        return deaths, exposure
    end = min(lasts)
    if together:  # One writes "100" for "100+".
        return replace(deaths, ages=(*deaths.ages[:-1], Age(end, np.inf))), exposure
    lost = [np.nansum(each.values[each.starts >= end]) for each in (deaths, exposure)]
    note = (
        f"The deaths and exposures are grouped differently from age {end:g}, so those ages are "
        f"left out: {lost[0]:,.10g} deaths and an exposure of {lost[1]:,.10g}."
    )
    return deaths.part(deaths.starts < end).with_warning(note), exposure.part(exposure.starts < end)


def _unknown(column: DataColumn) -> Flags:
    """The rows whose figure is withheld, as "Suppressed" or ":"."""
    blank = np.isnan(column.values)
    blank[blank] = [is_withheld(column.text(at)) for at in np.flatnonzero(blank).tolist()]
    return blank


def _naming_unknown(column: DataColumn, other: DataColumn) -> DataColumn:
    rows = np.flatnonzero(_unknown(column))
    if not len(rows):
        return column
    ages = some([f"{age:g}" for age in column.starts[rows]])
    lost = np.nansum(other.values[rows])
    beside = f", with the {lost:,.10g} in column {other.label}" if lost else ""
    which = f" ({selection_of(column)})" if selection_of(column) else ""
    return column.with_warning(
        f'{column.where} has "{column.text(rows[0])}" at age {ages}{which}. That is not taken as '
        f"0: those ages are left out{beside}."
    )


def _experience(
    deaths: DataColumn, exposure: DataColumn, d: Floats, e: Floats, initial: bool | None
) -> Experience:
    x, notes = deaths.starts, list(dict.fromkeys([*deaths.notes, *exposure.notes]))
    unknown = _unknown(deaths) | _unknown(exposure)
    if unknown.all():
        raise ReadError(f"{deaths.where} has no age with both figures. Choose another table.")
    d, e = np.where(unknown, 0, d), np.where(unknown, 0, e)
    for column, values, what in ((deaths, d, "deaths"), (exposure, e, "exposure")):
        try:
            amounts(values, what, x)
        except DataError as error:
            raise column.located(error) from None
    for column in (deaths, exposure):
        if (unit := unit_of(column.heading)) != 1:
            notes.append(
                f"Column {column.label} is multiplied by {unit:.7g}, as its heading implies."
            )
    d, e = d * unit_of(deaths.heading), e * unit_of(exposure.heading)
    cohort = len(x) > 3 and np.ptp(d) > 0 and np.allclose(-np.diff(e), d[:-1])
    if cohort and initial is None and not is_initial(exposure):
        notes.append(
            f"Column {exposure.label} falls by just the deaths at each age, as the lives at the "
            "start of each year would. "
            + advise("If that is what it counts, give {initial}.", initial=True)
        )
    n = labelled_widths(deaths.ages)
    n = bare_widths(x) if n is None else n
    skipped = (x + n)[:-1][np.diff(x) > n[:-1] + 0.02]
    if len(skipped):
        ages = first_numbers(skipped)
        notes.append(f"There is no row for age {ages}; those ages are taken to have no exposure.")
    # National exposures are estimates, and round to 0 at the last ages while a death remains.
    stray = (d > 0) & (e == 0) & (x >= _VERY_OLD) & (np.cumsum(e[::-1])[::-1] < _FEW_YEARS)
    if stray.any() and not stray.all():
        notes.append(
            f"Age {', '.join(f'{age:g}' for age in x[stray])} has deaths ({d[stray].sum():g}) but "
            "no exposure, and is left out."
        )
        unknown |= stray
    if unknown.any():
        deaths, x, d, e, n = deaths.part(~unknown), *(each[~unknown] for each in (x, d, e, n))
    initial = is_initial(exposure) if initial is None else initial
    provenance = replace(
        provenance_of(deaths),
        column=f"{deaths.label} and {exposure.label}",
        quantity=f"deaths and {'initial' if initial else 'central'} exposure",
        warnings=tuple(notes),
    )
    try:
        return Experience(
            x,
            d,
            e,
            initial,
            widths=n,
            open_ended=deaths.ages[-1].open,
            name=name_of(deaths),
            provenance=provenance,
        )
    except DataError as error:
        raise deaths.located(error) from None


def bare_widths(ages: Floats) -> Floats:
    """Single years with some absent, unless the steps are plainly those of groups."""
    steps = np.diff(ages)
    later = steps[ages[:-1] >= 5] if (ages[:-1] >= 5).any() else steps
    if not len(later):
        return np.ones(1)
    step = later.min()
    grouped = (
        step < 1
        or (step % 5 == 0 and not (later % step).any())
        or (len(later) > 4 and np.ptp(later) == 0)
    )
    step = step if grouped else 1.0
    return np.append(np.minimum(steps, step), step)
