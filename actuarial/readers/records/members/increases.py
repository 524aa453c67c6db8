"""A column of increases, which may be figures, words such as "Nil", or labels such as "CPI"."""

import math
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from actuarial.errors import ArgumentError, DataError
from actuarial.messages import first_few, options
from actuarial.numerics.arrays import Floats, Ints, as_number
from actuarial.readers.formats.broken import is_broken
from actuarial.readers.parsing.numbers import UNREADABLE, cell_text, read_number
from actuarial.readers.records import Chunk, Fault, Records
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.members.terms import INCREASE, MEMBER_WORDS, InColumn
from actuarial.valuation.book.members import counted

_BESIDE = r"(?:[ ():@-]|fixed|flat|at|compound|p\.? ?a\.?|per annum|a year)*"
_FIXED = re.compile(rf"{_BESIDE}(?<!-)(\d+(?:[.,]\d+)? ?%){_BESIDE}", re.IGNORECASE)
_MOST_LABELS = 40
_EXAMPLE_RATE = 0.025


def rate_in_words(text: str) -> float:
    """The rate that words settle by themselves, or NaN.

    >>> [rate_in_words(text) for text in ("Level", "Fixed 3%", "5% p.a.", "CPI max 5%")]
    [0.0, 0.03, 0.05, nan]
    """
    if MEMBER_WORDS.meaning(text, "increase"):
        return 0.0
    fixed = _FIXED.fullmatch(text)
    return read_number(fixed[1]) if fixed else math.nan


def _key(label: object) -> str:
    return cell_text(label).casefold().replace(" ", "")


class Increases(InColumn):
    """`rates` are the user's, by label. The column is `named` if the user gave its heading."""

    def __init__(
        self, records: Records, column: int, rates: Mapping[Any, Any], *, named: bool
    ) -> None:
        self._given = _checked_rates(rates)
        self._rates = {_key(label): rate for label, rate in self._given.items()}
        self._numbered = any(label.isdecimal() for label in self._rates)
        """Where some codes are whole numbers, another whole number is a code too."""
        codes = {text for text in records.sample(column) if self._is_code(text)}
        super().__init__(INCREASE, records, column, codes=codes)
        self._where, self._named = records.where, named
        self._stated = Lookup(self._rate)
        self._unrated = np.zeros(0, dtype=bool)
        self._labels: Counter[str] = Counter()
        self._spellings: dict[str, str] = {}

    def _is_code(self, text: str) -> bool:
        return _key(text) in self._rates or (self._numbered and text.isdecimal())

    def _rate(self, text: str) -> float:
        """NaN for what is to be read as a figure, and UNREADABLE for a label with no rate."""
        if self._is_code(text):
            return self._rates.get(_key(text), UNREADABLE)
        if read_number(text) != UNREADABLE or is_broken(text) or not re.search(r"[^\W\d_]", text):
            return math.nan
        rate = rate_in_words(text)
        return UNREADABLE if math.isnan(rate) else rate

    @property
    def reading(self) -> str:
        rates = ", ".join(f"{k} at {INCREASE.shown(rate)}" for k, rate in self._given.items())
        return super().reading + (rates and f", with {rates}")

    def read(self, chunk: Chunk) -> tuple[Floats, list[Fault]]:
        figures = self._numbers(chunk)
        self._unrated = np.zeros(len(figures), dtype=bool)
        if not (self._rates or np.isinf(figures).any()):
            return self._checked(figures)
        stated = self._stated(chunk.texts(self.column))
        self._unrated, known = np.isinf(stated), np.isfinite(stated)
        values, faults = self._checked(np.where(np.isnan(stated), figures, np.nan))
        reason = f'a value in "{self._name}" that is above {INCREASE.shown(INCREASE.most)}'
        faults.append(Fault(reason, known & (stated > INCREASE.most), self.column))
        return np.where(known, stated, values), faults

    def note(self, chunk: Chunk, sound: Ints) -> None:
        """Count the labels with no rate, among the members of the last chunk who are valued."""
        if len(rows := sound[self._unrated[sound]]):
            for cell, count in Counter(chunk.texts(self.column)[rows].tolist()).items():
                self._labels[self._spellings.setdefault(_key(cell), cell_text(cell))] += count

    def check(self) -> None:
        """Leaving out every member with some kind of increase would bias the total."""
        if not self._labels:
            return
        labels = dict(self._labels.most_common(_MOST_LABELS))
        listed = (f'"{label}" ({counted(count, "member")})' for label, count in labels.items())
        remedy: dict[str, Any] = {"increase_column": self._name} if self._named else {}
        remedy["increase"] = self._given | dict.fromkeys(labels, _EXAMPLE_RATE)
        raise DataError(
            f'{self._where} has increases in "{self._name}" that need a rate: '
            f"{first_few(listed, len(self._labels), _MOST_LABELS)}. Give the rate that you assume "
            "for each, in the form " + options(**remedy) + "."
        )


def _checked_rates(rates: Mapping[Any, Any]) -> dict[str, float]:
    found = {cell_text(k): as_number(rate, f'increase for "{k}"') for k, rate in rates.items()}
    if len({(_key(k), rate) for k, rate in found.items()}) > len(set(map(_key, found))):
        raise ArgumentError("Two spellings of one label have different increases. Keep one.")
    wrong = {k: rate for k, rate in found.items() if not INCREASE.least <= rate <= INCREASE.most}
    for label, rate in wrong.items():
        meant = found | {k: each / 100 for k, each in wrong.items()}
        raise ArgumentError(
            f'The increase for "{label}" is {INCREASE.shown(rate)}, outside '
            f"{INCREASE.shown(INCREASE.least)} to {INCREASE.shown(INCREASE.most)}. For {rate:g}%, "
            "use " + options(increase=meant) + "."
        )
    return found
