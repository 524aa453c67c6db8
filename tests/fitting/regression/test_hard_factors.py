import re
import warnings

import numpy as np
import pytest

import actuarial as act
from actuarial.fitting.regression import cox, likelihood


def warned(fit, words):
    (found,) = [each for each in fit.warnings if words in each]
    return found


def test_a_sound_fit_has_no_warnings(fit):
    assert fit.warnings == ()


def test_a_level_with_no_deaths_is_named_and_leaves_the_rest_alone(lives, with_factors):
    spared = ~lives.died & (np.arange(len(lives)) < 40)
    band = np.where(spared, "z", lives.factors["band"])
    fit = act.proportional_hazards(with_factors(band=band), "gompertz")
    columns = (each[~spared] for each in (lives.entry, lives.exit, lives.died))
    rest = act.proportional_hazards(
        act.Lives(*columns, factors={"band": band[~spared]}), "gompertz"
    )
    expected = fit.baseline.hazard(lives.entry, lives.exit - lives.entry)[spared].sum()
    upper = -np.log(0.025) / expected
    gain = fit.log_likelihood - act.fit(lives, "gompertz").log_likelihood
    assert fit.coefficients == pytest.approx(rest.coefficients)
    assert fit.cox.coefficients == pytest.approx(rest.cox.coefficients)
    assert fit.hazard_ratios().loc["band", "z"].upper == pytest.approx(upper)
    assert f"below {upper:.3g}" in warned(fit, "band=z has no deaths")
    assert fit.factor_tests["band"][:2] == pytest.approx((2 * gain, 3))
    with pytest.raises(act.ActuarialError, match="band=z has no deaths"):
        fit.model(band="z")
    with pytest.raises(act.ActuarialError, match="band=z has no deaths"):
        act.proportional_hazards(fit.data, reference={"band": "z"})


def test_a_factor_whose_only_other_level_has_no_deaths_can_be_reported(
    lives, with_factors, tmp_path
):
    spared = ~lives.died & (np.arange(len(lives)) < 40)
    fit = act.proportional_hazards(with_factors(spared=spared), "gompertz")
    assert fit.coefficients == {}
    assert "only the reference levels have deaths" in " ".join(repr(fit).split())
    assert act.write_report(fit, tmp_path / "fit.xlsx").exists()
    with pytest.raises(act.ActuarialError, match="no deaths except at spared=0"):
        act.proportional_hazards(with_factors(spared=1 * spared))


def test_factors_that_cannot_be_told_apart_are_named(lives, with_factors):
    sex, band, bmi = lives.factors.values()
    title = np.where(sex == "male", "Mr", "Ms")
    with pytest.raises(act.ActuarialError, match="sex and title cannot be told apart") as raised:
        act.proportional_hazards(with_factors(sex=sex, band=band, title=title))
    assert raised.value.remedies == ({"factors": ["sex", "band"]},)
    with pytest.raises(act.ActuarialError, match="bmi and twice cannot be told apart"):
        act.proportional_hazards(with_factors(bmi=bmi, sex=sex, twice=2 * bmi + 1))
    title[:40] = "Mr"
    fit = act.proportional_hazards(with_factors(sex=sex, title=title), "gompertz")
    assert warned(fit, "sex and title can hardly be told apart")


def test_factors_that_only_survivors_separate_are_named(lives, with_factors):
    sex = lives.factors["sex"]
    title = np.where((sex == "male") | (~lives.died & (np.arange(len(sex)) < 99)), "Mr", "Ms")
    with pytest.raises(act.ActuarialError, match="sex and title cannot be told apart"):
        act.proportional_hazards(with_factors(sex=sex, title=title), "gompertz")


def test_levels_seen_at_different_ages_rest_on_the_law(lives):
    young, old = lives._at_ages((55, 74)), lives._at_ages((75, 99))
    columns = [np.append(vars(young)[name], vars(old)[name]) for name in ("entry", "exit", "died")]
    factors = {"group": ["young"] * len(young) + ["old"] * len(old)}
    fit = act.proportional_hazards(act.Lives(*columns, factors=factors), "gompertz")
    assert warned(fit, "group=young can hardly be told apart from that of age")
    assert fit.age_tests["group"].p_value is None
    with pytest.warns(act.ExtrapolationWarning, match="from age 75 on"):
        fit.model(group="young").ex(70)


