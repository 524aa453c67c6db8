"""Claims that are missing from either end of a study. Each census here has no chance in it."""

import re

import numpy as np
import pandas as pd
import pytest

import actuarial as act

DEATHS = pd.date_range("2019-01-01", "2024-12-31")
"""One each day."""


def census_of(deaths, survivors=20_000):
    dates = pd.Series(deaths).reindex(range(len(deaths) + survivors))
    return pd.DataFrame({"Issue date": DEATHS[0], "Issue age": 70, "Date of death": dates})


def advised(study):
    (warning,) = study.warnings
    return dict([re.search(r'say (start|end)="?([\d-]+)', warning).groups()])


@pytest.mark.parametrize("end", [2024, 2030])
@pytest.mark.parametrize(
    ("extracted", "complete"),
    [("2024-03-10", "2024-02-29"), ("2024-10-31", "2024-10-31"), ("2023-12-31", "2023")],
)
def test_an_early_extract_is_cut_at_its_last_whole_month(extracted, complete, end):
    frame = census_of(DEATHS[extracted >= DEATHS])
    assert advised(act.load_study(frame, end=end)) == {"end": complete}
    assert act.load_study(frame, end=complete).warnings == ()


def test_late_reporting_is_cut_where_it_sets_in_and_a_summary_says_so():
    days = np.arange(len(DEATHS))
    known = (DEATHS < "2024-09") | ((DEATHS < "2024-11") & (days % 2 == 0)) | (days % 6 == 0)
    frame = census_of(DEATHS[known])
    study = act.load_study(frame[::2], end=2024) + act.load_study(frame[1::2], end=2024)
    assert advised(study) == {"end": "2024-08-31"}
    with pytest.warns(UserWarning, match="Claims fall away after 2024-08-31"):
        study.summary()


def test_a_file_that_keeps_only_recent_exits_starts_at_its_first_whole_month():
    frame = census_of(DEATHS[DEATHS >= "2020-09-25"])
    assert advised(act.load_study(frame, end=2024)) == {"start": "2020-10-01"}
    assert act.load_study(frame, "2020-10-01", 2024).warnings == ()


@pytest.mark.parametrize(
    "deaths",
    [
        DEATHS,
        pd.to_datetime([f"{year}-07-01" for year in DEATHS.year]),
        DEATHS.append(DEATHS[DEATHS.year.isin([2022, 2023])][::5]),
    ],
    ids=["level", "all dated at mid-year", "after an epidemic"],
)
def test_complete_claims_raise_no_alarm(deaths):
    assert act.load_study(census_of(deaths), end=2024).warnings == ()


def test_new_business_with_no_claims_yet_raises_no_alarm():
    young = census_of(DEATHS[:0], 40_000).assign(**{"Issue date": pd.Timestamp("2024-06-01")})
    assert act.load_study(pd.concat([census_of(DEATHS), young]), end=2024).warnings == ()


def test_rows_by_policy_year_are_cut_at_a_whole_year():
    frame = pd.DataFrame({"Calendar year": range(2020, 2025), "Duration": range(1, 6)})
    frame = frame.assign(**{"Issue age": 70, "Exposure": 9000, "Deaths": [190, 210, 200, 205, 60]})
    assert advised(act.load_study(frame, initial=False)) == {"end": "2023"}
    assert act.load_study(frame, end=2023, initial=False).warnings == ()
