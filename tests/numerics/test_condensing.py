import numpy as np
import pytest

from actuarial.numerics.condensing import condense


@pytest.mark.parametrize(
    "function", [np.ones_like, lambda x: 1.2**x, np.sqrt, lambda x: x**-0.3, np.floor]
)
def test_the_weighted_nodes_give_the_sum_over_all_points(function):
    points = np.random.default_rng(1).uniform(0, 10, 200_000) ** 2
    nodes, weights = condense(points, 1 / 32)
    assert len(nodes) < 20_000
    assert weights @ function(nodes) == pytest.approx(function(points).sum(), rel=1e-11)


def test_repeated_points_stay_exactly_where_they_are():
    nodes, weights = condense(np.array([0, 0, 70, 70, 70, 61.1]), 1 / 32)
    assert dict(zip(nodes, weights, strict=True)) == {0: 2, 61.1: 1, 70: 3}
