import json
import math
import os
import shutil
import signal
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest
import sqlalchemy

import heuristics
import problems
from problems.verification.estimate import score
from studies.analysis.score_file import read_scores
from studies.comparison import contest
from studies.comparison.entries import comparison_of
from studies.comparison.measures import Scoring
from studies.comparison.results import Answer, scores_of
from studies.execution.executors import open_executor
from studies.plans.plan import load_plan
from studies.runs.work import UnscoredRun
from tests.tuner import commands
from tests.tuner.commands import PATIENCE, VARIABLES, started, wait_until, write
from tests.tuner.comparisons import COMMAND, PLAN, rows, untimed
from tuner.jobs.comparing import run_comparison
from tuner.storage.answer_log import ANSWERS, SCORES, TABLES, AnswerLog
from tuner.storage.database import Database

FORMAT_1 = Path(__file__).parents[1] / "data" / "comparison-format-1"
ROOT = Path(__file__).parents[3]
MODEL = """\
import os

def cost(x):
    print("noise")
    assert os.path.exists("licence"), "no licence"
    return x @ x
"""
posix = pytest.mark.skipif(os.name != "posix", reason="the test sends POSIX signals")


@pytest.fixture
def compare(cli):
    write(".", {"plan.toml": PLAN})

    def run(*flags, status=0):
        ended = cli(*COMMAND, "--output=out", *flags)
        assert ended.exit_code == status, ended.stderr
        return ended

    return run


@pytest.fixture
def work(monkeypatch):
    """Counts the runs and scores that threads have computed since the last call."""
    done = []

    def watch(kind, steps):
        carry_out = kind.carry_out
        monkeypatch.setattr(kind, "carry_out", lambda it: done.extend(steps(it)) or carry_out(it))

    watch(UnscoredRun, lambda run: ["run"])
    watch(Scoring, lambda scoring: [scoring.measure.method] * len(scoring.designs))

    def since_last():
        counts = tuple(map(done.count, ("run", "sample", "search")))
        done.clear()
        return counts

    return since_last


def stored(storage, table):
    with Database.at(storage).writing(TABLES) as store, store.engine.connect() as connection:
        return connection.execute(sqlalchemy.select(table)).all()


def test_each_row_is_a_run_and_its_two_worst_cases(compare):
    assert "rpso" in compare().stdout
    comparison = comparison_of(load_plan("plan.toml"))
    instances = {rivals[0].instance.name: rivals[0].instance for rivals in comparison.entries}
    assert len(rows()) == 16
    for row in rows():
        problem, run = problems.benchmark(row["problem"], 2), int(row["run"])
        result = heuristics.minimize(
            problem, method=row["heuristic"], budget=100, rng=int(row["seed"]), verify=0
        )
        assert (json.loads(row["x"]), row["evaluations"]) == (list(result.x), str(result.nfev))
        for column, measure in {
            "sampled": comparison.sampled,
            "searched": comparison.searched,
        }.items():
            seed = instances[row["problem"]].scoring_seed(measure, run)
            worst = score(problem, result.x, measure.method, measure.evaluations, seed)
            if column == "searched" and run >= 2:
                assert row[column] == ""
            else:
                assert float(row[column]) == pytest.approx(worst.value, rel=1e-6)
    series = read_scores(["out/scores.json.gz"]).series
    assert {s for one in series for s in one.sampled} == {float(row["sampled"]) for row in rows()}
    assert "polynomial" in Path("out/report.html").read_text(encoding="utf-8")


def test_many_searches_go_to_processes_and_change_nothing(compare, work, monkeypatch):
    compare("--storage=threads.db", "--workers=2")
    in_threads = untimed()
    assert all(work())
    monkeypatch.setattr("studies.comparison.entries._SEARCH_EVALUATIONS_WORTH_PROCESSES", 1)
    compare("--storage=processes.db", "--workers=2")
    assert (untimed(), work()) == (in_threads, (0, 0, 0))


