"""`Records`: a source opened as headings and chunks of rows, whatever its format."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from actuarial.data.levels import squeezed
from actuarial.errors import ReadError
from actuarial.progress import Report
from actuarial.readers.advice import advise, any_of, flag, listing
from actuarial.readers.formats.delimited import SPACES, detect_delimiter, split_rows
from actuarial.readers.formats.document import Document
from actuarial.readers.formats.encoding import decode
from actuarial.readers.formats.frames import as_pandas
from actuarial.readers.formats.grid import Grid, column_letter
from actuarial.readers.formats.inputs.input import HEAD_BYTES
from actuarial.readers.formats.partitions import not_collected
from actuarial.readers.parsing.dates import is_date
from actuarial.readers.parsing.names import matching_columns
from actuarial.readers.parsing.numbers import cell_text, detect_decimal, is_number
from actuarial.readers.parsing.vocabulary import VOCABULARY, Vocabulary
from actuarial.readers.records import chunks
from actuarial.readers.records.chunks import Chunk, frame_chunks, table_chunks, text_chunks

if TYPE_CHECKING:
    import pandas as pd

RECORD_WORDS = VOCABULARY.extended(Path(__file__).with_name("vocabulary.toml"))
_TOP_ROWS = 60
_SAMPLE_ROWS = 1000


Rows = Sequence[Sequence[Any]]
Score = Callable[[Sequence[object]], int]


class Records:
    """`named` are headings that the user gave, which help to find the row of headings."""

    def __init__(
        self,
        document: Document,
        vocabulary: Vocabulary = RECORD_WORDS,
        named: Iterable[object] = (),
        plural: str = "lives",
    ) -> None:
        self.document, self.selectors, self.vocabulary = document, document.selectors, vocabulary
        self.where, self.sheet, self.plural = document.name, "", plural
        self._chunks: Callable[[], Iterator[Chunk]]
        self._samples: dict[int, list[str]] = {}
        document.check_sheet()
        score = partial(_score, vocabulary, [str(name) for name in named if name is not None])
        top: Rows = []
        delimiter, rows, lines = _top_of_text(document, score)
        file = document.input
        if file is None or document.is_frame:
            frame = next(_frames(document))
            self.headings = [cell_text(name) for name in frame.columns]
            top = frame.head(200).astype(object).to_numpy().tolist()
            count = document.parquet.shape[0] if document.parquet else len(frame)
            self._chunks = lambda: frame_chunks(_frames(document), count)
        elif delimiter != SPACES and any(map(any, rows)):
            self.headings, first = _headings(rows, score)
            top, line = rows[first:], lines[first] if first < len(lines) else lines[-1] + 1
            width, encoding = len(self.headings), document.encoding
            self._chunks = lambda: text_chunks(file, encoding, delimiter, self.decimal, width, line)
        else:
            grid = self._the_sheet(score)
            self.where, self.sheet = grid.where, grid.sheet
            self.headings, first = _headings(grid.cells[:_TOP_ROWS].tolist(), score)
            body, numbers = grid.unmerged(first), np.array(grid.lines[first:])
            top = body[:200].tolist()
            self._chunks = partial(table_chunks, numbers, lambda part, at: body[part, at])
        self.size = file.size if file else count
        given, columns = self.selectors.decimal, zip_longest(*top, fillvalue="")
        self.decimal, self.decimal_is_sure = (
            (given, True) if given else detect_decimal(columns, delimiter)
        )

    def _the_sheet(self, score: Score) -> Grid:
        grids = self.document.grids
        filled = [grid for grid in grids if grid.filled.any()]
        if not filled:
            raise ReadError(f"{grids[0].where} is empty. " + advise("Choose another with {sheet}."))
        found = [g for g in filled if max(map(score, g.cells[:_TOP_ROWS].tolist())) > 1] or filled
        if len(found) > 1:
            raise ReadError(
                f"{self.where} has several sheets that could hold the {self.plural}. "
                + advise("Give {sheet} one of: {}.", listing(grid.sheet for grid in found))
            )
        return found[0]

    def chunks(self, progress: Report | None = None) -> Iterator[Chunk]:
        """From the first row, each time. `progress` is told bytes, or a DataFrame's rows."""
        if self.document.partitions is not None:
            raise not_collected()
        for chunk in self._chunks():
            yield chunk
            if progress and chunk.done < 1:
                progress(round(chunk.done * self.size), self.size)
        if progress:
            progress(self.size, self.size)

    @cached_property
    def first_chunk(self) -> Chunk:
        for chunk in self._chunks():
            return chunk
        raise ReadError(
            f"{self.where} has headings and no {self.plural}. Check that it was saved in full."
        )

    def sample(self, column: int) -> list[str]:
        """Some of a column's first cells that are not blank."""
        if column not in self._samples:
            texts = map(cell_text, self.first_chunk.texts(column))
            filled = (text for text in texts if text not in ("", self.headings[column]))
            self._samples[column] = list(islice(filled, _SAMPLE_ROWS))
        return self._samples[column]

    def distinct(self, *columns: int) -> Iterator[list[str]]:
        """The distinct texts of each chunk. The file is read again only past the first chunk."""
        yield _distinct(columns, [self.first_chunk])
        if (partitions := self.document.partitions) is not None:
            yield from partitions.each(partial(_distinct_in_partition, columns))
        else:
            yield from (_distinct(columns, [chunk]) for chunk in islice(self.chunks(), 1, None))

    def name(self, column: int) -> str:
        """What a user would call a column: its heading if that is its own, or else its letter."""
        heading = self.headings[column]
        return heading if heading and self.headings.count(heading) == 1 else column_letter(column)

    @property
    def names(self) -> str:
        return listing(map(self.name, range(len(self.headings))))

    def role(self, column: int) -> str:
        return self.vocabulary.role_of(self.headings[column])

    def mentions(self, column: int, word: str) -> bool:
        return self.vocabulary.mentions(self.headings[column], word)

    def with_role(self, *roles: str) -> list[int]:
        return [at for at in range(len(self.headings)) if self.role(at) in roles]

    def find(self, name: object, option: str) -> int:
        """The column that the user names in an option, by heading or letter."""
        columns = [(column_letter(at), [heading]) for at, heading in enumerate(self.headings)]
        found = matching_columns(name, columns, by_words=option not in ("where", "by"))
        if len(found) == 1:
            return found[0]
        count = "several columns" if found else "no column"
        choices = listing(map(self.name, found)) or self.names
        raise ReadError(
            f'{self.where} has {count} "{name}". '
            + advise("Give {} one of: {}.", flag(option), choices)
        )

    def choose(self, option: str, name: object, found: Sequence[int], what: str) -> int | None:
        """The column that the user names, or else the only one `found`, if there is any."""
        if name is not None:
            return self.find(name, option)
        if len(found) > 1:
            raise ReadError(
                f"{self.where} has several columns that could be the {what}. "
                + advise("Choose {}.", any_of(option, *map(self.name, found)))
            )
        return found[0] if found else None

    def no_column(self, option: str, what: str, otherwise: str = "") -> ReadError:
        return ReadError(
            f"{self.where} has no column that reads as the {what}. "
            + advise("Give {} one of: {}.{}", flag(option), self.names, otherwise)
        )