def test_an_effect_that_changes_with_age_is_warned_of_with_its_size(simulate):
    lives = simulate(20_000, drift=0.03)
    fit = act.proportional_hazards(lives, "gompertz", factors="sex", reference={"sex": "male"})
    young, first, old, last = map(float, re.findall(r"\d[\d.]*\d", warned(fit, "changes with age")))
    women, men = (
        act.fit(act.Lives(lives.entry[rows], lives.exit[rows], lives.died[rows]), "gompertz").law
        for rows in (lives.factors["sex"] == sex for sex in ("female", "male"))
    )
    assert [young, old] == pytest.approx(
        (women.mu([first, last]) / men.mu([first, last])).tolist(), 0.02
    )
    assert "appears to change with age for sex" in fit.conclusion[-1]
    assert f"more than {cox.MOST_LIVES:,} lives" in fit.cox_note


def test_a_law_of_the_wrong_shape_and_its_tail_are_warned_of(lives):
    fit = act.proportional_hazards(lives, "gompertz", (55, 89), factors="sex", fixed={"c": 1.02})
    assert warned(fit, "does not follow the deaths by age")
    assert warned(fit, "Carried on to age 100")
    assert "c" not in fit.stderr


def test_a_closing_law_takes_over_the_tail_of_every_model(lives):
    tail = act.Gompertz(B=4e-5, c=1.1)
    fit = act.proportional_hazards(lives, "gompertz", (55, 79), factors="sex", close=tail)
    model = fit.model(sex="female")
    assert model.mu([70, 90]) / model.hazard_ratio == pytest.approx(
        [fit.baseline.mu(70), tail.mu(90)]
    )


def test_a_search_that_is_cut_short_has_not_converged(lives, monkeypatch):
    search = likelihood.minimise
    monkeypatch.setattr(likelihood, "minimise", lambda *given: search(*given[:3], 0))
    fit = act.proportional_hazards(lives, "gompertz")
    assert not fit.converged
    assert warned(fit, "did not converge")
    assert fit.factor_tests["sex"].p_value is None
    assert "do not rely" in fit.conclusion[0]


def test_a_model_is_the_baseline_times_the_ratios(fit):
    model = fit.model(sex="F", band="a", bmi=30)
    beta = fit.coefficients
    ratio = np.exp(beta["sex=female"] + beta["band=a"] + 5 * beta["bmi"])
    same = act.Gompertz(B=ratio * fit.params["B"], c=fit.params["c"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert act.Basis(model, 0.04).annuity_due(65) == pytest.approx(
            act.Basis(same, 0.04).annuity_due(65)
        )
    assert fit.model().qx(70) == fit.baseline.qx(70)


@pytest.mark.parametrize(
    ("bmi", "age", "words"),
    [(25, 98, "extrapolated from age"), (25, 30, "below age 55"), (60, 65, "to bmi = 60")],
)
def test_a_model_says_when_it_is_extrapolated(fit, bmi, age, words):
    with pytest.warns(act.ExtrapolationWarning, match=words):
        act.Basis(fit.model(sex="male", band="a", bmi=bmi), 0.04).annuity_due(age)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"sex": "male"}, "band and bmi is not given"),
        ({"sex": "mail", "band": "a", "bmi": 20}, "Did you mean 'male'"),
        ({"sex": "male", "band": "a", "bmi": "fat"}, "value of bmi"),
        ({"sex": "male", "band": "a", "bmi": 1e9}, "too far from the data"),
        ({"smoker": "Y"}, "Unknown factor"),
    ],
)
def test_a_model_needs_a_known_value_of_every_factor(fit, values, words):
    with pytest.raises(act.ActuarialError, match=words):
        fit.model(**values)


