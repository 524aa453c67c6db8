"""Printed values. Old annuities are yearly in arrear, and old expectations are curtate + ½."""

import csv
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import actuarial as act

with Path(__file__).with_name("published.csv").open(encoding="utf-8") as file:
    ROWS = list(csv.DictReader(file))


def published(*quantities):
    cases = [
        pytest.param(
            row["table"],
            [int(age) for age in row["age"].split("&")],
            float(row["interest"] or 0),
            float(row["published_value"]),
            id="-".join([row["table"], row["age"], row["interest"]]),
        )
        for row in ROWS
        if row["quantity"] in quantities
    ]
    assert cases
    return pytest.mark.parametrize(("name", "ages", "interest", "printed"), cases)


def basis(name, interest):
    return act.Basis(act.load_table(name), interest)


def joint(name, ages, interest):
    return act.Basis(act.joint_life(*((act.load_table(name), age) for age in ages)), interest)


@published("complete_expectation")
def test_expectation_is_an_annuity_without_interest(name, ages, interest, printed):
    expected = pytest.approx(printed, abs=0.05 if name == "deparcieux" else 0.01)
    assert basis(name, interest).annuity_continuous(*ages) == expected
    assert basis(name, interest).annuity_immediate(*ages) + 0.5 == expected


@published("annuity_immediate")
def test_single_life_annuity(name, ages, interest, printed):
    allowed = 0.007 if name == "sweden-males" else 0.001
    assert basis(name, interest).annuity_immediate(*ages) == pytest.approx(printed, abs=allowed)


@published("joint_annuity_immediate")
def test_joint_life_annuity(name, ages, interest, printed):
    assert joint(name, ages, interest).annuity_immediate(0) == pytest.approx(printed, abs=0.003)


@published("joint_annuity_immediate_10y")
def test_ten_year_joint_life_annuity(name, ages, interest, printed):
    assert joint(name, ages, interest).annuity_immediate(0, 10) == pytest.approx(printed, abs=0.003)


@published("sum_of_lx_ly_at_higher_ages")
def test_joint_survivors(name, ages, interest, printed):
    pairs = act.load_table(name).lx(ages).prod()
    assert pairs * joint(name, ages, interest).annuity_immediate(0) == pytest.approx(printed, abs=1)


@published("commutation_D")
def test_commutation_d(name, ages, interest, printed):
    assert basis(name, interest).commutation().Dx[ages[0]] == pytest.approx(printed, abs=1e-4)


@published("commutation_N_from_next_age")
def test_the_old_n_column_is_ours_a_year_on(name, ages, interest, printed):
    # The printed column adds a hundred figures, each rounded to four places.
    assert basis(name, interest).commutation().Nx[ages[0] + 1] == pytest.approx(printed, abs=0.005)


@published("policy_value_per_100_after_5y")
def test_policy_value(name, ages, interest, printed):
    # It was worked from annuities, which agree to 0.001 in about 17: 0.006 in 100.
    assert 100 * basis(name, interest).policy_value(*ages, 5) == pytest.approx(printed, abs=0.006)


@published("log10_accommodated_10y_chance")
def test_accommodated_chance_of_ten_years(name, ages, interest, printed):
    ratio = act.accommodated_ratio(act.load_table(name), *ages, interest=interest)
    assert 10 * math.log10(ratio) == pytest.approx(printed, abs=10 * 0.00005)


@published("log10_accommodated_whole_life_ratio")
def test_accommodated_ratio_for_life(name, ages, interest, printed):
    ratio = act.accommodated_ratio(act.load_table(name), *ages, n=None, interest=interest)
    assert math.log10(ratio) == pytest.approx(printed, abs=0.00005)


def by_hand(table, ages, years):
    """Gompertz's method straight from l_x, with no rounding of the ratios."""
    t, total = np.arange(1, 11), 0

    def ratio(x):
        annuity = 1.05**-t @ table.lx(x + t) / table.lx(x)
        return brentq(lambda e: ((e / 1.05) ** t).sum() - annuity, 0, 1, xtol=1e-15)

    for start in range(0, years, 10):
        reached = np.prod(table.lx(np.add(ages, start)) / table.lx(ages)) / 1.03**start
        total += reached * ((np.prod([ratio(x + start) for x in ages]) / 1.03) ** t).sum()
    return total


@pytest.mark.parametrize(
    ("ages", "n", "printed", "exact"),
    [
        ([30, 40], 10, 7.5169, pytest.approx(7.5163, abs=5e-5)),
        ([20, 30, 40, 45, 50], 10, 6.2352, pytest.approx(6.2391, abs=5e-5)),
        ([10, 20], None, 18.8701, pytest.approx(18.872, abs=5e-4)),
    ],
)
def test_gompertzs_worked_examples(carlisle, ages, n, printed, exact):
    result = act.accommodated_annuity(*((carlisle, age) for age in ages), interest=0.03, n=n)
    assert result.value == pytest.approx(by_hand(carlisle, ages, n or 90), rel=1e-12)
    # He worked from logarithms to four places, which move these values by about 0.001.
    assert result.value == pytest.approx(printed, abs=0.003)
    assert result.exact == exact


@pytest.mark.parametrize(
    ("age", "annuity", "insurance", "second_moment", "curtate"),
    [
        (20, 19.9663938004, 0.0492193428, 0.0057983846, 65.4131515967),
        (40, 18.4577565717, 0.1210592109, 0.0234710499, 45.7776649148),
        (65, 13.5497900377, 0.3547719030, 0.1542016876, 22.2420839572),
        (100, 2.7156329295, 0.8706841462, 0.7642692747, 1.9278420420),
    ],
)
def test_standard_ultimate_life_table(makeham, age, annuity, insurance, second_moment, curtate):
    for model in (makeham, act.load_table("sult")):
        at_five = act.Basis(model, 0.05)
        assert at_five.annuity_due(age) == pytest.approx(annuity, abs=1e-10)
        assert at_five.insurance(age) == pytest.approx(insurance, abs=1e-10)
        assert at_five.insurance(age, moment=2) == pytest.approx(second_moment, abs=1e-10)
        assert act.Basis(model, 0).annuity_immediate(age) == pytest.approx(curtate, abs=1e-10)
