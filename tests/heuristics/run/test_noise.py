import json
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
from typer.testing import CliRunner

import heuristics
import problems
from tests.seeds import passes_with
from tuner.cli import app

WORDS = {
    "variables": {name: {"bounds": (1, 6), "tolerance": 0.1} for name in "ab"},
    "conditions": {"load": (20, 40)},
    "limits": {"stress": {"max": 10}},
    "minimize": "size",
}
OPTIMUM = 4.4  # both sides are 2.1


def plate(a, b, load, seed):
    return {"size": a + b, "stress": load / (a * b) + np.random.default_rng(seed).normal(0, 0.6)}


def true_stress(design):
    return 40 / np.prod(np.subtract(design, 0.1))


def noisy(model=plate):
    return problems.define(model, **WORDS, noisy=True)


def test_the_means_hold_near_the_optimum_and_a_journal_repeats_the_run(tmp_path):
    seeds = []

    def model(a, b, load, seed):
        seeds.append(seed)
        return plate(a, b, load, seed)

    options = {"budget": 300, "rng": 0, "journal": tmp_path / "run.jsonl"}
    result = heuristics.minimize(noisy(model), **options)
    assert (result.success, result.method) == (True, "rtr")
    assert true_stress(result.x) <= 10
    assert result.fun < 1.03 * OPTIMUM
    stress = result.outputs["stress"]
    assert abs(stress.highest - true_stress(result.x)) < 3 * stress.error < 0.5
    assert result.outputs["size"].error == 0
    assert len(set(seeds)) == result.nfev
    assert all(type(seed) is int and 0 < seed < 2**31 for seed in seeds)
    again = heuristics.minimize(noisy(model), **options)
    assert (again.design, len(seeds)) == (result.design, result.nfev + 3)


def test_a_verdict_needs_a_margin_beyond_the_error():
    def verdicts(side):
        return [problems.worst_case(noisy(), [side] * 2, evaluations=80, rng=k) for k in range(8)]

    assert all(one.holds for one in verdicts(2.2))  # though single values pass the limit
    assert all(one.maxcv > 0 for one in verdicts(2.0))
    on_the_edge = verdicts(2.1)
    assert sum(one.holds for one in on_the_edge) <= 1
    misses = [
        (one.outputs["stress"].highest - 10) / one.outputs["stress"].error for one in on_the_edge
    ]
    assert 0.4 < np.sqrt(np.mean(np.square(misses))) < 2


def test_what_cannot_honour_noise_is_refused():
    with pytest.raises(problems.InputError, match=r"res cannot solve the noisy.*Use rtr"):
        heuristics.minimize(noisy(), method="res")
    with pytest.raises(problems.InputError, match="is noisy"):
        problems.worst_case(noisy(), [3, 3], "sample")
    with pytest.raises(problems.InputError, match="gets a seed if the problem is noisy"):
        problems.define(plate, **WORDS)


def test_a_vectorised_model_gets_a_seed_for_each_point():
    def model(x, seed):
        assert seed.shape == (len(x),)
        return x + seed % 2

    problem = problems.define(model, {"x": {"bounds": (0, 9)}}, noisy=True, vectorized=True)
    assert problems.worst_case(problem, [4], rng=0).value == pytest.approx(4.5, abs=0.15)


def test_a_program_gets_its_seed_and_the_sheet_shows_the_errors(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.py").write_text(
        "import sys\nprint('y =', float(sys.argv[1]) + int(sys.argv[2]) % 100 / 100)"
    )
    Path("m.toml").write_text(
        f"command = [{json.dumps(sys.executable)}, '-S', 'm.py', '{{x}}', '{{seed}}']\n"
        "noisy = true\nvariables.x = { bounds = [0, 9], tolerance = 1, start = 2 }\n"
        "limits.y.max = 5"
    )
    sheet = CliRunner().invoke(app, ["worst-case", "m.toml", "--evaluations=24"])
    assert "holds every limit with 95% confidence" in sheet.stdout
    assert " ± 0." in sheet.stdout
    check = json.loads(CliRunner().invoke(app, ["check", "m.toml", "--json"]).stdout)
    assert (check["repeatable"], check["warnings"]) == (False, [])


@passes_with(2, of=5)
def test_small_errors_that_repeat_need_no_key(seed):
    def model(a, b, load):
        error = zlib.crc32(np.array([a, b, load]).tobytes()) / 2**31 - 1
        return {"size": a + b, "stress": load / (a * b) + 0.1 * error}

    result = heuristics.minimize(problems.define(model, **WORDS), budget=200, rng=seed)
    assert result.success
    assert true_stress(result.x) <= 10
    assert result.fun < 1.02 * OPTIMUM


@pytest.mark.parametrize("seed", range(3))
def test_an_event_too_rare_to_be_seen_is_no_proof_of_a_low_rate(seed):
    def model(size, seed):
        return {"cost": size, "rate": np.random.default_rng(seed).binomial(20, 0.01 / size) / 20}

    variables = {"size": {"bounds": (1, 5), "tolerance": 0.05}}
    limits = {"rate": {"max": 5e-4}}  # the mean is at least four times that
    problem = problems.define(model, variables, limits=limits, minimize="cost", noisy=True)
    result = heuristics.minimize(problem, budget=100, rng=seed)
    assert not result.success
    assert not result.warnings


def test_a_seed_of_the_models_own_gets_no_verdict():
    problem = problems.define(
        lambda x: {"y": x[0] + np.random.default_rng(4).normal()},
        {"x": {"bounds": (0, 9), "tolerance": 1}},
        limits={"y": {"max": 5}},
        noisy=True,
    )
    verdict = problems.worst_case(problem, [2], rng=0).verdict
    assert (verdict.status, "another seed" in verdict.reason) == (4, True)


def test_a_comparison_is_refused_before_any_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.py").write_text("def f(x, seed):\n    raise RuntimeError")
    Path("m.toml").write_text(
        'function = "m.py:f"\nnoisy = true\nvariables.x = { bounds = [0, 9], tolerance = 1 }'
    )
    refusal = CliRunner().invoke(app, ["compare", "rtr", "--problem=m.toml", "--output=out"])
    assert refusal.exit_code == 2
    assert "m is noisy" in refusal.stderr
