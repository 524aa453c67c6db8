"""`tables`, `laws` and `inspect`: what is available."""

from typing import Annotated

from actuarial.cli.messages import as_flags
from actuarial.cli.options import option
from actuarial.cli.output import Printing
from actuarial.cli.sources import Source
from actuarial.reporting.views.listings import (
    bundled_listing,
    contents_listing,
    laws_listing,
    soa_listing,
)


def tables(
    printing: Printing,
    search: Annotated[
        str | None,
        option("TEXT", "Search the Society of Actuaries' tables instead (needs the extra `soa`)."),
    ] = None,
) -> None:
    """List the bundled life tables.

    \b
    Examples:
      actuarial tables
      actuarial tables --search "2001 CSO male"
    """
    printing.send(bundled_listing() if search is None else soa_listing(search))


def laws(printing: Printing) -> None:
    """List the laws of mortality.

    \b
    Example:
      actuarial laws --json
    """
    printing.send(laws_listing())


def inspect(source: Source, printing: Printing) -> None:
    """List the tables in a file, and the options that pick each.

    \b
    Example:
      actuarial inspect simulated-experience
    """
    printing.send(contents_listing(source, as_flags))
