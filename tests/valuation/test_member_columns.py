"""Columns that are unused, or that could be read in two ways. The members are invented."""

import numpy as np
import pandas as pd
import pytest

import actuarial as act
from actuarial.errors import ArgumentError, DataError, ReadError
from actuarial.messages import remedies

SULT = act.load_table("sult")
RETIRED = {"Date retired": ["2011-01-01", "2023-01-01"]}
BORN = ["1956-01-01", "1961-01-01"]


def book(columns, **options):
    members = {"Sex": ["M", "F"], "Age": [70, 65], "Pension": [1000, 500]} | columns
    frame = pd.DataFrame({name: cells for name, cells in members.items() if cells is not None})
    return act.value_members(frame, SULT, 0.04, **{"date": "2026-01-01"} | options)


def total(pension=(1000, 500), increase=(0, 0), guarantee=(0, 0), spouse=(0, 0)):
    """By a sum over each year's payment."""
    k, found = np.arange(80), 0
    for at, (age, other) in enumerate([(70, 67), (65, 68)]):
        own = np.where(k < guarantee[at], 1, SULT.tpx(age, k))
        paid = own + spouse[at] * SULT.tpx(other, k) * (1 - own)
        found += pension[at] * paid @ ((1 + increase[at]) / 1.04) ** k
    return pytest.approx(found)


def advice(message, at=0):
    return remedies(message)[at].options


def test_a_code_for_the_spouse_is_not_a_share():
    found = book({"Partner code": [1, 2]})
    assert found.total == total()
    assert '"Partner code" is not used' in found.warnings[0]


def test_abbreviated_headings():
    columns = {"Pension": None, "PEN_PA": [1000, 500], "ESC_RATE": ["0%", "2.5%"]}
    columns |= {"Gtee Yrs Left": [5, 2], "SP_PCT": [50, 50], "MAR_STAT": ["M", "S"]}
    found = book(columns | RETIRED)
    assert found.total == total(increase=(0, 0.025), guarantee=(5, 2), spouse=(0.5, 0))
    assert (found.warnings, found.unused_columns) == ((), ())


@pytest.mark.parametrize(
    ("heading", "cells", "meant"),
    [
        ("Post-ret uplift", [2, 3], {"increase": (0.02, 0.03)}),
        ("Col9", ["0%", "2.5%"], {"increase": (0, 0.025)}),
        ("Col9", ["Nil", "Fixed 3%"], {"increase": (0, 0.03)}),
        ("ESC_CODE", [1, 2], {"increase": (0.025, 0.025)}),
        ("Balance of gtee", [3, 0], {"guarantee": (3, 0)}),
        ("Widow's fraction", [0.45, 0], {"spouse": (0.45, 0)}),
        ("Col9", [50, 0], {"spouse": (0.5, 0)}),
        ("GMP Pension", ["£1,000.00", ""], {"pension": (2000, 500)}),
        ("Guaranteed minimum pension", [100, 200], {"pension": (1100, 700)}),
        ("Post 97", [100, 200], {"pension": (1100, 700)}),
    ],
)
def test_an_unused_column_that_may_matter_has_advice_that_works(heading, cells, meant):
    found = book({heading: cells})
    [warning] = found.warnings
    assert (found.total, found.unused_columns) == (total(), (heading,))
    mended = book({heading: cells}, **advice(warning))
    assert (mended.total, mended.warnings) == (total(**meant), ())


