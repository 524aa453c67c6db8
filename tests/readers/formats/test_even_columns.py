import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from actuarial.readers.formats.codes import ranked
from actuarial.readers.formats.even_columns import even_columns

# Few letters, so that cells often differ only after their eighth or sixteenth byte.
cells = st.tuples(st.sampled_from(["", "Region 1", "Region 1 and its ", "éé男"]), st.text("ab é"))


@given(st.lists(st.lists(cells.map("".join), min_size=3, max_size=3), min_size=2, max_size=40))
def test_the_columns_are_those_that_splitting_each_line_gives(rows):
    columns = even_columns("".join(";".join(row) + "\n" for row in rows), ";", 3)
    for (distinct, codes), expected in zip(columns, zip(*rows, strict=True), strict=True):
        assert tuple(distinct[code] for code in codes) == expected
        assert (distinct[0], sorted(distinct[1:])) == (expected[0], sorted(set(expected[1:])))


def test_a_long_line_is_not_evened_out_by_a_short_one():
    assert even_columns("a,b\n1,2,3\n4\n", ",", 2) is None


def test_a_page_of_prose_in_a_cell_is_left_to_the_general_reader():
    assert even_columns("a,b\n1," + "x" * 100_000 + "\n", ",", 2) is None


def test_a_value_that_first_comes_late_in_a_column_has_its_own_rank():
    values = np.append(np.tile([4.0, 2.0], 2000), [3.0, 9.0, 1.0])
    codes, distinct = ranked(values)
    assert distinct.tolist() == [1, 2, 3, 4, 9]
    np.testing.assert_array_equal(distinct[codes], values)
