"""`load_study`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import fields
from typing import Any

from actuarial.progress import Progress, reporting
from actuarial.readers.formats.document import Source
from actuarial.readers.reader import Reader
from actuarial.readers.records.policies.columns import PolicyOptions
from actuarial.readers.records.policies.reading import StudyReader
from actuarial.readers.selectors import Day, Name
from actuarial.several import listed
from actuarial.studies.study import Study


def load_study(
    path: Source,
    start: Day | None = None,
    end: Day | None = None,
    died: Name | None = None,
    issue_date: Name | None = None,
    issue_age: Name | None = None,
    birth: Name | None = None,
    exit: Name | None = None,
    amount: Name | None = None,
    factors: Name | Sequence[Name] | None = None,
    *,
    age_basis: str | None = None,
    on_anniversary: str = "new",
    duration: Name | None = None,
    exposed: Name | None = None,
    year: Name | None = None,
    initial: bool | None = None,
    first_duration: int | None = None,
    dayfirst: bool | None = None,
    sheet: Name | None = None,
    sex: str | None = None,
    where: Mapping[str, object] | None = None,
    drop_invalid: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress = None,
) -> Study:
    """Read a policy file of any length as an experience study.

    The file has a row for each policy, or for each policy year. Columns are named by heading or
    letter, and usual headings need no naming, except for the amount and the factors.

    Parameters
    ----------
    path : str, path, file or DataFrame
        A file as it was extracted, a DataFrame, or a bundled name. A Dask DataFrame is read on its
        workers.
    start : str, int or date, optional
        The first day of the study. By default each policy is observed from its issue, which is
        right only if the file still has every policy that ever left.
    end : str, int or date, optional
        The last day of the study, included. A policy with no date of exit is in force until then.
    died : str, optional
        The column of statuses, flags or dates that marks a claim. "status=Lapse,Surrender" says
        which values are claims, for a cause other than death.
    issue_date : str, optional
        The column of dates of issue.
    issue_age : str, optional
        The column of ages at issue.
    birth : str, optional
        The column of dates of birth, in place of ages at issue.
    exit : str, optional
        The column of dates of exit, by any cause.
    amount : str, optional
        The column of sums assured, or of other weights.
    factors : list of str, optional
        The columns by which the study can be divided.
    age_basis : str, optional
        Whether issue ages are "nearest" or "last" birthday, if neither their heading nor dates of
        birth show it. From dates of birth alone they are worked out as "nearest" by default.
    on_anniversary : str, default "new"
        "old" puts an exit dated on an anniversary in the policy year that has just ended.
    duration : str, optional
        For rows by policy year, the column of policy years.
    exposed : str, optional
        For rows by policy year, the column of years exposed.
    year : str, optional
        For rows by policy year, the column of calendar years.
    initial : bool, optional
        For rows by policy year, whether a claim is exposed to the end of its year. By default the
        rows with claims show it.
    first_duration : int, optional
        For rows by policy year, the number of the first: by default 0 if any row has it, or else 1.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February, if no date in the file shows the order.
    sheet : str, optional
        The sheet of a workbook.
    sex : str, optional
        Keep only "male" or "female" lives.
    where : mapping, optional
        Keep the rows with these values in other columns, as in `{"Product": "Term"}`.
    drop_invalid : bool, default False
        Leave impossible rows out with a warning, in place of an error that lists them.
    decimal : str, optional
        The decimal mark, "." or ",", where the file could have either.
    encoding : str, optional
        The encoding of a text file, where it is not recognised.
    progress : bool or callable, optional
        True draws a bar. A function is told the bytes done and the total.

    Returns
    -------
    Study

    Examples
    --------
    >>> import pandas as pd
    >>> census = pd.DataFrame({"Issue date": ["2021-01-01"], "Issue age": [40]})
    >>> census["Status"], census["Exit date"] = "Death", "2022-03-14"
    >>> load_study(census).summary(by="age")[["deaths", "exposure"]]
         deaths  exposure
    age
    40        0       1.0
    41        1       0.2
    """
    given = dict(locals())
    del given["progress"]
    reader = _reader(**given)
    with reporting(progress, "Reading policies") as report:
        return reader.whole(report)


def _reader(path: Source, **given: Any) -> StudyReader:
    own = {each.name: given.pop(each.name) for each in fields(PolicyOptions) if each.name in given}
    own["factors"] = [] if own.get("factors") is None else listed(own["factors"])
    return StudyReader(Reader(path, **given).document, PolicyOptions(**own))
