import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import actuarial as act
from actuarial import Experience, Lives


def test_experiences_pool_age_by_age():
    parts = [
        Experience([60, 61], [1, 2.5], [10, 20]),
        Experience([61, 62], [0, 4], [5, 40]),
        Experience([70], [1], [2]),
    ]
    pooled = sum(parts)
    assert pooled.to_frame().to_dict("list") == {
        "n": [1] * 4,
        "deaths": [1, 2.5, 4, 1],
        "exposure": [10, 25, 40, 2],
    }
    assert pooled.ages.tolist() == [60, 61, 62, 70]


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (Experience([60, 65], [1, 1], [9, 9]), "group their ages differently"),
        (Experience([60, 61], [1, 1], [9, 9], initial=True), "initial"),
    ],
)
def test_unlike_experiences_do_not_pool(other, message):
    with pytest.raises(act.ActuarialError, match=message):
        Experience([60, 61], [1, 1], [9, 9]) + other


@pytest.mark.parametrize(
    ("deaths", "exposure", "message"),
    [
        ([1, -1], [9, 9], "deaths at age 61 is -1"),
        ([np.nan, 1], [9, 9], "deaths at age 60 is missing"),
        (np.ma.array([1, 2], mask=[0, 1]), [9, 9], "deaths at age 61 is missing"),
        ([1, 1], [9, np.inf], "exposure at age 61 is inf"),
        ([1, 2], [9, 0], "Age 61 has 2 deaths but no exposure"),
        ([1, 10], [9, 9], "more than its initial exposure"),
    ],
)
def test_impossible_counts_are_refused(deaths, exposure, message):
    with pytest.raises(act.ActuarialError, match=message):
        Experience([60, 61], deaths, exposure, initial=True)


spells = st.tuples(st.integers(600, 900), st.integers(1, 100), st.booleans())


@given(st.lists(spells, min_size=1, max_size=30))
def test_exposure_by_age_is_each_lifes_overlap_with_that_year(rows):
    months, lengths, died = np.array(rows).T
    entry, leaving = months / 12, (months + lengths) / 12
    found = Lives(entry, leaving, died).experience()
    for age, deaths, exposure in zip(found.ages, found.deaths, found.exposure, strict=True):
        overlap = np.minimum(leaving, age + 1) - np.maximum(entry, age)
        assert exposure == pytest.approx(overlap.clip(0).sum(), abs=1e-12)
        assert deaths == died[(leaving > age) & (leaving <= age + 1)].sum()
    assert found.deaths.sum() == died.sum()


def test_impossible_lives_are_listed_or_left_out_on_request():
    rows = ([60, 70, 65, np.nan, 50], [61, 69, 65, 70, 50], [1, 0, 1, 0, 0])
    with pytest.raises(
        act.ActuarialError,
        match=r"missing value at index 3; exit before.* 1; a death with no exposure.* 2.*drop_inv",
    ):
        Lives(*rows)
    kept = Lives(*rows, drop_invalid=True)
    assert len(kept) == 1
    assert "left out" in kept.provenance.warnings[0]
