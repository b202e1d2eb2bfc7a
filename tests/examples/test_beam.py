import shutil
from pathlib import Path

import pytest

import heuristics
import problems

BEAM = Path(__file__).parents[2] / "examples" / "beam" / "beam.toml"
LEAST_KNOWN_VOLUME = 1.41237e6

pytestmark = pytest.mark.skipif(shutil.which("ccx") is None, reason="needs CalculiX")


@pytest.mark.filterwarnings("error")
def test_the_beam_is_solved_without_a_wrapper():
    result = heuristics.minimize(problems.load(BEAM), budget=100, rng=0)
    assert result.success
    assert result.fun < 1.01 * LEAST_KNOWN_VOLUME
    width, root, outer = result.x - 0.2
    by_hand = 500 / (68_000 * width / 12) * ((1e9 - 500**3) / root**3 + 500**3 / outer**3) / 3
    # CalculiX turns four beams into solids, which are a few per cent stiffer than Euler's beam.
    assert 0.94 * by_hand < result.outputs["tip"].highest < by_hand
