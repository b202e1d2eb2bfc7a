"""The paper's cone program (Soc) as printed, through cvxpy, in place of the fast solver."""

import contextlib
import importlib.util
import warnings
from collections.abc import Iterator

import numpy as np

from heuristics.core.gate import ALLOWED, USED, Gate
from heuristics.paper.nearest_point import Hull
from problems.arrays import Floats
from problems.errors import InputError
from problems.names import resolve
from problems.native.pointers import CARRY_ON, COUNT, PythonCallback

NEAREST_POINT = "nearest-point"
SOLVERS = (NEAREST_POINT, "ecos", "clarabel")


def checked_solver(name: str) -> str:
    solver = resolve(name, SOLVERS, "solver")
    if solver == "ecos" and importlib.util.find_spec("ecos") is None:
        raise InputError(
            "ECOS is not installed: it has no wheel for Python 3.13 and later. Use "
            "solver='clarabel', or build it with `pip install ecos`."
        )
    return solver


def solve_cone_program(vectors: Floats, solver: str) -> Floats:
    """β · d at the optimum, which is the hull's nearest point."""
    import cvxpy  # takes a second, and few runs need it

    direction, cosine = cvxpy.Variable(vectors.shape[1]), cvxpy.Variable()
    # (Soc4) is checked by the caller, so that the program is always feasible.
    constraints = [cvxpy.norm(direction) <= 1, vectors @ direction <= cosine]
    with warnings.catch_warnings(), contextlib.suppress(cvxpy.SolverError):
        warnings.simplefilter("ignore", UserWarning)  # an inaccurate answer is verified anyway
        cvxpy.Problem(cvxpy.Minimize(cosine), constraints).solve(solver=solver.upper())
    if direction.value is None:  # taken for "no descent direction", that would end a search early
        raise InputError(f"The solver {solver} failed on a cone program. Use {NEAREST_POINT!r}.")
    return np.asarray(cosine.value * direction.value)


@contextlib.contextmanager
def solved_by(hull: Hull, solver: str, gate: Gate) -> Iterator[Hull]:
    """The hull, with the named solver behind it."""
    if solver == NEAREST_POINT:
        yield hull
        return

    def serve() -> int:
        # The gate stays closed if this is interrupted, which ends the run.
        allowed, gate.tally[ALLOWED] = gate.tally[ALLOWED], gate.tally[USED]
        hull.point[:] = solve_cone_program(hull.vectors[: hull.request[COUNT]], solver)
        gate.tally[ALLOWED] = allowed
        return CARRY_ON

    callback = PythonCallback(serve)
    yield hull._replace(solver=callback.address)
    callback.reraise()
