"""Whole numbers, choices and listed conditions, through every way of running."""

import itertools
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import heuristics
import problems
from tests.tuner.commands import write

FLOOR = Path(__file__).parents[3] / "examples" / "floor" / "floor.toml"
BOLTS = {f"M{size}": {"area": 0.6 * size**2} for size in (12, 6, 10, 8, 16)}
SPEED = {"tt": 1, "ss": 1.3, "ff": 0.8}
WORDS = {
    "conditions": {"corner": {"choices": list(SPEED)}},
    "limits": {"stress": {"max": 10}},
    "minimize": "cost",
}


def joint(calls, bolts=BOLTS, most=4, **more):
    def model(bolt, count, is_locked, corner, plate=1):
        calls.append((bolt, count, is_locked, corner, plate))
        stress = (
            1500 * SPEED[corner] / bolt.area / len(range(count)) / (1.2 if is_locked is True else 1)
        )
        return {"cost": count * (bolt.area + 9 + 5 * is_locked) + plate, "stress": stress / plate}

    variables = {
        "bolt": {"choices": bolts},
        "count": {"bounds": (1, most), "integer": True},
        "is_locked": {"choices": [False, True]},
    }
    return problems.define(model, variables | more, **WORDS)


def test_the_model_sees_nothing_in_between_and_only_the_worst_twice(minimize):
    problem = joint(calls := [], most=30, plate={"bounds": (0.5, 1), "tolerance": 0.01})
    result = minimize(problem, budget=100)
    assert result.success
    assert len(calls) == len(set(calls)) + 2 == result.nfev
    assert {(type(count), type(flag)) for _, count, flag, _, _ in calls} == {(int, bool)}
    assert list(BOLTS)[int(result.x[0])] == result.design["bolt"]
    assert pickle.loads(pickle.dumps(result)).design["bolt"].area == result.design["bolt"].area
    assert result.outputs["stress"].at["corner"] == "ss"


def test_a_small_space_is_tried_in_full(minimize):
    result = minimize(joint([]), budget=600)
    assert "All designs have been tried" in result.message
    assert result.nfev <= 120
    assert result.design == {"bolt": "M12", "count": 2, "is_locked": True}


def test_rtr_finds_the_best_floor_of_all():
    problem = problems.load(FLOOR)
    designs = itertools.product(range(17), range(17), range(3, 13), range(2))
    outputs = (problem.fun(**problem.named(np.array([*one, 1.0]))) for one in designs)
    best = min(
        one["price"]
        for one in outputs
        if max(*one["utilisation"], one["sag"] / 30, one["spacing"] / 1.6) <= 1
    )
    assert heuristics.minimize(problem, budget=150, rng=0).fun == best


def test_a_table_of_five_thousand_parts():
    sizes = np.random.default_rng(0).uniform(10, 300, 5000)
    problem = joint([], {f"P{k}": {"area": size} for k, size in enumerate(sizes)}, most=1)
    result = heuristics.minimize(problem, budget=80, rng=0)
    assert result.fun == pytest.approx(195 / 1.2 + 15, rel=0.01)


def corners(count, model):
    conditions = {f"c{k}": {"choices": list("abc")} for k in range(count)}
    variables = {"x": {"bounds": (0, 9), "tolerance": 0.5}}
    return problems.define(
        model, variables, conditions=conditions, limits={"y": {"max": 5}}, maximize="x"
    )


def test_a_fault_in_one_combination_is_found():
    problem = corners(3, lambda x, **at: {"x": x, "y": x + 2 * ("".join(at.values()) == "bcb")})
    worst = problems.worst_case(problem, [4])
    assert (worst.holds, worst.outputs["y"].at) == (
        False,
        {"x": 4.5, "c0": "b", "c1": "c", "c2": "b"},
    )
    result = heuristics.minimize(problem, budget=300, rng=0)
    assert result.success
    assert 2.3 < result.x[0] <= 2.5


def test_combinations_that_were_not_seen_are_named():
    seen = set()
    problem = corners(5, lambda x, **at: seen.add(tuple(at.values())) or {"x": x, "y": x})
    worst = problems.worst_case(problem, [1], evaluations=100)
    assert (worst.holds, worst.unseen_count) == (False, 3**5 - len(seen))
    assert not seen & {tuple(one.values()) for one in worst.unseen}
    result = heuristics.minimize(problem, budget=150, rng=0)
    assert (result.status, "not seen: c0 = " in result.message) == (4, True)
    assert problems.worst_case(problem, result.x).holds


