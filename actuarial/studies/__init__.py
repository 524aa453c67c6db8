"""Experience studies: claims and exposure by age, policy year, calendar year and factor.

    exposure.py    dated policies → `Cells`, which add
    study.py       `Study`: the cells, with their `Reconciliation`
    timeline.py    claims and exposure by month; completeness.py says where claims are missing
    summary.py     cells and a standard → rates, A/E, limits and credibility
    standards.py   what each kind of standard expects of a cell
    assigning.py   which standard each level of a factor has
    weighting.py   the credibility-weighted standard
    review.py      everything that the report of a study shows

`readers/records/policies/` reads the files.
"""

from actuarial.studies.study import Study

__all__ = ["Study"]
