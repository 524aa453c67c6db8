"""What a heading or cell of a file of lives says. The words themselves are in words.toml."""

import re
import tomllib
from functools import cache, lru_cache
from pathlib import Path

from actuarial.readers.vocabulary import fold


@cache
def _lists() -> dict[str, dict[str, str]]:
    lists = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {
        section: {key: f"(?:{'|'.join(words)})" for key, words in entries.items()}
        for section, entries in lists.items()
    }


@lru_cache(maxsize=4096)
def meaning(text: str, section: str) -> str:
    """The list in a section that the whole of a text belongs to, or "".

    >>> meaning("In-force", "flag"), meaning("März", "month")
    ('alive', '3')
    """
    folded = fold(text.lower())
    return next((k for k, words in _lists()[section].items() if re.fullmatch(words, folded)), "")


@lru_cache(maxsize=4096)
def role_of(heading: str) -> str:
    """
    >>> [role_of(text) for text in ("Age at entry (months)", "Geburtsdatum", "Birth weight")]
    ['entry', 'birth', '']
    """
    folded = fold(heading)
    if len(folded) > 50:
        return ""
    beside = "|".join(_lists()["beside"].values())
    for role, words in _lists()["role"].items():
        if re.fullmatch(f"(?:(?:{beside}) ?){{0,4}}{words}(?: ?(?:{beside})){{0,5}}", folded):
            return role
    return ""


def mentions(heading: str, word: str) -> bool:
    """Whether a heading has a word such as "date", "age" or "months", alone or run together."""
    roles = "|".join(_lists()["role"].values())
    pattern = rf"\b(?:{roles})?{_lists()['beside'][word]}(?:{roles})?\b"
    return re.search(pattern, fold(heading)) is not None
