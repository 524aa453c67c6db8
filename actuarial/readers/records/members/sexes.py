"""Lives that are valued on the mortality of the other sex."""

import re
from collections.abc import Iterator, Sequence

from actuarial.data.by_year.improved import sex_in
from actuarial.messages import either
from actuarial.readers.parsing.vocabulary import sex_of
from actuarial.valuation.book.members import SEXES, Members, counted
from actuarial.valuation.mortality import Mortality

_EFFECTS = {"male": "too high", "female": "too low"}
"""The usual error in the value of a pension to each sex, on the rates of the other."""


def _stated_sex(mortality: Mortality) -> str:
    """The sex that a source was chosen by, or that its name gives, if any."""
    name = re.sub(r"(?i)isle.of.man", "", mortality.fitted_to or mortality.name)
    mixed = re.search(r"(?i)blend|unisex|\d ?% ?(fe)?male", name)
    return sex_in(mortality.provenance) or ("" if mixed else sex_of(name))


def other_sex_warnings(members: Members, mortality: Sequence[Mortality]) -> Iterator[str]:
    # A member whose sex is not given is held as male.
    known = members.sexed | (members.people.sex == SEXES.index("female"))
    for at, (sex, rates) in enumerate(zip(SEXES, mortality, strict=True)):
        if (other := SEXES[1 - at]) != _stated_sex(rates):
            continue
        lives = {
            "member": known & (members.people.sex == at),
            "spouse": known & (members.spouses.sex == at) & (members.spouse > 0),
        }
        who = [counted(int(n), f"{sex} {noun}") for noun, its in lives.items() if (n := its.sum())]
        if who:
            yield (
                f"{rates.fitted_to or rates.name} is {other} mortality, and is used for "
                f"{' and '.join(who)}, whose pensions' values are likely to be {_EFFECTS[sex]}. "
                "Give each sex its own, with "
                + either('{"male": ..., "female": ...}', "--male and --female")
                + "."
            )
