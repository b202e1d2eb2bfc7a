"""Objects that releases f51a166 and 29c7d63 pickled. The expected values are what they printed."""

import pickle
import subprocess
import sys
from pathlib import Path

import optuna
import pytest

import heuristics
import problems

DATA = Path(__file__).with_name("data")


def loaded(name):
    return pickle.loads((DATA / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("path", sorted(DATA.glob("*.pickle")), ids=lambda path: path.stem)
def test_it_loads_in_a_process_that_has_imported_nothing(path):
    program = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", program, path], check=True)


def test_a_result_of_minimize_is_whole():
    result = loaded("minimize")
    assert result.x.tolist() == [20.943000301996967, 18.379112255071334]
    assert result.fun == 8.267007501051474
    assert result.history.points.shape == (40, 2)
    assert result.x.tolist() == result.history.best_points[-1].tolist()


def test_a_worst_case_is_whole():
    worst = loaded("worst-case")
    assert isinstance(worst, problems.WorstCase)
    assert (worst.value, worst.nfev) == (1.0000000000000036, 200)
    assert "1.0000000000000036" in repr(worst)


def test_problems_can_still_be_solved():
    plain, rotated, own = loaded("problems")
    assert plain([20, 21]) == 1
    assert rotated([20, 20]) == pytest.approx(5.785620841841139)
    assert heuristics.minimize(own, budget=300, rng=0).fun < 0.3


@pytest.mark.fixed_seeds
def test_a_sampler_goes_on_as_it_would_have():
    study = optuna.create_study(sampler=loaded("sampler"))
    study.optimize(lambda trial: trial.suggest_float("x", -5, 5) ** 2, n_trials=8)
    assert study.trials[-1].params["x"] == pytest.approx(-0.3152043359752117)


def test_a_parameter_is_whole():
    assert loaded("parameter") == heuristics.Parameter("samples", 10, (2, 100), log=True)


def test_design_problems_can_still_be_solved(monkeypatch):
    monkeypatch.chdir(DATA / "format-2")
    beam, own, program = loaded("design-problems")
    assert beam.variables == problems.benchmark("welded-beam").variables
    result = heuristics.minimize(own, budget=100, rng=0)
    assert result.success
    assert 7.1 < result.fun < 7.4
    assert problems.worst_case(program, [5.1], rng=0).outputs["stress"].highest == 20


def test_the_result_of_a_design_problem_is_whole():
    result, worst = loaded("design-result")
    assert (result.x.tolist(), result.fun, result.nfev) == ([5.100460892035377], 5.20046, 40)
    assert result.outputs["stress"].at == {"a": 5.0004608920353775, "load": 100}
    assert (worst.value, worst.nfev, worst.holds) == (5.20046, 60, True)
    assert "19.9982" in repr(worst)


def test_a_study_with_the_model_sampler_goes_on():
    study = loaded("model-study")
    study.optimize(
        lambda trial: (
            trial.suggest_float("x", -5, 5) ** 2
            + (trial.suggest_categorical("k", ["a", "b"]) == "a")
        ),
        n_trials=3,
    )
    assert len(study.trials) == 33
    assert max(trial.value for trial in study.trials[-3:]) < 0.25
