"""What goes into a program, and where it runs."""

import json
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import heuristics
import problems
from problems.models.programs.placeholders import written_in_template

ECHO = 'echo "stress = $1"'
TEMPLATE = 'templates = ["in.txt"]'
READER = 'echo "stress = $(head -1 in.txt)"'


@pytest.mark.parametrize("where", ['"$0"', '"$(readlink -f "$0")"'])
@pytest.mark.parametrize("command", ["./run", "sh run", "{case}/run", "../case/run"])
def test_a_script_that_changes_to_its_own_folder(case, tmp_path, where, command):
    files = {"in.txt": "{a}", "run": f'#!/bin/sh\ncd "$(dirname {where})"\ndate > log\n{READER}'}
    assert case(files, command.format(case=tmp_path / "case"), TEMPLATE)([7]) == (250 - 7) / 250
    assert not (tmp_path / "case" / "log").exists()


def test_relative_paths_work_as_by_hand(case, tmp_path):
    files = {"../lib/k": "3", "../.hidden/k": "4", "m.sh": "echo stress = $(cat ../l*/k ../.h*/k)"}
    assert case(files)([5]) == (250 - 34) / 250


def test_a_large_file_that_the_program_overwrites_stays_as_it_was(case, tmp_path):
    problem = case({"mesh": "x" * 9_000_000, "m.sh": f"echo new > mesh; {ECHO}"})
    problems.worst_case(problem, [5], evaluations=3)
    assert (tmp_path / "case" / "mesh").stat().st_size == 9_000_000


def test_a_file_that_is_rewritten_in_the_users_folder_stops_the_run(case, tmp_path):
    problem = case(f"echo $1 > {tmp_path}/case/out.txt; {ECHO}")
    with pytest.raises(problems.InputError, match=r"out\.txt was rewritten in your own folder"):
        problems.worst_case(problem, [5], evaluations=3)


def test_a_log_may_grow_in_the_users_folder(case, tmp_path):
    assert problems.worst_case(case(f"echo $1 >> {tmp_path}/case/log; {ECHO}"), [5]).holds


@given(st.floats(-1e300, 1e300))
def test_a_value_fits_a_field_of_20(value):
    text = written_in_template(value)
    assert len(text) <= 20
    assert float(text) == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize("form", ["", ":.3f", ":.4g"])
def test_what_the_program_reads_is_what_is_recorded(case, tmp_path, form):
    problem = case(
        {"in.txt": f"{{a{form}}}", "m.sh": READER},
        "sh m.sh",
        TEMPLATE + '\nmaximize = "stress"',
        limit="stress.max = 7",
    )
    result = heuristics.minimize(problem, budget=30, rng=0, journal=tmp_path / "j")
    lines = list(map(json.loads, (tmp_path / "j").read_text().splitlines()[1:]))
    assert all(line["x"] == [line["outputs"]["stress"]] for line in lines)
    assert result.outputs["stress"].nominal == result.x[0]
    assert result.outputs["stress"].highest == pytest.approx(result.x[0] + 0.1)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"in.txt": "{a}\nR2 {2*a}"}, r"\{2\*a\}, which is not filled"),
        ({"in.txt": "{a}\n{ a }"}, r"\{ a \}"),
        ({"in.txt": "{a}\n{A}"}, r"\{A\}"),
        ({"in.txt": "{a}\n{lenght}"}, r"\{lenght\}"),
        ({"in.txt": "{a}\n${a}"}, r"keeps its \$"),
        ({"in.txt": "{a}\n.param a=1k\nR2 1 0 '2*a'"}, "a=1k"),
        ({"in.txt": "{a}\n.include more.txt", "more.txt": "{a}"}, "Add it to templates"),
        ({"in.txt": "{a:.0f}"}, "rounds to steps of 1"),
        ({"in.txt": "{a:4.3f}"}, "wider than its field"),
    ],
)
def test_likely_mistakes_in_a_template_stop_the_run_unless_they_are_harmless(case, files, message):
    def check(head):
        return problems.worst_case(
            case(files | {"m.sh": READER}, "sh m.sh", head), [5], evaluations=3
        )

    with pytest.raises(problems.InputError, match=message) as stop:
        check(TEMPLATE)
    line = re.search(r"harmless = .*", str(stop.value))[0]
    assert check(f"{TEMPLATE}\n{line}").outputs["stress"].nominal == 5


@pytest.mark.filterwarnings("error")
def test_a_simulators_own_braces_are_left_alone(case):
    template = "{a}\n.param a={a} low=1k\nR2 {2*a}\nR3 {low}\ninlet { type patch; }\n${HOME}"
    problem = case({"in.txt": template, "m.sh": READER}, "sh m.sh", TEMPLATE)
    assert problems.worst_case(problem, [5], evaluations=8).holds


@pytest.mark.parametrize(
    ("text", "unit", "value"),
    [
        ("4.7kΩ", "", 4700),
        ("4.7 kOhm", "Ω", 4700),
        ("4R7", "", 4.7),
        ("R47", "", 0.47),
        ("47R", "", 47),
        ("100nF", "F", 1e-7),
        ("10 µF", "", 1e-5),
        ("10UF", "", 1e-5),
        ("2u2H", "", 2.2e-6),
        ("3V3", "", 3.3),
        ("1MΩ", "", 1e6),
        ("10MHz", "", 1e7),
        ("22 pF", "pF", 22),
        ("5 mm", "mm", 5),
        ("5 kN", "N", 5000),
        ("1F", "F", 1),
        ("5m", "m", 0.005),
    ],
)
def test_values_as_on_a_schematic(text, unit, value):
    assert problems.define(sum, {"a": {"value": text, "unit": unit}}).lower[0] == value


@pytest.mark.parametrize(("text", "unit"), [("1F", ""), ("1MH", ""), ("5mm", ""), ("1nF", "pF")])
def test_a_value_with_two_meanings_is_refused(text, unit):
    with pytest.raises(problems.InputError, match=text):
        problems.define(sum, {"a": {"value": text, "unit": unit}})
