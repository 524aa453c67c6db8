"""Small, noisy and badly suited data end in an honest result or a clear error."""

import numpy as np
import pytest
from scipy.optimize import minimize, minimize_scalar
from scipy.special import xlogy

import actuarial as act

AGES = np.arange(50, 75)
SHAPES = {
    "rising": 1.1 ** (AGES - 50.0),
    "flat": np.ones(25),
    "falling": 0.9 ** (AGES - 50.0),
    "bathtub": 1 + ((AGES - 60) / 5) ** 2,
}
LAWS = [
    "gompertz",
    "makeham",
    "generalized-logistic",
    "perks",
    "beard",
    "kannisto",
    "weibull",
    "siler",
    "thiele",
    "heligman-pollard",
    "gm(1,2)",
]


def simulated(shape, expected_deaths, seed=3):
    deaths = np.random.default_rng(seed).poisson(
        SHAPES[shape] / SHAPES[shape].sum() * expected_deaths
    )
    return act.Experience(AGES, deaths, np.full(25, 2 * expected_deaths))


@pytest.mark.parametrize("law", LAWS)
@pytest.mark.parametrize(("shape", "deaths"), [("rising", 5), ("flat", 40), ("falling", 500)])
def test_every_law_gives_finite_numbers_and_warns_unless_it_converged(law, shape, deaths):
    fit = act.fit(simulated(shape, deaths), law)
    assert np.isfinite([fit.deviance, fit.aic, *fit.params.values(), *fit.stderr.values()]).all()
    assert fit.converged != any("did not converge" in warning for warning in fit.warnings)
    assert ((fit.table.qx(AGES) >= 0) & (fit.table.qx(AGES) <= 1)).all()


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("deaths", [8, 100])
def test_makeham_is_no_worse_than_a_profile_over_c(shape, deaths):
    data = simulated(shape, deaths)

    def profile(slope):
        """For a given c and the right total, only the share of the constant term is left."""
        curve = np.exp(slope * (AGES - 62))

        def deviance(share):
            expected = data.deaths.sum() * (share / 25 + (1 - share) * curve / curve.sum())
            return 2 * xlogy(data.deaths, data.deaths / expected).sum()

        return minimize_scalar(deviance, bounds=(0, 1), options={"xatol": 1e-9}).fun

    fit = act.fit(data, "makeham")
    assert fit.converged
    assert fit.deviance <= min(map(profile, np.linspace(-1, 1, 120) ** 3 * np.log(10))) + 1e-6


def test_a_falling_hazard_is_fitted_and_flagged():
    fit = act.fit(simulated("falling", 5000), "gompertz")
    assert fit.params["c"] == pytest.approx(0.9, abs=3 * fit.stderr["c"])
    assert "falling" in fit.warnings[0]


def test_a_force_that_would_go_negative_stops_at_0_and_says_so():
    deaths = np.maximum(AGES - 58, 0)
    fit = act.fit(act.Experience(AGES, deaths, np.full(25, 1000)), "gm(2,0)")

    def deviance(point):
        expected = 1000 * (point[0] ** 2 + point[1] * (AGES - 49.5))
        return 2 * (xlogy(deaths, deaths / expected) - deaths + expected).sum()

    assert fit.converged
    assert fit.deviance == pytest.approx(
        minimize(deviance, [0.01, 5e-4], method="Nelder-Mead", tol=1e-10).fun, abs=1e-4
    )
    assert "falls to 0 at age 50" in fit.warnings[0]
    assert fit.stderr == fit.intervals() == {}


def test_no_deaths_at_all_is_a_clear_error():
    with pytest.raises(act.ActuarialError, match="no deaths at ages 50 to 74"):
        act.fit(act.Experience(AGES, np.zeros(25), np.ones(25)), "gompertz")


def test_a_limiting_age_stops_at_the_end_of_the_data_and_says_so():
    table, ages = act.load_table("sult"), np.arange(60, 121)
    fit = act.fit(table, "generalized-logistic", (60, 120))

    def deviance(point):
        """With r chosen to put the limiting age just after the data."""
        shape = point[0], np.exp(point[1]), 1 / (1 + np.exp(-point[2])), 60
        rate = (act.GeneralizedLogistic(1, *shape).end_age - 60) / 61.000001
        q, alive, deaths = (
            act.GeneralizedLogistic(rate, *shape).qx(ages),
            table.lx(ages),
            table.dx(ages),
        )
        left = alive - deaths
        return (
            2
            * (
                xlogy(deaths, deaths / (alive * q))
                + xlogy(left, left / (alive * np.maximum(1 - q, 1e-300)))
            ).sum()
        )

    bounds = [(0.5, 0.99), (-1, 2), (-2, 6)]
    assert fit.converged
    assert fit.deviance == pytest.approx(
        minimize(deviance, [0.9, 0.3, 2], method="Nelder-Mead", bounds=bounds).fun, abs=0.01
    )
    assert "limiting age is 121" in fit.warnings[0]


@pytest.mark.parametrize("law", ["makeham", "generalized-logistic", "siler", "gm(1,2)", "gm(1,3)"])
@pytest.mark.parametrize("initial", [False, True])
def test_a_tiny_portfolio_that_can_be_fitted_can_be_reported(law, initial, tmp_path):
    deaths, exposure = [0] * 14 + [1, 0, 0, 0, 1, 1, 1, 1, 0, 2, 1], [20] * 24 + [1]
    fit = act.fit(act.Experience(AGES, deaths, exposure, initial), law)
    assert act.load_law(act.save_fit(fit, tmp_path / "fit.json")) == fit.law
    assert act.write_report(fit, tmp_path / "fit.xlsx", interest=0.04).exists()
