"""The standard values of one life or several, with their limits and warnings."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import NamedTuple, TypeAlias

import numpy as np

from actuarial.errors import ActuarialError, ArgumentError, OpenEndError
from actuarial.extrapolation import (
    MATERIAL_SHARE,
    Payments,
    extrapolated_share,
    percent,
    sources_of_share,
)
from actuarial.laws import Gompertz, Makeham
from actuarial.messages import either, in_words, options
from actuarial.numerics.arrays import Floats, Values
from actuarial.survival import AGE_SLACK, SurvivalModel
from actuarial.valuation.adjustments import add_force, rate_age, scale_mortality
from actuarial.valuation.basis import Basis
from actuarial.valuation.benefits import Annuity, sum_insured
from actuarial.valuation.hand_methods import accommodated_annuity, equivalent_age
from actuarial.valuation.interest import (
    ForceOfInterest,
    Interest,
    YieldCurve,
    checked_interest,
    provenance_of,
)
from actuarial.valuation.joint_lives import ModelAndAge, joint_life, last_survivor
from actuarial.valuation.mortality import Mortality
from actuarial.valuation.quotes.pricing import Cover, Reserves

_HEADLINES = {
    "annuity_due": "the annuity-due",
    "insurance": "the insurance",
    "pure_endowment": "the pure endowment",
    "expectation": "the expectation of life",
}
"""The values that a warning names. The others move with one of these."""

_YEARS_DRAWN, _FEWEST_DRAWN = 130.0, 1e-4
_REQUIRED = ("annuity_due", "policy_net_premium", "policy_gross_premium")
_SIMULATED = ("annuity_due", "insurance", "policy_gross_premium")
"""The values that get limits where each needs a thousand simulations."""

_Formulas: TypeAlias = dict[str, Callable[[], Values]]
"""How to work out each value, by its name."""


class Life(NamedTuple):
    """A life's mortality, before any adjustment, and its age now."""

    mortality: Mortality
    age: float


@dataclass(frozen=True)
class Terms:
    """What is valued. `term` is None for the whole of life, and `payments` are so many a year."""

    interest: Interest
    term: float | None = None
    defer: float = 0
    payments: int = 1
    last_survivor: bool = False
    increase: float = 0
    guarantee: float = 0
    """This and the increase are of the annuities."""
    cover: Cover | None = None
    as_at: float | None = None
    """The calendar year now. A life aged x follows the cohort born x years before."""
    select: bool = False
    """Whether the first life is on the select rates for its age at issue."""

    def __post_init__(self) -> None:
        checked_interest(self.interest)
        if self.cover and self.defer:
            raise ArgumentError(
                "Premiums and reserves are for a policy that starts now. Leave out "
                + options(defer=...)
                + "."
            )
        if self.cover and self.cover.benefit.endswith("endowment") and self.term is None:
            raise ArgumentError("An endowment needs a term, such as " + options(term=20) + ".")


@dataclass(frozen=True)
class Adjustments:
    """Changes to every life's mortality, made in this order."""

    rating: float | None = None
    factor: float | None = None
    extra_force: float | None = None

    def __str__(self) -> str:
        parts = [
            f"rated {self.rating:+g} years" if self.rating is not None else "",
            f"{100 * self.factor:g}% of q" if self.factor is not None else "",
            f"extra force {self.extra_force:g}" if self.extra_force is not None else "",
        ]
        return ", ".join(filter(None, parts))

    def __call__(self, model: SurvivalModel) -> SurvivalModel:
        for change, amount in (
            (rate_age, self.rating),
            (scale_mortality, self.factor),
            (add_force, self.extra_force),
        ):
            model = model if amount is None else change(model, amount)
        return model


@dataclass(frozen=True)
class Quote:
    """The result of `quote`. Its mappings are by the name of the value."""

    lives: tuple[Life, ...]
    terms: Terms
    adjustments: Adjustments
    values: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]] | None
    """95% limits from the first life's saved fit or forecast, if no other's errors matter."""
    extrapolated_shares: Mapping[str, float]
    """The share that comes from extrapolated ages or an open group, for the main values."""
    beyond_table: tuple[str, ...]
    """The values left out because the lives left at an open table's end could move them."""
    continued: bool
    """Whether some value runs past an open table's end, with its last rate carried on."""
    reserves: Reserves | None
    survival: tuple[Floats, Floats]
    """Whole years from now, and the chance that the life or status lasts so long."""
    source_warnings: tuple[str, ...]
    extrapolation: str
    """A warning of the shares that are material, if any is."""

    @property
    def warnings(self) -> tuple[str, ...]:
        return (*self.source_warnings, *filter(None, [self.extrapolation]))


