"""The functions that load individual lives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from actuarial.data import Experience, Lives
from actuarial.data.lives import OLDEST_LIFE, tally
from actuarial.errors import ActuarialError, ArgumentError, ReadError
from actuarial.progress import Progress, reporting
from actuarial.readers.containers import Source
from actuarial.readers.lives.options import Day, Options
from actuarial.readers.lives.reading import Batch, Reading

MOST_LIVES = 5_000_000


class TooManyLivesError(ReadError):
    """There are more lives than are kept one by one. `reduce_lives` reads them."""


def load_lives(
    path: Source,
    entry: str | int | None = None,
    exit: str | int | None = None,
    died: str | int | None = None,
    unit: str = "years",
    *,
    birth: str | int | None = None,
    start: Day | None = None,
    end: Day | None = None,
    dayfirst: bool | None = None,
    sheet: str | int | None = None,
    sex: str | None = None,
    where: Mapping[str, object] | None = None,
    drop_invalid: bool = False,
) -> Lives:
    """Up to 5,000,000 lives, one to a row, from a file, a DataFrame or "simulated-lives".

    `entry`, `exit`, `died` and `birth` name columns by heading or letter; usual headings need no
    naming. Entry and exit are ages in `unit` (years, months, weeks or days), or dates beside a date
    of birth. `died` names a flag, a status or a date of death; "status=D" says which value is a
    death. `start` and `end` are the first and last days of the study, both included, and a life
    with no date of exit is in force at `end`. The age on a date is the number of birthdays passed,
    plus (days since the last) / (days from the last to the next). `sex` and `where` choose rows.
    Impossible rows are an error that lists them, unless `drop_invalid=True` leaves them out.

    >>> import pandas as pd
    >>> frame = pd.DataFrame({"DOB": ["1950-01-01"], "Joined": ["2012-07-02"], "Died on": [None]})
    >>> lives = load_lives(frame, end="2019-12-31")
    >>> lives.entry, lives.exit, lives.died
    (array([62.5]), array([70.]), array([False]))
    """
    options = Options(
        entry, exit, died, unit, birth, start, end, dayfirst, sheet, sex, where, drop_invalid
    )
    reading = Reading(path, options)
    return _lives(reading, None, _gather(reading)[None])


def group_lives(
    path: Source, by: str | Sequence[str], **options: Any
) -> dict[Any, Lives | ActuarialError]:
    """The lives of each group, by "sex" or other columns, with the options of `load_lives`.

    A key is a tuple in the order of `by`, or the bare value if there is one name. A group with
    impossible rows has its error as its value, and does not stop the others.

    >>> sorted(group_lives("simulated-lives", by="sex"))
    ['female', 'male']
    """
    names = [str(name) for name in by] if isinstance(by, list | tuple) else [str(by)]
    if not names:
        raise ArgumentError('Give a column to group the lives by, such as by="sex".')
    reading = Reading(path, Options.of(**options), names)
    groups: dict[Any, Lives | ActuarialError] = {}
    for key, batches in _gather(reading).items():
        try:
            groups[key] = _lives(reading, key, batches)
        except ActuarialError as error:
            groups[key] = error
    return groups


def reduce_lives(
    path: Source,
    entry: str | int | None = None,
    exit: str | int | None = None,
    died: str | int | None = None,
    unit: str = "years",
    *,
    progress: Progress = None,
    **options: Any,
) -> Experience:
    """`load_lives(path, ...).experience()` for a CSV file of any length, in constant memory.

    `progress=True` draws a bar; a function in its place is told the bytes done and the total.

    >>> reduced = reduce_lives("simulated-lives", sex="female")
    >>> int(reduced.deaths.sum()) == int(load_lives("simulated-lives", sex="female").died.sum())
    True
    """
    reading = Reading(path, Options.of(entry=entry, exit=exit, died=died, unit=unit, **options))
    totals = np.zeros((2, int(OLDEST_LIFE)))
    first, last = int(OLDEST_LIFE), 0
    with reporting(progress, "Reading lives") as report:
        for _, batch in reading.batches(report):
            if len(batch[0]):
                ages, deaths, exposure = tally(*batch)
                totals[:, ages.astype(np.intp)] += deaths, exposure
                first, last = min(first, int(ages[0])), max(last, int(ages[-1]))
    name, provenance = reading.describe()
    deaths, exposure = totals[:, first : last + 1]
    return Experience(
        np.arange(first, last + 1), deaths, exposure, name=name, provenance=provenance
    )


def _gather(reading: Reading) -> dict[Any, list[Batch]]:
    groups: dict[Any, list[Batch]] = {}
    count = 0
    for key, batch in reading.batches():
        groups.setdefault(key, []).append(batch)
        count += len(batch[0])
        if count > MOST_LIVES:
            raise TooManyLivesError(
                f"{reading.records.where} has over {MOST_LIVES:,} lives, the most that are kept "
                "one by one. Read it with reduce_lives, which gives deaths and exposures by age."
            )
    return groups


def _lives(reading: Reading, key: Any, batches: list[Batch]) -> Lives:
    name, provenance = reading.describe(key)
    entry, exit, died = map(np.concatenate, zip(*batches, strict=True))
    return Lives(entry, exit, died, name=name, provenance=provenance)
