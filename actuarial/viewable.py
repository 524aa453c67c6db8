"""What lets a table or a result print, show in a notebook and plot itself."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Viewable:
    """Hands the object to `reporting`, which loads on first use.

    A dataclass that inherits from this one is declared with `repr=False`.
    """

    def __repr__(self) -> str:
        from actuarial.reporting.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from actuarial.reporting.display import as_html

        return as_html(self)

    def plot(self, path: str | PathLike[str] | None = None) -> Figure:
        """Draw the charts on a matplotlib figure, and save it if `path` is given."""
        from actuarial.reporting.display import as_figure

        return as_figure(self, path)
