"""A million members with spouses, paid monthly, on a curve, beside a numpy loop over the lives."""

import numpy as np
import pandas as pd

import actuarial as act

DATE = np.datetime64("2026-01-01")
TERMS = {"increase": 0.025, "guarantee": 5, "spouse": 0.5}
GAP = 3


def cases(count=1_000_000, *, own_spouses=False, own_terms=False):
    """Our call, the peer's, and a check that every member's value agrees.

    We start from the DataFrame, with its dates as text. The peer is handed exact ages.
    With `own_spouses` each spouse has a date of birth. With `own_terms` each member has one of
    three increases and three shares, and what is left of ten years guaranteed from retirement.
    """
    random = np.random.default_rng(1825)
    births = DATE - random.integers(55 * 365, 95 * 365, count)
    male, pensions = random.random(count) < 0.5, random.lognormal(9, 0.7, count)
    sexes = np.where(male, "M", "F")
    members = pd.DataFrame({"DOB": births.astype(str), "Sex": sexes, "Pension": pensions})
    tables = {"male": act.rate_age(act.load_table("sult"), 3), "female": act.load_table("sult")}
    curve = act.YieldCurve([1, 5, 10, 20, 50], [0.035, 0.038, 0.042, 0.046, 0.043])

    ages, gaps = _exact_ages(births), np.where(male, GAP, -GAP)
    terms, spouse_ages = TERMS | {"spouse_age_gap": GAP}, ages - gaps
    if own_spouses:
        spouse_births = births + (365 * random.normal(gaps, 4).clip(-20, 20)).astype(int)
        members["Spouse DOB"], spouse_ages = spouse_births.astype(str), _exact_ages(spouse_births)
        terms = TERMS | {"spouse_birth": "Spouse DOB"}
    each = {name: np.full(count, value) for name, value in TERMS.items()}
    if own_terms:
        retired = ages - random.uniform(50, np.minimum(ages, 68))
        each = {
            "increase": random.choice([0, 0.025, 0.03], count),
            "guarantee": np.ceil(12 * (10 - retired).clip(0, 10)) / 12,
            "spouse": random.choice([0.5, 2 / 3, 1], count),
        }
        members, terms = members.assign(**each), terms | {name: name for name in each}

    knots = np.arange(20.0, 135.0)
    survivors = [tables[sex].lx(knots) for sex in ("female", "male")]
    times = np.arange(12 * 100) / 12
    worth = {
        increase: (1 + increase) ** np.floor(times) * curve.discount(times) / 12
        for increase in np.unique(each["increase"]).tolist()
    }

    def ours():
        book = act.value_members(members, tables, curve, date=str(DATE), m=12, **terms)
        return book.members["value"].to_numpy()

    def peer():
        values = np.zeros(count)
        lives = zip(*(c.tolist() for c in (ages, spouse_ages, male, *each.values())), strict=True)
        for at, (age, other_age, is_male, increase, guarantee, share) in enumerate(lives):
            due = int(12 * (131 - min(age, other_age))) + 1
            own = np.interp(age + times[:due], knots, survivors[is_male])
            other = np.interp(other_age + times[:due], knots, survivors[not is_male])
            own /= own[0]
            own[: round(12 * guarantee)] = 1
            values[at] = worth[increase][:due] @ (own + share / other[0] * other * (1 - own))
        return pensions * values

    def check(our_result, peer_result):
        np.testing.assert_allclose(our_result, peer_result, rtol=1e-10)

    return ours, peer, check


def _exact_ages(births):
    days, which = np.unique(births, return_inverse=True)
    return np.array([_exact_age(day) for day in days])[which]


def _exact_age(birth):
    month = birth.astype("datetime64[M]")
    birthdays = (month + 12 * np.arange(120)).astype("datetime64[D]") + (birth - month)
    return np.interp(DATE.astype(int), birthdays.astype(int), np.arange(120))
