"""Select-and-ultimate tables, in each of the ways they are printed."""

import numpy as np
import pytest

from actuarial.errors import ReadError
from actuarial.readers import list_contents, load_table

ISSUED = range(20, 81)


def assert_select(path, q, **selectors):
    life = load_table(path, issue_age=60, **selectors)
    assert life.first_age == 60
    expected = [0.6 * q[60], 0.8 * q[61], q[62], q[63], q[80]]
    np.testing.assert_allclose(life.qx([60, 61, 62, 63, 80]), expected)
    assert load_table(path, **selectors).qx(70) == pytest.approx(q[70])


def by_issue_age(q):
    return [f"{x},{0.6 * q[x]},{0.8 * q[x + 1]},{q[x + 2]}" for x in ISSUED]


@pytest.mark.parametrize(
    "heading",
    [
        "Issue age,1,2,Ultimate",
        "[x],q[x],q[x]+1,qx+2",
        "x,q[x],q[x]+1,q(x+2)",
        "Age at entry,Year 1,Year 2,Year 3+",
        ",Duration,,\nIssue Age,0,1,Ult.",
    ],
)
def test_rows_by_issue_age(text, men, heading):
    assert_select(text(heading, by_issue_age(men.q)), men.q)


def test_attained_ages_beside_the_ultimate_column(text, men):
    lines = [f"{line},{x + 2}" for x, line in zip(ISSUED, by_issue_age(men.q), strict=True)]
    assert_select(text("Issue age,1,2,Ultimate,Attained age", lines), men.q)


@pytest.mark.parametrize(
    "heading",
    ["Age x,Duration 0,Duration 1,Durations 2+", "Attained age,1,2,Ultimate", "x,q[x],q[x-1]+1,qx"],
)
def test_rows_by_attained_age(text, men, heading):
    lines = [f"{x},{0.6 * men.q[x]},{0.8 * men.q[x]},{men.q[x]}" for x in range(20, 100)]
    assert_select(text(heading, lines), men.q)


def test_select_survivors(text, men):
    def row(x):
        second = men.l[x + 2] / (1 - 0.8 * men.q[x + 1])
        return f"{x},{second / (1 - 0.6 * men.q[x])},{second},{men.l[x + 2]},{x + 2}"

    assert_select(text("[x],l[x],l[x]+1,lx+2,x+2", map(row, ISSUED)), men.q)


def test_the_ultimate_rates_in_a_block_below(text, men):
    select = [line.rpartition(",")[0] for line in by_issue_age(men.q)]
    path = text(
        "Issue age,1,2", select, "", "Age,Ultimate", [f"{x},{men.q[x]}" for x in range(22, 100)]
    )
    assert_select(path, men.q)
    assert [entry.issue_ages for entry in list_contents(path)] == ["20-80"]
    with pytest.raises(ReadError, match="no select rates for issue age 81"):
        load_table(path, issue_age=81)


def test_the_sexes_side_by_side(text, men, women):
    lines = [a + b[2:] for a, b in zip(by_issue_age(men.q), by_issue_age(women.q), strict=True)]
    path = text(",Males,,,Females,,", "Issue age,1,2,Ultimate,1,2,Ultimate", lines)
    assert_select(path, women.q, sex="female")


def test_rows_that_could_be_either_are_asked_about(text, men):
    path = text("Age,Duration 1,Duration 2,Ultimate", by_issue_age(men.q))
    with pytest.raises(ReadError, match=r'where=\{"rows": "issue age"\}'):
        load_table(path, issue_age=60)
    assert_select(path, men.q, where={"rows": "issue age"})


def test_select_rates_alone_need_an_issue_age(text, men):
    path = text("Issue age,1,2,3", by_issue_age(men.q))
    with pytest.raises(ReadError, match="issue_age=20"):
        load_table(path)
    assert list(load_table(path, issue_age=30).ages) == [30, 31, 32]
