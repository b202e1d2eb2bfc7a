"""A black-box search for the worst neighbour: scout widely, and then let hill climbers race."""

import math
from collections.abc import Callable

import numpy as np

from problems.arrays import Floats
from problems.native.interpretation import expect
from problems.statement.shapes import (
    Region,
    draw_offsets,
    draw_offsets_portably,
    place_all,
    project,
    to_surface,
)
from problems.verification.climbing import Climber

Evaluate = Callable[[Floats], Floats]
_BLOCK = 2**16  # coordinates per call, so that memory does not grow with the evaluations
_MOST_LEVELS = 32  # on each half of an axis
_MOST_CLIMBERS = 16
_HUGE = 1e100
_INTERPRETED = 1e-6  # seconds for each evaluation and variable, roughly


class SearchOverError(Exception):
    """Raised by `evaluate` when it will evaluate no more."""


def search(
    evaluate: Evaluate,
    region: Region,
    centre: Floats,
    evaluations: int,
    rng: np.random.Generator,
    nominal: float | None = None,
    hint: tuple[float, Floats] | None = None,
    *,
    is_compiled: bool = False,
) -> None:
    """Look for high values until `evaluate`, which keeps the best, raises SearchOverError.

    What is known need not be paid for: the centre's value, and a bad neighbour's value and point.
    With `is_compiled`, machine code is needed anyway, and the random points are those of sampling.
    """
    expect(_INTERPRETED * evaluations * len(centre))
    perturbed, size = np.flatnonzero(region.radius), region.perturbed

    def probe(offsets: Floats) -> Floats:
        points = np.zeros((len(offsets), len(centre)))
        points[:, perturbed] = offsets
        place_all(region, centre, points, points)
        return _tamed(evaluate(points))

    nominal = float((probe(np.zeros((1, size))) if nominal is None else _tamed([nominal]))[0])
    if size == 0:
        return
    starts = [(nominal, np.zeros(size))]
    if hint is not None:
        offset = (hint[1] - centre)[perturbed] / region.radius[perturbed]
        starts.append((float(_tamed([hint[0]])[0]), offset))
    if evaluations >= 3 * size:
        levels = min(max(1, evaluations // (10 * size)), _MOST_LEVELS)
        starts += _scout_axes(probe, region, nominal, levels)
    racers = min(max(1, evaluations // (40 * (size + 5))), _MOST_CLIMBERS)
    starts += _scout_at_random(probe, region, max(1, evaluations // 8), racers, rng, is_compiled)
    starts.sort(key=lambda start: -start[0])

    climbers = [Climber(probe, region.is_box, rng, at, value) for value, at in starts[:racers]]
    batch = min(max(2, evaluations // 800), 64)
    per_round = evaluations * 0.6 / (math.log2(racers) + 1)
    while True:
        for climber in climbers:
            climber.climb(math.ceil(per_round / len(climbers)), batch)
        climbers.sort(key=lambda climber: -climber.value)
        del climbers[(len(climbers) + 1) // 2 :]


def _tamed(found: Floats | list[float]) -> Floats:
    """Huge values keep their order, but shrink, so that slopes and their squares stay finite."""
    values = np.asarray(found)
    if abs(values).max() <= _HUGE:
        return values
    excess: Floats = np.log(np.maximum(abs(values) / _HUGE, 1))
    return np.asarray(values.clip(-_HUGE, _HUGE) * (1 + excess))


def _best_of(probe: Evaluate, offsets: Floats, count: int) -> list[tuple[float, Floats]]:
    values = probe(offsets)
    return [(float(values[row]), offsets[row].copy()) for row in np.argsort(-values)[:count]]


def _scout_at_random(
    probe: Evaluate,
    region: Region,
    samples: int,
    count: int,
    rng: np.random.Generator,
    is_compiled: bool,
) -> list[tuple[float, Floats]]:
    """The best of random points, half of them on the surface, where most worst cases lie."""
    best: list[tuple[float, Floats]] = []
    block = max(2, _BLOCK // len(region.radius))
    for done in range(0, samples, block):
        offsets = np.empty((min(block, samples - done), len(region.radius)))
        (draw_offsets if is_compiled else draw_offsets_portably)(region, rng, offsets)
        offsets = offsets[:, region.radius > 0]
        offsets[::2] = to_surface(offsets[::2], region.is_box)
        best = sorted(best + _best_of(probe, offsets, count), key=lambda start: -start[0])[:count]
    return best


def _scout_axes(
    probe: Evaluate, region: Region, nominal: float, levels: int
) -> list[tuple[float, Floats]]:
    """Vary one variable at a time, and combine the harmful moves as if their effects added up.

    That finds a cliff in one variable, which random directions miss in many dimensions. Where
    effects do not add up, the combination is just one more start.
    """
    size = region.perturbed
    half = (np.arange(1, levels + 1) / levels) ** 1.5
    shifts = np.concatenate(([0], half, -half))
    gains = np.zeros((size, len(shifts)))
    for axes in np.array_split(np.arange(size), min(size, 1 + gains.size * size // _BLOCK)):
        offsets = np.zeros((len(axes), len(shifts) - 1, size))
        offsets[np.arange(len(axes)), :, axes] = shifts[1:]
        gains[axes, 1:] = probe(offsets.reshape(-1, size)).reshape(len(axes), -1) - nominal
    axis, level = np.unravel_index(gains.argmax(), gains.shape)
    single = np.zeros(size)
    single[axis] = shifts[level]

    slope = gains[:, 1] - gains[:, 1 + levels]
    combined = [to_surface(slope[None], region.is_box)[0], shifts[gains.argmax(axis=1)]]
    if not region.is_box and gains.max() > 0:
        # Put a price on length, and take the two prices between which it just fits in the ball.
        prices = gains.max() * np.geomspace(1e-4, 1e4, 200)
        choices = np.array([shifts[(gains - p * shifts**2).argmax(axis=1)] for p in prices])
        fitting = int(np.argmax((choices**2).sum(axis=1) <= 1))
        combined[1:] = choices[fitting], choices[max(0, fitting - 1)]
    starts = _best_of(probe, project(np.array(combined), region.is_box), len(combined))
    return [*starts, (nominal + float(gains.max()), single)]