def _frames(document: Document) -> Iterator[pd.DataFrame]:
    """A data frame, the parts of a Parquet file, or the first chunk of a partitioned frame."""
    if document.partitions is not None:
        yield _with_index(as_pandas(document.partitions.head(chunks.ROWS)))
    else:
        frames = document.parquet.batches() if document.parquet else [document.frame]
        yield from map(_with_index, frames)


def _with_index(frame: pd.DataFrame) -> pd.DataFrame:
    """With any named index as columns."""
    return frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame


def _distinct(columns: Sequence[int], parts: Iterable[Chunk]) -> list[str]:
    cells = (cell for chunk in parts for at in columns for cell in dict.fromkeys(chunk.texts(at)))
    return list(dict.fromkeys(map(cell_text, cells)))


def _distinct_in_partition(columns: Sequence[int], frame: pd.DataFrame) -> list[str]:
    return _distinct(columns, frame_chunks([_with_index(frame)], len(frame)))


def _top_of_text(document: Document, score: Score) -> tuple[str, list[list[str]], list[int]]:
    """The delimiter, the first rows and their lines. There are none unless it is plain text."""
    if not document.is_plain_text:
        return "", [], []
    lines = decode(document.head, document.name, document.encoding).split("\n")
    if len(document.head) == HEAD_BYTES and len(lines) > 1:
        lines.pop()
    # Whether the file is truncated is judged at its end, and not from a sample.
    lines = [*lines[:200], ""] if lines[:200][-1] else lines[:200]
    likely = detect_delimiter(text := "\n".join(lines))
    # Dates in words mislead a count of figures, so the headings have the last word.
    scores = {mark: max(score(line.split(mark)) for line in lines[:_TOP_ROWS]) for mark in "\t;,|"}
    best = max(scores, key=lambda mark: (scores[mark], mark == likely))
    delimiter = best if scores[best] > 1 else likely
    rows, starts = (
        split_rows(text, delimiter, document.name, len(text)) if text.strip() else ([], [])
    )
    for at, row in enumerate(rows[:_TOP_ROWS]):
        # Headings with a space after each comma may have been taken for a title.
        if len(row) == 1 and score(row[0].split(delimiter)) > 2:
            rows[at] = row[0].split(delimiter)
    return delimiter, rows, starts


def top_rows(document: Document) -> Rows:
    """The rows in which headings could stand, on every sheet."""
    if document.is_frame:
        return [[str(name) for name in next(_frames(document)).columns]]
    if document.is_workbook:
        return [row for grid in document.grids for row in grid.cells[:_TOP_ROWS].tolist()]
    return _top_of_text(document, partial(_score, RECORD_WORDS, ()))[1][:_TOP_ROWS]


def _score(vocabulary: Vocabulary, named: Sequence[str], row: Sequence[object]) -> int:
    """How many different things a row would head."""
    texts = [cell for cell in row if isinstance(cell, str) and 0 < len(cell) < 200]
    wanted = {squeezed(name) for name in named if len(name) > 1 or name.islower()}
    headed = {squeezed(t) if squeezed(t) in wanted else vocabulary.role_of(t) for t in texts}
    return len(headed - {""})


def _headings(rows: Rows, score: Score) -> tuple[list[str], int]:
    """The headings, blank if there are none, and the position of the row after them."""
    top = [[cell_text(cell) for cell in row] for row in rows[:_TOP_ROWS]]
    figures = [sum(is_number(cell) or is_date(cell) for cell in row[:200]) for row in top]
    scores = [score(row) if count < 2 else 0 for row, count in zip(top, figures, strict=True)]
    if max(scores) > 1:
        at = scores.index(max(scores))
        return top[at], at + 1
    first = next((at for at, count in enumerate(figures) if count > 1), 1)
    above = [at for at in range(first) if sum(map(bool, top[at])) > 1]
    width = max(map(len, top[first:]), default=0)
    if above and len(top[above[-1]]) >= width - 1:
        return top[above[-1]], above[-1] + 1
    return ([""] * width, first) if any(figures) else (top[0], 1)
