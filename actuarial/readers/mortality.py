"""Whatever a user holds or has saved, as the mortality that a valuation takes."""

from collections.abc import Callable
from functools import partial

from actuarial.data import LifeTable, Provenance, SelectTable
from actuarial.data.by_year.improved import ImprovedSelectTable
from actuarial.data.by_year.surface import Surface
from actuarial.errors import ArgumentError
from actuarial.fitting import Fit
from actuarial.fitting.graduation import Graduation, with_tail
from actuarial.readers.saved import SavedFit
from actuarial.valuation.arguments import label, require_model
from actuarial.valuation.mortality import Fitted, Generational, Mortality


def as_mortality(
    source: object, close: Callable[[LifeTable], LifeTable] | None = None
) -> Mortality:
    """`close` is for the cohorts of a surface that stops with lives remaining."""
    if isinstance(source, Mortality):
        return source
    if isinstance(source, Surface):
        return Generational(source, source.name, source.provenance, close)
    if isinstance(source, SavedFit):
        provenance = Provenance(
            files=(source.path,),
            selection=source.selection,
            warnings=source.warnings,
            observed_ages=source.observed_ages,
        )
        name = f"{source.path.name}: {label(source.model())}"
        return Fitted(
            source.model,
            name,
            provenance,
            source.uncertainty,
            heading="Saved fit",
            fitted_to=source.data,
            missed=source.missed,
        )
    if isinstance(source, Fit):
        provenance = Provenance(
            files=source.data.provenance.files,
            selection=source.data.provenance.selection,
            warnings=source.warnings,
            observed_ages=source.observed_ages,
        )
        model = partial(with_tail, source.law, source.closing)
        errors = source._uncertainty if source._has_intervals else None
        return Fitted(
            model,
            label(source.model),
            provenance,
            errors,
            heading="Fit",
            fitted_to=source.data.name,
        )
    if isinstance(source, SelectTable | ImprovedSelectTable):
        raise ArgumentError(
            f"{source.name} is a select table, whose rates depend on when a life was selected. "
            "Give its .ultimate rates, or .at_issue(age)."
        )
    return Mortality.of(source.table if isinstance(source, Graduation) else require_model(source))
