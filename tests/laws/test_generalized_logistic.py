import csv
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import hyp2f1

from actuarial import ActuarialError, GeneralizedLogistic

# Computed with 40-digit arithmetic.
REFERENCE = list(
    csv.DictReader(Path(__file__).with_name("generalized-logistic.csv").read_text().splitlines())
)


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: "{alpha}-{beta}-{t}".format(**row))
def test_it_matches_the_reference_values(row):
    law = GeneralizedLogistic(*(float(row[name]) for name in ("r", "alpha", "beta", "p0", "x0")))
    t = float(row["t"])
    assert law.tpx(30, t) == pytest.approx(float(row["tpx"]), rel=1e-11, abs=0)
    if row["mu_at_x0_plus_t"]:
        assert law.mu(30 + t) == pytest.approx(float(row["mu_at_x0_plus_t"]), rel=1e-11)
    else:
        with pytest.raises(ActuarialError, match="all have died"):
            law.mu(30 + t)


@given(
    alpha=st.floats(0, 10),
    beta=st.floats(0.01, 20),
    p0=st.floats(0.01, 0.999),
    share=st.floats(0.05, 0.99),
)
def test_it_inverts_the_integral_for_age(alpha, beta, p0, share):
    def pace(z):
        return (1 + np.exp(-z)) ** (alpha - 1) * (1 + np.exp(z)) ** (beta - 1)

    logits = [np.log(p / (1 - p)) for p in (p0 * share, p0)]
    # With r such that this share is left after one year, rounding in the age matters least.
    law = GeneralizedLogistic(quad(pace, *logits, epsabs=0, epsrel=1e-13)[0], alpha, beta, p0)
    assert law.tpx(0, 1) == pytest.approx(share, abs=1e-10 + 1e-13 * law.mu(1 - 1e-13))


@pytest.mark.parametrize(("alpha", "beta"), [(0, 0.5), (0.8, 1.45), (0.999, 3)])
def test_the_limiting_age_is_the_hypergeometric_one(alpha, beta):
    law = GeneralizedLogistic(0.2, alpha, beta, 0.9, 30)
    lifetime = 0.9 ** (1 - alpha) / (1 - alpha) * hyp2f1(1 - alpha, beta, 2 - alpha, 0.9) / 0.2
    assert law.end_age == pytest.approx(30 + lifetime, rel=1e-12)
    assert law.tpx(30, lifetime + 1e-6) == 0


def test_it_is_exact_up_to_the_limiting_age():
    # At α = β = ½, p = sin²(arcsin √p0 − rt/2).
    law, start = GeneralizedLogistic(0.1, 0.5, 0.5, 0.9), np.arcsin(0.9**0.5)
    terms = 20 * start - np.array([1, 1e-2, 1e-4])
    np.testing.assert_allclose(law.tpx(0, terms), np.sin(start - terms / 20) ** 2 / 0.9, rtol=1e-9)


def test_a_heavy_tail_has_its_finite_expectation():
    # ∫p dx = ∫p^(1−α)(1−p)^(−β) dp / r
    expected = quad(lambda p: 1 / (1 - p), 0, 0.9, weight="alg", wvar=(-0.6, 0))[0] / 0.15 / 0.9
    assert GeneralizedLogistic(0.15, 1.6, 1, 0.9).ex(0) == pytest.approx(expected, rel=1e-9)
