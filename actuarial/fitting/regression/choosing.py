"""From the user's choice of factors to the factors and the records that can be fitted."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from actuarial.data.factors import FactorValues, level_name
from actuarial.errors import ArgumentError, FitError
from actuarial.fitting.regression.factors import Category, Factor, Number, named_once
from actuarial.fitting.regression.records import Records, with_factors
from actuarial.messages import either
from actuarial.numerics.arrays import Flags
from actuarial.several import listed

Names = str | Iterable[str] | None


class Chosen(NamedTuple):
    records: Records
    factors: list[Factor]
    warnings: list[str]
    """About what was left out."""


def choose(
    records: Records, factors: Names, categorical: Names, reference: Mapping[str, object] | None
) -> Chosen:
    if not records.factors:
        raise ArgumentError(
            f"These {records.noun} have no rating factors. Name the columns to read with "
            + either('factors=["sex"] when you load them', "--factor NAME")
            + "."
        )
    if reference is not None and not isinstance(reference, Mapping):
        raise ArgumentError('Give `reference` as a level for each factor, such as {"sex": "male"}.')
    names = _names(records.factors if factors is None else factors, records.factors)
    if not names:
        raise ArgumentError("No factor was chosen. Name at least one, or use `fit`.")
    categories = _names(categorical or (), names)
    given = dict(zip(_names(reference or (), names), (reference or {}).values(), strict=True))
    records, warnings = _complete(with_factors(records, names))
    if not records.deaths.any():
        raise FitError(
            f"These {records.noun} have no deaths, so nothing can be fitted. Widen the ages, or "
            "pool more data."
        )
    chosen: list[Factor] = []
    for name, values in records.factors.items():
        if (values == values[0]).all():
            found = f"All the {records.noun} have {name}={level_name(values[0])}"
            if not chosen and name == names[-1]:
                raise FitError(f"{found}, so there is nothing to compare. Choose another factor.")
            warnings.append(f"{found}, so that factor is left out.")
        else:
            kind = Category if name in categories or values.dtype == object else Number
            chosen.append(kind.of(name, records, given.get(name)))
    return Chosen(records, chosen, warnings)


def _names(given: str | Iterable[str], known: Iterable[str]) -> list[str]:
    return named_once("factor", listed(given), known)


def _missing(values: FactorValues) -> Flags:
    return np.asarray(values == "" if values.dtype == object else np.isnan(values))


def _complete(records: Records) -> tuple[Records, list[str]]:
    """Without the records that lack a factor, and a warning of how much they held."""
    missing = {name: _missing(values) for name, values in records.factors.items()}
    lacking = np.any(list(missing.values()), axis=0)
    if not lacking.any():
        return records, []
    names = " or ".join(name for name, rows in missing.items() if rows.any())
    if lacking.all():
        raise FitError(f"All the {records.noun} lack a value of {names}. Choose other factors.")
    warning = (
        f"{names} is missing for {lacking.sum():,} of the {len(lacking):,} {records.noun}, with "
        f"{records.deaths[lacking].sum():,.0f} of the {records.deaths.sum():,.0f} deaths. They are "
        "left out, which biases the rates if a value is more often missing for those who died. To "
        'keep them, give them a level such as "unknown".'
    )
    return records.take(~lacking), [warning]
