"""`Page`: a worksheet that is filled from the top, in the house style."""

import math
import re
import textwrap
from bisect import bisect
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import accumulate
from typing import Any, NamedTuple

from xlsxwriter import Workbook

from actuarial.errors import OutputError
from actuarial.paths import legible
from actuarial.reporting.parts import GENERAL, Format, is_blank, is_finite, shown

ROW_POINTS = 15
PIXELS_PER_CHARACTER = 7
_POINTS_PER_CHARACTER = 5.6
_WIDEST_UPRIGHT = 165
_WIDEST_ON_ITS_SIDE = 240
"""In characters. A wider sheet would shrink past reading, so it is printed on several pages."""
_LONGEST_TEXT = 32_000
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")

_NAVY = "#1F3864"
_WRAPPED = {"text_wrap": True}
_LEFT = {"align": "left", "indent": 1, **_WRAPPED}
_RULED = {"bottom": 1, "bottom_color": "#E3E7ED"}
_HEADING = {"bold": True, "font_color": "#FFFFFF", "bg_color": _NAVY, "valign": "vcenter"}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font_size": 15, "bold": True, "font_color": _NAVY, **_WRAPPED},
    "section": {"font_size": 12, "bold": True, "font_color": _NAVY, **_WRAPPED},
    "conclusion": {
        "font_size": 12,
        "bold": True,
        "bg_color": "#E6F1F7",
        "valign": "vcenter",
        "left": 5,
        "left_color": "#0072B2",
        **_LEFT,
    },
    "note": {"font_size": 10, "italic": True, "font_color": "#595959", **_WRAPPED},
    "text": _WRAPPED,
    "label": {"bold": True, "font_color": "#404040"},
    "heading left": _HEADING | _LEFT,
    "heading right": {"align": "right", **_HEADING, **_WRAPPED},
    "cell left": _RULED | _LEFT,
    "cell right": {"align": "right", **_RULED},
    "input": {
        "align": "right",
        "font_color": "#0000FF",
        "bg_color": "#FFF8DC",
        "border": 1,
        "border_color": "#BF9000",
    },
}


class Formula(NamedTuple):
    """A formula with its result, which is all that Protected View and previews can show."""

    text: str
    result: float | str


def legal(text: str) -> str:
    """Without what XML forbids: control characters, and a file name's stray bytes."""
    return _NOT_XML.sub(" ", legible(text))[:_LONGEST_TEXT]


class Page:
    """Rows and columns are counted from 1, as a formula counts them."""

    def __init__(self, book: Workbook, name: str, widths: Sequence[float]) -> None:
        self.book, self.sheet = book, book.add_worksheet(name)
        self.widths, self.row = list(widths), 1
        self.spare_column = len(widths) + 2
        """The first column, outside the printed area, that nothing uses."""
        self._heights: dict[int, float] = {}
        self._page_tops = [1]
        self._look = cache(
            lambda style, code: book.add_format(
                {"valign": "top", "num_format": code, **_STYLES[style]}
            )
        )
        self.sheet.hide_gridlines(2)
        for column, width in enumerate(widths, 1):
            self.set_width(column, width)

    def set_width(self, column: int, width: float) -> None:
        self.sheet.set_column_pixels(column - 1, column - 1, round(width * PIXELS_PER_CHARACTER))

    def set_height(self, row: int, points: float) -> None:
        self._heights[row] = min(points, 409)
        self.sheet.set_row(row - 1, self._heights[row])

    def put(
        self, row: int, column: int, value: object, style: str, number: Format = GENERAL
    ) -> None:
        """Only a `Formula` is live. Text is stored as text, even if it begins with "="."""
        if row > self.sheet.xls_rowmax or column > self.sheet.xls_colmax:
            raise OutputError(f"{self.sheet.name} is too large for Excel. Write it as CSV.")
        at = row - 1, column - 1
        if isinstance(value, Formula):
            result = value.result if isinstance(value.result, str) else _stored(value.result)
            self.sheet.write_formula(*at, value.text, self._look(style, number.excel), result)
        elif is_finite(value):
            self.sheet.write_number(*at, value, self._look(style, number.at(value).excel))
        elif is_blank(value) or value == "":
            self.sheet.write_blank(*at, None, self._look(style, "General"))
        else:
            self.sheet.write_string(*at, legal(shown(value)), self._look(style, "General"))

    def spread(self, column: int, text: str, style: str, padding: float = 0) -> None:
        """Wrap text from a column to the page's edge. Excel will not size a merged row itself."""
        last = self._first_page_columns if column <= self._first_page_columns else len(self.widths)
        if column < last:
            row, look = self.row - 1, self._look(style, "General")
            self.sheet.merge_range(row, column - 1, row, last - 1, "", look)
        self.put(self.row, column, text, style)
        size = _STYLES[style].get("font_size", 11)
        letter = size * (1.06 if _STYLES[style].get("bold") else 1)
        room = max(int(sum(self.widths[column - 1 : last]) * 11.6 / letter) - 2, 8)
        lines = len(textwrap.wrap(text, room)) or 1
        self.set_height(self.row, lines * ROW_POINTS * max(size / 11, 1) + padding)

    def line(self, text: str, style: str, padding: float = 0) -> None:
        if text:
            self.spread(1, text, style, padding)
            self.row += 1

    def section(self, title: str) -> None:
        self.row += 1
        self.line(title, "section")

    @property
    def _landscape(self) -> bool:
        return sum(self.widths) > _WIDEST_UPRIGHT

    @property
    def _pages_across(self) -> int:
        return math.ceil(sum(self.widths) / _WIDEST_ON_ITS_SIDE)

    @cached_property
    def _first_page_columns(self) -> int:
        edges = list(accumulate(self.widths))
        return bisect(edges, edges[-1] / self._pages_across)

    @property
    def chart_width(self) -> float:
        return min(sum(self.widths), _WIDEST_UPRIGHT)

    def keep_together(self, rows: int) -> None:
        """Start a new printed page if the next `rows` would run over the end of this one."""
        # A4 less its margins, in points, and enlarged as the sheet is shrunk to fit across it.
        across, down = (770, 480) if self._landscape else (523, 735)
        width = sum(self.widths) * _POINTS_PER_CHARACTER / self._pages_across
        room = down * max(width / across, 1)
        used = sum(
            self._heights.get(row, ROW_POINTS) for row in range(self._page_tops[-1], self.row)
        )
        if used + rows * ROW_POINTS > room > rows * ROW_POINTS:
            self._page_tops.append(self.row)

    def set_up_printing(self) -> None:
        sheet = self.sheet
        sheet.print_area(0, 0, self.row - 1, len(self.widths) - 1)
        if self._landscape:
            sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(self._pages_across, 0)
        if self._pages_across > 1:
            sheet.repeat_columns(0)
        sheet.set_h_pagebreaks([top - 1 for top in self._page_tops[1:]])
        sheet.set_margins(left=0.5, right=0.5, top=0.7, bottom=0.7)
        sheet.set_footer("&L&F: &A&RPage &P of &N", {"margin": 0.3})


def _stored(result: float) -> float | str:
    """Where Python has NaN or infinity, a spreadsheet has an error."""
    return "#N/A" if math.isnan(result) else "#NUM!" if math.isinf(result) else float(result)
