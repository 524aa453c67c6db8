"""Write the simulated portfolio in tables/. Run as `python reports/simulate.py [FOLDER]`."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

# Makeham's A, B and c. The experience follows them in its middle year.
LAWS = {"male": (0.005, 1.2e-5, 1.11), "female": (0.003, 4e-6, 1.118)}
BOOK_LAWS = {"male": (0.0008, 1.5e-5, 1.107), "female": (0.0005, 6e-6, 1.113)}
YEARS = range(2020, 2025)
IMPROVEMENT = 0.015
START, END = np.datetime64("2010-01-01"), np.datetime64("2024-12-31")
YEAR = 365.2425


def lives(random, count=4000):
    """Pensioners: three in five are in payment at the start, and the rest retire later."""
    male = random.random(count) < 0.55
    A, B, c = np.where(male[:, None], LAWS["male"], LAWS["female"]).T
    existing = random.random(count) < 0.6
    age = np.where(existing, 60 + 38 * random.beta(1.3, 2.2, count), random.uniform(55, 67, count))
    entry = START + np.where(existing, 0, random.integers(0, (END - START).astype(int), count))
    # Makeham's law is the first of two risks: a constant one, and Gompertz's.
    accident = random.exponential(1 / A)
    ageing = np.log1p(random.exponential(size=count) * np.log(c) / (B * c**age)) / np.log(c)
    death = entry + np.ceil(np.minimum(accident, ageing) * YEAR).astype(int)
    return pd.DataFrame(
        {
            "sex": np.where(male, "M", "F"),
            "birth": entry - np.rint(age * YEAR).astype(int),
            "entry": entry,
            "exit": np.minimum(death, END),
            "died": (death <= END).astype(int),
        }
    )


def experience(random):
    """A larger book, with Poisson deaths on central exposure."""
    ages, parts = np.arange(40, 100), []
    for year in YEARS:
        for sex, (A, B, c) in BOOK_LAWS.items():
            size = 20_000 * np.exp(-(((ages - 58) / 20) ** 2))
            exposure = (size * random.uniform(0.95, 1.05, len(ages))).round(1)
            force = (A + B * c**ages * (c - 1) / np.log(c)) * (1 - IMPROVEMENT) ** (year - 2022)
            columns = {
                "age": ages,
                "deaths": random.poisson(exposure * force),
                "exposure": exposure,
            }
            parts.append(pd.DataFrame({"year": year, "sex": sex, **columns}))
    return pd.concat(parts)


def main(folder):
    for name, make in {"lives": lives, "experience": experience}.items():
        frame = make(np.random.default_rng(1860))
        frame.to_csv(Path(folder) / f"simulated-{name}.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main(sys.argv[1] if sys.argv[1:] else Path(__file__).resolve().parent.parent / "tables")
