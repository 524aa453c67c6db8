"""How often a study warns that its last claims are missing, when they are and when they are not.

Run as `python benchmarks/study_completeness.py`. Each census is studied from 2015 to 2024.
"""

import re

import numpy as np
import pandas as pd

import actuarial as act

LAW = act.Gompertz(B=2e-5, c=1.1)
START, END = np.datetime64("2015-01-01"), np.datetime64("2024-12-31")
POLICIES_A_CLAIM = 38
"""For one claim a year at the end."""


def census(random, yearly_claims, kind):
    """Deaths peak by 15% each winter, and 2020 to 2022 have an epidemic with a fifth more."""
    size = POLICIES_A_CLAIM * yearly_claims
    issue = np.datetime64("2010-01-01") + random.integers(
        0, 1826 if kind == "closed" else 5479, size
    )
    age = random.integers(55, 86, size)
    if kind == "young influx":
        issue = np.append(issue, END - random.integers(0, 365, 2 * size))
        age = np.append(age, random.integers(25, 40, 2 * size))
    days = np.arange("2010-01-01", "2025-01-01", dtype="datetime64[D]")
    years, slope = np.arange(len(days)) / 365.25, np.log(LAW.c)
    level = (1 + 0.15 * np.cos(2 * np.pi * years)) * (1 + 0.2 * ((years >= 10) & (years < 13)))
    hazard, entry = np.cumsum(level * LAW.c**years) / 365.25, (issue - days[0]).astype(int)
    force = LAW.mu(age) * np.exp(-slope * years[entry])
    death = days[0] + np.searchsorted(hazard, hazard[entry] + random.exponential(1 / force))
    known = death <= END
    if kind == "extracted 3 months early":
        known = death <= END - 92
    elif kind == "extracted 9 months early":
        known = death <= END - 275
    elif kind == "reported 2 months late":
        known = death + random.exponential(61, len(death)).astype(int) <= END
    frame = pd.DataFrame({"Issue date": issue, "Issue age": age, "Date of death": death})
    frame.loc[~known, "Date of death"] = pd.NaT
    return frame, death[~known & (death >= START)]


def trial(random, yearly_claims, kind):
    """Whether it warned; and if so, the share of claims still missing at the end that it names."""
    frame, missing = census(random, yearly_claims, kind)
    study = act.load_study(frame, 2015, 2024)
    if not (found := re.search(r'say end="?([\d-]+)', " ".join(study.warnings))):
        return 0, np.nan
    end = np.datetime64(f"{found[1]}-12-31"[:10])
    return 1, (missing <= end).sum() / study.reconciliation.used.claims


def main():
    random = np.random.default_rng(1825)
    complete = ["open", "closed", "young influx"]
    short = ["extracted 3 months early", "extracted 9 months early", "reported 2 months late"]
    print("census                    claims a year  censuses  warned  still missing")
    for kind in complete + short:
        for yearly_claims in (20, 200, 2000):
            count = 200 if kind in complete else 50
            warned, left = np.transpose([trial(random, yearly_claims, kind) for _ in range(count)])
            still = f"{np.nanmean(left):15.2%}" if kind in short and warned.any() else ""
            print(f"{kind:26}{yearly_claims:13}{count:10}{warned.mean():8.1%}{still}", flush=True)


if __name__ == "__main__":
    main()
