"""`table.close(law)`: the oldest ages from a law."""

from dataclasses import replace

from actuarial.data import LifeTable
from actuarial.errors import FitError
from actuarial.fitting.extension import extended
from actuarial.fitting.result import fit
from actuarial.fitting.sample import AgeRange, optional_range, select
from actuarial.laws import law_named
from actuarial.survival import SurvivalModel, title_of

_YEARS_FITTED = 20


def close_by_law(
    table: LifeTable, law: str | type[SurvivalModel] | SurvivalModel, ages: AgeRange | None
) -> LifeTable:
    kept = select(table, ages)
    end = float(kept.ages[-1] + kept.widths[-1])
    provenance = table.provenance
    if isinstance(law, SurvivalModel):
        model, source = law, title_of(law, "the model given")
        model._living_ages(end)
    else:
        family = law_named(law)  # type: ignore[arg-type]
        rows = max(int((kept.ages >= end - _YEARS_FITTED).sum()), len(family.parameters) + 2)
        result = fit(table, family, optional_range(ages) or (kept.ages[-rows:][0], kept.ages[-1]))
        model, source = (
            result.law,
            f"{family.title} fitted at ages {result.ages[0]:g} to {result.ages[1]:g}",
        )
        if not result.converged or (
            end + 1 < model.end_age and model.mu(end + 1) < model.mu(end) * (1 - 1e-6)
        ):
            raise FitError(f"{source} cannot close {table.name}. {' '.join(result.warnings)}")
        for warning in result.warnings:
            provenance = provenance.with_warning(warning)
    count = int(table._edges.searchsorted(kept.ages[-1])) + 1
    own = replace(
        table,
        _edges=table._edges[: count + 1],
        _alive=table._alive[: count + 1],
        _hazards=table._hazards[:count],
        open_force=None,
    )
    closed = extended(
        own,
        model,
        table.name,
        provenance.with_warning(f"Rates from age {end:g} on are those of {source}."),
    )
    if not closed.closed:
        raise FitError(
            f"{source} cannot close {table.name}: under it, not all die. Choose another law or "
            "other ages, or use close() alone."
        )
    return closed
