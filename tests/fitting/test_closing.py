import numpy as np
import pytest

import actuarial as act

KANNISTO = act.Kannisto(2e-5, 1.11)


@pytest.mark.parametrize(
    "law", ["kannisto", act.Kannisto, KANNISTO], ids=["name", "class", "instance"]
)
@pytest.mark.parametrize("step", [1, 5])
def test_a_kannisto_table_is_closed_by_its_own_law(law, step):
    table = KANNISTO.table(range(60, 95, step))
    closed, ages = table.close(law), np.arange(95, 119)
    assert closed.closed
    assert closed.lx(95) == table.lx(95)
    np.testing.assert_allclose(closed.qx(ages), KANNISTO.qx(ages), rtol=1e-6)
    assert closed.ex(120) == pytest.approx(KANNISTO.ex(120), rel=1e-6)


def test_a_law_replaces_the_rates_after_the_ages_given():
    carlisle = act.load_table("carlisle")
    closed = carlisle.close("kannisto", ages=(75, 90))
    assert closed.lx(91) == carlisle.lx(91)
    assert closed.qx(95) == pytest.approx(act.fit(carlisle, "kannisto", (75, 90)).law.qx(95))


def test_four_points_of_makeham_never_give_a_rate_above_1():
    closed = act.LifeTable.from_qx([90, 91, 92, 93], [0.1, 0.12, 0.2, 0.5]).close("makeham")
    q = closed.qx(np.arange(90, 125))
    assert ((q > 0) & (q <= 1)).all()
    assert closed.ex(90) < 4


def test_a_falling_force_cannot_close_a_table():
    with pytest.raises(act.ActuarialError, match="cannot close"):
        act.Gompertz(0.1, 0.95).table(range(20)).close("gompertz")
