"""The answers and scores of comparisons, in the database.

Rows are only ever added, and a row that is there already wins. So commands need no lock.
"""

import hashlib
import json
import threading
from collections import deque
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import sqlalchemy
from sqlalchemy import Column, Double, Integer, LargeBinary, String, Table, Text, func, select
from sqlalchemy.dialects import postgresql, sqlite

from heuristics.choice.upgrade import upgraded_set
from problems.files import refuse_newer
from studies.comparison.entries import Entry
from studies.comparison.measures import Measure
from studies.comparison.results import Answer, Results
from studies.plans.selection import upgraded_identity
from tuner.errors import TuningError
from tuner.storage.periodic_writer import PeriodicWriter

# The tables, an entry's identity and the derivation of seeds make up the format.
FORMAT = 3
_VIOLATION = " maxcv"  # after the method, in a row that says how far an answer breaks a limit
TABLES = sqlalchemy.MetaData()
ENTRIES = Table(
    "tuner_compare_entries",
    TABLES,
    Column("entry", String(32), primary_key=True),  # a digest of the identity
    Column("format", Integer, nullable=False),
    Column("identity_json", Text, nullable=False),
)
ANSWERS = Table(
    "tuner_compare_answers",
    TABLES,
    Column("entry", String(32), primary_key=True),
    Column("run", Integer, primary_key=True),
    Column("x", LargeBinary, nullable=False),
    Column("seconds", Double, nullable=False),
    Column("evaluations", Integer, nullable=False),
)
SCORES = Table(
    "tuner_compare_scores",
    TABLES,
    Column("entry", String(32), primary_key=True),
    Column("run", Integer, primary_key=True),
    Column("method", String(16), primary_key=True),
    Column("evaluations", Integer, primary_key=True),
    # On a noisy model, two commands at once find different answers. A score must serve its own.
    Column("x_digest", String(16), primary_key=True),
    Column("value", Double, nullable=False),
)
FINGERPRINTS = Table(
    "tuner_compare_fingerprints",
    TABLES,
    Column("entry", String(32), primary_key=True),
    Column("name", Text, primary_key=True),  # of its problem, or of its heuristic
    Column("fingerprint_json", Text, nullable=False),
)
_FLOATS = np.dtype("<f8")

_Row = tuple[object, ...]  # in the order of the columns


