"""`actuarial period`."""

from typing import Annotated, Any

import typer

from actuarial.cli.options import number, option
from actuarial.cli.output import Output
from actuarial.cli.sources import Selectors
from actuarial.data import Experience, LifeTable, Lives
from actuarial.demography import expectancy_trend, period_summary
from actuarial.errors import ArgumentError, ReadError
from actuarial.readers import Reader
from actuarial.reporting.view import view_of


def period(
    source: Annotated[
        str,
        typer.Argument(
            metavar="DEATHS", help="A file of deaths by age, or of lives.", show_default=False
        ),
    ],
    output: Output,
    selectors: Selectors,
    exposures: Annotated[
        str | None,
        typer.Argument(
            help="The file of exposures or populations, if DEATHS has none.", show_default=False
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        option("NAME", "Give the expectation of life for each year, sex or area. Repeatable."),
    ] = None,
    age: Annotated[
        list[float] | None,
        option("AGE", "Report e at this age. Repeatable. [default: the first age, and 65]"),
    ] = None,
    level: Annotated[str, option("LEVEL", "The confidence level of the limits.")] = "95%",
    smooth: Annotated[
        bool, typer.Option(help="Follow Kannisto's law at the oldest single ages, up to 110+.")
    ] = True,
    open_age: Annotated[
        float | None, option("AGE", "Gather the rows from this age on into an open group.")
    ] = None,
    ungroup: Annotated[
        bool, typer.Option("--ungroup", help="Split groups of ages into single years first.")
    ] = False,
    abridged: Annotated[
        bool, typer.Option("--abridged", help="List the table at ages 0, 1-4, 5-9 and so on.")
    ] = False,
) -> None:
    """Make a period life table from deaths and populations, with limits for life expectancy.

    \b
    Examples:
      actuarial period simulated-experience --sex male --year 2022 --report male.xlsx
      actuarial period simulated-experience --by year --by sex --plot trend.png
    """
    output.check(source, exposures, selectors.exposure)
    reader = selectors.with_exposures(exposures).reader(source)
    options: dict[str, Any] = {
        "sex": reader.selectors.chosen_sex or None,
        "ages": age or None,
        "level": number(level, "--level"),
        "smooth": smooth,
        "open_age": open_age,
        "ungroup": ungroup,
    }
    reader = reader.assuming_sex()
    if not by:
        output.send(view_of(period_summary(_deaths(reader), abridged=abridged, **options)))
        return
    if abridged:
        raise ArgumentError("--by lists no table to abridge. Leave out --abridged, or --by.")
    trend = expectancy_trend(reader.groups(by), by=by, **options)
    output.send(view_of(trend))
    if any(trend.errors):
        raise typer.Exit(1)


def _deaths(reader: Reader) -> Experience | Lives:
    try:
        data = reader.data()
    except ReadError:
        return reader.experience()  # Its error says which of the two columns is lacking.
    if isinstance(data, LifeTable):
        raise ArgumentError(
            f"{data.name} is a life table already, with no deaths and exposures. Print it with "
            "`actuarial show`."
        )
    return data