def test_ordinary_columns_give_no_warning():
    columns = {
        "Member": [1, 2],
        "Surname": ["Rise", "Level"],
        "Spouse name": ["Ann", "Bob"],
        "Pension number": [50123, 50124],
        "Pension type": ["Own", "Own"],
        "Final salary": ["£30,000.00", "£21,000.00"],
        "Lump sum": ["£9,000", "£0"],
        "Pension at retirement": [800, 450],
        "Tax rate": ["20%", "0%"],
        "Contribution rate": ["5%", "3%"],
        "Pensionable service": [10, 5],
        "Survivor class": [12, 31],
        "Branch": [3, 5],
        "Dependants": [2, 0],
        "GMP": [0, 0],
        "Date joined": ["01-Feb-75", "13-Mar-88"],
        "Next increase due": ["2026-04-01"] * 2,
        "Payment frequency": ["Annual"] * 2,
    }
    found = book(columns)
    assert (found.warnings, found.unused_columns) == ((), tuple(columns)[1:])


def test_a_guarantee_period_runs_from_the_start():
    columns = RETIRED | {"Guarantee Period": [5, 5]}
    found = book(columns)
    assert (found.total, found.warnings) == (total(guarantee=(0, 2)), ())
    assert "counted from the start" in found.readings["guarantee"]
    assert book(columns | {"Gtee left": [0, 1]}).total == total(guarantee=(0, 1))
    later = book(columns | {"Date retired": ["2030-01-01", ""]})
    assert later.members["guarantee"].tolist() == [5, 5]
    assert "blank for 1 member" in later.warnings[0]


@pytest.mark.parametrize(
    ("columns", "options"),
    [
        (RETIRED | {"Guarantee Period": [5, 5]}, {"guarantee": "Guarantee Period"}),
        (RETIRED, {"guarantee": 5}),
        (RETIRED | {"Guarantee": [5, 5]}, {}),
        ({"Guarantee": [5, 5], "Retirement age": [55, 62]}, {}),
        ({"Guarantee": [5, 5], "Commencement date": RETIRED["Date retired"]}, {}),
    ],
)
def test_years_to_run_that_look_like_the_whole_term(columns, options):
    found = book(columns, **options)
    assert found.total == total(guarantee=(5, 5))
    mended = book(columns, **advice(*found.warnings))
    assert (mended.total, mended.warnings) == (total(guarantee=(0, 2)), ())


def test_a_term_that_looks_like_years_to_run():
    bare = book(RETIRED | {"GTEE": [0, 2]})
    assert (bare.total, bare.warnings) == (total(guarantee=(0, 2)), ())
    columns = RETIRED | {"GTEE term": [0, 2]}
    mended = book(columns, **advice(*book(columns).warnings))
    assert (mended.total, mended.warnings) == (total(guarantee=(0, 2)), ())


@pytest.mark.parametrize(
    "deaths",
    [
        {"Spouse Date of Death": ["2025-06-03", ""]},
        {"SP_DOD": ["2026-01-01", "2026-01-02"]},
        {"Spouse deceased": ["Y", "N"]},
        {"Spouse DOD": ["2025-06-03", "1900-01-01"]},
    ],
)
def test_a_spouse_who_has_died_is_not_valued(deaths):
    found = book(deaths, spouse=0.5)
    assert (found.total, found.warnings) == (total(spouse=(0, 0.5)), ())
    assert found.readings["spouse's death"].endswith("leaves out 1 spouse")


@pytest.mark.parametrize(
    "deaths",
    [
        {"Date of Death": ["2025-06-03", ""]},
        {"DOD": ["2026-01-01", "2026-01-02"]},
        {"DEATH_DATE": ["2025-06-03", "1900-01-01"]},
        {"Deceased": ["Y", "N"]},
        {"Date of death": ["2025-06-03", "2019-02-11"], "Status": ["Pensioner", "Widow"]},
    ],
)
def test_a_member_who_has_died_is_not_valued(deaths):
    with pytest.raises(act.ActuarialError, match="had died by the valuation date"):
        book(deaths)
    found = book(deaths, drop_invalid=True)
    assert found.total == pytest.approx(book({}).members["value"].iloc[1], rel=1e-14)
    assert "had died" in found.warnings[0]


def test_a_death_benefit_is_not_a_death():
    assert book({"Death benefit": [5000, 1]}).total == total()


