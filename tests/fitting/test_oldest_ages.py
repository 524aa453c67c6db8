"""The table that is handed over is right in money at every age, or says why not."""

import json

import numpy as np
import pandas as pd
import pytest

import actuarial as act

CARLISLE = act.load_table("carlisle")
AGES = np.arange(30, 110)
HUMAN = act.Perks(A=6e-4, B=4e-6, c=1.125, D=4e-6)
NATIONAL = {
    "aga_alt_2015_17_males.xlsx": [{}],
    "cdc_us_2018_males.xlsx": [{}],
    "destatis_12621_2022_24_wide.csv": [{"sex": "male"}, {"sex": "female"}],
    "hmd_aus_Mx_1x1.txt": [{"year": 2020, "sex": "male"}, {"year": 2020, "sex": "female"}],
    "hmd_usa_mltper_1x1.txt": [{"year": 2019}, {"year": 1933}],
    "insee_t68_strict_ooxml.xlsx": [{"year": 2019, "sex": "male"}, {"year": 2019, "sex": "female"}],
    "ons_uk_national_life_tables.xlsx": [{"sheet": "2018-2020", "sex": "female"}],
    "ssa_PerLifeTables_M_Hist_TR2020.csv": [{"year": 2017}],
    "statcan_2016_2018.xlsx": [{"sheet": "Canada - Males"}, {"sheet": "Canada - Females"}],
    "user_austria_long_semicolon.csv": [{"year": 2024, "sex": "male"}],
    "user_elt16_headerless_lx.csv": [{}],
}


def annuity(model, age, interest=0.04, last=130):
    years = np.arange(last - age)
    return model.lx(age + years) @ (1 + interest) ** -years.astype(float) / model.lx(age)


@pytest.mark.parametrize(
    ("name", "selectors"), [(name, each) for name, many in NATIONAL.items() for each in many]
)
def test_the_default_fit_to_a_national_table_is_right_in_money(shared, name, selectors):
    table = act.load_table(shared / "samples" / name, **selectors)
    fitted = act.compare(table).best.table
    for age, tolerance in ((65, 0.01), (80, 0.02), (90, 0.07)):
        assert annuity(fitted, age) == pytest.approx(annuity(table.close(), age), rel=tolerance)
    reached = table.ages[(table.ages >= 30) & (table.lx(table.ages) >= 1e-4 * table.lx(20))]
    assert (fitted.lx(reached) > 0).all()


def test_default_ages_run_to_the_last_usable_age_up_to_104():
    assert act.fit(HUMAN.table(range(111))).ages == (30, 104)
    assert act.compare(act.load_table("northampton")).best.ages == (30, 95)


def test_a_law_that_leaves_nobody_where_the_table_has_lives_ranks_lower():
    dying_out = act.GeneralizedLogistic(r=0.5, alpha=0.45, beta=1.1, p0=0.9985, x0=30)
    last = int(dying_out.end_age) - 4
    table = act.splice(dying_out.table(range(30, last + 1)), act.Gompertz(0.3, 1.001), age=last + 1)
    table = act.LifeTable.from_qx(AGES[: last - 10], table.qx(AGES[: last - 10]))
    fits = act.compare(table, ages=(30, last))
    exact = fits["generalized-logistic"]
    assert exact.deviance < 1e-3 < fits.best.deviance
    assert exact.limiting_age == pytest.approx(dying_out.end_age, abs=0.01)
    assert f"nobody alive at age {last + 5}" in exact.contradiction
    assert exact.contradiction in exact.warnings[0]


def test_later_data_that_a_law_misses_are_a_warning_with_their_effect():
    fit = act.fit(CARLISLE, "makeham", (20, 90))
    gap = 1 - annuity(fit.law, 91) / annuity(CARLISLE, 91)
    assert f"age 91 and 4% is {gap:.1%} below" in fit.warnings[0]
    fits = act.compare(CARLISLE, ["makeham", "perks"], (10, 60))
    assert [bool(each.contradiction) for each in fits] == sorted(
        bool(each.contradiction) for each in fits
    )


