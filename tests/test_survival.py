"""Identities that hold for every survival model, and integrals against scipy's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad

import actuarial as act

CARLISLE = act.load_table("carlisle")
GROUPED = act.LifeTable.from_qx([20, 30, 50, 70], [0.02, 0.1, 0.4, 0.8], open_force=0.3)
MODELS = {
    "udd": CARLISLE,
    "constant-force": CARLISLE.with_fractional("constant-force"),
    "balducci": CARLISLE.with_fractional("balducci"),
    "grouped": GROUPED,
    "makeham": act.Makeham(0.00022, 2.7e-6, 1.124),
    "limited": act.GeneralizedLogistic(0.131, 0.866, 20, 0.15, 20),
    "heligman-pollard": act.HeligmanPollard(5e-4, 0.01, 0.1, 1e-3, 10, 20, 5e-5, 1.1),
}
every_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@every_model
@given(x=st.floats(20, 80), s=st.floats(0, 10), t=st.floats(0, 10))
def test_survival_multiplies_and_never_rises(model, x, s, t):
    whole = model.tpx(x, s + t)
    assert whole == pytest.approx(model.tpx(x, s) * model.tpx(x + s, t), rel=1e-11)
    assert whole == pytest.approx(model.lx(x + s + t) / model.lx(x), rel=1e-11)
    assert 0 <= whole <= model.tpx(x, s) * (1 + 1e-14) <= 1 + 1e-14


@every_model
def test_force_is_the_rate_of_dying_over_a_tiny_term(model):
    ages = np.array([20.25, 47.5, 88.9])
    np.testing.assert_allclose(model.tqx(ages, 1e-11) / 1e-11, model.mu(ages), rtol=1e-9)


@every_model
@pytest.mark.parametrize("x", [20, 65.5, 99])
def test_expectations_and_central_rates_match_direct_integration(model, x):
    def lived(start, stop):
        return quad(lambda age: model.tpx(x, age - x), start, stop, epsabs=1e-13)[0]

    edges = np.unique([x, *range(int(x) + 1, 135), 300])
    assert model.ex(x) == pytest.approx(sum(map(lived, edges[:-1], edges[1:])), rel=1e-9)
    assert model.curtate_ex(x) == pytest.approx(model.tpx(x, np.arange(1, 300)).sum(), rel=1e-12)
    year = lived(x, np.ceil(x)) + lived(np.ceil(x), x + 1)
    assert model.mx(x) == pytest.approx(model.qx(x) / year, rel=1e-10)


@every_model
def test_scalars_give_floats_and_arrays_broadcast(model):
    for name in ("mu", "px", "qx", "lx", "dx", "mx", "ex", "curtate_ex"):
        method = getattr(model, name)
        assert type(method(40)) is float
        np.testing.assert_allclose(method([[40, 50.5]]), [[method(40), method(50.5)]], rtol=1e-12)
        assert method([]).shape == (0,)
    assert model.tpx([[30], [40]], [1, 2, 3]).shape == (2, 3)
    assert model.tpx(40, np.inf) == 0


@every_model
def test_the_frame_holds_the_methods_values(model):
    frame = model.to_frame([30, 31, 60])
    assert list(frame) == ["lx", "dx", "qx", "px", "mu", "mx", "Lx", "Tx", "ex"]
    for name in ("lx", "dx", "qx", "px", "mu", "mx", "ex"):
        np.testing.assert_allclose(frame[name], getattr(model, name)([30, 31, 60]), rtol=1e-12)
    assert frame.Tx[30] - frame.Tx[31] == pytest.approx(frame.Lx[30], rel=1e-10)


@every_model
@pytest.mark.parametrize(
    ("x", "t", "cause"),
    [
        (-1, 1, "before the first age"),
        (40, -1, "negative"),
        (np.nan, 1, "nan"),
        ("old", 1, "number"),
        ([30, 40], [1, 2, 3], "shape"),
    ],
)
def test_bad_ages_and_terms_are_refused(model, x, t, cause):
    with pytest.raises(act.ActuarialError, match=cause):
        model.tpx(x, t)


def test_expectation_of_life_copes_with_extreme_forces():
    assert act.Gompertz(0.001, 1).ex(0) == pytest.approx(1000, rel=1e-11)
    law = act.Gompertz(3e-5, 1.1)
    assert law.ex(300) == pytest.approx(1 / law.mu(300), rel=1e-7)
    with pytest.raises(act.ActuarialError, match="does not converge"):
        act.Gompertz(0.01, 0.9).ex(0)
