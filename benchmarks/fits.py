"""Fits to simulated data. Each function returns our call, the peer's, and a check of the two.

Our side starts from plain arrays, so its time includes building and validating the data. The
peers are given what helps them most: centred ages, logarithms and a start near the answer.
"""

import warnings
from functools import partial

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import least_squares, minimize
from scipy.special import xlogy

import actuarial as act

AGES = np.arange(40.0, 100.0)
EXPOSURE = 20_000 * np.exp(-(((AGES - 55) / 25) ** 2))
TRUTH = act.Makeham(A=0.001, B=2e-5, c=1.105)
CENTRE = 70


def simulated_deaths(law, count):
    return np.random.default_rng(1825).poisson(EXPOSURE * -np.log(law.px(AGES)), (count, len(AGES)))


def nelder_mead(deaths, tolerance):
    """Makeham's least Poisson deviance, and the c that gives it. It gives no errors."""
    constant, offsets = (xlogy(deaths, deaths) - deaths).sum(), AGES - CENTRE

    def deviance(point):
        log_a, level, slope = point
        ageing = np.exp(level + slope * offsets) * np.expm1(slope) / slope
        expected = EXPOSURE * (np.exp(log_a) + ageing)
        return 2 * (constant + expected.sum() - deaths @ np.log(expected))

    found = minimize(deviance, [-7, -4, 0.09], method="Nelder-Mead", tol=tolerance)
    return found.fun, np.exp(found.x[2])


def agreeing(tolerance):
    """A check that the peer is never better, and equal unless it stopped short, as it may."""

    def check(ours, theirs):
        difference = np.reshape(theirs, (-1, 2)) - ours
        assert difference[:, 0].min() > -1e-8
        assert (np.abs(difference).max(axis=1) < 10 * tolerance).mean() >= 0.99

    return check


def one_makeham(tolerance):
    """Twenty in turn, since the iterations that either side needs vary from table to table."""
    tables = simulated_deaths(TRUTH, 20).astype(float)

    def one(deaths):
        fit = act.fit(act.Experience(AGES, deaths, EXPOSURE), "makeham", ages=(40, 99))
        assert len(fit.stderr) == 3
        return fit.deviance, fit.law.c

    def peer():
        return [nelder_mead(deaths, tolerance) for deaths in tables]

    return lambda: [one(deaths) for deaths in tables], peer, agreeing(tolerance)


def many_makehams(tolerance):
    tables = simulated_deaths(TRUTH, 10_000).astype(float)

    def ours():
        data = [act.Experience(AGES, deaths, EXPOSURE) for deaths in tables]
        return act.fit_many(data, "makeham", ages=(40, 99))[["deviance", "c"]].to_numpy()

    return ours, lambda: [nelder_mead(deaths, tolerance) for deaths in tables], agreeing(tolerance)


def million_lives():
    from autograd import numpy as anp
    from lifelines.fitters import ParametricUnivariateFitter

    random, count = np.random.default_rng(1825), 1_000_000
    entry = random.uniform(40, 90, count)
    ageing = np.log1p(random.exponential(size=count) * np.log(TRUTH.c) / (TRUTH.B * TRUTH.c**entry))
    lifetime = np.minimum(ageing / np.log(TRUTH.c), random.exponential(1 / TRUTH.A, count))
    watched = random.uniform(1, 15, count)
    leaving, died = entry + np.minimum(lifetime, watched), lifetime < watched

    class Makeham(ParametricUnivariateFitter):
        _fitted_parameter_names = ("a_", "level_", "slope_")
        _bounds = ((0, None), (None, None), (0, None))

        def _cumulative_hazard(self, params, ages):
            a, level, slope = params[0] / 1000, params[1], params[2] / 10
            return (
                a * ages
                + (anp.exp(level + slope * (ages - CENTRE)) - anp.exp(level - slope * CENTRE))
                / slope
            )

    def ours():
        fit = act.fit(act.Lives(entry, leaving, died), "makeham")
        return fit.log_likelihood, fit.stderr["A"]

    def peer():
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            fit = Makeham().fit(
                leaving, died, entry=entry, initial_point=np.array([1.0, -4.0, 0.9]), timeline=[70]
            )
        return fit.log_likelihood_, fit.summary["se(coef)"]["a_"] / 1000

    def check(ours, theirs):
        assert -0.001 < ours[0] - theirs[0] < 0.1
        np.testing.assert_allclose(ours[1], theirs[1], rtol=0.01)

    return ours, peer, check


def one_logistic():
    law = act.GeneralizedLogistic(r=0.15, alpha=0.77, beta=1.34, p0=0.955, x0=40)
    deaths, edges = simulated_deaths(law, 1)[0].astype(float), np.append(AGES, 100)

    def residuals(point):
        r, alpha, beta, p0 = np.exp(point[0]), point[1], point[2], 1 / (1 + np.exp(-point[3]))

        def slope(_, log_p):
            return -r * np.exp((alpha - 1) * log_p) * (-np.expm1(log_p)) ** beta

        path = solve_ivp(slope, (40, 100), [np.log(p0)], "DOP853", edges, rtol=1e-12, atol=1e-12)
        if not path.success:
            return np.full(len(AGES), 1e3)
        expected = -np.diff(path.y[0]) * EXPOSURE
        return np.sign(deaths - expected) * np.sqrt(
            np.abs(2 * (xlogy(deaths, deaths / expected) - deaths + expected))
        )

    def ours():
        return act.fit(act.Experience(AGES, deaths, EXPOSURE), "generalized-logistic").deviance

    def peer():
        bounds = ([-np.inf, 0, 0, -np.inf], [np.inf, 10, 20, np.inf])
        with np.errstate(all="ignore"):
            return 2 * least_squares(residuals, [np.log(0.1), 1, 1, 4], bounds=bounds).cost

    return ours, peer, partial(np.testing.assert_allclose, atol=1e-4, rtol=0)
