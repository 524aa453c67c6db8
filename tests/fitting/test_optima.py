"""No start values, and yet the optimum that an independent many-start search found."""

import csv
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import actuarial as act


def rows(path, source=None):
    found = csv.DictReader(path.read_text().splitlines())
    return [row for row in found if source in (None, row["source"])]


def shortfall(data, row):
    fit = act.fit(
        data, row["law"], (int(row["first_age"]), int(row["last_age"])), method=row["method"]
    )
    return fit.deviance - float(row["deviance"]) if fit.converged else np.inf


@pytest.mark.parametrize(
    "row",
    rows(Path(__file__).with_name("bundled-optima.csv")),
    ids=lambda row: "{source}-{law}-{first_age}".format(**row),
)
def test_bundled_tables(row):
    assert abs(shortfall(act.load_table(row["source"]), row)) < 1e-4


def test_japanese_experience(shared):
    files = [shared / "samples" / f"jmd_japan_{kind}_1x1.txt" for kind in ("Deaths", "Exposures")]
    groups = act.load_groups(files[0], ["year", "sex"], files[1])
    for row in rows(shared / "reference" / "optima.csv", "japan"):
        year, sex = row["selection"].split()
        assert shortfall(groups[int(year), sex], row) < 0.01, row


def test_society_of_actuaries_tables(shared):
    pytest.importorskip("pymort")

    @cache
    def table(number):
        ages = np.arange(40, 91)
        return act.LifeTable.from_qx(ages, act.load_table(f"soa:{number}").qx(ages))

    for row in rows(shared / "reference" / "optima.csv", "soa"):
        assert shortfall(table(row["selection"]), row) < 0.01, row
