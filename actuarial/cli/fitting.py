"""`fit`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from actuarial import fitting
from actuarial.cli.messages import tell
from actuarial.cli.options import age_range, number, option, pairs
from actuarial.cli.output import Output
from actuarial.cli.sources import Selectors, Source
from actuarial.errors import ArgumentError
from actuarial.readers import load_table
from actuarial.readers.saved import holds_saved_fit, load_law
from actuarial.reporting.files import JSON, check_target
from actuarial.reporting.saving import write_json
from actuarial.reporting.view import View
from actuarial.reporting.views.fits import FitView
from actuarial.reporting.views.groups import GroupsView


def fit(
    source: Source,
    output: Output,
    selectors: Selectors,
    exposures: Annotated[
        str | None,
        typer.Argument(
            help="The file of exposures, if SOURCE has only deaths.", show_default=False
        ),
    ] = None,
    law: Annotated[
        list[str] | None,
        option(
            "NAME",
            "A law to fit. Repeatable. [default: gompertz, makeham and generalized-logistic]",
        ),
    ] = None,
    ages: Annotated[
        str | None,
        option("FIRST-LAST", "Fit the intervals that start at these ages."),
    ] = None,
    method: Annotated[
        str | None,
        option("NAME", "binomial, poisson, exact, log-force, survivors or king-hardy."),
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(
            "--fix", "--fixed", metavar="NAME=VALUE", help="Hold a parameter. Repeatable."
        ),
    ] = None,
    bounds: Annotated[
        list[str] | None,
        option("NAME=LOW:HIGH", "A parameter's range; an empty end has no limit, so A=: frees A."),
    ] = None,
    scale_errors: Annotated[
        bool, typer.Option("--scale-errors", help="Widen the errors for overdispersion.")
    ] = False,
    by: Annotated[
        list[str] | None,
        option(
            "NAME",
            (
                "Fit one law to each year, sex, sheet or other group. Repeatable. [default law: "
                "makeham]"
            ),
        ),
    ] = None,
    interest: Annotated[
        str | None,
        option("RATE", "Add annuities and commutation columns at 5% or 0.05."),
    ] = None,
    standard: Annotated[
        str | None,
        option("SOURCE", "Add actual against expected deaths on this table."),
    ] = None,
    bootstrap: Annotated[
        int | None, option("N", "Add bootstrap intervals from N replicates.")
    ] = None,
    seed: Annotated[int, option("N", "The bootstrap's seed.")] = 0,
    save: Annotated[Path | None, option("FILE.json", "Save the fit, to use as a SOURCE.")] = None,
) -> None:
    """Fit and compare laws on a life table, deaths and exposures, or individual lives.

    \b
    Examples:
      actuarial fit carlisle --ages 20-90 --report carlisle.xlsx
      actuarial fit northampton --law makeham --method king-hardy --ages 20-79
      actuarial fit simulated-lives --sex female --law gompertz --plot lives.png
      actuarial fit simulated-experience --by year --by sex
    """
    inputs = [Path(each) for each in (source, exposures, standard, selectors.exposure) if each]
    output.check(*inputs)
    if save:
        check_target(save, JSON, inputs)
    selectors = selectors.with_exposures(exposures)
    options: dict[str, Any] = {
        "ages": age_range(ages),
        "method": method,
        "fixed": {name: number(text, "--fix") for name, text in pairs(fix, "--fix", "A=0").items()},
        "bounds": {
            name: _limits(text) for name, text in pairs(bounds, "--bounds", "A=-0.01:0.01").items()
        },
        "scale_errors": scale_errors,
    }
    view: View[Any]
    if by:
        if len(law or ()) > 1 or any(
            each is not None for each in (interest, standard, bootstrap, save)
        ):
            raise ArgumentError(
                "--by fits one law to each group, without --interest, --standard, --bootstrap or "
                "--save. For those, pick one group."
            )
        groups = selectors.groups(source, by)
        frame = fitting.fit_many(groups, *law or (), **options, progress=True)
        view, converged = GroupsView(frame.rename_axis(by)), bool(frame["converged"].all())
    else:
        rate = None if interest is None else number(interest, "--interest")
        model = standard and (
            load_law(standard) if holds_saved_fit(standard) else load_table(standard)
        )
        fits = fitting.compare(selectors.load(source), law or None, **options)
        replicates = (
            None
            if bootstrap is None
            else fitting.bootstrap(fits.best, bootstrap, seed, progress=True)
        )
        view = FitView(fits, interest=rate, standard=model or None, bootstrap=replicates)
        converged = all(each.converged for each in fits)
    output.send(view)
    if save:
        write_json(view, save)
        tell(f"Wrote {save}")
    if not converged:
        raise typer.Exit(1)


def _limits(text: str) -> tuple[float | None, float | None]:
    lower, colon, upper = text.partition(":")
    if not colon:
        raise ArgumentError(
            f"Cannot read {text!r} in --bounds. Give both ends, such as --bounds A=-0.01:0.01."
        )
    return number(lower, "--bounds") if lower else None, number(
        upper, "--bounds"
    ) if upper else None
