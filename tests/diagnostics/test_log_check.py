"""Gompertz (1825), chapter I."""

import numpy as np
import pytest

import actuarial as act

# His six fits, at full precision: m, p, q, g and log d.
FITS = [
    ("northampton", (15, 55), 10, "ends", (0.056633, 1.294343, 1.026136, 0.740186, 3.926643)),
    ("deparcieux", (15, 55), 10, "pairs", (0.039998, 1.176022, 1.016346, 0.663475, 3.155628)),
    ("sweden-males", (10, 50), 10, "pairs", (0.032244, 1.353466, 1.030730, 0.856249, 3.870314)),
    ("carlisle", (10, 60), 10, "ends", (0.025615, 1.336372, 1.029420, 0.877034, 3.886384)),
    ("carlisle", (10, 58), 12, "pairs", (0.031907, 1.396788, 1.028239, 0.869227, 3.890645)),
    ("carlisle", (60, 100), 10, "pairs", (0.203294, 1.864654, 1.064290, 0.987203, 3.796575)),
]
# The l_x that he printed from his formula for Northampton, at ages 15, 20, …, 60.
HIS_FORMULA = [5423, 5102, 4762, 4403, 4021, 3630, 3235, 2831, 2436, 2052]


@pytest.mark.parametrize(("name", "ages", "step", "method", "expected"), FITS)
def test_his_six_fits(name, ages, step, method, expected):
    k = act.log_differences(act.load_table(name), ages, step).constants(method)
    assert (k.m, k.p, k.q, k.g, np.log10(k.d)) == pytest.approx(expected, abs=1e-6)
    np.testing.assert_allclose(k.formula_lx, k.d * k.g ** (k.q**k.ages), rtol=1e-10)


def test_his_printed_survivors_and_their_drops():
    k = act.log_differences(act.load_table("northampton"), (15, 55), 10).constants()
    np.testing.assert_allclose(k.formula_lx[::5].round(), HIS_FORMULA[:-1], atol=4)
    printed = act.LifeTable.from_lx(range(15, 65, 5), HIS_FORMULA)
    found = act.log_differences(printed, (20, 60), 10).differences
    np.testing.assert_allclose(found, [0.06399, 0.08384, 0.10797, 0.13976], atol=1e-5)


@pytest.mark.parametrize("drops", [2, 4, 6])
def test_pairs_pass_through_the_first_middle_and_last_ages(drops):
    k = act.log_differences(act.load_table("carlisle"), (20, 20 + 10 * drops), 10).constants(
        "pairs"
    )
    np.testing.assert_allclose(k.errors[:: 5 * drops], 0, atol=1e-8)


@pytest.mark.parametrize("step", [1, 2.5, 10])
def test_ratios_and_the_verdict_tell_the_laws_apart(step):
    gompertz = act.log_differences(act.Gompertz(1e-4, 1.09), (20, 80), step)
    makeham = act.log_differences(act.Makeham(0.005, 1e-4, 1.09), (20, 80), step)
    np.testing.assert_allclose(gompertz.ratios, 1.09**step)
    np.testing.assert_allclose(makeham.second_ratios, 1.09**step)
    constant = act.log_differences(act.Gompertz(0.01, 1), (20, 80), step)
    verdicts = [(each.verdict.law, each.verdict.ages) for each in (gompertz, makeham, constant)]
    assert verdicts == [("gompertz", (20, 80)), ("makeham", (20, 80)), ("constant-force", (20, 80))]


def test_the_verdict_finds_the_range_over_which_a_law_holds():
    ages = np.arange(10, 90)
    q = act.Gompertz(1e-4, 1.09).qx(ages) * np.where(ages < 30, 3, np.where(ages >= 80, 0.6, 1))
    verdict = act.log_differences(act.LifeTable.from_qx(ages, q), (10, 90), 5).verdict
    assert (verdict.law, verdict.ages) == ("gompertz", (30, 80))
    assert "within 5%" in verdict.rule


def test_ages_that_do_not_match_the_step_or_the_rows_are_flagged():
    grouped = act.Gompertz(1e-4, 1.09).table(range(20, 90, 5))
    assert [warning[:22] for warning in act.log_differences(grouped, (20, 60), 12).warnings] == [
        "The last whole step en",
        "Age 32 is not in the t",
    ]


@pytest.mark.parametrize(
    ("ages", "step", "method", "message"),
    [
        ((60, 110), 10, "ends", "No one is alive at age 110"),
        ((20, 30), 10, "ends", "2 to 1,000 drops"),
        ((20, 60), 0, "ends", "steps of 0"),
        ((10, 60), 10, "pairs", "even number"),
        ((10, 60), 10, "pair", "Did you mean 'pairs'"),
    ],
)
def test_impossible_checks_are_refused(ages, step, method, message):
    with pytest.raises(act.ActuarialError, match=message):
        act.log_differences(act.load_table("carlisle"), ages, step).constants(method)
