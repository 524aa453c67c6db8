import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.integrate import quad

import actuarial as act
from actuarial.data import Provenance

ADJUSTMENTS = {
    "heavier": lambda model: act.scale_mortality(model, 1.2),
    "lighter": lambda model: act.scale_mortality(model, 0.8),
    "older": lambda model: act.rate_age(model, 3.3),
    "younger": lambda model: act.rate_age(model, -4),
    "extra force": lambda model: act.add_force(model, 0.01),
    "blend": lambda model: act.blend(model, act.rate_age(model, 2), 0.3),
}
each_adjustment = pytest.mark.parametrize("adjust", ADJUSTMENTS.values(), ids=ADJUSTMENTS)


def whole_ages(model):
    return np.arange(math.ceil(model.first_age), min(model.end_age, 125))


@settings(max_examples=8)
@given(factor=st.floats(0.05, 10))
def test_a_percentage_applies_to_q_on_every_kind_of_model(model, factor):
    scaled = act.scale_mortality(model, factor)
    ages = whole_ages(scaled)
    closing = np.isinf(model._hazard(ages, np.ones_like(ages)))
    expected = np.where(closing, 1, np.minimum(factor * model.qx(ages), 1))
    assert_allclose(scaled.qx(ages), expected, rtol=1e-11)
    assert scaled.closed


@pytest.mark.parametrize("factor", [0.6, 1, 2.5])
def test_scaling_a_law_agrees_with_scaling_its_table(makeham, factor):
    law, table = (act.scale_mortality(m, factor) for m in (makeham, makeham.table(range(200))))
    ages = [0, 40, 65, 95]
    assert_allclose(law.lx(ages), table.lx(ages), rtol=1e-12)
    values = [act.Basis(each, 0.03).annuity_due(ages, 100) for each in (law, table)]
    assert_allclose(*values, rtol=1e-12)


def test_one_hundred_percent_changes_nothing(model):
    same, x = act.scale_mortality(model, 1), np.array([30, 40.3, 69.99])
    assert_allclose(same.tqx(x, [1e-9, 20.5, 0.7]), model.tqx(x, [1e-9, 20.5, 0.7]), rtol=1e-11)
    assert same.qx(40.5) == pytest.approx(model.qx(40.5), rel=1e-11)
    assert_allclose(same.mu(x), model.mu(x), rtol=1e-11)
    assert_allclose(same.ex(x), model.ex(x), rtol=1e-11)


@each_adjustment
def test_the_force_integrates_to_the_survival(model, adjust):
    adjusted = adjust(model)
    knots = adjusted._knots()
    hazard = quad(adjusted.mu, 60.2, 62.9, points=knots[(knots > 60.2) & (knots < 62.9)])[0]
    assert adjusted.tpx(60.2, 2.7) == pytest.approx(math.exp(-hazard), rel=1e-10)
    assert adjusted.closed
    assert act.Basis(adjusted, 0).insurance(50.5) == pytest.approx(1, rel=1e-12)


def test_deaths_are_spread_over_the_year_in_which_q_is_capped(makeham):
    scaled = act.scale_mortality(makeham, 2)
    last = scaled.end_age - 1
    assert makeham.qx(last - 1) < 0.5 <= makeham.qx(last)
    assert scaled.tqx(last, 0.5) == pytest.approx(makeham.tqx(last, 0.5) / makeham.qx(last))
    assert scaled.lx(scaled.end_age) == 0


def test_a_cap_ends_a_table_and_says_so(carlisle):
    scaled = act.scale_mortality(carlisle, 7)
    assert scaled.end_age == 1
    assert scaled.provenance.warnings == ("q_x reaches 1 at age 0, so the table ends there.",)
    assert act.scale_mortality(act.LifeTable.from_qx([90, 91], [0.3, 0.6]), 2).closed


def test_an_open_group_is_scaled_or_closed(abridged):
    assert act.scale_mortality(abridged, 2).qx(120) == pytest.approx(2 * abridged.qx(120))
    table = act.LifeTable.from_qx([98, 99], [0.2, 0.3], open_force=1)
    assert act.scale_mortality(table, 2).qx([98, 99, 100]) == pytest.approx([0.4, 0.6, 1])


