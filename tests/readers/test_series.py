"""Series for growth curves."""

import pandas as pd
import pytest

from actuarial.errors import ReadError
from actuarial.readers import load_series

T, Y = [1900, 1910, 1925, 1930, 1940], [3.5, 5.25, 7.0, 6.5, 9.75]


@pytest.mark.parametrize(
    ("top", "line"),
    [
        ([], "{t},{y}"),
        ([], "{y} {t}"),
        (["year,people"], "{t},{y}"),
        (["Census of Aland", "", "people;Jahr"], "{y};{t}"),
        ([",year,people"], "{i},{t},{y}"),
        (["Country,Year,Value"], "Aland,{t},{y}"),
        (["date,people"], "{t}-01-01,{y}"),
    ],
)
@pytest.mark.parametrize("order", [1, -1])
def test_times_down_a_column(text, top, line, order):
    rows = list(zip(T, Y, strict=True))[::order]
    series = load_series(text(top, [line.format(i=i, t=t, y=y) for i, (t, y) in enumerate(rows)]))
    assert (list(series.t), list(series.y)) == (T, Y)


def test_years_across_the_top(workbook):
    path = workbook(
        [["Population"], [], ["Country", "Code", *T], ["Aland", "A", *Y], ["Bland", "B", *Y[::-1]]]
    )
    with pytest.raises(ReadError, match="holds 2 series"):
        load_series(path)
    assert list(load_series(path, where={"Country": "Bland"}).y) == Y[::-1]
    assert list(load_series(path, column="Aland").t) == T
    assert list(load_series(workbook([["Year", *T], ["People", *Y]])).y) == Y


def test_a_response_before_its_predictor_under_a_long_preamble(text):
    preamble = [
        "Data:    1 Response",
        "         5 Observations",
        "",
        "  b1 =   10    7    7.2E+01  1.7E+00",
        "  b2 =    1    2    2.6E+00  8.8E-02",
        "",
        "Degrees of Freedom:          3",
        "",
    ]
    path = text(
        preamble,
        "Data:   y        x",
        [f"     {y:.3f}E0    {t}.0E0" for t, y in enumerate(sorted(Y), 1)],
    )
    series = load_series(path)
    assert (series.time_name, series.value_name, list(series.y)) == ("x", "y", sorted(Y))


def test_repeated_times_are_kept(text):
    series = load_series(text("minutes,percent", "2.5,17", "2.6,18", "2.6,19", "2.7,20", "2.7,20"))
    assert list(series.t) == [2.5, 2.6, 2.6, 2.7, 2.7]


def test_named_columns_and_gaps():
    frame = pd.DataFrame({"dose": [1, 2, 4, 8], "a": [1, 3, None, 9], "b": [2, 3, 5, 7]})
    series = load_series(frame, time="dose", column="a")
    assert (list(series.t), list(series.y)) == ([1, 2, 8], [1, 3, 9])
    assert "left out" in series.provenance.warnings[0]
    assert list(load_series(frame, time="b", column="dose").t) == [2, 3, 5, 7]
    with pytest.raises(ReadError, match='no column of times "hour"'):
        load_series(frame, time="hour")


@pytest.mark.parametrize("row", ["1910,5.2S", "191O,5.25"])
def test_a_typo_is_an_error_with_its_row(text, row):
    with pytest.raises(ReadError, match="row 3,"):
        load_series(text("year,people", "1900,3.5", row, "1920,7", "1930,8"))
