"""The parts of a message that tell the user what to do."""

import json
from collections.abc import Iterable
from string import Formatter
from typing import Any

from actuarial.errors import ReadError
from actuarial.messages import Message, joined, options
from actuarial.readers.parsing.names import as_typed

MOST_LISTED = 60


def advise(sentence: str, *texts: str, **values: Any) -> Message:
    """Fill a sentence in, keeping remedies: "{}" is the next text, and "{name}" is that option.

    The sentence must be our own words. What comes from a user or a file goes in `texts`.

    >>> print(advise("Give {kind} for {}, or leave {per} out.", "column C", kind="lx"))
    Give kind="lx" for column C, or leave per= out.
    """
    remaining, parts = iter(texts), []
    for words, name, *_ in Formatter().parse(sentence):
        parts.append(words)
        if name is not None:
            parts.append(any_of(name, values.get(name, ...)) if name else next(remaining))
    return Message(*parts)


def any_of(option: str, *values: object) -> Message:
    """Such as 'kind="px" or kind="lx"'."""
    return joined(" or ", (options(**{option: value}) for value in values))


def flag(option: str) -> Message:
    """An option by its name alone."""
    return options(**{option: ...})


def listing(values: Iterable[str]) -> str:
    quoted = [json.dumps(as_typed(value), ensure_ascii=False) for value in dict.fromkeys(values)]
    if len(quoted) > MOST_LISTED:
        quoted[12:-2] = ["…"]
    return ", ".join(quoted)


def needs_end(plural: str) -> Message:
    """The remedy for lives or policies that have no date of exit."""
    return advise(
        "If those {} are still in force, give the last day of the study, as in {end}.",
        plural,
        end="2024-12-31",
    )


def doubtful_mark(place: str, example: str) -> ReadError:
    return ReadError(
        f'{place}: the mark in "{example}" could be a decimal mark or a thousands mark. '
        + advise("Give the file's decimal mark: {}.", any_of("decimal", ".", ","))
    )
