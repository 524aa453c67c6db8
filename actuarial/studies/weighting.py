"""The credibility-weighted standard."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from actuarial.data import Provenance
from actuarial.messages import in_words
from actuarial.studies.standards import as_standard
from actuarial.studies.summary import Measures

if TYPE_CHECKING:
    from actuarial.studies.study import Study


@dataclass(frozen=True, eq=False)
class Weighted:
    key: Any
    label: str
    """The levels that it is for, if there are several standards."""
    standard: str
    ratio: float
    credibility: float
    multiple: float
    table: Any

    @property
    def tabulated(self) -> Any:
        """The rates for a workbook to list. Those of an improved select table are at its base."""
        return as_standard(self.table).tabulated()


def not_mortality(study: Study) -> tuple[str, ...]:
    """A warning for the weighted rates, if the claims are not deaths."""
    if not study.other_decrements:
        return ()
    names = in_words([f'"{name}"' for name in study.other_decrements])
    return (
        f"The study counts {names} as a claim, so its weighted rates are not mortality: do not "
        "value on them. Its A/E means something only against a standard for the same exits.",
    )


def weighted(measures: Measures, by_amount: bool, study: Study) -> list[Weighted]:
    """Each standard, scaled by the experience of its own cells."""
    if measures.served_by is None:
        return []
    columns, prefix = measures.columns(measures.served_by), "amount_" * by_amount
    found = []
    for at, part in enumerate(measures.standards):
        ratio, credibility = 1.0, 0.0
        if at < len(columns["deaths"]) and columns[f"{prefix}expected"][at] > 0:
            ratio, credibility = (float(columns[prefix + n][at]) for n in ("ratio", "credibility"))
        multiple, name = credibility * ratio + 1 - credibility, part.standard.name
        scaling = partial(measures.method.scaled, ratio=multiple)
        provenance = Provenance(
            description=f"{name}, weighted by {study.name}: an A/E of {ratio:.1%} by "
            f"{'amount' if by_amount else 'count'}, with credibility {credibility:.2f}.",
            files=(*study.provenance.files, *part.standard.provenance.files),
            warnings=not_mortality(study),
        )
        table = part.standard.scaled(scaling, f"{multiple:.1%} of {name}", provenance)
        found.append(Weighted(part.key, part.label, name, ratio, credibility, multiple, table))
    return found