def test_tables_by_mid_year_ages_or_months_keep_their_rows():
    mid_year = act.scale_mortality(act.LifeTable.from_qx([60.5, 61.5], [0.1, 0.2]), 1.5)
    assert list(mid_year.ages) == [60.5, 61.5]
    assert mid_year.qx(mid_year.ages) == pytest.approx([0.15, 0.3])
    months = act.LifeTable.from_qx(np.arange(24) / 12, np.full(24, 0.01))
    scaled = act.scale_mortality(months, 1.5)
    assert_allclose(scaled.ages, months.ages)
    assert scaled.qx([0, 1]) == pytest.approx(1.5 * months.qx([0, 1]))


@each_adjustment
@pytest.mark.parametrize("open_force", [None, 0.4])
def test_a_table_stays_a_table_with_its_settings(adjust, open_force):
    table = act.LifeTable.from_qx(
        range(10), np.full(10, 0.1), radix=500, fractional="balducci", open_force=open_force
    )
    source = Provenance("Invented.", files=(Path("/rates.csv"),), warnings=("A warning.",))
    adjusted = adjust(replace(table, provenance=source))
    assert isinstance(adjusted, act.LifeTable)
    assert (adjusted.radix, adjusted.fractional) == (500, "balducci")
    assert adjusted.closed == bool(adjusted.open_force) == bool(open_force)
    assert adjusted.provenance.files == source.files
    assert adjusted.provenance.warnings == source.warnings


@each_adjustment
def test_a_law_becomes_a_model_that_is_no_longer_that_law(makeham, adjust):
    adjusted = adjust(makeham)
    assert not isinstance(adjusted, act.Law | act.LifeTable)
    assert "Makeham" in repr(adjusted)


@pytest.mark.parametrize("years", [5, -3, 2.4, -0.1, 0])
def test_a_rated_life_has_the_future_of_another_age(model, years):
    rated, x = act.rate_age(model, years), np.array([35, 50.75, 64])
    assert rated.first_age == max(model.first_age - years, 0)
    assert rated.end_age == pytest.approx(model.end_age - years)
    assert rated.lx(rated.first_age) == model.radix
    assert_allclose(rated.ex(x), model.ex(x + years), rtol=1e-11)


def test_an_added_force_acts_as_interest(model):
    loaded = act.Basis(act.add_force(model, 0.01), 0.03)
    plain = act.Basis(model, 1.03 * math.exp(0.01) - 1)
    assert_allclose(loaded.annuity_due([31, 62]), plain.annuity_due([31, 62]), rtol=1e-12)


@pytest.mark.parametrize("weight", [0, 0.3, 1])
def test_a_blend_weights_the_rates(model, carlisle, weight):
    blended = act.blend(model, carlisle, weight)
    ages = np.arange(30, min(blended.end_age, 125))
    first, second = (
        np.array([each.qx(x) if x < each.end_age else 1 for x in ages])
        for each in (model, carlisle)
    )
    assert_allclose(blended.qx(ages), weight * first + (1 - weight) * second, rtol=1e-11)


def test_a_blend_covers_the_ages_that_both_know(carlisle, open_table):
    one = replace(carlisle, provenance=Provenance(files=(Path("/one.csv"),)))
    other = replace(open_table, provenance=Provenance(files=(Path("/other.csv"),)))
    blended = act.blend(one, other, 0.5)
    assert (blended.first_age, blended.end_age, blended.closed) == (20, 70, False)
    assert [path.name for path in blended.provenance.files] == ["one.csv", "other.csv"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda t: act.scale_mortality(t, 120), "factor=1.2"),
        (lambda t: act.scale_mortality(t, 0), "positive"),
        (lambda t: act.scale_mortality(t, math.nan), "finite"),
        (lambda t: act.scale_mortality("carlisle", 1.2), "load_table"),
        (lambda t: act.rate_age(t, 105), "leaves no ages"),
        (lambda t: act.rate_age(t, -1e9), "leaves no ages"),
        (lambda t: act.add_force(t, -0.001), "scale_mortality"),
        (lambda t: act.add_force(t, 5), "force=0.005"),
        (lambda t: act.blend(t, t, 60), "weight=0.6"),
        (lambda t: act.blend(t, act.LifeTable.from_qx([110], [0.5]), 0.5), "no ages to blend"),
        (lambda t: act.scale_mortality(act.Gompertz(0.01, 1), 2).tpx(0, 1e9), "at most"),
    ],
)
def test_bad_input_is_refused(carlisle, call, message):
    with pytest.raises(act.ActuarialError, match=message):
        call(carlisle)
