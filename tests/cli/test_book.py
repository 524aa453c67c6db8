"""`actuarial book`, and the rate tables and reserves of `actuarial value`."""

import hashlib
import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import actuarial as act
from actuarial.reporting.views.valuation.book import BookView

SULT, CARLISLE = act.load_table("sult"), act.load_table("carlisle")
CURVE = act.YieldCurve([1, 20], [0.03, 0.045])
BOOK = "book members.csv --date 2026-01-01 --male carlisle --female sult --interest curve.csv"
POLICY = (
    "--term 10 --benefit endowment --sum-assured 50000 --initial-expense 300 --renewal-expense 40 "
    "--initial-share 50% --renewal-share 4% --claim-expense 9 --interest curve.csv"
)
PRICED = {
    "benefit": "endowment",
    "sum_assured": 50_000,
    "expenses": act.Expenses(300, 40, 0.5, 0.04, 9),
}


@pytest.fixture(autouse=True)
def _files(run):
    Path("curve.csv").write_text("Term,Spot\n1,3\n20,4.5\n")
    Path("members.csv").write_text(
        "ID,Sex,DOB,Pension\n=1+1,M,1955-03-04,12000\n007,F,1948-11-30,8000\n"
    )


def record(run, line):
    return json.loads(run(f"{line} --json").stdout)


def frame(run, line):
    return pd.read_csv(io.StringIO(run(f"{line} --csv").stdout))


def expected(tables=None, **options):
    tables = tables or {"male": CARLISLE, "female": SULT}
    return act.value_members("members.csv", tables, CURVE, date="2026-01-01", **options)


def test_every_output_shows_the_librarys_figures(run):
    line = f"{BOOK} --payments 12 --increase 2.5% --guarantee 5 --spouse 50% --spouse-age-gap 2"
    book = expected(m=12, increase=0.025, guarantee=5, spouse=0.5, spouse_age_gap=2)
    found, text = record(run, line), run(f"{line} --report book.xlsx").stdout
    assert (found["total"], found["duration"]) == (book.total, book.duration)
    assert found["sensitivities"] == dict(book.sensitivities)
    for figure in (book.total, book.spouses_total, 20_000, *book.sensitivities.values()):
        assert f"{figure:,.0f}" in text
    assert f"rises by {book.sensitivities['interest -1%'] / book.total:.1%} if interest" in text
    members = frame(run, line)
    assert members["id"].tolist() == ["'=1+1", "007"]
    assert members["value"].tolist() == pytest.approx(book.members["value"].tolist())
    assert frame(run, f"{line} --cash-flows")["present_value"].sum() == pytest.approx(book.total)

    sheets = pd.read_excel("book.xlsx", sheet_name=None, header=None, engine="calamine")
    assert list(sheets) == ["Summary", "Assumptions", "Cash flows", "Members", "Curve", "Run"]
    flows = sheets["Cash flows"].apply(pd.to_numeric, errors="coerce")
    flows = flows.dropna(axis=1, how="all").iloc[:, 1:6].dropna().to_numpy()
    assert flows[:, 2] @ flows[:, 3] == pytest.approx(book.total, rel=1e-12)
    digest = hashlib.sha256(Path("members.csv").read_bytes()).hexdigest()
    assert digest in sheets["Run"].to_numpy()


def test_the_summary_splits_the_total_and_the_cash_flows_end_with_money(run):
    Path("split.csv").write_text(
        "Sex,Age,Pension,=Note\nM,69,£1000,a\nF,60,£2000,b\nF,80,£4000,c\nF,89,£500,d\n", "utf-8"
    )
    run("book split.csv --male carlisle --female sult --interest 4% --report book.xlsx")
    sheets = pd.read_excel("book.xlsx", sheet_name=None, header=None, engine="calamine")
    summary, assumed, flows = (
        {
            row[0]: row[1:]
            for _, cells in sheets[name].iterrows()
            if (row := cells.dropna().tolist())
        }
        for name in ("Summary", "Assumptions", "Cash flows")
    )
    k = np.arange(80)
    lives = [(CARLISLE, 69, 1000), (SULT, 60, 2000), (SULT, 80, 4000), (SULT, 89, 500)]
    paid = np.array([amount * table.tpx(age, k) for table, age, amount in lives])
    a, b, c, d = paid @ 1.04**-k
    assert summary["Age"] == ["Members", "Pensions a year", "Males", "Females", "Liability"]
    assert summary["60 to 69"] == pytest.approx([2, 3000, a, b, a + b])
    assert summary["80 to 89"] == pytest.approx([2, 4500, 0, c + d, c + d])
    assert summary["All"] == pytest.approx([4, 7500, a, b + c + d, a + b + c + d])
    assert (summary["Mortality, females"], summary["Currency"]) == ([SULT.name], ["£"])
    assert f"is £{a + b + c + d:,.0f}." in "".join(summary)
    assert assumed["Columns not used"] == ['"=Note"']
    worth = paid.sum(axis=0) * 1.04**-k
    last = np.flatnonzero(worth >= 1)[-1]
    rest, value = paid[:, last:].sum(), worth[last:].sum()
    assert flows[f"{last + 1} on"] == pytest.approx([rest, 0, rest, value / rest, value])
    assert last + 2 not in flows


