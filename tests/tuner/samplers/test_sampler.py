import math
import pickle
from collections import Counter

import numpy as np
import optuna
import pytest
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
from optuna.testing import pytest_samplers

from tuner import RankGASampler
from tuner.samplers import genes
from tuner.samplers.breeding import Breeder


class TestOptunaContract(pytest_samplers.BasicSamplerTestCase):
    # With a population of 2, the suite's short studies reach breeding.
    @pytest.fixture(params=[2, 20])
    def sampler(self, request):
        return lambda: RankGASampler(population_size=request.param, seed=0)


def mixed(trial):
    return (
        (trial.suggest_float("real", -5, 5) - 2) ** 2
        + (math.log10(trial.suggest_float("log", 1e-6, 1, log=True)) + 4) ** 2
        + (trial.suggest_int("whole", 0, 20) - 7) ** 2 / 4
        + 3 * (trial.suggest_categorical("choice", ["a", "b", "c"]) != "b")
    )


def optimised(sampler, objective, trials, **options):
    study = optuna.create_study(sampler=sampler, **options)
    study.optimize(objective, n_trials=trials)
    return study


def test_it_beats_random_search_on_a_mixed_space():
    def median_best(make):
        return np.median([optimised(make(seed=seed), mixed, 200).best_value for seed in range(3)])

    assert median_best(RankGASampler) < median_best(optuna.samplers.RandomSampler) / 4


@pytest.mark.parametrize(("direction", "elite"), [("minimize", 1), ("maximize", 3)])
def test_reported_results_are_ranked_and_not_summed(direction, elite):
    results = [(1, 9, 9), (2, 1, 1e9), (3, 2, math.nan), (4, 20, 2e9), (0, 0, 0)]

    def objective(trial):
        trial.suggest_float("x", 0, 1)
        first, second, third = results[trial.number]
        RankGASampler.report(trial, {"a": first, "b": second, "b again": second, "c": third})
        return 0.0

    study = optimised(RankGASampler(4, seed=0), objective, 5, direction=direction)
    assert study.trials[4].params == study.trials[elite].params
    assert study.trials[2].user_attrs["result:c"] is None


def test_several_objectives_are_ranked_each_in_its_direction():
    def objective(trial):
        x = trial.suggest_float("x", 0, 1)
        return x, -1000 * x

    study = optimised(RankGASampler(8, seed=0), objective, 9, directions=["maximize", "minimize"])
    assert study.trials[8].params["x"] == max(trial.params["x"] for trial in study.trials[:8])


def test_a_pickled_sampler_and_a_new_one_both_continue_a_study():
    whole = optimised(RankGASampler(5, seed=1), mixed, 18)
    parts = optimised(RankGASampler(5, seed=1), mixed, 7)
    parts.sampler = pickle.loads(pickle.dumps(parts.sampler))
    parts.optimize(mixed, n_trials=5)
    parts.sampler = RankGASampler(5, seed=1)
    parts.optimize(mixed, n_trials=6)
    assert [trial.params for trial in parts.trials] == [trial.params for trial in whole.trials]


def test_a_generation_that_failed_is_passed_over():
    def objective(trial):
        value = mixed(trial)
        return math.nan if 3 <= trial.number < 6 else value

    study = optimised(RankGASampler(3, seed=0), objective, 7)
    assert study.trials[6].params == min(study.trials[:3], key=lambda trial: trial.value).params


def test_tournaments_pick_each_place_as_often_as_theory_says():
    breeder = Breeder(seed=0, population_size=4, elites=0, tournament_size=3)
    picks = Counter(p for number in range(2000) for p in breeder.parents(number, range(4)))
    expected = [((4 - place) ** 3 - (3 - place) ** 3) / 64 for place in range(4)]
    assert [picks[place] / 4000 for place in range(4)] == pytest.approx(expected, abs=0.025)


def test_children_of_equal_parents_differ_at_the_mutation_rate():
    space = {"x": FloatDistribution(0, 1)}
    parent = optuna.create_trial(params={"x": 0.5}, distributions=space, value=0)
    breeder = Breeder(seed=0, population_size=4, elites=0, mutation_rate=0.3, mutation_scale=0.1)
    steps = np.array([breeder.member(n, [parent], space)["x"] - 0.5 for n in range(1500)])
    assert np.mean(steps != 0) == pytest.approx(0.3, abs=0.04)
    assert steps[steps != 0].std() == pytest.approx(0.1, rel=0.15)


