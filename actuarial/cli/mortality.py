"""A source and the options for improvement, as the mortality that they describe."""

import re
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Annotated, TypeAlias

import typer

from actuarial.cli.named_sources import NamedSource, named_source, source_path
from actuarial.cli.options import number, option
from actuarial.cli.sources import closed, closed_model
from actuarial.data import LifeTable, SelectTable
from actuarial.data.by_year.improved import ImprovedSelectTable, ImprovedSurface, improve, sex_in
from actuarial.data.by_year.improvement import FASTEST_USUAL_RATE, Improvement
from actuarial.data.by_year.surface import Surface
from actuarial.errors import ArgumentError
from actuarial.readers import Reader, SavedFit
from actuarial.readers.layout.reports import is_report
from actuarial.readers.saved_forecast import is_saved_forecast
from actuarial.readers.selectors import not_applicable
from actuarial.readers.surfaces import holds_surface, read_improvement, read_surface

Unimproved: TypeAlias = LifeTable | SelectTable | SavedFit | Surface
Mortality: TypeAlias = Unimproved | ImprovedSelectTable

TIME = "Mortality that changes with time"
_FLAT = re.compile(r"\s*[-+]?(?:\d+\.?\d*|\.\d+)\s*%?\s*")


@dataclass(frozen=True)
class Improving:
    improvement: Annotated[
        str | None,
        option("SCALE", "An improvement scale: a file, soa:NUMBER or a rate such as 1.5%.", TIME),
    ] = None
    base_year: Annotated[
        float | None, option("YEAR", "The year to which the table's rates apply.", TIME)
    ] = None
    as_at: Annotated[float | None, option("YEAR", "The calendar year now.", TIME)] = None
    cohorts: Annotated[
        bool | None,
        typer.Option(
            "--cohorts/--no-cohorts",
            help="The mortality's years are years of birth.",
            rich_help_panel=TIME,
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.base_year is not None and self.improvement is None:
            raise ArgumentError(
                "--base-year is the year from which a scale improves the table. Give the scale "
                "with --improvement, or leave --base-year out."
            )

    @property
    def given(self) -> bool:
        return any(each is not None for each in (self.improvement, self.as_at, self.cohorts))

    @property
    def path(self) -> str | None:
        """The scale's source, without its selectors. None for a flat rate."""
        text = self.improvement
        return None if text is None or _FLAT.fullmatch(text) else source_path(text)

    def scale(self, sex: str = "") -> Improvement:
        """From a file with a scale for each sex, that for `sex` unless another is named."""
        if self.improvement is None:
            raise ArgumentError("There is no scale. Give one with --improvement.")
        if self.path is not None:
            source = named_source(self.improvement)
            with source.advising():
                return read_improvement(source, sex)
        rate = number(self.improvement, "--improvement")
        if abs(rate) >= FASTEST_USUAL_RATE:
            raise ArgumentError(
                f"--improvement {self.improvement} is {100 * rate:g}% a year. Give a rate such as "
                "1.5% or 0.015."
            )
        return Improvement(rate)

    def year(self) -> float:
        """--as-at, which rates that change with time need."""
        if self.as_at is None:
            raise ArgumentError(
                "These rates change with time. Give the calendar year now, such as --as-at 2026."
            )
        return self.as_at


def mortality(
    source: str | Reader,
    improving: Improving,
    *,
    close: str | None = None,
    law: str | None = None,
    select: bool = False,
    sex: str = "",
    dated: bool = False,
) -> Mortality:
    """The rates that a source holds, closed as `close` says and improved as `improving` says.

    With `select`, a select table is kept whole and is not closed. A file of several years is a
    surface if we wrote it, if any of the options is given, or if the command has its own date and
    so is `dated`.
    `sex` chooses among a scale's sexes, and is by default that of the table.
    """
    reader = named_source(source) if isinstance(source, str) else source
    if select:
        rates: Unimproved = reader.select_table()
    else:
        ours = is_saved_forecast(reader.document) or is_report(reader.document)
        wanted = improving.given or dated or ours
        rates = (wanted and surface_in(reader, improving)) or closed_model(reader, close, law)
    if law and isinstance(rates, SelectTable | Surface):
        raise not_applicable("law", "a life table, only to a saved fit")
    return improved(rates, improving, sex=sex, dated=dated)


def surface_in(reader: Reader, improving: Improving) -> Surface | None:
    """The source's surface, if its selectors leave several years."""
    with reader.advising() if isinstance(reader, NamedSource) else nullcontext():
        return read_surface(reader, improving.cohorts) if holds_surface(reader) else None


def improved(
    rates: Unimproved, improving: Improving, *, sex: str = "", dated: bool = False
) -> Mortality:
    """The rates under the scale, if there is one. An option that would do nothing is an error."""
    if improving.cohorts is not None and not isinstance(rates, Surface):
        raise not_applicable("cohorts", "a source with one table")
    if improving.improvement is not None:
        base = rates.table() if isinstance(rates, SavedFit) else rates
        return improve(base, improving.scale(sex or sex_in(base.provenance)), improving.base_year)
    if improving.as_at is not None and not (dated or isinstance(rates, Surface)):
        raise ArgumentError(
            "--as-at changes nothing, since these rates do not change with time. Give a scale "
            "with --improvement and --base-year, or leave --as-at out."
        )
    return rates


def cohort_table(surface: Surface, year_of_birth: float, close: str | None = None) -> LifeTable:
    """A generation's table, closed as --close says."""
    return _closed_once(surface, surface.cohort(year_of_birth), close)


def period_table(surface: Surface, year: float, close: str | None = None) -> LifeTable:
    """A calendar year's table, closed as --close says."""
    return _closed_once(surface, surface.period(year), close)


def _closed_once(surface: Surface, table: LifeTable, close: str | None) -> LifeTable:
    """A base table is closed before it is improved."""
    return table if table.closed and isinstance(surface, ImprovedSurface) else closed(table, close)
