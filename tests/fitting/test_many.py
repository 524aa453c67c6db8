import numpy as np
import pytest

import actuarial as act

AGES = np.arange(40, 100)


def simulated(seed, exposure):
    law = act.Makeham(0.001, 2e-5, 1.105)
    deaths = np.random.default_rng(seed).poisson(exposure * -np.log(law.px(AGES)))
    return act.Experience(AGES, deaths, np.full(60, exposure))


@pytest.mark.parametrize("law", ["makeham", "generalized-logistic", "kannisto"])
def test_each_row_is_what_fit_gives(law):
    data = {f"book {seed}": simulated(seed, 10.0 ** (2 + seed % 3)) for seed in range(7)}
    data |= {"table": act.load_table("carlisle"), "lives": act.load_lives("simulated-lives")}
    frame = act.fit_many(data, law, (60, 95))
    assert list(frame.index) == list(data)
    for key, each in data.items():
        fit, row = act.fit(each, law, (60, 95)), frame.loc[key]
        errors = {f"{name}_stderr": error for name, error in (fit.stderr or {}).items()}
        expected = {**fit.params, **errors, "deviance": fit.deviance}
        assert row[list(expected)].to_dict() == pytest.approx(expected, rel=1e-7)
        assert (row.converged, row.message) == (fit.converged, " ".join(fit.warnings))


def test_a_group_that_fails_is_reported_and_taints_no_other():
    good, done = simulated(1, 1000), []
    data = {
        (2020, "male"): act.Experience(AGES, np.zeros(60), np.ones(60)),
        (2021, "male"): good,
        (2022, "male"): act.Experience([60, 61], [1, 2], [50, 50]),
        (2023, "male"): "not data",
        (2024, "male"): act.ActuarialError("Row 7 has a typo."),
    }
    frame = act.fit_many(data, "makeham", progress=lambda *counts: done.append(counts))
    assert (
        frame["converged"].tolist()
        == frame["c"].notna().tolist()
        == [False, True, False, False, False]
    )
    for message, words in zip(
        frame["message"], ["no deaths", "", "Too few ages", "not a str", "typo"], strict=True
    ):
        assert words in message
    assert frame.loc[(2021, "male"), "c"] == act.fit(good, "makeham").params["c"]
    assert done[-1] == (5, 5)


def test_a_mistake_in_the_request_is_an_error_and_not_a_column_of_failures():
    with pytest.raises(act.ActuarialError, match="Did you mean 'A'"):
        act.fit_many([simulated(1, 1000)], "makeham", fixed={"a": 0})