@pytest.mark.parametrize(("factor", "contradicted"), [(1, False), (0.6, True)])
def test_a_sample_contradicts_a_law_only_beyond_chance(factor, contradicted):
    law, ages = act.Gompertz(2e-5, 1.105), np.arange(60, 100)
    rates = law.mu(ages + 0.5) * np.where(ages > 84, factor, 1)
    large = act.Experience(ages, 5000 * rates, np.full(40, 5000))
    small = act.Experience(ages, 5 * rates, np.full(40, 5))
    assert bool(act.fit(large, "gompertz", (60, 84)).contradiction) == contradicted
    assert act.fit(small, "gompertz", (60, 84)).contradiction is None


def test_an_open_group_of_an_experience_is_evidence_too():
    ages = np.arange(60, 86)
    deaths = 1000 * act.Gompertz(2e-5, 1.105).mu(ages + 0.5)
    for last, contradicted in ((170, False), (60, True)):
        deaths[-1] = last
        data = act.Experience(ages, deaths, np.full(26, 1000), open_ended=True)
        assert bool(act.fit(data, "gompertz").contradiction) == contradicted


def test_a_limiting_age_is_always_shown_and_is_warned_of_below_110(run):
    law = act.GeneralizedLogistic(r=0.22, alpha=0.8, beta=1.45, p0=0.9, x0=30)
    law.table(range(30, 66)).to_frame()[["qx"]].to_csv("short.csv")
    result = run("fit short.csv --law generalized-logistic --json")
    assert json.loads(result.stdout)["limiting_age"] == pytest.approx(71.83, abs=0.01)
    assert "Nobody lives past age 71.8" in result.stderr
    result = run("fit carlisle --ages 20-90")
    assert ("Limiting age" in result.stdout, result.stderr) == (True, "")
    frame = act.fit_many([law.table(range(30, 66))], "generalized-logistic")
    assert frame.limiting_age[0] == pytest.approx(71.83, abs=0.01)
    assert "Nobody lives past" in frame.message[0]


def test_a_tail_that_no_population_has_is_a_warning():
    data = act.Experience([60, 65, 70, 75], [30, 33, 41, 160], [2000, 1700, 1300, 900])
    fit = act.fit(data, "makeham")
    assert any(f"force of mortality is {fit.law.mu(100):,.0f}," in each for each in fit.warnings)
    assert "age 100" in act.fit_many([data], "makeham").message[0]
    assert act.fit(HUMAN.table(range(30, 80)), "perks").warnings == ()


def test_a_closed_fit_follows_the_other_law_after_its_ages(tmp_path):
    table = HUMAN.table(AGES)
    plain, fit = (act.fit(table, "makeham", (30, 90), close=each) for each in (None, "kannisto"))
    tail = act.fit(table, "kannisto", (71, 90)).law
    assert fit.params == plain.params
    np.testing.assert_allclose(fit.table.qx(np.arange(30, 91)), plain.law.qx(np.arange(30, 91)))
    np.testing.assert_allclose(fit.table.qx(np.arange(91, 120)), tail.qx(np.arange(91, 120)))
    assert fit.table.provenance.observed_ages == (30, 91)
    for closed in (fit, act.compare(table, ["makeham"], (30, 90), close=table).best):
        saved = act.load_fit(act.save_fit(closed, tmp_path / "fit.json"))
        np.testing.assert_allclose(saved.qx([60, 91, 105]), closed.table.qx([60, 91, 105]))


def test_closing_removes_a_limiting_age():
    fit = act.fit(act.load_table("deparcieux"), "generalized-logistic", (30, 80), close="kannisto")
    assert (fit.law.end_age < 110, fit.limiting_age) == (True, None)
    assert not any("Nobody lives" in each for each in fit.warnings)


def test_the_command_hands_over_the_tail(run):
    run("fit carlisle --law makeham --ages 20-90 --close kannisto --save fit.json")
    fit = act.fit(CARLISLE, "makeham", (20, 90), close="kannisto")
    value = json.loads(run("value fit.json --age 85 --interest 4% --json").stdout)
    assert value["annuity_due"] == pytest.approx(annuity(fit.table, 85, last=160))
    rows = pd.DataFrame(json.loads(run("show fit.json --json").stdout)["rows"]).set_index("age")
    assert rows.qx[100] == pytest.approx(fit.table.qx(100))


