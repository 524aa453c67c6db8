"""Messages that carry their remedy as data, to be spelt for Python or for the command line."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import islice
from numbers import Real
from typing import Any, NamedTuple, Self

_FLAGS = {"fixed": "fix", "factors": "factor"}
"""Keywords whose flag has another name. The rest swap underscores for hyphens."""
_MOST_NUMBERS = 8


class Remedy(NamedTuple):
    """Something for the user to type, in both spellings."""

    python: str
    command: str
    options: Mapping[str, Any]
    """The keywords and values, if it consists of those."""


class Message(str):
    """Text spelt for Python, which remembers the remedies in it.

    Build one with `+` or `joined`. An f-string or `str.join` gives plain text, and loses them.

    >>> message = "Choose " + options(sex="male", ages=(20, 90)) + "."
    >>> print(message, for_command_line(message), sep="\\n")
    Choose sex="male", ages=(20, 90).
    Choose --sex male --ages 20-90.
    """

    parts: tuple[str | Remedy, ...]

    def __new__(cls, *parts: str | Remedy) -> Self:
        flat = [each for part in parts for each in getattr(part, "parts", [part])]
        message = super().__new__(cls, "".join(getattr(each, "python", each) for each in flat))
        message.parts = tuple(flat)
        return message

    def __add__(self, other: str) -> Message:
        return Message(self, other)

    def __radd__(self, other: str) -> Message:
        return Message(other, self)

    def __str__(self) -> str:
        return self


def options(**keywords: Any) -> Message:
    """Keywords to pass, or the flags that stand for them. `...` names just the option."""
    python = ", ".join(f"{name}={_literal(value)}" for name, value in keywords.items())
    command = " ".join(_flag(name, value) for name, value in keywords.items())
    return Message(Remedy(python, command, keywords))


def either(python: str, command: str) -> Message:
    """Words that differ between Python and the command line in more than their syntax."""
    return Message(Remedy(python, for_command_line(command), {}))


def joined(separator: str, texts: Iterable[str | None]) -> Message:
    """`separator.join` that keeps the remedies, and skips what is empty."""
    return Message(*[part for text in texts if text for part in (separator, text)][1:])


def in_words(items: Sequence[str], conjunction: str = "and") -> str:
    """Such as "65, 80 and 90"."""
    return f" {conjunction} ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def first_few(items: Iterable[object], count: int, most: int) -> str:
    """The first of `count` items, and how many more there are.

    >>> first_few(range(1200), 1200, most=3)
    '0, 1, 2 and 1,197 more'
    """
    shown = [str(each) for each in islice(items, most)]
    more = count - len(shown)
    return ", ".join(shown) + f" and {more:,} more" * (more > 0)


def first_numbers(numbers: Collection[float]) -> str:
    """Ages or years, trailing off if there are many.

    >>> first_numbers(range(60, 70))
    '60, 61, 62, 63, 64, 65, 66, 67, …'
    """
    shown = [f"{each:g}" for each in islice(numbers, _MOST_NUMBERS)]
    return ", ".join(shown) + ", …" * (len(numbers) > len(shown))


def remedies(text: str) -> tuple[Remedy, ...]:
    return tuple(part for part in Message(text).parts if isinstance(part, Remedy))


def for_command_line(text: str) -> str:
    return "".join(getattr(part, "command", part) for part in Message(text).parts)


def _literal(value: object) -> str:
    if value is ...:
        return ""
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, Mapping):
        pairs = (f"{_literal(key)}: {_literal(each)}" for key, each in value.items())
        return f"{{{', '.join(pairs)}}}"
    if isinstance(value, tuple | list):
        items = ", ".join(map(_literal, value))
        return f"({items})" if isinstance(value, tuple) else f"[{items}]"
    return _plain(value)


def _plain(value: object) -> str:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    return f"{value:.10g}" if is_number else str(value)


def _flag(name: str, value: object) -> str:
    """A pair is a range; a list or a mapping repeats the flag."""
    name = _FLAGS.get(name, name.replace("_", "-"))
    if value is ... or isinstance(value, bool):
        return f"--{name}" if value else f"--no-{name}"
    if isinstance(value, Mapping):
        value = [f"{key}={_plain(each)}" for key, each in value.items()]
    elif isinstance(value, tuple):
        value = "-".join(map(_plain, value))
    listed = value if isinstance(value, list) else [value]
    return " ".join(f"--{name} {quoted(_plain(each))}" for each in listed)


def quoted(word: str) -> str:
    """In double quotes, which every shell understands, unless it would act on what is in them."""
    if re.fullmatch(r"[\w.=+/:,%@-]+", word):
        return word
    if re.search(r'["$`!]|\\\\|\\$', word):
        return "'" + word.replace("'", "'\\''") + "'"
    return f'"{word}"'
