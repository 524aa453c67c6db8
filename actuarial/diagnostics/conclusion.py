"""The sentences that open a report: which graduation, how close in money, and what to beware of."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from actuarial.diagnostics.values import annuity_limits
from actuarial.diagnostics.young_ages import missed_young_ages
from actuarial.messages import in_words

if TYPE_CHECKING:
    from actuarial.diagnostics.assessment import Assessment


def conclusion(found: Assessment) -> tuple[str, ...]:
    return tuple(filter(None, (_choice(found), _closeness(found), _caveat(found))))


def _choice(found: Assessment) -> str:
    best, count = found.best, len(found.graduations)
    first, last = best.ages
    what = f"is the best of {count} laws" if count > 1 else "was fitted"
    text = f"{best.title} {what} at ages {first:g} to {last:g}"
    if not found.converged:
        return f"{text}, but the fit did not converge, so do not price on it."
    if found.against_standard:
        standard = found.against_standard
        text += f"; deaths are {standard.ratio:.1%} of those expected on {standard.basis}"
    return f"{text}."


def _closeness(found: Assessment) -> str:
    compared = found.benchmarks
    if not len(compared.ages) or np.isnan(compared.fitted).any():
        return ""
    ages = in_words([f"{age:g}" for age in compared.ages])
    subject = f"annuities at ages {ages} differ" if len(compared.ages) > 1 else None
    text = (
        f"At {100 * compared.interest:g}%, its {subject or f'annuity at age {ages} differs'} from "
        f"{'those on the crude rates' if found.has_sample else 'the table’s own'} by "
        f"{in_words([f'{each:+z.1%}' for each in compared.difference])}"
    ).replace("those on", "those on" if subject else "that on")
    if limits := annuity_limits(found.best, compared.interest, compared.ages[:1]):
        margin = (limits.upper[0] - limits.value[0]) / limits.value[0]
        text += f"; sampling error leaves the one at {compared.ages[0]:g} within ±{margin:.1%}"
        text += " (95% limits)"
    return f"{text}{_worst_band(found)}."


def _worst_band(found: Assessment) -> str:
    bands = found.against_fit
    missed = missed_young_ages(bands.bands, bands.ratios, bands.lower, bands.upper)
    return f"; but {missed[0]} that it expects, which matters for life cover" if missed else ""


def _caveat(found: Assessment) -> str:
    """The first warning's own first sentence, or else what does not rest on data."""
    best = found.best
    if not found.converged:
        return ""
    if warnings := sorted(best.warnings, key=lambda each: "nnuit" not in each):
        text = warnings[0].partition(". ")[0].removesuffix(".")
        more = f" (see the {len(warnings)} warnings)" * (len(warnings) > 1)
        return f"Beware: {text[0].lower() if text[1].islower() else text[0]}{text[1:]}{more}."
    end = best.observed_ages[1]
    if best.closing:
        text = f"rates from age {best.closing.age:g} on are those of {best.closing.description}"
    elif best.table.end_age > end + 1:
        text = f"rates from age {end:.4g} on are extrapolated"
    else:
        text = f"the table stops at age {best.table.end_age:g}"
    if best.limiting_age and best.table.end_age > end + 1:
        text += f", and nobody lives past {best.limiting_age:.1f}"
    if (worst := best._missed_benchmark()) is not None:
        text = (
            f"the annuity at age {best._benchmarks.ages[worst]:g} is further out than in a close "
            f"fit; {text}"
        )
    return f"Beware: {text}."
