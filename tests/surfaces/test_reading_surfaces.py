"""Scales and surfaces from files, with invented figures."""

import numpy as np
import pandas as pd
import pytest

import actuarial as act
from actuarial.errors import AgeError, ReadError
from actuarial.readers.surfaces import load_improvement, load_surface

AGES, YEARS = np.arange(20, 111), np.arange(2021, 2026)
RATES = (0.02 * np.sin(AGES / 30)[:, None] + 0.001 * np.arange(5)).round(4)
Q = (0.0002 * 1.09 ** (AGES - 20.0)[:, None] * 0.98 ** np.arange(5)).round(8)


def wide(figures, headings=YEARS):
    return pd.DataFrame(figures, pd.Index(AGES, name="Age"), list(headings))


def long(figures, name):
    return wide(figures).rename_axis(columns="Year").stack().rename(name).to_frame()


@pytest.fixture
def file(tmp_path):
    def write(text, name="file.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


SOA_EXPORT = (
    "Table Name:,Invented Scale Male\nContent Type:,Projection Scale\n\nTable # ,1\n"
    'Scaling Factor:,0\n"Row, Column (if applicable)->AxisName:",Age,Year\n\n'
    + wide(RATES).rename_axis("Row\\Column").to_csv()
)
LAYOUTS = {
    "wide": wide(RATES).to_csv(),
    "years down": wide(RATES).T.rename_axis("Year").to_csv(),
    "long": long(RATES, "Improvement").to_csv(),
    "long, as a rate": long(RATES, "rate").to_csv(),
    "long in percent": long(RATES * 100, "Improvement (%)").to_csv(),
    "percent signs": wide(RATES).map("{:.2%}".format).to_csv(),
    "percent in the title": "Mortality improvement, % a year\n" + wide(RATES * 100).to_csv(),
    "decimal commas": wide(RATES).to_csv(sep=";", decimal=","),
    "from R": wide(RATES, [f"X{year}" for year in YEARS]).to_csv(),
    "year to year": wide(RATES, [f"{year - 1}-{year}" for year in YEARS]).to_csv(),
    "and later": wide(RATES, [*YEARS[:-1], "2025 and later"]).to_csv(),
    "ultimate": wide(RATES, [*YEARS[:-1], "Ultimate"]).to_csv(),
    "latest first": wide(RATES).iloc[::-1, ::-1].to_csv(),
    "the Society's export": SOA_EXPORT,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_scale_reads_in_any_layout(file, layout):
    scale = load_improvement(file(LAYOUTS[layout]))
    assert (scale.ages.tolist(), scale.years.tolist()) == (AGES.tolist(), YEARS.tolist())
    assert scale.rates == pytest.approx(RATES, abs=1e-12)
    assert scale.provenance.warnings == ()


def test_percentages_that_are_not_marked_are_read_with_a_warning():
    scale = load_improvement(wide(RATES * 100))
    assert scale.rates == pytest.approx(RATES)
    assert "read as percentages" in scale.provenance.warnings[0]
    assert load_improvement(wide(RATES * 100), per=100).provenance.warnings == ()


def test_one_rate_in_percent_among_fractions_is_pointed_out():
    rates = RATES.copy()
    rates[40, 2] = 0.75
    assert "age 60 is 75% in one year" in load_improvement(wide(rates)).provenance.warnings[0]


def test_a_scale_is_found_beside_its_table():
    columns = {"qx male": Q[:, 0], "AA male": RATES[:, 0], "qx female": Q[:, 1]}
    frame = pd.DataFrame({"Age": AGES, **columns, "AA female": RATES[:, 1]})
    assert load_improvement(frame, sex="female").rate(AGES) == pytest.approx(RATES[:, 1])
    with pytest.raises(ReadError, match=r'2 improvement scales(.|\n)*sex="male"'):
        load_improvement(frame)


def test_bands_of_ages_and_of_years(file):
    scale = load_improvement(
        file("Age,2021-2030,2031-2040\n<65,2%,1.5%\n65-84,1%,0.8%\n85+,0%,0%\n")
    )
    assert scale.rate([[30], [84]], [2030, 2031]).tolist() == [[0.02, 0.015], [0.01, 0.008]]
    assert scale.provenance.warnings == ()


def test_what_is_assumed_for_other_ages_is_said(file):
    scale = load_improvement(file("Age,Improvement\n50,0.02\n60,0.015\n70,0.01\n"))
    start, stop, jump = scale.provenance.warnings
    assert ("at age 50" in start, "at age 70" in stop, "50 to 60" in jump) == (True, True, True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (wide(Q).to_csv(), "mortality itself"),
        (long(Q, "qx").to_csv(), "mortality itself"),
        (wide(1 - RATES).to_csv(), "factors that multiply q"),
        (wide((1 - RATES).cumprod(axis=1)).to_csv(), "factors that multiply q"),
        (wide(RATES * 1000).to_csv(), "per=1000"),
        (wide(RATES, range(2020, 2045, 5)).to_csv(), "2025 where 2021"),
        ("Age,Improvement\n60,0.01\n61,\n62,0.01\n", "row 3, column B.*age 61 is missing"),
        ("Age,Improvement\n60,0.01\n61,0.0l\n62,0.01\n", "not a number"),
        ("Age,Improvement\n60,0.01\n61,0.01\n61,0.02\n62,0.01\n", "repeated"),
        ("Age,Improvement\n60,0.01\n61,0.01\n63,0.01\n64,0.01\n", "age 62 is missing"),
        (wide(RATES).replace(RATES[40, 2], 1.5).to_csv(), "is 1.5"),
    ],
    ids=range(11),
)
def test_what_is_not_plainly_a_scale_is_refused(file, text, words):
    with pytest.raises(act.ActuarialError, match=words):
        load_improvement(file(text))


@pytest.mark.parametrize("frame", [wide(Q), long(Q, "qx"), long(Q * 1000, "qx per 1,000")])
def test_a_surface_reads_wide_or_long(frame):
    assert load_surface(frame).qx(AGES[:, None], YEARS) == pytest.approx(Q)
    assert load_surface(frame, cohorts=True).qx(65, 2022 + 65) == pytest.approx(Q[45, 1])
    assert load_surface(frame, year=(2022, 2023)).last_year == 2023


def test_central_rates_come_back_under_each_years_own_rule():
    rates = Q.copy()
    rates[-1, 0] = 3  # Too high for uniform deaths, so that year takes a constant force.
    assert load_surface(long(rates, "mx")).mx(AGES[:, None], YEARS) == pytest.approx(rates)


def test_skipped_calendar_years_are_interpolated_and_skipped_generations_are_not():
    frame = wide(Q, range(2020, 2045, 5))
    surface = load_surface(frame)
    assert surface.qx(65, 2022) == pytest.approx(Q[45, 0] ** 0.6 * Q[45, 1] ** 0.4)
    assert any("interpolated" in each for each in surface.provenance.warnings)
    generations = load_surface(frame, cohorts=True)
    with pytest.raises(AgeError, match="born in 2020, 2025"):
        generations.cohort(2022)
    with pytest.raises(AgeError, match="no run of ages"):
        generations.period(2090)


def test_years_that_may_be_of_birth_are_not_taken_for_calendar_years():
    frame = long(Q, "qx").rename_axis(["Age", "Year of birth"])
    with pytest.raises(ReadError, match="cohorts=True or cohorts=False"):
        load_surface(frame)
    assert load_surface(frame, cohorts=True).cohort(2022).qx(65) == pytest.approx(Q[45, 1])


def test_generations_that_start_with_zeros(shared):
    path = shared / "faults" / "generational_lx_leading_zeros.csv"
    alive = pd.read_csv(path, index_col=0)["1960"]
    cohort = load_surface(path, cohorts=True).cohort(1960)
    assert (cohort.first_age, cohort.qx(65)) == (36, pytest.approx(1 - alive[66] / alive[65]))
    with pytest.raises(ReadError, match="years of birth"):
        load_surface(path)


def test_a_scale_with_no_heading_is_not_a_surface():
    with pytest.raises(ReadError, match="holds an improvement scale"):
        load_surface(wide(np.linspace(0.02, 0.001, len(AGES))[:, None] + np.zeros(5)))


@pytest.mark.parametrize("source", ["carlisle", wide(Q[:, :1], ["qx"])])
def test_one_table_is_not_a_surface(source):
    with pytest.raises(ReadError, match="improvement scale"):
        load_surface(source)


@pytest.mark.parametrize("row", ["{}: {},", "{}: {}", "{}:,{}"])
def test_a_declaration_may_share_a_cell_with_its_key(tmp_path, row):
    top = [row.format("Table Name", "My scale"), row.format("Content Type", "Projection Scale")]
    path = tmp_path / "scale.csv"
    path.write_text("\n".join([*top, "Age,Rate", "60,0.02", "61,0.015", "62,0.01"]))
    scale = act.load_improvement(path)
    assert (scale.name, scale.rate(61)) == ("My scale", 0.015)
    with pytest.raises(act.ActuarialError, match="read by load_improvement"):
        act.load_table(path)
