"""Published series.

chloride.csv: Sredni (1970), through Alekberova (2018). us-census.csv: the US Bureau of the Census,
as Will (1936) adjusted it to 1 June. sri-lanka.csv: the World Bank's release of 2020.
"""

from pathlib import Path

import numpy as np
import pytest


def _series(name):
    return np.loadtxt(Path(__file__).with_name(f"{name}.csv"), delimiter=",", skiprows=1).T


@pytest.fixture(scope="session")
def chloride():
    return _series("chloride")


@pytest.fixture(scope="session")
def census():
    return _series("us-census")


@pytest.fixture(scope="session")
def sri_lanka():
    return _series("sri-lanka")


_EXAMPLE = {
    "K": 100, "H": 100, "L": 5, "N0": 30, "Q": 3, "Q1": 5, "Q2": 0.7, "nu": 1.7, "r": 0.9,
    "alpha": 1.1, "beta": 1.4, "gamma": 1.2, "a": 0.8, "b": -0.9, "c": 0.03, "d": -0.01,
    "m": 1.3, "q": -0.7, "s": 0.2, "m1": 1.9, "q1": 0.4, "s1": 0.1, "m2": 1.2, "q2": 2, "s2": 0.1,
    "m3": 0.8, "q3": -2, "s3": 0.2,
}  # fmt: skip


@pytest.fixture(scope="session")
def example():
    """A curve of any family that does most of its moving between -5 and 5."""

    def make(family, falling=False, **changes):
        values = _EXAMPLE | {name: -_EXAMPLE[name] for name in "rbd" if falling} | changes
        return family(
            **{each.name: values[each.name] for each in family.parameters if each.name in values}
        )

    return make
