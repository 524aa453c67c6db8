import os
import stat
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import actuarial as act

CARLISLE = act.load_table("carlisle")
FITS = act.compare(CARLISLE, ages=(20, 90))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return act.write_report(FITS, tmp_path_factory.mktemp("report") / "carlisle.xlsx")


def cells(sheet):
    return [cell for row in sheet.iter_rows() for cell in row if cell.value is not None]


def test_the_sheets_are_set_up_and_only_the_calculator_has_formulas(report):
    workbook = openpyxl.load_workbook(report)
    assert workbook.sheetnames == [
        "Summary",
        "Fitted table",
        "Log differences",
        "Diagnostics",
        "Data",
        "Calculator",
    ]
    for sheet in workbook:
        assert sheet.freeze_panes
        assert sheet.sheet_properties.pageSetUpPr.fitToPage
        assert any(cell.data_type == "f" for cell in cells(sheet)) == (sheet.title == "Calculator")


def test_the_summary_holds_every_parameter_at_full_precision_and_the_warnings(report):
    values = [cell.value for cell in cells(openpyxl.load_workbook(report)["Summary"])]
    numbers = np.array([value for value in values if isinstance(value, int | float)])
    for fit in FITS:
        for value in (*fit.params.values(), fit.deviance):
            assert np.isclose(numbers, value, rtol=1e-15, atol=0).any()
    assert any("beta is at the upper end" in str(value) for value in values)


def test_charts_are_native_and_keep_their_axes(report):
    with zipfile.ZipFile(report) as archive:
        charts = [
            archive.read(name).decode() for name in archive.namelist() if "charts/chart" in name
        ]
    assert len(charts) == 4
    assert all(chart.count("<c:valAx>") == 2 and "<c:numCache>" in chart for chart in charts)


@pytest.mark.parametrize("law", ["makeham", "generalized-logistic", "kannisto"])
def test_the_fitted_table_reads_back_and_shows_the_laws_force(law, tmp_path):
    fit = act.fit(CARLISLE, law, (20, 90))
    path = act.write_report(fit, tmp_path / "fit.xlsx")
    table, ages = act.load_table(path, sheet="Fitted table"), np.arange(20, 110)
    np.testing.assert_allclose(table.lx(ages), fit.table.lx(ages), rtol=1e-12)
    assert table.ex(100) == pytest.approx(fit.table.ex(100), rel=1e-9)
    frame = pd.read_excel(path, "Fitted table", header=4).set_index("Age")
    assert frame.mu[65] == pytest.approx(fit.law.mu(65), rel=1e-14)
    assert frame.Basis[[90, 91]].tolist() == ["fitted", "extrapolated"]


def test_interest_adds_annuities_and_commutation_columns_for_both_tables(tmp_path):
    path = act.write_report(FITS["makeham"], tmp_path / "fit.xlsx", interest=0.04)
    annuities = pd.read_excel(path, "Annuities", header=4).set_index("Age")
    columns = pd.read_excel(path, "Commutation", header=4).set_index("Age")
    assert annuities.Observed[45] - 1 == pytest.approx(14.10460, abs=0.001)  # As published.
    assert columns["Observed Dx"][30] == pytest.approx(1739.5339, abs=0.001)
    assert columns["Fitted Nx"][45] / columns["Fitted Dx"][45] == pytest.approx(
        annuities.Fitted[45]
    )


@pytest.mark.parametrize(
    "load",
    [
        lambda: act.load_experience("simulated-experience", sex="male", year=2020),
        lambda: act.load_lives("simulated-lives"),
    ],
    ids=["experience", "lives"],
)
def test_a_sample_gets_its_tests_and_bands(load, tmp_path):
    fit = act.fit(load(), "makeham")
    workbook = openpyxl.load_workbook(
        act.write_report(fit, tmp_path / "fit.xlsx", interest=0.03, standard=act.load_table("sult"))
    )
    values = [cell.value for cell in cells(workbook["Diagnostics"])]
    assert values[values.index("chi-square") + 2] == pytest.approx(
        act.graduation_tests(fit)["chi-square"].p_value
    )
    assert {
        "Whittaker–Henderson",
        "Confidence bands: Makeham",
        "Actual against expected deaths: Standard Ultimate Life Table",
    } <= set(values)


def test_a_users_text_stays_text(tmp_path):
    name = '=HYPERLINK("x")\x07'
    frame = act.fit_many({name: CARLISLE, "other": CARLISLE}, "gompertz")
    for result in (act.fit(replace(CARLISLE, name=name), "gompertz"), frame):
        workbook = openpyxl.load_workbook(act.write_report(result, tmp_path / "fit.xlsx"))
        found = [
            cell for sheet in workbook for cell in cells(sheet) if "HYPERLINK" in str(cell.value)
        ]
        assert {cell.data_type for cell in found} == {"s"}


def test_bad_paths_are_refused_and_nothing_is_lost(tmp_path, report):
    source = tmp_path / "mine.xlsx"
    source.write_bytes(report.read_bytes())
    fit = act.fit(act.load_table(source, sheet="Data"), "gompertz")
    os.link(source, tmp_path / "link.xlsx")
    (tmp_path / "kept.xlsx").write_text("kept")
    (tmp_path / "kept.xlsx").chmod(stat.S_IRUSR)
    for name, cause in {
        "mine.xlsx": "is the input",
        "link.xlsx": "is the input",
        "no/fit.xlsx": "does not exist",
        "fit.csv": "must end in",
        "kept.xlsx": "read-only",
        ".": "not a file",
    }.items():
        with pytest.raises(act.ActuarialError, match=cause):
            act.write_report(fit, tmp_path / name)
    assert source.read_bytes() == report.read_bytes()
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(PermissionError, act.ActuarialError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_locked_file_or_ctrl_c_leaves_the_old_file_and_no_other(
    fault, raised, tmp_path, monkeypatch
):
    def fail(*_):
        raise fault

    target = tmp_path / "fit.xlsx"
    target.write_text("old")
    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(raised):
        act.write_report(FITS["gompertz"], target)
    assert [(path, path.read_text()) for path in tmp_path.iterdir()] == [(target, "old")]


def test_a_wide_sheet_is_printed_on_several_pages_with_its_ages_on_each(tmp_path):
    surface = act.improve(act.load_table("sult"), act.Improvement(0.015), base_year=2020)
    workbook = openpyxl.load_workbook(act.write_report(surface, tmp_path / "surface.xlsx"))
    assert workbook["qx"].page_setup.fitToWidth > 1
    assert workbook["qx"].print_title_cols == "$A:$A"
    assert workbook["Summary"].print_title_cols is None
