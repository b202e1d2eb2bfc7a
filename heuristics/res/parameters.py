"""The parameters of res."""

from heuristics.core.parameters import Parameter

PARAMETERS = (
    Parameter(
        "starts",
        4,
        (1, 64),
        limits=(1, 10_000),
        log=True,
        meaning="The most walks. Each needs its `walk_length` and 20 generations of the budget.",
    ),
    Parameter(
        "pairs",
        6,
        (2, 48),
        limits=(2, 10_000),
        log=True,
        meaning="Mirrored pairs of samples in a generation.",
    ),
    Parameter(
        "first_blur",
        0.25,
        (0.03, 0.7),
        limits=(0.001, 1),
        log=True,
        meaning="The first samples' standard deviation, as a share of each variable's range.",
    ),
    Parameter(
        "step_limit",
        0.8,
        (0.2, 4),
        limits=(0.01, 100),
        log=True,
        meaning="A walk's longest step, in units of blur × √(pairs / (pairs + variables)).",
    ),
    Parameter(
        "caution",
        0.2,
        (0, 1),
        limits=(0, 1),
        meaning="The weight that a walk's step gives to moving away from its worst samples.",
    ),
    Parameter(
        "finish_share",
        0.35,
        (0.2, 0.95),
        limits=(0.2, 0.95),
        meaning="The share of the budget kept for the stages after the walks, if they leave it.",
    ),
    Parameter(
        "pool_size",
        10,
        (2, 48),
        limits=(1, 1000),
        log=True,
        meaning="Perturbations kept for each design in the race.",
    ),
    Parameter(
        "walk_length",
        60,
        (8, 300),
        limits=(1, 1_000_000),
        log=True,
        meaning="The fewest evaluations of one walk, for each variable.",
    ),
    Parameter(
        "cliff_share",
        0.2,
        (0.05, 0.7),
        limits=(0, 0.9),
        meaning="The share of the budget that the walks always leave for retreating from cliffs.",
    ),
    Parameter(
        "blur_ratio",
        0.5,
        (0.1, 1),
        limits=(0.01, 1),
        log=True,
        meaning="The initial blur of the last walk, relative to that of the first.",
    ),
)
