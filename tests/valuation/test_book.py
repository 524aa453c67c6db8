"""`value_members`, against a loop over each member's payments."""

import datetime

import numpy as np
import pandas as pd
import pytest

import actuarial as act
from actuarial.errors import AgeError, ArgumentError, DataError, OpenEndError

LAW = act.Makeham(A=0.00022, B=2.7e-6, c=1.124)
MEN, WOMEN = act.load_table("carlisle"), act.load_table("sult")
TABLES = {"male": MEN, "female": WOMEN}
CURVE = act.YieldCurve([1, 10, 30], [0.02, 0.035, 0.04])
DATE = "2026-01-01"


def payments(own, x, other, y, m, increase=0, guarantee=0, spouse=0, defer=0):
    """The dates, and what a pension of 1 a year pays the member and the spouse on each."""
    t = np.arange(110 * m) / m
    started = t > defer - 1e-9
    alive = np.where(started & (t < defer + guarantee - 1e-9), own.tpx(x, defer), own.tpx(x, t))
    amount = (1 + increase) ** np.floor(t + 1e-9) / m
    return t, amount * alive * started, amount * spouse * other.tpx(y, t) * (1 - alive)


def looped(frame, tables=TABLES, curve=CURVE, m=12, older=0):
    values, by_year = [], 0
    for row in frame.itertuples():
        own, other = (tables[sex] for sex in sorted(tables, reverse=row.sex == "M"))
        terms = row.increase, row.guarantee, row.spouse, row.defer
        t, *paid = payments(own, row.age + older, other, row.spouse_age + older, m, *terms)
        values.append(row.pension * sum(paid) @ curve.discount(t))
        by_year += row.pension * np.array([*paid, sum(paid) * t * curve.discount(t)])
    return np.array(values), by_year.reshape(3, -1, m).sum(axis=2)


def scheme(count):
    random = np.random.default_rng(3)
    return pd.DataFrame(
        {
            "sex": random.choice(["M", "F"], count),
            "age": random.uniform(40, 100, count),
            "pension": random.uniform(1000, 9000, count),
            "increase": random.choice([0, 0.025], count),
            "guarantee": random.choice([0, 5, 2.6], count),
            "spouse": random.choice([0, 0.5, 0.5, 1], count),
            "defer": random.choice([0, 0, 7], count),
            "spouse_age": random.uniform(40, 100, count),
        }
    )


@pytest.mark.parametrize(
    ("count", "tables", "m"),
    [
        (5, TABLES, 12),
        (220, TABLES, 12),
        (220, {"male": LAW, "female": WOMEN}, 4),
        (220, {"male": MEN.with_fractional("constant-force"), "female": WOMEN}, 1),
    ],
)
def test_every_member_and_cash_flow(count, tables, m):
    frame = scheme(count)
    book = act.value_members(frame, tables, CURVE, m=m)
    values, (own, spouses, timed) = looped(frame, tables, m=m)
    flows = book.cash_flows
    assert book.members["value"].to_numpy() == pytest.approx(values, rel=1e-11)
    assert book.total == pytest.approx(values.sum(), rel=1e-12)
    assert flows["members"].to_numpy() == pytest.approx(own[: len(flows)], rel=1e-9, abs=1e-7)
    assert flows["spouses"].to_numpy() == pytest.approx(spouses[: len(flows)], rel=1e-9, abs=1e-7)
    assert flows["payments"] @ flows["discount"] == pytest.approx(book.total, rel=1e-12)
    assert book.duration == pytest.approx(timed.sum() / values.sum(), rel=1e-11)
    own_only = looped(frame.assign(spouse=0), tables, m=m)[0].sum()
    assert book.spouses_total == pytest.approx(book.total - own_only)
    assert (book.limits, book.warnings, book.extrapolated_share) == (None, (), 0)


def test_members_valued_in_blocks_keep_their_own_spouses_and_places(monkeypatch):
    monkeypatch.setattr("actuarial.valuation.book.payments._BLOCK", 60)
    frame = scheme(300)
    book = act.value_members(frame, TABLES, CURVE, m=12)
    values, (_, spouses, _) = looped(frame)
    assert book.members["value"].to_numpy() == pytest.approx(values, rel=1e-11)
    assert book.cash_flows["spouses"][:40].to_numpy() == pytest.approx(spouses[:40], rel=1e-9)


