"""The closing summary of a study."""

import math
import statistics
from collections.abc import Iterator, Sequence

from rich.table import Table

from heuristics.core.conditions import counts
from problems.names import listed
from tuner.cli.common import console, table
from tuner.explanation.explanation import written
from tuner.study.record import StudyRecord
from tuner.study.result import Estimate, Result, Validation
from tuner.study.task import Task

_NEGLIGIBLE = 1e-3
_MOST_ROWS = 12


def print_summary(record: StudyRecord, result: Result, advice: Sequence[str]) -> None:
    output = console()
    winner = f"trial {result.trial}" + ("" if result.challenger is None else ", the shipped set")
    output.print(f"{record.name}: the winner is {winner}", style="bold")
    if result.challenger is not None:
        output.print(f'Below, "tuned" is trial {result.challenger.trial}, which is not exported.')
    output.print(_parameters(record.task, result))
    validation, gains, measure = result.validation, list[str](), record.task.measure
    if len(validation.problems) > _MOST_ROWS and (
        record.task.is_family or record.task.named_held_out
    ):
        output.print(f"The {measure} in fresh runs, against that of the shipped set:")
        output.print(_tallies(validation))
    else:
        others = (
            ""
            if validation.held_out_runs in (None, validation.runs)
            else f" ({validation.held_out_runs} if held out)"
        )
        output.print(
            f"Mean {measure} in {validation.runs} fresh runs{others}, with its 95% interval:"
        )
        output.print(_scores(result))
        gains += _gains(result, measure)
    for sentence in (result.conclusion, *gains, *result.caveats, *advice):
        output.print(sentence)
    output.print()


def _parameters(task: Task, result: Result) -> Table:
    rows = table("parameter", "tuned", "shipped")
    for name in result.tuned:
        cells = (
            written(values.get(name, "")) if counts(name, values, task.conditions) else "not used"
            for values in (result.tuned, result.shipped)
        )
        rows.add_row(name, *cells)
    return rows


def _scores(result: Result) -> Table:
    rows = table("problem", "role", "tuned", "shipped", "tuned is")
    for problem, comparison in result.validation.problems.items():
        sign = -1 if comparison.is_maximised else 1
        rows.add_row(
            problem,
            "held out" if comparison.held_out else "tuning",
            _estimate(comparison.tuned, sign),
            _estimate(comparison.shipped, sign),
            comparison.verdict,
        )
    return rows


def _tallies(validation: Validation) -> Table:
    rows = table("role", "problems", "runs on each", "lower mean on", "median gain", "tuned is")
    for role, runs, verdict in (
        ("tuning", validation.runs, validation.verdict),
        ("held out", validation.held_out_runs or validation.runs, validation.held_out_verdict),
    ):
        own = [one for one in validation.problems.values() if one.held_out == (role != "tuning")]
        pairs = [(one.tuned.mean, one.shipped.mean) for one in own if one.tuned and one.shipped]
        shares = [(shipped - tuned) / abs(shipped) for tuned, shipped in pairs if shipped]
        median = f"{statistics.median(shares):.0%}" if shares else ""
        wins = sum(tuned < shipped for tuned, shipped in pairs)
        if own:
            rows.add_row(role, *map(str, (len(own), runs, wins)), median, verdict or "")
    return rows


def _gains(result: Result, measure: str) -> Iterator[str]:
    """What the export changes by more than chance, in the problems' own units."""
    for verdict, word in (("better", "gains"), ("worse", "loses")):
        changes = [
            f"{_change(one.tuned.mean, one.shipped.mean)} on {problem}"
            for problem, one in result.validation.problems.items()
            if one.verdict == verdict
            and one.tuned
            and one.shipped
            and not math.isclose(one.tuned.mean, one.shipped.mean, rel_tol=_NEGLIGIBLE)
        ]
        if changes and result.challenger is None:
            yield f"The {measure} {word} {listed(changes)}."


def _change(tuned: float, shipped: float) -> str:
    size = abs(tuned - shipped)
    return _rounded(size, 2) + (f" ({_rounded(100 * size / abs(shipped), 2)}%)" if shipped else "")


def _estimate(estimate: Estimate | None, sign: int) -> str:
    if estimate is None:
        return "failed"
    return f"{_rounded(sign * estimate.mean, 4)} ± {_rounded(estimate.margin, 2)}"


def _rounded(number: float, digits: int) -> str:
    """Keep so many significant digits, but write 120 rather than 1.2e+02."""
    return f"{float(f'{number:.{digits}g}'):g}"
