"""How a graduation was made: the method, the ranking of laws, and their parameters."""

from actuarial.data.sample import NO_SAMPLE
from actuarial.diagnostics.assessment import Assessment
from actuarial.fitting import Comparison, Fit, Smoothing
from actuarial.fitting.graduation import Graduation
from actuarial.fitting.methods import method_named
from actuarial.messages import joined
from actuarial.reporting.parts import PARAMETER, SIGNIFICANT, Column, Table, decimals


def method_facts(found: Assessment) -> list[tuple[str, str]]:
    best, (first, last) = found.best, found.best.ages
    chosen = ", chosen by default" * bool(found.comparison and found.comparison.default_ages)
    end = best.observed_ages[1]
    group = f" (a group that ends at {end:g})" * (end > last + 1)
    facts = [("Fitted ages", f"{first:g} to {last:g}{group}{chosen}")]
    if isinstance(best, Smoothing):
        count = f"{best.effective_parameters:.1f} effective parameters"
        return [
            *facts,
            ("Penalty", f"differences of order {best.order}, weight {best.weight:.4g}"),
            ("Fit", f"deviance {best.deviance:,.2f} with {count}"),
            ("Notes", " ".join(best.notes)),
        ]
    assert isinstance(best, Fit)
    return [
        *facts,
        ("Method", f"{best.method}: {method_named(best.method).description}"),
        ("Errors", "scaled by the square root of the dispersion" * best.errors_scaled),
    ]


def ranking_table(comparison: Comparison) -> Table:
    fits, best = comparison.fits, comparison.best
    measures = {
        "deviance": (method_named(best.method).misfit, decimals(2)),
        "log_q_error": ("Error in ln q", decimals(4)),
        "dispersion": ("Dispersion", decimals(2)),
        "aic": ("AIC", decimals(2)),
        "bic": ("BIC", decimals(2)),
        "limiting_age": ("Limiting age", decimals(1)),
    }
    if best.aic is not None:
        del measures["log_q_error"]
    columns = [
        Column("Law", [fit.title for fit in fits]),
        Column("Parameters", [fit.effective_parameters for fit in fits]),
        *(
            Column(heading, values, style)
            for name, (heading, style) in measures.items()
            for values in [[getattr(fit, name) for fit in fits]]
            if any(each is not None for each in values)
        ),
        Column("Converged", [fit.converged for fit in fits]),
    ]
    criterion = "AIC" if comparison.criterion == "aic" else "deviance"
    notes = [*comparison.notes, *[NO_SAMPLE] * (best.stderr is None)]
    title = "Fit" if len(fits) == 1 else f"Ranking, best first by {criterion}"
    return Table(title, columns, joined(" ", notes))


def parameter_table(fit: Fit, best: Graduation) -> Table:
    """The warnings of a law that is not handed over stand here, as notes."""
    columns = [
        Column("Parameter", list(fit.params)),
        Column("Estimate", list(fit.params.values()), PARAMETER),
    ]
    if fit.stderr is not None:
        limits = fit.intervals()
        lower, upper = zip(*(limits.get(name, (None, None)) for name in fit.params), strict=True)
        columns += [
            Column("Std. error", [fit.stderr.get(name) for name in fit.params], SIGNIFICANT),
            Column("Lower 95%", lower, PARAMETER),
            Column("Upper 95%", upper, PARAMETER),
        ]
    meanings = [
        "; ".join(filter(None, (each.meaning, fit.status.get(each.name))))
        for each in fit.law.parameters
    ]
    handed_over = fit is best
    shared = () if handed_over else best.notes
    # A reader does not need the remedies for a law that was not chosen.
    faults = () if handed_over else (each.partition(". ")[0] + "." for each in fit.warnings)
    notes = [each for each in fit.notes if each not in shared]
    note = joined(" ", (fit.other_forms, *faults, *notes))
    title = f"{fit.title}: {fit.law.formula}".rstrip(": ")
    return Table(title, [*columns, Column("Meaning", meanings)], note)
