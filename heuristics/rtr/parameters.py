"""The parameters of rtr."""

from heuristics.core.parameters import Parameter

PARAMETERS = (
    Parameter(
        "scouts",
        2.0,
        (1, 6),
        limits=(0.5, 100),
        log=True,
        meaning="The size of the first sample, for each variable and condition.",
    ),
    Parameter(
        "first_radius",
        0.2,
        (0.05, 0.5),
        limits=(0.001, 1),
        log=True,
        meaning="A descent's first trust-region radius, as a share of each variable's range.",
    ),
    Parameter(
        "memory",
        12.0,
        (6, 20),
        limits=(2, 100),
        log=True,
        meaning="Points to which the surrogate is fitted, for each variable and condition.",
    ),
    Parameter(
        "growth",
        1.8,
        (1.2, 3),
        limits=(1, 10),
        meaning="The factor by which the region grows after a good step.",
    ),
    Parameter(
        "patience",
        0.88,
        (0.4, 0.95),
        limits=(0.1, 0.95),
        meaning="The factor by which the region shrinks for each point added after a poor step.",
    ),
    Parameter(
        "certainty",
        0.2,
        (0.05, 1),
        limits=(0, 100),
        log=True,
        meaning="A point is evaluated if its uncertainty exceeds this share of a step's gain.",
    ),
    Parameter(
        "tolerated_doubt",
        0.15,
        (0.03, 1),
        limits=(0, 100),
        log=True,
        meaning="Points are added where the uncertainty exceeds this share of the local change.",
    ),
    Parameter(
        "spacing",
        0.2,
        (0.05, 0.4),
        limits=(0, 1),
        meaning="How far a start keeps from earlier descents, as a share of the diagonal.",
    ),
    Parameter(
        "optimism",
        0.7,
        (0.2, 2),
        limits=(0, 10),
        log=True,
        meaning="Standard deviations by which untried catalogue items count as better.",
    ),
    Parameter(
        "restarts",
        12,
        limits=(0, 1_000_000),
        meaning="Restarts without gain that end a run, times the root of the local optima found.",
    ),
)
