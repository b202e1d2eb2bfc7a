"""Comparing and tuning on design problems."""

import csv
import json
from pathlib import Path

import heuristics
import problems
from studies.analysis.score_file import read_scores
from tests.tuner.commands import write

DATA = Path(__file__).parents[1] / "data"
FILES = {
    "model.py": 'def lift(x):\n    return {"height": x.sum(), "cost": x @ x}',
    **{
        f"{name}.toml": 'function = "model.py:lift"\nmaximize = "height"\n'
        f"limits.cost.max = {limit}\n"
        + "".join(f"variables.x{k} = {{ bounds = [1, 3], tolerance = 0.1 }}\n" for k in range(size))
        for name, size, limit in (("one", 1, 4), ("two", 2, 8), ("hopeless", 2, 1))
    },
}


def test_a_comparison_counts_the_runs_that_hold_the_limits(cli):
    write(".", FILES)
    flags = ["--problem=two.toml", "--problem=hopeless.toml", "--budget=60", "--runs=2"]
    ended = cli("compare", "rtr", "res", *flags, "--output=out", "--workers=1")
    assert ended.exit_code == 0
    for row in csv.DictReader(Path("out/runs.csv").read_text().splitlines()):
        excess = sum((x + 0.1) ** 2 for x in json.loads(row["x"])) - (
            8 if row["problem"] == "two" else 1
        )
        assert abs(float(row["maxcv"]) - max(excess, 0)) < 1e-9
    broken = {
        (one.heuristic, one.problem): list(one.broken)
        for one in read_scores([Path("out/scores.json.gz")]).series
    }
    assert (broken["rtr", "two"], broken["rtr", "hopeless"]) == ([], [0, 1])
    assert "hold" in Path("out/report.html").read_text()


def test_one_study_serves_every_dimension(cli):
    write(".", FILES)
    flags = ["--problem=one.toml", "--problem=two.toml", "--budget=12", "--effort=8"]
    ended = cli("tune", "rtr", "--dimension=any", *flags, "--workers=1")
    assert "rtr-any: the winner" in ended.stdout
    cli("export", "--output=tuned.json")
    (tuned,) = json.loads(Path("tuned.json").read_text())["sets"]
    result = heuristics.minimize(problems.benchmark("coating"), budget=20, parameters="tuned.json")
    assert (tuned["dimension"], result.parameters) == ("any", tuned["parameters"])


def test_named_parts_are_checked_tuned_and_compared(cli):
    floor = str(Path(__file__).parents[3] / "examples" / "floor" / "floor.toml")
    report = json.loads(cli("check", floor, "--json").stdout)
    assert (report["idle"], report["point"]["use"]) == ([], "office")
    shared = ["--problem", floor, "--budget=20", "--workers=1"]
    tuned = cli("tune", "rpso", *shared, "--population=3", "--generations=1", "--runs=1")
    assert tuned.exit_code == 0, tuned.stderr
    assert cli("compare", "res", "rpso", *shared, "--runs=1", "--output=out").exit_code == 0
    for row in csv.DictReader(Path("out/runs.csv").read_text().splitlines()):
        assert json.loads(row["design"])["joist"][:3] in ("HEA", "IPE")
