"""The design that `--at` names."""

import re

from problems import InputError, Problem
from problems.definition.problem import design_in
from problems.design.quantities import number
from problems.native.compilation import Floats


def read_design(text: str | None) -> list[float] | dict[str, float]:
    if text is None:
        return {}
    bare = text.replace("−", "-").strip()
    words = re.sub(r"^[\[(]|[\])]$", "", bare).split(",")
    pairs = [word.rpartition("=") for word in words]
    names = [name.strip() for name, sign, _ in pairs if sign]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"--at gives {name} twice.")
    try:
        values = [number(value, "") for _, _, value in pairs]
        return dict(zip(names, values, strict=True)) if names else values
    except ValueError:
        raise InputError(
            "--at takes finite numbers with commas between them, such as 1.5,-2 or "
            f"R1=4.7k,R2=1e4, not {text!r:.80}."
        ) from None


def design_of(problem: Problem, given: list[float] | dict[str, float]) -> Floats:
    """A variable that is not named has its `start`."""
    if isinstance(given, list):
        return design_in(problem, given)
    parts = getattr(problem, "parts", ())
    named = {part.name: part.start for part in parts if part.start is not None} | given
    if not named and (problem.lower < problem.upper).any():
        raise InputError(f"{problem.name} has no start. Give the design with --at.")
    return design_in(problem, named)
