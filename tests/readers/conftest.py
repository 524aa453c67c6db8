"""Invented life tables, and ways to save them."""

from types import SimpleNamespace

import numpy as np
import openpyxl
import pytest


def invented(level=1.0, last=100, first=0):
    """Every column of a table that ends in an open group, worked out by hand."""
    x = np.arange(first, last + 1)
    q = np.round(level * (0.004 * np.exp(-2.0 * x) + 0.0003 + 0.00003 * 1.098**x), 6)
    q[-1] = 1
    lx = 100_000 * np.cumprod(np.append(1, 1 - q[:-1]))
    dx = lx * q
    Lx = lx - dx / 2
    Lx[-1] = 2 * lx[-1]
    Tx = np.cumsum(Lx[::-1])[::-1]
    return SimpleNamespace(x=x, q=q, p=1 - q, l=lx, d=dx, L=Lx, T=Tx, e=Tx / lx, m=dx / Lx)


@pytest.fixture(scope="session")
def make():
    return invented


@pytest.fixture(scope="session")
def men():
    return invented(1.0)


@pytest.fixture(scope="session")
def women():
    return invented(0.6)


@pytest.fixture
def text(tmp_path):
    """Saves lines of text, given singly or in lists."""

    def save(*parts, name="table.csv", encoding="utf-8", end="\n"):
        lines = [line for part in parts for line in ([part] if isinstance(part, str) else part)]
        path = tmp_path / name
        path.write_bytes("".join(line + end for line in lines).encode(encoding))
        return path

    return save


@pytest.fixture
def workbook(tmp_path):
    """Saves a list of rows, or a dict of them by sheet."""

    def save(sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(list(row))
        book.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save
