"""`Review`: everything that the report of a study shows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from actuarial.messages import in_words
from actuarial.studies.cells import CLAIMS, TIMES, described, grouped
from actuarial.studies.reconciliation import Count, Reconciliation
from actuarial.studies.summary import Measures
from actuarial.studies.weighting import Weighted, not_mortality, weighted
from actuarial.viewable import Viewable, frozen_result

if TYPE_CHECKING:
    import pandas as pd

    from actuarial.studies.study import Study

AGE_BAND = 5


@frozen_result
class Review(Viewable):
    """Each frame has the columns of `Study.summary`."""

    study: Study
    conclusion: tuple[str, ...]
    assumptions: tuple[tuple[str, str], ...]
    reconciliation: Reconciliation
    total: pd.DataFrame
    summary: pd.DataFrame
    by_factor: Mapping[str, pd.DataFrame]
    """Ages and issue ages are in bands of AGE_BAND years, indexed by the first."""
    weighted: Sequence[Weighted]
    exposure: str
    level: float
    has_amounts: bool
    inputs: tuple[Path, ...]
    warnings: tuple[str, ...]


def review_of(
    study: Study,
    measures: Measures,
    by: Sequence[str],
    where: Mapping[str, Any] | None,
    standard_basis: str | None,
) -> Review:
    cells, total = measures.cells, measures.frame()
    by_factor = {name: measures.frame([name]) for name in (*study.factors, "policy_year")}
    by_factor |= {name: _in_bands(measures, name) for name in ("age", "issue_age")}
    if cells.has_years:
        by_factor["year"] = measures.frame(["year"])
    reconciliation = study.reconciliation
    if where:
        others = study._cells.sums[CLAIMS].sum(1) - study._chosen(where).sums[CLAIMS].sum(1)
        count = Count(0, round(others[0]), float(others[1]) if cells.has_amounts else 0.0)
        reconciliation = reconciliation.without(f"claims other than {described(where)}", count)
    reconciliation = reconciliation.without("claims with no standard rate", measures.uncovered)
    tables = weighted(measures, cells.has_amounts, study)
    sources = [part.standard.provenance for part in measures.standards]
    files = [*study.provenance.files, *(file for each in sources for file in each.files)]
    warnings = [*study.warnings, *(text for each in sources for text in each.warnings)]
    if tables:
        warnings += not_mortality(study)
    return Review(
        study,
        _conclusion(measures, total, by_factor, tables),
        _assumptions(study, measures, where, standard_basis),
        reconciliation,
        total,
        measures.frame(by),
        by_factor,
        tables,
        measures.method.name,
        measures.level,
        cells.has_amounts,
        tuple(dict.fromkeys(files)),
        tuple(dict.fromkeys([*warnings, *measures.warnings])),
    )


def _in_bands(measures: Measures, name: str) -> pd.DataFrame:
    import pandas as pd

    starts = measures.cells.codes(name).astype(np.int64) // AGE_BAND * AGE_BAND
    groups, examples = grouped([starts], len(starts))
    return pd.DataFrame(measures.columns(groups), pd.Index(starts[examples], name=name))


def _conclusion(
    measures: Measures,
    total: pd.DataFrame,
    by_factor: Mapping[str, pd.DataFrame],
    tables: Sequence[Weighted],
) -> tuple[str, ...]:
    row = total.iloc[0]
    weights = {"count": "", "amount": "amount_"} if measures.cells.has_amounts else {"count": ""}
    measure, style = ("ratio", ".1%") if tables else ("rate", ".4g")
    figures = " and ".join(
        f"{row[prefix + measure]:{style}} by {weight} ({measures.level * 100:g}% limits "
        f"{row[f'{prefix}{measure}_lower']:{style}} to {row[f'{prefix}{measure}_upper']:{style}})"
        for weight, prefix in weights.items()
    )
    claims = f"{row['deaths']:,.0f} claim{'s' * (int(row['deaths']) != 1)}"
    if not tables:
        return (f"With {claims} in {row['exposure']:,.0f} years, the rate is {figures}.",)
    weight, prefix = list(weights.items())[-1]
    verdict = "do not differ from the standard by more than chance would explain"
    if not row[f"{prefix}ratio_lower"] <= 1 <= row[f"{prefix}ratio_upper"]:
        side = "heavier" if row[f"{prefix}ratio"] > 1 else "lighter"
        verdict = f"are {side} than the standard by more than chance would explain"
    multiples = ", ".join(
        f"{each.multiple:.1%}{f' for {each.label}' * bool(each.label)}" for each in tables
    )
    return (
        f"With {claims} against {row['expected']:,.1f} expected, A/E is {figures}.",
        f"By {weight}, claims {verdict}. " + _variation(by_factor, measures.level),
        f"Weighted by credibility, the multiple of the standard is {multiples}.",
    )


def _variation(by_factor: Mapping[str, pd.DataFrame], level: float) -> str:
    """A χ² test of one A/E for all levels, with the chance of a false alarm shared out."""
    from scipy.special import chdtrc

    chances = {}
    for name, frame in by_factor.items():
        actual, expected = frame["deaths"].to_numpy(), frame["expected"].to_numpy()
        expected = expected * actual.sum() / expected.sum()
        # The test fails in thin levels, so those count as one, or not at all.
        thick = expected >= 5
        actual, expected = (np.append(a[thick], a[~thick].sum()) for a in (actual, expected))
        actual, expected = actual[expected >= 5], expected[expected >= 5]
        if len(actual) > 1:
            chances[name] = chdtrc(len(actual) - 1, ((actual - expected) ** 2 / expected).sum())
    if not chances:
        return "There are too few claims to compare groups."
    clear = [name for name in chances if chances[name] < (1 - level) / len(chances)]
    if not clear:
        return "A/E by count does not clearly vary with age, time or any factor."
    names = [label_of(name) for name in sorted(clear, key=chances.__getitem__)]
    return f"A/E by count varies with {in_words(names)}."


def label_of(name: str) -> str:
    """In words."""
    if name not in TIMES:
        return name
    return "calendar year" if name == "year" else name.replace("_", " ")


def _assumptions(
    study: Study, measures: Measures, where: Mapping[str, Any] | None, standard_basis: str | None
) -> tuple[tuple[str, str], ...]:
    rows = [*study.assumptions, ("Only", described(where or {}))]
    rows.append(("Exposure", f"{measures.method.name}: {measures.method.meaning}"))
    for part in measures.standards:
        basis = standard_basis or part.standard.age_basis
        ages = f"by age {basis} birthday" if basis else "by exact age"
        rows.append((f"Standard, {part.label}".removesuffix(", "), f"{part.standard.name}, {ages}"))
    rows.append(("Limits", f"{measures.level * 100:g}%, for chance alone; policies independent"))
    if measures.standards:
        full = f"{measures.full_credibility:,.0f}"
        rows.append(("Credibility", f"limited fluctuation, full at {full} claims of equal amount"))
    return tuple(rows)
