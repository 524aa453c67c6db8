"""One table from a long CSV of simulated rates, beside pandas merely reading the file."""

import csv
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import actuarial as act

AGES, YEARS, SEXES = np.arange(100), np.arange(1974, 2024), ["Male", "Female"]


def simulated_file(folder, rows, quoting):
    regions = [f"Region {at + 1}" for at in range(rows // (len(AGES) * len(YEARS) * len(SEXES)))]
    names = ["year", "sex", "region", "age"]
    frame = pd.MultiIndex.from_product([YEARS, SEXES, regions, AGES], names=names).to_frame()
    noise = np.random.default_rng(1825).lognormal(0, 0.05, len(frame))
    frame["qx"] = np.round(noise * (0.0004 + 0.00003 * 1.098 ** frame["age"]), 6)
    path = Path(folder.name) / "long.csv"
    frame.to_csv(path, index=False, quoting=quoting)
    return path


def one_table(rows=200_000, quoting=csv.QUOTE_MINIMAL):
    """Our call, the peer's, and a check that they give the same rates."""
    folder = tempfile.TemporaryDirectory()
    path = simulated_file(folder, rows, quoting)

    def ours():
        return act.load_table(path, year=2019, sex="female", where={"region": "Region 7"})

    def theirs():
        return pd.read_csv(Path(folder.name) / path.name)  # This keeps the folder alive.

    def check(table, frame):
        chosen = frame.query("year == 2019 and sex == 'Female' and region == 'Region 7'")
        np.testing.assert_allclose(table.qx(AGES), chosen["qx"], rtol=1e-9)

    return ours, theirs, check
