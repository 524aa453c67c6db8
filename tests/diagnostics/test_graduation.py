import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize

import actuarial as act
from actuarial.diagnostics import statistics

AGES = np.arange(50, 90)
LAW = act.Makeham(0.002, 2e-5, 1.105)
FORCE = -np.log(LAW.px(AGES))


def simulated(seed, exposure=4000, force=FORCE):
    return act.Experience(
        AGES, np.random.default_rng(seed).poisson(exposure * force), np.full(40, exposure)
    )


def test_signs_and_stevens_give_the_known_answers():
    z = np.array([1, -1] * 8 + [1] * 30 + [-1] * 5)
    assert statistics.signs(z)[1:3] == pytest.approx((38, 0.0006210435), abs=1e-10)
    assert statistics.grouping_of_signs(z)[1:3] == pytest.approx((9, 0.2470046), abs=1e-7)


def test_the_statistics_are_scipys():
    data = simulated(1)
    tests, expected = act.graduation_tests(data, LAW), 4000 * FORCE
    z = (data.deaths - expected) / expected**0.5
    counts = np.histogram(z, [-9, -1, 0, 1, 9])[0]
    normal = 40 * np.diff(stats.norm.cdf([-np.inf, -1, 0, 1, np.inf]))
    lagged = stats.pearsonr(z[:-2], z[2:])[0] * 40**0.5
    younger = (data.deaths - expected)[:20].sum() / expected[:20].sum() ** 0.5
    for name, values in {
        "chi-square": (z @ z, stats.chi2.sf(z @ z, 40)),
        "standardised deviations": stats.chisquare(counts, normal),
        "signs": ((z > 0).sum(), stats.binomtest((z > 0).sum(), 40).pvalue),
        "cumulative deviations, 50–69": (younger, 2 * stats.norm.sf(abs(younger))),
        "serial correlation, lag 2": (lagged, stats.norm.sf(lagged)),
    }.items():
        assert tests[name][1:3] == pytest.approx(tuple(values)), name
    assert tests["smoothness"].statistic == pytest.approx(np.diff(LAW.qx(AGES), 3).max())


def test_a_fit_loses_a_degree_of_freedom_for_each_parameter_and_a_wrong_law_fails():
    data = simulated(2, 40_000)
    right, wrong = (act.graduation_tests(act.fit(data, law)) for law in ("makeham", "gompertz"))
    assert right["chi-square"].p_value == pytest.approx(stats.chi2.sf(right.z @ right.z, 37))
    assert right["chi-square"].reading.startswith("Passes")
    assert all(
        wrong[name].reading.startswith("Fails")
        for name in ("chi-square", "grouping of signs", "serial correlation, lag 1")
    )


def test_thin_ages_are_merged_until_each_group_expects_five():
    flat = act.Gompertz(0.02, 1)
    tests = act.graduation_tests(act.Experience(range(60, 70), [2] * 10, [100] * 10), flat)
    assert tests.ages.tolist() == [60, 63, 66]
    assert tests["standardised deviations"].p_value is None


def test_binomial_variance_allows_for_q():
    table = act.LifeTable.from_qx([90, 91], [0.2, 0.5])
    tests = act.graduation_tests(
        act.Experience([90, 91], [28, 40], [100, 100], initial=True), table
    )
    np.testing.assert_allclose(tests.z, [8 / 16**0.5, -10 / 25**0.5])


def test_actual_against_expected_by_band_with_exact_limits():
    data = simulated(3)
    found = act.actual_vs_expected(data, LAW, band=20)
    assert found.bands == ("50–59", "60–79", "80–89", "All")
    deaths, expected = data.deaths[10:30].sum(), 4000 * FORCE[10:30].sum()
    limits = stats.chi2.ppf([0.025, 0.975], [2 * deaths, 2 * deaths + 2]) / 2
    np.testing.assert_allclose(
        found.to_frame().loc["60–79"], [deaths, expected, *np.append(deaths, limits) / expected]
    )
    assert act.actual_vs_expected(act.fit(data, "makeham")).ratio == pytest.approx(1)


def test_ages_that_the_standard_lacks_are_left_out_with_a_warning():
    found = act.actual_vs_expected(simulated(3), LAW.table(range(60, 80)).close())
    assert found.bands == ("60–69", "70–79", "All")
    assert "does not cover 20 of the ages" in found.warnings[0]


def test_smoothing_minimises_the_penalised_deviance():
    data = simulated(4)

    def cost(logs):
        return (
            2 * (4000 * np.exp(logs) - data.deaths * logs).sum()
            + 300 * (np.diff(logs, 3) ** 2).sum()
        )

    found = np.log(
        act.whittaker_henderson(data, order=3, weight=300).to_frame()["fitted_force"].to_numpy()
    )
    assert cost(found) <= minimize(cost, np.log(FORCE)).fun + 1e-8


def test_a_huge_weight_gives_gompertzs_law():
    data = simulated(4)
    smooth = act.whittaker_henderson(data, weight=1e14)
    np.testing.assert_allclose(
        smooth.table.qx(AGES), act.fit(data, "gompertz").law.qx(AGES), rtol=1e-5
    )
    assert smooth.effective_parameters == pytest.approx(2)


INFANCY = np.arange(0.0, 80)
CHILDHOOD = 3e-4 / np.maximum(INFANCY, 1) + 3e-5 * 1.1**INFANCY + 0.004 * (INFANCY == 0)


def test_infant_deaths_are_not_smoothed_into_childhood():
    exposure = np.full(80, 3e5)
    deaths = np.random.default_rng(6).poisson(exposure * CHILDHOOD)
    data = act.Experience(INFANCY, deaths, exposure)
    whole, later = (act.whittaker_henderson(data, ages, weight=300) for ages in (None, (1, 79)))
    force = whole.to_frame()["fitted_force"].to_numpy()
    assert force[0] == pytest.approx(deaths[0] / exposure[0], rel=1e-6)
    np.testing.assert_allclose(force[1:], later.to_frame()["fitted_force"], rtol=1e-5)
    assert (whole.notes, later.notes) == (("Infant mortality is kept as observed.",), ())
    table = act.LifeTable.from_qx(INFANCY, -np.expm1(-deaths / exposure))
    assert act.whittaker_henderson(table).table.qx(0) == pytest.approx(table.qx(0), rel=1e-6)


def test_a_stray_infant_death_is_smoothed_like_any_other():
    exposure = np.append(3.0, np.full(79, 2e4))
    deaths = np.append(1, np.round(exposure * CHILDHOOD)[1:])
    assert act.whittaker_henderson(act.Experience(INFANCY, deaths, exposure)).table.qx(0) < 0.01


def test_the_automatic_weight_beats_much_more_and_much_less_smoothing():
    force = FORCE * (1 + 0.3 * np.sin(AGES / 4))
    data = simulated(5, force=force)

    def error(weight):
        return (
            np.log(act.whittaker_henderson(data, weight=weight).to_frame()["fitted_force"] / force)
            .pow(2)
            .mean()
        )

    chosen = act.whittaker_henderson(data).weight
    assert error(chosen) < 0.6 * min(error(chosen * 300), error(chosen / 300))
