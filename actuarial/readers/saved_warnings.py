"""Warnings that were stored with a fit or a forecast, worded for whoever uses it later."""

import re
from collections.abc import Iterable

_KEYWORD = re.compile(r'\b([a-z_]{3,})=(\[[^]]*\]|\{[^}]*\}|\([^)]*\)|"[^"]*"|[-\w.]*\w)')
_FLAG = re.compile(r"(?<!\S)--([a-z][a-z-]+)((?: (?!or\b|and\b|\()[^\s,]*\w)?(?: --\1 [^\s,]*\w)*)")
_SMOOTHING = re.compile(r"whittaker_henderson\(\)|`actuarial smooth`")


def saved_warnings(
    stored: Iterable[object], again: str = "fit it again and save it"
) -> tuple[str, ...]:
    """In plain words, since their remedies are options of the fitting and not of what follows.

    >>> print(*saved_warnings(["If it will pass, give exclude=[2020, 2021]."]))
    If it will pass, give the "exclude" option (2020, 2021). To do that, fit it again and save it.
    """
    return tuple(_reworded(str(each), again) for each in stored)


def _reworded(warning: str, again: str) -> str:
    plain = _FLAG.sub(_option, _KEYWORD.sub(_option, warning))
    plain = _SMOOTHING.sub("Whittaker–Henderson graduation", plain)
    return plain + f" To do that, {again}." * (plain != warning)


def _option(found: re.Match[str]) -> str:
    value = re.sub(r'[][{}()"]|^True$', "", found[2].replace(f" --{found[1]}", ",")).strip()
    name, value = re.sub("[-_]", " ", found[1]), re.sub("=|: ", " at ", value)
    return f'the "{name}" option' + f" ({value})" * bool(value)
