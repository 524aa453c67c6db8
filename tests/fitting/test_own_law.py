"""A user's law needs only its parameters and its force."""

import math

import numpy as np
import pytest

import actuarial as act

CARLISLE = act.load_table("carlisle")


class Declared(act.Law):
    A: float = act.parameter(at_least=0)
    B: float = act.parameter(above=0)
    c: float = act.parameter(above=1)

    def force(self, x):
        return self.A + self.B * self.c**x


class Bare(act.Law):
    a: float
    level: float
    slope: float

    def force(self, x):
        return self.a + np.exp(self.level + self.slope * x)


@pytest.mark.parametrize("law", [Declared, "bare"])
def test_makehams_law_under_another_name_reaches_its_optimum(law):
    fit = act.fit(CARLISLE, law, (20, 90))
    assert fit.converged
    assert fit.deviance == pytest.approx(67.860647, abs=1e-5)


def test_its_quadrature_matches_the_closed_form():
    mine, exact = Declared(0.001, 3e-5, 1.1), act.Makeham(0.001, 3e-5, 1.1)
    ages, terms = np.array([[0], [33.3], [70]]), [1e-9, 0.4, 1, 37.25]
    np.testing.assert_allclose(mine.tqx(ages, terms), exact.tqx(ages, terms), rtol=1e-13)
    assert mine.ex(40) == pytest.approx(exact.ex(40), rel=1e-12)


def test_a_subclass_with_a_new_force_inherits_no_closed_form():
    class Doubled(act.Gompertz):
        def force(self, x):
            return 2 * self.B * self.c**x

    assert Doubled(1e-5, 1.1).qx(60) == pytest.approx(act.Gompertz(2e-5, 1.1).qx(60))


def test_a_force_that_cannot_take_arrays_gets_a_clear_error():
    class Scalar(act.Law):
        b: float = act.parameter(above=0)

        def force(self, x):
            return math.exp(self.b * x)

    with pytest.raises(act.ActuarialError, match=r"np\.exp in place of math\.exp"):
        act.fit(CARLISLE, Scalar)


def test_a_law_may_have_a_limiting_age():
    class DeMoivre(act.Law):
        w: float = act.parameter("limiting age", above=0)

        def force(self, x):
            return 1 / (self.w - x)

        @property
        def end_age(self):
            return self.w

    law = DeMoivre(110)
    assert (law.ex(50), law.tpx(50, 30), law.tpx(50, 70)) == pytest.approx((30, 0.5, 0), rel=1e-4)
    assert act.fit(law.table((20, 90)), DeMoivre).params["w"] == pytest.approx(110)
    assert act.fit(law.table((20, 90)), DeMoivre, fixed={"w": 115}).deviance > 0
