"""Saved fits. The files in released/ were written by a release, and must always open."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import actuarial as act

RELEASED = Path(__file__).with_name("released")


def test_format_1_gives_its_laws_and_intervals(run):
    path = RELEASED / "format-1.json"
    for saved in json.loads(path.read_text())["fits"]:
        assert act.load_law(path, saved["law"]).params == saved["params"]
    quote = json.loads(run(f"value '{path}' --age 65 --interest 4% --json").stdout)
    lower, upper = quote["intervals"]["annuity_due"]
    assert lower < quote["annuity_due"] < upper


def test_a_format_1_workbook_gives_its_fitted_table():
    table = act.load_table(RELEASED / "format-1.xlsx", sheet="Fitted table")
    law = act.Makeham(A=0.01500281, B=0.0002063699, c=1.083369)
    assert (table.lx(20), table.qx(65)) == pytest.approx((5132, law.qx(65)), rel=1e-4)


@pytest.mark.parametrize("law", ["gompertz", "generalized-logistic", "gm(1,2)"])
def test_a_saved_law_comes_back_to_the_last_digit(law, tmp_path):
    fit = act.fit(act.load_table("carlisle"), law)
    assert act.load_law(act.save_fit(fit, tmp_path / "fit.json")) == fit.law


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not a saved fit"),
        ("[1]", "not a saved fit"),
        ('{"format": 3}', "Upgrade"),
        ('{"format": 1, "law": "gompertz"}', "no 'params'"),
        ('{"format": 1, "law": "mine", "params": {}}', "Unknown law"),
        ('{"format": 1, "law": "gompertz", "params": {"B": -1, "c": 1.1}}', "0 < B"),
    ],
)
def test_other_files_are_refused(text, message, tmp_path):
    (tmp_path / "fit.json").write_text(text)
    with pytest.raises(act.ActuarialError, match=message):
        act.load_law(tmp_path / "fit.json")


def test_format_2_keeps_a_tail_and_a_smoothed_table():
    folder, carlisle = Path(__file__).parent / "released", act.load_table("carlisle")
    closed = act.fit(carlisle, "makeham", (20, 85), close="kannisto")
    smoothed = act.whittaker_henderson(carlisle, (60, 85), close="kannisto")
    for name, result in (("closed", closed), ("smoothed", smoothed)):
        saved = act.load_fit(folder / f"format-2-{name}.json")
        assert saved.qx([65, 100]) == pytest.approx(result.table.qx([65, 100]), rel=1e-5)


def test_a_saved_fit_keeps_its_data_their_sex_and_its_doubt_about_life_cover(run):
    ages = np.arange(30, 100)
    q = act.load_table("sult").qx(ages) * np.where(ages < 40, 0.5, 1)
    pd.DataFrame({"Age": ages, "Female qx": q, "Male qx": 1.2 * q}).to_csv("own.csv", index=False)
    fit = act.fit(act.load_table("own.csv", sex="female"), "makeham")
    act.save_fit(fit, "fit.json")
    rows = fit.to_frame().loc[30:39]
    doubt = f"ages 30–39 are {rows.deaths.sum() / rows.expected.sum():.0%} of those"
    young = run("value fit.json --age 30 --term 10 --interest 4%")
    assert doubt in " ".join(young.stderr.split())
    assert "Fitted to  own, female" in young.stdout
    assert "life cover" not in run("value fit.json --age 65 --term 10 --interest 4%").stderr
    Path("men.csv").write_text("Sex,Age,Pension\nM,70,1000\n")
    assert "is female mortality" in run("book men.csv --mortality fit.json --interest 4%").stderr
