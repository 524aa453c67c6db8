"""Arguments that take one value or several."""

from collections.abc import Iterable
from typing import Any


def is_several(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def listed(value: Any) -> list[Any]:
    """The values given, of which a text is one.

    >>> listed("male"), listed(2020), listed(range(2020, 2022))
    (['male'], [2020], [2020, 2021])
    """
    return list(value) if is_several(value) else [value]
