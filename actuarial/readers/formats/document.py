"""`Document`: a source, opened once. Its content decides its format, not its extension."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias

from actuarial.data.catalogue import catalogue, find_bundled
from actuarial.errors import ReadError, unknown_name
from actuarial.paths import expanded
from actuarial.readers.advice import advise, listing
from actuarial.readers.formats.delimited import detect_delimiter, long_columns, split_rows
from actuarial.readers.formats.encoding import decode
from actuarial.readers.formats.frames import PARQUET, Parquet, as_pandas, frame_grid
from actuarial.readers.formats.grid import Grid, check_extent
from actuarial.readers.formats.inputs.archives import ZIP, split_at_archive, unpacked
from actuarial.readers.formats.inputs.input import (
    STANDARD_INPUT,
    Input,
    from_path,
    from_standard_input,
    from_stream,
)
from actuarial.readers.formats.partitions import Partitions, is_partitioned, not_collected
from actuarial.readers.formats.soa import soa_path
from actuarial.readers.formats.workbooks import read_sheets
from actuarial.readers.formats.workbooks.compound import OLE
from actuarial.readers.formats.xtbml import xtbml_rows
from actuarial.readers.parsing.names import matching_labels
from actuarial.readers.parsing.numbers import cell_text
from actuarial.readers.selectors import Selectors

if TYPE_CHECKING:
    import pandas as pd


class OtherFrame(Protocol):
    """A polars frame or an Arrow table."""

    def to_pandas(self) -> Any: ...


class DaskFrame(Protocol):
    def to_delayed(self) -> Any: ...


class Selected(NamedTuple):
    """A second file, with selectors that replace those which it shares with the first."""

    source: str
    selectors: Mapping[str, Any]


Frame: TypeAlias = "pd.DataFrame | pd.Series[float] | OtherFrame | DaskFrame"
Source: TypeAlias = "str | os.PathLike[str] | IO[Any] | Frame | Input | Selected"

_OTHER_FORMATS = {
    b"%PDF": "a PDF document. Copy its table into a spreadsheet",
    b"BZh91AY": "a bzip2 archive. Unpack it",
    b"\xfd7zXZ": "an xz archive. Unpack it",
    b"7z\xbc\xaf": "a 7-Zip archive. Unpack it",
}


class Document:
    """A file, pipe, bundled name, "soa:NUMBER" or data frame. Parts are read when first needed."""

    def __init__(self, source: Source, selectors: Selectors) -> None:
        if isinstance(source, Selected):
            selectors = replace(selectors, **source.selectors)
            source = source.source
        self.selectors, self.bundled = selectors, find_bundled(source)
        self.input = _opened(self.bundled.path if self.bundled else source)
        """The bytes, unpacked. A data frame has none."""
        self.name = self.input.name if self.input else "DataFrame"
        self.files = self.input.files if self.input else ()
        is_path = self.files and isinstance(source, str | os.PathLike) and source != STANDARD_INPUT
        self.source: Source = source if is_path or not self.input else self.input
        """What to call it in a message, and to open it again by. A pipe's path would not do."""

    @property
    def stem(self) -> str:
        """A name for what is read from it, or "" if it is not a named file."""
        return Path(self.name).stem if self.files or Path(self.name).suffix else ""

    @property
    def head(self) -> bytes:
        """The first bytes, of a file of any size."""
        return self.input.head if self.input else b""

    @property
    def encoding(self) -> str | None:
        """None if it is to be detected."""
        return "utf-8" if self.input and self.input.is_decoded else self.selectors.encoding

    @property
    def is_workbook(self) -> bool:
        return self.head.startswith((ZIP, OLE))

    @property
    def is_frame(self) -> bool:
        return self.input is None or self.head.startswith(PARQUET)

    @property
    def is_plain_text(self) -> bool:
        others = (ZIP, OLE, *_OTHER_FORMATS, b"<!", b"<?", b"<html")
        return not self.is_frame and not self.head.startswith(others)

    @cached_property
    def parquet(self) -> Parquet | None:
        return Parquet(self.input) if self.input and self.is_frame else None

    @cached_property
    def partitions(self) -> Partitions | None:
        return Partitions(self.source) if is_partitioned(self.source) else None

    @cached_property
    def frame(self) -> pd.DataFrame:
        if is_partitioned(self.source):
            raise not_collected()
        return self.parquet.whole() if self.parquet else as_pandas(self.source)

    @cached_property
    def all_grids(self) -> list[Grid]:
        """One grid for a text file or data frame, and one for each sheet of a workbook."""
        name, decimal = self.name, self.selectors.decimal
        if self.input is None or self.is_frame:
            return [frame_grid(self.frame, name, decimal)]
        data = self.input.read()
        if self.is_workbook:
            grids = [
                Grid.from_rows(sheet.rows, name, sheet.name, decimal=decimal, merged=sheet.merged)
                for sheet in read_sheets(data, name)
            ]
        else:
            size = (self.input.archive or self.input).size
            grids = [_text_grid(data, name, size, decimal, self.encoding)]
        if not any(grid.filled.any() for grid in grids):
            raise ReadError(f"{name} is empty. Check that it was saved or downloaded in full.")
        return grids

    @property
    def grids(self) -> list[Grid]:
        """Those that `sheet` leaves."""
        grids = self.all_grids
        if self.selectors.sheet is None:
            return grids
        self.check_sheet()
        sheets, name = [grid.sheet for grid in grids], cell_text(self.selectors.sheet)
        if found := matching_labels(name, sheets):
            return [grid for grid in grids if grid.sheet in found]
        raise ReadError(f'{self.name} has no sheet "{name}". Choose from: {listing(sheets)}.')

    def check_sheet(self) -> None:
        if self.selectors.sheet is not None and not self.is_workbook:
            raise ReadError(
                f"{self.name} is not a workbook and has no sheets. " + advise("Leave {sheet} out.")
            )


