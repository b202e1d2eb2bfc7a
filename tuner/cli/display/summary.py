"""The closing summary of a study."""

import math
from collections.abc import Iterator

from rich.table import Table

from problems.inputs.names import listed
from studies.runs.work import Value
from tuner.cli.common import console, table
from tuner.study.result import Estimate, Result

_NEGLIGIBLE = 1e-3


def print_summary(study: str, result: Result) -> None:
    output = console()
    winner = f"trial {result.trial}" + ("" if result.challenger is None else ", the shipped set")
    output.print(f"{study}: the winner is {winner}", style="bold")
    if result.challenger is not None:
        output.print(f'Below, "tuned" is trial {result.challenger.trial}, which is not exported.')
    output.print(_parameters(result))
    output.print(f"Mean worst case in {result.validation.runs} fresh runs, with its 95% interval:")
    output.print(_scores(result))
    for sentence in (result.conclusion, *_gains(result), *result.caveats):
        output.print(sentence)
    output.print()


def _parameters(result: Result) -> Table:
    rows = table("parameter", "tuned", "shipped")
    for name, value in (result.challenger or result).parameters.items():
        rows.add_row(name, _value(value), _value(result.shipped.get(name, "")))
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


def _gains(result: Result) -> Iterator[str]:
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
            yield f"The worst case {word} {listed(changes)}."


def _change(tuned: float, shipped: float) -> str:
    size = abs(tuned - shipped)
    return _rounded(size, 2) + (f" ({_rounded(100 * size / abs(shipped), 2)}%)" if shipped else "")


def _value(value: Value) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)


def _estimate(estimate: Estimate | None, sign: int) -> str:
    if estimate is None:
        return "failed"
    return f"{_rounded(sign * estimate.mean, 4)} ± {_rounded(estimate.margin, 2)}"


def _rounded(number: float, digits: int) -> str:
    """Keep so many significant digits, but write 120 rather than 1.2e+02."""
    return f"{float(f'{number:.{digits}g}'):g}"
