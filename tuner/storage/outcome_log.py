"""The finished runs of stages that are still under way, so that a kill does not repeat them."""

import json
import threading
from collections.abc import Mapping
from dataclasses import asdict, dataclass

import sqlalchemy
from sqlalchemy import Column, Integer, String, Text, delete, insert, select

from tuner.storage.periodic_writer import PeriodicWriter

GENERATION, FINAL, VALIDATION = "generation", "final", "validation"
EXPLANATION = "explanation"  # its runs stay until the study is extended

# Part of the stored format. With a foreign key, the dashboard could not delete a study.
OUTCOMES = sqlalchemy.Table(
    "tuner_outcomes",
    sqlalchemy.MetaData(),
    Column("row_id", Integer, primary_key=True),
    Column("study_id", Integer, nullable=False),
    Column("generations_done", Integer, nullable=False),
    Column("kind", String(16), nullable=False),
    Column("runs", Integer, nullable=False),
    Column("digest", String(64), nullable=False),
    Column("values_json", Text, nullable=False),  # Pairs of a run's index and its value.
)


@dataclass(frozen=True)
class Stage:
    """A generation, a final, a validation or an explanation of one study."""

    study_id: int
    generations_done: int
    kind: str
    runs: int
    # Of all that decides the runs, so that a value never serves other parameters or seeds.
    digest: str


class OutcomeLog:
    def __init__(self, engine: sqlalchemy.Engine) -> None:
        self._engine = engine
        self._unwritten: dict[Stage, dict[int, float]] = {}
        self._changing = threading.Lock()
        # Held over a whole write, so that no row lands just after its stage has been pruned.
        self._writing = threading.Lock()
        self._writer = PeriodicWriter(self._write)

    def read(self, study_id: int, generations_done: int) -> dict[Stage, dict[int, float]]:
        """Return the stored values by stage and run. The stage written to last comes last."""
        query = select(OUTCOMES).filter_by(study_id=study_id, generations_done=generations_done)
        stages: dict[Stage, dict[int, float]] = {}
        with self._engine.connect() as connection:
            for row in connection.execute(query.order_by(OUTCOMES.c.row_id)):
                stage = Stage(study_id, generations_done, row.kind, row.runs, row.digest)
                stages[stage] = stages.pop(stage, {})
                stages[stage].update(json.loads(row.values_json))
        return stages

    def exists(self) -> bool:
        return sqlalchemy.inspect(self._engine).has_table(OUTCOMES.name)

    def add(self, stage: Stage, values: Mapping[int, float]) -> None:
        """Note values for the next write, or raise the error that keeps writes from succeeding."""
        if values:
            with self._changing:
                self._unwritten.setdefault(stage, {}).update(values)
        self._writer.keep_going()

    def prune(self, study_id: int, generations_done: int, concluded: bool = False) -> None:
        """Drop what the stored generations supersede, and what a stored result does."""
        kinds = (FINAL, VALIDATION) if concluded else ()
        superseded = (OUTCOMES.c.generations_done < generations_done) | OUTCOMES.c.kind.in_(kinds)
        with self._writing, self._engine.begin() as connection:
            with self._changing:
                self._unwritten = {
                    stage: values
                    for stage, values in self._unwritten.items()
                    if stage.study_id != study_id
                    or (stage.generations_done >= generations_done and stage.kind not in kinds)
                }
            connection.execute(delete(OUTCOMES).filter_by(study_id=study_id).where(superseded))

    def clear_for(self, new_study_id: int) -> None:
        """Drop the rows of deleted studies. SQLite gives their ids to new ones."""
        owner, existing = OUTCOMES.c.study_id, sqlalchemy.table("studies", Column("study_id"))
        stale = (owner == new_study_id) | owner.not_in(select(existing.c.study_id))
        with self._engine.begin() as connection:
            connection.execute(delete(OUTCOMES).where(stale))

    def close(self) -> None:
        """Write what is left."""
        self._writer.close()

    def _write(self) -> None:
        with self._writing:
            with self._changing:
                taken, self._unwritten = self._unwritten, {}
            try:
                self._insert(taken)
            except Exception:
                with self._changing:
                    for stage, values in taken.items():
                        self._unwritten.setdefault(stage, {}).update(values)
                raise

    def _insert(self, stages: Mapping[Stage, Mapping[int, float]]) -> None:
        rows = [
            {**asdict(stage), "values_json": json.dumps(sorted(values.items()), allow_nan=False)}
            for stage, values in stages.items()
        ]
        if rows:
            with self._engine.begin() as connection:
                connection.execute(insert(OUTCOMES), rows)
