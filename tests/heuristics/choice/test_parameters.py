import json
import subprocess
import sys
from pathlib import Path

import pytest

import heuristics
import problems
from heuristics.choice.registry import HEURISTICS, find

FORMAT_1 = Path(__file__).parents[1] / "data" / "tuned-format-1.json"


def run(parameters, dimension=10, method="rpso"):
    problem = problems.benchmark("sphere", dimension)
    return heuristics.minimize(problem, method=method, parameters=parameters, rng=0)


def test_a_file_of_format_1_is_read_whole():
    expected = {"inner_samples": 5, "particles": 13, "inertia": 0.8, "cognitive": 0.93}
    assert run(FORMAT_1).parameters == expected | {"social": 1.06}


def test_the_nearest_dimension_is_used_and_named():
    result = run(str(FORMAT_1), dimension=19)
    assert result.parameters == run(None, 19).parameters | {"particles": 20}
    assert "dimension 30" in result.parameters_source
    assert "nearest to 19" in result.parameters_source


def test_a_nearer_shipped_set_comes_before_those_of_a_file():
    result = run(str(FORMAT_1), dimension=100)
    assert result.parameters == run(None, 100).parameters
    assert "shipped set for dimension 100" in result.parameters_source


def test_a_file_without_the_heuristic_says_what_it_holds():
    with pytest.raises(problems.InputError, match=r"no set for dd.*rpso \(dimension 10\)"):
        run(FORMAT_1, method="dd")


def one_set(**changes):
    entry = {"heuristic": "rpso", "dimension": 10, "parameters": {}} | changes
    return json.dumps({"format": 1, "sets": [entry]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"format": 3, "other": []}', "Upgrade robust-tuner"),
        ('{"format": 1, "sets": [', "not valid JSON"),
        ('{"format": 1, "format": 1}', "'format' stands twice"),
        ("[]", "table of keys"),
        ('{"sets": []}', "format is missing"),
        (one_set(orign={}), "sets.0: Unknown key 'orign'. Did you mean 'origin'"),
        (one_set(parameters={"particle": 3}), "'particle'. Did you mean 'particles'"),
        (one_set(parameters={"particles": 20.5}), "particles must be a whole number"),
        (one_set(parameters={"inertia": "0.5"}), "inertia must be a finite number"),
        (one_set(parameters={"inertia": float("nan")}), "inertia must be a finite number"),
        (one_set(dimension=0), "sets.0.dimension"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, message):
    (tmp_path / "bad.json").write_text(text)
    with pytest.raises(problems.InputError, match=rf"bad\.json.*{message}"):
        run(tmp_path / "bad.json")


@pytest.mark.parametrize(("spelt", "name"), [("rPSOleh", "rpso-leh"), ("d.d.", "dd")])
def test_the_papers_spellings_work(spelt, name):
    assert find(spelt).name == name


def test_an_unknown_heuristic_gets_a_suggestion():
    with pytest.raises(problems.InputError, match="Did you mean 'rpso-leh'"):
        find("rpso-lhe")


def test_the_hypersphere_search_is_tuned_within_100_candidates():
    highest = {parameter.name: parameter.tuning[1] for parameter in HEURISTICS["leh"].parameters}
    assert highest["ga_population"] * highest["ga_generations"] <= 100


@pytest.mark.parametrize("end", [0, 1])
@pytest.mark.parametrize("method", HEURISTICS)
def test_both_ends_of_every_tuning_range_run(method, end):
    declared = HEURISTICS[method].parameters
    values = {entry.name: entry.tuning[end] for entry in declared if entry.tuning}
    assert run(values, 3, method).success


def test_importing_heuristics_loads_no_heavy_library():
    program = "import sys, heuristics; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not {"optuna", "sqlalchemy", "cvxpy", "plotly"} & set(loaded)


def test_the_docs_hold_the_current_parameter_table():
    script = Path(__file__).parents[3] / "benchmarks/tables/write.py"
    assert subprocess.run([sys.executable, script, "--check"]).returncode == 0
