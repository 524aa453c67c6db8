"""`actuarial show`."""

from typing import Annotated, Any

from actuarial.cli.mortality import TIME, Improving, cohort_table, mortality, period_table
from actuarial.cli.options import age_range, option
from actuarial.cli.output import Output
from actuarial.cli.sources import (
    Close,
    Exposures,
    Selectors,
    Source,
    closed,
    closed_table,
    source_path,
)
from actuarial.data import Experience, LifeTable, Lives
from actuarial.data.ages import AgeRange
from actuarial.data.by_year.improvement import Improvement
from actuarial.data.by_year.surface import Surface
from actuarial.errors import ActuarialError, ArgumentError, ReadError
from actuarial.readers import Reader
from actuarial.readers.builders.by_year.surface import YearsOfBirthError
from actuarial.readers.builders.candidates import AmbiguityError
from actuarial.readers.selectors import not_applicable
from actuarial.readers.surfaces import (
    holds_improvement,
    holds_surface,
    read_improvement,
    read_surface,
)
from actuarial.reporting.view import View
from actuarial.reporting.views.data import data_view
from actuarial.reporting.views.surfaces import ImprovementView, SurfaceView

Shown = LifeTable | Experience | Lives | Improvement | Surface
_WHOLE = "a whole scale or surface, only to one table"


def show(
    source: Source,
    selectors: Selectors,
    output: Output,
    improving: Improving,
    exposures: Exposures = None,
    ages: Annotated[str | None, option("FIRST-LAST", "Show only these ages.")] = None,
    close: Close = None,
    born: Annotated[
        float | None, option("YEAR", "Show the cohort table for this year of birth.", TIME)
    ] = None,
) -> None:
    """Print a life table, deaths and exposures, a scale or a surface, and say what was read.

    With an improvement scale or a file of several years, --as-at gives that year's period table
    and --born a cohort table.

    \b
    Examples:
      actuarial show northampton --ages 60-70
      actuarial show carlisle --csv --plot carlisle.png
      actuarial show sult --improvement 1.5% --base-year 2020 --born 1961 --ages 65-70
    """
    output.check(source_path(source), exposures, improving.path)
    reader = selectors.with_exposures(exposures).reader(source)
    if improving.given or born is not None:
        shown: Shown = _in_time(reader, improving, born, close)
    else:
        shown = _as_read(reader, close)
    output.send(_view(shown, age_range(ages)))


def _as_read(reader: Reader, close: str | None) -> Shown:
    if reader.holds_saved_fit and not holds_surface(reader):
        return closed_table(reader, close)
    shown = read_surface(reader) if reader.holds_saved_fit else _contents(reader)
    if isinstance(shown, LifeTable):
        return closed(shown, close)
    if close and isinstance(shown, Experience | Lives):
        raise ArgumentError(
            "--close applies to a life table, and these are deaths and exposures. Leave it out."
        )
    if close:
        raise not_applicable("close", _WHOLE)
    return shown


def _contents(reader: Reader) -> Shown:
    """What is not one table may be a scale, or tables that differ only in their year."""
    try:
        return reader.result()
    except ReadError as error:
        if holds_improvement(reader):
            return read_improvement(reader)
        if isinstance(error, AmbiguityError):
            try:
                return read_surface(reader)
            except YearsOfBirthError:
                raise
            except ActuarialError:
                pass  # The list of the file's tables is the better message.
        raise


def _in_time(
    reader: Reader, improving: Improving, born: float | None, close: str | None
) -> LifeTable | Surface:
    if born is not None and improving.as_at is not None:
        raise ArgumentError(
            "--as-at is for a period table, and --born for a cohort table. Give one of them."
        )
    surface = mortality(reader, improving, close=close, dated=born is not None)
    if not isinstance(surface, Surface):
        raise ArgumentError(
            "--born changes nothing, since these rates do not change with time. Give a scale with "
            "--improvement and --base-year, or leave --born out."
        )
    if born is not None:
        return cohort_table(surface, born, close)
    if improving.as_at is not None:
        return period_table(surface, improving.as_at, close)
    if close and not improving.improvement:
        raise not_applicable("close", _WHOLE)
    return surface


def _view(shown: Shown, ages: AgeRange | None) -> View[Any]:
    if isinstance(shown, Improvement):
        return ImprovementView(shown, ages)
    return SurfaceView(shown, ages) if isinstance(shown, Surface) else data_view(shown, ages)
