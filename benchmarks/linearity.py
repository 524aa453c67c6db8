"""Time and peak memory at the usual size and at ten times it: `python benchmarks/linearity.py`.

`scale.py` and `studies.py` do the same for files of lives and of policies.
"""

import time
import tracemalloc

import annuities
import book
import long_csv

WORK = {
    "annuities at exact ages": (annuities.exact_ages, 100_000),
    "members with spouses": (book.cases, 1_000_000),
    "rows of a long CSV": (long_csv.one_table, 200_000),
}


def measured(call):
    """The least of three processor times, and the megabytes allocated at the peak."""
    seconds = []
    for _ in range(3):
        start = time.process_time()
        call()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return min(seconds), peak


if __name__ == "__main__":
    for work, (cases, usual) in WORK.items():
        for size in (usual, 10 * usual):
            ours, _peer, _ = cases(size)
            seconds, peak = measured(ours)
            print(f"{size:>11,} {work}: {seconds:.3g} s, {peak:,.0f} MB", flush=True)