def test_only_what_is_new_is_computed(compare, work, storage, monkeypatch):
    there = f"--storage={storage}"
    compare("rpso", "--runs=1", "--problem=sphere", there)
    assert work() == (1, 1, 1)
    compare("rpso", there)
    assert work() == (7, 7, 3)
    compare(there)
    assert work() == (8, 8, 4)
    in_steps = rows()
    compare(there)
    assert (work(), rows()) == ((0, 0, 0), in_steps)

    monkeypatch.setattr(contest, "LARGEST_GROUP", 3)
    compare("--storage=fresh.db", "--output=at/once", "--workers=1")
    assert (work(), untimed("at/once")) == ((16, 16, 8), untimed())

    write(".", {"plan.toml": PLAN.replace("samples = 300", "samples = 30")})
    compare(there)
    assert work() == (0, 16, 0)
    assert [row["sampled"] for row in rows()] != [row["sampled"] for row in in_steps]


def test_runs_never_serve_other_settings(compare, work):
    compare()
    work()
    for flag in ("--seed=1", "--budget=101"):
        compare(flag)
        assert work() == (16, 16, 8)
    said = compare(f"--parameters={FORMAT_1}.json").stderr
    assert work() == (8, 8, 4)
    assert "no set for dd, which uses the shipped values" in said


def test_own_code_fails_is_tried_again_and_is_rerun_when_edited(compare):
    write(
        ".",
        {"model.py": MODEL, "own.toml": f'name = "=1+1"\nfunction = "model.py:cost"{VARIABLES}'},
    )
    shutil.copy(ROOT / "examples" / "annealer.py", ".")
    flags = [
        "annealer.py:annealer",
        "--problem=own.toml",
        "--problem=sphere",
        "--runs=2",
        "--workers=1",
    ]
    ended = compare(*flags)
    assert "2 of 2 runs of annealer.py:annealer on =1+1" in ended.stderr
    assert "no licence" in ended.stderr
    assert "noise" not in ended.stdout
    failed = rows()[-1]
    assert (failed["problem"], failed["sampled"], failed["x"]) == ("'=1+1", "inf", "")
    assert failed["error"] == "'=1+1: AssertionError: no licence"

    Path("licence").touch()
    assert "2 of 4 runs are stored" in compare(*flags).stderr
    assert all(math.isfinite(float(row["sampled"])) and not row["error"] for row in rows())

    def answers():
        comparison = comparison_of(
            load_plan("plan.toml", heuristics=flags[:1], problems=["sphere", "own.toml"])
        )
        with Database.at("tuning.db").writing(TABLES) as store:
            log = AnswerLog(store.engine, "")
            return [len(log.read(entry).answers) for (entry,) in comparison.entries]

    assert answers() == [2, 2]
    for file, left in {"model.py": [2, 0], "annealer.py": [0, 0]}.items():
        Path(file).write_text(Path(file).read_text() + "EDITED = True\n")
        assert answers() == left


def test_if_every_run_fails_the_cause_is_shown(compare, monkeypatch):
    def broken(*arguments, **options):
        raise ValueError("out of order")

    monkeypatch.setattr(heuristics, "minimize", broken)
    assert "Every run failed: sphere: ValueError: out of order" in compare(status=1).stderr
    assert not Path("out").exists()


def test_a_failed_score_is_made_again_from_the_stored_answer(compare, work, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("studies.comparison.measures.score", lambda *arguments: 1 / 0)
        assert "ZeroDivisionError" in compare().stderr
    assert {row["searched"] for row in rows()} == {"inf", ""}
    work()
    compare()
    assert work() == (0, 0, 8)
    assert not any(row["error"] for row in rows())


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--output=plan.toml/out"], "plan.toml is a file"),
        (["--output=taken"], "report.html: it is a folder"),
        (["--output=taken", "--storage=taken/runs.csv"], "it is the database"),
        (["--runs=0"], "runs must be"),
        (["--runs=1000000"], "heuristics × instances × runs"),
        (["--budget=1000000000"], "budget must be"),
        (["--problem=polynomial", "--problem=sphere", "--dimension=3"], "only in 2 dimensions"),
        (["dd", f"--parameters={FORMAT_1}.json"], "It holds: rpso (dimension 2)"),
        (["rpso-lhe"], "Did you mean"),
    ],
)
def test_bad_input_is_refused_before_anything_is_made(compare, flags, cause):
    Path("taken/report.html").mkdir(parents=True)
    assert cause in compare(*flags, status=2).stderr
    assert {path.name for path in Path().rglob("*")} == {"plan.toml", "taken", "report.html"}