def test_what_moves_the_total():
    frame = scheme(6)
    book, expected = act.value_members(frame, TABLES, CURVE, m=12), {}
    for sign, change in (("+", 1), ("-", -1)):
        curve = act.YieldCurve(CURVE.terms, CURVE.spot_rates + change / 100)
        scaled = {sex: act.scale_mortality(each, 1 + change / 10) for sex, each in TABLES.items()}
        expected[f"interest {sign}1%"] = looped(frame, curve=curve)
        expected[f"mortality {sign}10%"] = looped(frame, scaled)
        expected[f"age {sign}1 year"] = looped(frame, older=change)
    changes = {name: each[0].sum() - book.total for name, each in expected.items()}
    assert dict(book.sensitivities) == pytest.approx(changes, rel=1e-9)


def test_members_at_the_ends_of_the_table_have_sensitivities():
    table = act.LifeTable.from_qx([98, 99, 100], [0.5, 0.95, 1])
    book = act.value_members(pd.DataFrame({"age": [98, 100.5], "pension": 1}), table, 0)
    assert book.total == pytest.approx(1.525 + 1)
    assert book.sensitivities["mortality +10%"] == pytest.approx(1.45 - 1.525)
    assert book.sensitivities["age +1 year"] == pytest.approx(1.05 - 1.525)


def test_dates_give_exact_ages_and_the_man_is_older():
    frame = pd.DataFrame({"DOB": ["1960-07-02", "1956-01-01"], "Sex": ["M", "F"], "Pension": 1})
    options = {"m": 12, "increase": 0.025, "guarantee": 5, "spouse": 0.5, "spouse_age_gap": 4}
    book = act.value_members(frame, TABLES, CURVE, date=datetime.date(2026, 1, 1), **options)
    age = 65 + 183 / 365
    for at, lives in enumerate([(MEN, age, WOMEN, age - 4), (WOMEN, 70, MEN, 74)]):
        t, *paid = payments(*lives, 12, 0.025, 5, 0.5)
        assert book.members["value"][at] == pytest.approx(sum(paid) @ CURVE.discount(t), rel=1e-12)


@pytest.mark.parametrize(("m", "close"), [(12, 1e-5), (1, 1e-3)])
def test_a_pension_that_starts_between_payment_dates(m, close):
    frame = pd.DataFrame({"age": [52.3, 70], "pension": 1, "NRA": 65})
    found = act.value_members(frame, WOMEN, 0.04, m=m, guarantee=5).members["value"]
    exact = act.Basis(WOMEN, 0.04).annuity_due([52.3, 70], defer=[12.7, 0], m=m, guarantee=5)
    assert found.to_numpy() == pytest.approx(exact, rel=close)
    dated = pd.DataFrame({"age": [52.3, 70], "pension": 1, "NRD": ["2038-09-13", "2020-01-01"]})
    deferred = act.value_members(dated, WOMEN, 0.04, date=DATE).members["defer"]
    assert deferred.tolist() == pytest.approx([12 + 255 / 365, 0])


def test_each_life_follows_the_cohort_of_its_year_of_birth():
    ages, years = np.arange(50, 111), np.arange(2026, 2100)
    rates = WOMEN.qx(ages)[:, None] * 0.98 ** (years - 2026)
    rates[-1] = 1
    surface = act.Surface.from_qx(ages, years, rates)

    def cohort(born):
        return act.LifeTable.from_qx(ages, rates[ages - 50, np.maximum(born + ages - 2026, 0)])

    frame = pd.DataFrame({"DOB": ["1960-07-02"], "Sex": "M", "Pension": 1})
    book = act.value_members(frame, surface, CURVE, date=DATE, m=12, spouse=0.5)
    age = 65 + 183 / 365
    t, *paid = payments(cohort(1960), age, cohort(1963), age - 3, 12, spouse=0.5)
    assert book.total == pytest.approx(sum(paid) @ CURVE.discount(t), rel=1e-12)
    with pytest.raises(ArgumentError, match="start in 2026"):
        act.value_members(frame, surface, CURVE, date="2020-01-01")


