import io
import json
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import actuarial as act

STUDY = 'study simulated-census --end 2024 --amount "Sum assured"'
SULT = act.load_table("sult")


def test_csv_and_json_hold_the_summary(run, bundled):
    line = f"{STUDY} --standard sult --by policy-year --by Sex --exposure annual --level 90%"
    expected = bundled.summary(["policy_year", "Sex"], SULT, "annual", level=0.9).reset_index()
    record = json.loads(run(f"{line} --json").stdout)
    for found in (
        pd.read_csv(io.StringIO(run(f"{line} --csv").stdout)),
        pd.DataFrame(record["rows"]),
    ):
        pd.testing.assert_frame_equal(found, expected, check_dtype=False)
    assert record["total"]["deaths"] == record["reconciliation"]["used"]["claims"] == 945


def test_the_conclusion_finds_what_was_simulated(run, bundled):
    record = json.loads(run(f"{STUDY} --standard sult --factor Sex --factor Smoker --json").stdout)
    total = bundled.summary(standard=SULT).iloc[0]
    first, second, third = record["conclusion"]
    assert f"{total['expected']:.1f} expected, A/E is {total['ratio']:.1%} by count" in first
    assert f"{total['amount_ratio_lower']:.1%} to {total['amount_ratio_upper']:.1%})" in first
    assert second.endswith("varies with Smoker, Sex and policy year.")
    z = total["amount_credibility"]
    assert f"{z * total['amount_ratio'] + 1 - z:.1%}" in third


def test_the_workbook_shows_each_factor_and_can_be_valued_on(run, bundled):
    run(f"{STUDY} --standard Sex=F=sult --standard Sex=M=carlisle --report s.xlsx --plot s.png")
    book = openpyxl.load_workbook("s.xlsx")
    assert book.sheetnames[:4] == ["Summary", "Assumptions", "Reconciliation", "By Sex"]
    standards = {"F": SULT, "M": act.load_table("carlisle")}
    names = ["deaths", "exposure", "rate", "expected", "ratio", "ratio_lower", "ratio_upper"]
    names = [*names, "credibility"]

    def rows(sheet, label):
        return [row[1:9] for row in book[sheet].values if row[0] == label]

    def both(row):
        return [row[names], row[["amount_" + name for name in names]]]

    found = bundled.summary("Sex", standards)
    np.testing.assert_allclose(rows("By Sex", "M"), both(found.loc["M"]))
    band = bundled.summary(None, standards, where={"age": (70, 74)})
    np.testing.assert_allclose(rows("By age", "70–74"), both(band.iloc[0]))
    total = rows("Summary", "count") + rows("Summary", "amount")
    np.testing.assert_allclose(total, both(bundled.summary(None, standards).iloc[0]))
    assert rows("Reconciliation", "Used")[0][:3] == (7500, 945, found["amount_deaths"].sum())
    ratio, z = found.loc["F", ["amount_ratio", "amount_credibility"]]
    assert rows("Credibility", "Sex F")[0][:3] == pytest.approx((ratio, z, z * ratio + 1 - z))
    table = act.load_table("s.xlsx", sheet="Weighted Sex F")
    assert table.px(70) == pytest.approx(SULT.px(70) ** (z * ratio + 1 - z))
    assert Path("s.png").stat().st_size > 10_000


def test_a_select_standard_with_a_scale_from_a_file_of_assumptions(run, bundled):
    pytest.importorskip("pymort")
    Path("a.toml").write_text(
        'census = "simulated-census"\nend = 2024\nfactor = ["Sex"]\nimprovement = "1%"\n'
        'base-year = 2015\n[standard]\nM = "soa:3265"\nF = "sult"\n'
    )
    record = json.loads(run("study --assumptions a.toml --json").stdout)
    tables = {"M": act.load_select_table("soa:3265"), "F": SULT}
    improved = {sex: act.improve(each, act.Improvement(0.01), 2015) for sex, each in tables.items()}
    assert record["total"]["ratio"] == pytest.approx(
        bundled.summary(None, improved)["ratio"].iloc[0]
    )


def test_a_study_with_no_standard_or_no_claims_is_reported(run, bundled):
    Path("c.csv").write_text("Issued,Issue age,Status,Exit date,A/B\n2020-01-01,40,Active,,=1+1\n")
    assert "With 0 claims in 2 years" in run("study c.csv --end 2021 --report a.xlsx").stdout
    found = run("study c.csv --end 2021 --standard sult --by A/B --report b.xlsx --plot b.png")
    assert "too few claims" in " ".join(found.stdout.split())
    assert "With 945 claims" in repr(bundled)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--standard sult --standard carlisle", "once for each level"),
        ("--standard M=sult --standard F=sult", "--factor Sex"),
        ("--improvement 1%", "about a standard"),
        ("--by Colour", 'no column "Colour"'),
    ],
)
def test_bad_flags_are_refused(run, flags, message):
    assert message in run(f"{STUDY} {flags}", 2).stderr


def test_a_lapse_studys_workbook_warns_whoever_values_on_it(run):
    lapses = "study simulated-census --end 2024 --died Status=Lapse --json"
    assert json.loads(run(lapses).stdout)["warnings"] == []
    [warning] = json.loads(run(f"{lapses} --standard sult --report s.xlsx").stdout)["warnings"]
    assert '"Lapse" as a claim, so its weighted rates are not mortality' in warning
    valued = json.loads(run("value s.xlsx --age 65 --interest 4% --json").stdout)
    assert any(warning in each for each in valued["warnings"])


@pytest.mark.parametrize(
    ("died", "found"),
    [
        (None, ()),
        ("Status=Death", ()),
        ("Status=Death,Lapse", ("Lapse",)),
        ("Lapsed", ("Lapsed",)),
        ("Lapsed=Y", ("Lapsed",)),
        ("Exit date", ()),
    ],
)
def test_which_claims_are_known_not_to_be_deaths(census, died, found):
    rows = [("2020-01-01", 40, status, "2021-06-30") for status in ("Death", "Lapse")]
    study = act.load_study(census(*rows, Lapsed=["N", "Y"]), end=2024, died=died)
    assert (study + study).other_decrements == found
    assert len(study.weighted_table(SULT).provenance.warnings) == len(found)
