import pytest

import problems
from problems.models.programs.placeholders import written
from problems.statement.choices import read_choices
from problems.statement.part_table import read_part_table

PARTS = {"HEA 140": {"A": 31.4, "I": 1033}, "007": {"A": 20.1, "I": 869}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        "name,A,I\nHEA 140,31.4,1033\n007,20.1,869",
        "Sections, 2024;;\r\n;;\r\nname;A [cm²];I (cm4)\r\nHEA 140;31,4;1 "
        "033\r\n;;\r\n007;20,1;869\r\n",
        "sep=;\n;name;A;I\n;;cm2;cm4\n;HEA 140;31,4;1033\n;007;20,1;8,69E+02\n",
        "name,A,I\n,-,-\nHEA\xa0140,31.4,1033\n007,20.1,869",
        '\tA\t"I"\nHEA 140\t31.4\t1033\n\n007\t20.1\t869\n',
        'Edition,2024,,\nname,A,I,\n"HEA 140","31,4",1033,\n007,"20,1",869,\n',
    ],
)
def test_a_table_as_spreadsheets_save_it(tmp_path, text, encoding):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    assert read_part_table(tmp_path / "t.csv").parts == PARTS


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (
            "name,maker,A\na,Acme,1\nb,,2",
            {"a": {"maker": "Acme", "A": 1}, "b": {"maker": "", "A": 2}},
        ),
        ("Material\nmild steel\nbrass", {"mild steel": {}, "brass": {}}),
        ("steel\nbrass", {"steel": {}, "brass": {}}),
    ],
)
def test_texts_stay_texts(tmp_path, text, parts):
    (tmp_path / "t.csv").write_text(text)
    assert read_part_table(tmp_path / "t.csv").parts == parts


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("name,A\na,1\n\na,2", "Row 4 .* repeats a, from row 2"),
        ("name,A,I\na,1,2\nb,,3", "Row 3 .* no number for A"),
        ("name,A,I\na,,\nb,1,3", "cannot be read in line 2: a,,"),
        ("name,A\na,1\nb,2\nc,1O", "Row 4 .* but '1O'"),
        ("name,A\na,1,5\nb,2", "Row 2 .* more numbers"),
        ("name;A;I\na;1,5;1.033", "Row 2 .* one decimal mark"),
        ("name,A\na,1\n,2", "Row 3 .* no name"),
        ("a,1\nb,2", "heading"),
        ("", "empty"),
        ("Material\nsteel, mild\nbrass", "only some rows"),
        ("name,A\na,1\nb,2\nTotal,3\n", "Row 4 .* is called Total, so it is no part"),
    ],
)
def test_a_fault_is_refused_with_its_row(tmp_path, text, complaint):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(problems.InputError, match=complaint):
        problems.define(lambda a: a.A + a.I, {"a": {"choices": tmp_path / "t.csv"}})


def choices_from(tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    return read_choices(tmp_path / "t.csv", "a")


@pytest.mark.parametrize(
    ("heading", "cells", "expected"),
    [
        ("y", ["7/16", "1  3/4", "2½"], ["0.4375", "1.75", "2.5"]),
        ("y", ["0603", "1206"], ["0603", "1206"]),
        ("y", ["8", "14"], ["8", "14"]),
        ("y", ["4.7k", "10m"], ["4700.0", "0.01"]),
        ("y (m)", ["6 m", "12 m"], ["6.0", "12.0"]),
        ("y (kW)", ["5 kW", "7"], ["5.0", "7.0"]),
        ("y", ["6 m", "12 m"], "unit or a prefix"),
        ("y", ["300K", "358K"], "unit or a prefix"),
        ("y", ["820", '"2,650"'], "may be 2.650 or 2650"),
        ("y", ["3", "–"], "no number for y"),
    ],
)
def test_what_a_program_gets(tmp_path, heading, cells, expected):
    rows = "".join(f"p{k},1,{cell}\n" for k, cell in enumerate(cells))
    choices = choices_from(tmp_path, f"name,x,{heading}\n{rows}")
    assert choices[0].x == 1
    if isinstance(expected, str):
        with pytest.raises(problems.InputError, match=expected):
            _ = choices[0].y
    else:
        assert [written(choices[k].y) for k in range(len(cells))] == expected


def test_names_in_a_later_column_and_headings_that_differ_in_brackets(tmp_path):
    choices = choices_from(tmp_path, "Type,Label,I [y] (cm4),I [z] (cm4)\nW,A1,9,1\nW,A2,8,2\n")
    assert (choices.names, choices.properties) == (("A1", "A2"), ("Type", "I [y]", "I [z]"))
