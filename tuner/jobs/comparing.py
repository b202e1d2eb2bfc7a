"""Running a comparison against a database."""

import math
from collections.abc import Callable
from contextlib import closing

from studies.comparison.contest import Contest
from studies.comparison.entries import Comparison
from studies.comparison.results import Results
from studies.execution.coordinator import coordinate
from studies.execution.executors import Executor
from tuner.errors import TuningError
from tuner.storage.answer_log import TABLES, AnswerLog
from tuner.storage.database import Database


def run_comparison(
    comparison: Comparison,
    database: Database,
    executor: Executor,
    on_progress: Callable[[Contest], None] = lambda contest: None,
) -> list[Results]:
    """Add what the database lacks, and return the results of every entry."""
    with database.writing(TABLES) as store, closing(AnswerLog(store.engine, str(database))) as log:
        stored = [[log.read(entry) for entry in rivals] for rivals in comparison.entries]
        contest = Contest(comparison, stored, log, on_progress)
        on_progress(contest)
        coordinate(contest.jobs(), executor)
        log.flush()
    finished = [results for rivals in stored for results in rivals]
    with database.rereading(store):
        log.confirm(finished)
    scores = (r.score(comparison.sampled, run) for r in finished for run in range(comparison.runs))
    if not any(map(math.isfinite, scores)):
        raise TuningError(f"Every run failed: {finished[0].errors[0]}")
    return finished
