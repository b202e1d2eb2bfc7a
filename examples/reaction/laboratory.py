"""A stand-in for a day in the laboratory: `python laboratory.py runs.csv` fills in the due rows."""

import csv
import math
import random
import sys
from pathlib import Path


def reaction(heat, time, excess):
    """The product forms in a first step, and decays into an impurity in a second."""
    coldness = (1 / (heat + 273.15) - 1 / 353.15) / 8.314
    forming = 0.02 * excess * math.exp(-55e3 * coldness)
    decaying = 3e-4 * excess**2 * math.exp(-85e3 * coldness)
    left = math.exp(-forming * time)
    product = forming * (math.exp(-decaying * time) - left) / (forming - decaying)
    return 100 * product, 100 * (1 - left - product)


path = Path(sys.argv[1])
rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
for row in rows:
    if not row["assay"]:
        assay, impurity = reaction(*(float(row[name]) for name in ("heat", "time", "excess")))
        noise = random.Random(row["run"])
        row["assay"] = f"{noise.gauss(assay, 1):.1f}"
        row["impurity"] = f"{noise.gauss(impurity, 0.15):.2f}"
with path.open("w", encoding="utf-8", newline="") as file:
    writer = csv.DictWriter(file, rows[0])
    writer.writeheader()
    writer.writerows(rows)
