"""The standard values of one life or several, at one age or over a range."""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path

from actuarial.messages import either, joined
from actuarial.reporting.parts import (
    GENERAL,
    RATE,
    Block,
    Chart,
    Column,
    Conclusion,
    Facts,
    Format,
    Notes,
    Series,
    Sheet,
    Table,
    decimals,
    shown,
)
from actuarial.reporting.view import View, rows_of
from actuarial.reporting.views.valuation.basis import (
    curve_sheets,
    interest_facts,
    interest_record,
    interest_words,
    mortality_facts,
)
from actuarial.valuation.interest import provenance_of
from actuarial.valuation.quotes import Quote, RateTable, Terms

_PREMIUMS = {
    "policy_gross_premium": "Gross premium a year, the policy",
    "policy_net_premium": "Net premium a year, the policy",
}
"""These come first, if a policy is priced."""
_LABELS = {
    **_PREMIUMS,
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
_VALUE_HEADINGS = ("Value", "Lower 95%", "Upper 95%")
_FIGURES = 5
_FEWEST_PLACES, _MOST_PLACES = 6, 12
_MONEY = decimals(2, figures=4)
_BRIEF = {
    "annuity_due": "Annuity-due",
    "insurance": "Insurance",
    "endowment": "Endowment",
    "net_premium": "Net premium",
    "expectation": "Expectation",
}
_BRIEF_POLICY = {
    "policy_gross_premium": "Gross premium",
    "policy_net_premium": "Net premium",
    "annuity_due": "Annuity-due",
}
"""The columns of a range of ages that fit in a terminal, without a policy and with one."""


class QuoteView(View[Quote], of=[Quote]):
    """With `reserves`, those are shown, and are the main table."""

    def __init__(self, result: Quote, *, reserves: bool = False) -> None:
        super().__init__(result)
        self._reserves = reserves

    @property
    def title(self) -> str:
        quote = self.result
        ages = " and ".join(f"{life.age:g}" for life in quote.lives)
        several = "Last survivor of ages" if quote.terms.last_survivor else "Joint lives aged"
        who = "Age" if len(quote.lives) == 1 else several
        return f"{who} {ages}, {_terms_words(quote.terms)}"

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return _files(self.result)

    def summary(self) -> Sequence[Block]:
        quote = self.result
        headings = "Quantity" if quote.terms.cover else "Value of 1", *_VALUE_HEADINGS
        names, *numbers = self._values(_in_order(quote.values), headings)
        columns = [Column(each.heading, _formatted(each.cells), wraps=False) for each in numbers]
        values = Table("", [names, *columns], _note([quote]))
        return [_facts(quote), values, *[_reserves([quote])] * self._reserves]

    def _values(
        self, names: Sequence[str], headings: Sequence[str], style: Format = RATE
    ) -> list[Column]:
        """The values' labels, the values, and their lower and upper limits if they have any."""
        quote = self.result
        columns = [Column(headings[0], [_LABELS[name] for name in names])]
        columns.append(Column(headings[1], [quote.values[name] for name in names], style))
        if quote.intervals and set(names) & set(quote.intervals):
            limits = [quote.intervals.get(name, (None, None)) for name in names]
            for heading, side in zip(headings[2:], zip(*limits, strict=True), strict=True):
                columns.append(Column(heading, side, style))
        return columns

    def charts(self) -> Sequence[Chart]:
        if self.result.reserves is None:
            years, alive = map(Column, ("Years from now", "Chance"), self.result.survival)
            series = [Series("Chance of lasting", years, alive, colour=1)]
            return [Chart("The chance that payments continue", years.heading, "Chance", series)]
        duration, *reserves = _reserves([self.result]).columns[1:]
        series = [
            Series(each.heading, duration, each, colour=at) for at, each in enumerate(reserves, 1)
        ]
        return [Chart("Reserves", "Years since issue", "Reserve", series)]

    def sheets(self) -> Sequence[Sheet]:
        quote = self.result
        names = _in_order(quote.values)
        premiums = [name for name in names if name in _PREMIUMS]
        of_one = [name for name in names if name not in _PREMIUMS]
        money = self._values(premiums, ("Premium", *_VALUE_HEADINGS), _MONEY)
        blocks: list[Block] = [
            Conclusion(_conclusion(quote)),
            _facts(quote),
            *[Table("", money)] * bool(premiums),
            Table("", self._values(of_one, ("Value of 1", *_VALUE_HEADINGS)), _note([quote])),
            Notes("Warnings", self.warnings),
            *self.charts(),
        ]
        return [Sheet("Summary", blocks), *_later_sheets([quote])]

    def table(self) -> Table:
        if self._reserves:
            return _reserves([self.result], plain=True)
        names = _in_order(self.result.values)
        _, *numbers = self._values(names, ("", "value", "lower", "upper"))
        return Table("", [Column("quantity", names), *numbers])

    def record(self) -> object:
        quote = self.result
        return {
            "ages": [life.age for life in quote.lives],
            **_terms_record(quote),
            **quote.values,
            "intervals": quote.intervals,
            "extrapolated_shares": quote.extrapolated_shares,
            "beyond_table": quote.beyond_table,
            "continued": quote.continued,
            **_reserves_record([quote]),
            "warnings": quote.warnings,
        }


class RateTableView(View[RateTable], of=[RateTable]):
    def __init__(self, result: RateTable, *, reserves: bool = False) -> None:
        super().__init__(result)
        self._first, self._reserves = result.quotes[0], reserves
        self._brief = _BRIEF_POLICY if self._first.terms.cover else _BRIEF

    @property
    def title(self) -> str:
        ages, terms = self.result.ages, self._first.terms
        others = "".join(f" and {life.age:g}" for life in self._first.lives[1:])
        others += others and (", last survivor" if terms.last_survivor else ", joint lives")
        return f"Ages {ages[0]:g} to {ages[-1]:g}{others}, {_terms_words(terms)}"

    @property
    def warnings(self) -> Sequence[str]:
        return self.result.warnings

    @property
    def inputs(self) -> Sequence[Path]:
        return _files(self._first)

    def _by_age(self, labels: dict[str, str], age: str = "Age") -> list[Column]:
        values = self.result.values
        return [Column(age, self.result.ages)] + [
            Column(label, values[name], _MONEY if name.startswith("policy") else RATE)
            for name, label in labels.items()
            if name in values
        ]

    def summary(self) -> Sequence[Block]:
        quotes = self.result.quotes
        more = "--csv, --json and --report give the other values."
        rates = Table("", self._by_age(self._brief), joined(" ", [_note(quotes), more]))
        return [self._facts(), rates, *[_reserves(quotes)] * self._reserves]

    def _facts(self) -> Facts:
        return _facts(self._first, self.result.quotes[-1])

    def charts(self) -> Sequence[Chart]:
        age, *columns = self._by_age(self._brief)
        if self._first.terms.cover:
            series = [
                Series(each.heading, age, each, colour=at) for at, each in enumerate(columns[:2], 1)
            ]
            return [Chart("Premium a year", "Age at issue", "Premium", series)]
        series = [Series(columns[0].heading, age, columns[0], colour=1)]
        return [Chart("Annuity-due of 1 a year", "Age", "Value", series)]

    def sheets(self) -> Sequence[Sheet]:
        quotes = self.result.quotes
        ends = dict.fromkeys(_conclusion(each)[0] for each in (quotes[0], quotes[-1]))
        blocks: list[Block] = [Conclusion(list(ends)), self._facts()]
        blocks += [Notes("Warnings", self.warnings), *self.charts()]
        rates = Table("", self._by_age(_LABELS), _note(quotes))
        return [Sheet("Summary", blocks), Sheet("Rates", [rates]), *_later_sheets(quotes)]

    def table(self) -> Table:
        return _reserves(self.result.quotes, plain=True) if self._reserves else self._plain()

    def _plain(self) -> Table:
        return Table(
            "", self._by_age({name: name for name in _in_order(self.result.values)}, "age")
        )

    def record(self) -> object:
        return {
            "ages": self.result.ages,
            "other_ages": [life.age for life in self._first.lives[1:]],
            **_terms_record(self._first),
            "rates": rows_of(self._plain()),
            **_reserves_record(self.result.quotes),
            "warnings": self.result.warnings,
        }


def _in_order(names: Collection[str]) -> list[str]:
    return [name for name in _LABELS if name in names]


def _terms_words(terms: Terms) -> str:
    words = [
        "" if terms.term is None else f"{terms.term:g}-year term",
        f"deferred {terms.defer:g} years" * bool(terms.defer),
        "select rates" * terms.select,
        interest_words(terms.interest),
    ]
    return ", ".join(filter(None, words))


def _files(quote: Quote) -> list[Path]:
    sources = [life.mortality.provenance for life in quote.lives]
    return [path for each in (*sources, provenance_of(quote.terms.interest)) for path in each.files]


def _facts(quote: Quote, last: Quote | None = None) -> Facts:
    """`last` ends a range of ages, over which the table of a select life changes."""
    terms = quote.terms
    facts = [fact for life in quote.lives for fact in mortality_facts(life.mortality)]
    if last and (name := last.lives[0].mortality.name) != quote.lives[0].mortality.name:
        facts.insert(1, ("Other ages", f"Each has its own select rates, up to {name}"))
    term = "for life" if terms.term is None else f"{terms.term:g} years"
    annuities = [
        f"rise by {100 * terms.increase:g}% a year" * bool(terms.increase),
        f"are guaranteed for {terms.guarantee:g} years" * bool(terms.guarantee),
    ]
    facts += [
        ("As at", "" if terms.as_at is None else f"{terms.as_at:g}; each life follows its cohort"),
        *interest_facts(terms.interest),
        ("Adjusted", str(quote.adjustments)),
        ("Term", term + f", deferred {terms.defer:g} years" * bool(terms.defer)),
        ("Payments", f"{terms.payments} a year"),
        ("Annuities", " and ".join(filter(None, annuities))),
        *_cover_facts(terms),
    ]
    return Facts("", list(dict.fromkeys(facts)))


def _cover_facts(terms: Terms) -> list[tuple[str, str]]:
    if not (cover := terms.cover):
        return []
    paying = "" if cover.premium_term is None else f", premiums for {cover.premium_term:g} years"
    costs = [
        f"{100 * amount:g}% of {'first-year' if 'initial' in name else 'later'} premiums"
        if name.endswith("share")
        else f"{amount:,g} {name}"
        for name, amount in asdict(cover.expenses).items()
        if amount
    ]
    return [
        ("Policy", f"{cover.benefit.replace('_', ' ')} of {cover.sum_assured:,.10g}{paying}"),
        ("Expenses", ", ".join(costs) or "none"),
    ]


def _annuity_words(quote: Quote) -> str:
    """With every term that moves its value, so that the sentence can be quoted alone."""
    terms = quote.terms
    death = "last" if terms.last_survivor else "first"
    clauses = [
        f"paid {terms.payments} times a year" * (terms.payments != 1),
        f"deferred {terms.defer:g} years" * bool(terms.defer),
        "" if terms.term is None else f"for at most {terms.term:g} years",
        f"ending at the {death} death" * (len(quote.lives) > 1),
        f"rising by {100 * terms.increase:g}% a year" * bool(terms.increase),
        f"guaranteed for {terms.guarantee:g} years" * bool(terms.guarantee),
    ]
    return joined(", ", ["annuity-due of 1 a year", *clauses]) + "," * any(clauses)


def _conclusion(quote: Quote) -> list[str]:
    age, values = quote.lives[0].age, quote.values
    annuity = _annuity_words(quote)
    lines = [f"At age {age:g}, the {annuity} is worth {values['annuity_due']:,.4f}."]
    if quote.terms.cover:
        gross, net = (shown(values[f"policy_{kind}_premium"], _MONEY) for kind in ("gross", "net"))
        lines.insert(0, f"At age {age:g}, the premium is {gross} a year, or {net} before expenses.")
    return lines


def _reserves(quotes: Sequence[Quote], *, plain: bool = False) -> Table:
    rows = [
        (quote.lives[0].age, *row)
        for quote in quotes
        for row in zip(*(quote.reserves or ()), strict=True)
    ]
    headings = ["Age at issue", "Duration", "Net reserve", "Gross reserve"]
    if plain:
        headings = ["age", "duration", "net_reserve", "gross_reserve"]
    small = any(each.terms.cover and each.terms.cover.sum_assured < 1000 for each in quotes)
    styles = [GENERAL] * 2 + [decimals(6 if small else 2)] * 2
    return Table(
        "Reserves",
        [Column(headings[at], [row[at] for row in rows], styles[at]) for at in range(4)],
        "For a policy still in force, just before any premium or maturity payment then due."
        + " It is known only that at least one life is then alive." * quotes[0].terms.last_survivor,
    )


def _later_sheets(quotes: Sequence[Quote]) -> list[Sheet]:
    reserves = [Sheet("Reserves", [_reserves(quotes)])] if quotes[0].reserves else []
    return [*reserves, *curve_sheets(quotes[0].terms.interest)]


def _reserves_record(quotes: Sequence[Quote]) -> dict[str, object]:
    return {"reserves": rows_of(_reserves(quotes, plain=True))} if quotes[0].reserves else {}


def _terms_record(quote: Quote) -> dict[str, object]:
    terms = quote.terms
    always = ("term", "defer", "payments", "last_survivor")
    where_given = ("increase", "guarantee", "as_at")
    return {
        **interest_record(terms.interest),
        **{name: getattr(terms, name) for name in always},
        **{name: getattr(terms, name) for name in where_given if getattr(terms, name)},
        **({"policy": asdict(terms.cover)} if terms.cover else {}),
        "adjustments": str(quote.adjustments),
    }


def _note(quotes: Sequence[Quote]) -> str:
    first = quotes[0]
    beyond = dict.fromkeys(name for quote in quotes for name in quote.beyond_table)
    left_out = "; ".join(_LABELS[name] for name in beyond)
    notes = [
        f"The limits allow for {first.lives[0].mortality.limits_allow_for} only."
        * bool(first.intervals),
        "The table's last rate is carried on past its end. Unless mortality falls there, the "
        "lives left cannot move any value shown by 1 part in 10,000."
        * any(quote.continued for quote in quotes),
        left_out
        and "These need later ages, which "
        + either("table.close()", "--close")
        + f" supplies, so they are left out: {left_out}.",
    ]
    return joined(" ", notes)


def _formatted(numbers: Sequence[float | None]) -> list[str]:
    """To six decimals, or more where five significant figures need them, with points in line."""
    texts = []
    for number in numbers:
        places = max(_FIGURES - 1 - Decimal(number or 0).adjusted(), _FEWEST_PLACES)
        texts.append("" if number is None else f"{number:z,.{min(places, _MOST_PLACES)}f}")
    widest = max(text.find(".") for text in texts)
    return [text and " " * (widest - text.index(".")) + text for text in texts]
