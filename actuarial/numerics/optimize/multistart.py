"""Many starts, so that the best optimum is found and not merely the nearest."""

from collections.abc import Callable

import numpy as np

from actuarial.numerics.arrays import Floats, Ints, chunks
from actuarial.numerics.optimize.coordinates import Coordinates, Formula
from actuarial.numerics.optimize.levenberg_marquardt import Problem, Solution, minimise

_SCREENING_ITERATIONS = 40
"""Iterations that every start gets before the best few go on."""
_STARTS_FINISHED = 4
_ROWS_AT_ONCE = 512
"""Few enough that the arrays stay in the processor's cache."""


def best_of(problem: Problem, starts: Floats, data: Ints) -> Solution:
    """For each data set, the best end point from its starts, (sets, starts, k). NaN is no start."""
    at_once = max(_ROWS_AT_ONCE // starts.shape[1], 1)
    if len(data) > at_once:
        parts = chunks(len(data), at_once)
        return Solution.joined([best_of(problem, starts[part], data[part]) for part in parts])
    if starts.shape[1] == 1:
        return minimise(problem, starts[:, 0], data)
    wanted = np.isnan(starts).sum(axis=2) == 0
    wanted[:, 0] = True
    owner = np.nonzero(wanted)[0]
    found = minimise(problem, starts[wanted], data[owner], _SCREENING_ITERATIONS)

    def ranks() -> Ints:
        """Each start's place among those of its data set."""
        # Of two that tie to rounding, the one that passed the test of optimality wins.
        margin = _tie(found.cost, problem.size[data[owner]])
        order = np.lexsort((found.cost + margin * ~found.converged, owner))
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order)) - np.searchsorted(owner, owner)
        return rank

    with np.errstate(invalid="ignore"):
        unfinished = (ranks() < _STARTS_FINISHED) & ~found.converged & np.isfinite(found.cost)
        if unfinished.any():
            finished = minimise(problem, found.point[unfinished], data[owner[unfinished]])
            found.put(unfinished, finished)
        return found.take(ranks() == 0)


def _tie(cost: Floats, size: Floats) -> Floats:
    """Costs this close differ only by rounding."""
    return 1e-10 * np.abs(cost) + 1e-15 * size


def improve(solution: Solution, rows: Ints, rival: Solution, size: Floats) -> None:
    """Replace those of `rows` that the rival beats by more than rounding, or ties and proves."""
    margin = _tie(rival.cost, size[rows])
    with np.errstate(invalid="ignore"):
        lead = solution.cost[rows] - rival.cost
    better = (lead > margin) | ((lead > -margin) & rival.converged & ~solution.converged[rows])
    solution.put(rows[better], rival.take(better))


def scatter(
    problem: Problem,
    coordinates: Coordinates[Formula],
    cost: Callable[[Floats, Ints], Floats],
    data: Ints,
    best: Solution | None = None,
) -> Solution:
    """Search a formula, knowing only its parameters' domains and perhaps a `best` so far.

    The first round screens seeded draws of many magnitudes. Later rounds redraw some parameters
    of the best point so far, which revives a term that the first round let die.
    """
    random = np.random.default_rng(1825)
    everyone = np.arange(len(data))
    for attempt in range(3):
        draws = _draws(coordinates, random, 1500)
        chance = random.random(draws.shape)
        keep = chance < np.minimum(chance.max(axis=1, keepdims=True, initial=0), 0.5)
        starts = []
        for row in everyone:
            points = np.where(keep, best.point[row], draws) if best and attempt else draws
            batches = (points[part] for part in chunks(len(points), 100))
            costs = np.concatenate([cost(each, np.full(len(each), data[row])) for each in batches])
            # The very lowest are often one flat curve many times over, so reach further down too.
            order = np.argsort(np.where(np.isfinite(costs), costs, np.inf))
            starts.append(points[np.concatenate([order[:12], order[12:400:16]])])
        found = best_of(problem, np.array(starts), data)
        if best is None:
            best = found
        else:
            improve(best, everyone, found, problem.size[data])
    assert best is not None
    return best


def _draws(coordinates: Coordinates[Formula], random: np.random.Generator, count: int) -> Floats:
    """Points whose parameters are tiny, near 1, the size of an age, or anywhere in their range."""
    drawn: dict[str, Floats | float] = dict(coordinates.fixed)
    for name in coordinates.names:
        lower, upper = coordinates.limits[name]
        sign = random.choice([-1.0, 1.0], count, p=[0.3, 0.7])
        kinds = [
            10 ** random.uniform(-9, 0, count),
            10 ** random.uniform(-3, 1, count),
            1 + sign * 10 ** random.uniform(-2, -0.6, count),
            random.uniform(1, 160, count),
        ]
        size = np.choose(random.choice(4, count, p=[0.4, 0.25, 0.2, 0.15]), kinds)
        value = size * random.choice([-1.0, 1.0], count, p=[0.4, 0.6]) if lower < 0 else size
        if np.isfinite(upper - lower):
            fallback = random.uniform(lower, upper, count)
        else:
            fallback = lower + size if np.isfinite(lower) else upper - size
        drawn[name] = np.where((lower < value) & (value < upper), value, fallback)
    with np.errstate(all="ignore"):
        return np.broadcast_to(coordinates.points(drawn, 1)[0], (count, len(coordinates.free)))
