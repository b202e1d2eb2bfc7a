"""Shifted and rotated forms of a function, which are no sums over their own coordinates."""

import functools
import zlib
from typing import Any, NamedTuple

import numba
import numpy as np

from problems.arrays import Floats
from problems.native.pointers import (
    CONTEXT,
    COUNT,
    DIMENSION,
    FIRST,
    POINTS,
    VALUES,
    NativeObjective,
    as_doubles,
    as_integers,
    call,
    machine_code,
)
from problems.statement.shapes import dot

# Places in the context: the addresses of the plain function and of the frame's three arrays.
_PLAIN, _MATRIX, _PIVOT, _ANCHOR = range(4)


class Frame(NamedTuple):
    """The rotated form at x is the plain function at anchor + matrix (x − pivot)."""

    matrix: Floats
    pivot: Floats
    anchor: Floats

    def plain_points(self, points: Floats) -> Floats:
        return self.anchor + (points - self.pivot) @ self.matrix.T


def random_frame(name: str, dimension: int, lower: float, upper: float, anchor: float) -> Frame:
    """A uniform rotation, and a pivot in the middle half of each range, fixed by name and size."""
    # Unlike a Generator's, these numbers are the same in every release of NumPy.
    rng = np.random.RandomState([zlib.crc32(name.encode()), dimension])
    matrix, triangle = np.linalg.qr(rng.standard_normal((dimension, dimension)))
    pivot = lower + (upper - lower) * rng.uniform(0.25, 0.75, dimension)
    matrix = np.ascontiguousarray(matrix * np.sign(triangle.diagonal()))
    return Frame(matrix, pivot, np.full(dimension, float(anchor)))


class RotatedObjective(NativeObjective):
    def __init__(self, plain: NativeObjective, frame: Frame) -> None:
        self._kept_alive = plain, frame
        addresses = plain.address, *(array.ctypes.data for array in frame)
        super().__init__(_rotating_code(), np.array(addresses, dtype=np.int64))


@functools.cache
def _rotating_code() -> Any:
    return machine_code(_rotated, __name__)


def _rotated(request: Any) -> int:
    size, first, count = request[DIMENSION], request[FIRST], request[COUNT]
    context = numba.carray(as_integers(request[CONTEXT]), (4,))
    points = numba.carray(as_doubles(request[POINTS]), (first + count, size))
    matrix = numba.carray(as_doubles(context[_MATRIX]), (size, size))
    pivot, anchor = as_doubles(context[_PIVOT]), as_doubles(context[_ANCHOR])
    turned = np.empty((count + 1, size))
    centred = turned[count]
    for row in range(count):
        for i in range(size):
            centred[i] = points[first + row, i] - pivot[i]
        for i in range(size):
            turned[row, i] = anchor[i] + dot(matrix[i], centred)
    inner = np.zeros(CONTEXT + 1, dtype=np.int64)
    inner[POINTS], inner[VALUES] = turned.ctypes.data, request[VALUES] + 8 * first
    inner[DIMENSION], inner[COUNT] = size, count
    outcome = call(context[_PLAIN], inner)
    turned[count, 0] = 0  # Numba frees an array after its last use, which must follow the call
    return outcome