@pytest.mark.parametrize(
    "given",
    [
        '--increase CPI=2% --increase "RPI, max 5%=0.03"',
        '--increase "CPI=2%,RPI, max 5%=3%" --increase Escalation',
        "--assumptions run.toml",
    ],
)
def test_a_rate_for_each_label_and_pensions_added_up(run, given):
    Path("labels.csv").write_text('Age,A1,A2,Escalation\n70,5,1,CPI\n70,5,,"RPI, max 5%"\n')
    Path("run.toml").write_text('increase = { CPI = "2%", "RPI, max 5%" = 0.03 }\n')
    line = "book labels.csv --mortality sult --interest 4% --pension A1 --pension A2"
    members = frame(run, f"{line} --pension-per month {given}")
    assert members[["pension", "increase"]].to_numpy().tolist() == [[72, 0.02], [60, 0.03]]


def test_a_run_is_kept_in_a_file_and_each_sex_selects_in_its_own_source(run):
    ages = np.arange(40, 105)
    columns = {"Male qx": CARLISLE.qx(ages), "Female qx": np.append(SULT.qx(ages[:-1]), 1)}
    Path("kept").mkdir()
    pd.DataFrame({"Age": ages, **columns}).to_csv("kept/both.csv", index=False)
    Path("kept/run.toml").write_text(
        'members = "../members.csv"\ndate = 2026-01-01\ninterest = "../curve.csv"\n'
        'male = "both.csv::sex=male"\nfemale = "both.csv"\nimprovement = "1.5%"\nbase-year = 2015\n'
    )
    tables = {
        sex: act.improve(act.load_table("kept/both.csv", sex=sex), act.Improvement(0.015), 2015)
        for sex in ("male", "female")
    }
    found = record(run, "book --assumptions kept/run.toml")
    assert found["total"] == pytest.approx(expected(tables).total, rel=1e-12)
    joint = record(run, "value sult --age 65 --joint kept/both.csv::sex=male@70 --interest 4%")
    both = act.Basis(SULT, 0.04).joint_annuity(65, 70, other=CARLISLE)
    assert joint["annuity_due"] == pytest.approx(both)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("book members.csv --male sult --interest 4%", "--male and --female"),
        ("book members.csv --mortality sult --interest 4%", "--date 2026-01-01"),
        (f"{BOOK} --spouse 50", "--spouse 0.5"),
        (f"{BOOK} --improvement 1%", "--base-year"),
        (f"{BOOK}::column=GBP", "curve.csv::column=COLUMN"),
        (
            "value sult --age 60 --interest low.csv::compounding=annual",
            "compounding=annual,per=100",
        ),
        ("value sult --interest 4%", "--ages 20-60"),
        ("value sult --ages 10-30 --interest 4%", "At age 10"),
        ("value sult --ages 20-60 --step 0 --interest 4%", "a step above 0"),
        ("value sult --age 40 --initial-expense 300 --interest 4%", "--sum-assured"),
        ("value sult --age 40 --benefit endowment --interest 4%", "--term 20"),
        ("value sult --age 40 --improvement 1% --base-year 2012 --interest 4%", "--as-at"),
    ],
)
def test_errors_name_their_flags(run, line, words):
    Path("low.csv").write_text("Term,Rate\n1,0.1\n5,0.45\n")
    assert words in " ".join(run(line, status=2).stderr.split())


def test_a_quotes_headline_names_the_terms_of_its_annuity(run):
    terms = "--payments 12 --increase 2% --guarantee 10"
    run(f"value sult --age 65 {terms} --interest 4% --report quote.xlsx")
    annuity = act.Basis(SULT, 0.04).annuity_due(65, m=12, increase=0.02, guarantee=10)
    assert (
        "At age 65, the annuity-due of 1 a year, paid 12 times a year, rising by 2% a year, "
        f"guaranteed for 10 years, is worth {annuity:.4f}."
    ) in pd.read_excel("quote.xlsx", header=None, engine="calamine")[0].tolist()


