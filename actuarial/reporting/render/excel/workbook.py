"""A view's sheets as a workbook."""

import io
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from xlsxwriter import Workbook

from actuarial.reporting.parts import (
    HEAT,
    Block,
    Calculator,
    Chart,
    Column,
    Conclusion,
    Facts,
    Notes,
    Sheet,
    Table,
    heat_limit,
    shown,
)
from actuarial.reporting.render.excel.calculator import write_calculator
from actuarial.reporting.render.excel.charts import chart_rows, draw_chart
from actuarial.reporting.render.excel.page import ROW_POINTS, Page
from actuarial.reporting.view import View

_PAGE_WIDTH = 100
_WIDEST_COLUMN = 40
_SENTENCE_WIDTH = 48


def build(view: View[Any]) -> bytes:
    content, writer = io.BytesIO(), _Writer()
    book = Workbook(content, {"in_memory": True})
    book.set_properties({"author": "actuarial"})
    for sheet in view.sheets():
        writer.write_sheet(Page(book, sheet.name, _widths(sheet.blocks)), view.title, sheet)
    writer.draw_charts()
    book.close()
    return content.getvalue()


def _width(column: Column) -> int:
    """Wide enough for every value, and for a long heading on two lines."""
    heading = len(column.heading)
    if heading > 16:
        heading = max(heading // 2 + 2, *map(len, column.heading.split()))
    return max(heading + (not column.numeric), 6, *map(len, column.texts)) + 3


def _has_sentences(table: Table) -> bool:
    return not table.columns[-1].numeric and _width(table.columns[-1]) > 24


def _widths(blocks: Sequence[Block]) -> list[float]:
    """Stacked blocks share columns, so each is as wide as its widest use."""
    needs: list[list[int]] = [[10]]
    sentences = []
    for block in blocks:
        if isinstance(block, Table):
            needs.append([min(_width(column), _WIDEST_COLUMN) for column in block.columns])
            if _has_sentences(block):
                needs[-1][-1] = 12
                sentences.append(len(block.columns) - 1)
        elif isinstance(block, Facts):
            needs.append([max((len(label) for label, _ in block.filled), default=0) + 3])
        elif isinstance(block, Calculator):
            needs.append([44, *[20] * len(block.laws)])
    widths = [
        float(max(row[index] for row in needs if index < len(row)))
        for index in range(max(map(len, needs)))
    ]
    for start in sentences:  # They run from their own column to the right edge.
        widths[-1] += max(_SENTENCE_WIDTH - sum(widths[start:]), 0)
    spare = _PAGE_WIDTH - sum(widths)
    if spare > 24:
        return [*widths, spare]
    return [width + max(spare, 0) / len(widths) for width in widths]


def _colour(page: Page, top: int, table: Table) -> None:
    """The cells below the headings in row `top`, as a heat map."""
    values = np.array([column.cells for column in table.columns[1:]], dtype=float)
    limit, scale = heat_limit(values), dict[str, object](type="3_color_scale")
    for point, value, shade in zip(("min", "mid", "max"), (-limit, 0, limit), HEAT, strict=True):
        scale |= {f"{point}_type": "num", f"{point}_value": value, f"{point}_color": f"#{shade}"}
    columns, rows = values.shape
    page.sheet.conditional_format(top, 1, top + rows - 1, columns, scale)


class _Writer:
    """Charts are drawn last, when it is known where every column of numbers went."""

    def __init__(self) -> None:
        self.places: dict[Column, list[str | int]] = {}
        self.charts: list[tuple[Page, int, Chart]] = []

    def write_sheet(self, page: Page, title: str, sheet: Sheet) -> None:
        page.line(title if sheet.name == "Summary" else sheet.name, "title")
        page.line(title * (sheet.name != "Summary"), "text")
        page.line(sheet.subtitle, "note")
        page.sheet.freeze_panes(1, 0)
        for block in sheet.blocks:
            self._write_block(
                page, block, alone=len(sheet.blocks) == 1, last=block is sheet.blocks[-1]
            )
        page.set_up_printing()

    def _write_block(self, page: Page, block: Block, *, alone: bool, last: bool) -> None:
        if isinstance(block, Table):
            self._write_table(page, block, alone=alone, last=last)
        elif isinstance(block, Facts):
            page.section(block.title)
            for label, value in block.filled:
                page.put(page.row, 1, label, "label")
                page.spread(2, value, "text")
                page.row += 1
        elif isinstance(block, Notes) and block.lines:
            page.section(block.title)
            for line in block.lines:
                page.line(line, "text")
        elif isinstance(block, Conclusion) and block.lines:
            page.row += 1
            for line in block.lines:
                page.line(line, "conclusion", padding=6)
        elif isinstance(block, Calculator):
            write_calculator(page, block)
        elif isinstance(block, Chart):
            rows = chart_rows(page.chart_width) + 1
            page.keep_together(rows)
            self.charts.append((page, page.row + 1, block))
            page.row += rows

    def _write_table(self, page: Page, table: Table, *, alone: bool, last: bool) -> None:
        if not alone:
            page.keep_together(len(table.columns[0].values) + 4)
        page.section(table.title)
        top, count, sentences = page.row, len(table.columns), _has_sentences(table)
        for index, column in enumerate(table.columns, 1):
            self._write_column(page, top, index, column)
        lines = max(
            math.ceil((len(column.heading) + 2) / width)
            for column, width in zip(table.columns, page.widths, strict=False)
        )
        if sentences:
            for page.row, text in enumerate(
                [table.columns[-1].heading, *table.columns[-1].cells], top
            ):
                page.spread(count, shown(text), "heading left" if page.row == top else "cell left")
        page.set_height(top, ROW_POINTS * min(lines, 3) + 4)
        page.row = top + len(table.columns[0].values) + 1
        if table.coloured:
            _colour(page, top, table)
        page.line(table.note, "note")
        if alone:
            page.sheet.freeze_panes(top, 1)
        if last:
            page.sheet.repeat_rows(top - 1)

    def _write_column(self, page: Page, top: int, index: int, column: Column) -> None:
        side, cells = "right" if column.numeric else "left", column.cells
        style = column.format.among(cells)
        page.put(top, index, column.heading, f"heading {side}")
        for row, value in enumerate(cells, top + 1):
            page.put(row, index, value, f"cell {side}", style)
        self.places.setdefault(
            column, [page.sheet.name, top, index - 1, top + len(cells) - 1, index - 1]
        )

    def draw_charts(self) -> None:
        for page, row, chart in self.charts:
            draw_chart(page, row, chart, partial(self._place, page))

    def _place(self, page: Page, column: Column) -> list[str | int]:
        """Numbers that no table shows go beside the chart, outside the printed area."""
        if column not in self.places:
            if page.spare_column == len(page.widths) + 2:
                page.put(1, page.spare_column, "Chart data", "label")
            self._write_column(page, 2, page.spare_column, column)
            page.set_width(page.spare_column, max(_width(column), len(column.heading) + 2))
            page.spare_column += 1
        return self.places[column]
