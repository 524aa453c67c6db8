"""`--sex` for a file that does not state one."""

import json

import pandas as pd
import pytest

import actuarial as act

TOWN = pd.DataFrame(
    {"age": ["0", "1-4", "5+"], "deaths": [60, 9, 900], "exposure": [1e3, 4e3, 7e4]}
)


def test_it_sets_the_rule_of_infancy(run):
    TOWN.to_csv("town.csv", index=False)
    found = json.loads(run("period town.csv --sex female --json").stdout)
    assert found["sex"] == "female"
    expected = act.period_table(act.load_experience(TOWN), sex="female").qx(0)
    assert found["rows"][0]["qx"] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "columns", "message"),
    [
        ("males.csv", {}, "is of males"),
        ("town.csv", {"sex": "male"}, 'has no sex "female"'),
        ("town.csv", {"group": "M"}, "sex"),
    ],
)
def test_a_file_of_the_other_sex_is_refused(run, name, columns, message):
    pd.concat([pd.DataFrame(columns, TOWN.index), TOWN], axis=1).to_csv(name, index=False)
    assert message in run(f"period {name} --sex female", 2).stderr


def test_it_labels_a_history():
    rows = [(year, age, age, 5e3) for year in range(2000, 2010) for age in range(60, 70)]
    frame = pd.DataFrame(rows, columns=["year", "age", "deaths", "exposure"])
    assert act.load_history(frame, sex="male").provenance.selection == "male"


def test_lives_with_no_sex_are_all_used(run):
    lives = act.load_lives("simulated-lives")
    frame = pd.DataFrame({"entry": lives.entry, "exit": lives.exit, "died": lives.died})
    frame.to_csv("lives.csv", index=False)
    assert f"{lives.died.sum():,} deaths" in run("period lives.csv --sex male").stdout
