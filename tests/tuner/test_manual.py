import re
from pathlib import Path
from statistics import median

import pytest

from studies.plan import load_plan
from tuner.task import tasks_of

MANUAL = (Path(__file__).parents[2] / "docs" / "tuning.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)


@pytest.mark.parametrize("code", blocks("python"), ids=["tune", "sampler"])
def test_the_examples_make_studies_that_improve(code):
    names = {}
    exec(code, names)
    values = [trial.value for trial in names["study"].trials]
    third = len(values) // 3
    assert median(values[-third:]) < median(values[:third])


def test_the_plan_is_valid_and_shows_the_defaults():
    Path("plan.toml").write_text(blocks("toml")[0])
    plan = load_plan("plan.toml")
    assert list(tasks_of(plan)) == ["rpso-leh-10d", "rpso-leh-30d", "dd-10d", "dd-30d"]
    chosen = {"heuristics", "dimensions", "space", "score"}
    default = load_plan(None)
    assert plan.score.method == default.score.method
    assert plan.score_evaluations == default.score_evaluations
    assert plan.model_dump(exclude=chosen) == default.model_dump(exclude=chosen)
