import pickle

import numpy as np
import optuna
import pytest

import tuner
from tests.seeds import passes_with
from tuner.samplers.regression import Hyperparameters, Regression

optuna.logging.set_verbosity(optuna.logging.ERROR)


def true_loss(params):
    return (params["x"] - 0.3) ** 2 + np.log10(params["count"] / 30) ** 2 + (params["rule"] != "b")


def noisy(trial, sign=1):
    trial.suggest_float("x", -1, 1)
    trial.suggest_int("count", 1, 1000, log=True)
    trial.suggest_categorical("rule", ["a", "b", "c"])
    return sign * (true_loss(trial.params) + np.random.default_rng(trial.number).normal(0, 0.2))


def study_of(objective, trials, seed=0, **options):
    study = optuna.create_study(sampler=tuner.ModelSampler(seed), **options)
    study.optimize(objective, n_trials=trials, catch=[ZeroDivisionError])
    return study


@pytest.mark.parametrize(("direction", "sign"), [("minimize", 1), ("maximize", -1)])
@passes_with(4, of=7)
def test_it_finds_the_optimum_to_well_within_the_noise(direction, sign, seed):
    study = study_of(lambda trial: noisy(trial, sign), 120, seed, direction=direction)
    assert true_loss(study.sampler.recommend(study).params) < 0.05
    assert np.median([true_loss(trial.params) for trial in study.trials[-30:]]) < 0.15


@pytest.mark.parametrize("fault", ["error", "pruned", "constraint"])
def test_it_keeps_away_from_trials_that_do_not_work(fault):
    def objective(trial):
        x = trial.suggest_float("x", -1, 1)
        trial.set_constraint("edge", -x)
        if x < 0 and fault != "constraint":
            raise ZeroDivisionError if fault == "error" else optuna.TrialPruned
        return x

    studies = [study_of(objective, 60, seed) for seed in range(7)]
    assert all(0 <= study.sampler.recommend(study).params["x"] < 0.2 for study in studies)
    # Chance would put half beyond the edge, and a model without the risk nearly all. The optimum
    # lies on the edge, and a constraint draws a third of the trials just across it.
    beyond = [trial.params["x"] < 0 for study in studies for trial in study.trials[30:]]
    assert np.mean(beyond) < (0.48 if fault == "constraint" else 0.2)


def test_it_takes_conditional_parameters_and_several_objectives():
    def objective(trial):
        x = trial.suggest_float("x", -1, 1, step=0.1)
        more = trial.suggest_float("more", 0, 0.01) if x > 0 else 0
        return (x - 0.5) ** 2 + more, -1e6 * (x - 0.5) ** 2

    study = study_of(objective, 50, directions=["minimize", "maximize"])
    assert study.sampler.recommend(study).params["x"] == pytest.approx(0.5, abs=0.11)


def test_a_pickled_sampler_goes_on_as_the_first_would():
    first = study_of(noisy, 25)
    first.sampler = pickle.loads(pickle.dumps(first.sampler))
    first.optimize(noisy, n_trials=15)
    assert [t.params for t in first.trials] == [t.params for t in study_of(noisy, 40).trials]


def textbook_regression(points, scores, places, lengths, signal, noise):
    """The posterior's mean and covariance at the places, from the full covariance matrix."""

    def links(left, right):
        far = np.sqrt(5) * np.linalg.norm((left[:, None] - right) / lengths, axis=2)
        trend = 2**2 + 0.3**2 * (left - 0.5) ** 2 @ (right.T - 0.5) ** 2
        return signal * (1 + far + far**2 / 3) * np.exp(-far) + trend

    def prior(rows):
        return scores.mean() + 0.7 * scores.std() * ((rows - 0.5) ** 2 - 1 / 12).sum(axis=1)

    known = links(points, points) + noise * np.eye(len(points))
    gains = np.linalg.solve(known, links(points, places)).T
    covariance = scores.var() * (links(places, places) - gains @ links(points, places))
    return prior(places) + gains @ (scores - prior(points)), covariance


@pytest.mark.parametrize(("count", "tolerance"), [(30, 1e-3), (900, 0.02)])
def test_the_regression_is_the_textbooks_or_near_it_with_many_trials(count, tolerance):
    rng, kernel = np.random.default_rng(0), Hyperparameters(np.array([0.3, 0.8]), 0.7, 0.2)
    points, places = rng.random((count, 2)), rng.random((5, 2))
    scores = np.sin(5 * points[:, 0]) + rng.normal(0, 0.3, count)
    means, covariance = textbook_regression(points, scores, places, *kernel)
    model = Regression(points, scores, kernel)
    errors = np.sqrt(covariance.diagonal())
    assert model.expected_with_errors(places) == (
        pytest.approx(means, abs=tolerance),
        pytest.approx(errors, abs=tolerance),
    )
    drawn = np.cov(model.deviations(places, 20_000, rng).T)
    assert drawn == pytest.approx(covariance, abs=0.08 * covariance.max())


@passes_with(2, of=4)
def test_it_learns_where_a_range_depends_on_another_parameter(seed):
    def objective(trial):
        elite = trial.suggest_float("elite", 0, 1)
        return (elite - 0.2) ** 2 + (trial.suggest_float("mutants", 0, 1 - elite) - 0.6) ** 2

    study = study_of(objective, 60, seed)
    assert all(sum(trial.params.values()) <= 1 + 1e-12 for trial in study.trials)
    assert np.median([trial.value for trial in study.trials[40:]]) < 0.02  # by chance, 0.28