def test_numeric_codes_can_be_taken_as_levels(lives, with_factors):
    codes = np.array([{"a": 1, "b": 2, "c": 10}[each] for each in lives.factors["band"]])
    coded = with_factors(c=codes)
    named = act.proportional_hazards(lives, "gompertz", factors="band", reference={"band": "a"})
    levels = act.proportional_hazards(coded, "gompertz", categorical="c", reference={"c": 1})
    assert levels.coefficients == pytest.approx(
        dict(zip(["c=2", "c=10"], named.coefficients.values(), strict=True))
    )
    number = act.proportional_hazards(coded, "gompertz")
    assert warned(number, 'categorical=["c"]')
    assert list(number.stderr) == ["c", "B", "baseline c"]


def test_the_ratio_for_an_amount_is_for_a_rise_that_shows(lives, with_factors):
    fit = act.proportional_hazards(with_factors(pension=5000 * lives.factors["bmi"]), "gompertz")
    ratio = fit.hazard_ratios().loc["pension", "per 10,000"].ratio
    assert ratio == pytest.approx(np.exp(10_000 * fit.coefficients["pension"]))
    assert fit.cox_ratios["pension"] == pytest.approx(ratio, 0.005)
    assert fit.reference == {"pension": 130_000}
    assert f"by {ratio:.3f} per 10,000 of pension" in fit.conclusion[1]


def test_missing_values_constant_factors_and_thin_levels_are_warned_of(lives, with_factors):
    band = lives.factors["band"].copy()
    band[:100], band[np.flatnonzero(lives.died)[-2:]] = None, "thin"
    fit = act.proportional_hazards(with_factors(scheme=["A"] * len(band), band=band), "gompertz")
    assert f"with {lives.died[:100].sum()} of" in warned(fit, "missing for 100 of the 3,000 lives")
    assert fit.deaths == lives.died[100:].sum()
    assert warned(fit, "All the lives have scheme=A")
    assert warned(fit, "fewer than 5 deaths for band=thin")
    assert fit.model(scheme="A", band="a").qx(70) == fit.model(band="a").qx(70)
    with pytest.raises(act.ActuarialError, match="level of scheme"):
        fit.model(scheme="B", band="a")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"factors": ["sx"]}, "Did you mean 'sex'"),
        ({"factors": []}, "No factor"),
        ({"factors": ["sex", "Sex"]}, "named twice"),
        ({"factors": "sex", "reference": {"band": "a"}}, "Unknown factor 'band'"),
        ({"reference": "male"}, "a level for each factor"),
        ({"reference": {"band": "q"}}, "Choose from: a, b, c"),
        ({"reference": {"bmi": "thin"}}, "reference for bmi"),
        ({"ages": (20, 30)}, "No life is observed"),
    ],
)
def test_bad_options_are_refused(lives, options, words):
    with pytest.raises(act.ActuarialError, match=words):
        act.proportional_hazards(lives, **options)


def test_data_that_cannot_be_fitted_are_refused(lives, with_factors):
    count = len(lives)
    for data, words in [
        (act.load_table("carlisle"), "Give Lives or a Study"),
        (with_factors(), "no rating factors"),
        (with_factors(x=[1] * count), "nothing to compare"),
        (with_factors(x=[None] * count), "lack a value of x"),
        (with_factors(x=[f"P{each}" for each in range(count)]), "3,000 levels"),
        (with_factors(x=[np.inf, *range(1, count)]), "runs from 1 to inf"),
        (act.Lives(60, [61, 62], [0, 0], factors={"x": [1, 2]}), "no deaths"),
    ]:
        with pytest.raises(act.ActuarialError, match=words):
            act.proportional_hazards(data)


def test_a_level_is_found_by_the_words_that_find_it_in_a_study(lives, with_factors):
    at = np.arange(len(lives))
    data = with_factors(sex=np.where(at % 2, "F", "M"), smoker=np.where(at % 3, "N", "Y"))
    fit = act.proportional_hazards(data, "gompertz", reference={"sex": "women", "smoker": "no"})
    assert fit.reference == {"sex": "F", "smoker": "N"}
    assert fit.model(sex="Men", smoker=True).qx(70) == fit.model(sex="M", smoker="Y").qx(70)
    with pytest.raises(act.ActuarialError, match="level of sex"):
        fit.model(sex="yes", smoker="Y")
