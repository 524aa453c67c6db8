"""Several laws or growth curves fitted to the same data, and ranked."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import Any, Generic, TypeVar

from actuarial.errors import ArgumentError, DataError, FitError, unknown_name
from actuarial.numerics.parameters import Parametric
from actuarial.several import listed

Result = TypeVar("Result")
Family = TypeVar("Family", bound=type[Parametric])


class Ranking(ABC, Generic[Result]):
    """Fits, best first. Iterate over them, or index by rank or by name."""

    fits: tuple[Result, ...]

    @property
    def best(self) -> Result:
        """The first-ranked fit, which is the one that is handed over."""
        return self.fits[0]

    def __len__(self) -> int:
        return len(self.fits)

    def __iter__(self) -> Iterator[Result]:
        return iter(self.fits)

    def __getitem__(self, key: Any) -> Result:
        if isinstance(key, Integral):
            return self.fits[int(key)]
        by_name, name = dict(zip(self._names, self.fits, strict=True)), self._name_of(key)
        if name not in by_name:
            raise unknown_name("fit", name, by_name)
        return by_name[name]

    @property
    @abstractmethod
    def _names(self) -> list[str]:
        """Of each fit's law or curve."""

    @abstractmethod
    def _name_of(self, key: Any) -> str:
        """The name for an alias or a class."""


def distinct_families(given: object, named: Callable[[Any], Family], what: str) -> list[Family]:
    """From one name or class, or from several."""
    families = list(dict.fromkeys(map(named, listed(given))))
    if not families:
        raise ArgumentError(f"There are no {what} to compare. Name at least one.")
    return families


def own_parameters(option: Any, family: Family, families: Sequence[Family]) -> Any:
    """A mapping by parameter, less the names that only the other families have."""
    if not isinstance(option, Mapping):
        return option
    others = {each.name for rival in families for each in rival.parameters}
    others -= {each.name for each in family.parameters}
    return {name: value for name, value in option.items() if name not in others}


def fit_each(
    families: Sequence[Any], fit: Callable[[Any], Result]
) -> tuple[list[Result], dict[str, str]]:
    """The fits, and why each other family was left out. It is an error if all of them were."""
    fits, failures = [], {}
    for family in families:
        try:
            fits.append(fit(family))
        except (FitError, DataError) as error:
            failures[family.name] = error
    if not fits:
        raise next(iter(failures.values()))
    return fits, {name: str(error) for name, error in failures.items()}
