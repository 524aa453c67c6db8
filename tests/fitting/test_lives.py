"""The exact likelihood, against lifelines and a direct sum over the lives."""

import numpy as np
import pytest
from autograd import numpy as anp
from lifelines.fitters import ParametricUnivariateFitter

import actuarial as act


def simulated(count, seed=1, youngest=55, longest=20):
    random = np.random.default_rng(seed)
    entry = random.uniform(youngest, 85, count)
    ageing = np.log1p(random.exponential(size=count) * 0.1 / (2e-5 * np.exp(0.1 * entry))) / 0.1
    lifetime, watched = (
        np.minimum(ageing, random.exponential(100, count)),
        random.uniform(0, longest, count),
    )
    return act.Lives(entry, entry + np.minimum(lifetime, watched), lifetime < watched)


def direct(law, lives):
    return (
        np.log(law.mu(lives.exit[lives.died])).sum()
        + np.log(law.tpx(lives.entry, lives.exit - lives.entry)).sum()
    )


class CentredMakeham(ParametricUnivariateFitter):
    _fitted_parameter_names = ("a_", "level_", "slope_")
    _bounds = ((0, None), (None, None), (0, None))

    def _cumulative_hazard(self, params, ages):
        a, level, slope = params[0] / 100, params[1], params[2] / 10
        return (
            a * ages + (anp.exp(level + slope * (ages - 80)) - anp.exp(level - slope * 80)) / slope
        )


@pytest.mark.filterwarnings("ignore")
def test_estimates_and_errors_agree_with_lifelines():
    lives = simulated(5000)
    peer = CentredMakeham().fit(
        lives.exit, lives.died, entry=lives.entry, initial_point=np.array([1, -3, 1.0])
    )
    fit, (values, errors) = (
        act.fit(lives, "makeham"),
        peer.summary[["coef", "se(coef)"]].to_numpy().T,
    )
    assert fit.log_likelihood == pytest.approx(peer.log_likelihood_, abs=1e-4)
    assert (100 * fit.law.A, 10 * np.log(fit.law.c)) == pytest.approx(values[[0, 2]], rel=2e-3)
    assert (100 * fit.stderr["A"], 10 * fit.stderr["c"] / fit.law.c) == pytest.approx(
        errors[[0, 2]], rel=2e-3
    )


@pytest.mark.parametrize("law", ["gompertz", "generalized-logistic", "perks", "weibull", "gm(0,3)"])
def test_the_likelihood_of_many_lives_is_the_direct_sum(law):
    lives = simulated(40_000, youngest=0)
    fit = act.fit(lives, law)
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(direct(fit.law, lives), rel=1e-11)


def test_a_range_of_ages_truncates_and_censors():
    lives = simulated(3000)
    entry, leaving = np.maximum(lives.entry, 70), np.minimum(lives.exit, 81)
    seen = leaving > entry
    cut = act.Lives(entry[seen], leaving[seen], (lives.died & (lives.exit <= 81))[seen])
    assert act.fit(lives, "gompertz", (70, 80)).params == act.fit(cut, "gompertz").params


def test_lives_within_one_year_of_age_can_be_fitted():
    lifetime = np.random.default_rng(2).weibull(0.5, 4000) * 40
    lives = act.Lives(np.zeros(4000), np.minimum(lifetime, 1), lifetime < 1)
    fit = act.fit(lives, "weibull")
    assert fit.converged
    assert fit.params["n"] == pytest.approx(-0.5, abs=3 * fit.stderr["n"])
    assert fit.log_likelihood == pytest.approx(direct(fit.law, lives), rel=1e-9)


def test_channing_house_gives_the_known_answer(shared):
    lives = act.load_lives(
        shared / "samples" / "channing_house.csv",
        "entry",
        "exit",
        "cens",
        "months",
        drop_invalid=True,
    )
    fit = act.fit(lives, "gompertz")
    assert fit.params == pytest.approx({"B": 2.505189e-5, "c": 1.1000125}, rel=1e-6)
    assert fit.log_likelihood == pytest.approx(-644.51069, abs=1e-5)
