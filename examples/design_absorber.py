"""Design the absorber twice, without and with its tolerances, and check both designs."""

from absorber import LIMIT, amplitude

import heuristics
import problems

BOUNDS = [(5, 14), (1, 10)]  # stiffness in N/mm, damping in N s/m
TOLERANCES = [1.0, 0.2]

problem = problems.Problem(amplitude, BOUNDS, TOLERANCES, shape="box")
designs = {
    "nominal": heuristics.minimize(amplitude, BOUNDS, radius=0, rng=0).x,
    "robust": heuristics.minimize(problem, rng=0).x,
}
for label, design in designs.items():
    worst = problems.worst_case(problem, design, evaluations=2000, rng=0).value
    print(
        f"{label}: stiffness {design[0]:.3f} N/mm, damping {design[1]:.3f} N s/m, "
        f"amplitude {amplitude(design):.3f} mm as drawn and {worst:.3f} mm at worst: "
        f"{'holds' if worst <= LIMIT else 'fails'}"
    )
