import re
from pathlib import Path
from statistics import median

import pytest

from studies.plans.plan import load_plan
from tuner.study.planning import tasks_of

DOCS = Path(__file__).parents[3] / "docs"


def blocks(language, page):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


@pytest.mark.parametrize("page", ["guides/tuning.md", "guides/optuna-sampler.md"])
def test_the_examples_make_studies_that_improve(page):
    names = {}
    exec(blocks("python", page)[0], names)
    values = [trial.value for trial in names["study"].trials]
    third = len(values) // 3
    assert median(values[-third:]) < median(values[:third])


def test_the_plan_is_valid_and_shows_the_defaults():
    Path("plan.toml").write_text(blocks("toml", "reference/plans.md")[0])
    plan = load_plan("plan.toml")
    assert list(tasks_of(plan)) == ["rpso-leh-10d", "rpso-leh-30d", "dd-10d", "dd-30d"]
    chosen = {"heuristics": ["res"], "dimensions": [10]}
    shown, default = (
        tasks_of(load_plan(path, **chosen))["res-10d"] for path in ("plan.toml", None)
    )
    assert shown.model_dump() == default.model_dump()