def test_a_forecast_gives_limits():
    def improved(rate):
        return act.improve(WOMEN, act.Improvement(rate), base_year=2026)

    class Limits:
        def __init__(self, function):
            self.lower, self.upper = function(improved(0.005)), function(improved(0.025))

    forecast = improved(0.015)
    object.__setattr__(forecast, "interval", lambda function, seed: Limits(function))
    frame, options = scheme(40), {"date": DATE, "m": 12}
    book = act.value_members(frame, forecast, CURVE, **options)
    ends = [act.value_members(frame, improved(r), CURVE, **options).total for r in (0.005, 0.025)]
    assert np.subtract(book.limits, book.total) == pytest.approx(
        np.subtract(ends, book.total), rel=0.03
    )


def test_two_fits_have_independent_errors():
    fits = {
        sex: act.fit(act.load_experience("simulated-experience", sex=sex, year=2022), "makeham")
        for sex in TABLES
    }
    frame = pd.DataFrame({"age": [65, 70], "sex": ["M", "F"], "pension": [100, 200]})
    book = act.value_members(frame, fits, 0.04)
    halves = [
        amount * (found.upper - found.value)
        for fit, age, amount in zip(fits.values(), frame.age, frame.pension, strict=True)
        for found in [fit.interval(lambda law, age=age: act.Basis(law, 0.04).annuity_due(age))]
    ]
    half = np.hypot(*halves)
    assert book.limits == pytest.approx((book.total - half, book.total + half))


def test_a_material_share_in_an_open_group_is_told():
    group = act.LifeTable.from_lx(range(20, 81), LAW.lx(range(20, 81)), open_force=0.25)
    frame = pd.DataFrame({"age": [70], "spouse_age": 75, "pension": 1, "spouse": 0.5})
    with pytest.warns(act.ExtrapolationWarning, match="of the liability .* open group 80"):
        book = act.value_members(frame, group, 0.04)
    t, own, spouse = payments(group, 70, group, 75, 1, spouse=0.5)
    share = (own * (t > 10) + spouse * (t > 5)) @ 1.04**-t / book.total
    assert book.extrapolated_share == pytest.approx(share)
    assert book.warnings[0].startswith(f"{share:.0%} of the liability")


def test_an_open_table_serves_only_where_its_end_cannot_matter():
    table, frame = LAW.table(range(20, 112)), pd.DataFrame({"age": [65, 110], "pension": 1})
    book = act.value_members(frame[:1], table, 0.04)
    assert book.continued
    assert book.total == pytest.approx(act.Basis(LAW, 0.04).annuity_due(65), rel=1e-6)
    with pytest.raises(OpenEndError, match=r"1 member of The book: row 1 \(aged 110\)"):
        act.value_members(frame, table, 0.04)


def test_members_outside_the_table_are_listed():
    frame = pd.DataFrame({"ID": ["a", "b", "c"], "age": [65, 12, 21], "sex": "M", "pension": 1})
    listed = r"1 member, at row 1 \(b, aged 12\); and 2 spouses, .* row 2 \(c, aged 18\)"
    with pytest.raises(AgeError, match=listed):
        act.value_members(frame, WOMEN, 0.04, spouse=0.5)
    old = pd.DataFrame({"age": [103], "sex": "F", "pension": 1})
    book = act.value_members(old, TABLES, 0.04, spouse=0.5)
    assert book.spouses_total == 0
    assert "1 spouse would be past the end" in book.warnings[0]