class AnswerLog:
    def __init__(self, engine: sqlalchemy.Engine, shown_as: str) -> None:
        self._engine, self._shown_as = engine, shown_as
        self._keys: dict[int, str] = {}
        self._fingerprints: dict[str, Any] = {}
        self._unwritten: deque[tuple[Table, _Row]] = deque()
        self._writing = threading.Lock()
        self._writer = PeriodicWriter(self.flush)
        with engine.connect() as connection:
            earlier = connection.execute(select(ENTRIES)).all()
        newest = max((row.format for row in earlier), default=None)
        refuse_newer({"format": newest}, FORMAT, f"A comparison in {shown_as}")
        self._earlier_keys = {_upgraded(row.identity_json): row.entry for row in earlier}

    def read(self, entry: Entry) -> Results:
        """What is stored of an entry. More can then be kept for the results returned."""
        identity = json.dumps(entry.identity(), sort_keys=True)
        results, key = (
            Results(entry),
            self._earlier_keys.get(identity, _digest(identity.encode(), 32)),
        )
        self._keys[id(results)] = key
        self._unwritten.append((ENTRIES, (key, FORMAT, identity)))
        with self._engine.connect() as connection:
            answers = connection.execute(select(ANSWERS).filter_by(entry=key)).all()
            scores = connection.execute(select(SCORES).filter_by(entry=key)).all()
        for row in answers:
            x = np.frombuffer(row.x, _FLOATS)
            results.answers[row.run] = Answer(x, row.seconds, row.evaluations)
        digests = {row.run: _digest(row.x) for row in answers}
        for row in scores:
            if row.x_digest == digests.get(row.run):
                found = results.violations if row.method.endswith(_VIOLATION) else results.scores
                measure = Measure(row.method.removesuffix(_VIOLATION), row.evaluations)
                found[measure, row.run] = row.value
        return results

    def fingerprints(self, read: Iterable[Results]) -> dict[str, Any]:
        """Those that the user's code had when these results were stored."""
        keys = {self._keys[id(results)] for results in read}
        with self._engine.connect() as connection:
            rows = [row for row in connection.execute(select(FINGERPRINTS)) if row.entry in keys]
        return {row.name: json.loads(row.fingerprint_json) for row in rows}

    def keep_fingerprints(self, read: Iterable[Results], fingerprints: dict[str, Any]) -> None:
        """An entry gets them with its first answer, so a model that never worked may change."""
        self._fingerprints = fingerprints
        for results in read:
            if results.answers:
                self._add_fingerprints(results)

    def keep_answer(self, results: Results, run: int) -> None:
        answer = results.answers[run]
        if len(results.answers) == 1:
            self._add_fingerprints(results)
        self._add(ANSWERS, results, run, _packed(answer), answer.seconds, answer.evaluations)

    def keep_score(self, results: Results, measure: Measure, run: int) -> None:
        digest, value = _digest(_packed(results.answers[run])), results.scores[measure, run]
        if violation := results.violations.get((measure, run)):  # first, lest a kill hide it
            method = measure.method + _VIOLATION
            self._add(SCORES, results, run, method, measure.evaluations, digest, violation)
        self._add(SCORES, results, run, measure.method, measure.evaluations, digest, value)

    def flush(self) -> None:
        """Write all that is waiting, in one transaction."""
        with self._writing:
            taken = [self._unwritten.popleft() for _ in range(len(self._unwritten))]
            try:
                if taken:
                    self._insert(taken)
            except Exception:
                self._unwritten.extend(taken)
                raise

    def confirm(self, finished: Iterable[Results]) -> None:
        """Fail if the database has lost any of these results."""
        stored: dict[Table, dict[str, int]] = {}
        with self._engine.connect() as connection:
            for table in (ENTRIES, ANSWERS, SCORES):
                query = select(table.c.entry, func.count()).group_by(table.c.entry)
                stored[table] = {row[0]: row[1] for row in connection.execute(query)}
        for results in finished:
            key = self._keys[id(results)]
            kept = {ENTRIES: 1, ANSWERS: len(results.answers), SCORES: len(results.scores)}
            if any(stored[table].get(key, 0) < count for table, count in kept.items()):
                raise TuningError(
                    f"Stored runs were deleted from {self._shown_as} during the comparison; "
                    "run the same command to make them again."
                )

    def close(self) -> None:
        self._writer.close()

    def _add(self, table: Table, results: Results, *cells: object) -> None:
        self._unwritten.append((table, (self._keys[id(results)], *cells)))
        self._writer.keep_going()

    def _add_fingerprints(self, results: Results) -> None:
        for name in (results.entry.instance.name, results.entry.heuristic.name):
            if name in self._fingerprints:
                self._add(FINGERPRINTS, results, name, json.dumps(self._fingerprints[name]))

    def _insert(self, taken: Sequence[tuple[Table, _Row]]) -> None:
        insert = sqlite.insert if self._engine.name == "sqlite" else postgresql.insert
        with self._engine.begin() as connection:
            for table in (ENTRIES, FINGERPRINTS, ANSWERS, SCORES):
                # In one order for all, so that two commands cannot wait for each other's rows.
                rows = sorted(row for owner, row in taken if owner is table)
                if rows:
                    names = table.columns.keys()
                    values = [dict(zip(names, row, strict=True)) for row in rows]
                    connection.execute(insert(table).on_conflict_do_nothing(), values)


def _upgraded(identity_json: str) -> str:
    """What an entry of an earlier format is called now."""
    identity = json.loads(identity_json)
    identity["parameters"] = upgraded_set(identity["heuristic"], identity["parameters"])
    if isinstance(identity["problem"], dict):
        identity["problem"] = upgraded_identity(identity["problem"])
    return json.dumps(identity, sort_keys=True)


def _packed(answer: Answer) -> bytes:
    return answer.x.astype(_FLOATS).tobytes()


def _digest(content: bytes, length: int = 16) -> str:
    return hashlib.sha256(content).hexdigest()[:length]
