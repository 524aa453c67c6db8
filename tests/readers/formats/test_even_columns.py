import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import actuarial as act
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


@given(st.lists(st.text('a ;"\n', max_size=4), min_size=4, max_size=12))
def test_quotes_are_read_as_the_csv_module_reads_them_or_else_left_to_it(cells):
    pairs = list(zip(cells[::2], cells[1::2], strict=False))
    csv.writer(written := io.StringIO(), delimiter=";", lineterminator="\n").writerows(pairs)
    typed = "".join(f"{first};{second}\n" for first, second in pairs)
    for text in (written.getvalue(), typed):
        if columns := even_columns(text, ";", 2):
            found = zip(*([each[code] for code in codes] for each, codes in columns), strict=True)
            assert list(map(list, found)) == list(csv.reader(io.StringIO(text), delimiter=";"))
        else:
            assert text is typed or "\n" in "".join(cells)


def long_file(ending):
    rows = (f'"Town {t}, east",{x},0.{x + t + 10:04}' for t in range(20) for x in range(60))
    return io.StringIO('"place","age","qx"\n' + "\n".join(rows) + ending)


@pytest.mark.parametrize("ending", ["", "\n", "\n\n\n", "\nSource: invented\n"])
def test_a_long_quoted_file_is_read_to_its_last_row(ending):
    table = act.load_table(long_file(ending), where={"place": "Town 19, east"})
    np.testing.assert_allclose(table.qx(np.arange(60)), np.arange(29, 89) / 1e4)


def test_a_long_file_that_breaks_off_is_refused():
    with pytest.raises(act.ActuarialError, match="truncated: row 1202 breaks off"):
        act.load_table(long_file('\n"Town 19, east",60,'), where={"place": "Town 1, east"})


def test_a_long_line_is_not_evened_out_by_a_short_one():
    assert even_columns("a,b\n1,2,3\n4\n", ",", 2) is None


def test_a_page_of_prose_in_a_cell_is_left_to_the_general_reader():
    assert even_columns("a,b\n1," + "x" * 100_000 + "\n", ",", 2) is None


def test_a_value_that_first_comes_late_in_a_column_has_its_own_rank():
    values = np.append(np.tile([4.0, 2.0], 2000), [3.0, 9.0, 1.0])
    codes, distinct = ranked(values)
    assert distinct.tolist() == [1, 2, 3, 4, 9]
    np.testing.assert_array_equal(distinct[codes], values)
