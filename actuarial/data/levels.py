"""The levels of a factor: their order, and matching what a user types to them or to a name."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

BLANK = "(blank)"
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,14})(\.\d+)?")
_SYNONYMS = (
    {"m", "male", "males", "man", "men"},
    {"f", "female", "females", "woman", "women"},
    {"y", "yes", "true"},
    {"n", "no", "false"},
)


def spelling(level: object) -> str:
    """What two ways of writing one level share.

    >>> spelling("North "), spelling(7.0), spelling("007")
    ('north', '7', '7')
    """
    text = unicodedata.normalize("NFKC", str(level)).strip().casefold()
    return re.sub(r"^0*(\d+?)(?:\.0+)?$", r"\1", text) or BLANK


def squeezed(name: object) -> str:
    """What two ways of writing one name share: its letters and digits, without case or accents.

    >>> squeezed("Policy year"), squeezed("policy_year"), squeezed("Région")
    ('policyyear', 'policyyear', 'region')
    """
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", str(name)).casefold()))


def in_order(levels: Iterable[str]) -> tuple[str, ...]:
    """One spelling of each, with the numbers in them counted as numbers.

    >>> in_order(["Band 10", "band 2", "Band 2"])
    ('Band 2', 'Band 10')
    """

    def rank(level: str) -> list[Any]:
        if _NUMBER.fullmatch(level):
            return ["", float(level), ""]
        parts = re.split(r"(\d+)", spelling(level).replace(",", ""))
        return [float(part) if at % 2 else part for at, part in enumerate(parts)]

    distinct = {spelling(level): level for level in sorted(levels, reverse=True)}
    return tuple(sorted(sorted(distinct.values()), key=rank))


def typed(levels: Sequence[str]) -> NDArray[Any]:
    """Numbers if every level is one, and otherwise text."""
    if not all(map(_NUMBER.fullmatch, levels)):
        return np.array(levels, dtype=object)
    return np.array(levels).astype(float if "." in "".join(levels) else np.int64)


def matching(value: object, levels: Sequence[str]) -> list[int]:
    """The positions of the levels that a value means.

    >>> matching("female", ["F", "Female", "M"])
    [0, 1]
    """
    wanted = spelling(value)
    meant = next((words for words in _SYNONYMS if wanted in words), {wanted})
    return [at for at, level in enumerate(levels) if spelling(level) in meant]
