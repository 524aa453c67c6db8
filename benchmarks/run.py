"""Time each benchmark beside its peer, in one run, and check that their answers agree.

    python benchmarks/run.py [NAME ...]

Each time is the least of several, so that other work on the machine counts against neither side.
"""

import platform
import sys
import time
from importlib.metadata import version

import annuities
import fits
import startup

BENCHMARKS = {
    "makeham": ("one Makeham fit with errors, 60 ages", "scipy Nelder-Mead", 5, fits.one_makeham),
    "many": ("10,000 such tables", "the same, in a loop", 100, fits.many_makehams),
    "lives": ("Makeham on 1,000,000 lives", "lifelines", 30, fits.million_lives),
    "logistic": (
        "one generalized-logistic fit",
        "least_squares over solve_ivp",
        20,
        fits.one_logistic,
    ),
    "annuities": ("1,000,000 temporary annuities", "pyliferisk", 3, annuities.cases),
    "startup": ("the main command", "importing its four libraries", 0.5, startup.cases),
}
SECONDS_EACH = 5


def timed(function):
    """The result, and the least time of as many calls as fit in a few seconds."""
    times = []
    while sum(times) < SECONDS_EACH and len(times) < 200:
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return result, min(times)


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def main(names):
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "lifelines"))
    print(f"Python {platform.python_version()} on {platform.machine()}; {libraries}\n")
    print("| work | beside | ours | theirs | ratio | target |\n|---|---|---|---|---|---|")
    for name in names or BENCHMARKS:
        work, beside, target, cases = BENCHMARKS[name]
        ours, peer, check = cases()
        (our_result, our_time), (peer_result, peer_time) = timed(ours), timed(peer)
        check(our_result, peer_result)
        ratio = peer_time / our_time
        times = f"{duration(our_time)} | {duration(peer_time)}"
        verdict = f"{target:g}x" + ", MISSED" * (ratio < target)
        print(f"| {work} | {beside} | {times} | {ratio:.3g}x | {verdict} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
