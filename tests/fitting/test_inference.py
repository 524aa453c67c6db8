import pickle

import numpy as np
import pytest
from scipy.optimize import minimize

import actuarial as act

AGES = np.arange(40, 100)
EXPOSURE = np.full(60, 3000)
TRUTH = act.Makeham(0.002, 2e-5, 1.105)


def simulated(seed, law=TRUTH, initial=False):
    random, q = np.random.default_rng(seed), law.qx(AGES)
    deaths = random.binomial(EXPOSURE, q) if initial else random.poisson(EXPOSURE * -np.log1p(-q))
    return act.Experience(AGES, deaths, EXPOSURE, initial)


@pytest.mark.parametrize("initial", [False, True])
def test_95_percent_intervals_cover_93_to_97_percent(initial):
    truths = [*TRUTH.params.values(), TRUTH.mu(70), TRUTH.qx(90), TRUTH.tpx(65, 20)]
    covered = []
    for seed in range(1000):
        fit = act.fit(simulated(seed, initial=initial), "makeham")
        derived = [
            fit.band("mu", 70),
            fit.band("qx", 90),
            fit.interval(lambda law: law.tpx(65, 20)),
        ]
        limits = [*fit.intervals().values(), *(each[1:3] for each in derived)]
        covered.append(
            [lower <= truth <= upper for truth, (lower, upper) in zip(truths, limits, strict=True)]
        )
    assert all(0.93 <= share <= 0.97 for share in np.mean(covered, axis=0))


def test_the_covariance_is_the_inverse_of_fishers_information():
    fit = act.fit(simulated(1), "makeham")
    point = np.array(list(fit.params.values()))

    def expected(values):
        return EXPOSURE * -np.log(act.Makeham(*values).px(AGES))

    slopes = np.array(
        [
            (expected(point + step) - expected(point - step)) / (2 * step.sum())
            for step in np.diag(1e-6 * point)
        ]
    )
    covariance = np.linalg.inv(slopes / expected(point) @ slopes.T)
    np.testing.assert_allclose(fit.covariance, covariance, rtol=1e-5)
    assert list(fit.stderr.values()) == pytest.approx(np.diag(covariance) ** 0.5, rel=1e-5)
    assert fit.interval(lambda law: law.c).stderr == pytest.approx(fit.stderr["c"], rel=1e-6)


def test_the_bootstrap_is_seeded_and_agrees_with_the_delta_method():
    fit = act.fit(simulated(2), "makeham")
    replicates = act.bootstrap(fit, 1000, seed=5)
    assert replicates.stderr == pytest.approx(fit.stderr, rel=0.08)
    assert replicates.interval(lambda law: law.ex(65)).stderr == pytest.approx(
        fit.band("ex", 65).stderr, rel=0.08
    )
    assert (
        act.bootstrap(fit, 1000, seed=5).intervals()
        == replicates.intervals()
        != act.bootstrap(fit, 1000, seed=6).intervals()
    )


def test_log_force_errors_match_its_spread_over_simulations():
    frame = act.fit_many([simulated(seed) for seed in range(600)], "makeham", method="log-force")
    assert frame["c_stderr"].mean() == pytest.approx(frame["c"].std(), rel=0.12)


def test_a_parameter_on_its_bound_gets_a_one_sided_profile_interval():
    data = simulated(0, act.Makeham(-0.0005, 2e-5, 1.105))
    fit = act.fit(data, "makeham")
    lower, upper = fit.intervals()["A"]
    assert (fit.params["A"], lower, list(fit.stderr)) == (0, 0, ["B", "c"])

    def deviance(point):
        expected = EXPOSURE * -np.log(act.Makeham(upper, *np.exp(point)).px(AGES))
        return 2 * (expected - data.deaths * np.log(expected)).sum()

    best = EXPOSURE * -np.log(fit.law.px(AGES))
    rise = (
        minimize(deviance, np.log([fit.law.B, fit.law.c]), method="Nelder-Mead", tol=1e-9).fun
        - 2 * (best - data.deaths * np.log(best)).sum()
    )
    assert rise == pytest.approx(1.959964**2, abs=0.01)


def test_overdispersion_is_reported_and_scales_the_errors_on_request():
    plain = simulated(3)
    data = act.Experience(AGES, 9 * plain.deaths, 9 * EXPOSURE)  # Each life holds nine policies.
    narrow, wide = act.fit(data, "makeham"), act.fit(data, "makeham", scale_errors=True)
    assert "too narrow" in narrow.warnings[0]
    assert wide.warnings == ()
    assert wide.stderr["c"] == pytest.approx(narrow.stderr["c"] * narrow.dispersion**0.5)
    assert act.bootstrap(wide, 500).stderr["c"] == pytest.approx(wide.stderr["c"], rel=0.12)


def test_a_radix_is_not_a_sample_size():
    fit = act.fit(act.load_table("carlisle"), "makeham")
    assert {fit.stderr, fit.covariance, fit.aic, fit.bic, fit.dispersion} == {None}
    for inference in (
        fit.intervals,
        lambda: fit.band("mu", 60),
        lambda: act.bootstrap(fit),
        lambda: act.graduation_tests(fit),
    ):
        with pytest.raises(act.ActuarialError, match="not a sample size"):
            inference()


def test_parameters_that_the_data_cannot_separate_are_named():
    fit = act.fit(simulated(4), "makeham", fixed={"c": 1})
    assert any("cannot identify" in warning or "bound" in warning for warning in fit.warnings)
    assert len(fit.stderr) < 2
    deaths = fit.data.deaths.sum()
    assert fit.band("mu", 60).stderr == pytest.approx(deaths**0.5 / EXPOSURE.sum(), rel=1e-4)


def test_bands_allow_for_a_constant_that_came_out_as_0():
    truth, ages, exposure = act.Makeham(5e-4, 3e-5, 1.1), np.arange(50, 90), np.full(40, 3000)
    samples = np.random.default_rng(1).poisson(-exposure * np.log(truth.px(ages)), (1000, 40))
    fits = [act.fit(act.Experience(ages, deaths, exposure), "makeham") for deaths in samples]
    bands = [fit.band("mu", 50) for fit in fits]
    assert np.mean([fit.params["A"] == 0 for fit in fits]) > 0.2
    assert 0.93 <= np.mean([band.lower <= truth.mu(50) <= band.upper for band in bands]) <= 0.98


@pytest.mark.parametrize("law", ["makeham", "gm(1,2)"])
def test_a_fit_survives_pickling(law):
    fit = act.fit(simulated(1), law)
    again = pickle.loads(pickle.dumps(fit))
    assert (again.law, again.aic, again.intervals()) == (fit.law, fit.aic, fit.intervals())
