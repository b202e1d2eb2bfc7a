from functools import partial

import numpy as np
import optuna
import pytest

import tuner


@pytest.mark.parametrize("sampler", [tuner.ModelSampler, partial(tuner.RankGASampler, 10)])
def test_conditional_parameters_are_learnt(sampler):
    def objective(trial):
        if trial.suggest_categorical("kind", ["a", "b", "c"]) != "b":
            return 9 + trial.suggest_float("y", 0, 1)
        return (trial.suggest_float("x", -10, 10) - 3) ** 2

    is_model = sampler is tuner.ModelSampler
    studies = [optuna.create_study(sampler=sampler(seed)) for seed in range(3 if is_model else 21)]
    for study in studies:
        study.optimize(objective, n_trials=80)
        assert not is_model or study.sampler.recommend(study).value < 0.5
    assert np.median([study.best_value for study in studies]) < 0.2
    kinds = [trial.params["kind"] for study in studies for trial in study.trials[40:]]
    assert kinds.count("b") > 0.5 * len(kinds)  # by chance, a third


@pytest.mark.parametrize("seed", range(3))
def test_the_size_of_a_violation_leads_to_a_small_feasible_region(seed):
    def objective(trial):
        x = [trial.suggest_float(name, 0, 1) for name in "abc"]
        trial.set_constraint(
            "near", sum((one - 0.7) ** 2 for one in x) - 0.07**2
        )  # 0.14% of the cube
        return x[0]

    study = optuna.create_study(sampler=tuner.ModelSampler(seed))
    study.optimize(objective, n_trials=70)
    assert study.sampler.recommend(study).constraints["near"] <= 0
