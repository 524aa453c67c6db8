"""What a file says of who is being paid, beyond the terms of each pension."""

from collections import Counter
from collections.abc import Collection

import numpy as np

from actuarial.messages import options
from actuarial.numerics.arrays import Flags, Floats, Ints
from actuarial.readers.advice import flag
from actuarial.readers.records import Chunk, Fault, Records
from actuarial.readers.records.fields import Lookup
from actuarial.readers.records.members.terms import MEMBER_WORDS, heading_says, named_in
from actuarial.valuation.book.members import counted

_STATUSES = ("", *MEMBER_WORDS.patterns["status"])
_ROWS_LISTED = 10
_SAMPLED = 100


def status_of(text: str) -> str:
    """
    >>> [status_of(text) for text in ("Deferred pensioner", "Widow of deceased", "Transfer in")]
    ['deferred', 'paid', '']
    """
    return named_in(text, "status")


class Statuses:
    """The columns that call members pensioners, deferred, dead and so on.

    If the user has `named` the start of the pensions, one that has passed is taken at its word.
    """

    def __init__(self, records: Records, used: Collection[int | None], *, named: bool) -> None:
        self._records, self._named = records, named
        unused = (at for at in range(len(records.headings)) if at not in used)
        self.columns = [at for at in unused if self._holds_statuses(at)]
        self._codes = Lookup(lambda text: _STATUSES.index(status_of(text)))
        self._survivor = Lookup(lambda text: heading_says(text, "survivor"))
        # Beside pensioners, an active member is still at work. Otherwise it means in force.
        self._waiting = {
            at: ["deferred", "active"] if "paid" in self._sampled(at) else ["deferred"]
            for at in self.columns
        }
        # A column with no known status, such as a category of staff, is about something else.
        self._telling = [at for at in self.columns if self._sampled(at) - {""}]
        self._unknown = Lookup(lambda text: bool(text) and not status_of(text))
        self._doubtful: dict[str, Flags] = {}
        self._counts: Counter[str] = Counter()
        self._rows: dict[str, list[int]] = {}

    def _sampled(self, column: int) -> set[str]:
        return set(map(status_of, set(self._records.sample(column))))

    def _holds_statuses(self, column: int) -> bool:
        if role := self._records.role(column):
            return role == "status"
        sample = self._records.sample(column)[:_SAMPLED]
        return 2 * sum(len(text) > 2 and bool(status_of(text)) for text in sample) > len(sample)

    def survivors(self, chunk: Chunk) -> Flags:
        """The rows of widows and others who are paid because a member has died."""
        found = np.zeros(len(chunk.rows), dtype=bool)
        for at in self.columns:
            found |= self._survivor(chunk.texts(at)) > 0
        return found

    def deferment(self, chunk: Chunk, defer: Floats) -> tuple[Floats, list[Fault]]:
        """`defer`, which is NaN if not known, with 0 for pensioners; and the rows at odds."""
        paid, waiting = np.zeros((2, len(defer)), dtype=bool)
        faults, late = [], []
        for at in self.columns:
            codes = self._codes(chunk.texts(at))
            says = f'members whom "{self._records.name(at)}" calls'
            unpaid = np.isin(codes, [_STATUSES.index(each) for each in self._waiting[at]])
            gone = codes == _STATUSES.index("gone")
            paid |= codes == _STATUSES.index("paid")
            waiting |= unpaid
            faults.append(Fault("a status of dead, transferred or otherwise gone", gone, at))
            faults.append(
                Fault(
                    f"{says} not yet retired, with no start for their pensions,",
                    unpaid & np.isnan(defer),
                    at,
                    "They would be valued as in payment. Fill in their retirement dates, name the "
                    "column of those with " + flag("retirement_date") + ", or give an age for "
                    "them, such as " + options(retirement_age=65) + ".",
                )
            )
            late.append(
                Fault(
                    f"{says} not yet retired, with pensions already due,",
                    unpaid & (defer <= 0),
                    at,
                    "They would be valued as in payment. Correct them or, if they are to retire "
                    "at once, confirm the column by naming it with "
                    + (flag("retirement_date") + ", " + flag("retirement_age") + " or ")
                    + (flag("defer") + "."),
                )
            )
        paid &= ~waiting
        self._doubtful = {
            "in payment by status, and valued so, despite a later start": paid & (defer > 0),
            "not yet retired by status, but due, and so valued as in payment": waiting
            & (defer <= 0),
        }
        for at in self._telling:
            unknown = (self._unknown(chunk.texts(at)) > 0) & ~(paid | waiting | (defer > 0))
            reason = f'of a status in "{self._records.name(at)}" that is not known, and valued as '
            self._doubtful[reason + "in payment for life"] = unknown
        return np.where(paid, 0.0, defer), faults if self._named else faults + late

    def note(self, chunk: Chunk, sound: Ints) -> None:
        """Count the doubtful members among those of the last chunk that are valued."""
        for reason, flags in self._doubtful.items():
            rows = chunk.rows[sound][flags[sound]]
            self._counts[reason] += len(rows)
            self._rows[reason] = [*self._rows.get(reason, ()), *rows[:_ROWS_LISTED]][:_ROWS_LISTED]

    def warnings(self) -> list[str]:
        return [
            f"{counted(count, 'member')} {'is' if count == 1 else 'are'} {reason}: "
            f"row{'s' * (count > 1)} {', '.join(map(str, self._rows[reason]))}"
            f"{' and others' * (count > _ROWS_LISTED)}."
            for reason, count in self._counts.items()
            if count
        ]
