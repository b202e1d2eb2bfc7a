"""Whatever NumPy, C, Fortran or SPICE prints is read back whole or refused."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems.models.programs.printout import Printout

NUMBERS = st.floats(-1e30, 1e30).map(lambda value: float(f"{value:.5e}"))
LISTS = st.lists(NUMBERS, min_size=2, max_size=60)


def read(text, cuts=()):
    printout, content = Printout(["stress", "mass"]), text.encode()
    ends = sorted(cut % len(content) for cut in cuts)
    for start, end in zip([0, *ends], [*ends, len(content)], strict=True):
        printout.take(content[start:end])
    printout.take(b"", is_last=True)
    return {name: found.value for name, found in printout.outputs(["stress", "mass"]).items()}


def among_logs(text, cuts=()):
    found = read(f"stress = 1\nstep 3 of 4\nstress = {text}\nmass = 2\ndone in 4 s\n", cuts)
    assert found["mass"] == 2
    return found["stress"]


def wrapped(values, form, width, between=""):
    rows = [values[k : k + width] for k in range(0, len(values), width)]
    return "\n".join(between.join(map(form, row)) for row in rows)


@given(
    LISTS,
    st.sampled_from([str, repr]),
    st.integers(20, 90),
    st.booleans(),
    st.lists(st.integers(0)),
)
def test_numpy_is_read_whole_wherever_the_stream_is_cut(values, show, width, is_matrix, cuts):
    array = np.array(values * 2).reshape((2, -1) if is_matrix else -1)
    with np.printoptions(linewidth=width):
        assert among_logs(show(array), cuts) == pytest.approx(values * 2, abs=1e-8)


@given(LISTS, st.sampled_from([list, tuple, lambda values: list(np.array(values))]))
def test_python_is_read_whole(values, kind):
    assert among_logs(kind(values)) == values


@given(LISTS, st.sampled_from([None, 2]), st.lists(st.integers(0), max_size=5))
def test_json_is_read_whole_wherever_the_stream_is_cut(values, indent, cuts):
    text = f"stress = 1\n{json.dumps({'stress': values}, indent=indent)}\nbye\n"
    assert read(text, cuts) == {"stress": values}


@given(LISTS, st.integers(2, 8), st.sampled_from("ED"), st.lists(st.integers(0), max_size=5))
def test_fortran_is_read_whole_over_several_lines(values, width, letter, cuts):
    text = wrapped(values, lambda value: f"{value:15.5E}".replace("E", letter), width)
    assert among_logs(text, cuts) == values


@given(
    LISTS,
    st.integers(1, 8),
    st.sampled_from(["%g", "%.5e", "%12.5E", "%11.5E", "%#g MPa"]),
    st.sampled_from(["", " ", ", ", ",", ";", "\t"]),
)
def test_c_is_read_whole_or_refused(values, width, form, between):
    if form in ("%g", "%#g MPa") and between == "":
        between = " "  # nobody could tell these apart
    found = among_logs(wrapped(values, lambda value: form % value, width, between))
    assert found is None or found == values


@given(LISTS)
def test_spice_is_read_whole(values):
    assert among_logs("(  " + wrapped(values, "{:e}\t".format, 5) + "\n\t)") == values


@pytest.mark.parametrize(
    "text",
    [
        str(np.arange(2000.0)),
        str(np.array([1 + 2j, 3])),
        str(np.ma.masked_equal([1, 2, 3], 2)),
        "(1+2j)",
        "1.0 + 2.0i",
        "7.1e-01,-4.5e-01",
        "(1.00000000,-2.00000000)",
        "1.0 ******** 3.0",
        "1.0 2.0\n*****",
        "1.0E+00-2.0E+00",
        "3*1.0",
        "1,234.5",
        "1.5 x 10^3",
        "10, 20, oops, 900",
        "950 ps 1.05 ns",
        "[1, 2",
        "[1, 2] [3, 900]",
        "[1, 2]\n[3, 900]",
        "10\n900",
        "0    1.0\n1    2.0\ndtype: float64",
        "\n\n   1.0e+03 *\n\n   0.1   0.9",
        "\n\n   1   2\n\n Columns 3 through 4:\n\n   3   900",
    ],
)
def test_what_cannot_be_read_whole_is_refused_and_hides_an_earlier_value(text):
    assert among_logs(text) is None


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("212.5 MPa", 212.5),
        ("212.5 MPa at node 17", 212.5),
        ("212.5 (limit 250)", 212.5),
        ("1.5e+00 at=  1.0e-03", 1.5),
        ("2.0e-3 targ=  3.0e-03 trig=  1.0e-03", 0.002),
        ("np.float64(1.5)", 1.5),
        ("array([1., 2.], dtype=float32)", [1, 2]),
        ("tensor([1., 2.], grad_fn=<AddBackward0>)", [1, 2]),
        ("10 MPa, 900 MPa", [10, 900]),
        ("\n\n   1   2\n   3   900\n", [1, 2, 3, 900]),
        ("0.1-100", 1e-101),
        ("5\n2026-01-01 12:00:00 finished", 5),
        ("5\n-----", 5),
    ],
)
def test_usual_forms(text, value):
    assert among_logs(text) == value


def test_a_later_value_on_a_shared_line_counts():
    assert read("stress = 0\nmass = 3 kg, stress = 900 MPa\n") == {"mass": 3, "stress": 900}
