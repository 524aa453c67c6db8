"""One model up to an age, and another from it."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import actuarial as act
from actuarial.data import Provenance
from actuarial.errors import ExtrapolationWarning

AGES = np.arange(20, 101)
LAW = act.Makeham(A=0.0005, B=0.00003, c=1.1)
WORKING = act.LifeTable.from_qx(AGES[:61], 0.00002 * 1.09 ** AGES[:61], radix=1000)
RETIRED = act.LifeTable.from_qx(AGES[30:], [*(0.00004 * 1.1 ** AGES[30:-1]), 1])
GROUPED = act.LifeTable.from_qx([40, 50, 60], [0.03, 0.08, 0.2], open_force=0.08)


def marked(table, **provenance):
    return replace(table, provenance=Provenance(**provenance))


@pytest.mark.filterwarnings("ignore::actuarial.errors.ExtrapolationWarning")
@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    st.sampled_from([WORKING, GROUPED, LAW]),
    st.sampled_from([RETIRED, GROUPED, LAW]),
    st.sampled_from([50, 62, 62.25, 70, 81]),
    st.floats(40, 50),
    st.floats(82, 100),
)
def test_survival_is_the_product_of_the_two_parts(first, second, age, x, end):
    both = act.splice(first, second, age=age)
    reach = first.tpx(x, age - x)
    assert both.tpx(x, end - x) == pytest.approx(reach * second.tpx(age, end - age), rel=1e-10)
    assert both.ex(age) == pytest.approx(second.ex(age), rel=1e-8)
    assert both.mu([45, end]) == pytest.approx([first.mu(45), second.mu(end)])
    assert isinstance(both, act.LifeTable) == (LAW not in (first, second))


def test_tables_keep_their_rates_and_the_first_radix():
    both = act.splice(WORKING, RETIRED, 62)
    assert both.qx([61, 62, 100]) == pytest.approx([0.00002 * 1.09**61, 0.00004 * 1.1**62, 1])
    assert (both.radix, both.closed, both.provenance.observed_ages) == (1000, True, None)
    assert not act.splice(LAW, WORKING, 62).closed


def test_yearly_rates_survive_a_change_of_rule_and_an_open_group():
    second = GROUPED.with_fractional("constant-force")
    assert act.splice(WORKING, second, 55).qx([56, 68]) == pytest.approx(second.qx([56, 68]))
    both = act.splice(GROUPED, RETIRED, 80)
    assert both.qx([71, 79]) == pytest.approx(1 - np.exp(-0.08))
    assert "between ages 70 and 80" in both.provenance.warnings[0]


def test_provenance_is_carried():
    first = marked(WORKING, files=(Path("a"),), warnings=("A.",), observed_ages=(25, 70))
    second = marked(RETIRED, files=(Path("b"),), warnings=("B.",), observed_ages=(50, 95))
    both = act.splice(first, second, 62).provenance
    assert (both.files, both.warnings) == ((Path("a"), Path("b")), ("A.", "B."))
    assert both.observed_ages == (25, 95)
    assert act.splice(first, RETIRED, 62).provenance.observed_ages == (25, 101)
    assert act.splice(LAW, second, 97).provenance.observed_ages == (0, 97)
    assert "between ages 70 and 75" in act.splice(first, second, 75).provenance.warnings[-1]


@pytest.mark.filterwarnings("error")
def test_a_value_warns_only_of_the_extrapolated_ages_that_are_used():
    with pytest.warns(ExtrapolationWarning, match="open group 70"):
        act.splice(LAW, GROUPED, 50).ex(65)
    assert act.splice(GROUPED, LAW, 60).ex(65) == pytest.approx(LAW.ex(65))


@pytest.mark.parametrize(
    ("first", "second", "age", "message"),
    [
        (WORKING, RETIRED, 45, "runs from age 50"),
        (WORKING, RETIRED, 85, "stops at age 81"),
        (RETIRED, WORKING, 50, "no rates below 50"),
        (RETIRED, LAW, 101, "no one alive"),
        (LAW, RETIRED, 101, "no rate at 101"),
        (LAW, LAW, 1e9, "past the limit"),
        ("carlisle", LAW, 60, "first model is a str"),
        (LAW, LAW, float("nan"), "finite"),
    ],
)
def test_what_cannot_be_spliced(first, second, age, message):
    with pytest.raises(act.ActuarialError, match=message):
        act.splice(first, second, age)


def test_tables_are_named_without_being_printed(monkeypatch):
    monkeypatch.delattr("actuarial.reporting.display.as_text")
    assert act.splice(WORKING, RETIRED, 65).name.startswith(f"{WORKING.name}, then {RETIRED.name}")
