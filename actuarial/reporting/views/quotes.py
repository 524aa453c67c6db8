"""The standard values of one life or several, on tables or saved fits."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from actuarial.data import LifeTable
from actuarial.errors import ActuarialError, ArgumentError
from actuarial.laws import Gompertz, Law, Makeham
from actuarial.numerics.arrays import Values
from actuarial.readers.saved import SavedFit
from actuarial.reporting.parts import Block, Column, Facts, Table, decimals
from actuarial.reporting.view import View
from actuarial.reporting.views.sources import data_facts
from actuarial.survival import SurvivalModel
from actuarial.valuation import (
    Basis,
    accommodated_annuity,
    equivalent_age,
    joint_life,
    last_survivor,
)

_LABELS = {
    "annuity_due": "Annuity-due",
    "annuity_immediate": "Annuity in arrear",
    "annuity_continuous": "Continuous annuity",
    "insurance": "Insurance, paid at the year's end",
    "insurance_second_moment": "Its second moment",
    "insurance_at_death": "Insurance, paid at death",
    "net_premium": "Net premium a year, insurance",
    "pure_endowment": "Pure endowment",
    "endowment": "Endowment",
    "endowment_net_premium": "Net premium a year, endowment",
    "expectation": "Complete expectation of life",
    "accommodated_annuity": "Annuity in arrear by Gompertz's ratios",
    "equivalent_age": "Equivalent age",
}


class Life(NamedTuple):
    source: LifeTable | SavedFit
    age: float


@dataclass(frozen=True)
class Quote:
    lives: Sequence[Life]
    interest: float
    term: float | None
    defer: float
    payments: int
    last_survivor: bool
    adjust: Callable[[SurvivalModel], SurvivalModel]
    adjustments: str

    def __post_init__(self) -> None:
        if self.last_survivor and len(self.lives) < 2:
            raise ArgumentError("--last-survivor needs another life. Add --joint AGE.")

    def values(self, law: Law | None = None) -> dict[str, Values]:
        """With `law` in place of the first life's saved fit, wherever that is used."""
        lives = [(self.adjust(self._model(source, law)), age) for source, age in self.lives]
        status = last_survivor if self.last_survivor else joint_life
        model, x = lives[0] if len(lives) == 1 else (status(*lives), 0.0)
        basis, n, defer, m = Basis(model, self.interest), self.term, self.defer, self.payments
        values = {"annuity_due": basis.annuity_due(x, n, defer, m)}
        optional: dict[str, Callable[[], Values]] = {
            "annuity_immediate": lambda: basis.annuity_immediate(x, n, defer, m),
            "annuity_continuous": lambda: basis.annuity_continuous(x, n, defer),
            "insurance": lambda: basis.insurance(x, n, defer),
            "insurance_second_moment": lambda: basis.insurance(x, n, defer, moment=2),
            "insurance_at_death": lambda: basis.insurance(x, n, defer, at_death=True),
        }
        if not defer:
            optional["net_premium"] = lambda: basis.net_premium(x, n, m=m)
        if n is not None:
            optional["pure_endowment"] = lambda: basis.pure_endowment(x, n, defer)
            optional["endowment"] = lambda: basis.endowment(x, n, defer)
        if n is not None and not defer:
            optional["endowment_net_premium"] = lambda: basis.net_premium(
                x, n, benefit="endowment", m=m
            )
        optional["expectation"] = lambda: model.ex(x)
        if len(lives) > 1 and not self.last_survivor and not defer and m == 1:
            optional["accommodated_annuity"] = lambda: (
                accommodated_annuity(*lives, interest=self.interest, n=n).value
            )
            common = lives[0][0]
            if isinstance(common, Gompertz | Makeham) and all(each == common for each, _ in lives):
                optional["equivalent_age"] = lambda: equivalent_age(
                    common, *(age for _, age in lives)
                )
        for name, value in optional.items():
            with suppress(ActuarialError):  # It needs later ages, a whole term or another law.
                values[name] = value()
        return values

    def _model(self, source: LifeTable | SavedFit, law: Law | None) -> SurvivalModel:
        if isinstance(source, LifeTable):
            return source
        return law if law and source is self.lives[0].source else source.law


class QuoteView(View[Quote]):
    @property
    def title(self) -> str:
        quote = self.result
        ages = " and ".join(f"{life.age:g}" for life in quote.lives)
        who = (
            "Age"
            if len(quote.lives) == 1
            else "Last survivor of ages"
            if quote.last_survivor
            else "Joint lives aged"
        )
        return f"{who} {ages}, at {100 * quote.interest:g}%"

    @property
    def warnings(self) -> Sequence[str]:
        found: list[str] = []
        for source, age in self.result.lives:
            found += (
                source.provenance.warnings if isinstance(source, LifeTable) else source.warnings
            )
            if (
                isinstance(source, SavedFit)
                and source.ages
                and not source.ages[0] <= age <= source.ages[1]
            ):
                found.append(
                    f"Age {age:g} is outside the fitted ages, {source.ages[0]:g} to "
                    f"{source.ages[1]:g}, so its rates are extrapolated."
                )
        return list(dict.fromkeys(found))

    @cached_property
    def _values(self) -> dict[str, float]:
        return self.result.values()

    @cached_property
    def _limits(self) -> dict[str, tuple[float, float]] | None:
        """From the errors of a saved fit, if no other fit's errors matter."""
        fits = {
            id(source): source for source, _ in self.result.lives if isinstance(source, SavedFit)
        }
        first = self.result.lives[0].source
        if len(fits) != 1 or not isinstance(first, SavedFit) or first.uncertainty is None:
            return None
        _, lower, upper, _ = first.uncertainty.interval(
            lambda law: list(self.result.values(law).values())
        )
        return dict(
            zip(self._values, zip(lower.tolist(), upper.tolist(), strict=True), strict=True)
        )

    def _columns(self, names: Sequence[str], headings: Sequence[str]) -> list[Column]:
        limits = zip(*self._limits.values(), strict=True) if self._limits else ()
        columns = (names, list(self._values.values()), *limits)
        return [
            Column(heading, values, decimals(6))
            for heading, values in zip(headings, columns, strict=False)
        ]

    def summary(self) -> Sequence[Block]:
        quote, facts = self.result, []
        for source in {id(source): source for source, _ in quote.lives}.values():
            facts += (
                data_facts(source)
                if isinstance(source, LifeTable)
                else [("Saved fit", f"{source.path.name}: {source.law!r}")]
            )
        term = "for life" if quote.term is None else f"{quote.term:g} years"
        facts += [
            ("Adjusted", quote.adjustments),
            ("Term", term + f", deferred {quote.defer:g} years" * bool(quote.defer)),
            ("Payments", f"{quote.payments} a year"),
        ]
        columns = self._columns(
            [_LABELS[name] for name in self._values],
            ("Value of 1", "Value", "Lower 95%", "Upper 95%"),
        )
        return [
            Facts("", facts),
            Table(
                "",
                columns,
                "The limits allow for error in the fitted parameters only." * bool(self._limits),
            ),
        ]

    def table(self) -> Table:
        return Table("", self._columns(list(self._values), ("quantity", "value", "lower", "upper")))

    def record(self) -> object:
        quote = self.result
        terms = {
            name: getattr(quote, name)
            for name in ("interest", "term", "defer", "payments", "last_survivor", "adjustments")
        }
        return {
            "ages": [life.age for life in quote.lives],
            **terms,
            **self._values,
            "intervals": self._limits,
            "warnings": self.warnings,
        }
