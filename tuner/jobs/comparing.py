"""Running a comparison against a database."""

import functools
import math
from collections.abc import Callable
from contextlib import closing

from problems import Problem
from studies.comparison.contest import Contest
from studies.comparison.entries import Comparison
from studies.comparison.results import Results
from studies.execution.coordinator import coordinate
from studies.execution.executors import Executor
from studies.execution.fingerprints import OwnCode
from tuner.errors import TuningError
from tuner.storage.answer_log import TABLES, AnswerLog
from tuner.storage.database import Database

_ADVICE = "Undo that to go on with them, or name a new database with --storage."


def run_comparison(
    comparison: Comparison,
    database: Database,
    executor: Executor,
    on_progress: Callable[[Contest], None] = lambda contest: None,
) -> list[Results]:
    """Add what the database lacks, and return the results of every entry."""
    with database.writing(TABLES) as store, closing(AnswerLog(store.engine, str(database))) as log:
        stored = [[log.read(entry) for entry in rivals] for rivals in comparison.entries]
        finished = [results for rivals in stored for results in rivals]
        code = _own_code(log, finished)
        code.refuse_changes(executor, _ADVICE)
        contest = Contest(comparison, stored, log, on_progress)
        on_progress(contest)
        taking = code.take_missing(functools.partial(log.keep_fingerprints, finished))
        coordinate([taking, *contest.jobs()], executor)
        log.flush()
    with database.rereading(store):
        log.confirm(finished)
    scores = (r.score(comparison.sampled, run) for r in finished for run in range(comparison.runs))
    if not any(map(math.isfinite, scores)):
        raise TuningError(f"Every run failed: {finished[0].errors[0]}")
    return finished


def _own_code(log: AnswerLog, stored: list[Results]) -> OwnCode:
    sources = (results.entry.instance.problem for results in stored)
    problems = {one.name: one for one in sources if isinstance(one, Problem)}
    heuristics = {results.entry.heuristic.name: results.entry.heuristic for results in stored}
    return OwnCode(problems.values(), heuristics.values(), log.fingerprints(stored))
