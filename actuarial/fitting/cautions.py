"""What a user must be told about a fit, each with its remedy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from actuarial.fitting import methods

if TYPE_CHECKING:
    from actuarial.fitting.batch import Batch

Cautions = Iterator[tuple[int, str]]


def cautions(batch: Batch) -> dict[int, list[str]]:
    """The warnings for each row that has any."""
    found = defaultdict(list)
    for check in (
        _not_converged,
        _on_bound,
        _unidentified,
        _walled,
        _falling,
        _overdispersed,
        _conversions,
    ):
        for row, warning in check(batch):
            found[int(row)].append(warning)
    return dict(found)


def _not_converged(batch: Batch) -> Cautions:
    for row in np.flatnonzero(~batch.solution.converged).tolist():
        yield (
            row,
            "The fit did not converge: the search stopped where the test of optimality fails, so "
            "do not rely on it. Choose a simpler law, fix a parameter, or change the ages.",
        )


def _on_bound(batch: Batch) -> Cautions:
    for row, index in np.argwhere(batch.precision.on_bound).tolist():
        name = batch.coordinates.names[index]
        value, (lower, _) = batch.params[name][row], batch.coordinates.limits[name]
        held = ", so it has no standard error" * (batch.sample.kind != "table")
        held += " and the others take it as known" * bool(held and value)
        remedy = (
            "A simpler law may do: compare one"
            if value == 0
            else "The law is strained at these ages: compare another"
        )
        side = "lower" if value == lower else "upper"
        yield (
            row,
            f"{name} is on its {side} bound, {value:.10g}{held}. {remedy}, or accept it with "
            f'fixed={{"{name}": {value:.10g}}}.',
        )


def _unidentified(batch: Batch) -> Cautions:
    vague = batch.precision.unidentified
    for row in np.flatnonzero(vague.any(axis=1)).tolist():
        names = ", ".join(
            name for name, flag in zip(batch.coordinates.names, vague[row], strict=True) if flag
        )
        yield (
            row,
            f"The data cannot identify {names}: very different values fit about as well, so do "
            "not quote or extrapolate them. Widen the ages, fix a parameter or choose a simpler "
            "law.",
        )


def _walled(batch: Batch) -> Cautions:
    for row in np.flatnonzero(batch.walled).tolist():
        edges = batch.sample.edges
        if batch.coordinates.signed:
            law = batch.coordinates.family._of_arrays(
                {name: each[row] for name, each in batch.params.items()}
            )
            age = edges[np.argmin(law.force(edges))]
            found = (
                f"The fitted force of mortality falls to 0 at age {age:g}, and would be negative "
                "if it could"
            )
            remedy = "Choose a law that stays positive, such as Gompertz."
        else:
            found = (
                f"The law's limiting age is {edges[-1]:g}, the end of the fitted ages, and would "
                "be lower if it could"
            )
            remedy = "Leave out the oldest ages, or choose another law."
        errors = ", so there are no standard errors" * (batch.sample.kind != "table")
        yield row, f"{found}{errors}. {remedy}"


def _falling(batch: Batch) -> Cautions:
    ends = batch.sample.ages[[-1, -1]] + batch.sample.widths[-1] * np.array([0.0, 0.5])
    with np.errstate(all="ignore"):
        force = batch.coordinates.evaluate(
            batch.solution.point, lambda law: law.force(ends) + np.zeros(2)
        )
    for row in np.flatnonzero(force[:, 1] < force[:, 0] * (1 - 1e-7)).tolist():
        yield (
            row,
            f"The fitted force of mortality is falling at age {ends[0]:g}, so the law says "
            "nothing of older ages. Use it only within the fitted ages, or fit adult ages.",
        )


def _overdispersed(batch: Batch) -> Cautions:
    if batch.dispersion is None or batch.scaled:
        return
    # Beyond about the upper 0.5% point of chi-square, and enough to matter.
    ninth = 2 / (9 * batch.degrees_of_freedom)
    for row in np.flatnonzero(
        batch.dispersion > max(1.25, (1 - ninth + 2.58 * ninth**0.5) ** 3)
    ).tolist():
        dispersion = batch.dispersion[row]
        yield (
            row,
            f"The dispersion (deviance per degree of freedom) is {dispersion:.3g}, so the "
            f"standard errors are too narrow by its square root, {dispersion**0.5:.3g}. Widen "
            "them with scale_errors=True, or choose a richer law.",
        )


def _conversions(batch: Batch) -> Cautions:
    sample, rows = batch.sample, range(len(batch.deviance))
    if (batch.method, sample.kind) in ((methods.POISSON, "initial"), (methods.BINOMIAL, "central")):
        for row in rows:
            yield (
                row,
                f"The exposure is {sample.kind}, and was converted for this method by half the "
                "deaths. The default method needs no conversion.",
            )
    if batch.method == methods.LOG_FORCE:
        force = sample.force
        for row, skipped in enumerate(((force == 0) | np.isinf(force)).sum(axis=1).tolist()):
            if skipped:
                yield (
                    row,
                    f"log-force leaves out {skipped} of the ages, where none or all die, which "
                    "biases it. The default method uses them.",
                )
