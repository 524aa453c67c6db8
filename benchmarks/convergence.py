"""Our fits beside a many-start scipy search, on the Society of Actuaries' mortality tables.

    python benchmarks/convergence.py

It takes each distinct table that covers ages 40 to 90, and every tenth for the slowest law.
"""

from contextlib import suppress

import numpy as np
from scipy.optimize import least_squares
from scipy.special import expit, xlogy

import actuarial as act
from actuarial.readers import search_soa

AGES = np.arange(40, 91)
GEOMETRIC = [(level, slope) for level in (-7, -4) for slope in (-0.05, 0.05, 0.15)]
SEARCHES = {
    "gompertz": (
        1,
        lambda b, s: act.Gompertz(np.exp(b - 65 * s), np.exp(s)),
        GEOMETRIC,
        ([-40, -1], [5, 1]),
    ),
    "makeham": (
        1,
        lambda a, b, s: act.Makeham(a / 100, np.exp(b - 65 * s), np.exp(s)),
        [(0.1, *start) for start in GEOMETRIC],
        ([0, -40, -1], [100, 5, 1]),
    ),
    "generalized-logistic": (
        10,
        lambda r, alpha, beta, z: act.GeneralizedLogistic(np.exp(r), alpha, beta, expit(z), 40),
        [(-2.3, 1, 1, 4), (-2.3, 1, 2, 1), (-2.5, 1, 15, -1.5), (-4, 0.7, 0.5, 5)],
        ([-20, 0, 0.01, -10], [10, 10, 20, 15]),
    ),
}


def tables():
    found = {}
    for entry in search_soa(""):
        with suppress(act.ActuarialError):
            q = act.load_table(f"soa:{entry.id}").qx(AGES)
            if 0 < q.max() < 1:
                found[q.tobytes()] = act.LifeTable.from_qx(AGES, q, name=f"soa:{entry.id}")
    return list(found.values())


def least_deviance(table, law, starts, bounds):
    deaths, left = table.dx(AGES), table.lx(AGES + 1)

    def residuals(point):
        try:
            expected = (deaths + left) * law(*point).qx(AGES)
        except act.ActuarialError:
            return np.full(len(AGES), 1e4)
        terms = xlogy(deaths, deaths / expected) + xlogy(left, left / (deaths + left - expected))
        return np.sign(deaths - expected) * np.sqrt(
            2 * np.abs(np.nan_to_num(terms, nan=1e8, posinf=1e8))
        )

    with np.errstate(all="ignore"):
        return min(
            2 * least_squares(residuals, start, bounds=bounds, x_scale="jac").cost
            for start in starts
        )


def main():
    everything = tables()
    print(
        "| law | tables | converged | over 0.01 worse than scipy | over 0.01 better "
        "|\n|---|---|---|---|---|"
    )
    for name, (step, *search) in SEARCHES.items():
        fits = [act.fit(table, name, ages=(40, 90)) for table in everything]
        gaps = np.array([fit.deviance - least_deviance(fit.data, *search) for fit in fits[::step]])
        worse, better = (
            f"{count} of {len(gaps):,}" for count in ((gaps > 0.01).sum(), (gaps < -0.01).sum())
        )
        print(
            f"| {name} | {len(fits):,} | {sum(fit.converged for fit in fits):,} | {worse} | "
            f"{better} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
