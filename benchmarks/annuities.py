"""1,000,000 temporary annuities-due on the Carlisle table, beside pyliferisk."""

import numpy as np
import pyliferisk

import actuarial as act

COUNT = 1_000_000
INTEREST = 0.04


def cases():
    """Our call, the peer's, and a check that their results agree.

    Each side takes the input it is fastest with: arrays for us, lists for pyliferisk, whose
    commutation columns are built before the clock starts.
    """
    random = np.random.default_rng(1825)
    ages, terms = random.integers(20, 66, COUNT), random.integers(1, 36, COUNT)
    table = act.load_table("carlisle")
    columns = pyliferisk.Actuarial(lx=table.lx(np.arange(106)).tolist(), i=INTEREST)
    age_list, term_list = ages.tolist(), terms.tolist()

    def ours():
        return act.Basis(table, interest=INTEREST).annuity_due(ages, terms)

    def peer():
        annuity = pyliferisk.aaxn
        return [annuity(columns, x, n) for x, n in zip(age_list, term_list, strict=True)]

    def check(our_result, peer_result):
        np.testing.assert_allclose(our_result, peer_result, rtol=1e-12)

    return ours, peer, check
