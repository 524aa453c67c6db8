"""Time each benchmark beside its peer, in one run, and check that their answers agree.

python benchmarks/run.py [NAME ...]
"""

import csv
import platform
import statistics
import sys
import time
from functools import partial
from importlib.metadata import version

import annuities
import book
import fits
import hazards
import long_csv
import startup
import surfaces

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
    "exact-ages": (
        "100,000 monthly annuities at exact ages",
        "a numpy loop over the lives",
        20,
        annuities.exact_ages,
    ),
    "book": ("1,000,000 members with spouses, monthly, on a curve", "the same", 15, book.cases),
    "book-spouses": (
        "the same, with each spouse's date of birth",
        "the same",
        5,
        partial(book.cases, own_spouses=True),
    ),
    "book-terms": (
        "the same, with each member's own terms too",
        "the same",
        3,
        partial(book.cases, own_spouses=True, own_terms=True),
    ),
    "long-csv": ("one table from 200,000 rows", "pandas.read_csv alone", 0.1, long_csv.one_table),
    "quoted-csv": (
        "the same, with its text in quotes",
        "the same",
        0.1,
        partial(long_csv.one_table, quoting=csv.QUOTE_NONNUMERIC),
    ),
    "hazards": (
        "rating factors on 1,000,000 lives",
        "scipy's BFGS",
        1,
        hazards.million_lives,
    ),
    "surfaces": ("1,000,000 improved rates", "a pandas look-up", 1, surfaces.cases),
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
