"""Tune rtr on half of the rough and noisy designs, and try the winner on the other half.

A study of `tuner tune` would score answers on the disturbed model, so this one uses its sampler
alone. It resumes from noise-tuning.db. Ship the winner only if the verdict is "better".
"""

import functools
from concurrent.futures import ProcessPoolExecutor

import noise
import numpy as np
import optuna

import tuner
from heuristics.rtr.parameters import PARAMETERS
from studies.analysis.statistics import paired_verdict

TRIALS, BATCH, FRESH_RUNS = 50, 5, 5
FIRST_SEED = 100  # that the benchmark does not use
CLOSE_ENOUGH = 0.003  # of the optimum


def losses(pool, names, seeds, parameters):
    """By problem and seed: the logarithm of the excess, which is 100% without a true success."""
    cases = [(kind, name, seed) for kind in noise.BUDGETS for name in names for seed in seeds]
    rows = pool.map(functools.partial(noise.measure, parameters=parameters), cases)
    excess = [float(last) if success and holds else 1 for *_, success, holds, last in rows]
    return np.log(np.clip(excess, 0, 1) + CLOSE_ENOUGH).reshape(-1, len(seeds))


def objective(pool, names, trial):
    values = {
        one.name: trial.suggest_float(one.name, *one.tuning, log=one.log)
        for one in PARAMETERS
        if one.tuning and one.name != "optimism"  # these designs have no parts
    }
    results = losses(pool, names, [FIRST_SEED + trial.number // BATCH], values)[:, 0]
    tuner.RankGASampler.report(trial, {str(k): one for k, one in enumerate(results.tolist())})
    return results.mean()


def main():
    seen, held_out = (sorted(noise.optima())[half::2] for half in (0, 1))
    study = optuna.create_study(
        storage="sqlite:///noise-tuning.db",
        study_name="rtr",
        sampler=tuner.ModelSampler(seed=0, batch_size=BATCH),
        load_if_exists=True,
    )
    with ProcessPoolExecutor() as pool:
        study.optimize(functools.partial(objective, pool, seen), TRIALS - len(study.trials))
        winner, seeds = study.sampler.recommend(study).params, range(FRESH_RUNS)
        tuned, shipped = (losses(pool, held_out, seeds, one).ravel() for one in (winner, None))
    print(winner)
    for label, table in (("tuned", tuned), ("shipped", shipped)):
        print(f"{label}: typically {np.exp(table.mean()) - CLOSE_ENOUGH:.2%} above the optimum")
    print(f"On {', '.join(held_out)}, the verdict is: {paired_verdict(tuned, shipped)}")


if __name__ == "__main__":
    main()