def quote(
    lives: Sequence[Life],
    terms: Terms,
    adjustments: Adjustments | None = None,
    *,
    limits: bool = True,
) -> Quote:
    """Annuities, insurances and net premiums of 1, and the premiums and reserves of any cover.

    Parameters
    ----------
    lives : sequence of Life
        One life, or several independent ones.
    terms : Terms
        The interest, the term and the payments.
    adjustments : Adjustments, optional
        Changes to every life's mortality.
    limits : bool, default True
        Whether to work out limits, where the mortality has errors.

    Returns
    -------
    Quote
        The annuity-due, and every other value that the table and the term allow.

    Examples
    --------
    >>> import actuarial as act
    >>> result = quote([Life(Mortality.of(act.load_table("sult")), 65)], Terms(interest=0.05))
    >>> round(result.values["annuity_due"], 4), result.warnings
    (13.5498, ())
    """
    if terms.last_survivor and len(lives) < 2:
        raise ArgumentError(
            "A last-survivor value needs another life. Add "
            + either("a second Life", "--joint AGE")
            + "."
        )
    adjust = adjustments or Adjustments()
    born = [(terms.as_at or 0) - age for _, age in lives]
    first = lives[0].mortality

    def adjusted(trial: Mortality = first) -> list[ModelAndAge]:
        """With `trial` in place of the first life's mortality, wherever that is used."""
        return [
            (adjust((trial if each is first else each).model(year)), age)
            for (each, age), year in zip(lives, born, strict=True)
        ]

    values, beyond_table = _evaluate(_formulas(adjusted(), terms))
    observed = [life.mortality.observed(year) for life, year in zip(lives, born, strict=True)]
    pairs = zip(observed, lives, strict=True)
    model, x = _status([(adjust(each), life.age) for each, life in pairs], terms)
    paid = {name: each for name, each in _payments(terms).items() if name in values}
    shares = {name: extrapolated_share(model, x, payments) for name, payments in paid.items()}
    years = {name: each[0].defer + each[0].term for name, each in paid.items()}
    sources = [
        getattr(each, "provenance", life.mortality.provenance)
        for each, life in zip(observed, lives, strict=True)
    ]
    warnings = [
        text for each in (*sources, provenance_of(terms.interest)) for text in each.warnings
    ]
    warnings += filter(None, (_missed_cover(life, terms, adjust) for life in lives))
    extrapolation = ""
    if material := [name for name, share in shares.items() if share >= MATERIAL_SHARE]:
        parts = in_words([f"{percent(shares[name])} of {_HEADLINES[name]}" for name in material])
        where = sources_of_share(model, x, max(years[name] for name in material))
        extrapolation = f"{parts} {'comes' if len(material) == 1 else 'come'} from {where}."
    # An annuity-due's last payment falls a period before the end of its term.
    years["annuity_due"] -= 1 / terms.payments
    reserves = None
    if terms.cover:
        reserves = terms.cover.reserves(Basis(model, terms.interest), x, terms.term, terms.payments)
    intervals = (
        _intervals(lives, list(values), lambda trial: _formulas(adjusted(trial), terms))
        if limits
        else None
    )
    return Quote(
        tuple(lives),
        terms,
        adjust,
        MappingProxyType(values),
        intervals,
        MappingProxyType(shares),
        beyond_table,
        not model.closed and x + max(years.values()) > model.end_age + AGE_SLACK,
        reserves,
        _survival(model, x, terms),
        tuple(dict.fromkeys(warnings)),
        extrapolation,
    )


def _missed_cover(life: Life, terms: Terms, adjust: Adjustments) -> str:
    """A warning if life cover rests on ages at which a fit is far from its data."""
    if terms.term is None and not terms.cover:
        return ""
    first = life.age + terms.defer + (adjust.rating or 0)
    end = first + (math.inf if terms.term is None else terms.term)
    for band in life.mortality.missed:
        if first < band.last + 1 and band.first < end:
            return (
                f"In the data, {band} that the fit expects, so life cover at those ages is too "
                f"{'dear' if band.ratio < 1 else 'cheap'}. Price it on the smoothed table, from "
                + either("whittaker_henderson()", "`actuarial smooth`")
                + "."
            )
    return ""


