"""Saying what was read."""

from actuarial.data import Provenance
from actuarial.readers.column import Column
from actuarial.readers.vocabulary import fold, sex_of


def selection_of(column: Column) -> str:
    keys = column.group_values
    return ", ".join(dict.fromkeys(filter(None, [column.sex, column.year, *keys])))


def provenance_of(column: Column) -> Provenance:
    titles = [title for title in column.titles if 3 < len(title) <= 250]
    return Provenance(
        description=titles[-1] if titles else "",
        sheet=column.grid.sheet,
        selection=selection_of(column),
        column=column.label,
    )


def name_of(column: Column) -> str:
    """The file, the sheet, and whatever of the selection they do not already say."""
    if column.evidence == "declared":
        parts = [column.titles[0]]
    else:
        parts = [column.grid.source.rpartition(".")[0] or column.grid.source]
        parts += [] if fold(column.grid.sheet).startswith("sheet") else [column.grid.sheet]
    said = {*fold(" ".join(parts)).split(), sex_of(parts[-1])}
    parts += [
        part for part in selection_of(column).split(", ") if not set(fold(part).split()) <= said
    ]
    return ", ".join(filter(None, parts))
