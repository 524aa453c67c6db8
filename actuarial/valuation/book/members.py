"""`Members`: the people in a book and their pensions, and the mortality that each follows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from actuarial.data import Provenance
from actuarial.errors import AgeError
from actuarial.messages import either, first_few
from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.survival import SurvivalModel
from actuarial.valuation.discounting.portfolio import distinct_rows
from actuarial.valuation.discounting.survivors import Ages
from actuarial.valuation.mortality import Mortality

SEXES = ("male", "female")
_MOST_LISTED = 20


class People(NamedTuple):
    sex: Ints
    """A position in `SEXES`."""
    age: Floats
    born: Ints
    """The calendar year of birth, or 0 if there is no valuation date."""

    def part(self, rows: Ints) -> "People":
        return People(*(each[rows] for each in self))  # type: ignore[arg-type]


@dataclass(frozen=True, eq=False)
class Members:
    """Every array has an entry for each member, in the order of the file."""

    rows: Ints
    ids: NDArray[Any] | None
    sexed: bool
    """Whether the file gives sexes. If not, nothing depends on them."""
    people: People
    spouses: People
    pension: Floats
    defer: Floats
    increase: Floats
    guarantee: Floats
    spouse: Floats
    """The share of the pension that the spouse receives, which is 0 if there is none."""
    name: str
    provenance: Provenance
    readings: tuple[tuple[str, str], ...]
    """Where each of these came from, in words."""
    currency: str = ""
    unused: tuple[str, ...] = ()
    """The file's other columns."""

    def listed(self, positions: Ints, ages: Floats) -> str:
        """Such as "row 7 (A102, aged 111.2), row 9 (A104, aged 12)"."""
        some = (
            f"row {self.rows[at]} ({'' if self.ids is None else f'{self.ids[at]}, '}aged {age:.4g})"
            for at, age in zip(positions, ages, strict=False)
        )
        return first_few(some, len(positions), _MOST_LISTED)


class BookLives(NamedTuple):
    """The members, and the spouses of those at the positions `married`."""

    members: Ages
    spouses: Ages
    married: Ints

    def changed(self, change: Callable[[SurvivalModel], SurvivalModel]) -> "BookLives":
        models = [change(model) for model in self.members.models]
        members, spouses = (each._replace(models=models) for each in (self.members, self.spouses))
        return BookLives(members, spouses, self.married)

    def aged(self, years: float, m: float) -> "BookLives":
        """So much older, but kept within their tables."""

        def moved(lives: Ages) -> Ages:
            first, end = _age_limits(lives)
            ages = np.where(lives.ages + years < end, lives.ages + years, end - 0.5 / m)
            return lives._replace(ages=np.maximum(ages, first))

        return BookLives(moved(self.members), moved(self.spouses), self.married)


def _age_limits(lives: Ages) -> tuple[Floats, Floats]:
    """The first age and the end age of each life's model."""
    first, end = np.transpose([(model.first_age, model.end_age) for model in lives.models])
    return first.take(lives.which), end.take(lives.which)


def on_mortality(members: Members, mortality: Sequence[Mortality]) -> tuple[BookLives, list[str]]:
    """Each life on the model for its sex and year of birth, and any warning."""
    married = np.flatnonzero(members.spouse)
    groups = members.people, members.spouses.part(married)
    sex, age, born = (np.concatenate(each) for each in zip(*groups, strict=True))
    born = born * np.array([each.first_year is not None for each in mortality])[sex]
    examples, which = distinct_rows(sex * (mortality[0] is not mortality[1]), born)
    owners, models = np.append(np.arange(len(members.rows)), married), []
    for kind, at in enumerate(examples):
        try:
            models.append(mortality[sex[at]].observed(float(born[at])))
        except AgeError as error:
            listed = members.listed(owners[which == kind], age[which == kind])
            raise AgeError(f"{members.name}, {listed}: " + str(error)) from None
    lives, is_member = Ages(models, which, age), np.zeros(len(age), dtype=bool)
    is_member[: len(members.rows)] = True
    first, end = _age_limits(lives)
    closed = np.array([model.closed for model in models])[which]
    dead = ~is_member & closed & (age >= end)
    _refuse_outside(members, lives, owners, is_member, ((age < first) | (age >= end)) & ~dead)
    warning = (
        f"{counted(int(dead.sum()), 'spouse')} would be past the end of the table, and so "
        f"receive{'s' * int(dead.sum() == 1)} nothing: {members.listed(owners[dead], age[dead])}."
    )
    living = np.flatnonzero(~is_member & ~dead)
    found = BookLives(lives.part(slice(len(members.rows))), lives.part(living), owners[living])
    return found, [warning] * bool(dead.any())


def _refuse_outside(
    members: Members, lives: Ages, owners: Ints, is_member: Flags, outside: Flags
) -> None:
    if not outside.any():
        return
    parts = [
        f"{counted(int(rows.sum()), who)}, at {members.listed(owners[rows], lives.ages[rows])}"
        for who, rows in (("member", outside & is_member), ("spouse", outside & ~is_member))
        if rows.any()
    ]
    model = lives.models[lives.which[outside.argmax()]]
    ages = f"{model.first_age:g} to {model.end_age:g}".replace("to inf", "upwards")
    raise AgeError(
        f"{members.name} has lives outside the ages of their mortality, which for the first runs "
        f"from {ages}: {'; and '.join(parts)}. Correct their ages, or use a table that covers them"
        + either(", such as one from splice(...) or table.close(...).", ".")
    )


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
