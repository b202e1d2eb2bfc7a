"""A problem that never works stops a study, and a seed that crashes every set does not."""

import optuna
import pytest

import problems
import tuner
from heuristics import Parameter, declare
from tuner.errors import TuningError

pytestmark = pytest.mark.usefixtures("elsewhere")
QUICK = {"budget": 5, "workers": 1, "name": "s"}


@pytest.fixture
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@declare(Parameter("aim", 0.1, (0, 1)))
def shot(search, aim):
    return [abs(aim - 0.8) + 0.4 + 0.05 * search.rng.random()]


@declare(Parameter("aim", 0.1, (0, 1)))
def fragile(search, aim):
    if search.rng.random() < 0.3:
        raise ZeroDivisionError("empty population")
    return [abs(aim - 0.8) + 0.4]


def first(x):
    return x[0]


def broken(x):
    raise RuntimeError("no mesh")


def problem(fun, name):
    return problems.Problem(fun, [(0, 5)], 0.01, name=name)


@pytest.mark.parametrize("effort", [80, 600])
def test_a_problem_that_always_fails_is_named(effort):
    family = [problem(broken if k == 7 else first, f"p{k}") for k in range(8)]
    with pytest.raises(TuningError, match=r"Every run on p7 has failed.*no mesh"):
        tuner.tune(shot, problems=family, effort=effort, **QUICK)
    study = optuna.load_study(study_name="s", storage="sqlite:///tuning.db")
    assert "tuner:result" not in study.user_attrs
    assert len(study.trials) < 200


@pytest.mark.parametrize("sampler", ["model", "ga", "tpe"])
def test_a_study_outlives_a_generation_whose_seed_crashes_every_set(sampler):
    options = {"sampler": sampler, "population": 4, "generations": 12, "runs": 1, **QUICK}
    for seed in range(12):
        try:
            study = tuner.tune(
                fragile, problems=[problem(first, "p")], seed=seed, storage=f"{seed}.db", **options
            )
        except TuningError as error:  # until a set has worked, nothing shows that any can
            assert "generation 1 of" in str(error)
            continue
        if any(trial.state == optuna.trial.TrialState.FAIL for trial in study.trials):
            assert len(study.trials) == 48
            return
    pytest.fail("No generation failed.")
