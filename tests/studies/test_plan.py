import pytest

from problems import InputError
from studies.plan import load_plan


def test_flags_override_the_file_which_overrides_the_defaults(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text("seed = 7\nbudget = 300.0\n[tune]\npopulation = 6\nruns = 2\n")
    plan = load_plan(path, seed=0, runs=3, budget=None)
    assert (plan.seed, plan.budget) == (0, 300)
    assert (plan.tune.population, plan.tune.runs, plan.tune.generations) == (6, 3, 15)


def test_a_misspelt_key_is_refused_with_the_nearest_one(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text("[tune]\npopulaton = 6\n")
    with pytest.raises(InputError) as refusal:
        load_plan(path)
    assert all(word in str(refusal.value) for word in ("plan.toml", "populaton", "population"))
