"""Samplers that releases f51a166 and 29c7d63 pickled. The expected values are what they printed."""

import pickle
import subprocess
import sys
from pathlib import Path

import optuna
import pytest

import tuner

DATA = Path(__file__).with_name("data")


def loaded(name):
    return pickle.loads((DATA / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("path", sorted(DATA.glob("*.pickle")), ids=lambda path: path.stem)
def test_it_loads_in_a_process_that_has_imported_nothing(path):
    program = "import pickle, sys; pickle.load(open(sys.argv[1], 'rb'))"
    subprocess.run([sys.executable, "-c", program, path], check=True)


@pytest.mark.fixed_seeds
def test_a_sampler_goes_on_as_it_would_have():
    study = optuna.create_study(sampler=loaded("sampler"))
    study.optimize(lambda trial: trial.suggest_float("x", -5, 5) ** 2, n_trials=8)
    assert study.trials[-1].params["x"] == pytest.approx(-0.3152043359752117)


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


@pytest.mark.parametrize("name", ["ModelSampler", "RankGASampler"])
def test_a_sampler_pickles_as_its_public_name_and_plain_settings(name):
    def square(trial):
        return trial.suggest_float("x", -5, 5) ** 2

    study = optuna.create_study(sampler=getattr(tuner, name)(seed=1))
    study.optimize(square, n_trials=45)
    content = pickle.dumps(study.sampler)
    assert (b"tuner." in content, b"optuna" in content) == (False, False)
    twin = optuna.create_study(sampler=pickle.loads(content))
    twin.add_trials(study.trials)
    for one in (study, twin):
        one.optimize(square, n_trials=2)
    assert twin.trials[-1].params == study.trials[-1].params
