"""Saying what was read."""

from collections.abc import Sequence
from pathlib import Path
from typing import Protocol, TypeVar

from actuarial.data import Provenance
from actuarial.numerics.arrays import Floats
from actuarial.reporting.parts import Column
from actuarial.reporting.view import View


class Named(Protocol):
    @property
    def name(self) -> str: ...

    @property
    def provenance(self) -> Provenance: ...


Read = TypeVar("Read", bound=Named)


class SourceView(View[Read]):
    """Of anything that was read, and so has a name and a provenance."""

    @property
    def title(self) -> str:
        return self.result.name

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.provenance.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return self.result.provenance.files


def source_facts(provenance: Provenance) -> list[tuple[str, str]]:
    quantity = provenance.quantity + (f" per {provenance.per:,g}" if provenance.per != 1 else "")
    parts = [
        " and ".join(path.name for path in provenance.files),
        provenance.sheet and f'sheet "{provenance.sheet}"',
        provenance.selection,
        provenance.column and f"column {provenance.column}",
    ]
    read = ", ".join(filter(None, parts))
    return [
        ("Origin", provenance.description),
        ("Read from", f"{read}, as {quantity}" if read and quantity else read),
        ("Closed by", provenance.closing),
    ]


def age_column(ages: Floats, widths: Floats | None = None) -> Column:
    """Numbers for single years, and labels such as "1-4" and "110+" for groups."""
    if widths is None:
        return Column("Age", ages)
    labels: list[float | str] = []
    for age, width in zip(ages.tolist(), widths.tolist(), strict=True):
        grouped = width > 1 and age.is_integer() and width.is_integer()
        labels.append(
            f"{age:g}+"
            if width == float("inf")
            else f"{age:g}-{age + width - 1:g}"
            if grouped
            else age
        )
    return Column("Age", labels)
