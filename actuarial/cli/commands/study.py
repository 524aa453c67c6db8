"""`study`."""

import os
from dataclasses import asdict, dataclass
from typing import Annotated, Any

import typer

from actuarial.cli.assumptions import Assumptions
from actuarial.cli.mortality import Improving, mortality
from actuarial.cli.named_sources import named_source, source_path
from actuarial.cli.options import number, option, pairs
from actuarial.cli.output import Output
from actuarial.cli.sources import DecimalMark, Encoding, Sheet, Where
from actuarial.data.levels import squeezed
from actuarial.errors import ArgumentError
from actuarial.readers import SavedFit
from actuarial.readers.records.policies.loader import load_study
from actuarial.reporting.views.study.report import ReviewView
from actuarial.studies.cells import TIMES
from actuarial.studies.summary import FULL_CREDIBILITY

_STANDARD = "The standard"
_YEARS = "Reading a file with a row for each policy year"


@dataclass(frozen=True)
class Reading:
    heading = "Reading the census"
    died: Annotated[
        str | None, option("NAME[=VALUE]", "The column that marks a claim, as in Status=Lapse.")
    ] = None
    issue_date: Annotated[str | None, option("NAME", "The column of dates of issue.")] = None
    issue_age: Annotated[str | None, option("NAME", "The column of ages at issue.")] = None
    birth: Annotated[str | None, option("NAME", "The column of dates of birth.")] = None
    exit: Annotated[str | None, option("NAME", "The column of dates of exit.")] = None
    age_basis: Annotated[
        str | None, option("nearest|last", "The birthday by which issue ages are counted.")
    ] = None
    on_anniversary: Annotated[
        str, option("new|old", "The policy year of an exit dated on an anniversary.")
    ] = "new"
    sheet: Sheet = None
    sex: Annotated[str | None, option("WHICH", "Keep only male or female lives.")] = None
    where: Where = None
    dayfirst: Annotated[bool | None, option("", "01/02/2020 is 1 February.")] = None
    drop_invalid: Annotated[
        bool, typer.Option("--drop-invalid", help="Leave out impossible rows.")
    ] = False
    decimal: DecimalMark = None
    encoding: Encoding = None
    duration: Annotated[str | None, option("NAME", "The column of policy years.", _YEARS)] = None
    exposed: Annotated[str | None, option("NAME", "The column of years exposed.", _YEARS)] = None
    year: Annotated[str | None, option("NAME", "The column of calendar years.", _YEARS)] = None
    initial: Annotated[
        bool | None, option("", "A claim is exposed to the end of its year.", _YEARS)
    ] = None
    first_duration: Annotated[
        int | None, option("0|1", "The number of the first policy year.", _YEARS)
    ] = None

    def given(self) -> dict[str, Any]:
        return asdict(self) | {"where": pairs(self.where, "--where", "Product=Term") or None}


def study(
    census: Annotated[
        str, typer.Argument(metavar="CENSUS", help="A file of policies.", show_default=False)
    ],
    reading: Reading,
    output: Output,
    assumptions: Assumptions,
    start: Annotated[
        str | None, option("DATE", "The first day or year of the study. [default: each issue]")
    ] = None,
    end: Annotated[str | None, option("DATE", "The last day or year of the study.")] = None,
    by: Annotated[
        list[str] | None,
        option("NAME", "age, issue_age, policy_year, year or a column. Repeatable."),
    ] = None,
    factor: Annotated[
        list[str] | None, option("NAME", "Another column to report on. Repeatable.")
    ] = None,
    amount: Annotated[str | None, option("NAME", "The column of amounts to weight by.")] = None,
    exposure: Annotated[
        str | None, option("daily|annual", "The method. [default: daily, or the file's own]")
    ] = None,
    level: Annotated[str, option("SHARE", "The confidence level.")] = "95%",
    standard: Annotated[
        list[str] | None,
        option(
            "[LEVEL=]SOURCE",
            "What gives the expected claims. Repeat it for each level of a factor, as in "
            "Sex=M=soa:3265, or of several, as in Sex=M,Smoker=N=soa:3265.",
            _STANDARD,
        ),
    ] = None,
    standard_basis: Annotated[
        str | None,
        option("nearest|last", "The birthday that it is by, if its name does not say.", _STANDARD),
    ] = None,
    improvement: Annotated[
        str | None, option("SCALE", "An improvement scale, or a flat rate such as 1%.", _STANDARD)
    ] = None,
    base_year: Annotated[
        float | None, option("YEAR", "The year to which its rates apply.", _STANDARD)
    ] = None,
    full_credibility: Annotated[
        float | None,
        option("CLAIMS", "The claims for full credibility. [default: 1537]", _STANDARD),
    ] = None,
) -> None:
    """Actual against expected claims, from a file of policies.

    \b
    Examples:
      actuarial study simulated-census --end 2024 --standard sult --by policy_year
      actuarial study simulated-census --end 2024 --died Status=Lapse --by policy_year
      actuarial study simulated-census --start 2015 --end 2024 --amount "Sum assured"
          --standard Sex=M=soa:3265 --standard Sex=F=soa:3224 --report study.xlsx
    """
    sources = _by_level(standard or [])
    if not sources and (improvement or standard_basis or full_credibility):
        raise ArgumentError(
            "--improvement, --standard-basis and --full-credibility are about a standard. Give one "
            "with --standard, or leave them out."
        )
    improving = Improving(improvement, base_year)
    output.check(census, improving.path, *map(source_path, sources.values()))
    standards = {levels: _standard(text, improving) for levels, text in sources.items()}
    named = [each.partition("=")[0] for levels in sources for each in levels if "=" in each]
    columns = [name for name in by or () if squeezed(name) not in map(squeezed, TIMES)]
    factors = {squeezed(name): name for name in [*columns, *named, *(factor or ())]}
    read = load_study(
        census,
        start,
        end,
        amount=amount,
        factors=list(factors.values()),
        progress=True,
        **reading.given(),
    )
    review = read.review(
        by,
        standards.get((), standards or None),
        exposure,
        level=number(level, "--level"),
        full_credibility=FULL_CREDIBILITY if full_credibility is None else full_credibility,
        standard_basis=standard_basis,
    )
    output.send(assumptions.recorded(ReviewView(review)))


def _by_level(texts: list[str]) -> dict[tuple[str, ...], str]:
    """Each source under its levels, of which a lone standard has none."""
    sources = {}
    for text in texts:
        label = "" if os.path.exists(source_path(text)) else source_path(text).rpartition("=")[0]  # noqa: PTH110  (never raises)
        levels = tuple(each.strip() for each in label.split(",")) if label else ()
        sources[levels] = text.removeprefix(f"{label}=")
    if len(sources) < len(texts) or (len(sources) > 1 and () in sources):
        raise ArgumentError(
            "Give --standard once, or once for each level of a factor, as in --standard "
            "Sex=M=soa:3265 --standard Sex=F=soa:3224."
        )
    return sources


def _standard(text: str, improving: Improving) -> object:
    source = named_source(text)
    select = source.holds_select_table and source.selectors.issue_age is None
    rates = mortality(source, improving, select=select, dated=True)
    return rates.table() if isinstance(rates, SavedFit) else rates
