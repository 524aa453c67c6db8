"""`value`."""

from typing import Annotated

import typer

from actuarial.cli.options import number, option
from actuarial.cli.output import Printing
from actuarial.cli.sources import Close, Source, TableSelectors
from actuarial.reporting.views.quotes import Life, Quote, QuoteView
from actuarial.survival import SurvivalModel
from actuarial.valuation import add_force, rate_age, scale_mortality


def value(
    source: Source,
    age: Annotated[float, typer.Option(metavar="X", help="The age now.", show_default=False)],
    interest: Annotated[
        str,
        typer.Option(
            metavar="RATE", help="Yearly effective interest: 5% or 0.05.", show_default=False
        ),
    ],
    printing: Printing,
    selectors: TableSelectors,
    term: Annotated[float | None, option("YEARS", "The term. [default: for life]")] = None,
    defer: Annotated[float, option("YEARS", "The years before the term starts.")] = 0,
    payments: Annotated[int, option("M", "Payments a year.")] = 1,
    joint: Annotated[
        list[str] | None,
        option("[SOURCE@]AGE", "Another life, on the same table or its own. Repeatable."),
    ] = None,
    last_survivor: Annotated[
        bool, typer.Option("--last-survivor", help="Pay until the last death, not the first.")
    ] = False,
    mortality: Annotated[
        str | None, option("SHARE", "A percentage of each q, such as 120%.")
    ] = None,
    rating: Annotated[float | None, option("YEARS", "Treat lives as this much older.")] = None,
    extra_force: Annotated[
        float | None, option("FORCE", "Add this to the force of mortality.")
    ] = None,
    close: Close = None,
    law: Annotated[
        str | None,
        option("NAME", "Which law of a saved comparison. [default: the first-ranked]"),
    ] = None,
) -> None:
    """Value annuities and insurances on a life table or a saved fit.

    \b
    Examples:
      actuarial value sult --age 65 --interest 5%
      actuarial value northampton --age 40 --term 20 --payments 12 --interest 0.03
      actuarial value carlisle --age 30 --joint 40 --term 10 --interest 3%
    """
    factor = None if mortality is None else number(mortality, "--mortality")

    def adjust(model: SurvivalModel) -> SurvivalModel:
        for change, amount in (
            (rate_age, rating),
            (scale_mortality, factor),
            (add_force, extra_force),
        ):
            model = model if amount is None else change(model, amount)
        return model

    main = selectors.model(source, close, law)
    lives = [Life(main, age)]
    for text in joint or ():
        name, _, years = text.rpartition("@")
        lives.append(
            Life(TableSelectors().model(name, close) if name else main, number(years, "--joint"))
        )
    adjustments = [
        f"rated {rating:+g} years" if rating is not None else "",
        f"{100 * factor:g}% of q" if factor is not None else "",
        f"extra force {extra_force:g}" if extra_force is not None else "",
    ]
    quote = Quote(
        lives,
        number(interest, "--interest"),
        term,
        defer,
        payments,
        last_survivor,
        adjust,
        ", ".join(filter(None, adjustments)),
    )
    printing.send(QuoteView(quote))