def test_a_spouses_status_is_not_the_members():
    columns = {"Spouse status": ["Deceased", "Alive"]}
    [warning] = book(columns, spouse=0.5).warnings
    assert book(columns, spouse=0.5, **advice(warning)).total == total(spouse=(0, 0.5))


def test_repeated_rows():
    same = {"Sex": "M", "Age": 70, "Pension": 100}
    [warning] = book(same | {"ID": ["a", "b", "a", "a"]}).warnings
    assert warning.startswith("2 rows with pensions of 200.00 a year")
    assert "row 2 repeats row 0 (a), row 3 repeats row 0 (a)." in warning
    assert not book(same | {"ID": ["a", "a", "", ""], "Increase": [0, 0.03, 0, 0]}).warnings
    assert not book(same | {"Sex": ["M", "M"]}).warnings


def test_a_pension_beside_a_frequency():
    columns = {"Payment Frequency": ["Monthly", "Q"], "Spouse's pension": [500, 0]}
    [warning] = book(columns).warnings
    for at, pension in enumerate([(12_000, 2000), (1000, 500)]):
        found = book(columns, **advice(warning, at))
        assert (found.total, found.warnings) == (total(pension, spouse=(0.5, 0)), ())
    annual = columns | {"Pension": None, "Annual pension": [1000, 500]}
    assert not book(annual).warnings
    with pytest.raises(ArgumentError, match="says that it is the amount a year"):
        book(annual, pension_per="month")


@pytest.mark.parametrize(
    ("cells", "rates", "meant"),
    [
        (["Nil", "Fixed 3%"], None, (0, 0.03)),
        (["Level", "2.5% p.a."], None, (0, 0.025)),
        (["cpi", "2.5"], {"CPI": 0.02}, (0.02, 0.025)),
        (["CPI+1%", "CPI-1%"], {"CPI + 1%": 0.03, "CPI - 1%": 0.01}, (0.03, 0.01)),
        ([1, 2], {1: 0, 2: 0.05}, (0, 0.05)),
    ],
)
def test_increases_in_words(cells, rates, meant):
    found = book({"Escalation": cells}, increase=rates)
    assert (found.total, found.warnings) == (total(increase=meant), ())


def test_labels_with_no_rate_are_listed():
    columns = {"Basis": ["CPI", "RPI max 5%"]}
    with pytest.raises(DataError, match=r'"CPI" \(1 member\), "RPI max 5%"') as error:
        book(columns, drop_invalid=True, **advice(*book(columns).warnings))
    assert book(columns, **advice(str(error.value))).total == total(increase=(0.025, 0.025))
    with pytest.raises(ArgumentError, match=r'"CPI": 0\.025'):
        book(columns, increase_column="Basis", increase={"CPI": 2.5})


def test_a_numbered_code_with_no_rate_is_not_a_percentage():
    with pytest.raises(DataError, match='need a rate: "3"'):
        book({"Escalation": [1, 3]}, increase={1: 0.02})


def test_dropping_every_row_is_not_advised():
    with pytest.raises(DataError, match=r"Correct them\.$"):
        book({"Pension": [-1, -2]})


@pytest.mark.parametrize(
    "births", [["01-Jan-56", "1 Jan 61"], ["1/1/56", "1961-01-01"], ["01.01.56", "Jan 1, 61"]]
)
def test_two_digit_years_of_birth(births):
    found = book({"Age": None, "DOB": births})
    assert found.total == total()
    assert "is 1956-01-01" in found.warnings[0]


def test_each_date_has_its_own_century():
    columns = {"Age": None, "DOB": ["13/01/24", "13/01/00"], "NRD": ["13/01/89", "13/01/65"]}
    found = book(columns, date="2026-01-13")
    assert found.members[["age", "defer"]].to_numpy().tolist() == [[102, 0], [26, 39]]
    assert "100 or more at row 0." in found.warnings[0]