def test_a_rate_table_and_its_reserves(run):
    basis, ages, line = (
        act.Basis(SULT, CURVE),
        [30, 35, 40],
        f"value sult --ages 30-40 --step 5 {POLICY}",
    )
    rates = frame(run, f"{line} --report rates.xlsx")
    premiums = basis.gross_premium(ages, 10, **PRICED)
    net = 50_000 * basis.net_premium(ages, 10, benefit="endowment")
    assert rates["age"].tolist() == ages
    assert rates["policy_gross_premium"].to_numpy() == pytest.approx(premiums)
    assert rates["policy_net_premium"].to_numpy() == pytest.approx(net)
    assert rates["annuity_due"].to_numpy() == pytest.approx(basis.annuity_due(ages, 10))
    sheets = pd.read_excel("rates.xlsx", sheet_name=None, header=None, engine="calamine")
    assert f"the premium is {premiums[0]:,.2f} a year" in sheets["Summary"].to_string(
        max_colwidth=None
    )
    reserves = frame(run, f"value sult --age 40 --reserves {POLICY}")
    durations = np.arange(11)
    gross = basis.gross_policy_value(40, durations, 10, **PRICED)
    net = 50_000 * basis.policy_value(40, durations, 10, benefit="endowment")
    assert reserves["gross_reserve"].to_numpy() == pytest.approx(gross, abs=1e-8)
    assert reserves["net_reserve"].to_numpy() == pytest.approx(net, abs=1e-8)


def test_each_age_of_a_range_follows_its_own_cohort(run):
    line = "value sult --ages 60-70 --step 10 --term 15 --increase 2% --guarantee 3 --interest 4%"
    rates = record(run, f"{line} --improvement 1.5% --base-year 2012 --as-at 2026")["rates"]
    k = np.arange(15)
    for row, age in zip(rates, (60, 70), strict=True):
        alive = np.cumprod(np.append(1, 1 - SULT.qx(age + k) * 0.985 ** (14 + k)))[:-1]
        assert row["annuity_due"] == pytest.approx(np.where(k < 3, 1, alive) @ (1.02 / 1.04) ** k)


def test_each_age_of_a_range_is_newly_selected(run):
    pytest.importorskip("pymort")
    rates = frame(run, "value soa:3265 --ages 40-41 --select --term 5 --interest 4%")
    table = act.load_select_table("soa:3265")
    values = [act.Basis(table.at_issue(age), 0.04).insurance(age, 5) for age in (40, 41)]
    assert rates["insurance"].tolist() == pytest.approx(values)


def test_a_policys_gross_premium_comes_first_under_a_full_title(run):
    line = f"value sult --ages 40-41 {POLICY}"
    assert list(frame(run, line))[:3] == ["age", "policy_gross_premium", "policy_net_premium"]
    assert frame(run, f"value sult --age 40 {POLICY}")["quantity"][0] == "policy_gross_premium"
    Path("select.csv").write_text(
        "Issue age,q[x],q[x]+1,qx+2\n60,0.004,0.006,0.009\n61,0.005,0.007,0.01\n"
    )
    text = run("value select.csv --ages 60-61 --select --term 2 --interest 4%").stdout
    assert "Ages 60 to 61, 2-year term, select rates, at 4%" in text
    assert "Each has its own select rates" in text


def test_the_chart_stops_when_the_payments_all_but_do():
    book = expected()
    paid = book.cash_flows["payments"]
    assert paid[book.main_years] >= paid.max() / 500 > paid[book.main_years + 1]
    assert len(BookView(book).charts()[0].series[0].x.values) == book.main_years + 1 < len(paid)


def test_a_quotes_workbook_shows_premiums_as_money(run):
    policy = "--term 20 --benefit endowment --sum-assured 100000 --initial-expense 300"
    run(f"value sult --age 40 {policy} --interest 5% --report quote.xlsx")
    rows = openpyxl.load_workbook("quote.xlsx")["Summary"].iter_rows(max_col=2)
    cells = {label.value: cell for label, cell in rows}
    gross, annuity = cells["Gross premium a year, the policy"], cells["Annuity-due"]
    # Dickson, Hardy and Waters give 12.9935 for the annuity and 0.38126 for the endowment.
    assert annuity.value == pytest.approx(12.9935, abs=5e-5)
    assert gross.value == pytest.approx((38126 + 300) / 12.9935, abs=0.05)
    assert gross.number_format.endswith(".00")
