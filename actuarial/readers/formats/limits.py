"""How much the reader will hold. docs/files.md states these limits."""

from actuarial.errors import ReadError

FILE_BYTES = 100_000_000
UNPACKED_BYTES = 400_000_000
"""Of a workbook's parts together."""
LETTERS = 200_000_000
"""In all of a workbook's cells."""
STREAM_BYTES = 10_000_000_000
"""Of the temporary copy of a pipe or a packed file."""
ALWAYS_UNPACKED, EXPANSION = 50_000_000, 100
ROWS = 2_500_000
COLUMNS = 50_000
CELLS = 20_000_000
SPARSE_CELLS, CELLS_PER_BYTE = 2_500_000, 4
XML_TAGS = 2_000_000


def refuse_above(limit: int, size: int, unit: str, where: str) -> None:
    if size > limit:
        raise ReadError(
            f"{where} has {size:,} {unit}; the limit is {limit:,}. Save the part that you need "
            "as a file of its own."
        )


def check_shape(rows: int, columns: int, where: str) -> None:
    refuse_above(ROWS, rows, "rows", where)
    refuse_above(CELLS, rows * columns, "cells, counting blank ones", where)


def most_cells(size: int) -> int:
    """As many as a file of `size` bytes could hold, were few of them blank or repeated."""
    return SPARSE_CELLS + CELLS_PER_BYTE * size


def check_expansion(unpacked: int, packed: int, where: str, remedy: str) -> None:
    """Real data pack to a third or a thirtieth of their size, and not to a thousandth."""
    if unpacked > max(ALWAYS_UNPACKED, EXPANSION * packed):
        raise ReadError(
            f"{where} unpacks to over {EXPANSION} times its size, and over {ALWAYS_UNPACKED:,} "
            f"bytes, which is the limit. {remedy}"
        )
