"""Finished results as text, HTML, plots, JSON, CSV and Excel.

A result's `View` describes it once, in the neutral parts of `parts.py`. Each format only lays
those parts out, so all of them show the same numbers.
"""

from actuarial.reporting.saving import save_fit, write_report

__all__ = ["save_fit", "write_report"]
