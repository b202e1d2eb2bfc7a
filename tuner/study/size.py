"""A study's sampler and size, from what the user asked for and what is stored already."""

from collections.abc import Mapping
from typing import Any

from problems import InputError
from problems.names import resolve
from problems.sizes import whole_number
from tuner.samplers.model import BATCH_SIZE
from tuner.samplers.rank_ga import MAX_POPULATION

GA, MODEL = "ga", "model"
SAMPLERS = (MODEL, GA, "tpe", "random")
FINALISTS = 8
FINAL_EFFORT = 4  # a finalist's runs, as a multiple of those of a generation's member
MAX_GENERATIONS = 100_000
MAX_RUNS = 1000
MAX_RUNS_PER_GENERATION = 1_000_000
_POPULATION, _GENERATIONS, _RUNS = 20, 15, 3
_MODEL_RUNS_PER_PROBLEM, _MOST_MODEL_RUNS = 600, 3600
FEW_PROBLEMS = 6  # with more, each trial of the model runs on only some of them
_PER_TRIAL = 1
# What a study keeps for life, so that a command need not repeat it.
LASTING = ("sampler", "population", "runs", "from_scratch")


def size_of(
    asked: Mapping[str, Any], problems: int, is_papers: bool, per_trial: int | None = _PER_TRIAL
) -> dict[str, Any]:
    """The fields of a task. Unless it is tiny, only the generations depend on the effort."""
    is_counted = bool(asked.keys() & {"population", "generations", "runs"})
    sampler = asked.get("sampler", GA if is_papers or is_counted else MODEL)
    sampler, effort = resolve(sampler, SAMPLERS, "sampler"), asked.get("effort")
    if effort is not None and "generations" in asked:
        raise InputError("effort and generations both say how long a study is. Give only one.")
    runs = asked.get("runs", _RUNS if effort is None and sampler != MODEL else 1)
    runs = whole_number("runs", runs, 1, MAX_RUNS)
    per_trial = per_trial if sampler == MODEL and problems > FEW_PROBLEMS else None
    population = BATCH_SIZE if sampler == MODEL and per_trial is None else _POPULATION
    population = whole_number("population", asked.get("population", population), 2, MAX_POPULATION)
    generations, per_set = asked.get("generations", _GENERATIONS), (per_trial or problems) * runs
    if effort is not None:
        effort = whole_number("effort", effort, 1, MAX_GENERATIONS * population * per_set)
        while "population" not in asked and population > 2:
            if effort >= (2 * population + final_sets(sampler, population)) * per_set:
                break
            population -= 1
        generations = (effort // per_set - final_sets(sampler, population)) // population
        if generations < 1:
            least = (population + final_sets(sampler, population)) * per_set
            raise InputError(f"An effort of {effort:,} is too small: this study needs {least:,}.")
    elif sampler == MODEL and "generations" not in asked:
        usual = _MOST_MODEL_RUNS if per_trial else _MODEL_RUNS_PER_PROBLEM * problems
        generations = max(2, usual // (population * per_set))
    whole_number("population × problems × runs", population * per_set, 1, MAX_RUNS_PER_GENERATION)
    return {
        "sampler": sampler,
        "population": population,
        "generations": whole_number("generations", generations, 1, MAX_GENERATIONS),
        "runs": runs,
        "effort": effort,
        "problems_per_trial": per_trial,
        "from_scratch": bool(asked.get("from_scratch")),
    }


def final_sets(sampler: str, population: int) -> int:
    """The members of a generation that cost as much as the final. A model needs none."""
    return 0 if sampler == MODEL else min(FINALISTS, population) * FINAL_EFFORT
