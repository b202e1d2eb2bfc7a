"""The design that `--at` names."""

import re

from problems import InputError, Problem
from problems.arrays import Floats
from problems.statement.design import as_design
from problems.statement.problem import design_in

_BEFORE_A_NAME = re.compile(r",(?=[^,=]+=)")  # a choice may hold a comma


def read_design(text: str | None) -> list[str] | dict[str, str]:
    """The values stay texts, since only the problem knows which of them are numbers."""
    if text is None:
        return {}
    bare = text.strip()
    bare = bare[1:-1] if bare[:1] + bare[-1:] in ("[]", "()") else bare
    if "=" not in bare:
        if re.fullmatch(r"[-+.\deE]+([;\s]+[-+.\deE]+)+", bare.strip()):
            raise _misread(text)
        return bare.split(",")
    pairs = [word.partition("=") for word in _BEFORE_A_NAME.split(bare)]
    names = [name.strip() for name, _, _ in pairs]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"--at gives {name} twice.")
    if not all(sign and "," not in name for name, sign, _ in pairs):
        raise _misread(text)
    return dict(zip(names, (value for _, _, value in pairs), strict=True))


def design_of(problem: Problem, given: list[str] | dict[str, str]) -> Floats:
    """A variable that is not named has its `start`."""
    parts = as_design(problem).parts
    if isinstance(given, list):
        if len(given) != len(parts):
            raise InputError(
                f"A design for {problem.name} is {len(parts)} finite numbers, not {len(given)}."
            )
        given = dict(zip(problem.variables, given, strict=True))
    entries = {part.name: part.start for part in parts if part.start is not None}
    for part in (part for part in parts if part.name in given):
        try:
            entries[part.name] = part.entry_for(given[part.name], part.name)
        except InputError:
            if part.is_discrete:
                raise
            raise _misread(given[part.name]) from None
    named = given | {
        part.name: part.value_at(entries[part.name]) for part in parts if part.name in entries
    }
    if not named and (problem.lower < problem.upper).any():
        raise InputError(f"{problem.name} has no start. Give the design with --at.")
    return design_in(problem, named)


def _misread(text: str) -> InputError:
    return InputError(
        "--at takes finite numbers with commas between them, such as 1.5,-2 or "
        f"R1=4.7k,R2=1e4, not {text!r:.80}."
    )
