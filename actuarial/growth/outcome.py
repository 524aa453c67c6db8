"""What is asked of a method, and what it hands back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from actuarial.growth.curves.curve import Curve
from actuarial.growth.observations import Observations
from actuarial.numerics.arrays import Floats

Projection: TypeAlias = Callable[[Floats, float, int], tuple[Floats, Floats, Floats]]
"""From times, a level and a seed: the forecast, and its lower and upper limits."""


@dataclass(frozen=True)
class Task:
    family: type[Curve]
    data: Observations
    method: str
    fixed: Mapping[str, float]
    """Including the origin T, and L unless it is freed."""
    points: Sequence[float] | None = None
    start: Mapping[str, tuple[float, float]] | None = None
    steps: int | None = None

    @property
    def free(self) -> list[str]:
        return [each.name for each in self.family.parameters if each.name not in self.fixed]


@dataclass(frozen=True)
class Outcome:
    curve: Curve
    details: Mapping[str, float] = field(default_factory=dict)
    """The method's own figures, as its author gives them."""
    extra: Mapping[str, float] = field(default_factory=dict)
    """Parameters of the model that are not the curve's."""
    stderr: Mapping[str, float] | None = None
    freedom: int | None = None
    converged: bool | None = None
    loose: bool | None = None
    """Whether the ceiling is not pinned down; None leaves least squares to judge."""
    projection: Projection | None = None
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
