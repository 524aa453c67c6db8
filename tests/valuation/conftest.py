import numpy as np
import pytest

import actuarial as act

CARLISLE = act.load_table("carlisle")
MAKEHAM = act.Makeham(A=0.00022, B=2.7e-6, c=1.124)
GROUPS = np.array([0, 1, *range(5, 86, 5)])
ABRIDGED = act.LifeTable.from_lx(GROUPS, CARLISLE.lx(GROUPS), open_force=0.25)
LIMITED = act.GeneralizedLogistic(r=0.22, alpha=0.8, beta=1.45, p0=0.9, x0=30)

CLOSED = {
    "udd": CARLISLE,
    "constant force": CARLISLE.with_fractional("constant-force"),
    "balducci": CARLISLE.with_fractional("balducci"),
    "open group": ABRIDGED,
    "law": MAKEHAM,
    "limiting age": LIMITED,
    "joint life": act.joint_life((CARLISLE, 10.5), (MAKEHAM, 3)),
    "last survivor": act.last_survivor((CARLISLE, 40.25), (MAKEHAM, 20)),
    "heavier law": act.scale_mortality(MAKEHAM, 1.5),
    "lighter law": act.scale_mortality(MAKEHAM, 0.7),
    "blend": act.blend(CARLISLE, MAKEHAM, 0.4),
}


@pytest.fixture(scope="session", params=CLOSED)
def model(request):
    """Each kind of closed model. All have lives from age 30 to 70."""
    return CLOSED[request.param]


@pytest.fixture(scope="session")
def carlisle():
    return CARLISLE


@pytest.fixture(scope="session")
def makeham():
    """The law of the Standard Ultimate Life Table."""
    return MAKEHAM


@pytest.fixture(scope="session")
def abridged():
    return ABRIDGED


@pytest.fixture(scope="session")
def open_table():
    """Rates for ages 20 to 69, so survival is known to age 70."""
    return MAKEHAM.table(range(20, 70))
