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