HEAD = "Ref,Gender,Date of birth,Annual pension,Increase\nA1,M,1955-03-04,1200,2.5\n"


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("A2,F,,900,0", "no date of birth or age at row 3"),
        ("A2,F,2030-01-01,900,0", "a birth after the valuation date at row 3"),
        ("A2,F,1955-02-30,900,0", "cannot be read at row 3"),
        ("A2,F,1855-02-03,900,0", "an age above 130 at row 3"),
        ("A2,X,1955-02-03,900,0", "not male or female at row 3"),
        ("A2,F,1955-02-03,,0", "no pension at row 3"),
        ("A2,F,1955-02-03,-5,0", "below 0 at row 3"),
        ("A2,F,1955-02-03,lots,0", "not a number at row 3"),
        ("A2,F,1955-02-03,900,0.025", "a fraction, among percentages at row 3"),
        ("A2,,,,", "at row 3"),
    ],
)
def test_no_row_is_dropped_in_silence(tmp_path, row, words):
    (path := tmp_path / "members.csv").write_text(f"{HEAD}{row}\nTotal,,,2100,\n")
    with pytest.raises(DataError, match=words):
        act.value_members(path, TABLES, 0.04, date=DATE)
    book = act.value_members(path, TABLES, 0.04, date=DATE, drop_invalid=True)
    assert book.members["id"].tolist() == ["A1"]
    assert words in book.warnings[0]


@pytest.mark.parametrize(
    ("column", "cells", "name", "meant"),
    [
        ("Escalation (%)", [2.5, 0], "increase", [0.025, 0]),
        ("Increase", ["2.5%", ""], "increase", [0.025, 0]),
        ("Guarantee (months)", [30, 0], "guarantee", [2.5, 0]),
        ("Spouse %", [50, 100], "spouse", [0.5, 1]),
        ("Spouse's pension", [6000, 0], "spouse", [0.5, 0]),
        ("Years to retirement", [3, np.nan], "defer", [3, 0]),
    ],
)
def test_columns_are_read_in_their_own_units(column, cells, name, meant):
    frame = pd.DataFrame({"Age": 60, "Sex": "F", "Monthly pension": [1000, 50], column: cells})
    members = act.value_members(frame, WOMEN, 0.04).members
    assert members["pension"].tolist() == [12_000, 600]
    assert members[name].tolist() == pytest.approx(meant)


@pytest.mark.parametrize(
    ("column", "cells"),
    [("Spouse", [1, 0]), ("Spouse", ["Y", "N"]), ("Marital status", ["Married", "Widowed"])],
)
def test_a_column_that_says_who_has_a_spouse_is_not_a_share(column, cells):
    frame = pd.DataFrame({"Age": 60, "Sex": "F", "Pension": 1, column: cells, "Deferred": [1, 0]})
    members = act.value_members(frame, WOMEN, 0.04, spouse=0.6).members
    assert (members["spouse"].tolist(), members["defer"].tolist()) == ([0.6, 0], [0, 0])
    with pytest.raises(ArgumentError, match="who has a spouse"):
        act.value_members(frame, WOMEN, 0.04)


def test_a_surface_that_runs_out_says_so():
    surface = act.Surface.from_qx([98, 99, 100], [2026], [[0.3], [0.4], [1]])
    with pytest.warns(act.ExtrapolationWarning):
        book = act.value_members(pd.DataFrame({"age": [98], "pension": 1}), surface, 0, date=DATE)
    assert book.extrapolated_share == pytest.approx(0.42 / 2.12)
    assert book.warnings[0].endswith("The rates stop in 2026, and improve no further.")


def test_a_figure_for_all_overrides_a_column_and_says_so():
    frame = pd.DataFrame({"Age": [60], "Pension": 1, "Increase": 0.05, "Other": 0.01})
    book = act.value_members(frame, WOMEN, 0.04, increase=0.02)
    assert book.members["increase"][0] == 0.02
    assert 'The column "Increase" is not used' in book.warnings[0]
    assert act.value_members(frame, WOMEN, 0.04, increase="Other").members["increase"][0] == 0.01


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"date": None}, "Give the valuation date"),
        ({"date": "01/02/2026"}, "not one clear date"),
        ({"spouse": 50}, r"spouse=0\.5"),
        ({"increase": "Rise"}, 'no column "Rise"'),
        ({"gaurantee": 5}, "Did you mean 'guarantee'"),
        ({"mortality": {"male": MEN}}, "for both"),
    ],
)
def test_options_that_cannot_be_used(options, words):
    with pytest.raises(act.ActuarialError, match=words):
        act.value_members(
            "simulated-members", **{"mortality": MEN, "interest": 0, "date": DATE} | options
        )
