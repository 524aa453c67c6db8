"""Values that rest on an open group, on extrapolated ages, or on the end of an open table."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import actuarial as act
from actuarial.data import Provenance
from actuarial.errors import AgeError, ExtrapolationWarning

pytestmark = pytest.mark.filterwarnings("error::actuarial.errors.ExtrapolationWarning")

LAW = act.Makeham(A=0.00022, B=2.7e-6, c=1.124)
T = np.arange(400.0)
V = 1.04**-T


def grouped_at(age, force):
    return act.LifeTable.from_lx(range(age + 1), LAW.lx(range(age + 1)), open_force=force)


TO_80, TO_110 = grouped_at(80, 0.1), grouped_at(110, 1.0)
WHOLE = LAW.table(range(125)).close()
FITTED = replace(WHOLE, provenance=Provenance(observed_ages=(60, 85)))


def warned(function, *arguments, **options):
    with pytest.warns(ExtrapolationWarning) as caught:
        function(*arguments, **options)
    assert [each.filename for each in caught] == [__file__]
    return caught[0].message


def test_shares_are_those_of_the_payments_in_the_open_group():
    basis, alive = act.Basis(TO_80, 0.04), TO_80.tpx(65, T)
    annuity, claims = V * alive, -np.diff(alive) * V[1:]
    assert warned(basis.annuity_due, 65).share == pytest.approx(annuity[16:].sum() / annuity.sum())
    assert warned(basis.insurance, 65).share == pytest.approx(claims[15:].sum() / claims.sum())
    assert warned(basis.net_premium, 65).share == pytest.approx(claims[15:].sum() / claims.sum())
    assert warned(basis.policy_value, 40, 25).share == warned(basis.insurance, 65).share
    assert warned(basis.endowment, 65, 20).share == pytest.approx(
        (claims[15:20].sum() + annuity[20]) / (claims[:20].sum() + annuity[20])
    )
    assert warned(TO_80.curtate_ex, 65).share == pytest.approx(alive[16:].sum() / alive[1:].sum())
    later = alive[15] / 0.1
    assert warned(TO_80.ex, 65).share == pytest.approx(
        later / (np.trapezoid(alive[:16]) + later), rel=1e-5
    )
    assert "100% of the value at age 110 comes from inside the open group 80+" in str(
        warned(TO_80.ex, 110)
    )


def test_ordinary_values_and_the_librarys_own_work_are_silent():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        TO_110.ex([0, 65, 90])
        act.Basis(TO_110, 0.04).insurance([20, 65, 90])
        act.Basis(TO_80, 0.04).endowment(60, 20)
        act.Basis(act.last_survivor((TO_110, 90), (TO_110, 20)), 0.04).annuity_due(0)
        TO_80.to_frame()
        repr(TO_80)
    assert caught == []


def test_a_portfolio_warns_once_of_its_worst_case():
    ages, terms = np.tile([30, 50, 70, 79], 500), np.tile([10, 10, 20, 1], 500)
    basis = act.Basis(TO_80, 0.04)
    assert str(warned(basis.annuity_due, ages, terms)) == str(warned(basis.annuity_due, 70, 20))


def test_deaths_before_the_data_begin_count_against_a_deferred_annuity():
    heavy = act.add_force(FITTED, 0.01)
    warning = warned(act.Basis(heavy, 0.04).annuity_due, 20, 10, defer=45)
    assert warning.share == pytest.approx(heavy.tqx(20, 40))
    assert str(warning).endswith("extrapolated below age 60.")


@pytest.mark.parametrize(
    ("model", "edge"),
    [
        (act.rate_age(FITTED, 5), 80),
        (act.rate_age(TO_80, -3), 83),
        (act.scale_mortality(FITTED, 0.8), 85),
        (act.add_force(TO_80, 0.01), 80),
        (act.blend(WHOLE, TO_80, 0.5), 80),
        (act.blend(LAW, FITTED, 0.5), 85),
        (act.rate_age(act.blend(LAW, FITTED, 0.5), 2), 83),
    ],
)
def test_adjustments_keep_the_ages_at_which_the_data_end(model, edge):
    payments = V * model.tpx(70, T)
    warning = warned(act.Basis(model, 0.04).annuity_due, 70)
    assert warning.share == pytest.approx(payments[edge - 69 :].sum() / payments.sum())
    assert f" {edge}" in str(warning)


def test_shares_on_two_lives():
    old, young = TO_80.tpx(75, T), TO_80.tpx(65, T)
    lives = (TO_80, 75), (TO_80, 65)
    both = V * old * young
    joint = act.Basis(act.joint_life(*lives), 0.04)
    assert warned(joint.annuity_due, 0).share == pytest.approx(both[6:].sum() / both.sum())
    either = V * (1 - (1 - old) * (1 - young))
    observed = V * (1 - (1 - old * (T <= 5)) * (1 - young * (T <= 15)))
    last = act.Basis(act.last_survivor(*lives), 0.04)
    assert warned(last.annuity_due, 0).share == pytest.approx(1 - observed.sum() / either.sum())
    t = np.arange(0.005, 150, 0.01)
    old_last, young_last = (
        1.04**-t * TO_80.tpx(x, t) * TO_80.mu(x + t) * TO_80.tqx(y, t)
        for x, y in ((75, 65), (65, 75))
    )
    assert warned(last.insurance, 0, at_death=True).share == pytest.approx(
        (old_last @ (t > 5) + young_last @ (t > 15)) / (old_last + young_last).sum(), rel=1e-4
    )


VALUES = {
    "ex": lambda model, x, i: model.ex(x),
    "curtate": lambda model, x, i: model.curtate_ex(x),
    "annuity": lambda model, x, i: act.Basis(model, i).annuity_due(x, m=4),
    "deferred": lambda model, x, i: act.Basis(model, i).annuity_continuous(x, defer=10),
    "insurance": lambda model, x, i: act.Basis(model, i).insurance(x),
    "term": lambda model, x, i: act.Basis(model, i).insurance(x, 40),
    "premium": lambda model, x, i: act.Basis(model, i).net_premium(x),
    "rated": lambda model, x, i: act.Basis(act.rate_age(model, -2), i).annuity_due(x),
    "joint": lambda model, x, i: act.joint_life((model, x), (model, 60)).ex(0),
    "last": lambda model, x, i: act.last_survivor((model, x), (model, 60)).ex(0),
}


@pytest.mark.parametrize("name", VALUES)
@given(end=st.integers(100, 118), x=st.integers(20, 99), i=st.floats(-0.05, 0.1))
def test_an_open_table_is_within_its_bound_or_refuses(name, end, x, i):
    try:
        value = VALUES[name](LAW.table(range(end)), x, i)
    except AgeError:
        assert LAW.tpx(max(x, 60), end - max(x, 60)) > 1e-7
    else:
        assert value == pytest.approx(VALUES[name](WHOLE, x, i), rel=1e-4)


def test_the_bound_depends_on_the_age_and_the_interest():
    table = LAW.table(range(106))
    assert act.Basis(table, 0.1).annuity_due(30) == pytest.approx(
        act.Basis(LAW, 0.1).annuity_due(30), rel=1e-6
    )
    for age, interest in ((100, 0.1), (30, -0.02), ([30, 100], 0.1), (30, -0.6)):
        with pytest.raises(AgeError, match=r"close\(\)"):
            act.Basis(table, interest).annuity_due(age)


def test_policy_values_and_gompertzs_ratios_need_no_closing():
    table = LAW.table(range(116))
    assert act.Basis(table, 0.05).policy_value(40, [0, 25]) == pytest.approx([0, 0.2659], abs=1e-4)
    on_open, on_closed = (
        act.accommodated_annuity((each, 60), (each, 50), interest=0.04) for each in (table, WHOLE)
    )
    assert on_open.value == pytest.approx(on_closed.value)


def test_a_last_rate_of_zero_bounds_nothing():
    with pytest.raises(AgeError, match=r"close\(\)"):
        act.LifeTable.from_qx([0, 1], [1 - 1e-9, 0]).ex(0)


def test_a_juvenile_table_is_sent_to_an_adult_one_and_not_to_a_tail():
    table, adults = act.LifeTable.from_qx(range(18), [0.0002] * 18), act.load_table("carlisle")
    with pytest.raises(AgeError, match=r"use splice\(table, adults, age=18\), since"):
        table.ex(5)
    assert act.splice(table, adults, age=18).ex(18) == pytest.approx(adults.ex(18))


def test_the_columns_of_an_open_table_stop_where_ex_is_refused():
    table = LAW.table(range(116))
    frame = table.to_frame()
    last = frame.ex.last_valid_index()
    np.testing.assert_allclose(
        frame.loc[:last, ["Tx", "ex"]], WHOLE.to_frame().loc[:last, ["Tx", "ex"]], rtol=1e-4
    )
    assert table.ex(last) == pytest.approx(frame.ex[last])
    with pytest.raises(AgeError):
        table.ex(last + 1)
    assert "ex" not in LAW.table(range(90)).to_frame()


def test_a_policy_value_warns_only_of_the_term_still_to_run():
    basis = act.Basis(TO_80, 0.04)
    claims = (-np.diff(TO_80.tpx(75, T)) * V[1:])[:10]
    share = warned(basis.policy_value, 55, 20, 30).share
    assert share == pytest.approx(claims[5:].sum() / claims.sum())
    assert basis.policy_value(55, 20, 25) > 0  # It ends at 80, so a warning would be an error.


def test_an_open_end_is_refused_where_its_two_extremes_agree_by_chance():
    # At δ = −0.05, ten years' cover at this force is worth 1, just as if all died at once.
    force = brentq(lambda mu: mu / (mu - 0.05) * -np.expm1(-10 * (mu - 0.05)) - 1, 0.06, 1)
    table = act.LifeTable.from_qx([60], [-np.expm1(-force)])
    with pytest.raises(AgeError, match="stops at age 61"):
        act.Basis(table, np.expm1(-0.05)).insurance(60, 11, at_death=True)
