"""Time each benchmark beside its peer, in one run, and check that their answers agree.

python benchmarks/run.py [NAME ...]
"""

import platform
import statistics
import sys
import time
from functools import partial
from importlib.metadata import version

import annuities
import fits
import startup

BENCHMARKS = {
    "makeham": (
        "20 single Makeham fits with errors, 60 ages",
        "Nelder-Mead to 1e-8",
        5,
        partial(fits.one_makeham, 1e-8),
    ),
    "makeham-rough": ("the same", "Nelder-Mead to 1e-4", 5, partial(fits.one_makeham, 1e-4)),
    "many": (
        "10,000 such tables",
        "a loop of Nelder-Mead to 1e-8",
        100,
        partial(fits.many_makehams, 1e-8),
    ),
    "many-rough": (
        "the same",
        "a loop of Nelder-Mead to 1e-4",
        100,
        partial(fits.many_makehams, 1e-4),
    ),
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
SECONDS_A_TURN = 0.25


def timed(*functions):
    """Each one's result and median time. They take turns, so that a busy spell slows both."""
    results, times = {}, {function: [] for function in functions}
    while waiting := [each for each in functions if sum(times[each]) < SECONDS_EACH]:
        function = min(waiting, key=lambda each: sum(times[each]))
        turn_ends = time.perf_counter() + SECONDS_A_TURN
        while (start := time.perf_counter()) < turn_ends:
            results[function] = function()
            times[function].append(time.perf_counter() - start)
    return [(results[each], statistics.median(times[each])) for each in functions]


def duration(seconds):
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def main(names):
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "lifelines"))
    print(f"Python {platform.python_version()} on {platform.machine()}; {libraries}\n")
    print("| work | beside | ours | theirs | ratio | target |\n|---|---|---|---|---|---|")
    for name in names or BENCHMARKS:
        work, beside, target, cases = BENCHMARKS[name]
        ours, peer, check = cases()
        (our_result, our_time), (peer_result, peer_time) = timed(ours, peer)
        check(our_result, peer_result)
        ratio = peer_time / our_time
        times = f"{duration(our_time)} | {duration(peer_time)}"
        verdict = f"{target:g}x" + ", MISSED" * (ratio < target)
        print(f"| {work} | {beside} | {times} | {ratio:.3g}x | {verdict} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
