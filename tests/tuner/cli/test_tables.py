"""Tables of evaluations on the command line: written, read, and filled in by hand."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pytest

import heuristics
import problems
import tuner
from problems.evaluation.table_file import Logbook
from tests.tuner.commands import write

WORDS = """
maximize = "gloss"
limits.cracks = { max = 3 }
variables.heat = { bounds = [40, 90], tolerance = 1, unit = "°C" }
variables.resin = { choices = ["=soft", "hard, grey"] }
"""
FILES = {
    "oven.toml": "noisy = true" + WORDS,
    "model.toml": 'function = "oven.py:bake"\nconstraints = "oven.py:cool"' + WORDS,
    "oven.py": """
def bake(heat, resin):
    assert heat <= 80
    return {"gloss": heat + 9 * (resin == "=soft"), "cracks": heat / 25}
def cool(heat):
    return 80 - heat
""",
}
TYPED = """Oven trials, second week

Note;Resin;heat (°C);gloss;cracks
first;hard, grey;50,5;50,1;2
"two
lines";'=soft;60;69;
Day 2: a new drum
;'=soft;70;failed;
Mean;;60,2;59,5;2
"""


@pytest.fixture(autouse=True)
def _files(_in_an_empty_folder):
    write(".", FILES)


def fill_in(path, rng):
    rows = list(csv.DictReader(io.StringIO(path.read_text())))
    for row in (row for row in rows if not row["gloss"]):
        heat = float(row["heat"])
        row["gloss"] = f"{rng.normal(heat + 9 * ('soft' in row['resin']), 0.5):.2f}"
        row["cracks"] = f"{rng.normal(heat / 25, 0.03):.3f}"
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [*rows[0].keys() - {"note"}, "note"])
        writer.writeheader()
        writer.writerows(rows)
    return len(rows)


def test_a_process_is_run_by_hand_from_its_table_alone(cli):
    rng, table = np.random.default_rng(0), Path("runs.csv")
    command = "solve", "oven.toml", "--table=runs.csv", "--workers=4", "--budget=24", "--json"
    for day in range(6):
        answer = json.loads(cli(*command).stdout)
        assert (answer["nfev"], len(answer["due"]), answer["success"]) == (4 * day, 4, False)
        if day == 2:
            before, again = table.read_bytes(), cli(*command)
            assert (again.exit_code, table.read_bytes()) == (0, before)
            assert "No results yet in rows 10, 11, 12 and 13" in again.stderr
        assert fill_in(table, rng) == 4 * day + 4
    before, last = table.read_bytes(), cli(*command, "--plot=sheet.html")
    answer = json.loads(last.stdout)
    assert (last.exit_code, table.read_bytes(), answer["due"]) == (0, before, [])
    assert answer["design"]["resin"] == "=soft"
    assert 70 < answer["design"]["heat"] < 74.3
    assert ",=" not in table.read_text()
    assert "a surrogate fitted to all 24 results" in Path("sheet.html").read_text()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_rows_are_added_in_the_users_own_style(encoding, end):
    path, problem = Path("runs.csv"), problems.load("oven.toml")
    path.write_bytes(before := TYPED.strip().replace("\n", end).encode(encoding))
    with path.open("rb") as open_elsewhere:
        Logbook(problem, path).add([{"heat": 61.125, "resin": "=soft"}])
        after = open_elsewhere.read()
    assert after.startswith(before)
    assert after.decode(encoding).endswith(f"2{end};'=soft;61,1250;;{end}")
    points, readings, due = Logbook(problem, path).results
    assert points.tolist() == [[50.5, 1], [60, 0], [70, 0]]
    assert [{name: one[0] for name, one in row.items()} for row in readings] == [
        {"gloss": 50.1, "cracks": 2},
        {"gloss": 69},
        {},
    ]
    assert [point.tolist() for point in due.values()] == [[61.125, 0]]


def test_a_table_that_is_saved_meanwhile_is_left_alone():
    (path := Path("runs.csv")).write_text(TYPED)
    logbook = Logbook(problems.load("oven.toml"), path)
    path.write_text(TYPED + "late;'=soft;41;50;1\n")
    with pytest.raises(problems.InputError, match="saved meanwhile"):
        logbook.add([{"heat": 61, "resin": "=soft"}])
    assert path.read_text().endswith("50;1\n")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("50,1", "about 50", "Row 4 of runs.csv has no number for gloss"),
        ("hard, grey", "hard", "resin in row 4 of runs.csv"),
        (";cracks", ";crakcs;;", "needs a column cracks"),
        ("(°C)", "(K)", "Nothing is converted"),
        (";50,1;2", ";50;1;2", "Row 4 of runs.csv has more numbers than there are headings"),
    ],
)
def test_a_fault_in_the_table_is_named_and_nothing_is_added(cli, old, new, cause):
    Path("runs.csv").write_text(text := TYPED.replace(old, new))
    result = cli("solve", "oven.toml", "--table=runs.csv", "--budget=3")
    assert cause in " ".join(result.stderr.split())
    assert Path("runs.csv").read_text() == text


def test_a_models_table_is_written_read_and_never_written_over_notes(cli):
    command = "solve", "model.toml", "--budget=50", "--json"
    first = json.loads(cli(*command, "--table=runs.csv").stdout)
    rows = list(csv.DictReader(io.StringIO(text := Path("runs.csv").read_text())))
    assert (len(rows), list(rows[0])) == (
        first["nfev"],
        ["evaluation", "heat", "resin", "gloss", "cracks"],
    )
    assert cli(*command, "--table=runs.csv").exit_code == 0
    second = json.loads(
        cli("solve", "model.toml", "--budget=25", "--json", "--earlier=runs.csv").stdout
    )
    assert second["fun"] == pytest.approx(82, abs=0.3)
    assert (
        "it is the table of earlier"
        in cli(*command, "--table=runs.csv", "--earlier=runs.csv").stderr
    )
    Path("runs.csv").write_text(text.replace("\n", ",note\n"))
    assert (
        "is no table of evaluations from robust-tuner" in cli(*command, "--table=runs.csv").stderr
    )


def test_a_process_by_hand_needs_its_table_and_is_refused_elsewhere(cli):
    assert "--table runs.csv" in cli("solve", "oven.toml").stderr
    assert "leave out --journal" in cli("solve", "oven.toml", "--table=a.csv", "--journal=j").stderr
    assert "has no model" in cli("check", "oven.toml").stderr
    assert "is run by hand" in cli("compare", "rtr", "--problem=oven.toml", "--output=out").stderr


def test_a_sheet_is_written_from_python():
    problem = problems.load("model.toml")
    result = heuristics.minimize(problem, budget=50, rng=0)
    tuner.write_sheet(problem, result, "sheet.html")
    assert "The design holds every limit, and gloss is 8" in Path("sheet.html").read_text()
    with pytest.raises(problems.InputError, match="is no page"):
        tuner.write_sheet(problem, result, "oven.py")


def test_a_run_that_writes_its_table_again_keeps_the_old_evaluations(cli):
    for budget in (40, 40, 30):
        cli("solve", "model.toml", "--table=all.csv", f"--budget={budget}", "--seed=1")
        if budget == 40:
            old = Path("all.csv").read_bytes()
    assert {path.name for path in Path().glob("all*")} == {"all.csv", "all-1.csv"}
    assert Path("all-1.csv").read_bytes() == old != Path("all.csv").read_bytes()


def test_one_failed_output_fails_its_row_and_a_mask_gets_its_columns():
    problem = problems.define(
        None,
        {"size": {"choices": ["0603", "0805"]}},
        limits={"film": {"min": [5, 6]}},
        minimize="cost",
    )
    Logbook(problem, path := Path("runs.csv")).add([])
    assert path.read_text() == "run,size,cost,film[0],film[1]\n"
    path.write_text(path.read_text() + "1,805,failed,7,8\n2,0603,3,7,8\n")
    points, readings, due = Logbook(problem, path).results
    assert (points.tolist(), list(map(len, readings)), due) == ([[1], [0]], [0, 2], {})
    path.write_text("size,cost,film\n0603,3,7\n")
    with pytest.raises(problems.InputError, match=r"columns film\[0\] to film\[1\]"):
        Logbook(problem, path)
