"""A chart says what it shows."""

import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import actuarial as act
from actuarial.reporting.render.plot import draw
from actuarial.reporting.view import view_of


@pytest.fixture(scope="module")
def model():
    history = act.load_history("simulated-history", sex="male")
    return act.projection.fit(history, "cbd", ages=(80, 90), years=history.years[[-10, -1]])


def test_every_residual_has_a_cell_on_a_scale_that_is_even_about_zero(model, tmp_path):
    (mesh,) = draw(view_of(model)).axes[-2].collections
    np.testing.assert_array_equal(mesh.get_array(), model.scaled_residuals)
    assert sum(mesh.get_clim()) == 0
    sheet = openpyxl.load_workbook(act.write_report(model, tmp_path / "m.xlsx"))["Residuals"]
    (coloured,) = sheet.conditional_formatting
    cells = [[cell.value for cell in row] for row in sheet[str(coloured.sqref)]]
    np.testing.assert_allclose(cells, model.residuals)
    low, middle, high = (float(each.val) for each in coloured.rules[0].colorScale.cfvo)
    assert (low, middle) == (-high, 0)


def test_the_past_is_not_called_a_forecast(model):
    charts = view_of(model.forecast(until=2030)).charts()
    starts = {s.x.cells[0] for chart in charts for s in chart.series if s.name == "Forecast"}
    assert starts == {model.years[-1]}


def test_a_factor_is_drawn_by_its_levels_with_percentages(tmp_path):
    rows = {"Band": [1, 2], "Duration": 1, "Issue age": 70, "Exposure": 9000, "Deaths": [90, 120]}
    study = act.load_study(pd.DataFrame(rows), factors="Band", initial=False)
    review = study.review("Band", act.load_table("sult"))
    (axes,) = draw(view_of(review)).axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["1", "2"]
    assert axes.yaxis.get_major_formatter()(0.95) == "95%"
    with zipfile.ZipFile(act.write_report(review, tmp_path / "s.xlsx")) as book:
        chart = book.read("xl/charts/chart1.xml").decode()
    assert all(each in chart for each in ("<c:catAx>", "<c:errBars>", 'formatCode="0%"'))


def test_survivors_start_at_zero():
    table = act.LifeTable.from_qx(range(40, 50), [0.002] * 10)
    assert draw(view_of(table)).axes[1].get_ylim()[0] == 0


def test_a_trend_names_its_source_and_sex_and_has_headings_in_words():
    years = act.load_groups("simulated-experience", "year", sex="male")
    view = view_of(act.expectancy_trend(years, by="year"))
    assert view.title.endswith(years[2022].name.replace(", 2022", ""))
    assert "male" in view.title
    assert "Standard error of e65" in [each.heading for each in view.sheets()[1].blocks[0].columns]
    assert "e65_stderr" in [each.heading for each in view.table().columns]
