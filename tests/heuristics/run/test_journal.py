import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import heuristics
import problems
from heuristics.choice.registry import PAPER_HEURISTICS
from problems.evaluation.journal import Journal
from tests.heuristics.objectives import SQUARE, Recorded, assert_same_run, bowl
from tests.seeds import at_least, passes_with

FORMAT_1 = Path(__file__).parents[1] / "data" / "journal-format-1.jsonl"
REPEATS = 3  # that show the model to be the same


@pytest.fixture
def journal(tmp_path):
    return tmp_path / "run.jsonl"


def half_failing(x):
    return np.nan if x[0] > 1 else bowl(x)


@pytest.mark.parametrize(("seed", "crash"), [(0, 1), (0, 57), (None, 123), (0, 190)])
def test_a_crashed_run_ends_as_an_unbroken_one_and_pays_once(minimize, journal, seed, crash):
    fun = Recorded(half_failing, OSError(), on_call=crash)
    options = {"budget": 200, "verify": 30, "parameters": None}
    if minimize.keywords["method"] == "rtr":  # it may end early
        fun.on_call, options["budget"] = crash // 3 + 1, 100
    crash_at = fun.on_call
    with pytest.raises(OSError):
        minimize(fun, SQUARE, 0.1, journal=journal, rng=seed, **options)
    resumed = minimize(fun, SQUARE, 0.1, journal=journal, rng=seed, **options)
    used_seed = json.loads(journal.read_text().splitlines()[0])["run"]["seed"]
    assert_same_run(resumed, minimize(half_failing, SQUARE, 0.1, rng=used_seed, **options))
    assert len(fun.points) == resumed.nfev + min(crash_at - 1, REPEATS)


def test_a_killed_run_resumes(journal):
    program = f"""
import os, sys, heuristics
calls = 0
def fun(x):
    global calls
    calls += 1
    if calls == int(sys.argv[1]):
        os.kill(os.getpid(), 9)
    return ((x - 0.5) ** 2).sum()
result = heuristics.minimize(fun, {SQUARE}, 0.1, budget=100, rng=0, journal={str(journal)!r})
print([calls, *result.x.tolist()])
"""
    command = [sys.executable, "-c", program]
    assert subprocess.run([*command, "41"]).returncode == -signal.SIGKILL
    unbroken = heuristics.minimize(bowl, SQUARE, 0.1, budget=100, rng=0)
    assert json.loads(subprocess.check_output([*command, "0"])) == [60 + REPEATS, *unbroken.x]


def run(fun, journal, bounds=SQUARE, radius=0.1, **options):
    options = {"budget": 40, "rng": 0, "method": "rpso-leh"} | options
    return heuristics.minimize(fun, bounds, radius, journal=journal, **options)


def test_a_journal_torn_anywhere_is_mended(journal):
    expected, whole = run(Recorded(), journal), journal.read_bytes()
    for size in [0, 5, 100, *range(len(whole) - 90, len(whole), 11), len(whole) - 1]:
        journal.write_bytes(whole[:size])
        fun = Recorded()
        assert_same_run(run(fun, journal), expected)
        kept = max(0, whole[:size].count(b"\n") - 1)
        assert len(fun.points) == 40 - kept + min(kept, REPEATS)
        assert journal.read_bytes() == whole


def test_a_parallel_run_resumes_with_fewer_workers_and_a_gap(journal):
    expected = run(bowl, journal, workers=2)
    lines = journal.read_text().splitlines(keepends=True)
    journal.write_text("".join(lines[:10] + lines[11:12]))
    assert_same_run(run(bowl, journal), expected)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"bounds": [(-2, 2)] * 3}, "another problem: its variables"),
        ({"fun": half_failing}, "another problem: its name"),
        ({"rng": 1}, "another run: its seed is 0, not 1"),
        ({"budget": 30}, "another run: its budget"),
        ({"method": "dd"}, "another run: its method"),
        ({"parameters": {"inertia": 0.123}}, "another run: its parameters"),
    ],
)
def test_another_runs_journal_is_refused_and_kept(journal, change, message):
    run(bowl, journal)
    before = journal.read_bytes()
    with pytest.raises(problems.InputError, match=message):
        run(**{"fun": bowl, "journal": journal} | change)
    assert journal.read_bytes() == before


def test_parameters_that_were_left_to_the_shipped_set_are_the_journals(journal):
    first = run(bowl, journal, parameters={"inertia": 0.5, "social": 0.123})
    again = run(bowl, journal, parameters={"inertia": 0.5})
    assert (again.parameters, again.parameters_source) == (first.parameters, "the journal")


def test_a_function_is_known_by_its_values(journal):
    first = run(lambda x: x.sum(), journal)
    assert_same_run(run(lambda x: x[0] + x[1], journal), first)
    with pytest.raises(problems.InputError, match="another model"):
        run(lambda x: x.max(), journal)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: "my notes", "not a journal"),
        (lambda text: text.replace('"format": 5', '"format": 6'), "Upgrade"),
        (lambda text: text.replace('{"n": 3,', "{"), "Line 5 .* is damaged"),
        (lambda text: text.replace('{"n": 3, "x": [', '{"n": 3, "x": [1, '), "is damaged"),
    ],
)
def test_a_spoilt_file_is_refused_and_kept(journal, spoil, message):
    run(bowl, journal)
    journal.write_text(text := spoil(journal.read_text()))
    with pytest.raises(problems.InputError, match=message):
        run(bowl, journal, rng=None)
    assert journal.read_text() == text


