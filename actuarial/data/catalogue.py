"""The bundled life tables."""

import tomllib
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from actuarial.data.provenance import Provenance
from actuarial.data.table import LifeTable
from actuarial.errors import unknown_name


def bundled_folder() -> Path:
    """Inside the package in a wheel; beside it in a checkout or an editable install."""
    package = Path(__file__).resolve().parent.parent
    return package / "bundled" if (package / "bundled").is_dir() else package.parent / "tables"


@cache
def catalogue() -> dict[str, dict[str, str]]:
    """The title, origin and column of each bundled table, by name."""
    return tomllib.loads((bundled_folder() / "catalogue.toml").read_text(encoding="utf-8"))


def bundled_table(name: str) -> LifeTable:
    if name not in catalogue():
        raise unknown_name("table", name, catalogue())
    entry, path = catalogue()[name], bundled_folder() / f"{name}.csv"
    ages, values = np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)
    build = LifeTable.from_lx if entry["quantity"] == "lx" else LifeTable.from_qx
    return replace(
        build(ages, values, name=entry["title"]),
        provenance=Provenance(entry["origin"], quantity=entry["quantity"]),
    )