def test_smooth_hands_over_the_whittaker_henderson_table(run):
    source = "simulated-experience --sex male --year 2022"
    data = act.load_experience("simulated-experience", sex="male", year=2022)
    smoothed = act.whittaker_henderson(data).table
    run(f"smooth {source} --interest 4% --save smooth.json --report smooth.xlsx --plot s.png")
    for table in (act.load_fit("smooth.json"), act.load_table("smooth.xlsx", sheet="Fitted table")):
        np.testing.assert_allclose(table.qx(smoothed.ages), smoothed.qx(smoothed.ages))
        assert table.qx(110) == pytest.approx(act.fit(data, "kannisto", (80, 99)).law.qx(110))
    value = json.loads(run("value smooth.json --age 65 --interest 4% --json").stdout)
    assert value["annuity_due"] == pytest.approx(annuity(table, 65))
    assert run(f"smooth {source} --close none --csv").stdout.splitlines()[-1].startswith("99,")


def test_a_small_book_is_not_handed_a_limiting_age_on_weak_evidence():
    ages, law = np.arange(55, 93), act.Gompertz(2e-5, 1.1)
    overruled = 0
    for seed in range(25):
        deaths = np.random.default_rng(seed).poisson(300 * law.mu(ages + 0.5))
        fits = act.compare(act.Experience(ages, deaths, np.full(38, 300)))
        assert fits.best.limiting_age is None or fits.best.limiting_age >= 110
        overruled += any("unlike those of any population" in note for note in fits.notes)
    assert overruled


def test_the_limits_of_a_closed_fit_do_not_vanish_in_the_tail():
    data = act.load_experience("simulated-experience", sex="male", year=2022)
    fit = act.fit(data, "makeham", (40, 89), close="kannisto")
    last, tail = fit.band("qx", 89), fit.band("qx", 100)
    assert tail.value == pytest.approx(fit.closing.law.qx(100))
    assert tail.stderr / tail.value == pytest.approx(last.stderr / last.value, rel=1e-3)


def test_closing_a_fitted_table_replaces_its_extrapolated_rows():
    fit = act.fit(CARLISLE, "generalized-logistic", (20, 90))
    tail = act.fit(fit.table, "kannisto", (71, 90)).law
    assert fit.table.close("kannisto").qx([91, 105]) == pytest.approx(tail.qx([91, 105]))


def test_the_conclusion_says_when_the_young_ages_are_missed():
    q = HUMAN.qx(AGES) * np.where(AGES < 40, 0.5, 1)
    fit = act.fit(act.LifeTable.from_qx(AGES, q), "perks")
    rows = fit.to_frame().loc[30:39]
    ratio = rows.deaths.sum() / rows.expected.sum()
    assert f"ages 30–39 are {ratio:.0%} of those" in act.assess(fit).conclusion[1]
    assert "life cover" not in act.assess(act.fit(HUMAN.table(AGES), "perks")).conclusion[1]


@pytest.mark.parametrize(
    ("age", "deaths", "words"),
    [("Age", "Amount deaths", "amounts of money"), ("Issue age", "Deaths", "attained ages")],
)
def test_deaths_that_are_not_lives_by_attained_age_are_warned_of(age, deaths, words):
    frame = pd.DataFrame({age: [60, 61, 62], deaths: [3, 7, 5], "Exposure": [400, 380, 390]})
    assert words in act.load_experience(frame, deaths=deaths).provenance.warnings[0]


def test_a_smoothed_table_warns_that_an_early_open_group_is_level():
    ages = np.arange(30, 80)
    table = act.LifeTable.from_qx(ages, HUMAN.qx(ages), open_force=0.1)
    (level,) = act.whittaker_henderson(table, close=True).warnings
    assert level.startswith("From age 80 the force of mortality is level")
    assert "another tail" in act.whittaker_henderson(table, close="kannisto").warnings[0]
