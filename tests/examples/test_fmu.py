"""The manual's recipe for an FMU, on a real one."""

import math
import re
import subprocess
import sys
from pathlib import Path

GUIDE = Path(__file__).parents[2] / "docs" / "guides" / "simulators.md"
HEATER = """
from math import exp
from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real

class Heater(Fmi2Slave):
    def __init__(self, **kwargs):
        super().__init__(**kwargs)
        self.power, self.ambient, self.T = 1.0, 0.0, 0.0
        for name in ("power", "ambient"):
            kind = {"causality": Fmi2Causality.parameter, "variability": Fmi2Variability.tunable}
            self.register_variable(Real(name, **kind))
        self.register_variable(Real("T", causality=Fmi2Causality.output))

    def do_step(self, time, step):
        self.T = self.ambient + self.power / 2 * (1 - exp(-(time + step) / 4))
        return True
"""


def test_the_recipe_finds_the_least_power():
    Path("heater_model.py").write_text(HEATER)
    subprocess.run(
        [sys.executable, "-m", "pythonfmu", "build", "-f", "heater_model.py"], check=True
    )
    (recipe,) = re.findall(r"```python\n(import fmpy.*?)```", GUIDE.read_text("utf-8"), re.DOTALL)
    # PythonFMU's library unloads badly when the interpreter ends.
    ending = "import os; print(result.success, result.x[0], flush=True); os._exit(0)"
    ended = subprocess.run([sys.executable, "-c", recipe + ending], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
    success, power = ended.stdout.split()[-2:]
    assert success == "True"
    assert 1 <= float(power) / (100 / (1 - math.exp(-2.5)) / 0.95) < 1.01