def test_format_1_is_read_and_a_newer_one_is_refused(compare, work):
    def execute(script):
        with closing(sqlite3.connect("tuning.db")) as connection:
            connection.executescript(script)

    execute(FORMAT_1.with_suffix(".sql").read_text())
    flags = ["rpso", "--problem=sphere", f"--parameters={FORMAT_1}.json"]
    compare(*flags, "--runs=2")
    assert work() == (0, 0, 0)
    assert Path("out/runs.csv").read_text() == FORMAT_1.with_suffix(".csv").read_text()
    execute("UPDATE tuner_compare_entries SET format = 4")
    assert "Upgrade robust-tuner" in compare(*flags, status=2).stderr
    assert len(stored("tuning.db", ANSWERS)) == 2


def test_comparisons_and_studies_share_a_database(compare, cli, work, small_study):
    compare()
    assert json.loads(cli("list", "--json").stdout) == {"studies": []}
    assert "holds no tuning studies" in cli("export").stderr
    small_study(generations=1, budget=20)
    work()
    compare()
    assert work() == (0, 0, 0)
    assert "rpso-2d" in cli("list").stdout


def test_the_password_is_shown_nowhere(compare, postgres):
    url = postgres.new_database()
    password, ended = sqlalchemy.make_url(url).password, compare(f"--storage={url}")
    files = [Path("out", name).read_text("utf-8") for name in ("runs.csv", "report.html")]
    assert not any(password in text for text in (ended.stdout, ended.stderr, *files))


def test_commands_at_once_store_everything_once(compare, storage):
    comparison = comparison_of(load_plan("plan.toml"))

    def command(_):
        with closing(open_executor(workers=1)) as executor:
            finished = run_comparison(comparison, Database.at(storage), executor)
        return [(one.sampled, one.searched) for one in scores_of(comparison, finished).series]

    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(command, range(3))
    assert others == [first, first]
    assert (len(stored(storage, ANSWERS)), len(stored(storage, SCORES))) == (16, 24)


def test_a_score_serves_only_the_answer_that_it_was_made_for(compare):
    comparison = comparison_of(load_plan("plan.toml"))
    entry, measure = comparison.entries[0][0], comparison.sampled
    with (
        Database.at("tuning.db").writing(TABLES) as store,
        closing(AnswerLog(store.engine, "")) as log,
    ):
        first, second = log.read(entry), log.read(entry)
        for results, x in ((first, 16.0), (second, 17.0)):
            results.answers[0] = Answer(np.full(2, x), 1.0, 100)
            log.keep_answer(results, 0)
            log.flush()
        second.scores[measure, 0] = 5.0
        log.keep_score(second, measure, 0)
        log.flush()
        read = log.read(entry)
    assert (list(read.answers[0].x), read.scores) == ([16, 16], {})


@posix
def test_a_kill_loses_no_stored_run_and_changes_nothing(compare, work):
    stored("tuning.db", ANSWERS)
    arguments = ["tests.tuner.faulty_tuner", "stall=10", *COMMAND, "--output=out", "--workers=1"]
    path = os.pathsep.join([str(ROOT), os.environ["PYTHONPATH"]])
    with started(*arguments, log="log", env={**os.environ, "PYTHONPATH": path}) as process:
        wait_until(lambda: stored("tuning.db", ANSWERS))
        process.kill()
        assert process.wait(PATIENCE) == -signal.SIGKILL
    kept = len(stored("tuning.db", ANSWERS))
    compare()
    assert 0 < work()[0] == 16 - kept
    compare("--storage=unbroken.db", "--output=unbroken")
    assert untimed() == untimed("unbroken")


@posix
def test_ctrl_c_ends_a_slow_model_and_says_how_to_resume(tmp_path):
    write(".", {"slow.py": commands.SLOW, "slow.toml": f'function = "slow.py:cost"{VARIABLES}'})
    arguments = ["tuner", "compare", "rpso", "--problem=slow.toml", "--output=out", "--workers=1"]
    with started(*arguments, log="log", env={**os.environ, "MARKS": str(tmp_path)}) as process:
        (sleeper,) = wait_until(lambda: commands.sleepers(tmp_path))
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130
        wait_until(lambda: not commands.is_alive(sleeper))
    assert "evaluate slow up to 3,000,000 times" in Path("log").read_text()
    assert "Run the same command again to resume" in Path("log").read_text()
