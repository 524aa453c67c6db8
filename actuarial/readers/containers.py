"""A file or DataFrame to grids of cells. The content decides the format, not the extension."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from actuarial.errors import ArgumentError, ReadError
from actuarial.readers import limits
from actuarial.readers.decoding import decode
from actuarial.readers.grid import Grid, check_extent
from actuarial.readers.text import detect_delimiter, split_rows
from actuarial.readers.vocabulary import quantity_of
from actuarial.readers.workbooks import OLE, ZIP, read_sheets
from actuarial.readers.xtbml import xtbml_rows

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | pd.Series[float]"

_OTHER_FORMATS = {
    b"%PDF": "a PDF document. Copy its table into a spreadsheet",
    b"\x1f\x8b": "a binary gzip archive. Unpack it",
    b"PAR1": "a binary Parquet file. Read it with pandas and pass the DataFrame",
}


def read_grids(source: Source, decimal: str | None = None) -> list[Grid]:
    """One grid for a text file or DataFrame, and one for each sheet of a workbook."""
    if decimal not in (None, ".", ","):
        raise ArgumentError(f'decimal={decimal!r} is not a decimal mark. Give "." or ",".')
    if not isinstance(source, str | os.PathLike):
        return [_frame_grid(source, decimal)]
    path = Path(source).expanduser()
    data, name = read_bytes(path), path.name
    if data.startswith((ZIP, OLE)):
        sheets = read_sheets(data, name).items()
        grids = [Grid.from_rows(rows, name, sheet, decimal=decimal) for sheet, rows in sheets]
    else:
        grids = [_text_grid(data, name, decimal)]
    if not any(grid.filled.any() for grid in grids):
        raise ReadError(f"{name} is empty. Check that it was saved or downloaded in full.")
    return grids


def files_of(*sources: Source | None) -> tuple[Path, ...]:
    """The absolute paths of those sources that are files."""
    paths = (source for source in sources if isinstance(source, str | os.PathLike))
    return tuple(Path(path).expanduser().resolve() for path in paths)


def read_bytes(path: Path, count: int | None = None) -> bytes:
    """A whole file within the size limit, or the first `count` bytes of a file of any size."""
    try:
        if path.is_dir():
            raise ReadError(f"{path} is a folder. Give the path of a file in it.")
        if count is None:
            limits.refuse_above(limits.FILE_BYTES, path.stat().st_size, "bytes", path.name)
        with path.open("rb") as stream:
            data = stream.read(count or limits.FILE_BYTES + 1)
    except FileNotFoundError:
        raise ReadError(f"There is no file {path}. Check the name and the folder.") from None
    except OSError as error:
        raise ReadError(
            f"Cannot open {path}: {error.strerror}. Check the path and its permissions, and close "
            "any program that has locked it."
        ) from None
    limits.refuse_above(count or limits.FILE_BYTES, len(data), "bytes or more", path.name)
    return data


def _text_grid(data: bytes, name: str, decimal: str | None) -> Grid:
    for signature, advice in _OTHER_FORMATS.items():
        if data.startswith(signature):
            raise ReadError(f"{name} is {advice}.")
    text = decode(data, name)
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
    rows, lines = split_rows(text, delimiter, name)
    check_extent(len(rows), max(map(len, rows)), len(data), name)
    return Grid.from_rows(rows, name, lines=lines, delimiter=delimiter, decimal=decimal)


def _frame_grid(source: object, decimal: str | None) -> Grid:
    import pandas as pd

    frame = source.to_frame() if isinstance(source, pd.Series) else source
    if not isinstance(frame, pd.DataFrame):
        raise ArgumentError(
            f"Cannot read an object of type {type(source).__name__}. Give the path of a file, or "
            "a DataFrame."
        )
    if frame.empty:
        raise ReadError("The DataFrame is empty. Check the filter that made it.")
    limits.check_shape(*frame.shape, "The DataFrame")
    index = frame.index
    # pandas' own row and column counters are not ages or headings.
    counted = index.names == [None] and index.equals(pd.RangeIndex(len(frame)))
    if counted and not isinstance(index, pd.RangeIndex):  # Given by the user, unless filtered.
        counted = not all(quantity_of(str(name)).quantity for name in frame.columns)
    unheaded = frame.columns.equals(pd.RangeIndex(frame.shape[1])) and frame.shape[1] < 10
    if not counted:
        names = [name or "" for name in index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    levels = [] if unheaded and counted else range(frame.columns.nlevels)
    headings = [
        ["" if str(name).startswith("Unnamed: ") else name for name in level]
        for level in map(frame.columns.get_level_values, levels)
    ]
    body = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    lines = range(-len(headings), len(body))  # As `iloc` counts them.
    return Grid.from_rows([*headings, *body], "DataFrame", lines=lines, decimal=decimal)