def test_logarithmic_parameters_cross_on_their_own_scale():
    rng, distribution = np.random.default_rng(0), FloatDistribution(1e-8, 1, log=True)
    exponents = np.log10([genes.cross(distribution, 1e-6, 1e-2, rng) for _ in range(2000)])
    assert np.percentile(exponents, [0, 50, 100]) == pytest.approx([-7, -4, -1], abs=0.2)


@pytest.mark.parametrize(
    ("distribution", "values"),
    [
        (IntDistribution(0, 4, step=2), {0, 2, 4}),
        (FloatDistribution(0, 1, step=0.5), {0, 0.5, 1}),
        (CategoricalDistribution([None, "a", 3]), {None, "a", 3}),
    ],
)
def test_discrete_values_are_drawn_evenly_and_stay_on_their_grid(distribution, values):
    rng = np.random.default_rng(0)
    drawn = [genes.draw(distribution, rng) for _ in range(3000)]
    assert Counter(drawn) == pytest.approx(dict.fromkeys(values, 1000), abs=100)
    assert {genes.mutate(distribution, value, 1.0, rng) for value in drawn} == values


@pytest.mark.parametrize(
    "settings", [{"population_size": 1}, {"elites": 20}, {"mutation_rate": 2}, {"seed": -1}]
)
def test_impossible_settings_are_named(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        RankGASampler(**settings)


@pytest.mark.parametrize("direction", ["minimize", "maximize"])
@pytest.mark.parametrize(
    ("limits", "elites"), [([3, 0, 1, -5], [1, 3, 2]), ([3, 2, 1, 9], [2, 1, 0])]
)
def test_feasible_trials_lead_and_then_the_nearest_misses(direction, limits, elites):
    def objective(trial):
        trial.suggest_float("x", 0, 1)
        trial.set_constraint("limit", limits[trial.number % 4])
        trial.set_constraint("slack", -100 * trial.number)
        return trial.number if direction == "minimize" else -trial.number

    trials = optimised(RankGASampler(4, 0, elites=3), objective, 7, direction=direction).trials
    assert [trial.params for trial in trials[4:]] == [trials[n].params for n in elites]


def test_the_brackets_of_hyperband_share_their_generations():
    def objective(trial):
        value = mixed(trial)
        trial.report(value, 1)
        trial.should_prune()  # makes the brackets
        return value

    pruner = optuna.pruners.HyperbandPruner(1, 27)
    studies = [optimised(RankGASampler(5, 0), objective, 20, pruner=p) for p in (pruner, None)]
    assert [t.params for t in studies[0].trials] == [t.params for t in studies[1].trials]


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
@pytest.mark.parametrize("intruder", ["enqueued", "retried"])
def test_a_given_trial_does_not_cost_the_elite(intruder):
    study = optimised(RankGASampler(4, seed=0), mixed, 4)
    best, worst = study.best_trial, max(study.trials, key=lambda trial: trial.value)
    if intruder == "enqueued":
        study.enqueue_trial(worst.params)
    else:
        optuna.storages.RetryHeartbeatStaleTrialCallback()(study, worst)
    study.optimize(mixed, n_trials=2)
    assert [trial.params for trial in study.trials[4:]] == [worst.params, best.params]


@pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")
def test_fixing_a_parameter_leaves_the_others_to_breeding():
    study = optimised(RankGASampler(4, seed=0), mixed, 4)
    best = study.best_params
    study.sampler = optuna.samplers.PartialFixedSampler({"whole": 20}, study.sampler)
    study.optimize(mixed, n_trials=1)
    assert study.trials[4].params == {**best, "whole": 20}


def test_asking_in_batches_and_reseeding_change_nothing():
    whole = optimised(RankGASampler(4, seed=0), mixed, 12)
    study = optuna.create_study(sampler=RankGASampler(4, seed=0))
    for _ in range(3):
        study.sampler.reseed_rng()
        for trial in reversed([study.ask() for _ in range(4)]):
            study.tell(trial, mixed(trial))
    assert [trial.params for trial in study.trials] == [trial.params for trial in whole.trials]
