"""Choosing rows by `sex` and `where`, and telling their groups apart."""

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from actuarial.errors import ArgumentError, ReadError
from actuarial.numerics.arrays import Flags, Ints
from actuarial.readers.choosing import listing, plain
from actuarial.readers.lives.cells import Lookup, text_of
from actuarial.readers.lives.chunks import Chunk
from actuarial.readers.lives.options import Options
from actuarial.readers.lives.records import Records
from actuarial.readers.vocabulary import says, sex_letters, sex_of

MOST_GROUPS = 10_000
_SEXES = ("male", "female")


def _same(label: str) -> str:
    """What two spellings of one label share."""
    folded = unicodedata.normalize("NFC", label).casefold()
    return folded.removesuffix(" 00:00:00").lstrip("0") or folded[:1]


class _Labels:
    """A column's labels as codes, in the order in which they are met."""

    def __init__(self, records: Records, column: int, *, sex: bool = False) -> None:
        self.column, self.name = column, records.name(column)
        self.labels: list[str] = []
        self._codes: dict[str, int] = {}
        self._where = records.where
        self._letters = sex_letters(records.sample(column), sure=True) if sex else None
        self._lookup = Lookup(self._code)

    def _code(self, text: str) -> int:
        if self._letters is not None:
            # M is male beside F and female beside H, which a sorted file may show only late.
            letters = sex_letters([*self._letters, text], sure=True)
            if not self._letters.items() <= letters.items():
                raise ReadError(
                    f'{self._where}: the letters in "{self.name}" could stand for either sex. '
                    f'Choose rows by letter, as in where={{"{self.name}": "{text}"}}.'
                )
            self._letters = letters
            text = sex_of(text) or letters.get(text) or text
        code = self._codes.setdefault(_same(text), len(self.labels))
        if code == len(self.labels):
            self.labels.append(text)
        return code

    def codes(self, chunk: Chunk) -> Ints:
        return self._lookup(chunk.column(self.column)).astype(np.intp)

    def among(self, codes: Ints, labels: Iterable[str]) -> Flags:
        return np.isin(codes, [self._codes.get(_same(label), -1) for label in labels])

    def absent(self, labels: Iterable[str]) -> list[str]:
        return [label for label in labels if _same(label) not in self._codes]


class Selection:
    def __init__(self, records: Records, options: Options, by: Sequence[str]) -> None:
        self._records = records
        self._filters: list[tuple[_Labels, list[str]]] = []
        self._sex: _Labels | None = None
        self._unsexed = self._chosen = 0
        if options.sex is not None:
            text = str(options.sex)
            sex = sex_of(text) or sex_letters([text], sure=True).get(text)
            if not sex:
                raise ArgumentError(f'sex="{text}" is not known. Give "male", "female" or "total".')
            if sex != "total":
                self._sex = self._sex_labels()
                self._filters.append((self._sex, [sex]))
        for name, value in (options.where or {}).items():
            several = isinstance(value, Iterable) and not isinstance(value, str)
            values = value if several and isinstance(value, Iterable) else [value]
            labels = _Labels(records, records.find(name, "where"))
            self._filters.append((labels, [text_of(each) for each in values]))
        self._by = [
            self._sex_labels()
            if name.lower() == "sex"
            else _Labels(records, records.find(name, "by"))
            for name in by
        ]

    def _sex_labels(self) -> _Labels:
        records = self._records
        found = [at for at, text in enumerate(records.headings) if says(text, "heading.sex")]
        found = [at for at in found if " " not in records.headings[at]] or found
        if len(found) != 1:
            count = "several columns" if found else "no column"
            raise ReadError(
                f"{records.where} has {count} for sex. Name one in where= or by=, from: "
                f"{listing(map(records.name, found)) or records.names}."
            )
        return _Labels(records, found[0], sex=True)

    def groups(self, chunk: Chunk, lives: Flags) -> Iterator[tuple[Any, Ints]]:
        """The key of each group in a chunk, with the positions of its chosen rows."""
        chosen = lives.copy()
        for labels, wanted in self._filters[::-1]:
            codes = labels.codes(chunk)
            if labels is self._sex:
                self._unsexed += int((chosen & ~labels.among(codes, _SEXES)).sum())
            chosen &= labels.among(codes, wanted)
        positions = np.flatnonzero(chosen)
        self._chosen += len(positions)
        if not self._by or not len(positions):
            yield from [] if self._by else [(None, positions)]
            return
        keys = np.array([labels.codes(chunk)[positions] for labels in self._by])
        order = np.lexsort(keys)
        changes = np.flatnonzero(np.diff(keys[:, order]).any(axis=0)) + 1
        for part in sorted(np.split(order, changes), key=lambda part: part[0]):
            named = zip(self._by, keys[:, part[0]], strict=True)
            key = tuple(plain(labels.labels[code]) for labels, code in named)
            yield key if len(key) > 1 else key[0], positions[part]

    def check(self) -> None:
        where = self._records.where
        for labels, wanted in self._filters:
            if absent := labels.absent(wanted):
                present = [label for label in labels.labels if label not in ("", labels.name)]
                option = "where= one of" if labels is self._sex else "one of"
                raise ReadError(
                    f'{where} has no {listing(absent)} in "{labels.name}". Give {option}: '
                    f"{listing(present[:1000])}."
                )
        if self._filters and not self._chosen:
            raise ReadError(f"{where} has no life with {self.describe(None)}. Ask for less.")

    def describe(self, key: Any) -> str:
        """Such as "male, Region North"."""
        values = key if isinstance(key, tuple) else (key,)
        grouped = [(labels, [str(value)]) for labels, value in zip(self._by, values, strict=False)]
        return ", ".join(
            wanted[0]
            if wanted and wanted[0] in _SEXES
            else f"{labels.name} {' or '.join(wanted) or 'blank'}"
            for labels, wanted in self._filters + grouped
        )

    @property
    def warnings(self) -> list[str]:
        rows = f"{self._unsexed:,} row{'s' * (self._unsexed > 1)}"
        return [f"Left out {rows} with a sex that is blank or not known."] if self._unsexed else []