def test_two_runs_cannot_share_a_journal(journal):
    with Journal(journal), pytest.raises(problems.InputError, match="Another run"):
        run(bowl, journal)


def test_a_journal_of_format_1_replays_whole(journal):
    shutil.copy(FORMAT_1, journal)
    fun = Recorded()
    result = heuristics.minimize(fun, SQUARE, 0.5, budget=120, verify=20, journal=journal)
    assert (len(fun.points), result.nfev, result.method) == (REPEATS, 120, "rpso-leh-dd")
    assert journal.read_bytes() == FORMAT_1.read_bytes()


def rewritten(journal, kept, change):
    """The journal's first evaluations, as a run with other points would have recorded them."""
    head, *lines = map(json.loads, journal.read_text().splitlines()[: kept + 1])
    for line in lines:
        line["x"] = change(np.array(line["x"])).tolist()
        line["value"] = bowl(np.array(line["x"]))
    journal.write_text("".join(json.dumps(line) + "\n" for line in [head, *lines]))
    return [line["x"] for line in lines]


def true_worst_case(x):
    return (np.linalg.norm(x - 0.5) + 0.1) ** 2


# rtr ends early, and keeps its journal as for a design problem.
to_the_end = pytest.mark.parametrize("minimize", [*PAPER_HEURISTICS, "res"], indirect=True)


@to_the_end
def test_points_that_differ_in_their_last_digits_are_followed(minimize, journal):
    first = minimize(Recorded(), SQUARE, 0.1, journal=journal)
    recorded, fun = rewritten(journal, 400, lambda x: x + 1e-8), Recorded()
    result = minimize(fun, SQUARE, 0.1, journal=journal)
    assert result.history.points[:400].tolist() == recorded
    assert len(fun.points) - REPEATS == result.nfev - 400 <= 200
    assert "path" in result.message
    assert true_worst_case(result.x) < 2 * true_worst_case(first.x)


@to_the_end
@pytest.mark.parametrize("kept", [1, 250, 590, 600])
@passes_with(2, of=4)
def test_a_run_on_another_path_goes_on_from_all_that_was_paid_for(minimize, journal, kept, seed):
    journal.unlink(missing_ok=True)
    first = minimize(Recorded(), SQUARE, 0.1, journal=journal, verify=30, rng=seed)
    recorded, fun = rewritten(journal, kept, lambda x: x[::-1]), Recorded()
    result = minimize(fun, SQUARE, 0.1, journal=journal, verify=30, rng=seed)
    assert "path of this run differs" in result.message
    assert result.history.points[: len(recorded)].tolist() == recorded
    assert len(recorded) + len(fun.points) - min(kept, REPEATS) == result.nfev <= 600
    assert result.success
    assert true_worst_case(result.x) < max(0.2, 1.5 * true_worst_case(first.x))  # at random, 3
    least = 0.75 if kept < 590 else 0.3  # where next to nothing is left to examine the design
    assert least < result.fun / true_worst_case(result.x) < 1.000001


@to_the_end
def test_a_larger_budget_pays_the_difference_and_resumes_too(minimize, journal, tmp_path):
    first = minimize(Recorded(), SQUARE, 0.1, journal=journal, budget=100, verify=20)
    shutil.copy(journal, tmp_path / "unbroken")
    unbroken = minimize(Recorded(), SQUARE, 0.1, journal=tmp_path / "unbroken")
    fun = Recorded(error=OSError(), on_call=60)
    with pytest.raises(OSError):
        minimize(fun, SQUARE, 0.1, journal=journal)
    assert_same_run(minimize(fun, SQUARE, 0.1, journal=journal), unbroken)
    assert len(fun.points) == unbroken.nfev - first.nfev + 2 * REPEATS
    assert true_worst_case(unbroken.x) < max(0.2, 1.001 * true_worst_case(first.x))  # at random, 3


def change_by_a_larger_budget(method, seed, folder):
    options = {"method": method, "rng": seed, "journal": folder / f"{seed}.jsonl"}
    first = heuristics.minimize(bowl, SQUARE, 0.1, budget=100, verify=20, **options)
    longer = heuristics.minimize(bowl, SQUARE, 0.1, budget=600, **options)
    return true_worst_case(longer.x) / true_worst_case(first.x)


@pytest.mark.parametrize("method", [*PAPER_HEURISTICS, "res"])
def test_a_larger_budget_finds_a_better_design(method, tmp_path):
    changes = (change_by_a_larger_budget(method, seed, tmp_path) for seed in range(20))
    assert at_least(2, (change < 0.99 for change in changes))


@pytest.mark.parametrize("method", ["rpso", "rpso-dd"])
def test_a_larger_budget_never_ends_worse(method, tmp_path):
    assert all(change_by_a_larger_budget(method, seed, tmp_path) < 1.01 for seed in range(12))


def test_a_journal_outlives_a_change_of_the_heuristics_parameters(journal):
    expected = run(bowl, journal)
    journal.write_text(journal.read_text().replace('"placement_limit"', '"retired"'))
    assert_same_run(run(bowl, journal), expected)
