"""Between a formula's parameters and the coordinates in which they are searched."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from actuarial.errors import ArgumentError, unknown_name
from actuarial.numerics.arrays import Flags, Floats, Values, as_floats
from actuarial.numerics.optimize.levenberg_marquardt import Box
from actuarial.numerics.parameters import Parameter, Parametric, Span

Formula = TypeVar("Formula", bound=Parametric)
Bounds: TypeAlias = Mapping[str, tuple[float | None, float | None]]


class Coordinates(Generic[Formula]):
    """One coordinate for each parameter that is not fixed: anchored to `span`, and transformed.

    A point is a row of coordinates, and every method takes many rows.
    """

    def __init__(
        self,
        family: type[Formula],
        span: Span,
        fixed: Mapping[str, float] | None = None,
        bounds: Bounds | None = None,
    ) -> None:
        declared = {each.name: each for each in family.parameters}
        self.family, self.span = family, span
        self.fixed = {
            name: _named(declared, name, family).check(value, family.__name__)
            for name, value in _mapping(fixed, "fixed").items()
        }
        for name, limits in _mapping(bounds, "bounds").items():
            declared[name] = _bounded(_named(declared, name, family), limits)
        self.free = tuple(
            each for each in declared.values() if each.fitted and each.name not in self.fixed
        )
        self.names = tuple(each.name for each in self.free)
        self._anchors = [(at, p.name, p.anchor) for at, p in enumerate(self.free) if p.anchor]
        self.limits = {name: (value, value) for name, value in self.fixed.items()}
        self.limits |= {each.name: each.within(*each.search) for each in self.free}
        with np.errstate(divide="ignore"):
            ends = [
                [each.to_scale(limit) for limit in self.limits[each.name]] for each in self.free
            ]
        lower, upper = np.array(ends, dtype=float).reshape(-1, 2).T
        unit = np.where([each.linear for each in self.free], (upper - lower) / 10, 1.0)
        self.box = Box(lower, upper, unit)

    @cached_property
    def signed(self) -> bool:
        """Whether any parameter may be negative."""
        return any(lower < 0 for lower, _ in self.limits.values())

    def values(self, point: Floats, sensitivity: Floats | None = None) -> dict[str, Values]:
        """Each parameter as a column; as a number, which is far quicker, if it has one value.

        `sensitivity` is zeros, (rows, k, k), to be filled in as the method of that name gives it.
        """
        values: dict[str, Values] = dict(self.fixed)
        columns, slopes = (
            _rows_last(point),
            None if sensitivity is None else _rows_last(sensitivity),
        )
        for index, each in enumerate(self.free):
            values[each.name] = value = each.from_scale(columns[index])
            if slopes is not None:
                slopes[index, index] = each.slope(value)
        for index, name, anchor in self._anchors:
            log_factor, by_name = anchor(values, self.span)
            factor = np.exp(-log_factor)
            values[name] = value = values[name] * factor
            if slopes is not None:
                slopes[index, index] *= factor
                for at, other in enumerate(self.names):
                    if other in by_name:
                        slopes[at, index] = -value * by_name[other] * slopes[at, at]
        return values

    def sensitivity(self, point: Floats) -> Floats:
        """The derivative of each free parameter (last axis) by each coordinate."""
        matrix = np.zeros((*point.shape, point.shape[1]))
        self.values(point, matrix)
        return matrix

    def points(self, values: Mapping[str, Values], count: int) -> Floats:
        """The points, (count, starts, k), for parameters that broadcast to (count, starts)."""
        columns = []
        for each in self.free:
            value = values[each.name]
            if each.anchor:
                value = value * np.exp(each.anchor(values, self.span)[0])
            columns.append(each.to_scale(value))
        points = np.empty((*np.broadcast(np.empty((count, 1)), *columns).shape, len(columns)))
        for index, column in enumerate(columns):
            points[..., index] = column
        return points

    def on_bound(self, point: Floats) -> Flags:
        return (point <= self.box.lower) | (point >= self.box.upper)

    @cached_property
    def _zero(self) -> Floats:
        return np.where([self.limits[name][0] == 0 for name in self.names], self.box.lower, -np.inf)

    def at_zero(self, point: Floats) -> Flags:
        """Where a parameter is on a lower bound of 0."""
        return point <= self._zero

    def reported(self, point: Floats) -> dict[str, Floats]:
        """Every parameter for each point. One on a bound is the bound, to the last digit."""
        values, params = self.values(point), {}
        for each in self.family.parameters:
            if each.name in values:
                params[each.name] = column = np.empty(len(point))
                column[:, None] = values[each.name]
        for place in self.on_bound(point).ravel().nonzero()[0].tolist():
            row, index = divmod(place, len(self.names))
            name = self.names[index]
            params[name][row] = self.limits[name][int(point[row, index] > self.box.lower[index])]
        return params

    def evaluate(self, point: Floats, quantity: Callable[[Formula], Values]) -> Floats:
        """`quantity` of the formula at each point, as (rows, n)."""
        formula = self.family._of_arrays(self.values(point))
        return np.asarray(quantity(formula) + np.zeros((len(point), 1)))

    def differentiate(
        self,
        point: Floats,
        quantity: Callable[[Formula], Values],
        analytic: Callable[[Formula], tuple[Floats, Mapping[str, Values]] | None],
    ) -> tuple[Floats, Floats]:
        """`quantity` (rows, n) and its Jacobian (rows, k, n), by differences if not analytic."""
        count, width = point.shape
        sensitivity = np.zeros((count, width, width))
        exact = analytic(self.family._of_arrays(self.values(point, sensitivity)))
        if exact is not None:
            value = exact[0].reshape(-1, exact[0].shape[-1])
            value = value if len(value) == count else np.tile(value, (count, 1))
            by_parameter = np.empty((count, width, value.shape[1]))
            for index, name in enumerate(self.names):
                by_parameter[:, index] = exact[1][name]
            return value, sensitivity @ by_parameter
        unit = self.box.unit
        steps = 4e-6 * np.where(np.isfinite(unit), unit, np.maximum(abs(point), 1e-3))
        shifts = np.vstack([np.zeros(width), np.eye(width), -np.eye(width)])
        trials = point[:, None] + shifts * steps[:, None]
        results = self.evaluate(trials.reshape(count * len(shifts), width), quantity)
        results = results.reshape(count, len(shifts), -1)
        value, above, below = results[:, :1], results[:, 1 : width + 1], results[:, width + 1 :]
        slopes = (above - below) / 2
        if not np.isfinite(slopes).all():  # The formula is undefined on one side of a bound.
            one_sided = np.where(np.isfinite(above), above - value, value - below)
            slopes = np.where(np.isfinite(slopes), slopes, one_sided)
        return value[:, 0], slopes / steps[..., None]


def _rows_last(array: Floats) -> Floats:
    """A view in which each entry is a column of the rows' values, or the one row's number."""
    return array[0] if len(array) == 1 else np.moveaxis(array, 0, -1)[..., None]


def _mapping(given: object, what: str) -> Mapping[str, Values]:
    if given is not None and not isinstance(given, Mapping):
        raise ArgumentError(
            f"`{what}` maps parameters' names to values; {given!r:.60} does not. Give a dict."
        )
    return given or {}


def _named(declared: Mapping[str, Parameter], name: str, family: type) -> Parameter:
    if name not in declared:
        raise unknown_name(f"{family.__name__} parameter", name, declared)
    return declared[name]


def _bounded(parameter: Parameter, limits: Values) -> Parameter:
    """The parameter with the user's search range, in which None is no limit."""
    what = f"bounds of {parameter.name}"
    if not isinstance(limits, tuple | list) or len(limits) != 2:
        raise ArgumentError(f"Give the {what} as (lower, upper), with None for no limit.")
    given = [
        default if limit is None else limit
        for limit, default in zip(limits, (-math.inf, math.inf), strict=True)
    ]
    lower, upper = parameter.within(*as_floats(given, what, infinite=True).tolist())
    if not lower < upper:
        raise ArgumentError(
            f"The {what}, {tuple(limits)}, leave no room within {parameter.domain}. Widen them, "
            "or fix the parameter."
        )
    # An anchor would move any limit but 0 and infinity.
    anchor = parameter.anchor if (lower, upper) == (0, math.inf) else None
    return replace(parameter, search=(lower, upper), anchor=anchor)
