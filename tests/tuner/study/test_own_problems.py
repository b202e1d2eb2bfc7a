import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import problems
from tuner.plot import landscapes

MODEL = """\
from pathlib import Path

def cost(x):
    with Path("calls").open("a") as calls:
        calls.write(".")
    print("chatter")
    if Path("broken").exists() and Path("calls").stat().st_size > 30:
        raise ValueError("no mesh")
    return x[0] ** 2 + x[1] ** 2
"""
PROBLEM = """\
function = "model.py:cost"
shape = "box"
[variables]
width = { bounds = [-3, 3], radius = 0.5 }
height = { bounds = [-3, 3], radius = 0.25 }
"""
PLAN = """\
format = 1
heuristics = ["annealer.py:annealer"]
problems = ["bowl.toml"]
budget = 20
score = { method = "search" }
tune = { population = 2, generations = 1, runs = 1 }
compare = { runs = 3 }
[space."annealer.py:annealer"]
samples = 3
"""
SOLVE = ("solve", "own/bowl.toml", "--budget=100", "--json")


@pytest.fixture(autouse=True)
def _own_files(_in_an_empty_folder):
    Path("own").mkdir()
    shutil.copy(Path(__file__).parents[3] / "examples" / "annealer.py", "own")
    for name, text in {"model.py": MODEL, "bowl.toml": PROBLEM, "plan.toml": PLAN}.items():
        Path("own", name).write_text(text)


def calls():
    return len(Path("calls").read_text())


def edit(path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))


def test_the_budget_is_the_total_and_prints_stay_out_of_the_json():
    command = [sys.executable, "-m", "tuner", *SOLVE, "--workers=2", "--plot=run.html"]
    ended = subprocess.run(command, capture_output=True, text=True, check=True)
    answer = json.loads(ended.stdout)
    assert calls() == answer["nfev"] <= 100
    assert answer["nominal"] == pytest.approx(np.sum(np.square(answer["x"])))
    assert "of 100 evaluations" in ended.stderr


def test_an_error_is_explained_and_the_journal_resumes_without_a_seed(cli):
    Path("broken").touch()
    failed = cli(*SOLVE, "--journal=run.log", "--seed=5")
    assert failed.exit_code == 1
    assert "model.py, line 8, raised ValueError: no mesh" in failed.stderr
    edit("own/model.py", '"broken"', '"mended"')
    resumed = cli(*SOLVE, "--journal=run.log")
    assert calls() == json.loads(resumed.stdout)["nfev"] + 1 + 3
    assert json.loads(resumed.stdout) == json.loads(cli(*SOLVE, "--seed=5").stdout)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("solve own/bowl.toml --dimension 3", "2 variables"),
        ("solve own/bowl.toml --plot missing/run.html", "no folder"),
        ("solve own/bowl.toml --plot run --journal run", "journal"),
        ("solve own/bowl.toml --budget 10 --verify 10", "verify"),
        ("worst-case own/bowl.toml --at 1", "2 variables"),
        ("worst-case own/bowl.toml --at 1;2", "commas"),
        ("tune rpso --problem own/bowl.toml --dimension 3", "2 variables"),
        ("tune rpso --problem own/bowl.toml --problem sphere", "--dimension"),
    ],
)
def test_bad_input_costs_no_evaluation(cli, command, cause):
    refusal = cli(*command.split())
    assert (refusal.exit_code, refusal.stdout) == (2, "")
    assert cause in refusal.stderr
    assert list(Path().iterdir()) == [Path("own")]


def test_the_worst_case_of_a_bowl_is_its_far_corner(cli):
    shown = cli("worst-case", "own/bowl.toml", "--at", "-1,-2", "--json")
    worst = json.loads(shown.stdout)
    assert worst["point"] == pytest.approx([-1.5, -2.25], abs=1e-3)
    assert calls() == worst["nfev"] <= 500
    assert "500 evaluations" in shown.stderr


def test_an_own_heuristic_is_tuned_on_an_own_problem_at_the_announced_cost(cli):
    tuned = cli("tune", "--plan=own/plan.toml")
    announced = re.search(r"bowl up to ([\d,]+) times", tuned.stderr)[1]
    # 2 + 2 × 4 + up to 2 × 12 runs of 20 + 20, and 6 for each of two parameters at a range's end
    assert 0.8 * 880 < calls() <= int(announced.replace(",", "")) == 1840
    assert "chatter" not in tuned.stdout
    assert "annealer.py:annealer-2d" in cli("list").stdout
    cli("export", "--output=tuned.json")
    (exported,) = json.loads(Path("tuned.json").read_text())["sets"]
    solved = cli(*SOLVE, "--method=own/annealer.py:annealer", "--parameters=tuned.json")
    assert json.loads(solved.stdout)["parameters"] == exported["parameters"]
    assert exported["parameters"]["samples"] == 3


def test_files_may_move_and_be_resaved_but_not_change(cli):
    cli("tune", "--plan=own/plan.toml")
    for path in Path("own").rename("moved").glob("*.*"):
        path.write_text(path.read_text(), encoding="utf-8-sig", newline="\r\n")
    assert cli("tune", "--plan=moved/plan.toml", "--generations=2").exit_code == 0
    for file, old, new, change in [
        ("bowl.toml", "0.25", "0.3", "bowl.radius was [0.5, 0.25]"),
        ("model.py", "** 2", "** 4", "bowl.code has been edited"),
        ("annealer.py", "heat * step", "step", "heuristic_code has been edited"),
    ]:
        original = Path("moved", file).read_bytes()
        edit(f"moved/{file}", old, new)
        refusal = cli("tune", "--plan=moved/plan.toml")
        assert refusal.exit_code == 2
        assert change in refusal.stderr
        Path("moved", file).write_bytes(original)


def test_a_newer_plan_is_refused(cli):
    edit("own/plan.toml", "format = 1", "format = 4\nnovelty = 1")
    assert "Upgrade" in cli("tune", "--plan=own/plan.toml").stderr


@pytest.mark.parametrize(("shape", "rise"), [("box", 7), ("ball", 5)])
def test_the_worst_case_landscape_of_a_plane(shape, rise):
    plane = problems.Problem(lambda x: 3 * x[0] + 2 * x[1], [(0, 2), (0, 4)], [1, 2], shape)
    grids = landscapes.evaluated(plane)
    lifted = (grids.worst - grids.nominal)[np.isfinite(grids.worst)]
    assert lifted == pytest.approx(np.full(81 * 81, rise), abs=0.1)


def test_the_plot_needs_no_network_and_shows_names_as_text_and_failures(cli, page):
    name = "</script><script>window.hit=1</script><b>x"
    edit("own/bowl.toml", "width", f'"{name}"')
    edit("own/bowl.toml", "shape", f'name = "{name}"\nshape')
    Path("broken").touch()
    cli(*SOLVE, "--on-error=worst", "--plot=run.html")
    events = []
    page.on("pageerror", lambda error: events.append(error))
    page.on("request", lambda request: request.url.startswith("http") and events.append(request))
    page.goto(Path("run.html").resolve().as_uri())
    assert page.locator("#landscapes .xtitle").text_content() == name
    assert page.locator("h1").text_content().startswith(name)
    assert "failed evaluation" in page.locator("#convergence .legend").text_content()
    assert page.locator("#convergence .scatterlayer .point").count() >= calls()
    assert (page.evaluate("window.hit"), events) == (None, [])
