import pytest

from problems import InputError
from studies.plans.plan import load_plan


def test_flags_override_the_file_which_overrides_the_defaults(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text("seed = 7\nbudget = 300.0\n[tune]\npopulation = 6\nruns = 2\n")
    plan = load_plan(path, seed=0, runs=4, budget=None)
    assert (plan.seed, plan.budget) == (0, 300)
    assert (plan.tune.population, plan.tune.runs, plan.tune.generations) == (6, 4, None)


def test_a_misspelt_key_is_refused_with_the_nearest_one(tmp_path):
    path = tmp_path / "plan.toml"
    path.write_text("[tune]\npopulaton = 6\n")
    with pytest.raises(InputError) as refusal:
        load_plan(path)
    assert all(word in str(refusal.value) for word in ("plan.toml", "populaton", "population"))


def test_a_bare_name_is_the_shipped_plan_and_a_path_is_the_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "paper").write_text("budget = 7\n")
    assert (load_plan("paper").budget, load_plan("./paper").budget) == (5000, 7)
    with pytest.raises(InputError, match="Did you mean 'paper'"):
        load_plan("papre")