def _opened(source: Any) -> Input | None:
    if isinstance(source, Input):
        return source
    if not isinstance(source, str | os.PathLike):
        # A data frame with a column called "read" has that attribute too.
        return unpacked(from_stream(source)) if callable(getattr(source, "read", None)) else None
    if source == STANDARD_INPUT:
        return unpacked(from_standard_input())
    if isinstance(source, str) and source[:4].lower() == "soa:":
        return from_path(soa_path(source), source)
    path, member = split_at_archive(expanded(source))
    bare = isinstance(source, str) and re.fullmatch(r"[\w -]{0,80}", source)
    if bare and not (source and path.exists()):
        raise unknown_name("table or file", source, catalogue())
    return unpacked(from_path(path), member)


def _text_grid(
    data: bytes, name: str, size: int, decimal: str | None, encoding: str | None
) -> Grid:
    for signature, advice in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ReadError(f"{name} is {advice}.")
    text = decode(data, name, encoding)
    if not text.strip():
        return Grid.from_rows([], name)
    if text.lstrip()[:14].lower().startswith(("<!doctype html", "<html", "<table")):
        raise ReadError(
            f"{name} is a web page, not a table. If it shows the table, open it in a spreadsheet "
            "and save it as xlsx; if it is a log-in page, download the file again."
        )
    if text.lstrip().startswith(("<?xml", "<XTbML")):
        return Grid.from_rows(xtbml_rows(text, name), name, decimal=".")
    delimiter = detect_delimiter(text)
    if columns := long_columns(text, delimiter, name, size):
        return Grid.from_columns(columns, name, delimiter, decimal)
    rows, lines = split_rows(text, delimiter, name, size)
    check_extent(len(rows), max(map(len, rows)), size, name)
    return Grid.from_rows(rows, name, lines=lines, delimiter=delimiter, decimal=decimal)