def test_a_condition_has_its_nominal():
    conditions = {
        "heat": {"bounds": (-40, 125), "nominal": 25},
        "cells": {"bounds": (1, 4), "integer": True},
    }
    problem = problems.define(
        lambda x, heat, cells: heat + [0, 1, 9, 3][cells - 1],
        {"x": {"value": 1}},
        conditions=conditions,
    )
    value = problems.worst_case(problem, [1]).outputs["value"]
    assert (value.nominal, value.lowest, value.highest) == (26, -40, 134)


def test_a_journal_follows_the_names_when_their_list_changes(tmp_path):
    options = {"budget": 600, "rng": 0, "journal": tmp_path / "run.jsonl"}
    heuristics.minimize(joint(first := []), **options)
    bolts = {"M14": {"area": 163}} | dict(reversed(BOLTS.items())) | {"M12": {"area": 80}}
    for second in ([], []):
        result = heuristics.minimize(joint(second, bolts), **options)
        assert result.design == {"bolt": "M14", "count": 1, "is_locked": True}
        assert {call[0] for call in set(first) & set(second[3:])} <= {"M12"}
    assert len(second) == 3


def test_an_optimizer_asks_by_name():
    with heuristics.Optimizer(
        joint([]), x0={"bolt": "M8", "count": 3, "is_locked": True}
    ) as optimizer:
        assert (
            json.dumps(optimizer.ask())
            == '[{"bolt": "M8", "count": 3, "is_locked": true, "corner": "tt"}]'
        )


def test_a_program_gets_names_and_properties_as_text(tmp_path):
    files = {
        "t.csv": "name;A;grade\n1e3;2,5;x\n$(a b);4;y",
        "m.sh": 'echo "$1 $2 {part.grade} {on}" >> "$LOG"; echo "mass = {part.A}"',
        "p.toml": """command = ["env", "LOG=%s", "sh", "m.sh", "{part}", "{n}"]
            templates = ["m.sh"]
            minimize = "mass"
            variables.part.choices = "t.csv"
            variables.n = { value = 3, integer = true }
            variables.on.choices = [true]""".replace("%s", str(tmp_path / "log")),
    }
    write(tmp_path / "own", files)
    result = heuristics.minimize(problems.load(tmp_path / "own" / "p.toml"), budget=9, workers=2)
    assert (result.design["part"], result.fun) == ("1e3", 2.5)
    assert sorted(set((tmp_path / "log").read_text().splitlines())) == [
        "$(a b) 3 y true",
        "1e3 3 x true",
    ]
    write(tmp_path / "own", {"m.sh": "{part.a} {on}"})
    with pytest.raises(problems.InputError, match=r"Did you mean 'part\.A'"):
        problems.load(tmp_path / "own" / "p.toml")


@pytest.mark.parametrize(
    ("table", "complaint"),
    [
        (
            {"choices": ["a", "b"], "tolerance": 1},
            "variables.v is a choice, which has no tolerance",
        ),
        ({"bounds": (1, 5), "integer": True, "tolerance": "1%"}, "variables.v is a whole number"),
        ({"bounds": (1.2, 1.8), "integer": True}, "no whole number"),
        ({"choices": ["a", "a"]}, "has 'a' twice"),
        ({"choices": ["steel"], "start": "stel"}, "Did you mean 'steel'"),
        ({"choices": {"a": {"A": 1}, "b": {}}}, "b has no A"),
        ({"choices": "nowhere.csv"}, "variables.v.choices: Cannot read"),
        ({"choices": []}, "must be a list"),
    ],
)
def test_mistakes_are_refused_by_name(table, complaint):
    with pytest.raises(problems.InputError, match=complaint):
        problems.define(None, {"v": table})


@pytest.mark.parametrize(
    "design", [[0.5, 1, 0], [0, 1.5, 0], [9, 1, 0], {"bolt": 0, "count": 1, "is_locked": 0}]
)
def test_a_design_in_between_is_refused(design):
    with pytest.raises(problems.InputError, match=r"bolt|count"):
        problems.worst_case(joint([]), design)