@pytest.mark.parametrize(
    "columns", [{"DOB": ["01-Jul-10", BORN[1]]}, {"DOB": BORN, "NRD": ["01-Jul-50", ""]}]
)
def test_a_century_in_doubt_is_refused(columns):
    with pytest.raises(ReadError, match=r"either century at row 0 .* four digits"):
        book({"Age": None} | columns, drop_invalid=True)


@pytest.mark.parametrize(
    ("columns", "currency"),
    [
        ({"Pension": ["1000", "$500"]}, "$"),
        ({"Pension": None, "Pension (EUR)": [1000, 500]}, "EUR"),
        ({"Currency": ["CHF", "chf"]}, "CHF"),
        ({"Pension": None, "PEN_PA": [1000, 500]}, ""),
    ],
)
def test_the_currency_is_as_written(columns, currency):
    assert book(columns).currency == currency


def test_a_column_of_several_currencies():
    columns = {"Currency": ["GBP", "EUR"]}
    assert book(columns, **advice(*book(columns).warnings)).total == total((1000, 0))


@pytest.mark.parametrize("blank", ["", "1900-01-01"])
def test_the_actual_start_comes_before_the_normal_retirement_date(blank):
    normal = {"Normal Retirement Date": ["2028-01-01", "2030-01-01"]}
    found = book(
        normal | {"Age": None, "DOB": BORN, "Date Pension Commenced": ["2024-04-01", blank]}
    )
    expected = 1000 * act.Basis(SULT, 0.04).annuity_due(70)
    expected += 500 * act.Basis(SULT, 0.04).annuity_due(65, defer=4)
    assert (found.total, found.warnings) == (pytest.approx(expected), ())


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Rente trimestrielle", 4),
        ("Monatliche Rente", 12),
        ("Rente mtl.", 12),
        ("Pension/mth", 12),
        ("MTH_PEN", 12),
        ("Pensione mensile", 12),
        ("Maandbedrag", 12),
        ("Pension (£000)", 1000),
        ("Pension (pence)", 0.01),
        ("Pension, year 2000", 1),
    ],
)
def test_a_heading_gives_the_period_and_the_unit(heading, times):
    found = book({"Pension": None, heading: [1000, 500]}, pension=heading)
    assert found.total == total(pension=(1000 * times, 500 * times))


@pytest.mark.parametrize(
    "spouses",
    [
        {"Spouse pension": [500, 250]},
        {"Spouse pension": [6000, 3000]},
        {"Spouse's Pension (£ pa)": [6000, 3000]},
        {"Witwenrente %": [50, 50]},
        {"Spouse %": ["1/2", "1/2"]},
    ],
)
def test_a_spouses_pension_beside_a_monthly_one(spouses):
    found = book({"Pension": None, "Monthly pension": [1000, 500]} | spouses)
    assert (found.total, found.warnings) == (total((12000, 6000), spouse=(0.5, 0.5)), ())


@pytest.mark.parametrize("spouses", [[6, 3], ["50%", "50%"]])
def test_a_spouses_pension_beside_one_in_thousands(spouses):
    found = book({"Pension": None, "Pension (£000)": [12, 6], "Spouse pension": spouses})
    assert found.total == total((12000, 6000), spouse=(0.5, 0.5))


def test_a_widows_pension_passes_to_no_one():
    found = book({"Status": ["Pensioner with spouse", "Widow"]}, spouse=0.5)
    assert (found.total, found.warnings) == (total(spouse=(0.5, 0)), ())
    assert found.readings["spouse's share"] == "50%, and none for 1 survivor"


