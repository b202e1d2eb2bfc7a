"""Which printed lines mark a failure."""

import pytest

from problems.models.programs.troubles import Troubles

FAILURES = """
Newton did not converge
Solver didn't converge after 50 steps
WARNING: unable to converge
failed to reach convergence
Convergence was not achieved
Convergence could not be reached
convergence failure at t = 0.5
No convergence in 100 iterations
converged = False
Converged: no
{"converged": false}
status: NOT_CONVERGED
3 unconverged steps
diverged cells: 10
step 0 diverged
load case 0 did not converge
Solution diverges
Divergence in pressure
Maximum number of iterations reached
iteration limit exceeded
ERROR: singular matrix
solver status: FAILED
1 fatal error, 0 warnings
sh: 1: solver: not found
"""
SOUND = """
Solution converged in 12 iterations
converged = True
0 fatal errors, 0 warnings
finished with no fatal errors
Fatal errors: 0
Steps that did not converge: 0
diverged cells: 0, limited cells: 4
0 unconverged
No convergence problems
converging-diverging nozzle
divergence = 1e-12
maximum number of iterations = 500
status: ok
"""


def found_in(text, harmless=(), outputs=()):
    troubles = Troubles(harmless, outputs)
    troubles.look_in(text, text.lower())
    return troubles.lines


@pytest.mark.parametrize("line", FAILURES.strip().splitlines())
def test_a_failure_is_found_until_its_phrase_is_called_harmless(line):
    found = found_in(f"start\n {line}\nend\n")
    assert set(found.values()) == {line}
    assert not found_in(line, harmless=list(found))


@pytest.mark.parametrize("line", SOUND.strip().splitlines())
def test_a_sound_line_is_none(line):
    assert not found_in(line)


def test_an_iteration_of_calculix_that_is_not_the_last_is_none():
    assert not found_in(" no convergence\n no convergence\n convergence\n")
    assert found_in(" no convergence\n convergence\n no convergence\n")


def test_a_flag_that_is_an_output_is_left_to_its_limit():
    assert not found_in("converged = 0", outputs=["converged"])
