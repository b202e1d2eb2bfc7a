import tracemalloc

import numpy as np
import pytest

from problems.statement.tables.column import read_column
from problems.statement.tables.layout import TableError

TABLES = {
    "commas": "f,db\n10,-1.5\n20,2.5e2\n",
    "spaces after commas": "f, db\n10, -1.5\n20, 250\n",
    "semicolons": "Title;;\n\nf;db;\n10;-1,5;\n;;\n20;250;\n",
    "quoted": '"f","db"\r\n"10","-1,5"\r\n"20","250,0"\r\n',
    "tabs": "f\tdb\n10,5\t-1,5\n20,5\t250\n",
    "spaces and decimal commas": "f db\n10,5 -1,5\n20,5 250,0\n",
    "OpenFOAM": "# Force coefficients\n# lRef : 1\n# f    \tdb   \n10    \t-1.5\n20    \t250\n",
    "Fortran": " 2\n  F   DB\n 1.0D+01 -0.15D+01\n ! next\n 2.0D+01  0.25+003\n",
    "units": "f (Hz)   db (dB)\n10 -1.5\n20 250\n",
    "row of units": "f,db\nHz,dB\n10,-1.5\n20,250\n",
    "pages": "log 3\n---\nf db\n---\n10\t-1.5\t\n\f\nf db\n---\n20\t250\t\nTotal time (s) = 0\n",
    "names": "part,db\nbeam,-1.5\npost,250\n",
}


@pytest.fixture
def column(tmp_path):
    def read(text, which, encoding="utf-8"):
        (tmp_path / "t").write_bytes(text.encode(encoding))
        return read_column(tmp_path / "t", which).values.tolist()

    return read


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("which", ["db", 2])
@pytest.mark.parametrize("name", TABLES)
def test_tables_as_they_are_written(column, name, which, encoding):
    assert column(TABLES[name], which, encoding) == [-1.5, 250]


@pytest.mark.parametrize("gap", ["", "n/a", "#DIV/0!", "*****", "-"])
@pytest.mark.parametrize("row", range(3))
def test_the_first_column_may_have_gaps_if_it_is_not_used(column, gap, row):
    rows = [f"{gap if k == row else k},{value}\n" for k, value in enumerate([7, 900, 4])]
    assert column("f,db\n" + "".join(rows), "db") == [7, 900, 4]


@pytest.mark.parametrize("units", ["-,-", "-,", "–,–", "[-],[-]"])
def test_a_row_of_units_may_be_all_dashes(column, units):
    assert column(f"f,db\n{units}\n1,7\n2,9\n", "db") == [7, 9]


@pytest.mark.parametrize("names", ["ab", "12"])
@pytest.mark.parametrize("total", ["Total", "SUM", "Subtotal:", "Mean"])
def test_a_total_is_no_data(column, names, total):
    assert column(f"f,db\n{names[0]},7\n{total},7\n{names[1]},9\n{total},16\n", "db") == [7, 9]


@pytest.mark.parametrize("total", ["Total load", "Total (N)", "Sum of all", "All", "Gesamt"])
def test_a_total_may_have_other_words(column, total):
    assert column(f"f,db\nwind,7\nsnow,9\n{total},16\n", "db") == [7, 9]


def test_a_row_that_is_only_named_like_a_total_counts(column):
    assert column("f,db\nlow,16\nmean,40\nhigh,20\n", "db") == [16, 40, 20]
    assert column("f,db\nlow,16\nhigh,20\nmean wind,40\n", "db") == [16, 20, 40]


def test_a_total_may_be_named_in_a_later_column(column):
    assert column("db,case\n7,wind\n9,snow\n16,Total\n", "db") == [7, 9]
    assert column("n,case,db\n1,wind,7\n2,snow,9\n,Total,16\n", "db") == [7, 9]
    assert column("db,kind\n7,mean\n9,mean\n", "db") == [7, 9]


def test_a_wide_table_in_parts_and_a_column_that_stands_twice(column):
    assert column("i a\n0 1\n1 2\ni b\n0 3\n1 4\n", "a") == [1, 2]
    assert column("f a f b\n1 2 1 3\n", "f") == [1]
    assert column("db\n1,5\n2\n", "db") == [1.5, 2]


@pytest.mark.parametrize(
    ("text", "which", "message"),
    [
        ("f db\n1 2\n2 *****\n3 4\n", "db", "line 3"),
        ("f,db\n1,2\n2,3\n,5\n", "db", "may be a total"),
        ("f,db\nlow,2\nhigh,3\nmean,9\n", "db", "neither the sum nor the mean"),
        ("f,db\n1,2\n2,\n3,4\n", "db", "line 3"),
        ("f,db\n1,2\n2,3\n3", "db", "line 4"),
        ("f db\n1 2\n2-900\n3 4\n", 2, "line 3"),
        ("part,db\na,1\nb,\nc,3\n", "db", "line 3"),
        ("part,f,db\na,1,(1.5)\nb,2,3\nc,3,4\n", "db", "line 2"),
        ("db\n1\nN/A\n3\n", "db", "line 3"),
        ("f;db\n1;1.5\n2;1,234\n", "db", "may be 1.234 or 1234"),
        ("f db\n1 2\nt v\n3 4\n", "db", "line 3"),
        ("f,db\n1,2\n", "dbb", "Did you mean 'db'"),
        ("1 2\n", 3, "only 2 columns"),
        ("1,5\n2,5\n", 1, "one number or two"),
        ("f,db\n", "db", "no rows"),
    ],
)
def test_no_row_is_dropped_in_silence(column, text, which, message):
    with pytest.raises(TableError, match=message):
        column(text, which)


def test_a_table_needs_less_memory_than_its_size(tmp_path):
    table = np.random.default_rng(0).random((20_000, 4))
    np.savetxt(tmp_path / "t", table)
    tracemalloc.start()
    values = read_column(tmp_path / "t", 3).values
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (values == table[:, 2]).all()
    assert peak < (tmp_path / "t").stat().st_size
