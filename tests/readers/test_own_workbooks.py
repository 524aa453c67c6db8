"""A workbook that we wrote gives its result back, with no selector."""

import json

import numpy as np
import pandas as pd
import pytest

import actuarial as act

VALUE = "--age 65 --interest 4%"


def test_a_period_workbook_is_a_table_to_value_on_and_deaths_to_fit(run):
    run("period simulated-experience --sex male --year 2022 --report b.xlsx")
    deaths = act.load_experience("simulated-experience", sex="male", year=2022)
    annuity = act.Basis(act.period_table(deaths), 0.04).annuity_due(65)
    assert f"{annuity:.6f}" in run(f"value b.xlsx {VALUE}").stdout
    assert act.load_table("b.xlsx").provenance.sheet == "Life table"
    assert json.loads(run("show b.xlsx --json").stdout)["source"]["kind"] == "table"
    assert json.loads(run("period b.xlsx --json").stdout)["source"]["sheet"] == "Data"


def test_a_study_workbook_gives_its_weighted_standard(tmp_path):
    frame = pd.DataFrame({"Duration": [1, 2], "Issue age": 70, "Exposure": 9000, "Deaths": 200})
    study, sult = act.load_study(frame, initial=False), act.load_table("sult")
    path = act.write_report(study.review(standard=sult), tmp_path / "study.xlsx")
    assert act.load_table(path).qx(65) == pytest.approx(study.weighted_table(sult).qx(65))


def test_a_forecast_workbook_gives_its_surface_and_its_scale(run):
    history = act.load_history("simulated-history", sex="male")
    model = act.projection.fit(history, "cbd", ages=(80, 90), years=history.years[[-10, -1]])
    forecast = model.forecast(until=2030)
    act.write_report(forecast, "c.xlsx")
    assert act.load_surface("c.xlsx").qx(85, 2029) == pytest.approx(forecast.qx(85, 2029))
    fall = 1 - forecast.qx(85, 2029) / forecast.qx(85, 2028)
    assert act.load_improvement("c.xlsx").rate(85, 2029) == pytest.approx(fall)
    assert "--as-at" in run("value c.xlsx --age 85 --interest 4%", 2).stderr


def test_the_warnings_of_a_fit_come_back_with_its_table_and_not_with_its_data(tmp_path):
    ages, law = np.arange(60, 95), act.Gompertz(B=2e-5, c=1.1)
    deaths = 1e4 * law.mu(ages + 0.5) * np.where(ages % 2, 1.3, 0.7)
    fit = act.fit(act.Experience(ages, deaths, np.full(35, 1e4)), "gompertz")
    path = act.write_report(fit, tmp_path / "fit.xlsx")
    for sheet in (None, "Fitted table"):
        (warning,) = act.load_table(path, sheet).provenance.warnings
        assert fit.warnings[0].partition(". ")[0] in warning
    assert act.load_experience(path).provenance.warnings == ()


def test_inspect_lists_what_a_workbook_hands_over_and_not_its_workings(run):
    run("fit carlisle --law gompertz --ages 20-90 --interest 4% --report fit.xlsx")
    listed = run("inspect fit.xlsx").stdout
    assert "2 tables" in listed
    assert '--sheet "Fitted table"' in listed
    assert "--sheet Data" in listed
