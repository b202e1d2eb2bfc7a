"""Using what is known: tables of earlier results, told results, and a journal's other questions."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest

import heuristics
import problems
from benchmarks.known import reuse
from benchmarks.known.experiments import measure
from tests.seeds import passes_with

WORDS = {
    "variables": {
        "width": {"bounds": (5, 40), "tolerance": 0.2},
        "height": {"bounds": (5, 30), "tolerance": 0.2},
    },
    "conditions": {"load": (900, 1100)},
    "limits": {"stress": {"max": 250}},
    "minimize": "mass",
}
BEST = 5.2 * (math.sqrt(600 * 1100 / 250 / 4.8) + 0.4)  # with the least width


def beam(width, height, load):
    return {"mass": width * height, "stress": 600 * load / (width * height**2)}


def least(width, height):
    """The worst mass, or infinity if the stress is too high."""
    holds = beam(width - 0.2, height - 0.2, 1100)["stress"] <= 250
    return (width + 0.2) * (height + 0.2) if holds else math.inf


def hills(a, b, c):
    """A wide hollow draws every search, and a narrow one is deeper."""
    wide, narrow = (a - 0.3) ** 2 + (b - 0.3) ** 2, (a - 0.85) ** 2 + (b - 0.8) ** 2
    return {"loss": 3 + wide + (c - 0.5) ** 2 - 2 * math.exp(-narrow / 0.02)}


def rows_of(count, seed, model=beam):
    points = np.random.default_rng(seed).uniform([3, 4, 900], [42, 33, 1100], (count, 3))
    named = [dict(zip(("width", "height", "load"), one, strict=True)) for one in points.tolist()]
    return [one | model(**one) for one in named]


@passes_with(2, of=4)
def test_earlier_results_show_an_optimum_that_the_budget_could_not_find(seed):
    sizes = {name: {"bounds": (0, 1), "tolerance": 0.01} for name in "abc"}
    points = [
        dict(zip("abc", one, strict=True)) for one in np.random.default_rng(seed).random((80, 3))
    ]
    rows = [one | hills(**one) | {"note": "=1+1"} for one in points]
    problem = problems.define(hills, sizes, minimize="loss")
    result = heuristics.minimize(problem, budget=45, rng=seed, earlier=pd.DataFrame(rows))
    assert (result.success, result.nfev <= 45, result.fun < 1.7) == (True, True, True)


@pytest.mark.parametrize("method", ["rtr", "res"])
@passes_with(1, of=3)
def test_the_model_has_the_last_word_over_wrong_rows(method, seed):
    rows = rows_of(40, seed, lambda **x: beam(**x) | {"stress": beam(**x)["stress"] / 3})
    for row in rows[::3]:
        del row["mass"]
    result = heuristics.minimize(
        problems.define(beam, **WORDS), method=method, budget=150, rng=seed, earlier=rows
    )
    assert result.success
    assert least(*result.x) == pytest.approx(result.fun)
    assert result.fun < (1.03 if method == "rtr" else 2) * BEST


def test_a_table_has_every_call_and_serves_the_next_run(tmp_path):
    calls = []

    def model(size, grade, count):
        calls.append({"size": size, "grade": grade, "count": count})
        if size > 8:
            return {"cost": math.nan, "band": [math.nan] * 2}
        return {"cost": size * count * (1 + (grade == "b")), "band": [9 / size / count, 5 / size]}

    variables = {
        "size": {"bounds": (1, 9), "tolerance": 0.1},
        "grade": {"choices": ["a", "b"]},
        "count": {"bounds": (1, 4), "integer": True},
    }
    problem = problems.define(model, variables, limits={"band": {"max": 2}}, minimize="cost")
    result = heuristics.minimize(problem, budget=70, rng=0)
    frame = pd.DataFrame(pickle.loads(pickle.dumps(result)).table)
    assert frame[["size", "grade", "count"]].to_dict("records") == calls
    assert (frame["cost"].isna() == (frame["size"] > 8)).all()
    frame.to_csv(tmp_path / "runs.csv")
    answers = [
        heuristics.minimize(problem, budget=40, rng=0, earlier=one)
        for one in (result.table, frame, tmp_path / "runs.csv")
    ]
    assert answers[0].design == answers[1].design == answers[2].design
    assert answers[0].fun == pytest.approx(4.7, rel=0.02)


def test_a_plain_problem_has_a_table_too():
    def bowl(x):
        return (x[0] - 1) ** 2 + x[1] ** 2

    first = heuristics.minimize(bowl, [(-3, 3)] * 2, 0.1, budget=400, rng=0)
    assert [list(row.values()) for row in first.table] == np.column_stack(
        [first.history.points, first.history.values]
    ).tolist()
    assert (
        heuristics.minimize(bowl, [(-3, 3)] * 2, 0.1, budget=40, rng=0, earlier=first["table"]).fun
        < 0.1
    )


@pytest.mark.parametrize(
    ("earlier", "cause"),
    [
        ([{"width": 9, "heigth": 9, "load": 900, "mass": 1}], "needs a column height"),
        ([{"width": 9, "height": 9, "load": 900, "mas": 1}], "needs a column mass"),
        (
            [{"width": 9, "height": None, "load": 900, "mass": 1}],
            "Row 0 of earlier has no number for height",
        ),
        ([{"width": 9, "height": 9, "load": 900, "mass": "heavy"}], "no number for mass"),
        ([1, 2], "a list of dicts"),
    ],
)
def test_a_wrong_table_is_refused(earlier, cause):
    with pytest.raises(problems.InputError, match=cause):
        heuristics.minimize(problems.define(beam, **WORDS), earlier=earlier)


@pytest.mark.parametrize("process", ["reaction", "bond", "tread"])
@passes_with(1, of=3)
def test_a_few_dozen_noisy_experiments_find_a_design_that_holds(process, seed):
    success, excess, gap, _ = measure(("rtr", process, seed))
    assert (success, float(excess) < 0.25, float(gap) < 0.15) == (1, True, True)


@passes_with(1, of=3)
def test_results_at_other_settings_serve_across_restarts(tmp_path, seed):
    rng, sizes = np.random.default_rng(seed), []
    problem = problems.define(None, **WORDS)
    options = {"budget": 32, "workers": 4, "rng": seed, "journal": tmp_path / f"{seed}.jsonl"}
    while True:
        with heuristics.Optimizer(problem, **options) as optimizer:
            assert optimizer.result.nfev == sum(sizes)
            if not (points := optimizer.ask()):
                break
            reached = [
                {name: value * rng.normal(1, 0.002) for name, value in one.items()}
                for one in points
            ]
            outputs = [beam(**one) for one in reached]
            del outputs[0]["mass"]
            optimizer.tell(outputs, at=reached)
            sizes.append(len(points))
    result = optimizer.result
    assert (sizes[1:], result.success, result.nfail) == ([4] * 7, True, 0)
    assert least(*result.x) < 1.05 * BEST


def test_there_is_a_result_at_any_time_and_reading_it_changes_nothing():
    expected = heuristics.minimize(problems.define(beam, **WORDS), budget=60, rng=0)
    with heuristics.Optimizer(problems.define(None, **WORDS), budget=60, rng=0) as optimizer:
        assert (optimizer.result.nfev, optimizer.result.success, optimizer.result.table) == (
            0,
            False,
            [],
        )
        for count in range(1, expected.nfev + 1):
            optimizer.tell([beam(**one) for one in optimizer.ask()])
            if count % 11 == 0 and count < expected.nfev:
                assert (optimizer.result.nfev, optimizer.result.status) == (count, 1)
        assert (optimizer.ask(), optimizer.result.design) == ([], expected.design)


def test_results_told_before_the_first_question_count():
    rows = rows_of(20, 0)
    with heuristics.Optimizer(problems.define(None, **WORDS), budget=70, rng=0) as optimizer:
        with pytest.raises(problems.InputError, match="no output"):
            optimizer.tell([{"weight": 1}], at=rows[:1])
        optimizer.tell([beam(*list(row.values())[:3]) for row in rows], at=rows)
        while points := optimizer.ask():
            optimizer.tell([beam(**one) for one in points])
    assert optimizer.result.table[:20] == rows
    assert (optimizer.result.success, optimizer.result.nfev <= 70) == (True, True)


def test_a_lower_yield_on_the_same_journal_costs_less(tmp_path):
    variables = {
        "width": {"bounds": (5, 40), "sigma": 0.2},
        "height": {"bounds": (5, 30), "sigma": 0.3},
        "load": {"value": 1000, "sigma": 80},
    }
    words = {"limits": WORDS["limits"], "minimize": "mass"}
    costs = [
        heuristics.minimize(
            problems.define(beam, variables, min_yield=wanted, **words),
            budget=240,
            rng=0,
            journal=tmp_path / "run.jsonl",
        ).fun
        for wanted in (0.99, 0.9)
    ]
    assert costs[1] < 0.98 * costs[0]


@pytest.mark.parametrize("name", ["welded-beam", "speed-reducer", "ladder-filter"])
def test_a_small_budget_claims_no_conflict(name):
    result = heuristics.minimize(problems.benchmark(name), budget=25, rng=0)
    assert (result.conflict, "conflict" in result.message) == ({}, False)


@pytest.mark.parametrize("noise", [0.02, 0.4, 2])
def test_causes_are_only_as_definite_as_the_noise_allows(noise):
    def model(a, b, seed):
        return 7 * a + 3 * b + np.random.default_rng(seed).normal(0, noise)

    sizes = {name: {"bounds": (0, 1), "tolerance": 0.1} for name in "ab"}
    for seed in range(4):
        causes = (
            problems.worst_case(problems.define(model, sizes, noisy=True), [0.5, 0.5], rng=seed)
            .outputs["value"]
            .causes
        )
        assert causes == pytest.approx({"a": 0.7, "b": 0.3}, abs=0.15) or (
            noise > 0.1 and not causes
        )


def by_experiments(model, seed, budget, **words):
    rng = np.random.default_rng(seed)

    def measured(**point):
        return {name: rng.normal(value, 0.05) for name, value in model(**point).items()}

    problem = problems.define(measured, noisy=True, **words)
    return heuristics.minimize(problem, budget=budget, rng=seed)


@pytest.mark.parametrize("budget", [12, 60])
@passes_with(3, of=4)
def test_few_experiments_pass_no_design_that_one_lot_breaks(budget, seed):
    def seal(a, b, lot):
        return {"cost": a + b / 2, "leak": 12 / a + 4 / b + (lot == "E")}

    result = by_experiments(
        seal,
        seed,
        budget,
        variables={name: {"bounds": (2, 10), "tolerance": 0.1} for name in "ab"},
        conditions={"lot": {"choices": list("ABCDEFGH")}},
        limits={"leak": {"max": 5}},
        minimize="cost",
    )
    if budget == 12:
        assert (result.success, result.unseen_count > 0) == (False, True)
    else:
        assert result.success
        assert 4.8 < seal(*(result.x - 0.1), "E")["leak"] < 5.03


@passes_with(3, of=6)
def test_few_experiments_end_close_to_where_they_fail_but_not_beyond(seed):
    def oven(heat, flow):
        return {"gain": math.nan if heat + 2 * flow > 184 else 0.3 * heat - (flow - 3) ** 2}

    variables = {
        "heat": {"bounds": (120, 200), "tolerance": 3},
        "flow": {"bounds": (1, 5), "tolerance": 0.2},
    }
    result = by_experiments(oven, seed, 48, variables=variables, maximize="gain")
    assert result.success
    assert 180 < result.x[0] + 3 + 2 * (result.x[1] + 0.2) <= 184


@pytest.mark.parametrize("factor", [1, 10, 0.1])
def test_a_slipped_decimal_point_is_named_and_withholds_the_verdict(factor):
    rng = np.random.default_rng(0)
    heats = np.linspace(40, 90, 40)
    gloss = rng.normal(60 - (heats - 70) ** 2 / 100, 0.3)
    gloss[20] *= factor
    variables = {"heat": {"bounds": (40, 90), "tolerance": 1}}
    problem = problems.define(None, variables, maximize="gloss", noisy=True)
    with heuristics.Optimizer(problem, budget=40, rng=0) as optimizer:
        optimizer.ask()
        optimizer.tell([{"gloss": one} for one in gloss], at=[{"heat": one} for one in heats])
        result = optimizer.result
    assert result.success == (factor == 1)
    assert (f"gloss = {gloss[20]:.6g}" in result.message) == (factor != 1)


def test_a_misspelt_output_is_not_taken_for_a_missing_one():
    with heuristics.Optimizer(problems.define(None, **WORDS), budget=40, rng=0) as optimizer:
        at = [{"width": 9, "height": 9, "load": 900}]
        with pytest.raises(problems.InputError, match="no output stress"):
            optimizer.tell([{"mass": 81, "stres": 3}], at=at)
        optimizer.tell([{"mass": 81, "humidity": 3}], at=at)
        assert optimizer.result.nfev == 1


@passes_with(2, of=5)
def test_a_resonance_inside_a_condition_is_not_answered_with_the_safest_design(seed):
    def circuit(coil, cap, load, w):
        gain = ((1 - w * w * coil * cap) ** 2 + (w * load * cap) ** 2) ** -0.5
        return {"cost": load + coil / 2 + cap / 3, "gain": gain}

    variables = {name: {"bounds": (0.5, 2), "tolerance": 0.02} for name in ("coil", "cap")}
    problem = problems.define(
        circuit,
        variables | {"load": {"bounds": (0.05, 2), "tolerance": 0.01}},
        conditions={"w": (0.2, 3)},
        limits={"gain": {"max": 2.5}},
        minimize="cost",
    )
    result = heuristics.minimize(problem, budget=250, rng=seed)
    assert (result.success, result.fun < 1.75) == (True, True)  # 0.87 at best, 3 at safest


@passes_with(3, of=6)
def test_earlier_results_lead_to_the_right_whole_number(seed):
    distance, spent = reuse.measure(("table", "sink", seed))
    assert (float(distance) < 0.05, spent <= 60) == (True, True)