@pytest.mark.parametrize("heading", ["Wife DOB", "Geburtsdatum Ehegatte", "DOB2"])
def test_spouses_births_are_used_or_asked_about(heading):
    columns = {heading: ["1976-01-01", "1961-01-01"]}
    found = book(columns, spouse=0.5)
    if found.warnings:
        found = book(columns, spouse=0.5, **advice(*found.warnings))
    assert found.total == book({"Spouse age": [50, 65]}, spouse=0.5).total


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"Status": ["Pensioner", "Suspended"]}, "not known, and valued as in payment"),
        ({"Alive": ["Y", "N"]}, "says no for some rows"),
        ({"Deferred?": ["N", "Y"]}, "every pension is valued as in payment"),
        ({"Date ceased": ["", "2025-06-12"]}, "valued for life"),
        ({"Form of payment": ["J&S 50%", "Life only"]}, "which pensions pass to a spouse"),
        ({"Monthly spouse pension": [500, 250]}, "over 150% of the member's own for 2"),
    ],
)
def test_what_may_not_be_a_pension_for_one_life(columns, words):
    (warning,) = book(columns).warnings
    assert words in warning


def test_columns_that_raise_no_doubt():
    columns = {"Category": ["Staff", "Works"], "Alive": ["Y", "Y"], "Status": ["In force"] * 2}
    found = book(columns | {"Date ceased": ["", ""]})
    assert (found.total, found.warnings) == (total(), ())


def test_a_guarantee_that_looks_like_months():
    with pytest.raises(ReadError, match="look like months"):
        book({"Guarantee": [60, 0]})
    assert book({"Guarantee (months)": [60, 0]}).total == total(guarantee=(5, 0))
    assert book({"Guarantee (years)": [35, 0]}).total == total(guarantee=(35, 0))


def test_a_total_with_a_currency_and_dutch_sexes():
    columns = {"Sex": None, "Age": None, "Ref": ["A", "B", "Total"], "Geslacht": ["M", "V", ""]}
    columns |= {"DOB": [*BORN, ""], "Pension": ["€1,000.00", "€500.00", "€1,500.00"]}
    frame = pd.DataFrame({name: cells for name, cells in columns.items() if cells})
    found = act.value_members(frame, SULT, 0.04, date="2026-01-01", spouse=0.5)
    assert found.total == total(spouse=(0.5, 0.5))


def test_headings_that_contain_a_flags_words():
    found = book({"Pension": None, "Pension in payment": [1000, 500], "Years deferred": [0, 4]})
    assert found.members["defer"].tolist() == [0, 4]


@pytest.mark.parametrize(
    ("heading", "harmless", "telling", "says"),
    [
        *[
            (heading, [1, 1], [1, 40], "valued once")
            for heading in ("Number of members", "No. of lives", "MemberCount", "Count", "Lives")
        ],
        ("Age rating", [0, 0], [0, 5], "no member's mortality is adjusted"),
        ("Mortality loading", ["", "0%"], ["", "50%"], "no member's mortality is adjusted"),
        ("Ill health", ["N", "N"], ["N", "Y"], "no member's mortality is adjusted"),
        ("Exit date", ["", ""], ["", "2024-03-01"], "when pensions ended"),
        ("Date of termination", ["", ""], ["", "2024-03-01"], "when pensions ended"),
    ],
)
def test_an_unused_column_warns_only_if_it_would_change_the_value(heading, harmless, telling, says):
    assert book({heading: harmless}).warnings == ()
    found = book({heading: telling})
    [warning] = found.warnings
    assert f'"{heading}" is not used' in warning
    assert says in warning
    assert found.total == total()


def test_a_pensioners_exit_was_from_service():
    columns = {"Status": ["Pensioner"] * 2, "Exit date": ["2001-05-31", "2024-03-01"]}
    assert book(columns).warnings == ()


@pytest.mark.parametrize("unknown", ["Unknown", "U", "Not known"])
def test_an_unknown_marital_status_is_valued_as_married(unknown):
    found = book({"Marital status": [unknown, "Single"]}, spouse=0.5)
    assert found.total == total(spouse=(0.5, 0))
    [warning] = found.warnings
    assert "for 1 member whose marital status is not known" in warning
    assert book({"Marital status": [unknown, "Single"]}, spouse=0).warnings == ()
