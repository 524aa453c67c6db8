import io
import sys
from dataclasses import replace

import pytest

import actuarial as act

CARLISLE = act.load_table("carlisle")
DATA = act.load_experience("simulated-experience", sex="male", year=2020)
FIT = act.fit(DATA, "makeham")
CHECK = act.log_differences(CARLISLE, (10, 60), 10)
RESULTS = {
    "table": (CARLISLE, "6,090.00"),
    "experience": (DATA, "Central exposure"),
    "lives": (act.load_lives("simulated-lives", sex="male"), "Simulated"),
    "fit": (FIT, f"{FIT.params['c']:.8g}"),
    "comparison": (act.compare(CARLISLE, ages=(20, 90)), "67.86"),
    "check": (CHECK, "follow Gompertz"),
    "constants": (CHECK.constants(), "1.33637"),
    "tests": (act.graduation_tests(FIT), "chi-square"),
    "smoothing": (act.whittaker_henderson(DATA), "effective parameters"),
    "expected": (act.actual_vs_expected(FIT), "100.0%"),
    "bootstrap": (act.bootstrap(FIT, 50), "50 simulated"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_each_result_prints_shows_and_reports(name, monkeypatch, tmp_path):
    result, words = RESULTS[name]
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), "cp1252"))
    assert words in str(result)
    assert str(result).isascii()
    assert "?" not in str(result)
    assert words in result._repr_html_()
    assert act.write_report(result, tmp_path / "result.xlsx").stat().st_size > 0


@pytest.mark.parametrize(
    "result",
    [FIT.law, *(RESULTS[name][0] for name in list(RESULTS)[:9])],
    ids=["law", *list(RESULTS)[:9]],
)
def test_each_plot_has_labelled_axes_and_lines(result):
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    figure = result.plot()
    assert all(axes.get_xlabel() and axes.get_ylabel() and axes.lines for axes in figure.axes)
    plt.close(figure)


def test_a_users_text_is_never_markup(tmp_path):
    table = replace(CARLISLE, name="<script>[/bold] $\\x$ \x1b[2J")
    assert "<script>[/bold] $\\x$  [2J" in str(table)
    assert "<script>" not in table._repr_html_()
    table.plot(tmp_path / "table.png")
    assert (tmp_path / "table.png").read_bytes().startswith(b"\x89PNG")


def test_a_narrow_window_never_cuts_a_number(monkeypatch):
    monkeypatch.setenv("COLUMNS", "30")
    row = next(line for line in str(CARLISLE).splitlines() if line.split()[:1] == ["20"])
    assert row.split()[1::8] == ["6,090.00", "41.46"]