def _survival(model: SurvivalModel, x: float, terms: Terms) -> tuple[Floats, Floats]:
    last = _YEARS_DRAWN if terms.term is None else terms.defer + terms.term
    years = np.arange(max(min(last, model.end_age - x, _YEARS_DRAWN), 0) // 1 + 1)
    alive = np.exp(-model._continued()._hazard(np.array(x), years))
    return years[alive > _FEWEST_DRAWN], alive[alive > _FEWEST_DRAWN]


def _status(lives: Sequence[ModelAndAge], terms: Terms) -> ModelAndAge:
    """The model to value, and its age now."""
    status = last_survivor if terms.last_survivor else joint_life
    return lives[0] if len(lives) == 1 else (status(*lives), 0.0)


def _formulas(lives: Sequence[ModelAndAge], terms: Terms) -> _Formulas:
    model, x = _status(lives, terms)
    basis, n, defer, m = Basis(model, terms.interest), terms.term, terms.defer, terms.payments
    extras = {"increase": terms.increase, "guarantee": terms.guarantee}
    formulas: _Formulas = {
        "annuity_due": lambda: basis.annuity_due(x, n, defer, m, **extras),
        "annuity_immediate": lambda: basis.annuity_immediate(x, n, defer, m, **extras),
        "annuity_continuous": lambda: basis.annuity_continuous(x, n, defer, **extras),
        "insurance": lambda: basis.insurance(x, n, defer),
        "insurance_second_moment": lambda: basis.insurance(x, n, defer, moment=2),
        "insurance_at_death": lambda: basis.insurance(x, n, defer, at_death=True),
    }
    if not defer:
        formulas["net_premium"] = lambda: basis.net_premium(x, n, m=m)
    if n is not None:
        formulas["pure_endowment"] = lambda: basis.pure_endowment(x, n, defer)
        formulas["endowment"] = lambda: basis.endowment(x, n, defer)
    if n is not None and not defer:
        formulas["endowment_net_premium"] = lambda: basis.net_premium(
            x, n, benefit="endowment", m=m
        )
    formulas["expectation"] = lambda: model.ex(x)
    if cover := terms.cover:
        formulas["policy_net_premium"] = lambda: cover.premium(basis, x, n, m, net=True)
        formulas["policy_gross_premium"] = lambda: cover.premium(basis, x, n, m, net=False)
    if len(lives) > 1 and not terms.last_survivor and not defer and m == 1:
        rate = terms.interest
        if not (isinstance(rate, YieldCurve) or any(extras.values())):
            formulas["accommodated_annuity"] = lambda: (
                accommodated_annuity(*lives, interest=rate, n=n).value
            )
        common = lives[0][0]
        if isinstance(common, Gompertz | Makeham) and all(each == common for each, _ in lives):
            formulas["equivalent_age"] = lambda: equivalent_age(common, *(age for _, age in lives))
    return formulas


def _evaluate(formulas: _Formulas) -> tuple[dict[str, float], tuple[str, ...]]:
    """The values that can be given, and the names of those that need later ages."""
    values, beyond_table = {}, []
    for name, formula in formulas.items():
        try:
            values[name] = float(formula())
        except ActuarialError as error:  # It needs later ages, a whole term or another law.
            if name in _REQUIRED:
                raise
            beyond_table += [name] * isinstance(error, OpenEndError)
    return values, tuple(beyond_table)


def _payments(terms: Terms) -> dict[str, list[Payments]]:
    n, interest = math.inf if terms.term is None else terms.term, ForceOfInterest.of(terms.interest)
    listed = {
        "annuity_due": Annuity(terms.payments, "start").payments(
            n, terms.defer, terms.increase, terms.guarantee
        ),
        "insurance": sum_insured("insurance").payments(n, terms.defer),
        "pure_endowment": sum_insured("pure_endowment").payments(n, terms.defer),
    }
    payments = {
        name: [each._replace(interest=interest.to) for each in some]
        for name, some in listed.items()
    }
    return payments | {"expectation": [Payments("end", m=math.inf)]}


def _intervals(
    lives: Sequence[Life], names: Sequence[str], formulas: Callable[[Mortality], _Formulas]
) -> Mapping[str, tuple[float, float]] | None:
    first = lives[0].mortality
    if any(each is not first and each.has_errors for each, _ in lives):
        return None
    names = [name for name in names if name in _SIMULATED or not first.simulated]

    def values(trial: Mortality) -> list[Values]:
        under_trial = formulas(trial)
        return [under_trial[name]() for name in names]

    if (found := first.limits(values)) is None:
        return None
    limits = zip(*(each.tolist() for each in found), strict=True)
    return MappingProxyType(dict(zip(names, limits, strict=True)))
